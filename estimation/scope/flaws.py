"""The scope rules that an ad alone can answer, whatever the quarter and the links."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from estimation.scope import contracts
from linkage.arrays import Array
from linkage.text.placeholders import is_hidden, is_unreadable
from linkage.text.places import is_abroad

# Each flaw and its step of the funnel, in the order in which they are tried. Stored ads hold these words.
FLAWS = {
    "no identifier": "employer",
    "employer hidden or unreadable": "employer",
    "no title": "fields",
    "dates missing or impossible": "fields",
    "no place": "fields",
    "no number of vacancies": "fields",
    "work abroad": "not a job",
    contracts.INTERNSHIP: "not a job",
    contracts.NO_EMPLOYMENT: "not a job",
}


def find_flaws(ads: pd.DataFrame, descriptions: pa.DictionaryArray, is_strict: bool) -> Array:
    """Each ad's first flaw, or "". Its dates are day numbers, and its identifiers already validated.

    The strict rules are the study's for CBOP: an ad needs an identifier and a number of vacancies.
    """
    identified = (ads["nip"] != "") | (ads["regon"] != "")
    kind = _kind_of_work(ads, descriptions)
    tests = (
        ~identified & is_strict,
        ~identified & _each(ads["employer"], is_hidden),
        _each(ads["title"], is_unreadable),
        ~(ads["published"] <= ads["expires"]),
        (ads["province"] == "") & (ads["town"] == "") & (ads["country"] == ""),
        ~(ads["vacancies"] > 0) & is_strict,
        _each(ads["country"], is_abroad),
        kind == contracts.INTERNSHIP,
        kind == contracts.NO_EMPLOYMENT,
    )
    return np.select([np.asarray(test, bool) for test in tests], list(FLAWS), "").astype(object)


def _each(column: pd.Series, test: Callable[[str], bool]) -> Array:
    return np.array(column.map({value: test(value) for value in column.unique()}), bool)


def _kind_of_work(ads: pd.DataFrame, descriptions: pa.DictionaryArray) -> Array:
    columns = (ads[name].tolist() for name in ("title", "level", "contract"))
    kinds = np.array(list(map(contracts.by_fields, *columns)), object)
    unsaid = np.flatnonzero(pd.isna(kinds))
    if not len(unsaid):
        return kinds
    read, at = np.unique(descriptions.indices.to_numpy()[unsaid], return_inverse=True)
    kinds[unsaid] = _kind_described(descriptions.dictionary.take(read))[at]
    return kinds


def _kind_described(texts: pa.Array) -> Array:
    kinds, suspect = np.full(len(texts), "", object), _has(texts, contracts.WORTH_READING)
    plain = pc.replace_substring_regex(pc.utf8_lower(texts.filter(suspect)), r"[\s\xa0]{2,}|[\t\xa0]", " ")
    # Blanking is by far the dearest step, and of use only where something is there to be misread.
    suspect[suspect] = offering = _has(plain, f"{contracts.OFFERS_INTERNSHIP}|{contracts.OFFERS_CIVIL_CONTRACT}")
    plain = pc.replace_substring_regex(plain.filter(offering), contracts.OUT_OF_CONTEXT, " ")
    offers = (contracts.OFFERS_EMPLOYMENT, contracts.OFFERS_INTERNSHIP, contracts.OFFERS_CIVIL_CONTRACT)
    verdicts = ["", contracts.INTERNSHIP, contracts.NO_EMPLOYMENT]
    kinds[suspect] = np.select([_has(plain, pattern) for pattern in offers], verdicts, "")
    return kinds


def _has(texts: pa.Array, pattern: str) -> Array:
    return np.array(pc.match_substring_regex(texts, pattern, ignore_case=True), bool)
