"""A few plain words on what spoke for (+) and against (-) a candidate."""

from collections.abc import Callable
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.names.other_readings import Way

HAS_NAMESAKES, LISTED_TWICE = "-has namesakes", "-listed twice in the register"


def _differ(f: Any) -> Any:
    return ((f.same_core == 0) & (f.least_found < 0.99)) | (f.contradictions > 0)


def _extra(f: Any, side: str) -> Any:
    return sum(getattr(f, f"{side}_extra_{kind}") for kind in ("coined", "common", "short")) > 0


REASONS: dict[str, Callable[[Any], Any]] = {
    "+name known for this entity": lambda f: f.known_name > 0,
    "+translated name fits": lambda f: (f.reading == Way.TRANSLATED) & (f.least_found >= 0.7),
    "+same name": lambda f: ~_differ(f),
    "+nearly the same name": lambda f: _differ(f) & (f.least_found >= 0.75),
    "+shares a rare word": lambda f: (f.least_found < 0.75) & (f.rarest_shared >= 0.75),
    "+similar spelling": lambda f: (f.least_found < 0.75) & (f.rarest_shared < 0.75) & (f.letters >= 80),
    "+initials fit": lambda f: f.query_initialism + f.entity_initialism > 1,
    "+same owner": lambda f: _differ(f) & (f.shared_surname > 0) & (f.shared_given_name > 0),
    "+same legal form": lambda f: f.same_form > 0,
    "+same town": lambda f: f.town > 0,
    "+same province": lambda f: (f.province > 0) & (f.town <= 0),
    "-little in common": lambda f: f.most_found < 0.5,
    "-other legal form": lambda f: f.clashing_form + f.overlapping_form > 0,
    "-other number": lambda f: f.another_numeral + f.another_number + f.another_suffix > 0,
    "-other letter": lambda f: f.another_letter > 0,
    "-only three initials fit": lambda f: (f.only_initials > 0) & (f.same_form == 0) & (f.town <= 0),
    "-other owner": lambda f: f.clashing_surname + f.clashing_given_name + f.another_sex > 0,
    "-other patron": lambda f: f.another_patron > 0,
    "-other kind of body": lambda f: f.another_body + f.society_and_company > 0,
    "-other place in the name": lambda f: f.clashing_place + f.another_place + f.another_street > 0,
    "-ad's name has more words": lambda f: (f.most_found >= 0.5) & _extra(f, "query"),
    "-register's name has more words": lambda f: (f.most_found >= 0.5) & _extra(f, "entity"),
    "-only common words shared": lambda f: (f.most_found >= 0.5) & (f.rarest_shared < 0.55),
    HAS_NAMESAKES: lambda f: f.has_namesakes > 0,
    LISTED_TWICE: lambda f: f.is_twin > 0,
    "-other province": lambda f: f.province < 0,
    "-other town": lambda f: (f.town < 0) & (f.province >= 0),
}
UNLIKELY = "-unlikely at first sight"
_BITS = {reason: 1 << bit for bit, reason in enumerate([*REASONS, UNLIKELY])}
# Flags beside the reasons, which the clerk does not see.
NAMESAKE, TRANSLATED, FORMLESS, DECOY = (1 << bit for bit in range(len(_BITS), len(_BITS) + 4))


def bit_of(reason: str) -> int:
    return _BITS[reason]


def has(codes: Array, *reasons: str) -> Array:
    """Which codes hold any of these reasons."""
    return np.asarray(codes & sum(map(bit_of, reasons)) > 0)


def reason_codes(features: pd.DataFrame, query: Array) -> Array:
    """One bit for each reason and flag that applies."""
    f = SimpleNamespace(**dict(zip(features, features.to_numpy(np.float32).T, strict=True)))
    codes = np.zeros(len(features), np.int64)
    for reason, applies in REASONS.items():
        codes |= applies(f) * _BITS[reason]
    codes |= (f.query_form_size == 0) * FORMLESS
    return np.asarray(codes | _namesakes(f, query) * NAMESAKE | (f.reading == Way.TRANSLATED) * TRANSLATED)


def _namesakes(f: Any, query: Array) -> Array:
    """The candidates that the name alone does not tell apart. Where "Alfa S.A." exists, "Alfa Polska S.A." is none."""
    alike = (f.query_core_found > 0.85) & (f.entity_head_found > 0.85) & (f.clashing_form + f.contradictions == 0)
    exact = (f.same_core > 0) & (f.same_form > 0)
    return np.asarray(np.where(np.isin(query, query[exact]), exact, alike))


@cache
def reason_text(code: int) -> str:
    return "; ".join(reason for reason, bit in _BITS.items() if code & bit)
