"""One period's entities, each standing for itself and for some that neither list has."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimation.capture import strata_of
from estimation.model.estimator import fit_model
from estimation.model.likelihood import Floats
from estimation.model.results import Estimate
from estimation.settings import REPLICATES
from estimation.weighting.replicates import poisson_draws
from linkage.arrays import Array


def identifiers_of(entities: pd.DataFrame) -> pd.Series:
    """The REGON, or else the NIP, or else the index."""
    found = pd.Series(entities.index.astype(str), entities.index)
    for name in ("nip", "regon"):
        if name in entities:
            found = found.mask(entities[name].notna() & (entities[name] != ""), entities[name].astype(str))
    return found


def sums_by(groups: Array, count: int, values: Array) -> Floats:
    """Of the rows of `values`, for each group from 0 up to `count`."""
    sums, order = np.zeros((count, values.shape[1])), np.argsort(groups, kind="stable")
    present, starts = np.unique(groups[order], return_index=True)
    for group, rows in zip(present, np.split(order, starts[1:]), strict=False):
        sums[group] = values[rows].sum(0)
    return sums


@dataclass(frozen=True)
class Weighted:
    """The estimate must be that of these entities, and one that can be published."""

    entities: pd.DataFrame
    estimate: Estimate
    by: str
    seed: int

    @cached_property
    def seen(self) -> pd.DataFrame:
        """Those in CBOP or Pracuj. The rest weigh nothing."""
        return self.entities[self.entities["in_cbop"].astype(bool) | self.entities["in_pracuj"].astype(bool)]

    @cached_property
    def cells(self) -> Array:
        """Of each entity seen, in the capture table laid flat. A last row has those whose stratum was shared out."""
        names = pd.Index([each.stratum for each in self.estimate.strata])
        rows = names.get_indexer(strata_of(self.seen, self.by)) % (len(names) + 1)
        cbop, pracuj = (self.seen[name].to_numpy(bool) for name in ("in_cbop", "in_pracuj"))
        return np.asarray(3 * rows + np.select([cbop & pracuj, cbop], [0, 1], 2))

    def _tables(self, draws: Array) -> Floats:
        rows = len(self.estimate.strata) + 1
        return sums_by(self.cells, 3 * rows, draws).T.reshape(-1, rows, 3)

    @cached_property
    def weights(self) -> Floats:
        sizes = np.array([[each.estimate for each in self.estimate.strata]], float)
        counted = self._tables(np.ones((len(self.seen), 1)))
        return np.asarray(_cell_weights(counted, self.estimate.table()[None], sizes)[self.cells, 0])

    def replicated(self, replicates: int) -> tuple[Array, Floats]:
        """How often each entity seen is drawn, and the weight of each cell under the model fitted again."""
        draws = poisson_draws(identifiers_of(self.seen), replicates, self.seed)
        counted, found = self._tables(draws), self.estimate
        known = counted[:, :-1]
        shares = np.where(known.any(1, keepdims=True), known, known.sum(2, keepdims=True))
        tables = known + counted[:, -1:] * shares / shares.sum(1, keepdims=True).clip(1)
        start = np.array([found.p1 or 0, found.alpha or 0, *(each.p2 for each in found.strata)], float)
        with np.errstate(all="ignore"):
            sizes = fit_model(tables, found.dependence, start).sizes
        return draws, _cell_weights(counted, tables, np.where(np.isfinite(sizes), sizes, tables.sum(2)))

    @cached_property
    def _usual(self) -> tuple[Array, Floats]:
        return self.replicated(REPLICATES)

    def replicate_totals(self, groups: Array, count: int) -> Floats:
        """A row for each group of the entities seen, and a column for each replicate."""
        draws, weights = self._usual
        pairs, at = np.unique(groups * len(weights) + self.cells, return_inverse=True)
        return sums_by(pairs // len(weights), count, sums_by(at, len(pairs), draws) * weights[pairs % len(weights)])

    @cached_property
    def totals(self) -> Floats:
        return np.asarray(self.replicate_totals(np.zeros(len(self.seen), int), 1)[0])

    def columns(self, replicates: int) -> pd.DataFrame:
        """`weight`, and `weight_1` and on, for every entity."""
        values = [self.weights[:, None]]
        if replicates:
            draws, weights = self.replicated(replicates)
            values.append(draws * weights[self.cells])
        table = pd.DataFrame(np.hstack(values), self.seen.index, weight_names(replicates))
        return table.reindex(self.entities.index, fill_value=0.0)


def weight_names(replicates: int) -> list[str]:
    return ["weight", *(f"weight_{number}" for number in range(1, replicates + 1))]


def with_weights(entities: pd.DataFrame, periods: list[Weighted], replicates: int) -> pd.DataFrame:
    """The weights are blank in a period that is not among these. The index must be unique."""
    nothing = pd.DataFrame(columns=weight_names(replicates), dtype=float)
    return entities.join(pd.concat([each.columns(replicates) for each in periods] or [nothing]))


def _cell_weights(counted: Floats, fitted: Floats, sizes: Floats) -> Floats:
    """A row a cell. An entity whose stratum was shared out gets the mean weight of its cell's shares."""
    weights = sizes / fitted.sum(2).clip(1e-9)
    shared = ((fitted - counted[:, :-1]) * weights[..., None]).sum(1) / counted[:, -1].clip(1)
    return np.asarray(np.hstack([np.repeat(weights, 3, axis=1), shared]).T)
