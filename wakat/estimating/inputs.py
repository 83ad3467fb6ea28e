"""Reading all that a quarter's record is computed from. Nothing here estimates."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from enum import IntEnum
from functools import cached_property

import pandas as pd

from estimation.completeness.checks import CheckInputs
from estimation.findings.result import AGE, THRESHOLD
from estimation.linkage_error.allowance import LinkageInputs
from estimation.quarters import last_day, quarter_label
from estimation.settings import DUTY_FROM, Settings
from estimation.weighting.design import FrameCell
from wakat.estimating.checking import CheckReader
from wakat.estimating.counting import JudgedAds
from wakat.estimating.designs import FrameCounts, tables_in_force
from wakat.estimating.linkage_error import read_linkage
from wakat.estimating.record.description import Describer, Description
from wakat.estimating.record.provenance import provenance_of
from wakat.estimating.record.quarter import QuarterData
from wakat.estimating.respondents import AnswersReader, Respondents
from wakat.workspace.database import Connection
from wakat.workspace.links import are_current
from wakat.workspace.survey import stored_domains, survey_in

_AGES = (10, 20, 30, 60, 90)
_THRESHOLDS = (0.5, 0.7, 0.85, 0.95, 0.98, 0.995)


class Detail(IntEnum):
    """What a record has beyond its figure and its checks, which it always has. Each level adds to the one before."""

    TOTAL = 0
    DOMAINS = 1  # The frame and the anchors, for weights and domains.
    REPORT = 2  # The variants, the series and the description of the ads.
    REVISION = 3  # The ads behind the entities.


@dataclass(frozen=True, kw_only=True, eq=False)
class QuarterInputs:
    data: QuarterData
    detail: Detail
    has_ended: bool
    has_current_links: bool
    checks: CheckInputs | None  # None if it has not ended, or no entity counts.
    respondents: Respondents | None
    linkage: LinkageInputs
    frame: list[FrameCell]
    description: Description | None
    varied_counts: dict[str, dict[float, pd.DataFrame]]  # Under other age limits and thresholds, if they are asked for.


def read_data(db: Connection, judged: JudgedAds, quarter: int, settings: Settings, answers_digest: str) -> QuarterData:
    """`judged` has this quarter's ads alone."""
    domains = tables_in_force(stored_domains(db), quarter)
    return QuarterData(
        number=quarter,
        settings=settings,
        provenance=provenance_of(db, quarter, settings, answers_digest),
        entities=judged.listed,
        has_public_apart=quarter >= DUTY_FROM,
        survey=survey_in(db, sorted({quarter_label(quarter), *(row.period for row in domains)})),
        survey_domains=domains,
    )


class InputReader:
    """It reads what these quarters have in common once. Use it within one transaction."""

    def __init__(self, db: Connection, quarters: Collection[int], max_age: int, answers: pd.DataFrame | None) -> None:
        self._db, self._answers = db, AnswersReader(db, answers)
        self._checks, self._frame_counts = CheckReader(db, max_age, quarters), FrameCounts(db)

    @cached_property
    def _describer(self) -> Describer:
        return Describer(self._db, self._checks, self._frame_counts.cells)

    def read(self, judged: JudgedAds, quarter: int, settings: Settings, detail: Detail) -> QuarterInputs:
        """`judged` has this quarter's ads alone."""
        data = read_data(self._db, judged, quarter, settings, self._answers.digest(quarter))
        has_ended, is_varied = last_day(quarter) < date.today(), settings.sensitivity or detail >= Detail.REPORT
        return QuarterInputs(
            data=replace(data, ads=judged.traced()) if detail >= Detail.REVISION else data,
            detail=detail,
            has_ended=has_ended,
            has_current_links=are_current(self._db, quarter),
            checks=self._checks.read(quarter, judged) if has_ended and data.has_lists else None,
            respondents=self._answers.respondents(quarter, judged),
            linkage=read_linkage(judged, quarter, settings, data.has_public_apart),
            frame=self._frame_counts.cells(quarter) if detail >= Detail.DOMAINS else [],
            description=self._describer.describe(quarter, judged) if detail >= Detail.REPORT else None,
            varied_counts=_varied_counts(judged.newest_by_link(), data) if is_varied and data.has_lists else {},
        )


def _varied_counts(judged: JudgedAds, data: QuarterData) -> dict[str, dict[float, pd.DataFrame]]:
    def counts(varied: JudgedAds) -> pd.DataFrame:
        return varied.counts(data.settings.strata, data.has_public_apart)

    return {
        AGE: {age: counts(judged.with_age_limit(age)) for age in sorted({*_AGES, data.settings.max_age})},
        THRESHOLD: {threshold: counts(judged.with_threshold(threshold)) for threshold in _THRESHOLDS},
    }
