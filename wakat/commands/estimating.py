"""wakat estimate"""

import json
from typing import Annotated

import typer

from wakat.commands import options
from wakat.commands.options import Dependence, reads_tables
from wakat.files.options import ReadOptions
from wakat.terminal import progress
from wakat.workspace.database import open_workspace, transaction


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
    from wakat.estimating.counting import JudgedAds
    from wakat.estimating.estimates import Settings, from_counts, from_workspace
    from wakat.reporting.printing import show_estimates

    settings = Settings(dependence.value, by and by.value, max_age, draws, seed, splits, sensitivity)
    if counts:
        from wakat.importing.figures import read_counts

        results = from_counts(read_counts(counts, reading), quarter, settings)
    else:
        with open_workspace(context.obj) as db, transaction(db, "DEFERRED"), progress("Estimating"):
            results = from_workspace(JudgedAds.of(db, quarter, max_age), settings)
    if as_json:
        print(json.dumps([result.to_dict() for result in results], indent=2, allow_nan=False))
    else:
        show_estimates(results)
