"""The demo: a simulated market, put through the same commands as real data."""

from collections.abc import Callable
from pathlib import Path

from estimation.findings.analysis import from_counts
from estimation.settings import Settings
from estimation.study import study_counts
from linkage.errors import UserError
from linkage.messages import _, figure, period_name, span
from wakat.demo.market import DEMO, write_market
from wakat.estimating.counting import JudgedAds
from wakat.estimating.estimates import from_workspace
from wakat.reporting.alternatives import interval_cells
from wakat.reporting.grids import assumed_span
from wakat.reporting.printing import show_warnings
from wakat.terminal import command_line, progress, say, show_table
from wakat.workspace.database import open_workspace

_MARK = ".wakat-demo"
_FILES = (
    "wakat.db",
    "register.csv",
    "frame.csv",
    "cbop.csv",
    "pracuj.csv",
    "olx.csv",
    "survey.csv",
    "responses.csv",
    "answers.csv",
)


def run_demo(folder: Path, seed: int, run: Callable[[list[str]], object]) -> None:
    _prepare(folder, seed)
    workspace = folder / "wakat.db"
    with progress(_("Inventing a labour market")):
        truth = write_market(folder, seed, DEMO)
    say(_("Wrote a simulated market of invented firms to {folder}.", folder=folder))
    steps = [
        ["import", kind, str(folder / f"{kind}.csv")]
        for kind in ("register", "frame", "cbop", "pracuj", "survey", "responses")
    ]
    for step in [*steps, ["import", "ads", str(folder / "olx.csv"), "--source", "olx"], ["link"]]:
        say("", f"$ {command_line('wakat', *step)}")
        run(["--db", str(workspace), *step])
    with open_workspace(workspace) as db:
        results = from_workspace(JudgedAds.of(db), Settings())
    say("", _("Entities with a vacancy in the simulated market"), "")
    show_table(
        [_("Quarter"), _("Truth"), _("Estimate"), _("95% interval"), _("Naive"), _("In review"), _("Unidentified")],
        (
            [
                period_name(e.period),
                truth.sizes[e.period],
                figure(e.estimate),
                span(e.low, e.high),
                figure(e.naive),
                r.awaiting_review,
                r.unidentified,
            ]
            for r in results
            for e in [r.estimate]
        ),
    )
    say("", _("The same, from the survey's answers and from three lists"), "")
    show_table(
        [_("Quarter"), _("Truth"), _("With the survey"), _("95% interval"), _("Three lists"), _("95% interval")],
        (
            [
                period_name(r.estimate.period),
                truth.sizes[r.estimate.period],
                *(
                    cell
                    for own in (r.with_survey, r.lists and r.lists["chosen"])
                    if own
                    for cell in interval_cells(own)
                ),
            ]
            for r in results
        ),
    )
    show_warnings(results)
    say("", _("Poland in 2018, from the counts of Beręsewicz, Cherniaiev and Pater"), "")
    show_table(
        [_("Quarter"), _("Estimate"), _("SE"), _("95% interval"), _("Range of assumptions"), _("Naive")],
        (
            [
                period_name(e.period),
                figure(e.estimate),
                figure(e.se),
                span(e.low, e.high),
                assumed_span(r),
                figure(e.naive),
            ]
            for r in from_counts(study_counts(), None, Settings(draws=0))
            for e in [r.estimate]
        ),
    )
    say("", _("Try next:"))
    for command in ("review", "estimate", "report"):
        say(f"  {command_line('wakat', '--db', workspace, command)}")


def _prepare(folder: Path, seed: int) -> None:
    """The demo writes only over its own files, and keeps its workspace, which may hold someone's decisions."""
    mark = folder / _MARK
    if mark.exists() and mark.read_text("utf-8") != str(seed):
        raise UserError("{folder} holds the demo of another seed. Name another folder: wakat demo DIR", folder=folder)
    if not mark.exists() and (taken := [name for name in _FILES if (folder / name).exists()]):
        raise UserError(
            "{folder} already has a {taken}, which the demo would overwrite. Name another folder.",
            folder=folder,
            taken=taken[0],
        )
    folder.mkdir(parents=True, exist_ok=True)
    mark.write_text(str(seed), "utf-8")
