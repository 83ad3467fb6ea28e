"""The estimate, split by what is known of the entities. The model is not fitted again."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np
import pandas as pd

from estimation.capture import values_of
from estimation.model.intervals import log_normal
from estimation.model.likelihood import Floats
from estimation.settings import stratum_order
from estimation.weighting.weights import Weighted
from linkage.arrays import Array

FEWEST_SEEN, HIGHEST_CV = 3, 0.2
WITHHELD, HIGH_CV = "withheld", "high_cv"
CROSS = ","


class Domain(TypedDict):
    domain: str  # The variable, or several with `CROSS` between them.
    value: str
    estimate: float | None
    se: float | None
    low: float | None
    high: float | None
    seen: int
    by_cbop: float | None  # If each stratum were shared out as CBOP's entities alone are.
    by_pracuj: float | None
    flag: str


def domains_of(weighted: Weighted, variables: Sequence[str]) -> list[Domain]:
    keys = list(zip(*(values_of(weighted.seen, name) for name in variables), strict=True))
    values = sorted(set(keys), key=lambda key: list(map(stratum_order, key)))
    groups = pd.Series(keys).map(dict(zip(values, range(len(values)), strict=True)).get).to_numpy(int)
    seen, sizes = np.bincount(groups), np.bincount(groups, weighted.weights)
    errors = np.sqrt(((weighted.replicate_totals(groups, len(values)) - sizes[:, None]) ** 2).mean(1))
    columns = [sizes, errors, *log_normal(sizes, errors, seen)]
    columns += [_by_one_list(weighted, groups, name) for name in ("in_cbop", "in_pracuj")]
    found = []
    for value, count, figures in zip(values, seen.tolist(), np.transpose(columns).tolist(), strict=True):
        flag = WITHHELD if count < FEWEST_SEEN else HIGH_CV if figures[1] > HIGHEST_CV * figures[0] else ""
        size, se, low, high, by_cbop, by_pracuj = [None] * len(figures) if flag == WITHHELD else figures
        found.append(
            Domain(
                domain=CROSS.join(variables), value=CROSS.join(value), estimate=size, se=se, low=low, high=high,
                seen=count, by_cbop=by_cbop, by_pracuj=by_pracuj, flag=flag,
            )
        )  # fmt: skip
    return found


def _by_one_list(weighted: Weighted, groups: Array, column: str) -> Floats:
    strata, is_listed = weighted.cells // 3, weighted.seen[column].to_numpy(bool)
    is_listed = is_listed | (np.bincount(strata, is_listed) == 0)[strata]  # A stratum that it lacks keeps its shares.
    weights = np.bincount(strata, weighted.weights) / np.bincount(strata, is_listed).clip(1)
    return np.asarray(np.bincount(groups, is_listed * weights[strata]), float)
