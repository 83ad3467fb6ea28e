"""The release: a few pages on one quarter, for the public. The quality report has everything behind it."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from itertools import pairwise

from estimation import plots
from estimation.findings.headline import main_limit, rounded_from
from estimation.findings.result import Result
from estimation.quarters import parse_quarter
from estimation.series import BREAKS, series_break
from estimation.settings import UNKNOWN
from linkage.messages import MISSING, _, arranged, figure, joined, period_name, span
from linkage.text.places import PROVINCES
from linkage.translator import ENGLISH, POLISH, Translator
from wakat.estimating.record.quarter import Quarter, SeriesPoint
from wakat.estimating.selection import Selection
from wakat.reporting import breakdowns, headline_text
from wakat.reporting.disclosure import public_result
from wakat.reporting.documents import key_points, notes
from wakat.reporting.documents.document import CREDIT, Document, Headline, Paragraph, Part, Picture, worth_showing
from wakat.reporting.estimate_tables import ReportTable, without_empty_columns
from wakat.reporting.headline_text import INTERVAL, RANGE
from wakat.reporting.imprint import Imprint, in_language
from wakat.translation.labels import LABELS
from wakat.translation.language import translator

_DOMAINS = {"nace": _("Industries"), "province": _("Provinces")}


def releases(selection: Selection, imprint: Imprint) -> dict[str, Document]:
    """By language, of the latest quarter that has a figure."""
    quarters = selection.estimated()
    latest = headline_text.latest([quarter.result for quarter in quarters])
    quarter = next(quarter for quarter in quarters if quarter.result is latest)
    return {language: release(quarter, imprint, language) for language in (ENGLISH, POLISH)}


def release(quarter: Quarter, imprint: Imprint, language: str) -> Document:
    words = translator(language, LABELS | PROVINCES)
    result = public_result(quarter, [[name] for name in _DOMAINS]).withheld()
    points = [*key_points.key_points(quarter, result), in_language(language, imprint.commentary)]
    sections: dict[str, list[Part]] = {
        _("Key points"): list(map(Paragraph, filter(None, points))),
        _("The series"): _series(quarter, words),
    }
    for name, title in _DOMAINS.items():
        if any(row["domain"] == name and row["value"] != UNKNOWN for row in result.domains):
            sections[title] = [breakdowns.domain_grid([result], name, is_rounded=True, in_detail=False)]
    sections[_("Advertised vacancies")] = [key_points.advertised(quarter)]
    sections[_("Method and limits")] = list(map(Paragraph, _method(quarter, result)))
    details = {
        _("Publisher"): imprint.publisher,
        _("Contact"): imprint.contact,
        _("Next release"): imprint.next_release,
    }
    sections[_("About this release")] = [
        Paragraph(_as_day(text), heading)
        for heading, texts in details.items()
        if (text := in_language(language, texts))
    ]
    front = Headline(
        title=joined([_("Entities with a vacancy"), period_name(quarter.period)]),
        figure=headline_text.quoted(result, result.estimate.estimate),
        claim=partial(headline_text.claim, result),
        movement=headline_text.on_precision(result),
        uncertainties=[*headline_text.uncertainties(result), *headline_text.measured_changes(result)],
        caveats=result.headline_warnings,
        status=_status(quarter, language),
        mark="" if result.is_fit else headline_text.NOT_FIT,
        publisher=in_language(language, imprint.publisher),
        kind=_("Experimental statistics"),
    )
    return Document(
        front,
        {title: shown for title, parts in sections.items() if (shown := worth_showing(parts))},
        words,
        is_release=True,
    )


def _as_day(text: str) -> str:
    try:
        return arranged("{day:day}", day=date.fromisoformat(text))
    except ValueError:
        return text


def _status(quarter: Quarter, language: str) -> str:
    if not quarter.revisions:
        return _("Provisional: the quarter is not closed, and the figure may still change.")
    first, latest = quarter.revisions[0], quarter.revisions[-1]
    sentences: list[str] = [_("Final figure, published on {day:day}.", day=first.closed_at[:10])]
    if latest.number > 1:
        sentences += [
            _("Revised on {day:day} (revision {number}).", day=latest.closed_at[:10], number=latest.number),
            headline_text.revised(quarter.result),
        ]
        given = quarter.reasons.get(language) or quarter.reasons.get("", "")
        if reason := given.strip().rstrip(".") or joined(quarter.revision_causes, "; "):
            sentences.append(_("The reason: {reason}.", reason=reason))
    return joined(filter(None, [*sentences, notes.overruled(in_language(language, quarter.reasons_despite))]), " ")


def _series(quarter: Quarter, words: Translator) -> list[Part]:
    if len(points := [*quarter.series, *filter(None, [quarter.series_point])]) < 2:
        return []
    breaks = {b.period: series_break(a.period, a.method, b.period, b.method) for a, b in pairwise(points)}
    figures = {parse_quarter(point.period): _quoted(point, point.estimate) for point in points}
    bars = {point.period: (point.estimate, *(point.published_range or (point.low, point.high))) for point in points}
    rows: list[Sequence[object]] = []
    for point in points:
        number, mark = parse_quarter(point.period), "†" if breaks.get(point.period) else ""
        difference = figures[number] - figures[number - 1] if number - 1 in figures and not mark else None
        _size, low, high = bars[point.period]
        ends = span(_quoted(point, low), _quoted(point, high))
        rows.append(
            [
                period_name(point.period),
                figure(figures[number], mark=mark),
                *((ends, MISSING) if point.published_range else (MISSING, ends)),
                figure(difference, "+," if difference else "d"),
                _("final") if point.revision else _("provisional"),
            ]
        )
    remarks = [_("The figures are not seasonally adjusted.")]
    if not all(point.published_range for point in points):
        remarks.append(_("The interval allows for chance alone."))
    remarks += [
        _("† A break in the series: {cause}.", cause=BREAKS[code]) for code in dict.fromkeys(breaks.values()) if code
    ]
    header = [_("Period"), _("Entities"), RANGE, INTERVAL, _("Change on the quarter"), _("Status")]
    grid = ReportTable(_("Entities with a vacancy, by quarter"), header, rows, joined(remarks, " "), _("The series"))
    chart = partial(plots.series, bars, [period for period, code in breaks.items() if code], words)
    caption = _("Entities with a vacancy. The bars span the table's lower and upper limits.")
    return [Picture(chart, caption), without_empty_columns(grid, (RANGE, INTERVAL))]


def _quoted(point: SeriesPoint, value: float) -> int:
    return rounded_from(point.seen, value, point.se)


def _method(quarter: Quarter, result: Result) -> Iterator[str]:
    yield from notes.definitions(result, quarter)
    limit = _("What most limits trust: {cause}", cause=main_limit(result).cause)
    yield joined([limit, _("The quality report has the checks, the other estimates and the sources.")], " ")
    yield CREDIT
