"""wakat status, report and export"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from estimation.quarters import quarter_label
from wakat.commands import options
from wakat.commands.estimating import asked_by
from wakat.commands.linking import show_links
from wakat.commands.options import Dependence, reads_tables
from wakat.files.options import ReadOptions
from wakat.terminal import counted, progress, say, warn
from wakat.workspace.database import open_workspace


class Export(StrEnum):
    ads = "ads"
    links = "links"
    entities = "entities"
    counts = "counts"
    queue = "queue"
    decisions = "decisions"
    set_aside = "set-aside"
    imports = "imports"


def status(context: typer.Context) -> None:
    """Show where the work stands, and what to run next.

    Example: wakat --db 2018.db status
    """
    if not context.obj.exists():
        say(f"There is no workspace at {context.obj} yet.\n\nNext: wakat import register FILE (or try: wakat demo)")
        return
    from wakat.reporting import status as step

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
    for revision in state.closed:
        say(f"Closed     {quarter_label(revision.quarter)}, revision {revision.number} of {revision.closed_at[:10]}")
    if state.links and not state.is_linked:
        say("\nThe links are stale: something was imported or changed since they were made.")
    if state.links:
        say()
        show_links(state.links)
    say(f"\nNext: {state.next_step}")


@reads_tables("decimal")
def report(
    context: typer.Context,
    reading: ReadOptions,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The page.")] = Path("report.html"),
    quarter: options.Quarter = None,
    counts: options.Counts = None,
    survey: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A survey's figures, to show beside ours.")
    ] = None,
    dependence: options.Model = Dependence.negative,
    by: options.By = None,
    max_age: options.MaxAge = 30,
    draws: options.Draws = 2000,
    seed: options.Seed = 0,
    live: options.Live = False,
    revision: options.Revision = None,
) -> None:
    """Write the estimates and the study's tables as one HTML page.

    Example: wakat report --counts counts.csv --survey survey.csv -o 2018.html
    """
    from wakat.estimating.estimates import Settings
    from wakat.files.writer import check_output, replacing
    from wakat.reporting.contents import counts_report, workspace_report

    check_output(output, (".html", ".htm"), inputs=filter(None, (context.obj, counts, survey)))
    settings = Settings(dependence.value, by and by.value, max_age, draws, seed)
    asked, notices = asked_by(context), list[str]()
    with progress("Writing the report"):
        if counts:
            page = counts_report(counts, survey, quarter, settings, reading)
        else:
            with open_workspace(context.obj) as db:
                page, notices = workspace_report(db, survey, asked, settings, reading)
    with replacing(output) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")
    warn(*notices)
    say(f"Wrote {output}.")


def export(
    context: typer.Context,
    what: Annotated[Export, typer.Argument(help="The table.")],
    output: options.Output = None,
    quarter: options.Quarter = None,
    by: options.By = None,
    max_age: options.MaxAge = 30,
    polish: options.Polish = False,
    live: options.Live = False,
    revision: options.Revision = None,
) -> None:
    """Write a table as CSV, XLSX, Parquet or Stata.

    Example: wakat export entities --quarter 2018Q1 -o entities.xlsx
    """
    from wakat.estimating.estimates import Settings
    from wakat.files.writer import check_output, write_table
    from wakat.reporting.exports import export_table

    if revision and what not in (Export.entities, Export.counts):
        raise typer.BadParameter("only entities and counts have revisions.", param_hint="--revision")
    check_output(output, inputs=[context.obj])
    with open_workspace(context.obj) as db, progress(f"Gathering the {what.value}"):
        table, notices = export_table(db, what.value, asked_by(context), Settings(by=by and by.value, max_age=max_age))
    warn(*notices)
    write_table(table, output, polish)
    if output:
        warn(f"Wrote {counted(len(table), 'row')} to {output}.")
