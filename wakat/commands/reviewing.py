"""wakat review, audit and clerks"""

import gc
import getpass
import json
import sqlite3
import sys
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from estimation.quarters import quarter_label
from linkage.errors import UserError
from linkage.messages import _, counted, figure
from wakat.commands.options import Json, Lang, Quarter, Seed, province_option
from wakat.commands.settings.resolution import settings_of, setup_of, workspace_of
from wakat.terminal import is_interactive, say, show_table
from wakat.translation.language import readers_language, translator
from wakat.workspace.database import Connection, open_workspace, transaction
from wakat.workspace.settings import set_setting, setting

if TYPE_CHECKING:
    from review.worklists.audits import ErrorRate
    from review.worklists.queue import Queue
    from review.worklists.state import Worklist


class View(StrEnum):
    open = "open"
    unsure = "unsure"
    conflicts = "conflicts"
    no_candidate = "no-candidate"


Clerk = Annotated[str | None, typer.Option(envvar="WAKAT_CLERK", metavar="NAME", help="Else your login name.")]


_size = partial(typer.Option, min=0, metavar="N")


def _require_terminal(instead: str) -> None:
    if not is_interactive():
        raise UserError("This needs a terminal, and there is none. {instead}", instead=instead)


def _name_of(clerk: str | None) -> str:
    return (clerk or "").strip() or getpass.getuser()


def _work(db: Connection, work: "Worklist", clerk: str, load_rest: "Callable[[], Future[Queue]] | None" = None) -> None:
    from review.ui.app import ReviewApp
    from review.worklists import leases
    from review.worklists.state import ReviewState
    from wakat.reviewing.review_store import SqliteReviewStore

    with transaction(db):  # A workspace that cannot be written is better told of before the screen changes.
        leases.clear_lapsed(db)
    state = ReviewState(SqliteReviewStore(db), clerk, work)
    app = ReviewApp(state, translator(readers_language()), load_rest)
    # Only small collections: one that went through the running counts would stall a key press.
    gc.freeze()
    gc.set_threshold(5_000, 10, 1_000_000)
    sys.setswitchinterval(0.0002)  # A key must not wait its turn behind the queue that is loading.
    try:
        app.run()
    finally:
        with suppress(sqlite3.OperationalError):  # The lease lapses by itself.
            state.leave()
    decisions, items = counted(state.done, "decision", "decisions"), counted(state.work.left(), "item", "items")
    say(_("Saved {decisions}; {items} left.", decisions=decisions, items=items))
    if app.return_code:
        raise typer.Exit(app.return_code)


def review(
    context: typer.Context,
    clerk: Clerk = None,
    lang: Lang = None,
    quarter: Quarter = None,
    province: Annotated[str | None, province_option()] = None,
    only: Annotated[View, typer.Option(help="Which items.")] = View.open,
    history: Annotated[bool, typer.Option("--history", help="Open even if the queue is empty.")] = False,
    overlap: Annotated[
        float | None,
        typer.Option(
            min=0,
            max=100,
            metavar="PERCENT",
            help="Give this share of the items to a second clerk, blind. The workspace remembers it.",
        ),
    ] = None,
) -> None:
    """Decide the doubtful links, the most influential first.

    Example: wakat review --clerk anna --quarter 2018Q1
    """
    from review.worklists.overlap import Overlap
    from review.worklists.queue import Filter
    from wakat.reviewing.worklists import first_items, load_beside, open_queue

    settings = settings_of(context)
    with setup_of(context).opened(quarter, quarter is not None) as db:
        if overlap is not None:
            set_setting(db, "overlap", overlap)
        chosen, second = (
            Filter(only.value, quarter, province or ""),
            Overlap(_name_of(clerk), setting(db, "overlap", 0)),
        )
        first = first_items(db, chosen, settings)
        queue = first or open_queue(db, chosen, second, settings)
        if not queue.left() and not history:
            say(_("The queue is empty: nothing to review."))
            if unsure := sum(link.is_unsure for link in queue.links.values()):
                say(_("{items} marked unsure: wakat review --only unsure", items=counted(unsure, "item", "items")))
            say(_("To change an earlier decision or link: wakat review --history"))
            return
        _require_terminal(_("Work in a sheet instead: wakat export queue -o queue.xlsx"))
        _work(db, queue, second.clerk, partial(load_beside, db, chosen, second, settings) if first else None)


