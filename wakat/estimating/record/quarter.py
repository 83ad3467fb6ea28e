"""The record of a quarter. It is computed from today's data or loaded from a revision, and handed to every output."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from estimation.alternatives.survey import SurveyBasedEstimate
from estimation.findings.result import Result
from estimation.model.results import Estimate
from estimation.quarters import quarter_label
from estimation.series import Method
from estimation.settings import Settings
from estimation.weighting.design import Design
from estimation.weighting.domains import domains_of
from estimation.weighting.weights import WeightedSample
from wakat.estimating.record.description import Description
from wakat.estimating.record.provenance import Provenance
from wakat.reviewing.outlook import ReviewOutlook
from wakat.workspace.survey import SurveyDomain, SurveyFigure


@dataclass(frozen=True)
class RevisionEntry:
    number: int
    closed_at: str
    note: str
    estimate: float | None  # None if it could not be published.
    se: float | None
    version: str  # Of wakat.


@dataclass(frozen=True)
class SeriesPoint:
    period: str
    estimate: float
    se: float
    low: float
    high: float
    method: Method
    revision: int | None  # None if it was open.

    @classmethod
    def of(cls, estimate: Estimate, method: Method, revision: int | None) -> "SeriesPoint | None":
        """None if it cannot be published."""
        if estimate.estimate is None or estimate.se is None or estimate.low is None or estimate.high is None:
            return None
        return cls(estimate.period, estimate.estimate, estimate.se, estimate.low, estimate.high, method, revision)


@dataclass(frozen=True, kw_only=True, eq=False)
class QuarterData:
    """What a quarter's figures rest on. That is enough to tell whether they would change."""

    number: int
    settings: Settings
    provenance: Provenance
    entities: pd.DataFrame  # As `export entities` has them.
    has_public_apart: bool = False
    survey: list[SurveyFigure]  # Its published figures: for this quarter, and for the period of each of the tables.
    survey_domains: list[SurveyDomain] = field(default_factory=list)  # The tables that the domains are anchored to.
    ads: pd.DataFrame | None = None  # Those behind the entities. Only `close` and `diff` read them.

    @property
    def period(self) -> str:
        return quarter_label(self.number)

    @property
    def has_lists(self) -> bool:
        """Whether any entity is in CBOP or Pracuj."""
        return bool(self.entities[["in_cbop", "in_pracuj"]].any(axis=None))


@dataclass(frozen=True, kw_only=True, eq=False)
class Quarter(QuarterData):
    result: Result  # Whatever in it rests on the survey's answers is protected.
    exact_with_survey: SurveyBasedEstimate | None = None  # Confidential. Only `estimate` shows it.
    design: Design | None = None  # Of the weights. None if there is no figure that can be published.
    previous_design: Design | None = None  # The quarter before, as it then stood, for the domains' changes.
    previous_entities: pd.DataFrame | None = None
    series: list[SeriesPoint] = field(default_factory=list)  # The earlier quarters, as they then stood.
    revision_causes: list[str] = field(default_factory=list)  # What differed from the revision before.
    description: Description | None = None  # Only the report and `close` ask for it.
    review: ReviewOutlook | None = None  # Only `run` and `close` ask for it.
    revisions: list[RevisionEntry] = field(default_factory=list)  # Up to this one. An open quarter has none.

    @cached_property
    def sample(self) -> WeightedSample | None:
        """The entities with their weights."""
        return WeightedSample(self.entities, self.design) if self.design else None

    @cached_property
    def previous_sample(self) -> WeightedSample | None:
        if self.previous_design is None or self.previous_entities is None:
            return None
        return WeightedSample(self.previous_entities, self.previous_design)

    def result_with(
        self, domains: Sequence[Sequence[str]] = (), splits: bool = False, sensitivity: bool = False
    ) -> Result:
        """With the rows of these domains, and with the variants that are asked for."""
        rows = []
        for variables in domains:
            rows += domains_of(self.sample, variables, self.previous_sample) if self.sample else []
        return replace(self.result.with_variants(self.settings.strata, splits, sensitivity), domains=rows)

    def confidential(self, result: Result) -> Result:
        """The same with the exact estimate from the survey's answers, if the record has that."""
        return replace(result, exact_with_survey=self.exact_with_survey)
