"""Gathering what the quality report shows, from quarters' records or from files of figures."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from estimation import plots
from estimation.findings.analysis import from_counts, quarter_before
from estimation.findings.beside_survey import PublishedFigure, far_from_survey
from estimation.findings.result import Result
from estimation.lists import title_of
from estimation.model.cautions import DEPENDENCE_NAMES
from estimation.settings import STUDY_SPLIT, Settings
from linkage.evidence.kinds import KINDS
from linkage.messages import MISSING, _, figure, joined, labelled, period_name
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from wakat.estimating.record.provenance import Provenance, versions
from wakat.estimating.record.quarter import Quarter
from wakat.estimating.selection import Selection, with_changes_between
from wakat.files.formats.unpacking import digest
from wakat.files.options import ReadOptions
from wakat.importing.figures import read_counts
from wakat.importing.survey import read_survey
from wakat.reporting import headline_text
from wakat.reporting.disclosure import public_result
from wakat.reporting.documents import descriptive, notes
from wakat.reporting.documents.document import Document, Paragraph, Part, Picture
from wakat.reporting.documents.sections import Survey, compose
from wakat.reporting.estimate_tables import ReportTable
from wakat.reporting.exports import entities_of
from wakat.terminal import warn
from wakat.translation.labels import LABELS
from wakat.translation.language import translator
from wakat.workspace.survey import SurveyFigure

_INPUTS = [_("Kind"), _("File"), "SHA-256"]


def _in_full(settings: Settings) -> Settings:
    return replace(settings, by=settings.strata, splits=True, sensitivity=True)


def by_period(figures: Iterable[SurveyFigure]) -> Survey:
    survey: Survey = defaultdict(dict)
    for row in figures:
        survey[row.period][row.stratum] = PublishedFigure(row.estimate, row.se)
    return survey


def survey_in(path: Path | None, options: ReadOptions) -> Survey:
    if path is None:
        return {}
    published = read_survey(path, replace(options, columns=(), column_flag=""))
    warn(*published.read_report.warnings())
    return by_period(published.figures)


def beside(results: list[Result], survey: Survey) -> list[Result]:
    """With a warning wherever this survey's figure is far from ours."""
    warnings = [far_from_survey(result.estimate, survey.get(result.estimate.period, {})) for result in results]
    return [
        result.warned(*(warning for warning in new if warning not in result.warnings))
        for result, new in zip(results, warnings, strict=True)
    ]


def _files(**paths: Path | None) -> list[Sequence[object]]:
    return [[labelled(kind), path.name, digest(path)] for kind, path in paths.items() if path]


def _made_with(by_period: dict[str, str]) -> ReportTable:
    rows: list[Sequence[object]] = [[period_name(period), text] for period, text in by_period.items()]
    return ReportTable(_("Computed with"), [_("Period"), _("Versions")], rows)


def _settings(by_period: dict[str, Settings]) -> ReportTable:
    rows: list[Sequence[object]] = [
        [period_name(period), DEPENDENCE_NAMES[settings.dependence],
         labelled(settings.by) if settings.by and settings.by != STUDY_SPLIT else _("large entities and the rest"),
         settings.max_age, settings.draws, str(settings.seed)]
        for period, settings in by_period.items()
    ]  # fmt: skip
    return ReportTable(
        _("Settings"),
        [
            _("Period"),
            _("Dependence"),
            _("Strata"),
            _("Oldest ad, in days"),
            _("Bootstrap draws"),
            _("Seed"),
        ],
        rows,
    )


def _notes(results: list[Result], latest: Quarter | None) -> dict[str, list[Part]]:
    quality = notes.quality(headline_text.latest(results), latest)
    return {
        "method": list(map(Paragraph, notes.definitions(headline_text.latest(results), latest))),
        "quality": [Paragraph(text, name) for name, text in quality],
    }


