"""A few plain words on what spoke for (+) and against (-) a candidate."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from linkage.arrays import Array


def _differ(f: Any) -> Any:
    return (f.same_core == 0) & (f.least_found < 0.99)


def _extra(f: Any, side: str) -> Any:
    return sum(f[f"{side}_extra_{kind}"] for kind in ("coined", "common", "short")) > 0


REASONS: dict[str, Callable[[Any], Any]] = {
    "+name known for this entity": lambda f: f.known_name > 0,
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
    "-other number": lambda f: f.clashing_number + f.another_number > 0,
    "-other owner": lambda f: f.clashing_surname + f.clashing_given_name > 0,
    "-other place in the name": lambda f: f.clashing_place + f.another_place > 0,
    "-ad's name has more words": lambda f: (f.most_found >= 0.5) & _extra(f, "query"),
    "-register's name has more words": lambda f: (f.most_found >= 0.5) & _extra(f, "entity"),
    "-only common words shared": lambda f: (f.most_found >= 0.5) & (f.rarest_shared < 0.55),
    "-has namesakes": lambda f: f.entity_namesakes > 1,
    "-other province": lambda f: f.province < 0,
    "-other town": lambda f: (f.town < 0) & (f.province >= 0),
}


def reason_codes(features: pd.DataFrame) -> Array:
    """One bit for each reason that applies."""
    codes = np.zeros(len(features), np.int64)
    for bit, applies in enumerate(REASONS.values()):
        codes |= applies(features).to_numpy(np.int64) << bit
    return codes


@cache
def reason_text(code: int) -> str:
    return "; ".join(reason for bit, reason in enumerate(REASONS) if code >> bit & 1)
