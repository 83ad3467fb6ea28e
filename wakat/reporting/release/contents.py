"""Gathering what the report shows, from a workspace or from files of figures."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from estimation import plots
from estimation.findings.analysis import from_counts, quarter_before
from estimation.findings.result import Result
from estimation.lists import title_of
from estimation.model.cautions import DEPENDENCE_NAMES
from estimation.quarters import parse_quarter, quarter_label
from estimation.settings import STUDY_SPLIT, Settings
from linkage.messages import _, figure, joined, labelled, period_name
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from wakat.estimating.checking import Checker
from wakat.estimating.description import MORE_COLUMNS, Describer, Description, versions
from wakat.estimating.published import Asked, Published
from wakat.files.formats.unpacking import digest
from wakat.files.options import ReadOptions
from wakat.files.writer import replacing
from wakat.importing.figures import read_counts, read_survey
from wakat.reporting import opening
from wakat.reporting.grids import Grid
from wakat.reporting.release import descriptive, notes
from wakat.reporting.release.page import render
from wakat.reporting.release.sections import Paragraph, Part, Picture, Report, Survey, compose
from wakat.reporting.release.workbook import write_workbook
from wakat.terminal import warn
from wakat.translation.labels import LABELS
from wakat.translation.language import translator
from wakat.workspace.ads import Scope
from wakat.workspace.database import Connection, transaction
from wakat.workspace.pages import page_totals
from wakat.workspace.revisions import all_revisions
from wakat.workspace.survey import stored_survey

_INPUTS = [_("Kind"), _("File"), "SHA-256"]


def _in_full(settings: Settings) -> Settings:
    return replace(settings, by=settings.by or STUDY_SPLIT, splits=True, sensitivity=True)


def _survey_in(path: Path | None, options: ReadOptions) -> Survey:
    if path is None:
        return {}
    rows, account = read_survey(path, replace(options, columns=(), column_flag=""))
    warn(*account.warnings())
    return {(period, stratum): (value, se) for period, stratum, value, se in rows.itertuples(index=False)}


def _files(**paths: Path | None) -> list[Sequence[object]]:
    return [[labelled(kind), path.name, digest(path)] for kind, path in paths.items() if path]


def _made_with() -> Grid:
    return Grid(
        _("This page"), [_("Setting"), _("Value")], [[_("Versions"), versions()], [_("Made on"), str(date.today())]]
    )


def _settings(by_period: dict[str, Settings]) -> Grid:
    rows: list[Sequence[object]] = [
        [period_name(period), DEPENDENCE_NAMES[each.dependence],
         labelled(each.by) if each.by and each.by != STUDY_SPLIT else _("large entities and the rest"),
         each.max_age, each.draws, str(each.seed)]
        for period, each in by_period.items()
    ]  # fmt: skip
    return Grid(
        _("Settings"),
        [_("Period"), _("Dependence"), _("Strata"), _("Oldest ad, in days"), _("Bootstrap draws"), _("Seed")],
        rows,
    )


def _notes(
    results: list[Result], max_age: int | None, origin: dict[str, Any] | None, were_checked: bool
) -> dict[str, list[Part]]:
    quality = notes.quality(opening.latest(results), origin, were_checked)
    return {
        "method": list(map(Paragraph, notes.definitions(max_age))),
        "quality": [Paragraph(text, name) for name, text in quality],
    }


def counts_report(
    counts: Path, survey: Path | None, quarter: int | None, settings: Settings, options: ReadOptions, language: str
) -> tuple[Report, list[str]]:
    rows, account = read_counts(counts, options)
    results = [each.withheld() for each in from_counts(rows, quarter, _in_full(settings))]
    own = _notes(results, None, None, False)
    own["quality"].append(
        Paragraph(_("Counts alone say nothing of the ads or the links, so the tables on those are left out."))
    )
    own["origin"] = [
        Grid(_("Inputs"), _INPUTS, _files(counts=counts, survey=survey)),
        _settings({"all": settings}),
        _made_with(),
    ]
    earlier, words = quarter_before(rows, quarter, settings), translator(language, LABELS)
    return compose(results, earlier, _survey_in(survey, options), own, words), account.warnings()


def workspace_report(
    db: Connection, survey: Path | None, asked: Asked, settings: Settings, options: ReadOptions, language: str
) -> tuple[Report, list[str]]:
    """Also return the notices for whoever runs it."""
    words = translator(language, LABELS | PROVINCES)
    asked = replace(asked, domains=list(dict.fromkeys([("province",), ("nace",), *map(tuple, asked.domains)])))
    with transaction(db, "DEFERRED"):
        published = Published(db, asked, _in_full(settings), Scope.OPEN, MORE_COLUMNS)
        results, entities, described = published.for_publication(), published.entities(), _described(published)
        stored: Survey = {(p, s): (value, se) for p, s, value, se in stored_survey(db)}
        origins = {each: published.origin(each) for each in (parse_quarter(each.estimate.period) for each in results)}
        latest = parse_quarter(opening.latest(results).estimate.period)
        max_age = (published.settings_of(published.closed[latest]) if latest in published.closed else settings).max_age
        own = _notes(results, max_age, origins[latest], "days" in described[latest])
        own |= {
            "funnel": [
                descriptive.funnel(described, len(described) == 1),
                descriptive.ages(described),
                *_checks(results, described, words),
            ],
            "linkage": [descriptive.link_quality(described), descriptive.audit_rates(described)],
            "lists": [
                descriptive.entities_and_vacancies(entities),
                *descriptive.shares(described, entities),
                descriptive.titles(described),
            ],
            "origin": _origin(published, origins, survey),
        }
        own["quality"] += map(Paragraph, published.notices)
        basis = _basis(published, latest, origins[latest])
    return compose(results, [], _survey_in(survey, options) or stored, own, words, basis), published.notices


def write_report(report: Report, path: Path) -> None:
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            write_workbook(report, draft)
        else:
            draft.write_text(render(report), encoding="utf-8", errors="replace")


def _checks(results: list[Result], described: dict[int, Description], words: Translator) -> list[Part]:
    """The latest quarter's ads by day, and those of any whose days failed a check."""
    parts = list[Part]()
    for result in results:
        period, failed = result.estimate.period, result.failed_checks
        missing = sorted({day for each in failed for day in each.days})
        if (days := described.get(parse_quarter(period), {}).get("days")) and (missing or result is results[-1]):
            caption = [_("Ads by day of publication, in the days that count for {period:quarter}.", period=period)]
            caption += [_("The shaded days failed a check.")] * bool(missing)
            by_list = {title_of(name): own for name, own in days.items()}
            parts.append(Picture(partial(plots.by_day, by_list, missing, words), joined(caption, " ")))
    return parts


