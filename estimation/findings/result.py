"""All the estimates of one period, and what must be said beside them."""

import dataclasses
from dataclasses import dataclass, field, replace
from typing import Any

from estimation.alternatives.estimators import ESTIMATORS, PAPERS_TITLE, WITH_SURVEY
from estimation.alternatives.several_lists import MultiListEstimate
from estimation.alternatives.survey import IntervalEstimate, SurveyBasedEstimate
from estimation.completeness.failed_check import FailedCheck
from estimation.model.results import AssumptionRange, Estimate, Interval, Variant
from estimation.public_sector import PublicSectorTest
from estimation.settings import PAPER
from estimation.weighting.change import QuarterlyChange
from estimation.weighting.domains import Domain
from linkage.messages import arranged

RATIO, AGE, THRESHOLD = "ratio", "max_age", "link_at"
LISTS_ONLY, EARLIER_TABLE = "lists_only", "earlier_table"


@dataclass(frozen=True)
class Result:
    """What only a workspace can tell is None for a file of counts."""

    estimate: Estimate  # The headline.
    size_test: Estimate | None = None  # The fit to three size classes.
    assumption_range: AssumptionRange | None = None
    has_ended: bool = True
    awaiting_review: int | None = None
    unidentified: int | None = None
    if_identified: float | None = None
    with_undecided: Interval | None = None
    audited: Interval | None = None
    splits: list[Variant] = field(default_factory=list)
    sensitivity: dict[str, list[Variant]] = field(default_factory=dict)
    revision: int | None = None  # None while the quarter is open.
    closed_at: str | None = None
    nace_version: str | None = None  # PKD 2007 or 2025, for the letters of sections.
    failed_checks: list[FailedCheck] = field(default_factory=list)
    revised_from: float | None = None  # The figure of the revision before.
    change: dict[str, QuarterlyChange | None] | None = None  # By the `LAGS`.
    domains: list[Domain] = field(default_factory=list)  # Those asked for. They are never stored.
    others: dict[str, Any] = field(default_factory=dict)  # What each of the `ESTIMATORS` found, if anything.
    estimator: str = PAPER  # The one that gives the headline.
    paper: "Result | None" = None  # The paper's result, if another estimator leads.
    public_sector: PublicSectorTest | None = None
    exact_with_survey: SurveyBasedEstimate | None = None  # Confidential, and shown in place of the protected one.

    @property
    def of_paper(self) -> "Result":
        """With the other estimators, and with this one's revision and classification."""
        if self.paper is None:
            return self
        shared = ("others", "exact_with_survey", "revision", "closed_at", "nace_version")
        return replace(self.paper, **{name: getattr(self, name) for name in shared})

    @property
    def with_survey(self) -> SurveyBasedEstimate | None:
        return self.exact_with_survey or self.others.get(WITH_SURVEY)

    def _other(self, name: str) -> Any:
        return self.with_survey if name == WITH_SURVEY else self.others.get(name)

    @property
    def lists(self) -> MultiListEstimate | None:
        return self.others.get("lists")

    @property
    def other_figures(self) -> dict[str, IntervalEstimate]:
        """Of the estimators that do not lead, by their titles."""
        by_title = {
            estimator.title: estimator.figure(other)
            for estimator in ESTIMATORS
            if estimator.choice != self.estimator and (other := self._other(estimator.name))
        }
        if self.paper and (paper := self.paper.estimate).is_publishable:
            by_title = {
                PAPERS_TITLE: IntervalEstimate(estimate=paper.estimate, se=paper.se, low=paper.low, high=paper.high)
            } | by_title
        return {title: own for title, own in by_title.items() if own}

    @property
    def headline_warnings(self) -> list[str]:
        """Those that bear on the figure that leads."""
        leading = next(
            (self.others.get(estimator.name) for estimator in ESTIMATORS if estimator.choice == self.estimator), None
        )
        failed = [check.message for check in self.failed_checks]
        return [*failed, *self.estimate.warnings, *(leading["warnings"] if leading else ())]

    @property
    def warnings(self) -> list[str]:
        """All of them. The terminal, the JSON and the quality report give this same list."""
        of_paper = self.paper.estimate.warnings if self.paper else ()
        others = (self.others.get(estimator.name) for estimator in ESTIMATORS if estimator.choice != self.estimator)
        return [
            *self.headline_warnings,
            *(warning for other in others if other for warning in other["warnings"]),
            *(arranged("{title}: {warning}", title=PAPERS_TITLE, warning=warning) for warning in of_paper),
        ]

    def with_variants(self, by: str, splits: bool, sensitivity: bool) -> "Result":
        """With no more variants than are asked for. More than two strata always come with the splits of their own."""
        if self.paper:
            return replace(self, paper=self.paper.with_variants(by, splits, sensitivity))
        modelled = len(self.estimate.strata) - self.estimate.has_public_apart
        usual = [split for split in self.splits if modelled > 2 and split.label.startswith(f"{by} = ")]
        return replace(
            self, splits=self.splits if splits else usual, sensitivity=self.sensitivity if sensitivity else {}
        )

    def withheld(self) -> "Result":
        """Without the figures of the paper's model, if they must not be published."""
        if self.paper:
            return replace(self, paper=self.paper.withheld())
        if (estimate := self.estimate).is_publishable:
            return self
        strata = tuple(replace(stratum, estimate=None, p2=None) for stratum in estimate.strata)
        estimate = replace(estimate, strata=strata, estimate=None, alpha=None, p1=None, bootstrap=None)
        return replace(self, estimate=estimate, size_test=None, assumption_range=None, splits=[], sensitivity={})

    def warned(self, *warnings: str) -> "Result":
        """Empty ones are left out."""
        return replace(
            self, estimate=replace(self.estimate, warnings=(*self.estimate.warnings, *filter(None, warnings)))
        )

    def flags_of(self, row: Domain) -> list[str]:
        is_carried = row["anchored_to"] not in (None, self.estimate.period)
        flags = {row["flag"]: True, LISTS_ONLY: row["lists_only"], EARLIER_TABLE: is_carried}
        return [flag for flag, holds in flags.items() if flag and holds]

    def to_dict(self) -> dict[str, Any]:
        fields = dataclasses.asdict(replace(self, paper=None, others={}, exact_with_survey=None))
        del fields["others"], fields["exact_with_survey"]
        fields = (
            fields.pop("estimate") | fields | {estimator.name: self._other(estimator.name) for estimator in ESTIMATORS}
        )
        fields["warnings"] = self.warnings
        fields["domains"] = [row | {"flag": " ".join(self.flags_of(row))} for row in self.domains]
        fields["paper"] = self.paper.to_dict() if self.paper else None
        if test := self.public_sector:
            fields["public_sector"] = vars(test) | {"is_apart": self.of_paper.estimate.has_public_apart}
        return dict(fields)
