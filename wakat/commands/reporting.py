"""wakat status, report and export"""

from pathlib import Path
from typing import Annotated

import typer

from estimation.quarters import quarter_label
from estimation.settings import MOST_REPLICATES, Settings
from linkage.messages import _, counted
from review.log import VERDICTS
from wakat.commands import options
from wakat.commands.estimating import opened_for
from wakat.commands.linking import links_as_json, show_links
from wakat.commands.options import Export, reads_tables
from wakat.commands.settings.resolution import request_of, settings_of, setup_of
from wakat.files.options import ReadOptions
from wakat.terminal import print_json, progress, say, show_facts, warn
from wakat.workspace.database import open_workspace, transaction


def status(context: typer.Context, as_json: options.Json = False) -> None:
    """Show where the work stands, and what to run next.

    Example: wakat --db 2018.db status
    """
    setup = setup_of(context)
    if not setup.workspace.exists() and as_json:
        print_json({"workspace": None, "next": "wakat init"})
        return
    if not setup.workspace.exists():
        say(_("There is no workspace at {path} yet.", path=setup.workspace), "")
        say(_("Next: wakat init, or wakat import register FILE (or try: wakat demo)"))
        return
    from wakat.reporting.status import facts, facts_as_json, status_of

    with open_workspace(setup.workspace) as db:
        state = status_of(db, settings_of(context), setup.thresholds, setup.estimate.responses)
        if as_json:
            rest = {
                "links": links_as_json(state.links),
                "links_are_current": bool(state.links) and state.links_are_current,
                "needs_review": state.review.matters,
                "closed_but_changed": list(map(quarter_label, state.closed_notices)),
                "next": state.next_step,
            }
            print_json({"workspace": str(setup.workspace)} | facts_as_json(db) | rest)
            return
        show_facts([(_("Workspace"), str(setup.workspace)), *facts(db)])
    if state.links:
        if not state.links_are_current:
            say("", _("The links are stale: something was imported or changed since they were made."))
        say()
        show_links(state.links)
    if state.review.items:
        say("", state.review.sentence(), indent="")
    for notice in state.closed_notices.values():
        say("", notice)
    say("", _("Next: {next_step}", next_step=state.next_step))


@reads_tables("decimal", "keep_sums")
@options.estimates
def report(
    context: typer.Context,
    reading: ReadOptions,
    settings: Settings,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .html page or a .xlsx workbook; else report.html or release.html."
        ),
    ] = None,
    release: Annotated[
        bool, typer.Option("--release", help="Write the short release instead, in both languages.")
    ] = False,
    quarter: options.Quarter = None,
    counts: options.Counts = None,
    survey: options.Survey = None,
    live: options.Live = False,
    revision: options.Revision = None,
    lang: options.Lang = None,
    domain: options.Domains = None,
    responses: options.Responses = None,
) -> None:
    """Write the quality report or the release, as one HTML page or one workbook.

    Example: wakat report --counts counts.csv --survey survey.csv -o 2018.html
    """
    from wakat.estimating.inputs import Detail
    from wakat.estimating.selection import select
    from wakat.files.writer import check_output
    from wakat.reporting.documents.page import write_document
    from wakat.reporting.documents.quality_report import counts_report, quarters_report
    from wakat.reporting.documents.release import releases

    if release and (counts or survey):
        raise typer.BadParameter(_("it is made from a workspace alone."), param_hint="--release")
    setup, output = setup_of(context), output or Path("release.html" if release else "report.html")
    inputs = setup.workspace, counts, survey, responses or setup.estimate.responses
    check_output(output, (".html", ".htm", ".xlsx"), inputs=filter(None, inputs))
    request, language = request_of(context, settings, reading), setup.report_language()
    with progress(_("Writing the report")):
        if counts:
            page, notices = counts_report(counts, survey, quarter, request.settings, reading, language)
            documents = {output: page}
        else:
            with opened_for(context, request) as db, transaction(db, "DEFERRED"):
                selection = select(db, request, Detail.REPORT)
            notices = selection.notices
            if release:
                documents = {
                    output
                    if document_language == language
                    else output.with_stem(f"{output.stem}-{document_language}"): document
                    for document_language, document in releases(selection, setup.imprint).items()
                }
            else:
                documents = {output: quarters_report(selection, request.domains, survey, reading, language)}
        for path, document in documents.items():
            write_document(document, path)
    warn(*notices)
    say(_("Wrote {output}.", output=", ".join(map(str, documents))))


@reads_tables("decimal")
@options.estimates
def export(
    context: typer.Context,
    what: Annotated[Export, typer.Argument(help="The table.")],
    reading: ReadOptions,
    settings: Settings,
    output: options.Output = None,
    quarter: options.Quarter = None,
    polish: options.Polish = False,
    live: options.Live = False,
    revision: options.Revision = None,
    split: Annotated[
        int,
        typer.Option(min=1, max=100, metavar="N", help="Deal the queue out to this many files, one for each clerk."),
    ] = 1,
    replicates: Annotated[
        int,
        typer.Option(min=0, max=MOST_REPLICATES, metavar="R", help="Add this many replicate weights to the entities."),
    ] = 0,
    domain: options.Domains = None,
    responses: options.Responses = None,
) -> None:
    """Write a table as CSV, XLSX, Parquet or Stata.

    Example: wakat export entities --quarter 2018Q1 -o entities.xlsx
    """
    from wakat.files.writer import check_output, write_table
    from wakat.reporting.exports import OF_QUARTERS, export_table
    from wakat.reviewing.queue_sheet import queue_sheets

    if revision and what not in (Export.entities, Export.estimates, Export.counts, Export.histories):
        raise typer.BadParameter(
            _("only entities, estimates, counts and histories have revisions."), param_hint="--revision"
        )
    if split > 1 and not (what == Export.queue and output):
        raise typer.BadParameter(_("only a queue that is written with -o can be split."), param_hint="--split")
    export_flags = {
        "replicates": (replicates, [Export.entities]),
        "domain": (domain, [Export.estimates]),
        "responses": (responses, [Export.estimates, Export.entities]),
    }
    for name, tables_named in (
        (name, kinds) for name, (given, kinds) in export_flags.items() if given and what not in kinds
    ):
        cause = _("it goes only with: wakat export {table}", table=tables_named[0])
        raise typer.BadParameter(cause, param_hint=f"--{name}")
    setup, has_estimates = setup_of(context), what == Export.estimates
    sources = setup.config.file.sources if setup.config else []
    sent = [source.path.parent / name for source in sources for name in source.texts("asked")]
    check_output(output, inputs=filter(None, (setup.workspace, responses or setup.estimate.responses, *sent)))
    request = request_of(
        context,
        settings,
        reading,
        uses_domains=has_estimates,
        uses_answers=has_estimates or what == Export.entities,
    )
    is_todays = what in (Export.ads, Export.links, Export.identifiers) or (what == Export.queue and quarter is not None)
    opened = opened_for(context, request) if what.value in OF_QUARTERS else setup.opened(quarter, is_todays)
    with opened as db, progress(_("Gathering the table")):
        if what == Export.queue:
            tables, notices = queue_sheets(db, quarter, request.settings, split), list[str]()
        else:
            table, notices = export_table(db, what.value, request, replicates)
            tables = [table]
    warn(*notices)
    for number, table in enumerate(tables, 1):
        path = output.with_stem(f"{output.stem}-{number}") if output and split > 1 else output
        write_table(table, path, polish, {"verdict": VERDICTS} if what == Export.queue else None)
        if path:
            warn(_("Wrote {rows} to {output}.", rows=counted(len(table), "row", "rows"), output=path))
