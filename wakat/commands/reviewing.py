"""wakat review and audit"""

import gc
import getpass
import json
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from enum import StrEnum
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import typer

from estimation.quarters import quarter_label
from linkage.errors import UserError
from linkage.messages import _, counted
from wakat.commands.options import Json, Lang, Quarter, Seed, province_option
from wakat.terminal import say, show_table
from wakat.translation.language import readers_language, translator
from wakat.workspace.database import Connection, open_workspace, transaction

if TYPE_CHECKING:
    from review.worklists.audits import Rate
    from review.worklists.state import Worklist


class View(StrEnum):
    open = "open"
    unsure = "unsure"
    conflicts = "conflicts"
    no_candidate = "no-candidate"


Clerk = Annotated[str | None, typer.Option(envvar="WAKAT_CLERK", metavar="NAME", help="Else your login name.")]


_size = partial(typer.Option, min=0, metavar="N")


def _require_terminal(instead: str) -> None:
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise UserError("This needs a terminal, and there is none. {instead}", instead=instead)


def _work(db: Connection, work: "Worklist", clerk: str | None) -> None:
    from review.ui.app import ReviewApp
    from review.worklists import leases
    from review.worklists.state import ReviewState
    from wakat.reviewing.handover import Handover

    with transaction(db):  # A workspace that cannot be written is better told of before the screen changes.
        leases.clear_lapsed(db)
    state = ReviewState(Handover(db), (clerk or "").strip() or getpass.getuser(), work)
    app = ReviewApp(state, translator(readers_language()))
    # Small collections that leave the running counts alone: a large one would stall a key press.
    gc.freeze()
    gc.set_threshold(5_000)
    try:
        app.run()
    finally:
        with suppress(sqlite3.OperationalError):  # The lease lapses by itself.
            state.leave()
    decisions, items = counted(state.done, "decision", "decisions"), counted(work.left(), "item", "items")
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
) -> None:
    """Decide the doubtful links, the most influential first.

    Example: wakat review --clerk anna --quarter 2018Q1
    """
    from review.worklists.queue import Filter
    from wakat.reviewing.opening import open_queue

    with open_workspace(context.obj) as db:
        with ThreadPoolExecutor(1) as beside:
            beside.submit(import_module, "review.ui.app")  # It loads while SQLite works.
            queue = open_queue(db, Filter(only.value, quarter, province or ""))
        if not queue.left() and not history:
            say(_("The queue is empty: nothing to review."))
            if unsure := sum(link.is_unsure for link in queue.links.values()):
                say(_("{items} marked unsure: wakat review --only unsure", items=counted(unsure, "item", "items")))
            say(_("To change an earlier decision or link: wakat review --history"))
            return
        _require_terminal(_("Work in a sheet instead: wakat export queue -o queue.xlsx"))
        _work(db, queue, clerk)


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
    from review.worklists.audits import audits, error_rates
    from review.worklists.sample import Sample
    from wakat.reviewing.handover import Handover
    from wakat.reviewing.opening import open_audit

    with open_workspace(context.obj) as db:
        chosen = [each for each in audits(db) if quarter in (None, each.plan.quarter)]
        if not (report or as_json):
            _require_terminal(_("To print the error rates found so far: wakat audit --report"))
            chosen = [open_audit(db, quarter, seed, (both, pracuj, unlinked))]
            if (sample := Sample(Handover(db), chosen[0])).left():
                _work(db, sample, clerk)
        if not chosen:
            raise UserError("There is no such audit yet. Start one with: wakat audit --quarter QUARTER")
        results = [(quarter_label(each.plan.quarter), each.plan.seed, error_rates(db, each.id)) for each in chosen]
    if as_json:
        rows = [{"period": p, "seed": s, **rate._asdict()} for p, s, rates in results for rate in rates]
        print(json.dumps(rows, indent=2))
        return
    for period, own_seed, rates in results:
        say("", _("Audit of {period}, seed {own_seed}", period=period, own_seed=own_seed), "")
        _show_rates(rates)


def _show_rates(rates: list["Rate"]) -> None:
    from review.worklists.audits import LABELS

    show_table(
        [_("Sample"), _("Drawn"), _("Checked"), _("Errors"), _("Rate"), _("Exact 95% interval")],
        ([LABELS[rate.kind], rate.drawn, rate.checked, rate.errors, *rate.figures()] for rate in rates),
    )
