"""wakat estimate, report and export"""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from wakat.commands import options
from wakat.commands.options import Dependence, Split, reads_tables
from wakat.files.options import ReadOptions
from wakat.terminal import counted, progress, say, warn
from wakat.workspace.database import open_workspace, transaction


class Export(StrEnum):
    ads = "ads"
    links = "links"
    entities = "entities"
    counts = "counts"
    queue = "queue"
    decisions = "decisions"
    set_aside = "set-aside"


@reads_tables("decimal")
def estimate(
    context: typer.Context,
    reading: ReadOptions,
    quarter: options.Quarter = None,
    counts: options.Counts = None,
    as_json: options.Json = False,
    dependence: options.Model = Dependence.negative,
    by: options.By = None,
    max_age: options.MaxAge = 30,
    draws: options.Draws = 2000,
    seed: options.Seed = 0,
    splits: Annotated[bool, typer.Option("--splits", help="Add the estimate under every two-way split.")] = False,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Vary the CBOP rates, age limit and threshold.")
    ] = False,
) -> None:
    """Estimate how many entities had a vacancy at each quarter's end.

    Example: wakat estimate --quarter 2018Q1 --json
    """
    from wakat.commands.tables import show_estimates
    from wakat.steps.counting import Tally
    from wakat.steps.estimating import Settings, from_counts, from_tally

    settings = Settings(dependence.value, by and by.value, max_age, draws, seed, splits, sensitivity)
    if counts:
        from wakat.steps.figures import read_counts

        results = from_counts(read_counts(counts, reading), quarter, settings)
    else:
        with open_workspace(context.obj) as db, transaction(db, "DEFERRED"), progress("Estimating"):
            results = from_tally(Tally.of(db, quarter, max_age), settings)
    if as_json:
        print(json.dumps([result.to_dict() for result in results], indent=2, allow_nan=False))
    else:
        show_estimates(results)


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
) -> None:
    """Write the estimates and the study's tables as one HTML page.

    Example: wakat report --counts counts.csv --survey survey.csv -o 2018.html
    """
    from wakat.files.writer import check_output, replacing
    from wakat.steps.estimating import Settings
    from wakat.steps.reporting import counts_report, workspace_report

    check_output(output, (".html", ".htm"), inputs=filter(None, (context.obj, counts, survey)))
    settings = Settings(dependence.value, by and by.value, max_age, draws, seed)
    with progress("Writing the report"):
        if counts:
            page = counts_report(counts, survey, quarter, settings, reading)
        else:
            with open_workspace(context.obj) as db:
                page = workspace_report(db, survey, quarter, settings, reading)
    with replacing(output) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")
    say(f"Wrote {output}.")


def export(
    context: typer.Context,
    what: Annotated[Export, typer.Argument(help="The table.")],
    output: options.Output = None,
    quarter: options.Quarter = None,
    by: options.By = None,
    max_age: options.MaxAge = 30,
    polish: options.Polish = False,
) -> None:
    """Write a table as CSV, XLSX, Parquet or Stata.

    Example: wakat export entities --quarter 2018Q1 -o entities.xlsx
    """
    from wakat.files.writer import check_output, write_table
    from wakat.steps.exporting import export_table

    check_output(output, inputs=[context.obj])
    with open_workspace(context.obj) as db, progress(f"Gathering the {what.value}"):
        table = export_table(db, what.value, quarter, (by or Split.large).value, max_age)
    write_table(table, output, polish)
    if output:
        warn(f"Wrote {counted(len(table), 'row')} to {output}.")
