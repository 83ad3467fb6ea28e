"""The release: two or three pages on one quarter, for the public. The quality report has everything behind it."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from estimation import plots
from estimation.findings.headline import main_limit, rounded
from estimation.findings.result import Result
from estimation.quarters import parse_quarter
from estimation.series import BREAKS, series_break
from estimation.settings import UNKNOWN
from linkage.messages import _, figure, joined, period_name, span
from linkage.text.places import PROVINCES
from linkage.translator import ENGLISH, POLISH, Translator
from wakat.estimating.record.quarter import Quarter
from wakat.estimating.selection import Selection
from wakat.reporting import breakdowns, headline_text
from wakat.reporting.disclosure import public_result
from wakat.reporting.documents import notes
from wakat.reporting.documents.document import CREDIT, Document, Headline, Paragraph, Part, Picture, worth_showing
from wakat.reporting.estimate_tables import ReportTable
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
    words, result = (
        translator(language, LABELS | PROVINCES),
        public_result(quarter, [[name] for name in _DOMAINS]).withheld(),
    )
    sections: dict[str, list[Part]] = {_("The series"): _series(quarter, words)}
    for name, title in _DOMAINS.items():
        if any(row["domain"] == name and row["value"] != UNKNOWN for row in result.domains):
            sections[title] = [breakdowns.domain_grid([result], name, is_rounded=True, in_detail=False)]
    sections[_("Method and limits")] = list(map(Paragraph, _method(quarter, result)))
    details = {
        _("Publisher"): imprint.publisher,
        _("Contact"): imprint.contact,
        _("Next release"): imprint.next_release,
    }
    sections[_("About this release")] = [
        Paragraph(text, heading) for heading, texts in details.items() if (text := in_language(language, texts))
    ]
    front = Headline(
        title=joined([_("Entities with a vacancy"), period_name(quarter.period)]),
        figure=headline_text.quoted(result, result.estimate.estimate),
        claim=headline_text.claim(result),
        movement=headline_text.changes_in_words(result, []),
        uncertainties=list(headline_text.uncertainties(result)),
        caveats=result.headline_warnings,
        status=_status(quarter),
        mark="" if result.is_fit else headline_text.NOT_FIT,
        publisher=in_language(language, imprint.publisher),
    )
    return Document(
        front,
        {title: shown for title, parts in sections.items() if (shown := worth_showing(parts))},
        words,
        is_release=True,
    )


def _status(quarter: Quarter) -> str:
    if not quarter.revisions:
        return _("Provisional: the quarter is not closed, and the figure may still change.")
    latest = quarter.revisions[-1]
    sentences: list[str] = [_("Final figure, closed on {day}.", day=latest.closed_at[:10])]
    if latest.number > 1:
        sentences += [_("This is revision {number}.", number=latest.number), headline_text.revised(quarter.result)]
        if reason := latest.note.strip().rstrip(".") or joined(quarter.revision_causes, "; "):
            sentences.append(_("The reason: {reason}.", reason=reason))
    return joined(filter(None, [*sentences, notes.overruled(quarter.result)]), " ")


def _series(quarter: Quarter, words: Translator) -> list[Part]:
    if not (points := [*quarter.series, *filter(None, [quarter.series_point])]):
        return []
    breaks = {b.period: series_break(a.period, a.method, b.period, b.method) for a, b in pairwise(points)}
    figures = {parse_quarter(point.period): rounded(point.estimate, point.se) for point in points}
    rows: list[Sequence[object]] = []
    for point in points:
        number, mark = parse_quarter(point.period), "†" if breaks.get(point.period) else ""
        difference = figures[number] - figures[number - 1] if number - 1 in figures and not mark else None
        rows.append(
            [
                period_name(point.period),
                figure(figures[number], mark=mark),
                span(rounded(point.low, point.se), rounded(point.high, point.se)),
                figure(difference, "+," if difference else "d"),
                _("final") if point.revision else _("provisional"),
            ]
        )
    remarks = [_("The figures are not seasonally adjusted.")]
    remarks += [
        _("† A break in the series: {cause}.", cause=BREAKS[code]) for code in dict.fromkeys(breaks.values()) if code
    ]
    header = [_("Period"), _("Entities"), _("95% interval"), _("Change on the quarter"), _("Status")]
    grid = ReportTable(_("Entities with a vacancy, by quarter"), header, rows, joined(remarks, " "), _("The series"))
    if len(points) == 1:
        return [grid]
    bars = {point.period: (point.estimate, point.low, point.high) for point in points}
    chart = partial(plots.series, bars, [period for period, code in breaks.items() if code], words)
    return [Picture(chart, _("Entities with a vacancy, with 95% intervals. Not seasonally adjusted.")), grid]


def _method(quarter: Quarter, result: Result) -> Iterator[str]:
    yield from notes.definitions(result, quarter.settings.max_age)
    limit = _("What most limits trust: {cause}", cause=main_limit(result).cause)
    yield joined([limit, _("The quality report has the checks, the other estimates and the sources.")], " ")
    yield CREDIT
