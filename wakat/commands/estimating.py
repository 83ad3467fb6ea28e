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
from wakat.commands.settings.resolution import answers_of, request_of, settings_of, setup_of
from wakat.files.options import ReadOptions
from wakat.system import is_terminal
from wakat.terminal import NEEDS_A_PERSON, command_line, is_interactive, print_json, progress, say, warn, worded
from wakat.translation.language import language_of
from wakat.workspace.database import Connection, open_workspace, transaction

if TYPE_CHECKING:
    from estimation.findings.result import Result
    from wakat.estimating.selection import Request

Closed = Annotated[int, typer.Argument(parser=options.quarter_number, metavar="QUARTER", help="As 2018Q1.")]


def opened_for(context: typer.Context, request: "Request") -> AbstractContextManager[Connection]:
    lags = LAGS.values() if request.live else ()
    return setup_of(context).opened(request.quarter, request.live, lags, as_for_closing=True)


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
    from wakat.estimating.selection import Request, with_checks_of_estimate
    from wakat.reporting.printing import show_checks

    setup, settings = setup_of(context), settings_of(context, Settings(max_age=max_age))
    request, max_age = Request(settings, answers=answers_of(context)), settings.max_age
    with open_workspace(setup.workspace) as db:
        quarters = [quarter] if quarter else due_for_checking(db, max_age)
    with setup.opened(quarters[-1]) as db, transaction(db, "DEFERRED"), progress(_("Checking")):
        checked = check_quarters(db, quarters, max_age)
        checked = [with_checks_of_estimate(db, report, request) for report in checked]
    if as_json:
        print_json([report.to_dict() for report in checked])
    else:
        show_checks(checked)
    if any(report.failed for report in checked):
        raise typer.Exit(NEEDS_A_PERSON)


@reads_tables("decimal", "keep_sums")
@options.estimates
def estimate(
    context: typer.Context,
    reading: ReadOptions,
    settings: Settings,
    quarter: options.Quarter = None,
    counts: options.Counts = None,
    survey: options.Survey = None,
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
    from wakat.estimating.inputs import Detail
    from wakat.estimating.selection import select, with_changes_between
    from wakat.importing.figures import read_counts
    from wakat.reporting.printing import show_estimates, show_summary

    request = request_of(context, settings, reading)
    settings = replace(request.settings, splits=splits, sensitivity=sensitivity)
    is_brief = not as_json and (
        is_terminal(sys.stdout) and not (splits or sensitivity) if tables is None else not tables
    )
    if counts:
        rows, read_report = read_counts(counts, reading)
        results, notices = from_counts(rows, quarter, settings), read_report.warnings()
        earlier = quarter_before(rows, quarter, settings) if is_brief else []
    else:
        with opened_for(context, request) as db, transaction(db, "DEFERRED"), progress(_("Estimating")):
            selection = select(
                db, replace(request, settings=settings), Detail.DOMAINS if request.domains else Detail.TOTAL
            )
            # A revision's JSON never changes, so only what people read takes its changes from the page.
            quarters = selection.estimated() if as_json else with_changes_between(selection.estimated())
            results = [each.result_with(request.domains, splits, sensitivity) for each in quarters]
        notices, earlier = selection.notices, []
    if survey:
        from wakat.reporting.documents.quality_report import beside, survey_in

        results = beside(results, survey_in(survey, reading))
    if as_json:
        print_json([result.to_dict() for result in results])
    elif is_brief:
        show_summary(results, earlier, counts)
    else:
        show_estimates(results)
    warn(*(text for text in notices if as_json or not any(text in result.warnings for result in results)))


def _is_confirmed(question: str) -> bool:
    print(worded(question, sys.stderr), end=" ", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes", "t", "tak")


def _in_each_language(texts: list[str] | None) -> dict[str, str]:
    """One that names no language is in the command's own."""
    given = options.by_language(texts, unlabelled=language_of(sys.stderr))
    return {
        language: text.encode(errors="replace").decode().strip() for language, text in given.items() if text.strip()
    }


def _require_fit(result: "Result") -> None:
    if result.is_fit:
        return
    period, has_figure = result.estimate.period, result.estimate.is_publishable
    warn(*(() if has_figure else result.estimate.warnings), *result.obstacles, indent="  ")
    if not has_figure:
        raise UserError("{period} was not closed.", period=period)
    raise UserError(
        '{period} was not closed, because a check failed. Put the data right, or add --despite "the reason".',
        period=period,
    )


@reads_tables("decimal")
@options.estimates
def close(
    context: typer.Context,
    quarter: Closed,
    reading: ReadOptions,
    settings: Settings,
    note: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="Why it is revised. Start it with en= or pl= to give both.")
    ] = None,
    despite: Annotated[
        list[str] | None,
        typer.Option(metavar="REASON", help="Close it although a check failed. The release prints why."),
    ] = None,
    responses: options.Responses = None,
) -> None:
    """Store a quarter's entities and estimate as a revision that never changes.

    It refuses a quarter that is not fit to publish.

    Example: wakat close 2018Q1 --note "first release"
    """
    from wakat.estimating import closing
    from wakat.estimating.record import storage
    from wakat.reporting import printing

    reasons, excuses = _in_each_language(note), _in_each_language(despite)
    if despite and not excuses:
        raise typer.BadParameter(_("give the reason, which the release will print."), param_hint="--despite")
    setup, request = setup_of(context), request_of(context, settings, reading, uses_domains=False)
    period = quarter_label(quarter)
    with setup.opened(quarter, as_for_closing=True) as db:
        with progress(_("Closing")):
            draft = closing.draft(db, quarter, request, setup.thresholds, excuses)
        _require_fit(result := draft.quarter.result)
        if draft.repeats:
            said = {"period": period, "number": draft.repeats}
            say(_("Nothing has changed since revision {number} of {period}, so no revision was made.", **said))
            return
        if draft.surprises and is_interactive():
            warn(*draft.surprises, indent="")
            if not _is_confirmed(_("Close {period} all the same? [y/N]", period=period)):
                raise UserError("{period} was not closed.", period=period)
        revision = storage.store(db, replace(draft.quarter, reasons=reasons), " / ".join(reasons.values()))
    printing.show_figure(result)
    printing.show_warnings([result])
    doubts = [*draft.surprises, *draft.doubts]
    if revision.number > 1 and (lacking := [language for language in options.Language if language not in reasons]):
        doubts.append(
            _(
                "With no {flags}, the release gives what changed in the data as the reason for the revision.",
                flags=", ".join(f"--note {language}=…" for language in lacking),
            )
        )
    for doubt in doubts:
        warn("", _("Warning: {doubt}", doubt=doubt))
    say("", _("Closed {period} as revision {number}.", period=period, number=revision.number))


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
    from wakat.estimating.changes.differences import differences
    from wakat.reporting import printing

    setup, answers = setup_of(context), None if last else answers_of(context)
    with setup.opened(quarter, not last, as_for_closing=True) as db, progress(_("Comparing")):
        changes = differences(db, quarter, first, last, answers)
    if as_json:
        print_json(printing.differences_as_json(changes))
    else:
        printing.show_differences(
            changes, command_line(*setup.closing_command(quarter_label(quarter), changes.settings))
        )
