"""The demo: a simulated market, put through the same commands as real data."""

from collections.abc import Callable
from pathlib import Path

from estimation.findings.analysis import from_counts
from estimation.findings.result import Result
from estimation.settings import Settings
from estimation.study import study_counts
from estimation.weighting.domains import domains_of
from linkage.errors import UserError
from linkage.messages import _, figure, period_name, span
from wakat.demo.market import DEMO, PERIODS, Truth, write_market
from wakat.estimating.inputs import Detail
from wakat.estimating.record.quarter import Quarter
from wakat.estimating.selection import Request, select
from wakat.files.options import ReadOptions
from wakat.importing.responses import read_responses
from wakat.reporting.breakdowns import value_name
from wakat.reporting.estimate_tables import assumed_span, headline
from wakat.reporting.printing import show_warnings
from wakat.terminal import command_line, progress, say, show_table
from wakat.workspace.database import open_workspace, transaction

_MARK, NAME = ".wakat-demo", "wakat.toml"
_SOURCES = {"register": "register", "local-units": "register"}  # Files, and their kinds.
_SOURCES |= {name: name for name in ("frame", "cbop", "pracuj")} | {"survey-tables": "survey", "olx": "ads"}
_FILES = ("wakat.db", NAME, "out", *(f"{name}.csv" for name in (*_SOURCES, "survey", "responses", "answers")))


def run_demo(folder: Path, seed: int, run: Callable[[list[str]], object]) -> None:
    _prepare(folder, seed)
    workspace = folder / "wakat.db"
    with progress(_("Inventing a labour market")):
        truth = write_market(folder, seed, DEMO)
    say(_("Wrote a simulated market of invented firms to {folder}.", folder=folder))
    (folder / NAME).write_text(_config(), "utf-8")
    say("", f"$ {command_line('wakat', '--db', workspace, 'run')}")
    run(["--db", str(workspace), "run"])
    request = Request(live=True, answers=read_responses(folder / "responses.csv", ReadOptions())[0])
    with open_workspace(workspace) as db, transaction(db, "DEFERRED"):
        quarters = select(db, request, Detail.DOMAINS).estimated()
    results = [quarter.result for quarter in quarters]
    _show_beside_truth(results, truth.sizes)
    _show_industries(quarters[-1], truth)
    show_warnings(results)
    say("", _("Poland in 2018, from the counts of Beręsewicz, Cherniaiev and Pater"), "")
    study = from_counts(study_counts(), None, Settings(draws=0))
    show_table(
        [_("Quarter"), _("Estimate"), _("SE"), _("95% interval"), _("Range"), _("Naive")],
        ([*row[:4], assumed_span(result), row[5]] for result, row in zip(study, headline(study).rows, strict=True)),
    )
    say("", _("Try next:"))
    for command in ("review", "estimate", "report"):
        say(f"  {command_line('wakat', '--db', workspace, command)}")


def _config() -> str:
    lines = ["# The demo's settings. `wakat init` writes a commented file for your own.", f'quarter = "{PERIODS[-1]}"']
    for name, kind in _SOURCES.items():
        lines += [
            "",
            "[[source]]",
            f'kind = "{kind}"',
            *([f'source = "{name}"'] if kind == "ads" else []),
            f'files = "{name}.csv"',
        ]
    lines += ["", "[estimate]", 'domain = ["province", "nace"]', 'responses = "responses.csv"']
    lines += ["", "[output]", 'folder = "out"', "", "[release]"]
    lines += ['publisher = { en = "wakat\'s demo: invented data", pl = "Demo programu wakat: dane zmyślone" }']
    return "\n".join([*lines, 'contact = "vacancies@example.org"', "next-release = 2019-05-15", ""])


def _show_beside_truth(results: list[Result], truth: dict[str, int]) -> None:
    headlines, others = [], []
    for result in results:
        estimate, lists = result.estimate, result.lists["chosen"] if result.lists else None
        lead = [period_name(estimate.period), truth[estimate.period]]
        headlines.append(
            [*lead, figure(estimate.estimate), assumed_span(result), result.awaiting_review, result.unidentified]
        )
        sizes = (
            result.paper.estimate.estimate,
            *(own["estimate"] if own else None for own in (result.with_survey, lists)),
        )
        others.append([*lead, *map(figure, sizes), figure(estimate.naive)])
    say("", _("Entities with a vacancy in the simulated market"), "")
    show_table([_("Quarter"), _("Truth"), _("Estimate"), _("Range"), _("In review"), _("Unidentified")], headlines)
    say("", _("The same by each method alone"), "")
    show_table([_("Quarter"), _("Truth"), _("Two lists"), _("With the survey"), _("Three lists"), _("Naive")], others)


def _show_industries(quarter: Quarter, truth: Truth) -> None:
    if not quarter.sample:
        return
    result, unanchored = (
        quarter.result_with([["nace"]]),
        quarter.sample.anchored([], []),
    )
    say(
        "",
        _("Industries in {period:quarter}, which the lists cover as unevenly as in the study", period=quarter.period),
        "",
    )
    show_table(
        [_("NACE section"), _("Truth"), _("Estimate"), _("95% interval"), _("Lists alone")],
        (
            [
                value_name(row, result),
                truth.by_domain[quarter.period, "nace", row["value"]],
                figure(row["estimate"]),
                span(row["low"], row["high"]),
                figure(plain["estimate"]),
            ]
            for row, plain in zip(result.domains, domains_of(unanchored, ["nace"]), strict=True)
        ),
    )


def _prepare(folder: Path, seed: int) -> None:
    """The demo writes only over its own files, and keeps its workspace, which may hold someone's decisions."""
    mark = folder / _MARK
    market = f"{seed} {DEMO}"
    if mark.exists() and mark.read_text("utf-8") != market:
        raise UserError(
            "{folder} holds the demo of another seed or release. Name another folder: wakat demo DIR", folder=folder
        )
    if not mark.exists() and (taken := [name for name in _FILES if (folder / name).exists()]):
        raise UserError(
            "{folder} already has a {taken}, which the demo would overwrite. Name another folder.",
            folder=folder,
            taken=taken[0],
        )
    folder.mkdir(parents=True, exist_ok=True)
    mark.write_text(market, "utf-8")
