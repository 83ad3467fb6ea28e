"""Cleaning ads, from whatever they were read, and storing them with their employers and flaws."""

import re
from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from estimation.lists import PAPERS_LISTS
from estimation.scope.flaws import FLAWS, find_flaws
from estimation.scope.history import FULL, UNDATED
from linkage.arrays import Array, ahead, as_list, holds, strings
from linkage.blocking.columns import TEXT, text_column
from linkage.deciding.employer import employer_key
from linkage.evidence.columns import AD_COLUMNS
from linkage.evidence.kinds import KINDS
from linkage.evidence.kinds.address_columns import ADDRESS
from linkage.names.parts import clean_names
from linkage.text.addresses.reading import address_from, read_address
from linkage.text.addresses.records import Address
from linkage.text.cleaning import fold, tidy
from linkage.text.contacts import all_without_contacts
from linkage.text.identifiers import find_nips, read_identifiers
from linkage.text.placeholders import is_hidden
from linkage.text.places import parse_address, place_of_work, says_poland
from linkage.text.towns import country_of_town
from scrapers.pracuj.ads import ad_id
from wakat.importing.ads.history import History
from wakat.importing.ads.identifiers import AdIds
from wakat.workspace.ads import store_descriptions
from wakat.workspace.database import Connection
from wakat.workspace.employers import NewWording, add_wordings, stable_id, stored_ids
from wakat.workspace.more_fields import packed
from wakat.workspace.register.entities import towns_of_entities

_IDENTIFYING = ("employer", "title", "nip", "regon", "province", "town", "country", "published", "contract", "level")
_POLISH_ARM = re.compile(r"\b(?:polska|polsce|poland|oddzial|branch)\b")
_WORDINGS_AT_ONCE = 200_000
_tidy = lru_cache(maxsize=100_000)(tidy)


def store_ads(
    history: History, number: int, batches: Iterable[pd.DataFrame], valid_days: int | None, is_from_file: bool = False
) -> None:
    """Store batches that have the columns of `layouts.ADS`, as seen by the import of this number.

    Batches that come from a file, and so touch no workspace, are made ready while the one before is stored.
    """
    ids = AdIds() if is_from_file else None
    ready = (_cleaned(batch, history, valid_days, ids) for batch in batches if len(batch))
    wordings, register_towns = _Wordings(history.db, history.source), cache(partial(_towns_of_register, history.db))
    for ads, descriptions in ahead(ready) if is_from_file else ready:
        _mark_foreign_towns(ads, register_towns)
        ads["wording"] = wordings.ids_of(ads)
        numbers = store_descriptions(history.db, as_list(descriptions.dictionary.cast(pa.binary())))
        ads["description"] = np.array(numbers)[descriptions.indices.to_numpy()]
        history.add(number, ads)
    wordings.store()


def _towns_of_register(db: Connection) -> set[str]:
    return set(map(fold, towns_of_entities(db)))


def _mark_foreign_towns(ads: pd.DataFrame, register_towns: Callable[[], set[str]]) -> None:
    """Where nothing else places an ad. A town in which the register has an entity is Polish, however small."""
    is_unplaced = (ads["province"] == "") & (ads["country"] == "") & ~ads["is_in_poland"]
    countries = {town: country_of_town(town) for town in ads["town"][is_unplaced].unique()}
    countries = {town: country for town, country in countries.items() if country and fold(town) not in register_towns()}
    if (is_abroad := is_unplaced & ads["town"].isin(countries)).any():
        ads.loc[is_abroad, "country"] = ads["town"][is_abroad].map(countries)
        ads.loc[is_abroad & (ads["flaw"].map(FLAWS).fillna("not a job") == "not a job"), "flaw"] = "work abroad"


def _by_distinct(convert: Any, *columns: pd.Series) -> list[Any]:
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    converted = {row: convert(*row) for row in set(rows)}
    return [converted[row] for row in rows]


def _cleaned(
    batch: pd.DataFrame, history: History, valid_days: int | None, ids: AdIds | None
) -> tuple[pd.DataFrame, pa.DictionaryArray]:
    """The descriptions come apart, since many ads share one and it needs reading only once."""
    descriptions = _without_contacts(strings(batch["description"]).dictionary_encode())
    ads = pd.DataFrame({name: _objects(column) for name, column in batch.items() if name != "description"})
    ads = ads.astype(dict.fromkeys(("published", "expires", "archived", "vacancies"), float))
    is_dated = ads["published"].notna()
    ads["published"] = ads["published"].fillna(ads["downloaded"].astype(float))
    if valid_days is not None:
        ads["expires"] = ads["expires"].fillna(ads["published"] + valid_days)
    for name, usual in (("seen", UNDATED), ("kind", FULL), ("scope", "")):
        ads[name] = ads.get(name, usual)
    if ids:
        ads["id"], ads["company_id"] = ids.of(ads), ads["company_id"].mask(ads["company_id"].isin(("0", "-1")), "")
    else:
        ads["id"] = [given or ad_id(url) or url for given, url in zip(ads["id"], ads["url"], strict=True)]
    for name in ("employer", "title"):
        ads[name] = list(map(_tidy, ads[name].tolist()))
    ads["nip"], ads["regon"] = zip(*_by_distinct(read_identifiers, ads["nip"], ads["regon"]), strict=True)
    is_placeless = (ads[["province", "town", "place", "country"]] == "").all(axis=1)
    ads["place"] = ads["place"].mask(is_placeless, ads["employer_address"])
    lacks_identifier = (ads["nip"] == "") & (ads["regon"] == "")
    seats = _by_distinct(parse_address, ads["employer_address"].where(lacks_identifier & history.by_name, ""))
    ads["seat_town"], ads["seat_province"], _countries = zip(*seats, strict=True)
    address_parts = (ads[name].where(lacks_identifier, "") for name in ("place", *ADDRESS, "town"))
    ads["workplace"] = _by_distinct(_street_address, *address_parts)
    ads["employer_address"] = _by_distinct(_tidy, ads["employer_address"].where(lacks_identifier, ""))
    _clean_evidence(ads, lacks_identifier)
    ads["is_in_poland"] = _by_distinct(says_poland, *(ads[name] for name in ("town", "place", "postcode", "country")))
    places = _by_distinct(place_of_work, *(ads[name] for name in ("province", "town", "place", "country")))
    ads["province"], ads["town"], ads["country"] = zip(*places, strict=True)
    if (is_nameless := ads["id"] == "").any():
        # The day of a download is no part of an ad, which tomorrow's download will show again.
        identifying = ads.assign(published=ads["published"].where(is_dated, 0)).loc[is_nameless, list(_IDENTIFYING)]
        ads.loc[is_nameless, "id"] = [f"c{stable_id(*row):016x}" for row in identifying.itertuples(index=False)]
    ads["text_nips"] = _text_nips(ads, descriptions)
    ads["is_foreign"] = ads.get("is_foreign", False)
    ads["flaw"] = find_flaws(ads, descriptions, history.source == "cbop" and not history.by_name)
    return ads, descriptions


