"""wakat estimate and export"""

import json
from enum import StrEnum
from typing import Annotated

import typer

from wakat.commands import options
from wakat.commands.options import Dependence, Split, reads_tables
from wakat.files.options import ReadOptions
from wakat.terminal import counted, warn
from wakat.workspace.database import open_workspace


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
    by: options.By = Split.large,
    max_age: options.MaxAge = 30,
    draws: options.Draws = 2000,
    seed: options.Seed = 0,
) -> None:
    """Estimate how many entities had a vacancy at each quarter's end.

    Example: wakat estimate --quarter 2018Q1 --json
    """
    from wakat.commands.tables import show_estimates
    from wakat.steps.counting import Tally
    from wakat.steps.estimating import Settings, from_counts, from_tally

    settings = Settings(dependence.value, by.value, max_age, draws, seed)
    if counts:
        from wakat.steps.figures import read_counts

        results = from_counts(read_counts(counts, reading), quarter, settings)
    else:
        with open_workspace(context.obj) as db:
            results = from_tally(Tally.of(db, quarter, max_age), settings)
    if as_json:
        print(json.dumps([result.to_dict() for result in results], indent=2, allow_nan=False))
    else:
        show_estimates(results)


def export(
    context: typer.Context,
    what: Annotated[Export, typer.Argument(help="The table.")],
    output: options.Output = None,
    quarter: options.Quarter = None,
    by: options.By = Split.large,
    max_age: options.MaxAge = 30,
    polish: options.Polish = False,
) -> None:
    """Write a table as CSV, XLSX, Parquet or Stata.

    Example: wakat export entities --quarter 2018Q1 -o entities.xlsx
    """
    from wakat.files.writer import check_output, write_table
    from wakat.steps.exporting import export_table
    from wakat.terminal import progress

    check_output(output, inputs=[context.obj])
    with open_workspace(context.obj) as db, progress(f"Gathering the {what.value}"):
        table = export_table(db, what.value, quarter, by.value, max_age)
    write_table(table, output, polish)
    if output:
        warn(f"Wrote {counted(len(table), 'row')} to {output}.")
