"""One period's result, as it is shown and stored."""

import dataclasses
import math
from dataclasses import dataclass, field, replace
from typing import Any

from estimation.alternatives.estimators import ESTIMATORS, WITH_SURVEY
from estimation.alternatives.several_lists import SeveralLists
from estimation.alternatives.survey import Figure, WithSurvey
from estimation.model.results import AssumptionRange, Bootstrap, Estimate, Interval, StratumEstimate, Variant
from estimation.weighting.change import Change
from estimation.weighting.domains import Domain
from linkage import messages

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

    @property
    def reach_of_review(self) -> float | None:
        """How far the links in review can move the estimate. Moves of opposite sign cancel only on average."""
        found, both = self.estimate, self.with_undecided
        if not (self.awaiting_review and both and found.estimate and found.bootstrap):
            return None
        return abs(both.estimate - found.estimate) + math.sqrt(max(0.0, both.se**2 - found.bootstrap.se**2))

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

    def _fields(self) -> dict[str, Any]:
        fields = dataclasses.asdict(self)
        others = fields.pop("others")
        return fields | {each.name: others.get(each.name) for each in ESTIMATORS}

    def to_stored(self) -> dict[str, Any]:
        """With the warnings' templates, so that they can be shown in any language."""
        warnings = [each.to_stored() for each in self.warnings if isinstance(each, messages.Message)]
        return {**self._fields(), "warnings": warnings}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Result":
        fields = dict(stored)
        fields |= {name: stored[name] and Interval(**stored[name]) for name in ("with_undecided", "audited")}
        fields |= {name: stored[name] and _estimate_from(stored[name]) for name in ("estimate", "size_test")}
        fields["splits"] = _variants_from(stored["splits"])
        fields["sensitivity"] = {name: _variants_from(own) for name, own in stored["sensitivity"].items()}
        if own := stored["assumption_range"]:
            fields["assumption_range"] = AssumptionRange(**own | {"variants": _variants_from(own["variants"])})
        said: dict[str, str] = {each: each for each in map(messages.from_stored, fields.pop("warnings"))}
        fields["others"] = {
            name: own | {"warnings": [said.get(each, each) for each in own["warnings"]]}
            for name, *_rest in ESTIMATORS
            if (own := fields.pop(name, None))
        }
        fields["failed_checks"] = [
            FailedCheck(**each | {"message": said[each["message"]]}) for each in stored.get("failed_checks", ())
        ]
        warnings = tuple(said.get(each, each) for each in fields["estimate"].warnings)
        return cls(**fields | {"estimate": replace(fields["estimate"], warnings=warnings)})

    def to_dict(self) -> dict[str, Any]:
        fields = self._fields()
        return dict(fields.pop("estimate")) | fields


def _variants_from(stored: list[dict[str, Any]]) -> list[Variant]:
    return [Variant(**each) for each in stored]


def _estimate_from(stored: dict[str, Any]) -> Estimate:
    def frozen(fields: dict[str, Any]) -> dict[str, Any]:
        return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}

    strata = tuple(StratumEstimate(**each) for each in stored["strata"])
    bootstrap = stored["bootstrap"] and Bootstrap(**frozen(stored["bootstrap"]))
    return Estimate(**frozen(stored | {"strata": strata, "bootstrap": bootstrap}))
