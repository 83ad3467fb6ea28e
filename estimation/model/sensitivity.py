"""How the estimate depends on what cannot be tested: equal CBOP rates, and the choice of strata."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from estimation.capture import CELLS
from estimation.model.estimator import point_estimate
from estimation.model.likelihood import Floats
from estimation.model.results import AssumptionRange, Estimate, Variant
from estimation.settings import SIZES
from linkage.text.places import PROVINCES

RATIOS = (0.8, 0.9, 1.0, 1.1, 1.25, 1.5)
RANGE_RATIOS = {"ratio_0.8": 0.8, "ratio_1.25": 1.25}
TWO_CLASSES, THREE_CLASSES = "two_size_classes", "three_size_classes"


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


def by_ratio(table: Floats) -> list[Variant]:
    return [Variant(f"{ratio:g}", size_at_ratio(table, ratio)) for ratio in RATIOS] if len(table) == 2 else []


def assumption_range(fitted: Estimate, sizes: Floats | None) -> AssumptionRange | None:
    """With unequal CBOP rates, and with the other ways to group `sizes`, the counts of the three size classes."""
    if fitted.estimate is None or fitted.se is None or fitted.dependence == "none":
        return None
    names, table, regrouped = tuple(stratum.stratum for stratum in fitted.strata), fitted.table(), []
    if sizes is not None:
        merged = np.array([sizes[:2].sum(0), sizes[2]])
        groupings = {TWO_CLASSES: (("small_medium", "large"), merged), THREE_CLASSES: (SIZES, sizes)}
        regrouped = [
            point_estimate(label, counts, fitted.dependence)
            for label, (grouping, counts) in groupings.items()
            if grouping != names
        ]
        if len(table) > 2:
            names, table = groupings[TWO_CLASSES]
    rates = [Variant(label, size_at_ratio(table, ratio)) for label, ratio in RANGE_RATIOS.items() if len(table) == 2]
    if not (figures := [variant.estimate for variant in (*rates, *regrouped) if variant.estimate]):
        return None
    return AssumptionRange(min(fitted.estimate, *figures), max(fitted.estimate, *figures), names[-1], rates + regrouped)


def two_way_splits(counts: pd.DataFrame, variable: str, dependence: str) -> Iterator[Variant]:
    """For one period's counts: the estimate with each stratum set against all the others."""
    table, names = counts[CELLS].to_numpy(float), PROVINCES if variable == "province" else {}
    for level, cells in list(zip(counts["stratum"], table, strict=True))[len(table) <= 2 :]:
        yield point_estimate(
            f"{variable} = {names.get(level, level)}", np.array([table.sum(0) - cells, cells]), dependence
        )
