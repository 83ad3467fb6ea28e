"""Owns `answers`, `lookups` and `leads`: what services answered, who was looked up, and the firms that were found."""

import json
from collections import defaultdict
from typing import Any

from linkage.evidence.records import FoundFirm
from review.log import now
from scrapers.records import RegisteredFirm
from wakat.workspace.database import Connection, scalar

FIRM, SEARCH = "firm", "search"  # The services.


def cached_answer(db: Connection, service: str, question: str) -> Any:
    text = scalar(db, "SELECT answer FROM answers WHERE service = ? AND question = ?", service, question)
    return None if text is None else json.loads(text)


def cache_answer(db: Connection, service: str, question: str, answer: Any) -> None:
    db.execute("INSERT OR REPLACE INTO answers VALUES (?, ?, ?, ?)", (service, question, json.dumps(answer), now()))


def confirmed_firms(db: Connection) -> dict[str, list[RegisteredFirm]]:
    """By each NIP that was asked about. Local units, and firms that have ended, come last."""
    rows = db.execute("SELECT question, answer FROM answers WHERE service = ? ORDER BY question", (FIRM,))
    return {
        nip: sorted(
            (RegisteredFirm(*firm) for firm in json.loads(answer)),
            key=lambda firm: (firm.is_local_unit, bool(firm.ended)),
        )
        for nip, answer in rows
    }


def is_refuted(db: Connection, nip: str, since: str) -> bool:
    sql = "SELECT * FROM answers WHERE service = ? AND question = ? AND answer = '[]'"
    return any(asked_at >= since for *_rest, asked_at in db.execute(sql, (FIRM, nip)))


def looked_up(db: Connection) -> set[tuple[str, str]]:
    """Employers' keys, each with the province of its link."""
    return set(db.execute("SELECT employer, province FROM lookups"))


def record_lookup(db: Connection, employer: str, province: str, firms: list[tuple[FoundFirm, list[str]]]) -> None:
    """Each firm comes with the pages that gave its NIP."""
    db.execute("INSERT OR REPLACE INTO lookups VALUES (?, ?, ?)", (employer, province, now()))
    rows = [(employer, *firm, "\n".join(pages)) for firm, pages in firms]
    db.executemany("INSERT OR REPLACE INTO leads VALUES (?, ?, ?, ?, ?, ?, ?)", rows)


def found_firms(db: Connection) -> dict[str, list[FoundFirm]]:
    """By the employer's key."""
    firms = defaultdict(list)
    for key, *firm in db.execute(f"SELECT employer, {', '.join(FoundFirm._fields)} FROM leads ORDER BY 1, 2, 3, 4, 5"):
        firms[key].append(FoundFirm(*firm))
    return firms


def pages_naming(db: Connection, employer: str) -> list[str]:
    rows = db.execute("SELECT pages FROM leads WHERE employer = ? AND names_employer", (employer,))
    return [page for (pages,) in rows for page in pages.split("\n")]
