"""wakat estimate, close and diff"""

import sys
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from estimation.quarters import quarter_label
from estimation.settings import LAGS, MAX_AGE, Settings
from linkage.errors import UserError
from linkage.messages import _
from wakat.commands import options
from wakat.commands.options import reads_tables
from wakat.files.options import ReadOptions
from wakat.linking.catching_up import up_to_date
from wakat.terminal import NEEDS_A_PERSON, is_interactive, print_json, progress, say, warn, worded
from wakat.workspace.database import Connection, open_workspace, transaction

if TYPE_CHECKING:
    from wakat.estimating.published import Asked

Closed = Annotated[int, typer.Argument(parser=options.quarter_number, metavar="QUARTER", help="As 2018Q1.")]


def asked_by(context: typer.Context, reading: ReadOptions) -> "Asked":
    """Which figures a command with --quarter, --live, --revision, --domain and --responses is to give."""
    from wakat.estimating.published import Asked
    from wakat.importing.responses import given_responses

    flags = context.params
    if flags["revision"] and (flags["live"] or flags.get("counts")):
        raise typer.BadParameter(_("it cannot go with --live or --counts."), param_hint="--revision")
    for name in (each for each in ("domain", "responses") if flags[each] and flags.get("counts")):
        raise typer.BadParameter(_("it needs a workspace's entities, which --counts lacks."), param_hint=f"--{name}")
    sources = {name: context.get_parameter_source(name) for name in ("dependence", "by", "max_age", "draws", "seed")}
    given = [name for name, source in sources.items() if source and source.name == "COMMANDLINE"]
    domains = [each.split(",") for each in dict.fromkeys(flags["domain"] or ())]
    return Asked(
        flags["quarter"], flags["live"], flags["revision"], given, domains, given_responses(flags["responses"], reading)
    )


def opened_for(context: typer.Context, asked: "Asked") -> AbstractContextManager[Connection]:
    is_todays = asked.live or asked.responses is not None
    return up_to_date(context.obj, asked.quarter, is_todays, LAGS.values() if asked.live else ())


def check(
    context: typer.Context,
    quarter: options.Quarter = None,
    max_age: options.MaxAge = MAX_AGE,
    as_json: options.Json = False,
) -> None:
    """Look for days, provinces and employers that the ads lack.

    It checks the open quarters that have ended, or else the latest. The exit code is 3 if a check fails.

    Example: wakat check --quarter last
    """
    from wakat.estimating.checking import check_quarters, due_for_checking
    from wakat.reporting.printing import show_checks

    with open_workspace(context.obj) as db:
        quarters = [quarter] if quarter else due_for_checking(db, max_age)
    with up_to_date(context.obj, quarters[-1]) as db, transaction(db, "DEFERRED"), progress(_("Checking")):
        checked = check_quarters(db, quarters, max_age)
    if as_json:
        print_json([each.to_dict() for each in checked])
    else:
        show_checks(checked)
    if any(each.failed for each in checked):
        raise typer.Exit(NEEDS_A_PERSON)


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
    domain: options.Domains = None,
    responses: options.Responses = None,
) -> None:
    """Estimate how many entities had a vacancy at each quarter's end.

    Example: wakat estimate --quarter 2018Q1 --json
    """
    from estimation.findings.analysis import from_counts, quarter_before
    from wakat.estimating.published import Published
    from wakat.importing.figures import read_counts
    from wakat.reporting.printing import show_estimates, show_summary

    settings, asked = replace(settings, splits=splits, sensitivity=sensitivity), asked_by(context, reading)
    is_brief = not as_json and (sys.stdout.isatty() and not (splits or sensitivity) if tables is None else not tables)
    if counts:
        rows, account = read_counts(counts, reading)
        results, notices = from_counts(rows, quarter, settings), account.warnings()
        earlier = quarter_before(rows, quarter, settings) if is_brief else []
    else:
        with opened_for(context, asked) as db, transaction(db, "DEFERRED"), progress(_("Estimating")):
            published = Published(db, asked, settings)
            results, notices, earlier = published.results(), published.notices, []
    if as_json:
        print_json([result.to_dict() for result in results])
    elif is_brief:
        show_summary(results, earlier, counts)
    else:
        show_estimates(results)
    warn(*notices)


def _is_confirmed(question: str) -> bool:
    print(worded(question, sys.stderr), end=" ", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes", "t", "tak")


@reads_tables("decimal")
@options.estimates
def close(
    context: typer.Context,
    quarter: Closed,
    reading: ReadOptions,
    settings: Settings,
    note: Annotated[str, typer.Option(metavar="TEXT", help="Why, for those who read the report.")] = "",
    strict: Annotated[
        bool, typer.Option("--strict", help="Refuse a figure that must not be published, or whose checks failed.")
    ] = False,
    responses: options.Responses = None,
) -> None:
    """Store a quarter's entities and estimate as a revision that never changes.

    Example: wakat close 2018Q1 --note "first release"
    """
    from wakat.estimating import closing
    from wakat.importing.responses import given_responses
    from wakat.reporting import grids, printing

    with up_to_date(context.obj, quarter) as db:
        with progress(_("Closing")):
            draft = closing.draft(db, quarter, settings, given_responses(responses, reading))
        if draft.objections and (strict or is_interactive()):
            warn(*draft.objections, indent="")
            if strict or not _is_confirmed(_("Close {period} all the same? [y/N]", period=quarter_label(quarter))):
                raise UserError("{period} was not closed.", period=quarter_label(quarter))
        revision = closing.close(db, draft, note.encode(errors="replace").decode())
    printing.show_grids([grids.headline([draft.result]), grids.assumptions([draft.result])])
    printing.show_warnings([draft.result])
    for doubt in draft.doubts:
        warn("", _("Warning: {doubt}", doubt=doubt))
    say(
        "",
        _(
            "Closed {period} as revision {number}. Closing it again adds a revision.",
            period=quarter_label(quarter),
            number=revision.number,
        ),
    )


def diff(
    context: typer.Context,
    quarter: Closed,
    first: Annotated[
        int | None, typer.Option("--from", min=1, metavar="N", help="This revision; else the latest.")
    ] = None,
    last: Annotated[
        int | None, typer.Option("--to", min=1, metavar="N", help="This revision; else today's data.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Explain what a later revision or today's data change in a closed quarter.

    Example: wakat diff 2018Q1 --from 1 --to 2
    """
    from wakat.estimating.differences import differences
    from wakat.reporting import printing

    with up_to_date(context.obj, quarter, not last) as db, progress(_("Comparing")):
        found = differences(db, quarter, first, last)
    if as_json:
        print_json(printing.differences_as_json(found))
    else:
        printing.show_differences(found)
