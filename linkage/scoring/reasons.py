"""What the comparison of two names found, as flags. Their bits never leave memory: evidence stores their names."""

from collections.abc import Callable
from enum import IntFlag, auto
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np

from linkage.arrays import Array
from linkage.names.other_readings import VariantKind

if TYPE_CHECKING:
    import pandas as pd


class Reason(IntFlag):
    KNOWN_NAME = auto()
    TRANSLATION_FITS = auto()
    SAME_NAME = auto()
    SAME_CORE = auto()
    PART_OF_NAME = auto()
    NEARLY_SAME_NAME = auto()
    RARE_WORD = auto()
    SIMILAR_SPELLING = auto()
    INITIALS_FIT = auto()
    SAME_OWNER = auto()
    SAME_FORM = auto()
    SAME_PROVINCE = auto()
    OWN_TOWN = auto()
    LITTLE_IN_COMMON = auto()
    OTHER_FORM = auto()
    FOREIGN_FORM = auto()
    ROLE = auto()
    SECOND_RARE_WORD = auto()
    OTHER_ORDER = auto()
    OTHER_NUMBER = auto()
    OTHER_LETTER = auto()
    ONLY_INITIALS = auto()
    RIVAL_INITIALS = auto()
    OTHER_OWNER = auto()
    OTHER_PATRON = auto()
    OTHER_BODY = auto()
    OTHER_PLACE = auto()
    OTHER_BRANCH = auto()
    LONGER_IN_AD = auto()
    LONGER_IN_REGISTER = auto()
    ONLY_COMMON_WORDS = auto()
    HAS_NAMESAKES = auto()
    LISTED_TWICE = auto()
    OTHER_PROVINCE = auto()
    PRUNED = auto()
    # The rest serve the weighing alone.
    EXACT = auto()  # The cores are equal, in whichever reading and of whichever of the entity's names.
    NAMESAKE = auto()  # The name does not tell it from the query's other namesakes.
    TRANSLATED = auto()
    FORMLESS = auto()  # The query has no legal form.
    RELATIVE = auto()  # If it is not the employer, it may well be its sister or parent.
    NAMES_TOWN = auto()  # The query's name has the candidate's town.
    LOCAL = auto()  # It is of a kind that works in its own town.
    GENERIC_ELSEWHERE = auto()  # The name is of ordinary words, and the seat is in another province.
    MAY_RUN_IT = auto()  # The query is a school, a clinic or the like, and this is a firm or society.
    DECOY = auto()


def _differ(f: Any) -> Any:
    return ((f.same_core == 0) & (f.least_found < 0.99)) | (f.contradictions > 0)


def _is_own(f: Any) -> Any:
    """The two names as the clerk sees them, and not a part, a translation or a known name."""
    return (f.known_name == 0) & (f.reading == VariantKind.WHOLE)


def _is_spelt_out(f: Any) -> Any:
    return f.query_initialism + f.entity_initialism > 1


def _is_near(f: Any) -> Any:
    return (f.least_found >= 0.75) & ~_is_spelt_out(f)


def _extra(f: Any, side: str) -> Any:
    return sum(getattr(f, f"{side}_extra_{kind}") for kind in ("coined", "common", "short")) > 0


def _is_other_branch(f: Any) -> Any:
    return (f.query_has_branch * f.entity_has_branch > 0) & (f.query_extra_aside * f.entity_extra_aside > 0)


def _is_plain(f: Any) -> Any:
    """No brand or owner tells it from its like in other towns."""
    return f.shared_coined + f.shared_short + f.shared_surname + f.shared_given_name == 0


def _is_local(f: Any) -> Any:
    return (f.national == 0) & _is_plain(f) & ((f.entity_form_size == 0) | (f.municipal > 0))


def _is_distinctive(f: Any) -> Any:
    return (f.shared_coined + f.shared_short > 0) | ((f.rarest_shared >= 0.7) & (f.shared_number == 0))


