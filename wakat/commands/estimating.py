"""wakat estimate, close and diff"""

import json
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from estimation.quarters import quarter_label
from estimation.settings import Settings
from linkage.messages import _
from wakat.commands import options
from wakat.commands.options import reads_tables
from wakat.files.options import ReadOptions
from wakat.terminal import progress, say, warn
from wakat.workspace.database import open_workspace, transaction

if TYPE_CHECKING:
    from wakat.estimating.published import Asked

Closed = Annotated[int, typer.Argument(parser=options.quarter_number, metavar="QUARTER", help="As 2018Q1.")]


def asked_by(context: typer.Context) -> "Asked":
    """Which figures a command with --quarter, --live and --revision is to give."""
    from wakat.estimating.published import Asked

    flags = context.params
    if flags["revision"] and (flags["live"] or flags.get("counts")):
        raise typer.BadParameter(_("it cannot go with --live or --counts."), param_hint="--revision")
    sources = {name: context.get_parameter_source(name) for name in ("dependence", "by", "max_age", "draws", "seed")}
    given = [name for name, source in sources.items() if source and source.name == "COMMANDLINE"]
    return Asked(flags["quarter"], flags["live"], flags["revision"], given)


@reads_tables("decimal", "keep_sums")
@options.estimates
def estimate(
    context: typer.Context,
    reading: ReadOptions,
    settings: Settings,
    quarter: options.Quarter = None,
    counts: options.Counts = None,
    as_json: options.Json = False,
    splits: Annotated[bool, typer.Option("--splits", help="Add the estimate under every two-way split.")] = False,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Vary the CBOP rates, age limit and threshold.")
    ] = False,
    tables: Annotated[
        bool | None,
        typer.Option(
            "--tables/--summary", help="Every table, or the figures in brief; else only a pipe gets the tables."
        ),
    ] = None,
    live: options.Live = False,
    revision: options.Revision = None,
) -> None:
    """Estimate how many entities had a vacancy at each quarter's end.

    Example: wakat estimate --quarter 2018Q1 --json
    """
    from estimation.findings.analysis import from_counts, quarter_before
    from wakat.estimating.published import Published
    from wakat.importing.figures import read_counts
    from wakat.reporting.printing import show_estimates, show_summary

    settings, asked = replace(settings, splits=splits, sensitivity=sensitivity), asked_by(context)
    is_brief = not as_json and (sys.stdout.isatty() and not (splits or sensitivity) if tables is None else not tables)
    if counts:
        rows, account = read_counts(counts, reading)
        results, notices = from_counts(rows, quarter, settings), account.warnings()
        earlier = quarter_before(rows, quarter, settings) if is_brief else []
    else:
        with open_workspace(context.obj) as db, transaction(db, "DEFERRED"), progress(_("Estimating")):
            published = Published(db, asked, settings)
            results, notices = published.results(), published.notices
            earlier = published.quarter_before() if is_brief else []
    if as_json:
        print(json.dumps([result.to_dict() for result in results], indent=2, allow_nan=False))
    elif is_brief:
        show_summary(results, earlier)
    else:
        show_estimates(results)
    warn(*notices)


@options.estimates
def close(
    context: typer.Context,
    quarter: Closed,
    settings: Settings,
    note: Annotated[str, typer.Option(metavar="TEXT", help="Why, for those who read the report.")] = "",
) -> None:
    """Store a quarter's entities and estimate as a revision that never changes.

    Example: wakat close 2018Q1 --note "first release"
    """
    from wakat.estimating import closing
    from wakat.reporting import grids, printing

    with open_workspace(context.obj) as db, progress(_("Closing")):
        revision, result, doubts = closing.close(db, quarter, note.encode(errors="replace").decode(), settings)
    printing.show_grids([grids.headline([result]), grids.assumptions([result])])
    printing.show_warnings([result])
    for doubt in doubts:
        warn("", _("Warning: {doubt}", doubt=doubt))
    say(
        "",
        _(
            "Closed {period} as revision {number}. Closing it again adds a revision.",
            period=quarter_label(quarter),
            number=revision.number,
        ),
    )


def diff(context: typer.Context, quarter: Closed, as_json: options.Json = False) -> None:
    """List what today's data would change in a closed quarter, and why.

    Example: wakat diff 2018Q1
    """
    from wakat.estimating.differences import differences
    from wakat.reporting import printing

    with open_workspace(context.obj) as db, progress(_("Comparing")):
        found = differences(db, quarter)
    if as_json:
        print(json.dumps(printing.differences_as_json(found), indent=2, allow_nan=False))
    else:
        printing.show_differences(found)
