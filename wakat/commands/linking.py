"""wakat link and match"""

from pathlib import Path
from typing import Annotated

import typer

from linkage.deciding.outcome import AUTOMATIC, LINKED, NONE, REVIEW, REVIEW_AT, Thresholds
from linkage.messages import _, arranged, counted, labelled
from wakat.commands.options import LinkAt, Output, Polish, Quarter, ReviewAt, reads_tables
from wakat.files.options import ReadOptions
from wakat.terminal import say, show_table, warn
from wakat.workspace.database import Connection, open_workspace
from wakat.workspace.register.editions import required_editions


def show_links(counts: dict[tuple[str, str], int]) -> None:
    statuses = (LINKED, REVIEW, NONE)
    sources = sorted({source for source, _ in counts})
    rows = ([labelled(each), *(counts.get((each, status), 0) for status in statuses)] for each in sources)
    show_table([_("Employers"), *map(labelled, statuses)], rows)


def link(context: typer.Context, quarter: Quarter = None, link_at: LinkAt = None, review_at: ReviewAt = None) -> None:
    """Link the employers that are new, or whose evidence changed.

    The workspace remembers the thresholds that it was last given.

    Example: wakat link --quarter 2018Q1
    """
    with open_workspace(context.obj) as db:
        run_link(db, quarter, link_at, review_at)


def run_link(
    db: Connection, quarter: int | None = None, link_at: str | None = None, review_at: float | None = None
) -> None:
    from wakat.estimating.revisions import latest_revisions
    from wakat.linking import matcher, relinking
    from wakat.reporting import status
    from wakat.reviewing.running_counts import moves_by

    done = relinking.link(db, quarter, link_at, review_at)
    if matcher.has_outdated_model(db):
        warn(_("Your trained model belongs to an earlier release, so the shipped one was used. Run: wakat train"))
    served = [each for each in required_editions(db) if quarter is None or each.start <= quarter]
    limit = matcher.links_from(db, served[-1])
    employers = counted(done.weighed, "new or changed employer", "new or changed employers")
    say(_("Weighed {employers}; a name links from probability {limit}.", employers=employers, limit=limit))
    show_links(status.link_counts(db))
    closed = latest_revisions(db)
    warn(*(move.warning(move.quarter in closed) for move in moves_by(db, done.moved)))


@reads_tables()
def match(
    queries: Annotated[Path, typer.Argument(help="A table with a column of names.")],
    register: Annotated[Path, typer.Argument(help="A table with names, and any key or none.")],
    reading: ReadOptions,
    output: Output = None,
    top: Annotated[int, typer.Option(min=1, metavar="K", help="Candidates a query, up to 10; adds a rank.")] = 1,
    explain: Annotated[bool, typer.Option("--explain", help="Add the evidence and reasons.")] = False,
    link_at: LinkAt = AUTOMATIC,
    review_at: ReviewAt = REVIEW_AT,
    register_column: Annotated[
        list[str] | None, typer.Option(metavar="OURS=THEIRS", help="Name a column of the register.")
    ] = None,
    polish: Polish = False,
) -> None:
    """Link any table of names to a register, without a workspace.

    Example: wakat match names.csv register.csv -o links.xlsx --explain
    """
    from wakat.files.writer import check_output, write_table
    from wakat.linking.two_files import match_files
    from wakat.linking.warming import warming_up

    try:
        thresholds = Thresholds(None if link_at == AUTOMATIC else float(link_at or 0), review_at or 0)
    except ValueError as error:
        raise typer.BadParameter(arranged("{error}.", error=error), param_hint=_("--link-at and --review-at")) from None
    check_output(output, inputs=(queries, register))
    with warming_up():
        table, warnings = match_files(
            queries, register, top, thresholds, explain, reading, tuple(register_column or ())
        )
    write_table(table, output, polish)
    best = table["status"][~table.index.duplicated()]
    counts = {status: (best == status).sum() for status in (LINKED, REVIEW, NONE)}
    names = counted(len(best), "name", "names")
    warn(*warnings, _("Matched {names}: {linked:,} linked, {review:,} review, {none:,} none.", names=names, **counts))
