"""The demo: a simulated market, put through the same commands as real data."""

import shlex
from collections.abc import Callable
from pathlib import Path

from estimation.model.estimator import estimate
from wakat.demo.market import write_market
from wakat.demo.study import study_counts
from wakat.errors import UserError
from wakat.estimating.counting import JudgedAds
from wakat.estimating.estimates import Settings, from_workspace
from wakat.reporting.grids import span
from wakat.reporting.printing import show_warnings
from wakat.terminal import figure, progress, say, show_table
from wakat.workspace.database import open_workspace

_MARK = ".wakat-demo"
_FILES = ("wakat.db", "register.csv", "cbop.csv", "pracuj.csv", "survey.csv", "answers.csv")


def run_demo(folder: Path, seed: int, run: Callable[[list[str]], object]) -> None:
    _prepare(folder, seed)
    workspace = folder / "wakat.db"
    with progress("Inventing a labour market"):
        truth = write_market(folder, seed)
    say(f"Wrote a simulated market of invented firms to {folder}.")
    steps = [["import", kind, str(folder / f"{kind}.csv")] for kind in ("register", "cbop", "pracuj", "survey")]
    for step in [*steps, ["link"]]:
        say(f"\n$ wakat {shlex.join(step)}")
        run(["--db", str(workspace), *step])
    with open_workspace(workspace) as db:
        results = from_workspace(JudgedAds.of(db), Settings())
    say("\nEntities with a vacancy in the simulated market\n")
    show_table(
        ["Quarter", "Truth", "Estimate", "95% interval", "Naive", "In review", "Unidentified"],
        (
            [
                e.period,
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
    show_warnings(results)
    say("\nPoland in 2018, from the counts of Beręsewicz, Cherniaiev and Pater\n")
    show_table(
        ["Quarter", "Estimate", "SE", "95% interval", "Naive"],
        (
            [e.period, figure(e.estimate), figure(e.se), span(e.low, e.high), figure(e.naive)]
            for e in estimate(study_counts(), draws=0)
        ),
    )
    say("\nTry next:")
    for command in ("review", "estimate", "report"):
        say(f"  wakat --db {shlex.quote(str(workspace))} {command}")


def _prepare(folder: Path, seed: int) -> None:
    """The demo writes only over its own files, and keeps its workspace, which may hold someone's decisions."""
    mark = folder / _MARK
    if mark.exists() and mark.read_text() != str(seed):
        raise UserError(f"{folder} holds the demo of another seed. Name another folder: wakat demo DIR")
    if not mark.exists() and (taken := [name for name in _FILES if (folder / name).exists()]):
        raise UserError(f"{folder} already has a {taken[0]}, which the demo would overwrite. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    mark.write_text(str(seed))
