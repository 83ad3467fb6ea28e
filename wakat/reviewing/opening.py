"""Opening the queue or an audit on a workspace, and the queue as a sheet."""

from typing import Any

from estimation.quarters import quarter_label
from linkage.deciding.outcome import LINKED
from linkage.errors import UserError
from linkage.messages import _
from review import log
from review.cards import card_of
from review.records import Link
from review.worklists.audits import Audit, Plan, draw
from review.worklists.queue import NO_CANDIDATE, OPEN, UNSURE, Filter, Queue
from review.worklists.state import since_of
from wakat.collecting.lookups import looked_up
from wakat.reviewing.handover import Handover
from wakat.reviewing.running_counts import require_links, running_counts
from wakat.workspace.database import Connection, transaction

_FOUND = 0.3  # The assumed chance that a search finds an employer that has no candidate.
_OTHERS = (2, 3)
QUEUE_COLUMNS = [
    "source", "employer", "province", "verdict", "regon", "nip", "register_name", "register_town", "probability",
    "reasons", "note", *(f"{name}_{rank}" for rank in _OTHERS for name in ("name", "regon", "nip")),
    "conflict", "towns", "titles", "url", "ads", "expected_change", "employer_key", "replaces", "since", "edition",
]  # fmt: skip


def open_queue(db: Connection, chosen: Filter) -> Queue:
    require_links(db)
    with transaction(db, "DEFERRED"):
        return Queue(Handover(db), lambda: running_counts(db), chosen)


def views_of(db: Connection, quarter: int | None, *views: str) -> list[Queue]:
    """Several views of the queue as it stands now, over one reading of the counts."""
    require_links(db)
    with transaction(db, "DEFERRED"):
        counts = running_counts(db)
        return [Queue(Handover(db), lambda: counts, Filter(view, quarter)) for view in views]


def open_audit(db: Connection, quarter: int | None, seed: int, sizes: tuple[int, int, int]) -> Audit:
    with transaction(db):
        counts = open_queue(db, Filter()).counts
        quarters = [each for each in counts.quarters if counts.pracuj_links(each)]
        if not quarters or (quarter and quarter not in quarters):
            others = _(" Choose from: {list}.", list=", ".join(map(quarter_label, quarters))) if quarters else ""
            raise UserError(
                "No Pracuj employer counts at that quarter's end, so there is nothing to audit.{others}", others=others
            )
        return draw(Handover(db), counts, Plan(quarter or quarters[-1], seed, *sizes))


def queue_rows(db: Connection, quarter: int | None) -> list[dict[str, Any]]:
    """One row an item, with its best candidate filled in and the verdict left to the clerk. Unsure ones come last."""
    rows, queues = [], views_of(db, quarter, OPEN, UNSURE)
    for own, link_id in ((each, link_id) for each in queues for link_id in each.pending()):
        card = card_of(own.workspace, link := own.links[link_id])
        row: dict[str, Any] = dict.fromkeys(QUEUE_COLUMNS, "") | {"probability": round(link.probability, 4)}
        row |= {
            "source": card.sources[0],
            "employer": link.name,
            "province": link.province,
            "employer_key": link.employer,
        }
        row |= {"conflict": link.conflict, "ads": link.ads, "expected_change": round(own.expected_change(link_id), 1)}
        row |= {
            "towns": "; ".join(each.town for each in card.places[:5] if each.town),
            "titles": "; ".join(card.titles[:3]),
        }
        row["url"], row["since"] = "".join(card.urls[:1]), quarter_label(since) if (since := since_of(link)) else ""
        seen = [each for each in link.standing if each.verdict == log.REJECT or each.province == link.province]
        row["replaces"], row["edition"] = " ".join(each.uid for each in seen), link.served.label
        for choice in card.choices[:1]:
            row |= {"regon": choice.entity.regon, "nip": choice.entity.nip, "reasons": choice.reasons}
            row |= {"register_name": choice.entity.name, "register_town": choice.entity.town}
        for rank, choice in zip(_OTHERS, card.choices[1:], strict=False):
            row |= {f"{name}_{rank}": getattr(choice.entity, name) for name in ("name", "regon", "nip")}
        rows.append(row)
    return rows


def to_look_up(db: Connection, quarter: int | None) -> list[Link]:
    """The unlinked Pracuj employers that have not been looked up yet, the most influential first."""
    done, ranked = looked_up(db), {}
    for queue in views_of(db, quarter, OPEN, NO_CANDIDATE):
        for link in map(queue.links.__getitem__, queue.pending()):
            is_named = link.source == "pracuj" and link.status != LINKED and link.evidence != "identifier"
            if is_named and (link.employer, link.province) not in done:
                change = max(queue.expected_change(link.id), _FOUND * queue.counts.usual_shift(link.id))
                rank = (-change, not queue.counts.quarters_of(link.id), -link.ads, link.id)
                ranked[link.employer, link.province] = rank, link
    return [link for _, link in sorted(ranked.values())]