def counts_report(
    counts: Path, survey: Path | None, quarter: int | None, settings: Settings, options: ReadOptions, language: str
) -> tuple[Document, list[str]]:
    rows, read_report = read_counts(counts, options)
    published = survey_in(survey, options)
    results = beside([result.withheld() for result in from_counts(rows, quarter, _in_full(settings))], published)
    notes = _notes(results, None)
    notes["quality"].append(
        Paragraph(_("Counts alone say nothing of the ads or the links, so the tables on those are left out."))
    )
    notes["origin"] = [
        ReportTable(_("Inputs"), _INPUTS, _files(counts=counts, survey=survey)),
        _settings({"all": settings}),
        _made_with({"all": versions()}),
    ]
    earlier, words = quarter_before(rows, quarter, settings), translator(language, LABELS)
    return compose(results, earlier, published, notes, words), read_report.warnings()


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def quarters_report(
    selection: Selection, domains: Sequence[Sequence[str]], survey: Path | None, options: ReadOptions, language: str
) -> Document:
    """It comes from the records alone, and from a `survey` that is named beside them."""
    evidence = {kind.name: _capitalised(translator(language)(kind.label)) for kind in KINDS}
    words, quarters = translator(language, LABELS | PROVINCES | evidence), with_changes_between(selection.estimated())
    results = [quarter.result.withheld() for quarter in quarters]
    at = results.index(headline_text.latest(results))
    latest, domains = quarters[at], list(dict.fromkeys([("province",), ("nace",), *map(tuple, domains)]))
    results[at] = public_result(latest, domains, with_variants=True).withheld()
    described = {quarter.number: quarter.description for quarter in selection.quarters if quarter.description}
    entities = entities_of(selection.quarters)
    parts = _notes(results, latest)
    parts |= {
        "funnel": [
            descriptive.funnel(described, len(described) == 1),
            descriptive.ages(described),
            *_checks(quarters, words),
        ],
        "linkage": [descriptive.link_quality(described), descriptive.audit_rates(described)],
        "lists": [
            descriptive.entities_and_vacancies(described, entities),
            *descriptive.shares(described, entities),
            descriptive.titles(described),
        ],
        "origin": _origin(quarters, survey),
    }
    given, stored = survey_in(survey, options), by_period(row for quarter in quarters for row in quarter.survey)
    return compose(beside(results, given), [], given or stored, parts, words, notes.state_of(latest.result))


def _checks(quarters: list[Quarter], words: Translator) -> list[Part]:
    """The latest quarter's ads by day, and those of any whose days failed a check."""
    parts = list[Part]()
    for quarter in quarters:
        missing = sorted({day for check in quarter.result.failed_checks for day in check.days})
        days = quarter.description.ads_by_day if quarter.description else {}
        if days and (missing or quarter is quarters[-1]):
            caption = [
                _("Ads by day of publication, in the days that count for {period:quarter}.", period=quarter.period)
            ]
            if missing:
                caption.append(_("The shaded days failed a check."))
            by_list = {title_of(source): counts for source, counts in days.items()}
            parts.append(Picture(partial(plots.by_day, by_list, missing, words), joined(caption, " ")))
    return parts


def _register_files(provenance: Provenance) -> str:
    if provenance.is_gathered:
        return _("gathered from the identified employers")
    return ", ".join(provenance.files(provenance.edition_imports))


def _origin(quarters: list[Quarter], survey: Path | None) -> list[Part]:
    behind: list[Sequence[object]] = [
        [
            period_name(quarter.period),
            str(quarter.result.revision) if quarter.result.revision else _("not closed"),
            f"{_register_files(provenance)} ({provenance.edition.rpartition('-')[2]})",
            ", ".join(provenance.files([provenance.frame_import or 0])) or MISSING,
            provenance.model,
            figure(provenance.links_from, ".3f"),
            provenance.decisions,
            f"{provenance.audit.drawn_on} ({provenance.audit.checked})" if provenance.audit else _("no audit"),
        ]
        for quarter, provenance in ((quarter, quarter.provenance) for quarter in quarters)
    ]
    header = [
        _("Period"),
        _("Revision"),
        _("Register edition"),
        _("Frame"),
        _("Model"),
        _("Links from"),
        _("Decisions"),
        _("Last audit (checked)"),
    ]
    revisions: list[Sequence[object]] = [
        [period_name(quarter.period), str(entry.number), entry.closed_at[:10], figure(entry.estimate), figure(entry.se),
         entry.version, entry.note]
        for quarter in quarters
        for entry in quarter.revisions
    ]  # fmt: skip
    imports = sorted({file for quarter in quarters for file in quarter.provenance.imports})
    files = dict.fromkeys((labelled(file.kind), file.name, file.sha256) for file in imports if file.sha256)
    pages: list[Sequence[object]] = [[labelled(kind), *rest] for kind, *rest in quarters[-1].provenance.pages]
    return [
        ReportTable(_("Behind each quarter"), header, behind, short_title=_("Sources")),
        ReportTable(
            _("Revisions of closed quarters"),
            [_("Period"), _("Revision"), _("Closed on"), _("Estimate"), _("SE"), _("Version"), _("Note")],
            revisions,
            short_title=_("Revisions"),
        ),
        _settings({quarter.period: quarter.settings for quarter in quarters}),
        ReportTable(_("Inputs"), _INPUTS, [*files, *_files(survey=survey)]),
        ReportTable(_("Pages fetched"), [_("Kind"), _("Pages"), _("First"), _("Last")], pages),
        _made_with({quarter.period: quarter.provenance.versions for quarter in quarters}),
    ]
