"""The queue as a sheet, for clerks who work in a spreadsheet."""

from typing import Any

import pandas as pd

from estimation.quarters import quarter_label
from estimation.settings import Settings
from linkage.deciding.conflicts import conflict_words
from linkage.evidence.explaining import reasons_text
from linkage.evidence.kinds import address
from review import log
from review.cards import card_of
from review.records import Link
from review.resolution import current_link
from review.worklists.queue import OPEN, UNSURE, Queue
from review.worklists.state import since_of
from wakat.reviewing.decision_files import offered_code, province_label
from wakat.reviewing.worklists import views_of
from wakat.workspace.database import Connection

_OTHERS = (2, 3)
COLUMNS = [
    "source", "employer", "province", "verdict", "quotes", "regon", "nip", "register_name", "register_town",
    "probability", "reasons", "note", *(f"{name}_{rank}" for rank in _OTHERS for name in ("name", "regon", "nip")),
    "conflict", "towns", "titles", "url", "ads", "expected_change", "status", "register_place",
    *(f"place_{rank}" for rank in _OTHERS), "web_search", "offered", "employer_key", "replaces", "since", "edition",
]  # fmt: skip


def queue_sheets(db: Connection, quarter: int | None, settings: Settings, parts: int = 1) -> list[pd.DataFrame]:
    """One row a link, with its best candidate filled in and the verdict left to the clerk. Unsure ones come last.

    Siblings are dealt out together, each time to the shortest sheet, so that every clerk has a share of what matters.
    """
    sheets: list[list[dict[str, Any]]] = [[] for _ in range(parts)]
    for queue in views_of(db, quarter, settings, OPEN, UNSURE):
        for family in queue.families():
            links = filter(None, (current_link(queue.workspace, each) for each in family))
            min(sheets, key=len).extend(_row(queue, link) for link in links)
    return [pd.DataFrame(rows, columns=COLUMNS) for rows in sheets]


def _row(queue: Queue, link: Link) -> dict[str, Any]:
    card = card_of(queue.workspace, link)
    seen = [
        decision
        for decision in link.effective_decisions
        if decision.verdict == log.REJECT or decision.province == link.province
    ]
    row: dict[str, Any] = dict.fromkeys(COLUMNS, "") | {
        "source": card.sources[0],
        "employer": link.name,
        "province": province_label(link.province),
        "probability": round(next((each.probability or 0 for each in card.choices), 0), 4),
        "conflict": conflict_words(link.conflict),
        "towns": "; ".join(each.town for each in card.places[:5] if each.town),
        "titles": "; ".join(card.titles[:3]),
        "url": "".join(card.urls[:1]),
        "ads": link.ads,
        "expected_change": round(queue.expected_change(link.id), 1),
        "status": link.status,
        "offered": offered_code("", ""),
        "quotes": " | ".join([*(f"NOT IN THE REGISTER: {name}" for name in card.unlisted), *map(str, card.quotes)]),
        "web_search": card.web_search,
        "employer_key": link.employer,
        "replaces": " ".join(decision.uid for decision in seen),
        "since": quarter_label(since) if (since := since_of(link)) else "",
        "edition": link.served.label,
    }
    places = [address.shown(queue.workspace.details(each.entity.id).fields)[0] for each in card.choices[:3]]
    for choice, place in zip(card.choices[:1], places, strict=False):
        row |= {"regon": choice.entity.regon, "nip": choice.entity.nip, "reasons": reasons_text(choice.evidence)}
        row["offered"] = offered_code(choice.entity.regon, choice.entity.nip)
        row |= {"register_name": choice.entity.name, "register_town": choice.entity.town, "register_place": place}
    for rank, choice, place in zip(_OTHERS, card.choices[1:], places[1:], strict=False):
        row |= {f"{name}_{rank}": getattr(choice.entity, name) for name in ("name", "regon", "nip")}
        row[f"place_{rank}"] = place
    return row
