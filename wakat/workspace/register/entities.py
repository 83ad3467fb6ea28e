"""Owns `entities`, `shared_rows`, `fingerprints`, `other_names`, `renamed` and `entity_search`: every edition's rows.

A row that an earlier edition has just so is not stored again. `shared_rows` says under which id it stands.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from linkage.evidence.columns import STORED_COLUMNS
from linkage.text.addresses.records import unpack_units
from review.records import Entity, EntityDetails
from wakat.terminal import Tell
from wakat.workspace import bulk
from wakat.workspace.database import Connection, scalar
from wakat.workspace.more_fields import packed, unpacked
from wakat.workspace.register.editions import ROW_BITS, Edition, editions

if TYPE_CHECKING:
    import pandas as pd

    from linkage.arrays import Array

COLUMNS = ["regon", "nip", "name", "province", "town", "size", "sector", "nace"]
OPTIONAL = ["legal_form", "first_quarter", "last_quarter"]
# A row's fingerprint rests on this order.
_OF_EVIDENCE = ["street", "house_number", "postcode", "website", "email", "krs", "local_units", "more_fields"]
_IN_MORE_FIELDS = [name for name in STORED_COLUMNS if name not in (*COLUMNS, *_OF_EVIDENCE)]
COUNTED_BY = ("sector", "size", "nace", "province", "first_quarter", "last_quarter")
_BATCH = 50_000


class OtherName(NamedTuple):
    row: int  # In its edition.
    name: str


class NameElsewhere(NamedTuple):
    name: str
    nip: str
    regon: str


def stored_under(entity: str) -> str:
    """SQL for the id under which an entity's row is stored."""
    return f"""coalesce((SELECT iif({entity} < run.id + length, stored + {entity} - run.id, NULL)
        FROM shared_rows AS run WHERE run.id <= {entity} ORDER BY run.id DESC LIMIT 1), {entity})"""


def _id_in(edition: int, row: str = "entities.id") -> str:
    """SQL for a stored row's id in an edition; NULL if that lacks it."""
    return f"""iif({row} >> {ROW_BITS} = {edition:d}, {row},
        (SELECT iif({row} < stored + length, run.id + {row} - stored, NULL) FROM shared_rows AS run
        WHERE edition = {edition:d} AND stored <= {row} ORDER BY stored DESC LIMIT 1))"""


def _rows_of(edition: Edition, columns: str) -> str:
    return f"""(SELECT {columns} FROM entities WHERE id BETWEEN {edition.ids[0]:d} AND {edition.ids[1]:d}
        UNION ALL SELECT {columns} FROM shared_rows CROSS JOIN entities
        ON entities.id >= stored AND entities.id < stored + length WHERE edition = {edition.id:d})"""


_GIVEN = f"json_each(?) AS given CROSS JOIN entities ON entities.id = {stored_under('given.value')}"


def fingerprints_of(db: Connection, edition: int) -> "Array | None":
    """A hash of each row. An edition from before format 3 has none."""
    import numpy as np

    data = scalar(db, "SELECT data FROM fingerprints WHERE edition = ?", edition)
    return np.frombuffer(data, np.uint64) if data else None


def _as_stored(rows: "pd.DataFrame") -> "pd.DataFrame":
    if not (names := [name for name in _IN_MORE_FIELDS if name in rows]):
        return rows
    return rows.assign(more_fields=[packed(dict(zip(names, row, strict=True))) for row in rows[names].to_numpy()])


def fingerprints_of_evidence(rows: "pd.DataFrame") -> "Array":
    """A hash of what each row has for the kinds of evidence. A blank or missing column adds nothing to it."""
    import numpy as np

    from linkage.arrays import hash_strings, scramble, strings

    hashes, stored = np.zeros(len(rows), np.uint64), _as_stored(rows)
    for number, name in enumerate(_OF_EVIDENCE):
        if name in stored:
            hashes += scramble(hash_strings(strings(stored[name])) * np.uint64(2 * number + 3))
    return hashes


def store_fingerprints(db: Connection, edition: int, fingerprints: "Array") -> None:
    db.execute("INSERT INTO fingerprints VALUES (?, ?)", (edition, fingerprints.data))


