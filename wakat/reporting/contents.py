"""Gathering what the report shows, from a workspace or from files of figures."""

import platform
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from importlib.metadata import version
from pathlib import Path

from estimation.settings import STUDY_SPLIT
from review import log
from wakat import __version__
from wakat.estimating.counting import JudgedAds
from wakat.estimating.estimates import Settings, from_counts, from_workspace
from wakat.files.options import ReadOptions
from wakat.files.unpacking import digest
from wakat.importing.figures import read_counts, read_survey, stored_survey
from wakat.linking.relinking import links_from
from wakat.reporting import descriptive
from wakat.reporting.grids import Grid
from wakat.reporting.page import Part, Survey, render
from wakat.workspace.ads import Scope
from wakat.workspace.database import Connection, transaction
from wakat.workspace.editions import required_editions
from wakat.workspace.imports import input_files
from wakat.workspace.links import model_versions
from wakat.workspace.pages import page_totals

_INPUTS = ["Kind", "File", "SHA-256"]


def _in_full(settings: Settings) -> Settings:
    return replace(settings, by=settings.by or STUDY_SPLIT, splits=True, sensitivity=True)


def _survey_in(path: Path | None, options: ReadOptions) -> Survey:
    rows = read_survey(path, replace(options, columns=()))[0].itertuples(index=False) if path else ()
    return {(period, stratum): (value, se) for period, stratum, value, se in rows}


def _files(**paths: Path | None) -> list[Sequence[object]]:
    return [[kind, path.name, digest(path)] for kind, path in paths.items() if path]


def _made_with(settings: Settings, more: dict[str, object]) -> Grid:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pandas", "scipy", "lightgbm"))
    facts = {"Dependence": settings.dependence, **more, "Bootstrap draws": settings.draws, "Seed": str(settings.seed)}
    facts |= {
        "Versions": f"wakat {__version__}, Python {platform.python_version()}, {libraries}",
        "Made on": date.today(),
    }
    return Grid("Settings", ["Setting", "Value"], list(facts.items()))


def counts_report(
    counts: Path, survey: Path | None, quarter: int | None, settings: Settings, options: ReadOptions
) -> str:
    results = from_counts(read_counts(counts, options), quarter, _in_full(settings))
    origin: list[Part] = [Grid("Inputs", _INPUTS, _files(counts=counts, survey=survey)), _made_with(settings, {})]
    origin.append("Counts alone say nothing of the ads or the links, so the tables on those are left out.")
    return render(results, _survey_in(survey, options), {"origin": origin})


def workspace_report(
    db: Connection, survey: Path | None, quarter: int | None, settings: Settings, options: ReadOptions
) -> str:
    with transaction(db, "DEFERRED"):
        judged = JudgedAds.of(db, quarter, settings.max_age, Scope.OPEN, descriptive.MORE_COLUMNS)
        results = from_workspace(judged, settings := _in_full(settings))
        stored: Survey = {(p, s): (value, se) for p, s, value, se in stored_survey(db)}
        audits = descriptive.audit_rates(judged)
        lists = descriptive.entities_and_vacancies(judged), *descriptive.shares(judged), descriptive.titles(judged)
        own: dict[str, list[Part]] = {
            "funnel": [descriptive.funnel(judged, quarter), descriptive.ages(judged)],
            "linkage": [
                descriptive.link_quality(judged),
                audits if audits.rows else "No audit has checked these links.",
            ],
            "lists": list(lists),
            "origin": _origin(db, survey, settings),
        }
    return render(results, _survey_in(survey, options) or stored, own)


def _origin(db: Connection, survey: Path | None, settings: Settings) -> list[Part]:
    more: dict[str, object] = {
        "Strata": "large entities and the rest" if settings.by == STUDY_SPLIT else settings.by,
        "Oldest ad, in days": settings.max_age,
        "Names link from": ", ".join(sorted({str(links_from(db, each) or "-") for each in required_editions(db)})),
        "Matcher's weights": ",".join(model_versions(db)),
        "Entries in the decision log": len(log.read(db)),
    }
    return [
        Grid("Inputs", _INPUTS, [*input_files(db), *_files(survey=survey)]),
        Grid("Pages fetched", ["Kind", "Pages", "First", "Last"], list(page_totals(db))),
        _made_with(settings, more),
    ]
