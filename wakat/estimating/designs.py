"""From a quarter's result and the survey's tables to the design of its weights."""

from collections.abc import Callable, Iterable

import pandas as pd

from estimation.findings.beside_survey import TOTAL, PublishedFigure
from estimation.findings.result import Result
from estimation.model.benchmarking import Benchmark
from estimation.quarters import parse_quarter
from estimation.series import Method
from estimation.settings import SERIES_LENGTH, Settings
from estimation.weighting.anchoring import SurveyRow, SurveyTable, carried_over, in_classification
from estimation.weighting.design import Anchor, Design, FrameCell
from estimation.weighting.weights import WeightedSample
from wakat.workspace.database import Connection
from wakat.workspace.register.editions import serving
from wakat.workspace.register.entities import class_counts
from wakat.workspace.register.frames import Frame, frame_serving, member_counts
from wakat.workspace.survey import SurveyDomain, SurveyFigure


class FrameCounts:
    """It counts each frame once."""

    def __init__(self, db: Connection) -> None:
        self._db, self._counts = db, dict[tuple[int, Frame | None], pd.DataFrame]()

    def cells(self, quarter: int) -> list[FrameCell]:
        """Of the entities that existed at the quarter's end."""
        if (edition := serving(self._db, quarter)) is None:
            return []
        frame = frame_serving(self._db, quarter)
        if (edition.id, frame) not in self._counts:
            counts = member_counts(self._db, frame, edition) if frame else class_counts(self._db, edition)
            self._counts[edition.id, frame] = counts
        counts = self._counts[edition.id, frame]
        counts = counts[(counts["first_quarter"] <= quarter) & (quarter <= counts["last_quarter"])]
        sums = counts.groupby(list(FrameCell._fields[:-1]))["count"].sum()
        return [FrameCell._make((*values, count)) for values, count in sums.to_dict().items()]


def plain_design(result: Result, settings: Settings) -> Design | None:
    """With no anchors. None if there is no figure that can be published."""
    if not result.estimate.is_publishable:
        return None
    return Design(
        result.estimate,
        Method.of(result.estimate, settings, result.estimator),
        settings.seed,
        result.nace_version or "",
        benchmark=Benchmark(result.benchmark, result.paper.withheld().estimate) if result.benchmark else None,
    )


def tables_in_force(domains: Iterable[SurveyDomain], quarter: int) -> list[SurveyDomain]:
    """For each variable, the quarter's own table, or else the latest of the three years before."""
    usable = [row for row in domains if 0 <= quarter - parse_quarter(row.period) < SERIES_LENGTH]
    latest = {row.variable: row.period for row in sorted(usable, key=lambda row: row.period)}
    return [row for row in usable if row.period == latest[row.variable]]


def by_stratum(figures: Iterable[SurveyFigure], period: str) -> dict[str, PublishedFigure]:
    return {row.stratum: PublishedFigure(row.estimate, row.se) for row in figures if row.period == period}


def anchors_of(
    sample: WeightedSample,
    domains: list[SurveyDomain],
    figures: list[SurveyFigure],
    earlier_sample: Callable[[int], WeightedSample | None],
) -> list[Anchor]:
    """An earlier table's ratios are against the lists of its own quarter, so they need that quarter's sample."""
    anchors = []
    for variable, period in dict.fromkeys((row.variable, row.period) for row in domains):
        of_table = sample if period == sample.estimate.period else earlier_sample(parse_quarter(period))
        if of_table is None or sample.design.method.fixes(variable):
            continue
        table = _table(variable, period, domains, figures, of_table.design.nace_version)
        anchor = of_table.anchor_to(table)
        if anchor and (anchor := carried_over(anchor, sample.design.nace_version, of_table.design.nace_version)):
            anchors.append(anchor)
    return anchors


def _table(
    variable: str, period: str, domains: list[SurveyDomain], figures: list[SurveyFigure], version: str
) -> SurveyTable:
    stored = [row for row in domains if row.variable == variable]
    rows = [SurveyRow(tuple(row.value.split("+")), row.estimate, row.se) for row in stored]
    if variable == "nace" and stored[0].nace_version != version:
        rows = in_classification(rows, version, stored[0].nace_version)
    published = by_stratum(figures, period)
    total = SurveyRow((), *published.pop(TOTAL)) if TOTAL in published else None
    return SurveyTable(variable, period, rows, total, {size: figure.estimate for size, figure in published.items()})
