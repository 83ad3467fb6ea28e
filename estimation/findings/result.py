"""All the estimates of one period, and what must be said beside them."""

import dataclasses
from dataclasses import dataclass, field, replace
from typing import Any

from estimation.alternatives.estimators import ESTIMATORS, WITH_SURVEY
from estimation.alternatives.several_lists import SeveralLists
from estimation.alternatives.survey import Figure, WithSurvey
from estimation.model.results import AssumptionRange, Estimate, Interval, Variant
from estimation.weighting.change import Change
from estimation.weighting.domains import Domain

RATIO, AGE, THRESHOLD = "ratio", "max_age", "link_at"


@dataclass(frozen=True)
class FailedCheck:
    """A sign that a quarter's ads are not whole."""

    check: str
    source: str
    message: str
    days: list[str] = field(default_factory=list)
    provinces: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Result:
    """What only a workspace can tell is None for a file of counts."""

    estimate: Estimate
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
    change: dict[str, Change | None] | None = None  # By the `LAGS`.
    domains: list[Domain] = field(default_factory=list)  # Those asked for. They are never stored.
    others: dict[str, Any] = field(default_factory=dict)  # What each of the `ESTIMATORS` found, if anything.

    @property
    def with_survey(self) -> WithSurvey | None:
        return self.others.get(WITH_SURVEY)

    @property
    def lists(self) -> SeveralLists | None:
        return self.others.get("lists")

    @property
    def other_figures(self) -> dict[str, Figure]:
        """By the estimator's title."""
        found = {each.title: each.figure(own) for each in ESTIMATORS if (own := self.others.get(each.name))}
        return {title: own for title, own in found.items() if own}

    @property
    def warnings(self) -> list[str]:
        others = (self.others.get(each.name) for each in ESTIMATORS)
        failed = (each.message for each in self.failed_checks)
        return [*failed, *self.estimate.warnings, *(warning for own in others if own for warning in own["warnings"])]

    def with_variants(self, by: str, splits: bool, sensitivity: bool) -> "Result":
        """With no more variants than are asked for. More than two strata always come with the splits of their own."""
        usual = [split for split in self.splits if len(self.estimate.strata) > 2 and split.label.startswith(f"{by} = ")]
        return replace(
            self, splits=self.splits if splits else usual, sensitivity=self.sensitivity if sensitivity else {}
        )

    def withheld(self) -> "Result":
        """Without the figures of the paper's model, if they must not be published."""
        if (found := self.estimate).is_publishable:
            return self
        strata = tuple(replace(each, estimate=None, p2=None) for each in found.strata)
        found = replace(found, strata=strata, estimate=None, alpha=None, p1=None, bootstrap=None)
        return replace(self, estimate=found, size_test=None, assumption_range=None, splits=[], sensitivity={})

    def warned(self, warning: str) -> "Result":
        found = self.estimate
        return replace(self, estimate=replace(found, warnings=(*found.warnings, warning))) if warning else self

    def to_dict(self) -> dict[str, Any]:
        fields = dataclasses.asdict(self)
        others = fields.pop("others")
        return dict(fields.pop("estimate")) | fields | {each.name: others.get(each.name) for each in ESTIMATORS}
