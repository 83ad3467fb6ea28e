"""Quarters' records from today's data: which earlier ones they need, and in which order all are made."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import pandas as pd

from estimation.model.benchmarking import within_reach
from estimation.quarters import parse_quarter
from estimation.settings import LAGS, SERIES_LENGTH, Settings
from wakat.estimating.computing import compute
from wakat.estimating.counting import JudgedAds
from wakat.estimating.designs import tables_in_force
from wakat.estimating.inputs import Detail, InputReader
from wakat.estimating.record import storage
from wakat.estimating.record.quarter import Quarter
from wakat.workspace.ads import Scope
from wakat.workspace.database import Connection
from wakat.workspace.revisions import Revision
from wakat.workspace.survey import stored_domains


def ads_for(
    db: Connection,
    quarters: Collection[int] | None,
    max_age: int,
    detail: Detail,
    closed: Collection[int],
    answers: pd.DataFrame | None,
    also: Iterable[int] = (),
) -> JudgedAds:
    """Those of the `quarters`, or of all if that is None, and of the open ones before that they need."""
    scope = Scope.OPEN if detail >= Detail.REPORT else Scope.SOUND
    if quarters is None:
        return JudgedAds.of(db, None, max_age, scope)
    needed = {*_needed(db, quarters, detail), *quarters}
    needed |= _benchmarking(needed.difference(closed).union(quarters), answered_quarters(answers))
    return JudgedAds.of(db, {*quarters, *also, *needed.difference(closed)}, max_age, scope)


def live_quarters(
    db: Connection,
    judged: JudgedAds,
    quarters: Collection[int],
    settings: Settings,
    detail: Detail,
    answers: pd.DataFrame | None,
    revisions: Mapping[int, Revision],
) -> list[Quarter]:
    """`judged` comes from `ads_for`. An earlier quarter is loaded if it is among the `revisions`, and else computed."""
    needed = _needed(db, quarters, detail) | dict.fromkeys(quarters, detail)
    closed = revisions.keys() - set(quarters)
    answered = answered_quarters(answers) - closed
    answered |= {each for each in _benchmarking(needed.keys() - closed, closed) if storage.has_answers(revisions[each])}
    needed = dict.fromkeys(_benchmarking(needed.keys() - closed, answered), Detail.TOTAL) | needed
    computed = {*quarters, *((needed.keys() & judged.quarters) - closed - set(judged.pending))}
    records = {number: storage.load(db, revisions[number]) for number in needed.keys() & closed}
    reader = InputReader(db, computed, settings.max_age, answers)
    # The draws and the variants only describe a figure, and nobody is shown those of an earlier quarter.
    plain = replace(settings, draws=0, splits=False, sensitivity=False)
    for number in sorted(computed):
        is_shown = number in quarters
        inputs = reader.read(judged.only(number), number, settings if is_shown else plain, needed[number])
        earlier = {each: records[each] for each in _earlier(db, number, needed[number], is_shown) if each in records}
        in_reach = [records[each] for each in _benchmarking([number], answered) if each in records]
        records[number] = compute(inputs, earlier, in_reach)
    return [records[number] for number in sorted(quarters)]


def answered_quarters(answers: pd.DataFrame | None) -> set[int]:
    return set() if answers is None else set(answers["quarter"].unique().tolist())


def _benchmarking(quarters: Iterable[int], answered: Collection[int]) -> set[int]:
    """The earlier quarters whose answers may set the level of these."""
    return {earlier for quarter in quarters for earlier in within_reach(quarter) if earlier in answered}


def _needed(db: Connection, quarters: Collection[int], detail: Detail) -> dict[int, Detail]:
    """The earlier quarters, and how much of each. The domains' changes need the anchors of the quarter before."""
    previous = dict.fromkeys((quarter - 1 for quarter in quarters), min(detail, Detail.DOMAINS))
    needed = {each for quarter in quarters for each in _earlier(db, quarter, detail, is_shown=True)}
    needed |= {each for quarter in previous for each in _earlier(db, quarter, previous[quarter], is_shown=False)}
    return dict.fromkeys(needed, Detail.TOTAL) | previous


def _earlier(db: Connection, quarter: int, detail: Detail, is_shown: bool) -> set[int]:
    """Those that its record refers to."""
    tables = tables_in_force(stored_domains(db), quarter) if detail >= Detail.DOMAINS else []
    lags = () if not is_shown else range(1, SERIES_LENGTH) if detail >= Detail.REPORT else LAGS.values()
    return {*(quarter - lag for lag in lags), *(parse_quarter(row.period) for row in tables)} - {quarter}
