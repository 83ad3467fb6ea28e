"""From a quarter's result and the survey's tables to the design of its weights."""

from collections.abc import Iterable, Mapping

import pandas as pd

from estimation.completeness.failed_check import FailedCheck
from estimation.findings.beside_survey import TOTAL, PublishedFigure
from estimation.findings.result import Result
from estimation.findings.survey_totals import check_table
from estimation.industries import OLD_PKD
from estimation.model.benchmarking import Benchmark
from estimation.quarters import parse_quarter
from estimation.series import Method
from estimation.settings import SERIES_LENGTH, Settings
from estimation.weighting.anchoring import SurveyRow, SurveyTable, carried_over, in_classification
from estimation.weighting.design import Anchor, Design, FrameCell
from estimation.weighting.weights import WeightedSample
from wakat.estimating.record.quarter import Quarter, QuarterData
from wakat.workspace.database import Connection
from wakat.workspace.register.editions import serving
from wakat.workspace.register.entities import class_counts
from wakat.workspace.register.frames import Frame, frame_serving, is_whole, member_counts, nace_version_in
from wakat.workspace.survey import SurveyDomain, SurveyFigure


class FrameCounts:
    """It counts each frame once."""

    def __init__(self, db: Connection) -> None:
        self._db, self._counts = db, dict[tuple[int, Frame | None], pd.DataFrame]()

    def cells(self, quarter: int) -> list[FrameCell]:
        """Of the entities that existed at the quarter's end."""
        if (edition := serving(self._db, quarter)) is None or not is_whole(self._db, quarter):
            return []
        frame = frame_serving(self._db, quarter)
        if (edition.id, frame) not in self._counts:
            counts = member_counts(self._db, frame, edition) if frame else class_counts(self._db, edition)
            self._counts[edition.id, frame] = counts
        counts = self._counts[edition.id, frame]
        counts = counts[(counts["first_quarter"] <= quarter) & (quarter <= counts["last_quarter"])]
        counts = counts if nace_version_in(self._db, quarter) else counts.assign(nace="")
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
    sample: WeightedSample, result: Result, data: QuarterData, earlier: Mapping[int, Quarter]
) -> list[Anchor]:
    """An earlier table's ratios are against the lists of its own quarter, so they need that quarter's sample."""
    anchors = []
    for variable, period in dict.fromkeys((row.variable, row.period) for row in data.survey_domains):
        then = earlier.get(parse_quarter(period))
        of_table, its_result = (then.sample, then.result) if then else (None, result)
        of_table = sample if period == data.period else of_table
        if of_table is None or sample.design.method.fixes(variable):
            continue
        if variable == "nace" and not (sample.design.nace_version and of_table.design.nace_version):
            continue
        table = _table(variable, period, data.survey_domains, data.survey, of_table.design.nace_version)
        anchor = None if check_table(table, its_result, of_table.entities) else of_table.anchor_to(table)
        if anchor and (anchor := carried_over(anchor, sample.design.nace_version, of_table.design.nace_version)):
            anchors.append(anchor)
    return anchors


def failed_table_checks(result: Result, data: QuarterData) -> list[FailedCheck]:
    """Of the survey's figures for this quarter."""
    variables = dict.fromkeys(row.variable for row in data.survey_domains if row.period == data.period)
    version = data.provenance.nace_version or OLD_PKD
    tables = (_table(name, data.period, data.survey_domains, data.survey, version) for name in (*variables, TOTAL))
    checks = filter(None, (check_table(table, result, data.entities) for table in tables))
    return list({check.message: check for check in checks}.values())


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
