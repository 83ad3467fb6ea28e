"""Gathering what the report shows, from a workspace or from files of figures."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from estimation.quarters import parse_quarter, quarter_label
from estimation.settings import STUDY_SPLIT
from wakat.estimating.description import MORE_COLUMNS, Describer, Description, origin_of, versions
from wakat.estimating.estimates import Settings, from_counts
from wakat.estimating.published import Asked, Published
from wakat.estimating.revisions import all_revisions
from wakat.files.options import ReadOptions
from wakat.files.unpacking import digest
from wakat.importing.figures import read_counts, read_survey, stored_survey
from wakat.reporting import descriptive
from wakat.reporting.grids import Grid
from wakat.reporting.page import Part, Survey, render
from wakat.terminal import figure
from wakat.workspace.ads import Scope
from wakat.workspace.database import Connection, transaction
from wakat.workspace.pages import page_totals

_INPUTS = ["Kind", "File", "SHA-256"]


def _in_full(settings: Settings) -> Settings:
    return replace(settings, by=settings.by or STUDY_SPLIT, splits=True, sensitivity=True)


def _survey_in(path: Path | None, options: ReadOptions) -> Survey:
    rows = read_survey(path, replace(options, columns=()))[0].itertuples(index=False) if path else ()
    return {(period, stratum): (value, se) for period, stratum, value, se in rows}


def _files(**paths: Path | None) -> list[Sequence[object]]:
    return [[kind, path.name, digest(path)] for kind, path in paths.items() if path]


def _made_with() -> Grid:
    return Grid("This page", ["Setting", "Value"], [["Versions", versions()], ["Made on", str(date.today())]])


def _settings(by_period: dict[str, Settings]) -> Grid:
    rows: list[Sequence[object]] = [
        [period, each.dependence, "large entities and the rest" if each.by in (None, STUDY_SPLIT) else each.by,
         each.max_age, each.draws, str(each.seed)]
        for period, each in by_period.items()
    ]  # fmt: skip
    return Grid("Settings", ["Period", "Dependence", "Strata", "Oldest ad, in days", "Bootstrap draws", "Seed"], rows)


def counts_report(
    counts: Path, survey: Path | None, quarter: int | None, settings: Settings, options: ReadOptions
) -> str:
    results = from_counts(read_counts(counts, options), quarter, _in_full(settings))
    origin: list[Part] = [
        Grid("Inputs", _INPUTS, _files(counts=counts, survey=survey)),
        _settings({"all": settings}),
        _made_with(),
    ]
    origin.append("Counts alone say nothing of the ads or the links, so the tables on those are left out.")
    return render(results, _survey_in(survey, options), {"origin": origin})


def workspace_report(
    db: Connection, survey: Path | None, asked: Asked, settings: Settings, options: ReadOptions
) -> tuple[str, list[str]]:
    """The page, and the notices on it that the terminal should repeat."""
    with transaction(db, "DEFERRED"):
        published = Published(db, asked, _in_full(settings), Scope.OPEN, MORE_COLUMNS)
        results, entities, described = published.results(), published.entities(), _described(published)
        stored: Survey = {(p, s): (value, se) for p, s, value, se in stored_survey(db)}
        audits = descriptive.audit_rates(described)
        own: dict[str, list[Part]] = {
            "funnel": [descriptive.funnel(described, len(described) == 1), descriptive.ages(described)],
            "linkage": [
                descriptive.link_quality(described),
                audits if audits.rows else "No audit has checked these links.",
            ],
            "lists": [
                descriptive.entities_and_vacancies(entities),
                *descriptive.shares(described, entities),
                descriptive.titles(described),
            ],
            "origin": _origin(published, [parse_quarter(each.estimate.period) for each in results], survey),
        }
    return render(results, _survey_in(survey, options) or stored, own, published.notices), published.notices


def _described(published: Published) -> dict[int, Description]:
    described = {quarter: each.figures["description"] for quarter, each in published.closed.items()}
    if published.open:
        describer = Describer(published.open)
        for quarter in describer.quarters:
            if quarter not in described and published.asked.quarter in (None, quarter):
                described[quarter] = describer.describe(quarter)
    return described


def _origin(published: Published, quarters: list[int], survey: Path | None) -> list[Part]:
    db, closed = published.db, published.closed
    origins = {each: closed[each].figures["origin"] if each in closed else origin_of(db, each) for each in quarters}
    behind: list[Sequence[object]] = [
        [
            quarter_label(quarter),
            str(closed[quarter].number) if quarter in closed else "open",
            f"{origin['edition_file']} ({origin['edition']})",
            origin["model"],
            figure(origin["links_from"], ".3f"),
            origin["decisions"],
            f"{audit['drawn_on']} ({audit['checked']})" if (audit := origin["audit"]) else "none",
        ]
        for quarter, origin in origins.items()
    ]
    header = ["Period", "Revision", "Register edition", "Model", "Links from", "Decisions", "Last audit (checked)"]
    revisions: list[Sequence[object]] = [
        [quarter_label(each.quarter), str(each.number), each.closed_at[:10],
         *(figure(each.figures["plain"]["estimate"][name]) for name in ("estimate", "se")),
         each.figures["origin"]["versions"].partition(",")[0], each.note]
        for each in all_revisions(db)
        if each.quarter in quarters
    ]  # fmt: skip
    imports = sorted({tuple(each) for origin in origins.values() for each in origin["imports"]})
    files = dict.fromkeys((kind, file, sha256) for _, kind, file, sha256 in imports if sha256)
    settings = {
        each: published.settings_of(closed[each]) if each in closed else published.settings for each in quarters
    }
    return [
        Grid("Behind each quarter", header, behind),
        Grid(
            "Revisions of closed quarters",
            ["Period", "Revision", "Closed on", "Estimate", "SE", "Version", "Note"],
            revisions,
        ),
        _settings({quarter_label(quarter): each for quarter, each in settings.items()}),
        Grid("Inputs", _INPUTS, [*files, *_files(survey=survey)]),
        Grid("Pages fetched", ["Kind", "Pages", "First", "Last"], list(page_totals(db)) if published.open else []),
        _made_with(),
    ]
