"""What has changed in a closed quarter since one of its revisions, and why."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from estimation.capture import CELLS, capture_table
from estimation.findings.result import Result
from estimation.linkage_error.running_counts import size_and_slopes
from estimation.model.estimator import estimate
from estimation.quarters import quarter_label
from estimation.settings import STUDY_SPLIT, Settings, column_of, stratum_of
from linkage.errors import UserError
from wakat.estimating.causes import Cause, Causes, State
from wakat.estimating.closing import TRACED, traced_ads
from wakat.estimating.counting import LISTED, JudgedAds
from wakat.estimating.description import origin_of
from wakat.estimating.weighted_quarters import own_settings
from wakat.workspace.ads import Scope, has_ads
from wakat.workspace.database import Connection, transaction
from wakat.workspace.register.editions import serving
from wakat.workspace.revisions import Revision, all_revisions, stored_table

_CELLS = {(1, 1): "both", (1, 0): "cbop_only", (0, 1): "pracuj_only"}


class Place(NamedTuple):
    stratum: str
    cell: str


@dataclass(frozen=True)
class Change:
    name: str
    regon: str
    nip: str
    change: str  # entered, left or moved
    before: Place | None
    after: Place | None
    causes: list[Cause]
    move: float | None  # Roughly what it alone does to the estimate.


class Share(NamedTuple):
    """The part of the whole move that comes from the entities with these causes."""

    causes: tuple[Cause, ...]
    entities: int
    move: float | None


class Differences(NamedTuple):
    revision: Revision
    later: Revision | None  # None for today's data.
    before: float | None
    after: float | None
    by_cause: list[Share]
    changes: list[Change]


def differences(db: Connection, quarter: int, first: int | None = None, last: int | None = None) -> Differences:
    """From revision `first`, else the one before `last` or the latest; to revision `last`, else today's data."""
    with transaction(db, "DEFERRED"):
        revision, later = _revisions(db, quarter, first, last)
        old = _stored(db, revision)
        new = _stored(db, later) if later else _today(db, quarter, old)
        closed = Result.from_stored(revision.figures["plain"]).estimate
        fitted = size_and_slopes(closed.table()) if closed.dependence != "none" else None
        slopes = {
            Place(stratum.stratum, cell): float(slope)
            for stratum, own in zip(closed.strata, fitted[1] if fitted else (), strict=False)
            for cell, slope in zip(_CELLS.values(), own, strict=True)
        }
        by = new.settings.by or STUDY_SPLIT
        slopes = slopes if by == (old.settings.by or STUDY_SPLIT) else {}
        changes = list(_changes(old.entities, new.entities, by, Causes(db, old, new), slopes))
    changes.sort(key=lambda each: -abs(each.move or 0))
    return Differences(revision, later, old.estimate, new.estimate, _by_cause(old, new, changes), changes)


def _revisions(db: Connection, quarter: int, first: int | None, last: int | None) -> tuple[Revision, Revision | None]:
    period = quarter_label(quarter)
    if not (revisions := all_revisions(db, quarter)):
        raise UserError(
            "{period} has not been closed, so there is nothing to compare. Run: wakat close {period}", period=period
        )
    first = first or (last - 1 if last else len(revisions))
    if not 1 <= first <= len(revisions) or (last and not first < last <= len(revisions)):
        raise UserError(
            "The last revision of {period} is {count}. Choose among them, with --from before --to.",
            period=period,
            count=len(revisions),
        )
    return revisions[first - 1], revisions[last - 1] if last else None


def _stored(db: Connection, revision: Revision) -> State:
    entities, ads = (stored_table(db, revision, name) for name in ("entities", "ads"))
    figures = revision.figures
    return State(entities, ads, figures["origin"], own_settings(revision), figures["plain"]["estimate"]["estimate"])


def _today(db: Connection, quarter: int, old: State) -> State:
    listed, ads = pd.DataFrame(columns=LISTED), old.ads.head(0)
    if has_ads(db) and serving(db, quarter):
        judged = JudgedAds.of(db, quarter, old.settings.max_age, Scope.ALL, TRACED)
        judged.require_links()
        listed, ads = judged.listed, traced_ads(judged)
    return State(listed, ads, origin_of(db, quarter), old.settings, _size(_places(listed, old.settings), old.settings))


def _places(entities: pd.DataFrame, settings: Settings) -> Counter[Place]:
    rows = capture_table(entities, settings.by or STUDY_SPLIT).to_dict("records") if len(entities) else []
    return Counter({Place(row["stratum"], cell): row[cell] for row in rows for cell in CELLS})


def _size(places: Counter[Place], settings: Settings) -> float | None:
    rows = [(name, *(places[Place(name, cell)] for cell in CELLS)) for name in {each.stratum for each in +places}]
    counts = pd.DataFrame(rows, columns=["stratum", *CELLS])
    return estimate(counts, dependence=settings.dependence, draws=0)[0].estimate if rows else None


def _by_cause(old: State, new: State, changes: list[Change]) -> list[Share]:
    """The model is fitted again as each cause is added, in one order and in the reverse, so the moves add up."""
    groups: dict[tuple[Cause, ...], list[Change]] = defaultdict(list)
    for change in changes:
        groups[tuple(sorted(change.causes or [Cause("relinking")], key=str))].append(change)
    start, moves = _places(old.entities, new.settings), defaultdict[tuple[Cause, ...], list[float | None]](list)
    base = _size(start, new.settings)
    for order in (list(groups), list(groups)[::-1]):
        places, sizes = start.copy(), [base]
        for causes in order:
            places.update(each.after for each in groups[causes] if each.after)
            places.subtract(each.before for each in groups[causes] if each.before)
            sizes.append(_size(places, new.settings))
        for causes, (before, after) in zip(order, pairwise(sizes), strict=True):
            moves[causes].append(after - before if before and after else None)
    shares = [
        Share(causes, len(groups[causes]), None if None in own else sum(filter(None, own)) / 2)
        for causes, own in moves.items()
    ]
    if base and old.estimate and abs(base - old.estimate) > 0.5:
        shares.append(Share((Cause("settings"),), 0, base - old.estimate))
    return sorted(shares, key=lambda each: -abs(each.move or 0))


def _changes(
    old: pd.DataFrame, new: pd.DataFrame, by: str, causes: Causes, slopes: dict[Place, float]
) -> Iterator[Change]:
    then, now = (
        {row.regon or row.nip: row for row in table.itertuples() if row.in_cbop or row.in_pracuj}
        for table in (old, new)
    )
    for entity in sorted(then.keys() | now.keys()):
        rows = then.get(entity), now.get(entity)
        before, after = (
            row and Place(stratum_of(getattr(row, column_of(by)), by), _CELLS[row.in_cbop, row.in_pracuj])
            for row in rows
        )
        if before == after:
            continue
        found = causes.of_edition() if before and after and before.stratum != after.stratum else []
        for in_cbop, side in ((True, "in_cbop"), (False, "in_pracuj")):
            was, is_now = (bool(row and getattr(row, side)) for row in rows)
            found += causes.of_list(entity, in_cbop, is_now) if was != is_now else []
        shown = now.get(entity) or then[entity]
        change = "moved" if before and after else "entered" if after else "left"
        move = sum(sign * slopes.get(each, 0) for sign, each in ((-1, before), (1, after)) if each) if slopes else None
        yield Change(shown.name, shown.regon, shown.nip, change, before, after, list(dict.fromkeys(found)), move)
