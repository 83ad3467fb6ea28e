"""Cleaning ads, from whatever they were read, and storing them with their employers and flaws."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from estimation.scope.flaws import find_flaws, is_hidden
from estimation.scope.history import FULL, UNDATED
from linkage.names.parts import clean_names
from linkage.text.cleaning import tidy
from linkage.text.identifiers import find_nips, read_identifiers
from linkage.text.places import is_abroad, parse_place, province_code
from scrapers.pracuj_ads import ad_id
from wakat.files import values
from wakat.importing.ad_history import History
from wakat.workspace.database import Connection
from wakat.workspace.employers import NewWording, add_wordings, employer_key, stable_id, stored_ids

SOURCES = ("cbop", "pracuj")
_IDENTIFYING = ("employer", "title", "nip", "regon", "province", "town", "country", "published", "contract", "level")
_POLISH_ARM = re.compile(r"\b(?:polska|polsce|poland|oddzial|branch)\b")
_tidy = lru_cache(maxsize=100_000)(tidy)


def store_ads(history: History, number: int, batches: Iterable[pd.DataFrame], valid_days: int | None) -> None:
    """Store batches that have the columns of `layouts.ADS`, as seen by the import of this number."""
    for batch in batches:
        if len(batch):
            ads = _cleaned(batch, valid_days)
            ads["flaw"] = find_flaws(ads, history.source)
            ads["wording"] = _store_wordings(history.db, history.source, ads)
            history.add(number, ads)


def _by_distinct(convert: Any, *columns: pd.Series) -> list[Any]:
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    converted = {row: convert(*row) for row in set(rows)}
    return [converted[row] for row in rows]


def _cleaned(batch: pd.DataFrame, valid_days: int | None) -> pd.DataFrame:
    ads = batch.astype(dict.fromkeys(("published", "expires", "archived", "vacancies"), float))
    is_dated = ads["published"].notna()
    ads["published"] = ads["published"].fillna(ads["downloaded"].astype(float))
    if valid_days is not None:
        ads["expires"] = ads["expires"].fillna(ads["published"] + valid_days)
    for name, usual in (("seen", UNDATED), ("kind", FULL), ("scope", "")):
        ads[name] = ads.get(name, usual)
    # Pracuj's own number, so that a table and a scrape agree on an ad.
    ads["id"] = [given or ad_id(url) or url for given, url in zip(ads["id"], ads["url"], strict=True)]
    for name in ("employer", "title"):
        ads[name] = list(map(_tidy, ads[name].tolist()))
    ads["nip"], ads["regon"] = zip(*_by_distinct(read_identifiers, ads["nip"], ads["regon"]), strict=True)
    places = _by_distinct(_place, *(ads[name] for name in ("province", "town", "place", "country")))
    ads["province"], ads["town"], ads["country"] = zip(*places, strict=True)
    if (is_nameless := ads["id"] == "").any():
        # The day of a download is no part of an ad, which tomorrow's download will show again.
        own = ads.assign(published=ads["published"].where(is_dated, 0)).loc[is_nameless, list(_IDENTIFYING)]
        ads.loc[is_nameless, "id"] = [f"c{stable_id(*row):016x}" for row in own.itertuples(index=False)]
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


class _Typed(NamedTuple):
    """The columns of an ad that make its wording."""

    employer: str
    company_id: str
    nip: str
    regon: str
    text_nips: str
    province: str
    town: str
    is_foreign: bool


def _store_wordings(db: Connection, source: str, ads: pd.DataFrame) -> Any:
    rows = list(zip(*(ads[name].tolist() for name in _Typed._fields), strict=True))
    ids = {row: stable_id(source, *row) for row in dict.fromkeys(rows)}
    known = stored_ids(db, ids.values())
    new = [_Typed._make(row) for row, wording in ids.items() if wording not in known]
    names = list({typed.employer for typed in new if not is_hidden(typed.employer)})
    cleaned = dict(zip(names, clean_names(names), strict=True))

    def wording(typed: _Typed) -> NewWording:
        plain = cleaned.get(typed.employer, "")
        is_foreign = typed.is_foreign or (plain.endswith(" ltd") and not _POLISH_ARM.search(plain))
        key = employer_key(typed.company_id, plain, typed.nip, typed.regon)
        return NewWording(
            ids[typed], source, key, *typed._replace(is_foreign=is_foreign and not (typed.nip or typed.regon))
        )

    add_wordings(db, map(wording, new))
    return np.array([ids[row] for row in rows], np.int64)
