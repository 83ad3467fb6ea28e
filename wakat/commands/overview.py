"""wakat demo and status"""

from pathlib import Path
from typing import Annotated

import typer

from estimation.quarters import quarter_label
from wakat.commands.linking import show_links
from wakat.commands.options import Seed
from wakat.terminal import counted, say
from wakat.workspace.database import open_workspace


def demo(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where its files go.")] = Path("wakat-demo"),
    seed: Seed = 0,
) -> None:
    """Run every step on a simulated market of known size.

    Example: wakat demo
    """
    from wakat.demo.tour import run_demo

    root = context.find_root().command
    run_demo(folder, seed, lambda arguments: root.main(arguments, "wakat", standalone_mode=False))


def status(context: typer.Context) -> None:
    """Show where the work stands, and what to run next.

    Example: wakat --db 2018.db status
    """
    if not context.obj.exists():
        say(f"There is no workspace at {context.obj} yet.\n\nNext: wakat import register FILE (or try: wakat demo)")
        return
    from wakat.steps import status as step

    with open_workspace(context.obj) as db:
        state = step.status(db)
    say(f"Workspace  {context.obj}")
    for edition in state.editions:
        since = f", from {quarter_label(edition.start)}" if edition.start else ""
        say(f"Register   {counted(edition.entities, 'entity', 'entities')}{since}")
    for source, (ads, first, last) in state.ads.items():
        period = f", {quarter_label(first)} to {quarter_label(last)}" if first else ""
        say(f"{source:<11}{counted(ads, 'ad')}{period}")
    if state.survey_periods:
        say(f"Survey     {counted(state.survey_periods, 'quarter')}")
    if state.set_aside:
        say(f"Set aside  {counted(state.set_aside, 'row')}; list them with: wakat export set-aside")
    if state.links:
        say()
        show_links(state.links)
    say(f"\nNext: {state.next_step}")
