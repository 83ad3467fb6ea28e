"""The first screen, in the terminal and in the report: the figure, its change, and how far to trust it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from estimation.findings.headline import QualityLimit, RoundedChange, change, main_limit, rounded, rounded_from
from estimation.findings.result import NO_ESTIMATE, Result
from estimation.model.results import AssumptionRange, Estimate, Interval
from estimation.quarters import is_quarter, parse_quarter, quarter_label
from estimation.series import BREAKS
from estimation.settings import BENCHMARKED, LISTS, PAPER, SURVEY
from linkage.messages import MISSING, _, arranged, counted, figure, joined, period_name, span
from wakat.reporting.estimate_tables import ReportTable, without_empty_columns

NOT_FIT = _("Not fit to publish.")
NO_FRAME = _("There is no frame, so every entity of the register is counted, whether or not the survey covers it.")
RANGE, INTERVAL = _("Range"), _("95% interval")
_ALLOWANCES = {
    PAPER: _(
        "The range allows for chance, for stale ads, and for CBOP reaching large employers up to a fifth less or two "
        "fifths more often than the rest."
    ),
    BENCHMARKED: _(
        "The range allows for chance, for stale ads, and for advertisers reporting a vacancy to the survey somewhat "
        "more or less readily than other employers."
    ),
}
# Of the ranges that leave chance out.
_RANGE_MEANINGS = {
    PAPER: _("It spans the figures that other CBOP rates and other strata give."),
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
    se = result.estimate.se
    return None if value is None or se is None else rounded_from(min(result.estimate.seen, int(value)), value, se)


def claim(result: Result, count: str) -> str:
    """The sentence that has the figure, which is given as text."""
    if result.estimate.period == "all":
        return _("About {count} entities had a vacancy.", count=count)
    return _(
        "About {count} entities had a vacancy at the end of {period:quarter}.",
        count=count,
        period=result.estimate.period,
    )


def headline(result: Result) -> str:
    if (count := quoted(result, result.estimate.estimate)) is None:
        return NO_ESTIMATE
    sentence = claim(result, figure(count))
    return sentence if result.is_fit else joined([NOT_FIT, sentence], " ")


def _change(result: Result, known: Sequence[Result]) -> RoundedChange | None:
    period, estimate = result.estimate.period, result.estimate
    if (quarterly := (result.change or {}).get("on_quarter")) and estimate.estimate and estimate.se:
        return RoundedChange(
            (quoted(result, estimate.estimate) or 0) - rounded(quarterly["before"], quarterly["before_se"]),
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
    percent, ends = _percent_and_ends(quarterly)
    return _("{change} (95% interval {ends})", change=percent, ends=ends)


def _percent_and_ends(quarterly: Mapping[str, Any]) -> tuple[str, str]:
    low, high = quarterly["percent_low"], quarterly["percent_high"]
    # An end that was rounded to zero would not show on which side of zero it lies.
    spec = "+.0%" if round(low) and round(high) else "+.1%"
    ends = _("{low} to {high}", low=figure(low / 100, spec), high=figure(high / 100, spec))
    return figure(round(quarterly["percent"]) / 100, "+.0%" if round(quarterly["percent"]) else ".0%"), ends


def measured_changes(result: Result) -> Iterator[Uncertainty]:
    """To stand beside the range, as large as it."""
    names = {"on_quarter": _("Change on the quarter"), "on_year": _("Change on the year")}
    for lag, quarterly in (result.change or {}).items():
        if quarterly and not quarterly["series_break"]:
            percent, ends = _percent_and_ends(quarterly)
            verdict = (
                _("Chance alone cannot explain it.")
                if quarterly["exceeds_chance"]
                else _("Chance alone could explain it.")
            )
            yield Uncertainty(names[lag], percent, _("95% interval: {ends}. {verdict}", ends=ends, verdict=verdict))


def on_precision(result: Result) -> str:
    if not (result.published_range and any(measured_changes(result))):
        return ""
    return _("The level is uncertain. The change is measured far better, since most errors move every quarter alike.")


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
    """A quarter with no published range has its confidence interval, and any range of assumptions."""
    rows: list[Sequence[object]] = []
    for result in results:
        estimate, moved = result.estimate, _change(result, [*earlier, *results])
        others = (None, None) if result.published_range else (estimate, result.assumption_range)
        spans = (span(*_ends(result, own)) for own in (result.published_range, *others))
        verdict: list[str] = [MISSING, MISSING]
        if moved and moved.series_break:
            verdict[1] = _("break")
        elif moved:
            verdict = [figure(moved.size, "+," if moved.size else "d"), _("yes") if moved.exceeds_chance else _("no")]
        size = figure(quoted(result, estimate.estimate), mark="" if result.is_fit else "*")
        rows.append([period_name(estimate.period), size, *spans, *verdict])
    notes = list[str](dict.fromkeys(_ALLOWANCES[result.estimator] for result in results if result.published_range))
    if any(result.estimate.is_publishable and not result.published_range for result in results):
        notes.append(_("The interval allows for chance alone."))
    if any(result.assumption_range and not result.published_range for result in results):
        notes.append(_("The assumption range shows how far other assumptions move the figure."))
    if any(result.estimate.is_publishable and not result.is_fit for result in results):
        notes.append(arranged("* {words}", words=NOT_FIT))
    header = [_("Period"), _("Entities"), RANGE, INTERVAL, _("Assumption range"), _("Change"), _("Beyond chance")]
    return without_empty_columns(ReportTable(_("The figures"), header, rows, joined(notes, " ")), header[2:5])


def _ends(result: Result, interval: Estimate | AssumptionRange | None) -> tuple[int | None, int | None]:
    return (quoted(result, interval.low), quoted(result, interval.high)) if interval else (None, None)


def context(result: Result, known: Sequence[Result]) -> str:
    """What follows the figure: its change, and what the other estimators say."""
    others = {title: quoted(result, own["estimate"]) or own["estimate"] for title, own in result.other_figures.items()}
    sentences = [
        arranged("{title}: {value:,.0f}.", title=title, value=value) for title, value in others.items() if value
    ]
    scope = NO_FRAME if result.has_frame is False else ""
    return joined(filter(None, [movement(result, known), on_precision(result), scope, *sentences]), " ")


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


def uncertainties(result: Result, with_interval: bool = False) -> Iterator[Uncertainty]:
    """The one published range. Where there is none, the confidence interval takes its place."""

    def between(interval: Estimate | AssumptionRange) -> str:
        low, high = _ends(result, interval)
        return _("{low} to {high}", low=figure(low), high=figure(high))

    if result.estimate.low is None:
        return
    if published := result.published_range:
        yield Uncertainty(RANGE, between(published), _ALLOWANCES[result.estimator])
    if with_interval or not published:
        meaning = _("It allows for chance alone, and holds only if the model's assumptions do.")
        yield Uncertainty(_("95% confidence interval"), between(result.estimate), meaning)
    if (assumed := result.assumption_range) and not published:
        meaning = joined([_("This is not a confidence interval."), _RANGE_MEANINGS[result.estimator]], " ")
        yield Uncertainty(_("Range of assumptions"), between(assumed), meaning)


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
    if result.estimator == PAPER:
        return said
    of_paper = _("That is the paper's estimate, not the headline.")
    return Remarks(said.coverage, *(text and joined([text, of_paper], " ") for text in said[1:]))
