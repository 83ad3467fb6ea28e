"""Storing ads, from whatever they were read, with their employers and flaws."""

import re
import zlib
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from estimation.flaws import find_flaws, is_hidden
from estimation.scope import open_quarters
from linkage.identifiers import find_nips, read_identifiers
from linkage.name_parts import clean_names
from linkage.places import is_abroad, parse_place, province_code
from linkage.text import tidy
from scrapers.pracuj_ads import ad_id
from wakat.files import values
from wakat.workspace.database import Connection, note_new_facts, scalar
from wakat.workspace.employers import employer_key, stable_id

SOURCES = ("cbop", "pracuj")
_MENTION = ["employer", "company_id", "nip", "regon", "text_nips", "province", "town", "is_foreign"]
_AD = ["id", "mention", "quarter", "open_quarters", "flaw", "published", "expires", "archived", "vacancies", "seen"]
_AD += ["version", "url", "title", "country", "contract", "level", "description"]
# Of two copies of an ad the later sighting stands, then the later import; within one, never the order of rows.
_UPSERT = f"""
    INSERT INTO ads (source, import, {", ".join(_AD)}) VALUES (?, ?{", ?" * len(_AD)})
    ON CONFLICT (source, id) DO UPDATE SET import = excluded.import,
        {", ".join(f"{name} = excluded.{name}" for name in _AD[1:])}
    WHERE (excluded.seen, excluded.import, excluded.version) > (seen, import, version)
"""
_POLISH_ARM = re.compile(r"\b(?:polska|polsce|poland|oddzial|branch)\b")
_tidy = lru_cache(maxsize=100_000)(tidy)


def count_ads(db: Connection, source: str) -> int:
    return int(scalar(db, "SELECT count(*) FROM ads WHERE source = ?", source))


def store_ads(db: Connection, source: str, batches: Iterable[pd.DataFrame], run: int, valid_days: int | None) -> None:
    """Store batches that have the columns of `layouts.ADS`. Call `refresh_mentions` before committing."""
    for batch in batches:
        if not len(batch):
            continue
        ads = _cleaned(batch, valid_days)
        ads["flaw"] = find_flaws(ads, source)
        ads["quarter"], ads["open_quarters"] = open_quarters(ads)
        ads["mention"] = _store_mentions(db, source, ads)
        columns = {name: _plain(ads[name]) for name in _AD if name != "version"}
        columns["version"] = [
            f"{archived is not None:d}{expires or 0:07}{9_999_999 - (published or 0):07}"
            f"{zlib.crc32(repr(rest).encode()):08x}"
            for archived, expires, published, *rest in zip(
                *(
                    columns[name]
                    for name in ("archived", "expires", "published", "mention", "flaw", "vacancies", "title")
                ),
                strict=True,
            )
        ]
        db.executemany(
            _UPSERT, zip([source] * len(ads), [run] * len(ads), *(columns[name] for name in _AD), strict=True)
        )


def refresh_mentions(db: Connection) -> None:
    db.execute("DELETE FROM mentions WHERE NOT EXISTS (SELECT 1 FROM ads WHERE mention = mentions.id)")
    db.execute(
        """UPDATE mentions SET ads = counted.ads, first_quarter = first, last_quarter = last
        FROM (SELECT mention, count(*) AS ads, min(quarter) AS first, max(quarter + max(open_quarters, 1) - 1) AS last
              FROM ads GROUP BY mention) AS counted
        WHERE mention = id AND (mentions.ads, first_quarter, last_quarter) IS NOT (counted.ads, first, last)"""
    )
    note_new_facts(db)


def _plain(column: pd.Series) -> list[Any]:
    items: list[Any] = column.tolist()
    return [None if value != value else int(value) for value in items] if column.dtype == float else items


def _by_distinct(convert: Any, *columns: pd.Series) -> list[Any]:
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    converted = {row: convert(*row) for row in set(rows)}
    return [converted[row] for row in rows]


def _cleaned(batch: pd.DataFrame, valid_days: int | None) -> pd.DataFrame:
    ads = batch.astype(dict.fromkeys(("published", "expires", "archived", "vacancies"), float))
    if valid_days is not None:
        ads["expires"] = ads["expires"].fillna(ads["published"] + valid_days)
    ads["seen"] = ads.get("seen", 0)
    # Pracuj's own number, so that a table and a scrape agree on an ad.
    ads["id"] = [given or ad_id(url) or url for given, url in zip(ads["id"], ads["url"], strict=True)]
    for name in ("employer", "title"):
        ads[name] = list(map(_tidy, ads[name].tolist()))
    ads["nip"], ads["regon"] = zip(*_by_distinct(read_identifiers, ads["nip"], ads["regon"]), strict=True)
    places = _by_distinct(_place, *(ads[name] for name in ("province", "town", "place", "country")))
    ads["province"], ads["town"], ads["country"] = zip(*places, strict=True)
    ads["text_nips"] = [
        " ".join(sorted(find_nips(f"{name} {text}")[:3]))
        if not (nip or regon) and ("NIP" in text or "VAT" in text or "NIP" in name)
        else ""
        for name, text, nip, regon in zip(ads["employer"], ads["description"], ads["nip"], ads["regon"], strict=True)
    ]
    ads["is_foreign"] = ads.get("is_foreign", False)
    return ads


def _place(*typed: str) -> tuple[str, str, str]:
    province, town, place, country = ("" if values.is_missing(text) else text for text in typed)
    places = [parse_place(text) for text in (town, place, "" if province_code(province) else province)]
    code = province_code(province) or next((each.province for each in places if each.province), "")
    abroad = next((each.country for each in places if each.country), "") if not code else ""
    country = country if is_abroad(country) else abroad
    town = places[0].town or places[1].town
    # "Cała Polska" is a place, though it has no town or province.
    return code, town, country or ("Polska" if place and not town and not code else "")


def _store_mentions(db: Connection, source: str, ads: pd.DataFrame) -> Any:
    rows = list(zip(*(ads[name].tolist() for name in _MENTION), strict=True))
    ids = {row: stable_id(source, *row) for row in dict.fromkeys(rows)}
    known = db.execute(
        "SELECT id FROM mentions WHERE id IN (SELECT value FROM json_each(?))", (str(list(ids.values())),)
    )
    stored_ids = {mention for (mention,) in known}
    new = [row for row, mention in ids.items() if mention not in stored_ids]
    names = list({row[0] for row in new if not is_hidden(row[0])})
    cleaned = dict(zip(names, clean_names(names), strict=True))

    def stored(row: tuple[Any, ...]) -> tuple[Any, ...]:
        name, company_id, nip, regon, *place, is_foreign = row
        plain = cleaned.get(name, "")
        is_foreign = (is_foreign or (plain.endswith(" ltd") and not _POLISH_ARM.search(plain))) and not (nip or regon)
        return (
            ids[row],
            source,
            employer_key(company_id, plain, nip, regon),
            name,
            company_id,
            nip,
            regon,
            *place,
            is_foreign,
        )

    db.executemany(f"INSERT OR IGNORE INTO mentions VALUES ({'?, ' * 11}0, NULL, NULL)", map(stored, new))
    return np.array([ids[row] for row in rows], np.int64)
