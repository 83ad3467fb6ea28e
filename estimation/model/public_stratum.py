"""Adding the public entities to the model's estimate of the others.

A duty to post leaves little room for habit, so among them the two lists are taken to be independent.
"""

import math
from dataclasses import replace

from estimation.model import cautions
from estimation.model.fitting import chapman_sizes, naive_sizes
from estimation.model.intervals import log_normal, wald
from estimation.model.likelihood import Floats
from estimation.model.results import Estimate, StratumEstimate
from estimation.settings import PUBLIC_APART


def _chapman(counts: Floats) -> StratumEstimate:
    """With Seber's variance.

    >>> import numpy as np
    >>> stratum = _chapman(np.array([59, 2940, 40]))
    >>> round(stratum.estimate), round(stratum.se)
    (4999, 401)
    """
    both, cbop_only, pracuj_only = map(int, counts)
    size = float(chapman_sizes(counts))
    se = math.sqrt((size + 1) * cbop_only * pracuj_only / ((both + 1) * (both + 2)))
    naive = float(naive_sizes(counts)) if both else None
    return StratumEstimate(PUBLIC_APART, both, cbop_only, pracuj_only, naive, size, se, both / max(1, both + cbop_only))


def with_public(private: Estimate, counts: Floats) -> Estimate:
    """The two parts share no entity and no parameter, so their variances add."""
    if not counts.any():
        return private
    public = _chapman(counts)
    added, added_se, seen = public.estimate or 0, public.se or 0, private.seen + int(counts.sum())
    pooled = private.table().reshape(-1, 3).sum(0) + counts
    result = replace(
        private,
        strata=(*private.strata, public),
        seen=seen,
        naive=float(naive_sizes(pooled)) if pooled[0] else None,
        chapman=None if private.chapman is None else private.chapman + added,
        warnings=(*private.warnings, *cautions.on_small_overlaps([public])),
    )
    if private.estimate is None:
        return result
    size = private.estimate + added
    if private.se is None:
        return replace(result, estimate=size)
    se = math.hypot(private.se, added_se)
    low, high = map(float, log_normal(size, se, seen))
    if bootstrap := private.bootstrap:
        spread = math.hypot(bootstrap.se, added_se)
        least, most = map(float, log_normal(size, spread, seen))
        bootstrap = replace(
            bootstrap, mean=bootstrap.mean + added, se=spread, wald=wald(size, spread), log_normal=(least, most)
        )
    return replace(result, estimate=size, se=se, low=low, high=high, wald=wald(size, se), bootstrap=bootstrap)
