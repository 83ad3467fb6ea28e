"""Opening the queue or an audit on a workspace."""

from concurrent.futures import Future
from contextlib import closing
from itertools import islice
from threading import Thread
from typing import cast

from estimation.linkage_error.running_counts import RunningCounts
from estimation.quarters import quarter_label
from estimation.settings import Settings
from linkage.deciding.outcome import LINKED
from linkage.errors import UserError
from linkage.messages import _
from review import log
from review.records import Link
from review.resolution import decided_links
from review.worklists.audits import Audit, AuditPlan, draw
from review.worklists.overlap import Overlap
from review.worklists.queue import NO_CANDIDATE, OPEN, Filter, FirstItems, Queue
from wakat.collecting.lookup_cache import confirmed_firms, looked_up
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.running_counts import counting_wordings, require_links, running_counts
from wakat.workspace import links
from wakat.workspace.connections import connect
from wakat.workspace.database import Connection, path_of, transaction
from wakat.workspace.register.entities import nips_without_regon
from wakat.workspace.register.past import editions_in_work

_MANY_LINKS = 20_000  # From here on the whole queue takes a noticeable time to load.
_FIRST_ITEMS = 30


def open_queue(
    db: Connection, chosen: Filter, overlap: Overlap | None = None, settings: Settings = Settings()
) -> Queue:
    require_links(db)
    workspace = SqliteReviewStore(db, editions_in_work(db, chosen.quarter))
    with transaction(db, "DEFERRED"):
        return Queue(workspace, lambda: running_counts(workspace, settings), chosen, overlap or Overlap())


def first_items(db: Connection, chosen: Filter, settings: Settings = Settings()) -> FirstItems | None:
    """In a large workspace, the undecided employers with most ads."""
    if chosen.view != OPEN or chosen.province or links.count_links(db) < _MANY_LINKS:
        return None
    workspace = SqliteReviewStore(db, editions_in_work(db, chosen.quarter))
    decided, counts = log.employers(db), RunningCounts(lambda _quarter, _entity: None)
    waiting = (each for each in links.in_review(db, workspace.editions) if each[1:] not in decided)
    if quarter := chosen.quarter:
        counting = set(counting_wordings(db, quarter, settings.max_age))
        waiting = (each for each in waiting if not counting.isdisjoint(links.wording_ids(db, each[0])))
    own_links = workspace.links_of({each[1:] for each in islice(waiting, _FIRST_ITEMS)})
    if quarter:
        counts.on_other_boards |= {
            link.id: {quarter} for link in own_links if not counting.isdisjoint(links.wording_ids(db, link.id))
        }
    first = FirstItems(workspace, counts, chosen, own_links)
    return first if first.left() else None


def load_beside(db: Connection, chosen: Filter, overlap: Overlap, settings: Settings = Settings()) -> Future[Queue]:
    """The whole queue, read by a thread on a connection of its own, and then handed to this one."""
    path, loading = path_of(db), Future[Queue]()

    def load() -> None:
        try:
            with closing(connect(path)) as thread_db:
                queue = open_queue(thread_db, chosen, overlap, settings)
            cast(SqliteReviewStore, queue.workspace).db = db
            loading.set_result(queue)
        except Exception as error:
            loading.set_exception(error)

    loading.set_running_or_notify_cancel()
    Thread(target=load, daemon=True).start()  # A clerk who quits at once must not wait for it.
    return loading


def views_of(db: Connection, quarter: int | None, settings: Settings, *views: str) -> list[Queue]:
    """Several views of the queue as it stands now, over one reading of the counts."""
    require_links(db)
    with transaction(db, "DEFERRED"):
        counts = running_counts(workspace := SqliteReviewStore(db, editions_in_work(db, quarter)), settings)
        return [Queue(workspace, lambda: counts, Filter(view, quarter), Overlap()) for view in views]


def open_audit(
    db: Connection, quarter: int | None, seed: int, sizes: tuple[int, int, int], settings: Settings = Settings()
) -> Audit:
    with transaction(db):
        counts = open_queue(db, Filter(quarter=quarter), settings=settings).counts
        quarters = [each for each in counts.quarters if counts.pracuj_links(each)]
        if not quarters or (quarter and quarter not in quarters):
            others = _(" Choose from: {list}.", list=", ".join(map(quarter_label, quarters))) if quarters else ""
            raise UserError(
                "No Pracuj employer counts at that quarter's end, so there is nothing to audit.{others}", others=others
            )
        return draw(
            SqliteReviewStore(db),
            counts,
            AuditPlan(quarter or quarters[-1], seed, *sizes, settings.strata, settings.max_age),
        )


def unlinked_by_influence(db: Connection, quarter: int | None, settings: Settings) -> list[Link]:
    """Pracuj's employers that nothing has identified, the most influential first."""
    ranked = {}
    for queue in views_of(db, quarter, settings, OPEN, NO_CANDIDATE):
        for link in (queue.links[each] for first in queue.pending() for each in queue.together(first)):
            if link.source == "pracuj" and link.status != LINKED and link.evidence != "identifier":
                rank = (-queue.expected_change(link.id), not queue.counts.quarters_of(link.id), -link.ads)
                ranked[link.employer, link.province] = (*rank, link.employer, link.province), link
    return [link for _, link in sorted(ranked.values())]


def to_look_up(db: Connection, quarter: int | None, settings: Settings) -> list[Link]:
    done = looked_up(db)
    return [link for link in unlinked_by_influence(db, quarter, settings) if (link.employer, link.province) not in done]


def to_confirm(db: Connection) -> list[str]:
    """The NIPs that clerks gave and the register lacks. Then those of a gathered register that have no REGON yet."""
    store, answered = SqliteReviewStore(db, editions_in_work(db)), confirmed_firms(db)
    given = sorted({link.unlisted_nip for link in decided_links(store)} - {""})
    # Until it is confirmed, a firm that one ad gives by NIP and another by REGON is two entities.
    bare = [nip for edition in store.editions if edition.is_gathered for nip in nips_without_regon(db, edition)]
    return [
        nip for nip in dict.fromkeys([*given, *bare]) if not answered.get(nip) and (nip in given or nip not in answered)
    ]