def store_entities(db: Connection, edition: int, new_rows: "pd.DataFrame", others: "pd.DataFrame", tell: Tell) -> None:
    """`new_rows` are those that it shares with no other edition, indexed by row; `others` has `row` and `name`."""
    base, new_rows = edition << ROW_BITS, _as_stored(new_rows)
    names = [name for name in (*COLUMNS, *OPTIONAL, *_OF_EVIDENCE) if name in new_rows]
    with bulk.indexes_rebuilt(
        db, "entities", is_worth_it=len(new_rows) > scalar(db, "SELECT count(*) / 2 FROM entities")
    ):
        for start in range(0, len(new_rows), _BATCH):
            rows = new_rows.iloc[start : start + _BATCH]
            columns = (rows.index + base, *(rows[name].to_numpy(object) for name in names))
            values = zip(*(each.tolist() for each in columns), strict=True)
            bulk.insert(db, f"INSERT INTO entities (id, {', '.join(names)})", values)
            tell(start, 1.5 * len(new_rows))
    db.execute("INSERT INTO entity_search (rowid, words) SELECT * FROM entity_words WHERE id >= ?", (base,))
    for kind, same in (("regon", "1"), ("nip", "old.regon = '' AND new.regon = ''")) if edition > 1 else ():
        db.execute(
            f"""INSERT OR IGNORE INTO renamed SELECT iif(value, new.id, old.id) FROM entities AS new
            CROSS JOIN entities AS old ON old.{kind} = new.{kind} AND old.{kind} != '' CROSS JOIN json_each('[0, 1]')
            WHERE new.id >= ? AND old.name != new.name AND {same}""",
            (base,),
        )
    db.executemany(
        "INSERT OR IGNORE INTO other_names VALUES (?, ?)",
        zip((others["row"] + base).tolist(), others["name"], strict=True),
    )


def share_rows(db: Connection, edition: int, other: Edition, source: "Array") -> None:
    """`source` has each row's number in the other edition, or -1."""
    import numpy as np

    from linkage.arrays import spans

    stored = np.arange(other.entities) + other.base
    runs = db.execute("SELECT id, stored, length FROM shared_rows WHERE edition = ?", (other.id,)).fetchall()
    ids, firsts, lengths = np.array(runs, np.int64).reshape(-1, 3).T
    stored[spans(ids - other.base, lengths)] = spans(firsts, lengths)
    rows = np.flatnonzero(source >= 0)
    stored = stored[source[rows]]
    starts = np.flatnonzero((np.diff(rows, prepend=-2) != 1) | (np.diff(stored, prepend=0) != 1))
    ids, lengths = rows[starts] + (edition << ROW_BITS), np.diff(starts, append=len(rows))
    bulk.insert(db, "INSERT INTO shared_rows", np.c_[ids, np.full(len(ids), edition), stored[starts], lengths].tolist())


def _where(db: Connection, edition: int, where: str, *parameters: object) -> list[Entity]:
    sql = f"SELECT {_id_in(edition)} AS entity, {', '.join(COLUMNS[:6])} FROM entities WHERE entity AND {where}"
    return [Entity(*row) for row in db.execute(sql, parameters)]


def entity_of(db: Connection, entity: int) -> Entity:
    return _where(db, entity >> ROW_BITS, f"id = {stored_under('?1')}", entity)[0]


def details_of(db: Connection, entity: int) -> EntityDetails:
    names = [*COLUMNS, *OPTIONAL, *_OF_EVIDENCE]
    row = db.execute(f"SELECT {', '.join(names)} FROM entities WHERE id = {stored_under('?1')}", (entity,)).fetchone()
    fields = dict(zip(names, row, strict=True))
    others = (counterpart(db, entity, edition.id) for edition in editions(db))
    former = [name for other in others if other and (name := entity_of(db, other).name) != fields["name"]]
    return EntityDetails(
        fields["legal_form"],
        {name: value for name, value in fields.items() if isinstance(value, str)} | unpacked(fields["more_fields"]),
        fields["nace"],
        (fields["first_quarter"], fields["last_quarter"]),
        unpack_units(fields["local_units"]),
        list(dict.fromkeys(former)),
        bulk.lists(db, "other_names WHERE entity = ?", ["name"], entity)[0],
    )


def with_identifier(db: Connection, edition: int, kind: Literal["nip", "regon", "krs"], number: str) -> list[Entity]:
    return sorted(_where(db, edition, f"{kind} = ? AND {kind} != ''", number))


def find_entity(db: Connection, edition: int, regon: str, nip: str) -> int | None:
    """By REGON, or else by a NIP that one entity alone has."""
    entities = with_identifier(db, edition, "regon", regon) or with_identifier(db, edition, "nip", nip)
    return entities[0].id if len(entities) == 1 else None


def counterpart(db: Connection, entity: int, edition: int) -> int | None:
    """The same entity in another edition."""
    entity_row = entity_of(db, entity)
    return entity if entity >> ROW_BITS == edition else find_entity(db, edition, entity_row.regon, entity_row.nip)


def by_number_start(db: Connection, edition: int, kind: Literal["nip", "regon"], start: str, most: int) -> list[Entity]:
    where = f"{kind} >= ? AND {kind} < ? AND {kind} != '' LIMIT ?"
    return _where(db, edition, where, start, start + ":", most) if start else []


def by_words(db: Connection, edition: int, words: list[str], as_starts: bool, most: int) -> list[Entity]:
    """The words must be folded, so that none can act as an operator."""
    terms = " ".join(f'"{word}"' + ("*" if as_starts and len(word) > 1 else "") for word in words)
    return _where(db, edition, f"id IN ({_matching(edition)})", terms, most)


def count_with_word(db: Connection, edition: int, word: str, most: int) -> int:
    return int(scalar(db, f"SELECT count(*) FROM ({_matching(edition)})", f'"{word}"', most))


