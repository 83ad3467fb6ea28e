"""All the estimates of one period, what must be said beside them, and whether the figure is fit to publish."""

import dataclasses
from dataclasses import dataclass, field, replace
from typing import Any

from estimation.alternatives.estimators import ESTIMATORS, PAPERS_TITLE, WITH_SURVEY
from estimation.alternatives.several_lists import MultiListEstimate
from estimation.alternatives.survey import IntervalEstimate, SurveyBasedEstimate
from estimation.completeness.failed_check import FailedCheck
from estimation.model.benchmarking import AnsweredQuarter
from estimation.model.results import AssumptionRange, Estimate, Interval, Variant
from estimation.settings import BENCHMARKED, PAPER, SURVEY
from estimation.weighting.change import QuarterlyChange
from estimation.weighting.domains import Domain
from linkage.messages import _, arranged

RATIO, AGE, THRESHOLD = "ratio", "max_age", "link_at"
LISTS_ONLY, EARLIER_TABLE = "lists_only", "earlier_table"
UNFINISHED = _("The quarter has not ended, so its lists are incomplete.")
NO_ESTIMATE = _("These data give no estimate that can be published.")


@dataclass(frozen=True)
class PapersFindings:
    """The paper's model of CBOP and Pracuj, and how far other choices and wrong links could move it."""

    estimate: Estimate  # With no line to fit, it has the figure at the paper's bounds, and no standard error.
    size_test: Estimate | None = None  # The fit to three size classes.
    assumption_range: AssumptionRange | None = None
    if_identified: float | None = None
    with_undecided: Interval | None = None
    audited: Interval | None = None
    splits: list[Variant] = field(default_factory=list)
    sensitivity: dict[str, list[Variant]] = field(default_factory=dict)

    def warned(self, *warnings: str) -> "PapersFindings":
        return replace(self, estimate=self.estimate.warned(*warnings))

    def withheld(self) -> "PapersFindings":
        """Without a figure that comes only from the bounds, and without the variants that would repeat it."""
        is_from_bounds = self.estimate.estimate is not None and not self.estimate.is_publishable
        return PapersFindings(self.estimate.without_figures()) if is_from_bounds else self

    def to_dict(self) -> dict[str, Any]:
        fields = dataclasses.asdict(self)
        return dict(fields.pop("estimate") | fields)


