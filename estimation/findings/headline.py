"""What a reader may quote: a figure rounded to its precision, its change, and what most limits trust in it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from estimation.findings.result import Result
from estimation.model.intervals import Z
from estimation.series import Method, series_break
from estimation.settings import BENCHMARKED, LISTS, PAPER, SURVEY, Settings
from linkage.messages import _


def rounded(value: float, se: float) -> int:
    """To the largest power of ten that is at most half the standard error.

    >>> rounded(73237.5, 3424), rounded(13601, 863)
    (73000, 13600)
    """
    return round(round(value, -math.floor(math.log10(max(1, se / 2)))))


def rounded_from(least: int, value: float, se: float) -> int:
    """Upwards, where the nearest round number lies under the `least` that can be.

    >>> rounded_from(10240, 10240, 300), rounded_from(10240, 10520, 300)
    (10300, 10500)
    """
    step = 10 ** math.floor(math.log10(max(1, se / 2)))
    return max(rounded(value, se), int(-(-least // step) * step))


class RoundedChange(NamedTuple):
    size: int  # Between the rounded figures.
    exceeds_chance: bool
    series_break: str | None = None


def change(before: Result, after: Result) -> RoundedChange | None:
    """From counts alone, which cannot tell who is in both quarters. None if the two cannot be compared."""
    first, second = before.estimate, after.estimate
    if not (before.is_fit and after.has_ended and first.se and second.se and first.estimate and second.estimate):
        return None
    size = rounded_from(second.seen, second.estimate, second.se) - rounded_from(first.seen, first.estimate, first.se)
    methods = [Method.of(result.estimate, Settings(), result.estimator) for result in (before, after)]
    broken = series_break(first.period, methods[0], second.period, methods[1])
    return RoundedChange(size, abs(second.estimate - first.estimate) > Z * math.hypot(first.se, second.se), broken)


class QualityLimit(NamedTuple):
    cause: str
    remedy: str
    command: str  # With {quarter} where one is named.


_NO_FIT = QualityLimit(
    _("the model does not describe these counts."), _("Read the warnings, and see the fit:"), "wakat estimate --tables"
)
_UNFINISHED = QualityLimit(
    _("the quarter has not ended, so its lists are incomplete."),
    _("When it has, load the rest of the ads:"),
    "wakat import cbop FILE",
)
_NOT_WHOLE = QualityLimit(
    _("the ads that were delivered failed a check, so the figure may be far off."),
    _("Put the delivery right, and check it again:"),
    "wakat check --quarter {quarter}",
)
_INDEPENDENCE = QualityLimit(
    _("the figure takes the two lists to be independent, and in the study they were not."),
    _("The study's model allows for that:"),
    "wakat estimate --dependence negative",
)
_EQUAL_REACH = QualityLimit(
    _("the figure assumes that CBOP reaches small and large employers equally, which two lists cannot show."),
    _("The survey's answers would measure it:"),
    "wakat estimate --responses FILE",
)
_EQUAL_READINESS = QualityLimit(
    _("the figure assumes that listed and unlisted firms report a vacancy to the survey equally readily."), "", ""
)
_OWN_ASSUMPTIONS = {
    BENCHMARKED: _EQUAL_READINESS,
    SURVEY: _EQUAL_READINESS,
    LISTS: QualityLimit(_("other models fit the lists about as well, and give other figures."), "", ""),
}
_DISAGREEMENT = QualityLimit(
    _("an estimator that rests on other assumptions gives another figure."),
    _("The report has them side by side, with their checks:"),
    "wakat report",
)
_IN_REVIEW = QualityLimit(_("some links still await a clerk."), _("Decide them:"), "wakat review --quarter {quarter}")
_UNIDENTIFIED = QualityLimit(
    _("some employers are not identified, and so are not counted."),
    _("An audit would measure their effect:"),
    "wakat audit --quarter {quarter}",
)
_WRONG_LINKS = QualityLimit(
    _("the audit found wrong or missing links."),
    _("Look for the missing ones:"),
    "wakat review --quarter {quarter} --only no-candidate",
)
_CHANCE = QualityLimit(
    _("chance, since few entities are in both lists."),
    _("One more job board would give a closer estimate beside it:"),
    "wakat import ads FILE --source NAME",
)


def main_limit(result: Result) -> QualityLimit:
    """With no remedy where its command could not work on these data."""
    limit, is_from_counts = _furthest(result), result.awaiting_review is None
    is_of_no_use = (
        (limit is _INDEPENDENCE and len(result.estimate.strata) < 2)
        or (limit is _CHANCE and result.lists)
        or (limit in (_EQUAL_REACH, _CHANCE) and is_from_counts)
    )
    return QualityLimit(limit.cause, "", "") if is_of_no_use else limit


def _furthest(result: Result) -> QualityLimit:
    """Whatever makes the figure unusable; or else what can move it furthest."""
    estimate = result.estimate
    if not result.has_ended:
        return _UNFINISHED
    if result.failed_checks:
        return _NOT_WHOLE
    if estimate.estimate is None or estimate.se is None or (estimate.on_bound and estimate.dependence != "none"):
        return _NO_FIT
    if estimate.dependence == "none" and result.estimator == PAPER:
        return _INDEPENDENCE
    return max((Z * estimate.se, _CHANCE), *_moves(result, estimate.estimate))[1]


def _moves(result: Result, estimate: float) -> Iterator[tuple[float, QualityLimit]]:
    if assumed := result.assumption_range:
        beyond_chance = assumed.high - (result.estimate.high or 0), (result.estimate.low or 0) - assumed.low
        move = max(beyond_chance if assumed.includes_chance else (assumed.high - estimate, estimate - assumed.low))
        yield move, _OWN_ASSUMPTIONS.get(result.estimator, _EQUAL_REACH)
    # A benchmark is meant to differ from the paper's figure, and from one quarter's answers.
    others = [result.lists and result.lists["chosen"]] if result.benchmark else result.other_figures.values()
    yield from ((abs(each["estimate"] - estimate), _DISAGREEMENT) for each in others if each and each["estimate"])
    if result.estimator != PAPER:
        return
    paper = result.paper
    if result.awaiting_review and paper.with_undecided:
        yield abs(paper.with_undecided.estimate - estimate), _IN_REVIEW
    if paper.audited:
        yield abs(paper.audited.estimate - estimate), _WRONG_LINKS
    elif paper.if_identified:
        yield abs(paper.if_identified - estimate), _UNIDENTIFIED
