"""The register's entities, as review reads them."""

import sqlite3
from typing import NamedTuple

ROW_BITS = 24  # An entity's id is its edition's, shifted by this much, plus its row.


class Entity(NamedTuple):
    id: int
    regon: str
    nip: str
    name: str
    province: str
    town: str
    size: str


_SELECT = f"SELECT {', '.join(Entity._fields)} FROM entities"


def entities_where(db: sqlite3.Connection, where: str, *parameters: object) -> list[Entity]:
    return [Entity(*row) for row in db.execute(f"{_SELECT} WHERE {where}", parameters)]


def entity_of(db: sqlite3.Connection, entity: int) -> Entity:
    return entities_where(db, "id = ?", entity)[0]


def with_identifier(db: sqlite3.Connection, edition: int, column: str, number: str) -> list[Entity]:
    return entities_where(db, f"{column} = ? AND {column} != '' AND id >> {ROW_BITS} = ?", number, edition)


def find_entity(db: sqlite3.Connection, edition: int, regon: str, nip: str) -> int | None:
    """By REGON, or else by a NIP that one entity alone has."""
    found = with_identifier(db, edition, "regon", regon) or with_identifier(db, edition, "nip", nip)
    return found[0].id if len(found) == 1 else None
