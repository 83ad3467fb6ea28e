"""Owns `ads` and `descriptions`: which version describes each ad at which quarter ends, and each long text once.

In a frame of ads, `wording` is the id of the way in which each names and places its employer.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import AbstractContextManager
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NamedTuple

from estimation.scope.history import quarter_of
from linkage.active_period import FOREVER
from review.records import Ad
from wakat.workspace import bulk
from wakat.workspace.database import Connection, scalar
from wakat.workspace.settings import set_setting, setting

if TYPE_CHECKING:
    import pandas as pd


class Scope(StrEnum):
    """Which ads to read."""

    ALL = "1"
    OPEN = "open_quarters > 0"  # At some quarter's end.
    SOUND = "open_quarters > 0 AND flaw = ''"


USE_OF_WORDINGS = """
    SELECT wording, sum(is_first) AS ads, min(quarter) AS first, max(quarter + max(open_quarters, 1) - 1) AS last
    FROM ads GROUP BY wording
"""
_JUDGED_BY = ("version", "import", "flaw", "quarter", "open_quarters", "is_first", "published", "vacancies", "wording")
_MANY = 10_000  # Ads.
_WITH_TEXTS = "ads JOIN ad_versions USING (version)"


class AdRow(NamedTuple):
    """One version of an ad, for the quarter ends in a row at which it describes the ad."""

    version: int
    quarter: int
    open_quarters: int
    is_first: bool
    source: str
    wording: int
    flaw: str
    published: int | None
    expires: int | None
    archived: int | None
    vacancies: int | None
    import_number: int


class SourceTotal(NamedTuple):
    ads: int
    first_quarter: int
    last_quarter: int


class QuarterTotal(NamedTuple):
    quarter: int
    source: str
    ads: int


def count_ads(db: Connection, source: str) -> int:
    return source_totals(db).get(source, SourceTotal(0, 0, 0)).ads


def adding_many(db: Connection, expected: int) -> AbstractContextManager[None]:
    """Within it, read no ad by its wording or quarter."""
    stored = sum(total.ads for total in source_totals(db).values())
    return bulk.indexes_rebuilt(db, "ads", is_worth_it=expected > max(_MANY, stored / 2))


def add_ads(db: Connection, rows: Iterable[Sequence[Any]]) -> None:
    """Each row has the fields of `AdRow`."""
    bulk.insert(db, "INSERT INTO ads", rows)


def remove_ads(db: Connection, versions: Iterable[int]) -> list[AdRow]:
    """Return the rows that went."""
    listed = (bulk.given(versions),)
    rows = db.execute(f"SELECT * FROM ads WHERE version IN {bulk.GIVEN}", listed).fetchall()
    db.execute(f"DELETE FROM ads WHERE version IN {bulk.GIVEN}", listed)
    return list(map(AdRow._make, rows))


def source_totals(db: Connection) -> dict[str, SourceTotal]:
    """The quarters are those of publication."""
    return {source: SourceTotal(*rest) for source, *rest in json.loads(setting(db, "ad totals") or _totals(db))}


def note_totals(db: Connection) -> None:
    """Whoever changes the ads calls this last, so that `status` need not count a million rows."""
    set_setting(db, "ad totals", _totals(db))


def _totals(db: Connection) -> str:
    sql = (
        "SELECT source, count(*), coalesce(min(nullif(quarter, 0)), 0), max(quarter) FROM ads WHERE is_first GROUP BY 1"
    )
    return json.dumps(db.execute(sql).fetchall())


def never_open(db: Connection) -> list[QuarterTotal]:
    """The ads that were not open at the end of the quarter of their publication."""
    rows = db.execute("SELECT quarter, source, count(*) FROM ads WHERE NOT open_quarters GROUP BY 1, 2")
    return [QuarterTotal(*row) for row in rows]


def latest_quarter(db: Connection) -> int | None:
    """The last in which an ad was published or changed; None if there are no ads."""
    quarter: int | None = scalar(db, "SELECT max(quarter) FROM ads")
    return quarter


def has_ads(db: Connection) -> bool:
    return bool(scalar(db, "SELECT 1 FROM ads"))


def _open_at_end_of(quarter: int) -> str:
    return f"{quarter:d} BETWEEN quarter AND quarter + max(open_quarters, 1) - 1"


def ads_to_judge(db: Connection, scope: Scope, more: Sequence[str], quarters: Collection[int] | None) -> "pd.DataFrame":
    """What the scope rules need of each ad, and the columns named in `more`."""
    where = scope.replace("flaw", "ads.flaw")
    if quarters is not None:
        where += f" AND ({' OR '.join(map(_open_at_end_of, sorted(quarters))) or 0})"
    if not more:
        return bulk.columns(db, f"ads WHERE {where}", **{name: name for name in _JUDGED_BY})
    columns = {name: f'ads."{name}"' if name in (*AdRow._fields, "import") else name for name in (*_JUDGED_BY, *more)}
    return bulk.columns(db, f"{_WITH_TEXTS} WHERE {where}", **columns)


def count_known(db: Connection, source: str, ids: Iterable[str]) -> int:
    """How many of these ads an import in force has."""
    sql = f"SELECT count(DISTINCT id) FROM {_WITH_TEXTS} WHERE id IN {bulk.GIVEN} AND ad_versions.source = ?"
    return int(scalar(db, sql, bulk.given(ids), source))


def titles_of(db: Connection, versions: Iterable[int]) -> dict[int, str]:
    return _texts_of(db, "title", versions)


def ids_of(db: Connection, versions: Iterable[int]) -> dict[int, str]:
    return _texts_of(db, "id", versions)


def _texts_of(db: Connection, column: str, versions: Iterable[int]) -> dict[int, str]:
    source = f"ad_versions WHERE version IN {bulk.GIVEN}"
    return dict(zip(*bulk.lists(db, source, ["version", column], bulk.given(sorted(versions))), strict=True))


def published_within(db: Connection, spans: list[tuple[int, int]], flaws: list[str]) -> "pd.DataFrame":
    """`version`, `wording`, `quarter`, `published`, `is_open` at that quarter's end, and `flaw`, counted from 1."""
    within = " OR ".join(f"published BETWEEN {first:d} AND {last:d}" for first, last in spans)
    flaw = " ".join(f"WHEN '{name}' THEN {at}" for at, name in enumerate(["", *flaws]))
    columns = {name: name for name in ("version", "wording", "quarter", "published")}
    columns |= {"is_open": "open_quarters > 0", "flaw": f"CASE flaw {flaw} END"}
    return bulk.columns(db, f"ads WHERE is_first AND ({within})", **columns).astype("int64")


