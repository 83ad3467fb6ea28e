"""Bias when public bodies must post in CBOP, by simulation: python benchmarks/public_sector.py [QUARTERS]

Each quarter has the size and rates of the study's 2018Q1, and exact links. As in the survey, 9.4% of the entities are
public. Their sizes and their use of Pracuj are not known, so a range is over two of each.
"""

import sys
from itertools import product

import numpy as np
import pandas as pd
from support.measuring import header, row

from estimation.capture import model_table
from estimation.findings.public_entities import is_public_apart
from estimation.model.estimator import estimate

_SIZES, _ALPHA, _P1, _P2 = (54_393, 18_844), 0.069, 0.1655, (0.0119, 0.184)
_PUBLIC_SHARES = ((0.094, 0.094), (0.04, 0.25))  # Of the small and of the large entities.
_USES_OF_PRACUJ = (1, 0.4)  # Against private entities. The study's table gives the second.


def _quarter(
    rng: np.random.Generator, public_shares: tuple[float, float], use: float, complying: float
) -> pd.DataFrame:
    large = np.repeat([0, 1], _SIZES)
    draws = rng.random((5, len(large)))
    is_public, in_cbop = draws[0] < np.take(public_shares, large), draws[1] < _P1
    reach = np.where(is_public, use, 1)
    in_pracuj = np.where(draws[2] < _ALPHA * reach, ~in_cbop, draws[3] < np.take(_P2, large) * reach)
    in_cbop |= is_public & (draws[4] < complying)
    seen = in_cbop | in_pracuj
    sectors, sizes = np.where(is_public[seen], "public", "private"), np.take(["small", "large"], large[seen])
    return pd.DataFrame(
        {"size": sizes, "sector": sectors, "in_cbop": in_cbop[seen], "in_pracuj": in_pracuj[seen], "period": "all"}
    )


def _outcomes(entities: pd.DataFrame) -> tuple[float, ...]:
    """The bias when pooled, and when the test chooses; whether the latter's interval holds; what the test chose."""
    is_apart = is_public_apart(entities, "auto")
    pooled, chosen = (estimate(model_table(entities, "large", apart), draws=0)[0] for apart in (False, is_apart))
    truth = sum(_SIZES)
    holds = chosen.is_publishable and chosen.low <= truth <= chosen.high
    return (pooled.estimate or np.nan) / truth - 1, (chosen.estimate or np.nan) / truth - 1, holds, is_apart


if __name__ == "__main__":
    quarters, rng = int(sys.argv[1]) if sys.argv[1:] else 250, np.random.default_rng(0)
    header("Comply", "Median bias, pooled", "With `--public auto`", "Its interval holds the truth", "Estimated apart")
    for complying in (0, 0.1, 0.3, 0.6, 0.9):
        figures = []
        for shares, use in product(_PUBLIC_SHARES, _USES_OF_PRACUJ):
            outcomes = np.array([_outcomes(_quarter(rng, shares, use, complying)) for _ in range(quarters)])
            figures.append([*np.nanmedian(outcomes[:, :2], axis=0), *outcomes[:, 2:].mean(0)])
        ranges = zip(np.min(figures, axis=0), np.max(figures, axis=0), ("+.0%", "+.0%", ".0%", ".0%"), strict=True)
        row(f"{complying:.0%}", *(f"{low:{spec}} to {high:{spec}}" for low, high, spec in ranges))
