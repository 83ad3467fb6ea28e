"""An estimate that allows for the links that nobody has decided, and for the employers that nobody has identified."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from estimation.model.estimator import interval_around, point_estimate
from estimation.model.likelihood import Floats
from estimation.model.results import Interval

_MOST_LINKINGS = 250  # Each serves several of the bootstrap's draws.


def draw_linkings(table: Floats, options: pd.DataFrame, draws: int, rng: np.random.Generator) -> Floats:
    """The capture tables that deciding every open link by its probabilities can give.

    `options` has a row for each `link` and `entity` that it may be: `probability`, `is_cbop` (the link's list), and the
    entity's `stratum` (a row of the table), `in_cbop` and `in_pracuj` as things stand.
    """
    tables = np.repeat(table[None].astype(float), draws, axis=0)
    if options.empty:
        return tables
    link, entity = (pd.factorize(options[name])[0] for name in ("link", "entity"))
    upper = options["probability"].groupby(link).cumsum().to_numpy()
    luck = rng.random((draws, link.max() + 1), np.float32)[:, link]
    draw, chosen = np.nonzero((luck < upper) & (luck >= upper - options["probability"].to_numpy()))
    first_options = options.iloc[np.unique(entity, return_index=True)[1]]
    before = first_options[["in_pracuj", "in_cbop"]].to_numpy(bool).T
    listed = np.repeat(before[:, None], draws, axis=1)
    listed[options["is_cbop"].to_numpy(int)[chosen], draw, entity[chosen]] = True
    strata = np.eye(len(table), dtype=np.float32)[first_options["stratum"].to_numpy(int)]
    for sign, (pracuj, cbop) in ((-1, before), (1, listed)):
        for cell, members in enumerate((cbop & pracuj, cbop & ~pracuj, pracuj & ~cbop)):
            tables[..., cell] += sign * (members @ strata)
    return tables


def with_undecided(
    table: Floats,
    options: pd.DataFrame,
    dependence: str,
    draws: int,
    rng: np.random.Generator,
    strata: Sequence[str] = (),
) -> Interval | None:
    linkings = draw_linkings(table, options, min(draws, _MOST_LINKINGS), rng)
    return interval_around(linkings.mean(0), linkings, dependence, draws, rng, strata)


def if_identified(
    table: Floats, unidentified: int, dependence: str, of_cbop: int = 0, strata: Sequence[str] = ()
) -> float | None:
    """Those in both lists are the easy ones to identify, so each of the rest is taken to be in its own list alone."""
    grown = table.astype(float)
    grown[:, 1:] *= 1 + np.array([of_cbop, unidentified - of_cbop]) / table[:, 1:].sum(0).clip(1)
    return point_estimate("", grown, dependence, strata).estimate