def contents_of(db: Connection, versions: Iterable[int]) -> "pd.DataFrame":
    """`id`, `title`, `expires` and the number of the `description`, indexed by version."""
    columns = "version, id, title, coalesce(expires, 0) AS expires, description"
    sql = f"SELECT {columns} FROM ad_versions WHERE version IN {bulk.GIVEN}"
    return bulk.frame(db, sql, bulk.given(sorted(versions))).astype({"version": "int64"}).set_index("version")


def quarters_with_ads(db: Connection, start: int = 0, stop: int = FOREVER) -> list[int]:
    """Those in which an ad that can count was published."""
    quarters, quarter = [], next_quarter_with_ads(db, max(start - 1, 0))
    while quarter and quarter < stop:
        quarters.append(quarter)
        quarter = next_quarter_with_ads(db, quarter)
    return quarters


def next_quarter_with_ads(db: Connection, after: int) -> int | None:
    quarter: int | None = scalar(db, f"SELECT min(quarter) FROM ads WHERE {Scope.SOUND} AND quarter > ?", after)
    return quarter


def wordings_published(db: Connection, quarter: int, since: int) -> list[int]:
    """The wording of each sound ad that was published from that day on, and is open at the quarter's end."""
    first = quarter_of(max(0, since))
    where = f"{Scope.SOUND} AND quarter BETWEEN ? AND ? AND {_open_at_end_of(quarter)} AND published >= ?"
    return bulk.lists(db, f"ads WHERE {where}", ["wording"], first, quarter, since)[0]


