"""The weights before any anchoring: each stratum's estimate, shared equally among its entities that were seen."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.capture import strata_of
from estimation.model.benchmarking import Benchmark, strata_adding_to
from estimation.model.estimator import fit_model
from estimation.model.likelihood import Floats
from estimation.model.results import Estimate
from estimation.settings import is_public
from estimation.weighting.design import Design
from estimation.weighting.replicates import normal_draws, sums_by
from linkage.arrays import Array


class ReplicateFits(NamedTuple):
    weights: Floats  # A row a cell, and a column a replicate.
    movements: Floats  # Each replicate's total if only the lists varied, and no benchmark did.


class BaseWeights(NamedTuple):
    cells: Array  # Of each entity. The entities of one cell have one weight.
    strata: Array  # Of each cell. The last strata have the entities whose own was not known.
    of_sample: Floats  # A row a cell, and one column.
    of_replicates: Callable[[Array], ReplicateFits]  # From how often each entity is drawn.


class StoredWeights(NamedTuple):
    """All that the model gives the weights. With these, a closed quarter never needs the model again."""

    cells: Array  # Of each entity; -1 if it weighs nothing.
    strata: Array  # Of each cell.
    weights: Floats  # A row a cell. The first column is the sample's, and the rest are the replicates'.
    movements: Floats  # Of the usual replicates.

    def base_weights(self) -> BaseWeights:
        def of_replicates(draws: Array) -> ReplicateFits:
            return ReplicateFits(self.weights[:, 1 : 1 + draws.shape[1]], self.movements)

        return BaseWeights(self.cells[self.cells >= 0], self.strata, self.weights[:, :1], of_replicates)


def base_weights(seen: pd.DataFrame, design: Design) -> BaseWeights:
    estimate, names = design.estimate, design.estimate.stratum_names
    lists = design.benchmark.lists if design.benchmark else estimate
    strata = strata_of(seen, design.method.strata, estimate.has_public_apart)
    numbers = pd.Index(names).get_indexer(strata)
    numbers = np.where(numbers < 0, len(names) + strata.map(is_public).to_numpy(int), numbers)
    in_cbop, in_pracuj = (seen[name].to_numpy(bool) for name in ("in_cbop", "in_pracuj"))
    cells, shape = 3 * numbers + np.select([in_cbop & in_pracuj, in_cbop], [0, 1], 2), (len(names) + 2, 3)

    def of_replicates(draws: Array) -> ReplicateFits:
        counted = _tables(cells, shape, draws)
        shares = _shared_out(counted, names)
        tables = counted[:, :-2] + shares.sum(0)
        sizes = _refitted(tables, lists)
        moves = np.ones(len(tables)) if sizes is None else sizes.sum(1) / (lists.estimate or 1)
        if benchmark := design.benchmark:
            levels = moves ** math.sqrt(benchmark.lists_share) * _survey_errors(benchmark, len(tables), design.seed)
            sizes = strata_adding_to(levels * (estimate.estimate or 0), tables, names, sizes)
        return ReplicateFits(_cell_weights(counted, shares, np.asarray(sizes)), moves * (estimate.estimate or 0))

    counted = _tables(cells, shape, np.ones((len(seen), 1)))
    shares = (estimate.table() - counted[:, :-2]) * _sectors(names)
    sizes = np.array([[stratum.estimate for stratum in estimate.strata]], float)
    return BaseWeights(cells, np.repeat(np.arange(shape[0]), 3), _cell_weights(counted, shares, sizes), of_replicates)


def _tables(cells: Array, shape: tuple[int, int], draws: Array) -> Floats:
    """By replicate, stratum and cell of the stratum."""
    return sums_by(cells, shape[0] * shape[1], draws).T.reshape(-1, *shape)


def _refitted(tables: Floats, lists: Estimate) -> Floats | None:
    if not lists.is_publishable:
        return None
    start = np.array([lists.p1 or 0, lists.alpha or 0, *(stratum.p2 for stratum in lists.of_private().strata)], float)
    with np.errstate(all="ignore"):
        sizes = fit_model(tables, lists.dependence, start, lists.stratum_names).sizes
    return np.where(np.isfinite(sizes), sizes, tables.sum(2))


def _survey_errors(benchmark: Benchmark, replicates: int, seed: int) -> Floats:
    """As factors. They are drawn by the published errors, and so tell nothing more of the answers.

    A quarter keeps its draw in every window. One more is common to all, since the survey's sample is much the same.
    """
    keys = ["survey", *(f"survey {each.period}" for each in benchmark.window)]
    common, *own = normal_draws(keys, replicates, seed)
    errors = np.mean(own, axis=0) + math.sqrt((1 - 1 / len(own)) / 2) * common
    return np.asarray(np.exp(math.sqrt(benchmark.survey_variance) * errors))


def _sectors(names: Sequence[str]) -> Floats:
    """Which strata are private, and which public, along the axes of `_shared_out`."""
    are_public = np.array(list(map(is_public, names)))
    return np.array([~are_public, are_public], float)[:, None, :, None]


def _shared_out(counted: Floats, names: Sequence[str]) -> Floats:
    """Each stratum's part of the last two, as large as its part of that cell. By sector, replicate, stratum, cell."""
    takers = counted[:, :-2] * _sectors(names)
    shares = np.where(takers.any(2, keepdims=True), takers, takers.sum(3, keepdims=True))
    return np.asarray(counted[:, -2:].swapaxes(0, 1)[:, :, None] * shares / shares.sum(2, keepdims=True).clip(1))


def _cell_weights(counted: Floats, shares: Floats, sizes: Floats) -> Floats:
    """A row a cell. An entity whose stratum was shared out gets the mean weight of its cell's shares."""
    weights = sizes / (counted[:, :-2] + shares.sum(0)).sum(2).clip(1e-9)
    shared = (shares * weights[..., None]).sum(2) / counted[:, -2:].swapaxes(0, 1).clip(1)
    return np.asarray(np.hstack([np.repeat(weights, 3, axis=1), *shared]).T)