def audit(
    context: typer.Context,
    quarter: Quarter = None,
    both: Annotated[int, _size(help="Employers linked to an entity in both lists.")] = 50,
    pracuj: Annotated[int, _size(help="Employers linked to an entity in Pracuj alone.")] = 150,
    unlinked: Annotated[int, _size(help="Employers with no link.")] = 50,
    seed: Seed = 0,
    clerk: Clerk = None,
    lang: Lang = None,
    report: Annotated[bool, typer.Option("--report", help="Only print the error rates found so far.")] = False,
    as_json: Json = False,
) -> None:
    """Check a blind sample of links, and report the error rates.

    The quarter is the latest unless one is named. The same flags go on with the same sample.

    Example: wakat audit --quarter 2018Q1 --clerk piotr
    """
    from review.worklists.audits import audits, bulk_rates, error_rates
    from review.worklists.sample import AuditSample
    from wakat.reviewing.review_store import SqliteReviewStore
    from wakat.reviewing.worklists import open_audit

    with setup_of(context).opened(quarter, quarter is not None and not (report or as_json)) as db:
        chosen = [audit for audit in audits(db) if quarter in (None, audit.plan.quarter)]
        if not (report or as_json):
            _require_terminal(_("To print the error rates found so far: wakat audit --report"))
            chosen = [open_audit(db, quarter, seed, (both, pracuj, unlinked), settings_of(context))]
            if (sample := AuditSample(SqliteReviewStore(db), chosen[0])).left():
                _work(db, sample, _name_of(clerk))
        if not chosen:
            raise UserError("There is no such audit yet. Start one with: wakat audit --quarter QUARTER")
        results = [
            (
                quarter_label(audit.plan.quarter),
                audit.plan.seed,
                error_rates(db, audit.id) + bulk_rates(SqliteReviewStore(db), audit),
            )
            for audit in chosen
        ]
    if as_json:
        rows = [{"period": p, "seed": s, **rate._asdict()} for p, s, rates in results for rate in rates]
        print(json.dumps(rows, indent=2))
        return
    for period, own_seed, rates in results:
        say("", _("Audit of {period}, seed {own_seed}", period=period, own_seed=own_seed), "")
        _show_rates(rates)


def _show_rates(rates: list["ErrorRate"]) -> None:
    from review.worklists.audits import LABELS

    show_table(
        [_("Sample"), _("Drawn"), _("Checked"), _("Errors"), _("Rate"), _("95% interval")],
        ([LABELS[rate.kind], rate.drawn, rate.checked, rate.errors, *rate.figures()] for rate in rates),
        fit=True,
    )


def clerks(context: typer.Context, as_json: Json = False) -> None:
    """Show each clerk's decisions, pace, errors and disputes.

    Example: wakat clerks
    """
    from review.supervision import clerks_work
    from wakat.reviewing.review_store import SqliteReviewStore

    with open_workspace(workspace_of(context)) as db, transaction(db, "DEFERRED"):
        work = clerks_work(SqliteReviewStore(db))
    if as_json:
        rows = [
            clerks_work._asdict()
            | {"agreement": clerks_work.agreed / clerks_work.compared if clerks_work.compared else None}
            for clerks_work in work
        ]
        print(json.dumps(rows, indent=2))
        return
    if not work:
        say(_("No clerk has decided anything yet. Start with: wakat review"))
        return
    show_table(
        [_("Clerk"), _("Accept"), _("Reject"), _("Absent"), _("Unsure"), _("In bulk"), _("Per hour"), _("Undos")],
        (
            [
                clerks_work.clerk,
                clerks_work.accept,
                clerks_work.reject,
                clerks_work.absent,
                clerks_work.unsure,
                clerks_work.by_page + clerks_work.by_list,
                figure(clerks_work.per_hour),
                clerks_work.undos,
            ]
            for clerks_work in work
        ),
    )
    say()
    show_table(
        [_("Clerk"), _("Audited"), _("Errors"), _("Open disputes"), _("Decided twice"), _("Agreed")],
        (
            [
                clerks_work.clerk,
                clerks_work.audited,
                clerks_work.audit_errors,
                clerks_work.disputes,
                clerks_work.compared,
                figure(clerks_work.agreed / clerks_work.compared if clerks_work.compared else None, ".0%"),
            ]
            for clerks_work in work
        ),
    )