def _described(published: Published) -> dict[int, Description]:
    described = {quarter: each.figures["description"] for quarter, each in published.closed.items()}
    for quarter, own in described.items():
        if "wordings" not in own and published.today:  # Earlier releases stored the titles' lemmas alone.
            today = Describer(published.today, Checker(published.db, 0, [])).describe(quarter)
            described[quarter] = own | {"wordings": today["wordings"]}
    if published.open:
        describer = Describer(published.open, published.checker)
        for quarter in describer.quarters:
            if quarter not in described and published.asked.quarter in (None, quarter):
                described[quarter] = describer.describe(quarter)
    return described


def _edition(origin: dict[str, Any]) -> str:
    return f"{origin['edition_file']} ({origin['edition'].rpartition('-')[2]})"


def _basis(published: Published, quarter: int, origin: dict[str, Any]) -> str:
    closed = published.closed.get(quarter)
    sentences = [
        _("Revision {number}, closed on {day}.", number=closed.number, day=closed.closed_at[:10])
        if closed
        else _("Not a closed revision: the figure may still change."),
        _("Register: {file}.", file=origin["edition_file"]),
        _("Frame: {file}.", file=origin["frame"][1]) if origin.get("frame") else _("The register is the frame."),
    ]
    return joined(sentences, " ")


def _origin(published: Published, origins: dict[int, dict[str, Any]], survey: Path | None) -> list[Part]:
    db, closed, quarters = published.db, published.closed, list(origins)
    behind: list[Sequence[object]] = [
        [
            period_name(quarter_label(quarter)),
            str(closed[quarter].number) if quarter in closed else _("not closed"),
            _edition(origin),
            origin["model"],
            figure(origin["links_from"], ".3f"),
            origin["decisions"],
            f"{audit['drawn_on']} ({audit['checked']})" if (audit := origin["audit"]) else _("no audit"),
        ]
        for quarter, origin in origins.items()
    ]
    header = [
        _("Period"),
        _("Revision"),
        _("Register edition"),
        _("Model"),
        _("Links from"),
        _("Decisions"),
        _("Last audit (checked)"),
    ]
    revisions: list[Sequence[object]] = [
        [period_name(quarter_label(each.quarter)), str(each.number), each.closed_at[:10],
         figure(found.estimate), figure(found.se),
         each.figures["origin"]["versions"].partition(",")[0], each.note]
        for each in all_revisions(db, published.asked.quarter)
        if each.quarter in quarters and (found := Result.from_stored(each.figures["plain"]).withheld().estimate)
    ]  # fmt: skip
    imports = sorted({tuple(each) for origin in origins.values() for each in origin["imports"]})
    files = dict.fromkeys((labelled(kind), file, sha256) for _number, kind, file, sha256 in imports if sha256)
    pages: list[Sequence[object]] = [[labelled(kind), *rest] for kind, *rest in page_totals(db) if published.open]
    settings = {
        each: published.settings_of(closed[each]) if each in closed else published.settings for each in quarters
    }
    return [
        Grid(_("Behind each quarter"), header, behind),
        Grid(
            _("Revisions of closed quarters"),
            [_("Period"), _("Revision"), _("Closed on"), _("Estimate"), _("SE"), _("Version"), _("Note")],
            revisions,
        ),
        _settings({quarter_label(quarter): each for quarter, each in settings.items()}),
        Grid(_("Inputs"), _INPUTS, [*files, *_files(survey=survey)]),
        Grid(_("Pages fetched"), [_("Kind"), _("Pages"), _("First"), _("Last")], pages),
        _made_with(),
    ]
