"""The record of a quarter. It is computed from today's data or loaded from a revision, and handed to every output."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from estimation.alternatives.estimators import WITH_SURVEY
from estimation.alternatives.survey import WithSurvey
from estimation.findings.result import Result
from estimation.quarters import quarter_label
from estimation.settings import Settings
from estimation.weighting.domains import domains_of
from estimation.weighting.weights import Weighted
from wakat.estimating.record.description import Description
from wakat.estimating.record.provenance import Provenance
from wakat.reviewing.outlook import ReviewOutlook
from wakat.workspace.survey import SurveyFigure


@dataclass(frozen=True)
class RevisionEntry:
    number: int
    closed_at: str
    note: str
    estimate: float | None  # None if it could not be published.
    se: float | None
    version: str  # Of wakat.


@dataclass(frozen=True, kw_only=True, eq=False)
class QuarterData:
    """What a quarter's figures rest on. That is enough to tell whether they would change."""

    number: int
    settings: Settings
    provenance: Provenance
    entities: pd.DataFrame  # As `export entities` has them.
    survey: list[SurveyFigure]  # The survey's published figures for this quarter.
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
    exact_with_survey: WithSurvey | None = None  # Confidential. Only `estimate` shows it.
    description: Description | None = None  # Only the report and `close` ask for it.
    review: ReviewOutlook | None = None  # Only `run` and `close` ask for it.
    revisions: list[RevisionEntry] = field(default_factory=list)  # Up to this one. An open quarter has none.

    @cached_property
    def sample(self) -> Weighted | None:
        """The entities with their weights. None if there is no figure that can be published."""
        estimate = self.result.estimate
        if not estimate.is_publishable:
            return None
        return Weighted(self.entities, estimate, self.settings.strata, self.settings.seed)

    def result_with(
        self, domains: Sequence[Sequence[str]] = (), splits: bool = False, sensitivity: bool = False
    ) -> Result:
        """With the rows of these domains, and with the variants that are asked for."""
        rows = [row for variables in domains for row in domains_of(self.sample, variables)] if self.sample else []
        return replace(self.result.with_variants(self.settings.strata, splits, sensitivity), domains=rows)

    def confidential(self, result: Result) -> Result:
        """The same with the exact estimate from the survey's answers, if the record has that."""
        return replace(result, others=result.others | {WITH_SURVEY: self.exact_with_survey or result.with_survey})
