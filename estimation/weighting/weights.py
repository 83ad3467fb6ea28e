"""One period's entities, each standing for itself and for some that no list has."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from estimation.capture import strata_of, values_of
from estimation.model.likelihood import Floats
from estimation.model.results import Estimate
from estimation.settings import REPLICATES, STUDY_SPLIT, UNKNOWN
from estimation.weighting.anchoring import SurveyTable, anchored_totals, fit_anchor, within_bounds
from estimation.weighting.base_weights import BaseWeights, ReplicateFits, StoredWeights, base_weights
from estimation.weighting.design import Anchor, Design, FrameCell
from estimation.weighting.raking import Margin, raking_factors
from estimation.weighting.replicates import poisson_draws, sums_by
from linkage.arrays import Array


def identifiers_of(entities: pd.DataFrame) -> pd.Series:
    """The REGON, or else the NIP, or else the index."""
    labels = pd.Series(entities.index.astype(str), entities.index)
    for name in ("nip", "regon"):
        if name in entities:
            labels = labels.mask(entities[name].notna() & (entities[name] != ""), entities[name].astype(str))
    return labels


@dataclass(frozen=True, eq=False)
class WeightedSample:
    entities: pd.DataFrame
    design: Design
    stored: StoredWeights | None = None  # Of a closed quarter. Else the model is fitted to each replicate.
    before_anchoring: "WeightedSample | None" = None  # It spares drawing the replicates twice.

    @property
    def estimate(self) -> Estimate:
        return self.design.estimate

    @cached_property
    def seen(self) -> pd.DataFrame:
        """Those in CBOP or Pracuj. The rest weigh nothing."""
        if self.stored:
            return self.entities[self.stored.cells >= 0]
        return self.entities[self.entities[["in_cbop", "in_pracuj"]].astype(bool).any(axis=1)]

    @property
    def strata(self) -> Array:
        """The number of each seen entity's stratum."""
        return np.asarray(self._base.strata[self._base.cells])

    @cached_property
    def weights(self) -> Floats:
        """Of each entity seen."""
        return np.asarray(self._raked(self._base.of_sample, np.ones((len(self.seen), 1)), None)[self._cells[0], 0])

    def replicate_totals(self, groups: Array, count: int) -> Floats:
        """A row for each group of the entities seen, and a column for each replicate."""
        draws, weights = self._usual_replicates
        pairs, at = np.unique(groups * len(weights) + self._cells[0], return_inverse=True)
        return sums_by(pairs // len(weights), count, sums_by(at, len(pairs), draws) * weights[pairs % len(weights)])

    @property
    def movements(self) -> Floats:
        """Each replicate's total, if only the lists varied."""
        return self.stored.movements if self.stored else self._base_replicates(REPLICATES)[1].movements

    def columns(self, replicates: int) -> pd.DataFrame:
        """`weight`, and `weight_1` and on, for every entity."""
        values = [self.weights[:, None]]
        if replicates:
            draws, weights = self._replicates(replicates)
            values.append(draws * weights[self._cells[0]])
        table = pd.DataFrame(np.hstack(values), self.seen.index, weight_names(replicates))
        return table.reindex(self.entities.index, fill_value=0.0)

    def to_store(self, replicates: int) -> StoredWeights:
        if self.stored:
            return self.stored._replace(weights=self.stored.weights[:, : 1 + replicates])
        cells = pd.Series(self._base.cells, self.seen.index).reindex(self.entities.index, fill_value=-1).to_numpy()
        weights = np.hstack([self._base.of_sample, self._base_replicates(replicates)[1].weights])
        return StoredWeights(cells, self._base.strata, weights, self.movements)

    def anchored(self, anchors: list[Anchor], frame: list[FrameCell]) -> "WeightedSample":
        design = replace(self.design, anchors=anchors, frame=frame)
        return WeightedSample(self.entities, design, self.stored, self._unanchored)

    def anchor_to(self, table: SurveyTable) -> Anchor | None:
        """The table must be of this period. None if it has too few of the domains that were seen."""
        sample = self._unanchored
        groups, values = pd.factorize(values_of(sample.seen, table.variable), sort=True)
        totals = np.column_stack([np.bincount(groups, sample.weights), sample.replicate_totals(groups, len(values))])
        mixes = np.bincount(groups, sample.weights * sample._shares_seen_by(table)) / totals[:, 0]
        return fit_anchor(table, dict(zip(values, totals, strict=True)), dict(zip(values, mixes, strict=True)))

    def _shares_seen_by(self, table: SurveyTable) -> Floats:
        """For each entity seen, the survey's total for its size against ours. All are 1 if it gives none by size."""
        if "size" not in self.seen:
            return np.ones(len(self.seen))
        for by in ("size", STUDY_SPLIT)[self.design.method.strata != "size" :]:
            sizes = strata_of(self.seen, by)
            ours = pd.Series(self.weights, sizes.index).groupby(sizes).sum().drop(UNKNOWN, errors="ignore")
            theirs = pd.Series({size: table.total_of(str(size)) for size in ours.index}, dtype=float)
            if len(ours) > 1 and (theirs > 0).all():
                return np.asarray(sizes.map(theirs / ours).fillna(theirs.sum() / ours.sum()), float)
        return np.ones(len(self.seen))

    def frame_sizes(self, variables: Sequence[str]) -> Counter[tuple[str, ...]] | None:
        """By the values of these variables. None if the frame is not known, or lacks one."""
        frame = self.design.frame
        if not frame or not all(name in frame[0]._fields for name in variables):
            return None
        sizes = Counter[tuple[str, ...]]()
        for cell in frame:
            sizes[tuple(getattr(cell, name) or UNKNOWN for name in variables)] += cell.entities
        return sizes

    @cached_property
    def _unanchored(self) -> "WeightedSample":
        if not self.design.anchors:
            return self.before_anchoring or self
        return self.before_anchoring or WeightedSample(self.entities, replace(self.design, anchors=[]), self.stored)

    @cached_property
    def _base(self) -> BaseWeights:
        return self.stored.base_weights() if self.stored else base_weights(self.seen, self.design)

    @cached_property
    def _cells(self) -> tuple[Array, Array]:
        """Each entity's cell; and for each cell, its cell of the base weights and then its domain of each anchor.

        The values that an anchor lacks form one more domain, after its own.
        """
        keys = [self._base.cells]
        for anchor in self.design.anchors:
            numbers = {value: at for at, domain in enumerate(anchor.domains) for value in domain.values}
            keys.append(values_of(self.seen, anchor.variable).map(numbers).fillna(len(anchor.domains)).to_numpy(int))
        distinct, cells = np.unique(np.column_stack(keys), axis=0, return_inverse=True)
        return cells.ravel(), distinct.T

    @cached_property
    def _usual_replicates(self) -> tuple[Array, Floats]:
        return self._replicates(REPLICATES)

    def _replicates(self, count: int) -> tuple[Array, Floats]:
        """How often each entity seen is drawn, and each cell's weight in each replicate."""
        draws, fits = self._base_replicates(count)
        return draws, self._raked(fits.weights, draws, self.design.seed)

    def _base_replicates(self, count: int) -> tuple[Array, ReplicateFits]:
        return self._unanchored._usual_base_replicates if count == REPLICATES else self._drawn(count)

    @cached_property
    def _usual_base_replicates(self) -> tuple[Array, ReplicateFits]:
        return self._drawn(REPLICATES)

    def _drawn(self, count: int) -> tuple[Array, ReplicateFits]:
        draws = poisson_draws(identifiers_of(self.seen), count, self.design.seed)
        return draws, self._base.of_replicates(draws)

    def _raked(self, of_base_cells: Floats, draws: Array, seed: int | None) -> Floats:
        """Each cell's weight, such that every anchored domain and every stratum has its total."""
        cells, (base_cells, *domains) = self._cells
        weights = of_base_cells[base_cells]
        if not self.design.anchors:
            return np.asarray(weights)
        counts = sums_by(cells, len(weights), draws)
        totals, strata = counts * weights, self._base.strata[base_cells]
        margins = [
            Margin(groups, self._targets(anchor, groups, totals, counts, seed))
            for anchor, groups in zip(self.design.anchors, domains, strict=True)
        ]
        margins.append(Margin(strata, sums_by(strata, int(strata.max()) + 1, totals)))
        return np.asarray(weights * raking_factors(totals, margins))

    def _targets(self, anchor: Anchor, groups: Array, totals: Floats, counts: Floats, seed: int | None) -> Floats:
        targets, seen = (sums_by(groups, len(anchor.domains) + 1, values) for values in (totals, counts))
        most = np.full((len(anchor.domains), 1), np.inf)
        if frame := self.frame_sizes([anchor.variable]):
            most[:, 0] = [sum(frame[value,] for value in domain.values) for domain in anchor.domains]
        anchored = anchored_totals(anchor, targets[:-1], self.estimate.period, seed, self.design.readiness_sd)
        targets[:-1] = within_bounds(anchored, np.minimum(seen[:-1], most), most)
        return targets


def weight_names(replicates: int) -> list[str]:
    return ["weight", *(f"weight_{number}" for number in range(1, replicates + 1))]


def with_weights(entities: pd.DataFrame, samples: list[WeightedSample], replicates: int) -> pd.DataFrame:
    """The weights are blank in a period that is not among these. The index must be unique."""
    nothing = pd.DataFrame(columns=weight_names(replicates), dtype=float)
    return entities.join(pd.concat([sample.columns(replicates) for sample in samples] or [nothing]))