_RULES: dict[Reason, Callable[[Any], Any]] = {
    Reason.KNOWN_NAME: lambda f: f.known_name > 0,
    Reason.TRANSLATION_FITS: lambda f: (f.reading == VariantKind.TRANSLATED) & (f.least_found >= 0.7),
    Reason.SAME_NAME: lambda f: _is_own(f) & ~_differ(f) & (f.words_lacking == 0),
    Reason.SAME_CORE: lambda f: _is_own(f) & ~_differ(f) & (f.words_lacking > 0) & ~_is_other_branch(f),
    Reason.PART_OF_NAME: lambda f: (
        np.isin(f.reading, (VariantKind.FIRM, VariantKind.FRAGMENT)) & (f.least_found >= 0.75)
    ),
    Reason.NEARLY_SAME_NAME: lambda f: _is_own(f) & _differ(f) & _is_near(f),
    Reason.RARE_WORD: lambda f: (f.known_name == 0) & _differ(f) & ~_is_near(f) & (f.rarest_in_both >= 0.75),
    Reason.SIMILAR_SPELLING: lambda f: (
        _is_own(f) & (f.least_found < 0.75) & (f.rarest_in_both < 0.75) & (f.letters >= 80)
    ),
    Reason.INITIALS_FIT: _is_spelt_out,
    Reason.SAME_OWNER: lambda f: _differ(f) & (f.shared_surname > 0) & (f.shared_given_name > 0),
    Reason.SAME_FORM: lambda f: f.same_form > 0,
    Reason.SAME_PROVINCE: lambda f: (f.province > 0) & (f.works_away == 0),
    Reason.OWN_TOWN: lambda f: f.works_away > 0,
    Reason.LITTLE_IN_COMMON: lambda f: (f.most_found < 0.5) & (f.rarest_in_both < 0.75) & (f.letters < 80),
    Reason.OTHER_FORM: lambda f: f.clashing_form + f.overlapping_form > 0,
    Reason.FOREIGN_FORM: lambda f: f.foreign_form > 0,
    Reason.ROLE: lambda f: f.role > 0,
    Reason.SECOND_RARE_WORD: lambda f: f.second_rare_word > 0,
    Reason.OTHER_ORDER: lambda f: f.another_order > 0,
    Reason.OTHER_NUMBER: lambda f: f.another_numeral + f.another_number + f.another_suffix > 0,
    Reason.OTHER_LETTER: lambda f: f.another_letter > 0,
    Reason.ONLY_INITIALS: lambda f: (f.only_initials > 0) & (f.same_form == 0),
    Reason.OTHER_OWNER: lambda f: f.clashing_surname + f.clashing_given_name + f.another_sex > 0,
    Reason.OTHER_PATRON: lambda f: f.another_patron > 0,
    Reason.OTHER_BODY: lambda f: f.another_body + f.society_and_company > 0,
    Reason.OTHER_PLACE: lambda f: f.clashing_place + f.another_place + f.another_street > 0,
    Reason.OTHER_BRANCH: _is_other_branch,
    Reason.LONGER_IN_AD: lambda f: _is_own(f) & _differ(f) & (f.most_found >= 0.5) & _extra(f, "query"),
    Reason.LONGER_IN_REGISTER: lambda f: _is_own(f) & _differ(f) & (f.most_found >= 0.5) & _extra(f, "entity"),
    Reason.ONLY_COMMON_WORDS: lambda f: (
        _differ(f) & ~_is_near(f) & (f.most_found >= 0.5) & (f.rarest_in_both > 0) & (f.rarest_in_both < 0.55)
    ),
    Reason.HAS_NAMESAKES: lambda f: f.has_namesakes > 0,
    Reason.LISTED_TWICE: lambda f: f.is_twin > 0,
    Reason.OTHER_PROVINCE: lambda f: f.province < 0,
    Reason.EXACT: lambda f: ~_differ(f),
    Reason.TRANSLATED: lambda f: f.reading == VariantKind.TRANSLATED,
    Reason.FORMLESS: lambda f: f.query_form_size == 0,
    # Two firms of just one name are strangers: a group gives each of its companies a name of its own.
    Reason.RELATIVE: lambda f: _is_distinctive(f) & (f.identical + f.has_namesakes == 0) & ~_is_local(f),
    Reason.NAMES_TOWN: lambda f: f.shared_place > 0,
    Reason.LOCAL: lambda f: _is_local(f) & (f.works_away == 0),
    Reason.GENERIC_ELSEWHERE: lambda f: (
        (f.generic_name_elsewhere > 0) & (f.query_words > 1) | _is_local(f) & (f.province < 0)
    ),
    Reason.MAY_RUN_IT: lambda f: f.may_run_it > 0,
}


def has(codes: Array, reasons: Reason) -> Array:
    """Which codes hold any of these reasons."""
    return np.asarray(codes & reasons.value > 0)


def reason_codes(features: "pd.DataFrame", query: Array) -> Array:
    f = SimpleNamespace(**dict(zip(features, features.to_numpy(np.float32).T, strict=True)))
    codes: Array = _namesakes(f, query) * np.int64(Reason.NAMESAKE)
    for reason, applies in _RULES.items():
        codes |= applies(f) * np.int64(reason)
    return codes


def _namesakes(f: Any, query: Array) -> Array:
    """The candidates that the name alone does not tell apart. Where "Alfa S.A." exists, "Alfa Polska S.A." is none."""
    alike = (f.query_core_found > 0.85) & (f.entity_head_found > 0.85) & (f.clashing_form + f.contradictions == 0)
    exact = (f.same_core > 0) & (f.same_form > 0)
    return np.asarray(np.where(np.isin(query, query[exact]), exact, alike))