def _matching(edition: int) -> str:
    is_listed = _id_in(edition, "entity_search.rowid")
    return f"SELECT rowid FROM entity_search WHERE entity_search MATCH ? AND {is_listed} LIMIT ?"


def other_names(db: Connection, edition: Edition) -> list[OtherName]:
    rows = db.execute("SELECT entity, name FROM other_names WHERE entity BETWEEN ? AND ?", edition.ids)
    return [OtherName(entity - edition.base, name) for entity, name in rows]


def names_elsewhere(db: Connection, edition: Edition) -> list[NameElsewhere]:
    """The names that entities have in the other current editions, where these differ."""
    others = " OR ".join(_id_in(each.id) for each in editions(db) if each.id != edition.id) or "0"
    rows = db.execute(
        f"""SELECT DISTINCT name, nip, regon FROM renamed CROSS JOIN entities USING (id)
        WHERE {_id_in(edition.id)} IS NULL AND ({others})"""
    )
    return list(map(NameElsewhere._make, rows))


def classes_and_lives(db: Connection, ids: Iterable[int], columns: list[str]) -> list[list[Any]]:
    """As columns: the id, those named, and the first and last quarter at whose end the entity existed."""
    return bulk.lists(db, _GIVEN, ["value", *columns, "first_quarter", "last_quarter"], bulk.given(sorted(set(ids))))


def towns_of_entities(db: Connection) -> list[str]:
    """In any edition."""
    return [town for (town,) in db.execute("SELECT DISTINCT town FROM entities")]


def entities_by_id(db: Connection, ids: "pd.Series", *columns: str) -> "pd.DataFrame":
    """The named `COLUMNS`, indexed by id."""
    sql = f"SELECT value AS id, {', '.join(columns)} FROM {_GIVEN}"
    return bulk.frame(db, sql, bulk.given(sorted(set(ids.tolist())))).astype({"id": "int64"}).set_index("id")


def _with_identifiers(db: Connection, edition: Edition, kind: str, numbers: list[str]) -> "pd.DataFrame":
    """The `entity`, `size`, `sector` and `nace` of those whose NIP or REGON is a given `number`."""
    sql = f"""SELECT {kind} AS number, {_id_in(edition.id)} AS entity, size, sector, nace FROM entities
        WHERE {kind} IN {bulk.GIVEN} AND {kind} != '' AND entity"""
    return bulk.frame(db, sql, bulk.given(numbers))


def edition_table(db: Connection, edition: Edition, rows: list[int] | None = None) -> "pd.DataFrame":
    """The given rows of an edition, or all, in their order."""
    import pandas as pd

    from linkage.blocking.columns import TEXT

    kinds = {name: "int32" if name.endswith("_quarter") else TEXT for name in (*COLUMNS, *OPTIONAL, *_OF_EVIDENCE)}
    parts, wanted = [], range(edition.entities) if rows is None else rows
    for start in range(0, max(1, len(wanted)), _BATCH):
        ids = bulk.given(edition.base + row for row in wanted[start : start + _BATCH])
        parts.append(bulk.frame(db, f"SELECT {', '.join(kinds)} FROM {_GIVEN}", ids).astype(kinds))
    table = pd.concat(parts)
    more = table.pop("more_fields")
    return table.assign(**{name: [unpacked(text).get(name, "") for text in more] for name in _IN_MORE_FIELDS})


def class_counts(db: Connection, edition: Edition) -> "pd.DataFrame":
    """The `count` of entities with each combination of the `COUNTED_BY`."""
    counts = bulk.counts_by(db, _rows_of(edition, ", ".join(COUNTED_BY)), COUNTED_BY)
    return counts.astype({"first_quarter": int, "last_quarter": int})


def entities_identified(db: Connection, edition: Edition, rows: "pd.DataFrame") -> "pd.DataFrame":
    """For each row that the edition has, as `find_entity` would find it: `entity`, `size`, `sector` and `nace`."""
    import pandas as pd

    tables = []
    for kind in ("regon", "nip"):
        listed = _with_identifiers(db, edition, kind, sorted(set(rows[kind]) - {""}))
        tables.append(
            rows[[kind]].join(listed.drop_duplicates("number", keep=False).set_index("number"), on=kind, how="inner")
        )
        rows = rows.drop(tables[-1].index)
    return pd.concat([table for table in tables if len(table)] or tables)[["entity", "size", "sector", "nace"]].astype(
        {"entity": "int64"}
    )


def nips_without_regon(db: Connection, edition: Edition) -> list[str]:
    return bulk.lists(db, f"{_rows_of(edition, 'nip, regon')} WHERE regon = ''", ["nip"])[0]


def delete_entities(db: Connection, edition: Edition) -> None:
    """Of an edition that shares no rows."""
    words = "SELECT 'delete', * FROM entity_words WHERE id BETWEEN ? AND ?"
    db.execute(f"INSERT INTO entity_search (entity_search, rowid, words) {words}", edition.ids)
    for table in ("renamed", "entities"):
        db.execute(f"DELETE FROM {table} WHERE id BETWEEN ? AND ?", edition.ids)
