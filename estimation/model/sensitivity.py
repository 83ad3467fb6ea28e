"""How the estimate depends on what cannot be tested: equal CBOP rates, and the choice of strata."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from estimation.capture import CELLS
from estimation.model.estimator import point_estimate
from estimation.model.likelihood import Floats
from estimation.model.results import Estimate, Variant
from estimation.settings import PUBLIC_PREFIX, is_public, without_sector
from linkage.text.places import PROVINCES

RATIOS = (0.8, 0.9, 1.0, 1.1, 1.25, 1.5)
RANGE_RATIOS = {"ratio_0.8": 0.8, "ratio_1.25": 1.25}
_SIDES = ("rest", "own", f"{PUBLIC_PREFIX}rest", f"{PUBLIC_PREFIX}own")


def size_at_ratio(table: Floats, ratio: float) -> float | None:
    """N if the second stratum's CBOP rate is `ratio` times the first's; None if no population fits that.

    >>> round(size_at_ratio(np.array([[100, 8900, 3641], [534, 2584, 3780]]), 1.25))
    95093
    """
    in_cbop = table[:, :2].sum(1)
    if len(table) != 2 or not in_cbop.all():
        return None
    c, r = table[:, 0] / in_cbop, table[:, 2] / in_cbop
    # A stratum's rate is (a + c) / (a + c + r), so the ratio gives a quadratic in a.
    roots = np.roots(np.polymul([1, c[1]], [1, c[0] + r[0]]) - ratio * np.polymul([1, c[0]], [1, c[1] + r[1]]))
    for a in sorted(roots[np.isreal(roots)].real, key=abs)[:1]:
        if ((a + c > 0) & (a + c <= 1)).all():
            return float((in_cbop + table[:, 2] / (a + c)).sum())
    return None


def by_ratio(fitted: Estimate) -> list[Variant]:
    """The public entities keep their figures."""
    table = fitted.of_private().table()
    variants = [Variant(f"{ratio:g}", size_at_ratio(table, ratio)) for ratio in RATIOS] if len(table) == 2 else []
    return [variant.plus(public_total(fitted)) for variant in variants]


def public_total(fitted: Estimate) -> float:
    return sum(stratum.estimate or 0 for stratum in fitted.strata if is_public(stratum.stratum))


def two_way_splits(counts: pd.DataFrame, variable: str, dependence: str) -> Iterator[Variant]:
    """For one period's counts: the estimate with each stratum set against all the others."""
    table, names = counts[CELLS].to_numpy(float), PROVINCES if variable == "province" else {}
    are_public, levels = counts["stratum"].map(is_public).to_numpy(bool), counts["stratum"].map(without_sector)
    private = levels[~are_public].tolist()
    for level in private[len(private) <= 2 :]:
        split = np.zeros((4, 3))
        np.add.at(split, 2 * are_public + (levels == level).to_numpy(), table)
        yield point_estimate(f"{variable} = {names.get(level, level)}", split, dependence, _SIDES)