@dataclass(frozen=True)
class Result:
    """What only a workspace can tell is None for a file of counts."""

    estimate: Estimate  # The headline. Its figure is None unless it has a standard error.
    paper: PapersFindings
    assumption_range: AssumptionRange | None = None  # Of the headline.
    estimator: str = PAPER  # The one that gives the headline.
    others: dict[str, Any] = field(default_factory=dict)  # What each of the `ESTIMATORS` found, if anything.
    has_ended: bool = True
    failed_checks: list[FailedCheck] = field(default_factory=list)
    despite: str | None = None  # The reason for which a person closed the quarter although a check had failed.
    awaiting_review: int | None = None
    unidentified: int | None = None
    revision: int | None = None  # None while the quarter is open.
    closed_at: str | None = None
    revised_from: float | None = None  # The figure of the revision before.
    nace_version: str | None = None  # PKD 2007 or 2025, for the letters of sections.
    has_frame: bool | None = None  # Without one, every entity of the register counts.
    change: dict[str, QuarterlyChange | None] | None = None  # By the `LAGS`.
    domains: list[Domain] = field(default_factory=list)  # Those asked for. They are never stored.
    public_sector: dict[str, Any] | None = None  # The test that revisions closed up to format 9 made of the duty.
    benchmark: list[AnsweredQuarter] = field(default_factory=list)  # The quarters that give the headline its level.

    @classmethod
    def of(cls, paper: PapersFindings) -> "Result":
        """With the paper's figure as the headline."""
        return cls(paper.withheld().estimate, paper, paper.assumption_range)

    @property
    def obstacles(self) -> list[str]:
        """Why the figure must not be published. Every output, `close` and every later quarter go by this."""
        obstacles: list[str] = [] if self.has_ended else [UNFINISHED]
        if not self.estimate.is_publishable:
            obstacles.append(NO_ESTIMATE)
        return [*obstacles, *(check.message for check in self.failed_checks if not self.despite)]

    @property
    def is_fit(self) -> bool:
        return not self.obstacles

    @property
    def published_range(self) -> AssumptionRange | None:
        """Without one, the confidence interval is what is published."""
        return self.assumption_range if self.assumption_range and self.assumption_range.includes_chance else None

    @property
    def with_survey(self) -> SurveyBasedEstimate | None:
        return self.others.get(WITH_SURVEY)

    @property
    def lists(self) -> MultiListEstimate | None:
        return self.others.get("lists")

    @property
    def other_figures(self) -> dict[str, IntervalEstimate]:
        """Of the estimators that do not lead, by their titles."""
        by_title = {
            estimator.title: estimator.figure(other)
            for estimator in ESTIMATORS
            if estimator.choice != self.estimator and (other := self.others.get(estimator.name))
        }
        if self.estimator != PAPER and (paper := self.paper.estimate).is_publishable:
            by_title = {
                PAPERS_TITLE: IntervalEstimate(estimate=paper.estimate, se=paper.se, low=paper.low, high=paper.high)
            } | by_title
        return {title: figure for title, figure in by_title.items() if figure}

    @property
    def _level_from(self) -> str:
        return SURVEY if self.estimator == BENCHMARKED else self.estimator

    @property
    def headline_warnings(self) -> list[str]:
        """Those that bear on the figure that leads."""
        leading = next((self.others.get(each.name) for each in ESTIMATORS if each.choice == self._level_from), None)
        failed = [check.message for check in self.failed_checks]
        return [*failed, *self.estimate.warnings, *(leading["warnings"] if leading else ())]

    @property
    def warnings(self) -> list[str]:
        """All of them. The terminal, the JSON and the quality report give this same list."""
        of_paper = () if self.estimator == PAPER else self.paper.estimate.warnings
        others = (self.others.get(each.name) for each in ESTIMATORS if each.choice != self._level_from)
        return [
            *self.headline_warnings,
            *(warning for other in others if other for warning in other["warnings"]),
            *(arranged("{title}: {warning}", title=PAPERS_TITLE, warning=warning) for warning in of_paper),
        ]

    def with_variants(self, by: str, splits: bool, sensitivity: bool) -> "Result":
        """With no more variants than are asked for. More than two strata always come with the splits of their own."""
        paper = self.paper
        modelled = len(paper.estimate.of_private().strata)
        usual = [split for split in paper.splits if modelled > 2 and split.label.startswith(f"{by} = ")]
        paper = replace(
            paper, splits=paper.splits if splits else usual, sensitivity=paper.sensitivity if sensitivity else {}
        )
        return replace(self, paper=paper)

    def withheld(self) -> "Result":
        """For a document, which shows no fit at the paper's bounds."""
        return replace(self, paper=self.paper.withheld())

    def warned(self, *warnings: str) -> "Result":
        return replace(self, estimate=self.estimate.warned(*warnings))

    def flags_of(self, row: Domain) -> list[str]:
        is_carried = row["anchored_to"] not in (None, self.estimate.period)
        flags = {row["flag"]: True, LISTS_ONLY: row["lists_only"], EARLIER_TABLE: is_carried}
        return [flag for flag, holds in flags.items() if flag and holds]

    def to_dict(self) -> dict[str, Any]:
        """The paper's variants stand at the top too, while they are the headline's."""
        of_headline = self.paper.withheld() if self.estimator == PAPER else PapersFindings(self.estimate)
        fields = dataclasses.asdict(replace(self, others={}))
        del fields["others"]
        fields = of_headline.to_dict() | dict(fields.pop("estimate")) | fields
        return fields | {
            **{estimator.name: self.others.get(estimator.name) for estimator in ESTIMATORS},
            "benchmark": [quarter._asdict() for quarter in self.benchmark],
            "is_fit": self.is_fit,
            "warnings": self.warnings,
            "domains": [row | {"flag": " ".join(self.flags_of(row))} for row in self.domains],
            "paper": self.paper.to_dict(),
        }
