"""Owns `ads`. In a frame of ads, `wording` is the id of the way in which each names and places its employer."""

import zlib
from collections.abc import Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from review.records import Ad
from wakat.workspace import bulk
from wakat.workspace.database import Connection, scalar

if TYPE_CHECKING:
    import pandas as pd


class Scope(StrEnum):
    """Which ads to read."""

    ALL = "1"
    OPEN = "open_quarters > 0"  # At some quarter's end.
    SOUND = "open_quarters > 0 AND flaw = ''"


USE_OF_WORDINGS = """
    SELECT mention AS wording, count(*) AS ads, min(quarter) AS first, max(quarter + max(open_quarters, 1) - 1) AS last
    FROM ads GROUP BY mention
"""
_JUDGED_BY = {name: name for name in ("flaw", "quarter", "open_quarters", "published", "vacancies")} | {
    "wording": "mention"
}
_AD = ["id", "mention", "quarter", "open_quarters", "flaw", "published", "expires", "archived", "vacancies", "seen"]
_AD += ["version", "url", "title", "country", "contract", "level", "description"]
# Of two copies of an ad the later sighting stands, then the later import; within one, never the order of rows.
_UPSERT = f"""
    INSERT INTO ads (source, import, {", ".join(_AD)}) VALUES (?, ?{", ?" * len(_AD)})
    ON CONFLICT (source, id) DO UPDATE SET import = excluded.import,
        {", ".join(f"{name} = excluded.{name}" for name in _AD[1:])}
    WHERE (excluded.seen, excluded.import, excluded.version) > (seen, import, version)
"""


def count_ads(db: Connection, source: str) -> int:
    return int(scalar(db, "SELECT count(*) FROM ads WHERE source = ?", source))


def upsert_ads(db: Connection, source: str, ads: "pd.DataFrame", run: int) -> None:
    ads = ads.rename(columns={"wording": "mention"}, copy=False)
    columns = {name: _plain(ads[name]) for name in _AD if name != "version"}
    columns["version"] = [
        f"{archived is not None:d}{expires or 0:07}{9_999_999 - (published or 0):07}"
        f"{zlib.crc32(repr(rest).encode()):08x}"
        for archived, expires, published, *rest in zip(
            *(columns[name] for name in ("archived", "expires", "published", "mention", "flaw", "vacancies", "title")),
            strict=True,
        )
    ]
    db.executemany(_UPSERT, zip([source] * len(ads), [run] * len(ads), *(columns[name] for name in _AD), strict=True))


def _plain(column: "pd.Series") -> list[Any]:
    items: list[Any] = column.tolist()
    return [None if value != value else int(value) for value in items] if column.dtype == float else items


def archive_ads(db: Connection, source: str, ads: "pd.DataFrame") -> None:
    """Set `archived` and `open_quarters` of each `id`."""
    changes = zip(*(ads[name].tolist() for name in ("archived", "open_quarters", "id")), strict=True)
    db.executemany(
        "UPDATE ads SET archived = ?, open_quarters = ? WHERE id = ? AND source = ?",
        ((*each, source) for each in changes),
    )


def ads_to_judge(db: Connection, scope: Scope, more: Sequence[str]) -> "pd.DataFrame":
    """What the scope rules need of each ad, and the columns named in `more`."""
    if not more:
        return bulk.columns(db, f"ads WHERE {scope}", **_JUDGED_BY)
    columns = ", ".join([*(f"{stored} AS {name}" for name, stored in _JUDGED_BY.items()), *more])
    return bulk.frame(db, f"SELECT {columns} FROM ads WHERE {scope}")


def next_quarter_with_ads(db: Connection, after: int) -> int | None:
    quarter: int | None = scalar(db, f"SELECT min(quarter) FROM ads WHERE {Scope.SOUND} AND quarter > ?", after)
    return quarter


def wordings_published(db: Connection, quarter: int, since: int) -> list[int]:
    """The wording of each sound ad that was published from that day on, and is open at the quarter's end."""
    return bulk.lists(db, f"ads WHERE {Scope.SOUND} AND quarter = ? AND published >= ?", ["mention"], quarter, since)[0]


def latest_ads(db: Connection, wording: int, most: int) -> list[Ad]:
    latest = "SELECT rowid FROM ads WHERE mention = ?1 AND quarter = (SELECT max(quarter) FROM ads WHERE mention = ?1)"
    sql = (
        f"SELECT title, url, description FROM ads WHERE rowid IN ({latest} ORDER BY id DESC LIMIT ?2) ORDER BY id DESC"
    )
    return [Ad(*row) for row in db.execute(sql, (wording, most))]
