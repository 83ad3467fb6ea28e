"""Owns `mentions`: each wording in which ads name and place an employer. It lets linking ignore the number of ads."""

import hashlib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from linkage.deciding.employer import UsedWording
from review.records import Wording
from wakat.workspace import bulk
from wakat.workspace.ads import USE_OF_WORDINGS
from wakat.workspace.database import Connection, scalar
from wakat.workspace.register.editions import Edition
from wakat.workspace.settings import note_new_facts

if TYPE_CHECKING:
    import pandas as pd

# Where an ad gives its employer's own address, linking and the clerk go by that and not by the place of work.
_AT_SEATS = """(SELECT id, source, employer, name, company_id, nip, regon, text_nips, ads, first_quarter, last_quarter,
    workplace, employer_address, website, more_fields,
    iif(seat_town || seat_province = '', province, seat_province) AS province,
    iif(seat_town || seat_province = '', town, seat_town) AS town FROM mentions)"""


def stable_id(*parts: Any) -> int:
    """A number that depends on content alone, never on the order in which rows came."""
    digest = hashlib.blake2b("\x1f".join(map(str, parts)).encode(errors="replace"), digest_size=8).digest()
    return int.from_bytes(digest) >> 1


class NewWording(NamedTuple):
    id: int
    source: str
    employer: str  # The key.
    name: str
    company_id: str
    nip: str
    regon: str
    text_nips: str
    province: str
    town: str
    is_foreign: bool
    seat_province: str
    seat_town: str
    workplace: str
    employer_address: str
    website: str
    more_fields: str


class NamedEmployer(NamedTuple):
    source: str
    name: str
    employer: str


def stored_ids(db: Connection, ids: Iterable[int]) -> set[int]:
    return {each for (each,) in db.execute(f"SELECT id FROM mentions WHERE id IN {bulk.GIVEN}", (bulk.given(ids),))}


def add_wordings(db: Connection, wordings: Iterable[NewWording]) -> None:
    bulk.insert(db, f"INSERT OR IGNORE INTO mentions ({', '.join(NewWording._fields)})", sorted(wordings))


def recount_wordings(db: Connection) -> None:
    """Bring each wording's ads and quarters up to date. One that no ad uses stays, for its hidden versions."""
    db.execute(f"CREATE TEMP TABLE counted AS {USE_OF_WORDINGS}")
    db.execute("""UPDATE mentions SET ads = 0, first_quarter = NULL, last_quarter = NULL
        WHERE first_quarter IS NOT NULL AND id NOT IN (SELECT wording FROM counted)""")
    db.execute(
        """UPDATE mentions SET ads = counted.ads, first_quarter = first, last_quarter = last FROM counted
        WHERE wording = id AND (mentions.ads, first_quarter, last_quarter) IS NOT (counted.ads, first, last)"""
    )
    db.execute("DROP TABLE counted")
    note_new_facts(db)


def wordings_in(db: Connection, edition: Edition) -> list[UsedWording]:
    """Those of named employers with an ad in the edition's quarters."""
    rows = db.execute(
        f"""SELECT {", ".join(UsedWording._fields)} FROM {_AT_SEATS}
        WHERE employer != '' AND first_quarter < ? AND last_quarter >= ?""",
        (edition.stop, edition.start),
    )
    return list(map(UsedWording._make, rows))


def wordings_by_id(db: Connection, ids: Iterable[int]) -> list[Wording]:
    """The commonest first."""
    sql = f"SELECT {', '.join(Wording._fields)} FROM {_AT_SEATS} WHERE id IN {bulk.GIVEN} ORDER BY ads DESC, name, town"
    return [Wording(*row) for row in db.execute(sql, (bulk.given(ids),))]


def wording_ids_in(db: Connection, province: str) -> list[int]:
    return bulk.lists(db, "mentions WHERE province = ?", ["id"], province)[0]


def provinces_of(db: Connection, source: str, employer: str) -> set[str]:
    rows = db.execute(
        f"SELECT province FROM {_AT_SEATS} WHERE employer = ? AND (source = 'cbop') = ? AND ads",
        (employer, source == "cbop"),
    )
    return {province for (province,) in rows}


def employer_of(db: Connection, wording: int) -> str:
    """The name as typed, since a key changes when the same ad comes with a company id."""
    return str(scalar(db, "SELECT name FROM mentions WHERE id = ?", wording)).casefold()


def named_employers(db: Connection) -> list[NamedEmployer]:
    rows = db.execute("SELECT DISTINCT source, name, employer FROM mentions WHERE employer != '' AND ads")
    return list(map(NamedEmployer._make, rows))


def wording_sources(db: Connection) -> tuple[list[int], list[str], list[int]]:
    """The id, source and number of ads of every wording in use."""
    ids, sources, ads = bulk.lists(db, "mentions WHERE ads OR first_quarter", ["id", "source", "ads"])
    return ids, sources, ads


def other_boards_wordings(db: Connection) -> set[int]:
    return set(bulk.lists(db, "mentions WHERE source NOT IN ('cbop', 'pracuj')", ["id"])[0])


def wording_flags(db: Connection) -> "pd.DataFrame":
    """`id`, `source`, `is_named` and `is_foreign` of every wording."""
    return bulk.columns(db, "mentions", id="id", source="source", is_named="employer != ''", is_foreign="is_foreign")


def wording_texts(db: Connection) -> "pd.DataFrame":
    """`employer` (as typed), `company_id`, `province` and `town`, indexed by the wording's id."""
    return bulk.frame(db, "SELECT id, name AS employer, company_id, province, town FROM mentions").set_index("id")


def wording_places(db: Connection) -> "pd.DataFrame":
    """`source`, `province`, and numbers for the `employer` and its `name`, indexed by the wording's id."""
    rows = bulk.columns(db, "mentions", id="id", source="source", province="province", employer="employer", name="name")
    unnamed = rows["id"].astype(str)
    numbers = {name: rows[name].where(rows[name] != "", unnamed).factorize()[0] for name in ("employer", "name")}
    return rows.assign(**numbers).astype({"id": "int64", "source": "category", "province": "category"}).set_index("id")
