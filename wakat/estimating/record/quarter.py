"""The record of a quarter. It is computed from today's data or loaded from a revision, and handed to every output."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from estimation.findings.result import Result
from estimation.quarters import quarter_label
from estimation.series import Method
from estimation.settings import Settings
from estimation.weighting.domains import Domain, as_published, domains_of
from estimation.weighting.weights import WeightedSample
from wakat.estimating.record.description import Description
from wakat.estimating.record.provenance import Provenance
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
    published_range: tuple[float, float] | None = None
    seen: int = 0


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
    sample: WeightedSample | None = None  # The entities with their weights. None if there is no figure.
    previous_sample: WeightedSample | None = None  # The quarter before, as it then stood, for the domains' changes.
    series: list[SeriesPoint] = field(default_factory=list)  # The earlier quarters, as they then stood.
    revision_causes: list[str] = field(default_factory=list)  # What differed from the revision before.
    # In the words of whoever closed it, by language.
    reasons: dict[str, str] = field(default_factory=dict)  # For the revision.
    reasons_despite: dict[str, str] = field(default_factory=dict)  # For overruling a check.
    description: Description | None = None  # Only the report and `close` ask for it.
    revisions: list[RevisionEntry] = field(default_factory=list)  # Up to this one. An open quarter has none.

    @property
    def series_point(self) -> SeriesPoint | None:
        """None if there is no figure."""
        figure = self.result.estimate
        if not self.sample or figure.estimate is None or figure.se is None or figure.low is None or figure.high is None:
            return None
        method, revision = self.sample.design.method, self.result.revision
        published = self.result.published_range
        ends = (published.low, published.high) if published else None
        figures = figure.estimate, figure.se, figure.low, figure.high
        return SeriesPoint(self.period, *figures, method, revision, ends, figure.seen)

    def result_with(
        self, domains: Sequence[Sequence[str]] = (), splits: bool = False, sensitivity: bool = False
    ) -> Result:
        """With the rows of these domains, and with the variants that are asked for."""
        rows: list[Domain] = []
        for variables in domains:
            rows += map(as_published, domains_of(self.sample, variables, self.previous_sample)) if self.sample else []
        return replace(self.result.with_variants(self.settings.strata, splits, sensitivity), domains=rows)
