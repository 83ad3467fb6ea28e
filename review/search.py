"""Finding entities in the whole register, and links in the workspace, from whatever a clerk types."""

import re
import sqlite3

from rapidfuzz import fuzz

from linkage.identifiers import valid_regon
from linkage.text import fold
from review.entities import ROW_BITS, Entity, entities_where
from review.marking import FORM_WORDS
from review.resolution import Link, current_link

SHOWN = 30
_READ = 250  # Matches that are read for ranking; a common word has far more.
_MOST_WORDS = 8
_NUMBER = re.compile(r"(?:nip|regon|pl| )*(\d[\d ]{2,})")
_SPELLINGS = {"a": "ąĄ", "c": "ćĆ", "e": "ęĘ", "l": "łŁ", "n": "ńŃ", "o": "óÓ", "s": "śŚ", "z": "źżŹŻ"}


def index_entities(db: sqlite3.Connection, first: int, last: int) -> None:
    db.execute(
        "INSERT INTO entity_search (rowid, words) SELECT * FROM entity_words WHERE id BETWEEN ? AND ?", (first, last)
    )


def _words(text: str) -> list[str]:
    """Letters and digits alone, so that nothing typed can act as an operator."""
    words = list(dict.fromkeys(fold(text[:300]).split()))
    telling = [word for word in words if word not in FORM_WORDS and (len(word) > 1 or word.isdigit())]
    return (telling or words)[:_MOST_WORDS]


def _digits(text: str) -> str:
    found = _NUMBER.fullmatch(fold(text[:40]))
    return found[1].replace(" ", "") if found else ""


def search_register(db: sqlite3.Connection, edition: int, text: str, province: str = "") -> list[Entity]:
    """Each word may be the start of one. If no name has them all, any one will do."""
    ids = edition << ROW_BITS, (edition + 1 << ROW_BITS) - 1
    found = []
    if digits := _digits(text):
        for column, start in (("nip", digits), ("regon", valid_regon(digits) if len(digits) > 10 else digits)):
            where = f"{column} >= ? AND {column} < ? AND {column} != '' AND +id BETWEEN ? AND ? LIMIT {SHOWN}"
            found += entities_where(db, where, start, start + ":", *ids) if start else []
    if found or not (words := _words(text)):
        return list(dict.fromkeys(found))[:SHOWN]

    def matching(terms: list[str], most: int = _READ) -> list[Entity]:
        rows = f"SELECT rowid FROM entity_search WHERE entity_search MATCH ? AND rowid BETWEEN ? AND ? LIMIT {most}"
        return entities_where(db, f"id IN ({rows})", " ".join(terms), *ids)

    found = matching([f'"{word}"' for word in words])
    if len(found) < SHOWN:
        found += matching([f'"{word}"' + "*" * (len(word) > 1) for word in words])
    if not found:
        found = [entity for word in words for entity in matching([f'"{word}"'], _READ // len(words))]
    typed = " ".join(words)

    def rank(entity: Entity) -> tuple[float, int]:
        name = " ".join(_words(entity.name))
        return -(
            fuzz.token_sort_ratio(typed, name) + 10 * name.startswith(typed) + 3 * (entity.province == province)
        ), entity.id

    return sorted(set(found), key=rank)[:SHOWN]


def search_links(db: sqlite3.Connection, text: str) -> list[Link]:
    """Links by the employer's name or the entity's number. With nothing typed, those decided last."""
    parameters: list[str] = []
    if digits := _digits(text):
        sql = """WITH own AS (
                SELECT id FROM entities WHERE nip = ?1 AND nip != ''
                UNION SELECT id FROM entities WHERE regon = ?1 AND regon != ''
            )
            SELECT id FROM links WHERE entity IN own
            UNION SELECT links.id FROM decisions CROSS JOIN links USING (employer, source) WHERE ?1 IN (nip, regon)"""
        parameters = [digits]
    elif words := _words(text):
        parameters = ["*" + "".join(f"[{c}{c.upper()}{_SPELLINGS.get(c, '')}]" for c in word) + "*" for word in words]
        sql = f"SELECT id FROM links WHERE {' AND '.join(['name GLOB ?'] * len(words))} ORDER BY length(name)"
    else:
        sql = """SELECT links.id FROM decisions CROSS JOIN links USING (employer, source)
            WHERE decisions.province IN (links.province, '*') ORDER BY decisions.id DESC"""
    ids = dict.fromkeys(link_id for (link_id,) in db.execute(f"{sql} LIMIT {4 * SHOWN}", parameters))
    return list(filter(None, (current_link(db, link_id) for link_id in ids)))[:SHOWN]
