"""The one range that is published. It allows for chance, for an assumption that is off, and for stale ads.

U    = N - seen
F    = exp(1.96 √(ln(1 + (se / U)²) + σ²))
high = seen + U F
low  = N exp(-√(ln²(N / (seen + U / F)) + ln² 0.85))
"""

import math

from estimation.model.intervals import Z
from estimation.model.likelihood import Floats
from estimation.model.results import AssumptionRange, Estimate, Variant
from estimation.model.sensitivity import RANGE_RATIOS, public_total, size_at_ratio

# All four are assumptions.
_FARTHEST_RATIO = 1.5  # Of CBOP's rate among large entities to the rest's. It is taken to lie 1.96 σ from 1.
_SIGMA_WITHOUT_SIZES = 0.3
BENCHMARKED_SIGMA = 0.07  # Listed entities may report a vacancy about 15% more or less readily than the rest.
_LIVE_ADS = 0.85  # A telephone check in Poznań in 2021 found 72 of 460 CBOP offers dead or wrong.


def range_ends(size: float, se: float, seen: float, sigma: float) -> tuple[float, float]:
    """
    >>> [round(end) for end in range_ends(55112.6, 6864.5, 12000, BENCHMARKED_SIGMA)]
    [40736, 72518]
    """
    unseen = max(size - seen, 1e-9)
    factor = math.exp(Z * math.sqrt(math.log1p((se / unseen) ** 2) + sigma**2))
    low = size * math.exp(-math.hypot(math.log(size / (seen + unseen / factor)), math.log(_LIVE_ADS)))
    return max(low, seen), max(seen + unseen * factor, size + Z * se)


def range_of_lists(fitted: Estimate, by_size: Floats | None) -> AssumptionRange | None:
    """`by_size` has the private entities' counts: the rest, and then the large ones."""
    if fitted.estimate is None or fitted.se is None or fitted.dependence == "none":
        return None
    private = fitted.of_private()
    table, stratum = (private.table(), private.stratum_names[-1]) if by_size is None else (by_size, "large")
    ratios = RANGE_RATIOS.items() if len(table) == 2 else ()
    variants = [Variant(label, size_at_ratio(table, ratio)).plus(public_total(fitted)) for label, ratio in ratios]
    low, high = range_ends(fitted.estimate, fitted.se, fitted.seen, _sigma(by_size))
    return AssumptionRange(low, high, stratum, variants, includes_chance=True)


def _sigma(by_size: Floats | None) -> float:
    if by_size is None:
        return _SIGMA_WITHOUT_SIZES
    equal, unequal = ((size_at_ratio(by_size, ratio) or 0) - by_size.sum() for ratio in (1, _FARTHEST_RATIO))
    return abs(math.log(unequal / equal)) / Z if min(equal, unequal) > 0 else _SIGMA_WITHOUT_SIZES
