"""Bias when public bodies must post in CBOP, in the real market: python benchmarks/public_sector.py [QUARTERS]

The links are exact, and the public entities have the survey's sizes and sections. With even lists the model holds
for the private entities, so any bias is the formula's. With the real unevenness it does not, and the column to read is
the move from the same market with no duty.
"""

import sys

import numpy as np
from support.measuring import header, row
from support.real_market import Market, listed, population, quarters

from estimation import capture_table, estimate

MARKETS = {f"{share:.0%}": Market(complying=share) for share in (0, 0.1, 0.3, 0.6, 0.9)}
MARKETS["30%, and Pracuj's users half as often"] = Market(complying=0.3, complying_in_pracuj=0.5)


def _outcomes(entities, market: Market, count: int) -> np.ndarray:
    """The median bias if pooled, the mean bias of the estimate, and how often its confidence interval holds."""
    rng, found = np.random.default_rng(0), []
    for _ in range(count):
        (rows,) = quarters(entities, market, ["2026Q1"], rng)
        seen = listed(rows)
        pooled, apart = (estimate(capture_table(own), draws=0)[0] for own in (seen.drop(columns="sector"), seen))
        errors = ((fit.estimate or np.nan) / len(rows) - 1 for fit in (pooled, apart))
        found.append([*errors, apart.is_publishable and apart.low <= len(rows) <= apart.high])
    return np.array([np.nanmedian(np.array(found)[:, 0]), *np.nanmean(found, axis=0)[1:]])


if __name__ == "__main__":
    count, entities = int(sys.argv[1]) if sys.argv[1:] else 300, population()
    header(
        "Comply",
        "Even lists: bias if pooled",
        "Bias",
        "The interval holds",
        "Real lists: bias if pooled",
        "Bias",
        "Move",
    )
    with_no_duty = _outcomes(entities, Market(), count)[1]
    for name, market in MARKETS.items():
        even, real = (_outcomes(entities, market._replace(is_even=is_even), count) for is_even in (True, False))
        biases = (f"{figure:+.1%}" for figure in (*real[:2], (1 + real[1]) / (1 + with_no_duty) - 1))
        row(name, f"{even[0]:+.1%}", f"{even[1]:+.1%}", f"{even[2]:.0%}", *biases)
