"""Gathering what the report shows, from a workspace or from files of figures."""

import platform
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from importlib.metadata import version
from pathlib import Path

from estimation.settings import STUDY_SPLIT
from wakat import __version__
from wakat.files.options import ReadOptions
from wakat.files.unpacking import digest
from wakat.report import descriptive
from wakat.report.grids import Grid
from wakat.report.page import Part, Survey, render
from wakat.steps.counting import OPEN_ADS, Tally
from wakat.steps.estimating import Settings, from_counts, from_tally
from wakat.steps.figures import read_counts, read_survey
from wakat.steps.linking import limits_of
from wakat.workspace.database import Connection, scalar, transaction
from wakat.workspace.editions import required_editions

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
        tally = Tally.of(db, quarter, settings.max_age, OPEN_ADS, descriptive.MORE_COLUMNS)
        results = from_tally(tally, settings := _in_full(settings))
        stored: Survey = {(p, s): (value, se) for p, s, value, se in db.execute("SELECT * FROM survey")}
        audits = descriptive.audit_rates(tally)
        lists = descriptive.entities_and_vacancies(tally), *descriptive.shares(tally), descriptive.titles(tally)
        own: dict[str, list[Part]] = {
            "funnel": [descriptive.funnel(tally, quarter), descriptive.ages(tally)],
            "linkage": [
                descriptive.link_quality(tally),
                audits if audits.rows else "No audit has checked these links.",
            ],
            "lists": list(lists),
            "origin": _origin(db, survey, settings),
        }
    return render(results, _survey_in(survey, options) or stored, own)


def _origin(db: Connection, survey: Path | None, settings: Settings) -> list[Part]:
    inputs = db.execute("SELECT kind, file, sha256 FROM imports GROUP BY 1, 2, 3 ORDER BY min(id)").fetchall()
    fetched = db.execute("SELECT kind, count(*), min(fetched_at), max(fetched_at) FROM pages GROUP BY kind").fetchall()
    more = {
        "Strata": "large entities and the rest" if settings.by == STUDY_SPLIT else settings.by,
        "Oldest ad, in days": settings.max_age,
        "Names link from": ", ".join(sorted({str(limits_of(db, each).link) for each in required_editions(db)})),
        "Matcher's weights": scalar(db, "SELECT group_concat(DISTINCT model) FROM links"),
        "Entries in the decision log": scalar(db, "SELECT count(*) FROM decisions"),
    }
    return [
        Grid("Inputs", _INPUTS, inputs + _files(survey=survey)),
        Grid("Pages fetched", ["Kind", "Pages", "First", "Last"], fetched),
        _made_with(settings, more),
    ]
