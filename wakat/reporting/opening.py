"""The report's first screen: the figure, and the two ways in which it is uncertain."""

from collections.abc import Iterator
from typing import NamedTuple

from estimation.model.sensitivity import RANGE_RATIOS, THREE_CLASSES
from linkage.messages import _, counted, either, figure, joined, ngettext
from wakat.estimating.estimates import Result


class Uncertainty(NamedTuple):
    name: str
    span: str
    meaning: str


def claim(result: Result) -> str:
    """What follows the figure."""
    if result.estimate.se is None:
        return _("These data give no estimate that can be published.")
    count = round(result.estimate.estimate or 0)
    if result.estimate.period == "all":
        return ngettext("entity had a vacancy.", "entities had a vacancy.", count)
    return ngettext(
        "entity had a vacancy at the end of {period:quarter}.",
        "entities had a vacancy at the end of {period:quarter}.",
        count,
        period=result.estimate.period,
    )


def uncertainties(result: Result) -> Iterator[Uncertainty]:
    found = result.estimate
    if found.low is None or found.high is None:
        return
    yield Uncertainty(
        _("95% confidence interval"),
        _("{low:,.0f} to {high:,.0f}", low=found.low, high=found.high),
        _("It allows for chance alone, and holds only if the model's assumptions do."),
    )
    if assumed := result.assumption_range:
        sentences = [_("This is not a confidence interval.")]
        figures = {each.label: figure(each.estimate) for each in assumed.variants if each.estimate}
        if rates := [label for label in RANGE_RATIOS if label in figures]:
            sentences.append(
                _(
                    "If CBOP reaches {stratum:label} {ratios} times as often as the rest, the figure is {figures}.",
                    stratum=assumed.stratum,
                    ratios=either(figure(RANGE_RATIOS[label], "g") for label in rates),
                    figures=either(figures.pop(label) for label in rates),
                )
            )
        sentences += [
            _("Three size classes give {figure}.", figure=value)
            if label == THREE_CLASSES
            else _("Two size classes give {figure}.", figure=value)
            for label, value in figures.items()
        ]
        ends = _("{low:,.0f} to {high:,.0f}", low=assumed.low, high=assumed.high)
        yield Uncertainty(_("Range of assumptions"), ends, joined(sentences, " "))


def remarks(result: Result) -> Iterator[str]:
    seen = counted(result.estimate.seen, "entity", "entities")
    yield _("The two lists show {entities}; the rest is inferred from their overlap.", entities=seen)
    if result.awaiting_review and (both := result.with_undecided):
        yield _(
            "Links still in review: {links:,}. Deciding them is expected to give {estimate:,.0f} "
            "({low:,.0f} to {high:,.0f}).",
            links=result.awaiting_review,
            **vars(both),
        )
    if result.unidentified and result.if_identified:
        yield _(
            "Employers not identified: {employers:,}. If all were in the frame, the estimate would be {estimate:,.0f}.",
            employers=result.unidentified,
            estimate=result.if_identified,
        )
    if audited := result.audited:
        yield _("The audit corrects it to {estimate:,.0f} ({low:,.0f} to {high:,.0f}).", **vars(audited))