def _without_contacts(descriptions: pa.DictionaryArray) -> pa.DictionaryArray:
    """Texts that differed only in their contacts become one."""
    scrubbed = all_without_contacts(descriptions.dictionary)
    return (
        descriptions if scrubbed is descriptions.dictionary else scrubbed.dictionary_encode().take(descriptions.indices)
    )


def _clean_evidence(ads: pd.DataFrame, lacks_identifier: pd.Series) -> None:
    """As a register's columns are. An ad with an identifier needs none of them."""
    table = ads[AD_COLUMNS].where(lacks_identifier, "").assign(name=ads["employer"])
    filled = {name for name in AD_COLUMNS if table[name].any()}
    ads[AD_COLUMNS] = ""
    for kind in (kind for kind in KINDS if filled.intersection(kind.stored)):
        for name, cleaned in kind.clean(partial(text_column, table), filled).items():
            ads[name] = as_list(cleaned)
    more = sorted(filled.difference(NewWording._fields))
    ads["more_fields"] = [packed(row) for row in ads[more].to_dict("records")] if more else ""


def _street_address(place: str, street: str, house_number: str, postcode: str, town: str) -> str:
    whole = place if re.search(r"\d", place) else ""
    if street or house_number or postcode:
        address: Address | None = address_from(whole, street, house_number, postcode, town or ("" if whole else place))
    else:
        address = read_address(whole) if whole else None
    return str(address) if address and (address.house_number or address.postcode) else ""


def _objects(column: pd.Series) -> Array:
    return np.asarray(strings(column).to_numpy(zero_copy_only=False) if column.dtype == TEXT else column.to_numpy())


def _text_nips(ads: pd.DataFrame, descriptions: pa.DictionaryArray) -> Array:
    text_nips, texts = np.full(len(ads), "", object), descriptions.dictionary
    may_have = np.array(pc.match_substring(strings(ads["employer"]), "NIP"), bool)
    if holds(texts, b"NIP", b"VAT"):
        may_have |= np.array(pc.match_substring_regex(texts, "NIP|VAT").take(descriptions.indices), bool)
    at = np.flatnonzero(may_have & (ads["nip"] == "") & (ads["regon"] == ""))
    pairs = zip(ads["employer"].to_numpy()[at], as_list(texts.take(descriptions.indices.take(at))), strict=True)
    text_nips[at] = [" ".join(sorted(find_nips(f"{name} {text}")[:3])) for name, text in pairs]
    return text_nips


def _as_first_stored(wording: tuple[Any, ...]) -> tuple[Any, ...]:
    """Without the fields that later formats added, if they are blank, so that it keeps its stored id."""
    for added in (1, 3, 2):
        if any(wording[-added:]):
            break
        wording = wording[:-added]
    return wording


class _Wordings:
    """They are stored many batches at a time, since cleaning names has a high fixed cost."""

    def __init__(self, db: Connection, source: str) -> None:
        self._db, self._source, self._ids = db, source, dict[tuple[Any, ...], int]()

    def ids_of(self, ads: pd.DataFrame) -> Array:
        if len(self._ids) > _WORDINGS_AT_ONCE:
            self.store()
        rows = list(zip(*(ads[name].tolist() for name in ("employer", *NewWording._fields[4:])), strict=True))
        for row in set(rows).difference(self._ids):
            self._ids[row] = stable_id(self._source, *_as_first_stored(row))
        return np.array(list(map(self._ids.__getitem__, rows)), np.int64)

    def store(self) -> None:
        known = stored_ids(self._db, self._ids.values())
        new = [NewWording(number, self._source, "", *row) for row, number in self._ids.items() if number not in known]
        names = [name for name in {wording.name for wording in new} if not is_hidden(name)]
        cleaned = dict(zip(names, clean_names(names), strict=True))
        add_wordings(self._db, (_with_key(wording, cleaned.get(wording.name, "")) for wording in new))
        self._ids.clear()


def _with_key(typed: NewWording, cleaned_name: str) -> NewWording:
    is_foreign = typed.is_foreign or (cleaned_name.endswith(" ltd") and not _POLISH_ARM.search(cleaned_name))
    # The boards share their employers, and one board's company ids mean nothing on another.
    company_id = typed.company_id if typed.source in PAPERS_LISTS else ""
    key = employer_key(company_id, cleaned_name, typed.nip, typed.regon)
    return typed._replace(employer=key, is_foreign=is_foreign and not (typed.nip or typed.regon))
