"""wakat link and match"""

from pathlib import Path
from typing import Annotated

import typer

from estimation.settings import Settings
from linkage.deciding.outcome import LINKED, NONE, REVIEW, Thresholds
from linkage.messages import _, arranged, counted, labelled
from wakat.commands.options import Json, LinkAt, Output, Polish, Quarter, ReviewAt, reads_tables
from wakat.commands.settings.resolution import setup_of
from wakat.files.options import ReadOptions
from wakat.files.patterns import only_match
from wakat.linking.thresholds import GivenThresholds, checked, last_thresholds, note_trial
from wakat.terminal import print_json, say, show_table, warn
from wakat.workspace.database import Connection, open_workspace, transaction
from wakat.workspace.register.past import editions_for
from wakat.workspace.revisions import closed_quarters


def show_links(counts: dict[tuple[str, str], int]) -> None:
    statuses = (LINKED, REVIEW, NONE)
    sources = sorted({source for source, _ in counts})
    rows = ([labelled(source), *(counts.get((source, status), 0) for status in statuses)] for source in sources)
    show_table([_("Employers"), *map(labelled, statuses)], rows)


def links_as_json(counts: dict[tuple[str, str], int]) -> dict[str, dict[str, int]]:
    return {
        source: {each: counts.get((source, each), 0) for each in (LINKED, REVIEW, NONE)} for source, _ in sorted(counts)
    }


def link(
    context: typer.Context,
    quarter: Quarter = None,
    link_at: LinkAt = None,
    review_at: ReviewAt = None,
    as_json: Json = False,
) -> None:
    """Link the employers that are new, or whose evidence changed.

    Example: wakat link --quarter 2018Q1
    """
    setup, flags = setup_of(context), GivenThresholds(link_at, review_at)
    setup.tell_thresholds(flags)
    with open_workspace(setup.workspace) as db:
        run_link(db, checked(flags.over(setup.given_thresholds)), setup.estimate.settings, quarter, as_json)
        if last_thresholds(db) != setup.thresholds:
            note_trial(db, setup.thresholds)
            warn(_("No figure uses these thresholds. To keep them, put them under [link] in wakat.toml."))


def run_link(
    db: Connection, thresholds: Thresholds, settings: Settings, quarter: int | None = None, as_json: bool = False
) -> None:
    from wakat.linking import matcher, relinking
    from wakat.reporting import status
    from wakat.reviewing.review_store import SqliteReviewStore
    from wakat.reviewing.running_counts import moves_by

    linked_editions = [edition for edition in editions_for(db, quarter) if not edition.is_gathered]
    done = relinking.link(db, thresholds, quarter)
    with transaction(db, "DEFERRED"):
        editions, closed = editions_for(db, quarter), closed_quarters(db)
        is_same = editions == linked_editions or editions[0].is_gathered
        limit, counts = matcher.links_from(db, editions[-1]), status.link_counts(db, quarter)
        moves = moves_by(SqliteReviewStore(db, editions), done.moved, settings) if is_same else []
        warnings = [move.warning(move.quarter in closed) for move in moves]
    if not is_same:
        warn(_("Another command replaced the register meanwhile. The links are those of the new one."))
        run_link(db, thresholds, settings, quarter, as_json)
        return
    if as_json:
        print_json({"weighed": done.weighed, "links_from": limit, "links": links_as_json(counts), "warnings": warnings})
    else:
        employers = counted(done.weighed, "new or changed employer", "new or changed employers")
        say(_("Weighed {employers}; a name links from probability {limit}.", employers=employers, limit=limit))
        show_links(counts)
        if editions[0].is_gathered:
            firms = counted(editions[0].entities, "entity", "entities")
            say(
                "",
                _(
                    "There is no register, so one was gathered from what is identified: {entities}. "
                    "For the next step: wakat status",
                    entities=firms,
                ),
            )
    warn(*warnings)


@reads_tables()
def match(
    context: typer.Context,
    queries: Annotated[Path, typer.Argument(callback=only_match, help="A table with a column of names.")],
    register: Annotated[Path, typer.Argument(callback=only_match, help="A table with names, and any key or none.")],
    reading: ReadOptions,
    output: Output = None,
    top: Annotated[int, typer.Option(min=1, metavar="K", help="Candidates a query, up to 10; adds a rank.")] = 1,
    explain: Annotated[bool, typer.Option("--explain", help="Add the evidence and reasons.")] = False,
    link_at: LinkAt = None,
    review_at: ReviewAt = None,
    register_column: Annotated[
        list[str] | None, typer.Option(metavar="OURS=THEIRS", help="Name a column of the register.")
    ] = None,
    polish: Polish = False,
) -> None:
    """Link any table of names to a register, without a workspace.

    Example: wakat match names.csv register.csv -o links.xlsx --explain
    """
    from wakat.files.writer import check_output, write_table
    from wakat.linking.preload import preloading
    from wakat.linking.two_files import match_files

    setup, flags = setup_of(context), GivenThresholds(link_at, review_at)
    setup.tell_thresholds(flags)
    try:
        thresholds = flags.over(setup.given_thresholds).resolved()
    except ValueError as error:
        raise typer.BadParameter(arranged("{error}.", error=error), param_hint=_("--link-at and --review-at")) from None
    check_output(output, inputs=(queries, register))
    with preloading():
        table, warnings = match_files(
            queries, register, top, thresholds, explain, reading, tuple(register_column or ())
        )
    write_table(table, output, polish)
    best = table["status"][~table.index.duplicated()]
    counts = {status: (best == status).sum() for status in (LINKED, REVIEW, NONE)}
    names = counted(len(best), "name", "names")
    warn(*warnings, _("Matched {names}: {linked:,} linked, {review:,} review, {none:,} none.", names=names, **counts))
