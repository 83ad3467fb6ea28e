"""The first screen, in the terminal and in the report: the figure, its change, and how far to trust it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from estimation.findings.headline import QualityLimit, RoundedChange, change, main_limit, rounded
from estimation.findings.result import NO_ESTIMATE, Result
from estimation.model.results import AssumptionRange, Estimate, Interval
from estimation.model.sensitivity import RANGE_RATIOS, THREE_CLASSES
from estimation.quarters import is_quarter, parse_quarter, quarter_label
from estimation.series import BREAKS
from estimation.settings import LISTS, PAPER, SURVEY
from linkage.messages import MISSING, _, arranged, counted, either, figure, joined, ngettext, period_name, span
from wakat.reporting.estimate_tables import ReportTable

NOT_FIT = _("Not fit to publish.")
_RANGE_MEANINGS = {
    SURVEY: _("It is the figure if listed firms report a vacancy 15% less or more readily than the rest."),
    LISTS: _("It spans the models that fit the lists about as well."),
}


class Uncertainty(NamedTuple):
    name: str
    span: str
    meaning: str


def latest(results: list[Result]) -> Result:
    """A quarter that is still running, or has no interval, makes a poor headline while another has one."""
    return max(reversed(results), key=lambda each: (each.estimate.se is not None, each.has_ended))


def quoted(result: Result, value: float | None) -> int | None:
    return None if value is None or result.estimate.se is None else rounded(value, result.estimate.se)


def claim(result: Result) -> str:
    """What follows the figure."""
    if (count := quoted(result, result.estimate.estimate)) is None:
        return NO_ESTIMATE
    if result.estimate.period == "all":
        return ngettext("entity had a vacancy.", "entities had a vacancy.", count)
    return ngettext(
        "entity had a vacancy at the end of {period:quarter}.",
        "entities had a vacancy at the end of {period:quarter}.",
        count,
        period=result.estimate.period,
    )


def headline(result: Result) -> str:
    count = quoted(result, result.estimate.estimate)
    if count is None:
        return claim(result)
    sentence = _("About {count:,} {claim}", count=count, claim=claim(result))
    return sentence if result.is_fit else joined([NOT_FIT, sentence], " ")


def _change(result: Result, known: Sequence[Result]) -> RoundedChange | None:
    period, estimate = result.estimate.period, result.estimate
    if (quarterly := (result.change or {}).get("on_quarter")) and estimate.estimate and estimate.se:
        return RoundedChange(
            rounded(estimate.estimate, estimate.se) - rounded(quarterly["before"], quarterly["before_se"]),
            quarterly["exceeds_chance"],
            quarterly["series_break"],
        )
    before = quarter_label(parse_quarter(period) - 1) if is_quarter(period) else None
    return next((change(each, result) for each in known if each.estimate.period == before), None)


def movement(result: Result, known: Sequence[Result]) -> str:
    """The sentences that follow the figure."""
    return joined(filter(None, [changes_in_words(result, known), revised(result)]), " ")


def changes_in_words(result: Result, known: Sequence[Result]) -> str:
    sentences, changes = [], result.change or {}
    if (change := _change(result, known)) and change.series_break:
        cause = BREAKS[change.series_break]
        sentences.append(
            _("It cannot be compared with a quarter before. This is a break in the series: {cause}.", cause=cause)
        )
    elif change:
        verdict = _("Chance alone cannot explain it.") if change.exceeds_chance else _("Chance alone could explain it.")
        if quarterly := changes.get("on_quarter"):
            verdict = joined([_("The change is {percent}.", percent=_percent(quarterly)), verdict], " ")
        if not change.size:
            sentences.append(_("That is the same as a quarter before."))
        elif change.size > 0:
            sentences.append(
                _("That is {size:,} more than a quarter before. {verdict}", size=change.size, verdict=verdict)
            )
        else:
            sentences.append(
                _("That is {size:,} fewer than a quarter before. {verdict}", size=-change.size, verdict=verdict)
            )
    if (quarterly := changes.get("on_year")) and quarterly["series_break"]:
        cause = BREAKS[quarterly["series_break"]]
        sentences.append(
            _("It cannot be compared with a year before, across a break in the series: {cause}.", cause=cause)
        )
    elif quarterly:
        sentences.append(_("On a year before, the change is {percent}.", percent=_percent(quarterly)))
    return joined(sentences, " ")


def _percent(quarterly: Mapping[str, Any]) -> str:
    shares = {
        name: round(quarterly[f"percent{end}"]) / 100
        for name, end in (("change", ""), ("low", "_low"), ("high", "_high"))
    }
    if shares["low"] and shares["high"]:
        return _("{change:+.0%} (95% interval {low:+.0%} to {high:+.0%})", **shares)
    # An end that was rounded to zero would not show on which side of zero it lies.
    shares |= {"low": quarterly["percent_low"] / 100, "high": quarterly["percent_high"] / 100}
    return _("{change:+.0%} (95% interval {low:+.1%} to {high:+.1%})", **shares)


def revised(result: Result) -> str:
    if (before := quoted(result, result.revised_from)) is None:
        return ""
    if before != quoted(result, result.estimate.estimate):
        return _("It is revised from {before:,}.", before=before)
    if round(result.revised_from or 0) == round(result.estimate.estimate or 0):
        return _("The figure itself is unchanged.")
    return _(
        "It is revised from {before:,.0f} to {after:,.0f}, which round alike.",
        before=result.revised_from,
        after=result.estimate.estimate,
    )


def figures(results: list[Result], earlier: Sequence[Result]) -> ReportTable:
    rows: list[Sequence[object]] = []
    for result in results:
        estimate, moved = result.estimate, _change(result, [*earlier, *results])
        spans = (span(*_ends(result, own)) for own in (estimate, result.assumption_range))
        verdict: list[str] = [MISSING, MISSING]
        if moved and moved.series_break:
            verdict[1] = _("break")
        elif moved:
            verdict = [figure(moved.size, "+," if moved.size else "d"), _("yes") if moved.exceeds_chance else _("no")]
        size = figure(quoted(result, estimate.estimate), mark="" if result.is_fit else "*")
        rows.append([period_name(estimate.period), size, *spans, *verdict])
    notes = [_("The interval allows for chance alone. The range shows how far other assumptions move the figure.")]
    if any(result.estimate.is_publishable and not result.is_fit for result in results):
        notes.append(arranged("* {words}", words=NOT_FIT))
    return ReportTable(
        _("The figures"),
        [_("Period"), _("Entities"), _("95% interval"), _("Assumption range"), _("Change"), _("Beyond chance")],
        rows,
        joined(notes, " "),
    )


def _ends(result: Result, interval: Estimate | AssumptionRange | None) -> tuple[int | None, int | None]:
    return (quoted(result, interval.low), quoted(result, interval.high)) if interval else (None, None)


def context(result: Result, known: Sequence[Result]) -> str:
    """What follows the figure: its change, and what the other estimators say."""
    others = {title: quoted(result, own["estimate"]) or own["estimate"] for title, own in result.other_figures.items()}
    sentences = [
        arranged("{title}: {value:,.0f}.", title=title, value=value) for title, value in others.items() if value
    ]
    return joined(filter(None, [movement(result, known), *sentences]), " ")


def limits(results: list[Result]) -> Iterator[tuple[str, str]]:
    """Sentences on each limit, and any command for the last quarter that it concerns."""
    periods: dict[QualityLimit, list[str]] = defaultdict(list)
    for result in results:
        periods[main_limit(result)].append(result.estimate.period)
    for limit, limited_periods in periods.items():
        cause = (
            _("What most limits trust: {cause}", cause=limit.cause)
            if len(periods) == 1
            else _(
                "What most limits trust in {periods:quarter}: {cause}",
                cause=limit.cause,
                periods=", ".join(limited_periods),
            )
        )
        yield joined(filter(None, [cause, limit.remedy]), " "), limit.command.format(quarter=limited_periods[-1])


def uncertainties(result: Result) -> Iterator[Uncertainty]:
    def between(interval: Estimate | AssumptionRange) -> str:
        low, high = _ends(result, interval)
        return _("{low:,.0f} to {high:,.0f}", low=low, high=high)

    if result.estimate.low is None:
        return
    meaning = _("It allows for chance alone, and holds only if the model's assumptions do.")
    yield Uncertainty(_("95% confidence interval"), between(result.estimate), meaning)
    if (assumed := result.assumption_range) and result.estimator != PAPER:
        meaning = joined([_("This is not a confidence interval."), _RANGE_MEANINGS[result.estimator]], " ")
        yield Uncertainty(_("Range of assumptions"), between(assumed), meaning)
    elif assumed:
        sentences = [_("This is not a confidence interval.")]
        given = {
            variant.label: figure(quoted(result, variant.estimate)) for variant in assumed.variants if variant.estimate
        }
        if rates := [label for label in RANGE_RATIOS if label in given]:
            sentences.append(
                _(
                    "If CBOP reaches {stratum:label} {ratios} times as often as the rest, the figure is {figures}.",
                    stratum=assumed.stratum,
                    ratios=either(figure(RANGE_RATIOS[label], "g") for label in rates),
                    figures=either(given.pop(label) for label in rates),
                )
            )
        sentences += [
            _("Three size classes give {figure}.", figure=value)
            if label == THREE_CLASSES
            else _("Two size classes give {figure}.", figure=value)
            for label, value in given.items()
        ]
        yield Uncertainty(_("Range of assumptions"), between(assumed), joined(sentences, " "))


class Remarks(NamedTuple):
    coverage: str
    review: str = ""
    unidentified: str = ""
    audit: str = ""


def remarks(result: Result) -> Remarks:
    def ends(interval: Interval) -> dict[str, float]:
        return {name: quoted(result, value) or value for name, value in vars(interval).items()}

    seen = counted(result.estimate.seen, "entity", "entities")
    said = Remarks(_("The two lists show {entities}; the rest is inferred from their overlap.", entities=seen))
    if result.estimator != PAPER:
        said = Remarks(_("The lists show {entities}; the rest is estimated.", entities=seen))
    if result.awaiting_review and (both := result.paper.with_undecided):
        review = _(
            "Links still in review: {links:,}. Deciding them is expected to give {estimate:,.0f} "
            "({low:,.0f} to {high:,.0f}).",
            links=result.awaiting_review,
            **ends(both),
        )
        said = said._replace(review=review)
    if result.unidentified and result.paper.if_identified:
        unidentified = _(
            "Employers not identified: {employers:,}. If all were in the frame, the estimate would be {estimate:,.0f}.",
            employers=result.unidentified,
            estimate=quoted(result, result.paper.if_identified),
        )
        said = said._replace(unidentified=unidentified)
    if audited := result.paper.audited:
        said = said._replace(
            audit=_("The audit corrects it to {estimate:,.0f} ({low:,.0f} to {high:,.0f}).", **ends(audited))
        )
    return said
