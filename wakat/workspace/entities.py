"""Owns `entities`, `other_names` and `entity_search`: the rows of every edition of the register."""

from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from review.records import Entity
from wakat.terminal import Tell
from wakat.workspace import bulk
from wakat.workspace.database import Connection
from wakat.workspace.editions import ROW_BITS, Edition

if TYPE_CHECKING:
    import pandas as pd

    from linkage.blocking.register import Register

COLUMNS = ["regon", "nip", "name", "province", "town", "size", "sector", "nace"]
OPTIONAL = ["legal_form", "first_quarter", "last_quarter"]
_BATCH = 50_000
_FEW_EDITIONS = 2  # With more, sorting all their rows again costs more than filing the new ones.


class OtherName(NamedTuple):
    row: int  # In its edition.
    name: str


def store_entities(db: Connection, edition: int, register: "Register", tell: Tell) -> None:
    base, entities, others = edition << ROW_BITS, register.entities, register.other_names
    names = [name for name in (*COLUMNS, *OPTIONAL) if name in entities]
    with bulk.indexes_rebuilt(db, "entities", is_worth_it=edition <= _FEW_EDITIONS):
        for start in range(0, len(entities), _BATCH):
            columns = [entities[name].iloc[start : start + _BATCH].to_numpy(object).tolist() for name in names]
            bulk.insert(db, f"INSERT INTO entities (id, {', '.join(names)})", zip(count(base + start), *columns))
            tell(start, 1.5 * len(entities))
    db.execute("INSERT INTO entity_search (rowid, words) SELECT * FROM entity_words WHERE id >= ?", (base,))
    db.executemany(
        "INSERT OR IGNORE INTO other_names VALUES (?, ?)",
        zip((others["row"] + base).tolist(), others["name"], strict=True),
    )


def _where(db: Connection, where: str, *parameters: object) -> list[Entity]:
    rows = db.execute(f"SELECT id, {', '.join(COLUMNS[:6])} FROM entities WHERE {where}", parameters)
    return [Entity(*row) for row in rows]


def _ids(edition: int) -> tuple[int, int]:
    return edition << ROW_BITS, (edition + 1 << ROW_BITS) - 1


def entity_of(db: Connection, entity: int) -> Entity:
    return _where(db, "id = ?", entity)[0]


def with_identifier(db: Connection, edition: int, kind: Literal["nip", "regon"], number: str) -> list[Entity]:
    return _where(db, f"{kind} = ? AND {kind} != '' AND id >> {ROW_BITS} = ?", number, edition)


def find_entity(db: Connection, edition: int, regon: str, nip: str) -> int | None:
    """By REGON, or else by a NIP that one entity alone has."""
    found = with_identifier(db, edition, "regon", regon) or with_identifier(db, edition, "nip", nip)
    return found[0].id if len(found) == 1 else None


def counterpart(db: Connection, entity: int, edition: int) -> int | None:
    """The same entity in another edition."""
    own = entity_of(db, entity)
    return entity if entity >> ROW_BITS == edition else find_entity(db, edition, own.regon, own.nip)


def by_number_start(db: Connection, edition: int, kind: Literal["nip", "regon"], start: str, most: int) -> list[Entity]:
    where = f"{kind} >= ? AND {kind} < ? AND {kind} != '' AND +id BETWEEN ? AND ? LIMIT ?"
    return _where(db, where, start, start + ":", *_ids(edition), most) if start else []


def by_words(db: Connection, edition: int, words: list[str], as_starts: bool, most: int) -> list[Entity]:
    """The words must be folded, so that none can act as an operator."""
    terms = " ".join(f'"{word}"' + "*" * (as_starts and len(word) > 1) for word in words)
    rows = "SELECT rowid FROM entity_search WHERE entity_search MATCH ? AND rowid BETWEEN ? AND ? LIMIT ?"
    return _where(db, f"id IN ({rows})", terms, *_ids(edition), most)


def other_names(db: Connection, edition: Edition) -> list[OtherName]:
    rows = db.execute("SELECT entity, name FROM other_names WHERE entity BETWEEN ? AND ?", edition.ids)
    return [OtherName(entity - edition.base, name) for entity, name in rows]


def sizes_and_lives(db: Connection, ids: Iterable[int]) -> list[list[Any]]:
    """Four columns: the id, the size, and the first and last quarter at whose end the entity existed."""
    columns = ["id", "size", "first_quarter", "last_quarter"]
    return bulk.lists(db, f"entities WHERE id IN {bulk.GIVEN}", columns, bulk.given(sorted(ids)))


def entities_by_id(db: Connection, ids: "pd.Series", *columns: str) -> "pd.DataFrame":
    """The named `COLUMNS`, indexed by id."""
    sql = f"SELECT id, {', '.join(columns)} FROM entities WHERE id IN {bulk.GIVEN}"
    return bulk.frame(db, sql, bulk.given(sorted(set(ids.tolist())))).astype({"id": "int64"}).set_index("id")


def _with_identifiers(db: Connection, edition: Edition, kind: str, numbers: list[str]) -> "pd.DataFrame":
    """The `entity`, `size`, `sector` and `nace` of those whose NIP or REGON is a given `number`."""
    sql = f"""SELECT {kind} AS number, id AS entity, size, sector, nace FROM entities
        WHERE {kind} IN {bulk.GIVEN} AND {kind} != '' AND +id BETWEEN ? AND ?"""
    return bulk.frame(db, sql, bulk.given(numbers), *edition.ids)


def edition_table(db: Connection, edition: Edition, *columns: str) -> "pd.DataFrame":
    """The named `COLUMNS` of a whole edition, in the order of its rows."""
    import pandas as pd

    from linkage.blocking.register import TEXT

    cursor = db.execute(f"SELECT {', '.join(columns)} FROM entities WHERE id BETWEEN ? AND ? ORDER BY id", edition.ids)
    parts = iter(lambda: cursor.fetchmany(_BATCH), [])
    kinds = {name: "int32" if name.endswith("_quarter") else TEXT for name in columns}
    return pd.concat(pd.DataFrame(rows, columns=columns).astype(kinds) for rows in parts)


def class_counts(db: Connection, edition: Edition) -> "pd.DataFrame":
    """The `count` of entities with each `sector`, `size`, `nace`, `first_quarter` and `last_quarter`."""
    sql = """SELECT sector, size, nace, first_quarter, last_quarter, count(*) AS count FROM entities
        WHERE id BETWEEN ? AND ? GROUP BY 1, 2, 3, 4, 5"""
    return bulk.frame(db, sql, *edition.ids)


def entities_identified(db: Connection, edition: Edition, rows: "pd.DataFrame") -> "pd.DataFrame":
    """For each row that the edition has, as `find_entity` would find it: `entity`, `size`, `sector` and `nace`."""
    import pandas as pd

    found = []
    for kind in ("regon", "nip"):
        listed = _with_identifiers(db, edition, kind, sorted(set(rows[kind]) - {""}))
        found.append(
            rows[[kind]].join(listed.drop_duplicates("number", keep=False).set_index("number"), on=kind, how="inner")
        )
        rows = rows.drop(found[-1].index)
    return pd.concat([each for each in found if len(each)] or found)[["entity", "size", "sector", "nace"]].astype(
        {"entity": "int64"}
    )
