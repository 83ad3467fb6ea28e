"""The weights before any anchoring: each stratum's estimate, shared equally among its entities that were seen."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.alternatives.loglinear import unseen_under
from estimation.capture import strata_of, values_of
from estimation.lists import lists_among
from estimation.model.estimator import fit_model
from estimation.model.likelihood import Floats
from estimation.settings import LISTS, PAPER
from estimation.weighting.design import Design
from estimation.weighting.replicates import normal_draws, sums_by
from linkage.arrays import Array


class BaseWeights(NamedTuple):
    cells: Array  # Of each entity. The entities of one cell have one weight.
    strata: Array  # Of each cell. The last stratum has the entities whose own was not known.
    of_sample: Floats  # A row a cell, and one column.
    of_replicates: Callable[[Array], Floats]  # From how often each entity is drawn, to a column for each replicate.


class StoredWeights(NamedTuple):
    """All that the model gives the weights. With these, a closed quarter never needs the model again."""

    cells: Array  # Of each entity; -1 if it weighs nothing.
    strata: Array  # Of each cell.
    weights: Floats  # A row a cell. The first column is the sample's, and the rest are the replicates'.

    def base_weights(self) -> BaseWeights:
        def of_replicates(draws: Array) -> Floats:
            return self.weights[:, 1 : 1 + draws.shape[1]]

        return BaseWeights(self.cells[self.cells >= 0], self.strata, self.weights[:, :1], of_replicates)


def base_weights(seen: pd.DataFrame, design: Design) -> BaseWeights:
    if design.method.estimator == PAPER:
        return _of_papers_model(seen, design)
    return _of_log_linear_model(seen, design) if design.method.estimator == LISTS else _of_survey(seen, design)


def _stratum_numbers(seen: pd.DataFrame, design: Design) -> Array:
    names = pd.Index([stratum.stratum for stratum in design.estimate.strata])
    strata = strata_of(seen, design.method.strata, design.method.has_public_apart)
    return np.asarray(names.get_indexer(strata) % (len(names) + 1))


def _sizes(design: Design) -> Floats:
    return np.array([[stratum.estimate for stratum in design.estimate.strata]], float)


def _tables(cells: Array, shape: tuple[int, int], draws: Array) -> Floats:
    """By replicate, stratum and cell of the stratum."""
    return sums_by(cells, shape[0] * shape[1], draws).T.reshape(-1, *shape)


def _shared_out(counted: Floats, has_public_apart: bool) -> Floats:
    """The last stratum's entities go to the others, as those of the same cell do. The public ones get none."""
    known = counted[:, :-1]
    takers = known.copy()
    if has_public_apart:
        takers[:, -1] = 0
    shares = np.where(takers.any(1, keepdims=True), takers, takers.sum(2, keepdims=True))
    return np.asarray(known + counted[:, -1:] * shares / shares.sum(1, keepdims=True).clip(1))


def _cell_weights(counted: Floats, fitted: Floats, sizes: Floats) -> Floats:
    """A row a cell. An entity whose stratum was shared out gets the mean weight of its cell's shares."""
    weights = sizes / fitted.sum(2).clip(1e-9)
    shared = ((fitted - counted[:, :-1]) * weights[..., None]).sum(1) / counted[:, -1].clip(1)
    return np.asarray(np.hstack([np.repeat(weights, counted.shape[2], axis=1), shared]).T)


def _of_papers_model(seen: pd.DataFrame, design: Design) -> BaseWeights:
    estimate, shape = design.estimate, (len(design.estimate.strata) + 1, 3)
    in_cbop, in_pracuj = (seen[name].to_numpy(bool) for name in ("in_cbop", "in_pracuj"))
    cells = 3 * _stratum_numbers(seen, design) + np.select([in_cbop & in_pracuj, in_cbop], [0, 1], 2)
    modelled = estimate.strata[: len(estimate.strata) - estimate.has_public_apart]
    start = np.array([estimate.p1 or 0, estimate.alpha or 0, *(stratum.p2 for stratum in modelled)], float)

    def of_replicates(draws: Array) -> Floats:
        counted = _tables(cells, shape, draws)
        tables = _shared_out(counted, estimate.has_public_apart)
        with np.errstate(all="ignore"):
            sizes = fit_model(tables, estimate.dependence, start, estimate.has_public_apart).sizes
        return _cell_weights(counted, tables, np.where(np.isfinite(sizes), sizes, tables.sum(2)))

    counted = _tables(cells, shape, np.ones((len(seen), 1)))
    of_sample = _cell_weights(counted, estimate.table()[None], _sizes(design))
    return BaseWeights(cells, np.repeat(np.arange(shape[0]), 3), of_sample, of_replicates)


def _of_log_linear_model(seen: pd.DataFrame, design: Design) -> BaseWeights:
    names = [name for name in lists_among(seen) if seen[f"in_{name}"].any()]
    shape = len(design.estimate.strata) + 1, 1 << len(names)
    histories = sum(seen[f"in_{name}"].to_numpy(int) << bit for bit, name in enumerate(names))
    cells = shape[1] * _stratum_numbers(seen, design) + histories
    terms = tuple(tuple(map(names.index, term)) for term in design.interactions)

    def weights(draws: Array, sizes: Floats | None = None) -> Floats:
        counted = _tables(cells, shape, draws)
        tables = _shared_out(counted, design.method.has_public_apart)
        return _cell_weights(counted, tables, tables.sum(2) + unseen_under(terms, tables) if sizes is None else sizes)

    of_sample = weights(np.ones((len(seen), 1)), _sizes(design))
    return BaseWeights(cells, np.repeat(np.arange(shape[0]), shape[1]), of_sample, weights)


def _of_survey(seen: pd.DataFrame, design: Design) -> BaseWeights:
    """A replicate draws each class's size by its published error, so that it tells nothing more of the answers."""
    strata = design.estimate.strata
    numbers = {size: at for at, stratum in enumerate(strata) for size in stratum.stratum.split("_")}
    cells = values_of(seen, "size").map(numbers).to_numpy(int)
    sizes = _sizes(design).T
    log_errors = np.array([[stratum.se or 0] for stratum in strata]) / sizes.clip(1)
    keys = [f"{design.estimate.period} {stratum.stratum}" for stratum in strata]

    def of_replicates(draws: Array) -> Floats:
        drawn_sizes = sizes * np.exp(log_errors * normal_draws(keys, draws.shape[1], design.seed))
        return np.asarray(drawn_sizes / sums_by(cells, len(strata), draws).clip(1))

    of_sample = sizes / np.bincount(cells, minlength=len(strata)).clip(1)[:, None]
    return BaseWeights(cells, np.arange(len(strata)), of_sample, of_replicates)