def has_published(db: Connection, quarter: int, since: int) -> bool:
    return bool(scalar(db, f"SELECT 1 FROM ads WHERE {Scope.SOUND} AND quarter = ? AND published >= ?", quarter, since))


class TextlessAds(NamedTuple):
    source: str
    contract: str
    ads: int


def textless(db: Connection, quarter: int, since: int) -> list[TextlessAds]:
    """The quarter's sound ads from that day on whose description is blank, or a filler such as "brak"."""
    rows = db.execute(
        f"""SELECT ads.source, contract, count(*) FROM {_WITH_TEXTS} JOIN descriptions ON description = descriptions.id
        WHERE {Scope.SOUND.replace("flaw", "ads.flaw")} AND is_first AND quarter = ? AND ads.published >= ?
        AND length(text) < 5 GROUP BY 1, 2""",
        (quarter, since),
    )
    return [TextlessAds(*row) for row in rows]


def ads_by_import(db: Connection, source: str, quarter: int, since: int) -> dict[int, int]:
    """Of the quarter's sound ads from that day on."""
    where = f"{Scope.SOUND} AND quarter = ? AND published >= ? AND source = ?"
    return dict(db.execute(f"SELECT import, count(*) FROM ads WHERE {where} GROUP BY 1", (quarter, since, source)))


def latest_ads(db: Connection, wording: int, most: int) -> list[Ad]:
    latest = "ads.wording = ?1 AND quarter = (SELECT max(quarter) FROM ads WHERE wording = ?1)"
    sql = f"SELECT title, url, description FROM {_WITH_TEXTS} WHERE {latest} ORDER BY id DESC, title LIMIT ?2"
    rows = db.execute(sql, (wording, most)).fetchall()
    return [Ad(title, url, description_of(db, number)) for title, url, number in rows]


def latest_descriptions(
    db: Connection, wordings: Iterable[int], start: int, stop: int, most: int
) -> dict[int, list[int]]:
    """By wording, the numbers of the distinct texts of its latest ads from quarter `start` up to `stop`."""
    rows = db.execute(
        f"""SELECT wording, description FROM (
            SELECT ads.wording, description,
                row_number() OVER (PARTITION BY ads.wording ORDER BY max(quarter) DESC, max(id) DESC) AS place
            FROM {_WITH_TEXTS} WHERE ads.wording IN {bulk.GIVEN} AND quarter < ? AND quarter + max(open_quarters, 1) > ?
            GROUP BY 1, 2
        ) WHERE place <= ?""",
        (bulk.given(wordings), stop, start, most),
    )
    by_wording = defaultdict(list)
    for wording, description in rows:
        by_wording[wording].append(description)
    return by_wording


def store_descriptions(db: Connection, texts: list[bytes]) -> list[int]:
    """The number of each text, which must be distinct and in UTF-8."""
    digests = [int.from_bytes(hashlib.sha256(text).digest()[:8]) >> 1 for text in texts]
    known = dict(
        db.execute(f"SELECT digest, id FROM descriptions WHERE digest IN {bulk.GIVEN}", (bulk.given(digests),))
    )
    start = scalar(db, "SELECT coalesce(max(id), 0) + 1 FROM descriptions")
    new = [(digest, text) for digest, text in zip(digests, texts, strict=True) if digest not in known]
    bulk.insert(db, "INSERT INTO descriptions", ((number, *row) for number, row in enumerate(new, start)))
    known |= {digest: number for number, (digest, _) in enumerate(new, start)}
    return [known[digest] for digest in digests]


def description_of(db: Connection, number: int) -> str:
    return str(scalar(db, "SELECT CAST(text AS TEXT) FROM descriptions WHERE id = ?", number))


def quarters_supplied(db: Connection) -> dict[int, set[int]]:
    """By import, the quarters with an ad on which it has the last word."""
    quarters = defaultdict(set)
    for number, quarter in db.execute("SELECT DISTINCT import, quarter FROM ads"):
        quarters[number].add(quarter)
    return quarters


def versions_supplied_by(db: Connection, import_number: int) -> list[int]:
    """Those on which it has the last word."""
    return bulk.lists(db, "ads WHERE import = ?", ["version"], import_number)[0]
