"""What one kind's comparisons weigh in one job, after Fellegi and Sunter. `docs/linking.md` states the model.

Every rate starts from its origin's prior, and moves to what the job shows.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linkage.arrays import Array
from linkage.evidence.comparisons import RIVAL_CLASSES, UNRELATED, Comparisons

PSEUDO_COUNT = 50  # Pairs that a prior counts for.
PSEUDO_COUNT_IF_RARE = 10  # For the rates that only the few brands, or the few wrong candidates, can show.
RELATIVES_AMONG_OTHERS = 0.05  # The prior share of relatives among candidates whose names do not suggest one.
LEAST_FAILING = 0.05  # No statement is taken to find more than all but this share of the entities.
USUALLY_UNNAMED = 0.5  # Of the employers that their names miss, the prior share that are in the register.


class PairChances(NamedTuple):
    """What the job has shown so far of each pair. Pairs that a name from CBOP supplied have none of these."""

    named: Array  # That it is true, under its own name.
    unnamed: Array  # That it is true, under a name that tells nothing.
    as_rival: Array  # That the name would find it, if the case's entity were another and absent.


class KindRatios(NamedTuple):
    """Likelihood ratios, by pair. What cannot be compared has a ratio of 1."""

    first: Array  # Beside the name, as the strongest piece.
    further: Array  # Beside the name, where another kind has agreed already.
    lead_odds: (
        Array  # With no help from the name, as the piece that finds the entity. These are odds; 0 if it does not.
    )
    further_if_unnamed: Array


@dataclass(frozen=True)
class Rates:
    """The last axis of the four rates of agreement is the level, with one more for disagreement."""

    compared: Comparisons
    agrees_otherwise: Array  # By comparison: whether another kind singles its candidate out.
    m: Array  # How often true pairs agree, by group and by whether the entity is local.
    m_if_unnamed: Array  # By group.
    rivals: Array  # How often, beyond chance, the wrong candidates of a name do, by group and class of rivals.
    sharers: Array  # How often wrong candidates do that agree in another kind, by group.
    true_finds: Array  # By origin and level: the share of the employers that names miss whose entity it finds.
    stray_finds: Array  # Likewise: how many other firms give a value that one entity alone has.

    @classmethod
    def prior(cls, compared: Comparisons, agrees_otherwise: Array, coverage: float) -> "Rates":
        """`agrees_otherwise` is by pair. `coverage` is the share of employers that are in the register."""
        origins, levels = list(compared.kind.origins.values()), len(compared.levels)
        m, sharers = np.zeros((len(compared.groups), 2, levels + 1)), np.zeros((len(compared.groups), levels + 1))
        usual = compared.kind.level_shares
        shares = np.array([usual[level.finding] if usual else 1 for level in compared.levels])
        for at, (number, comparable) in enumerate(compared.groups):
            origin, spread = origins[number], _spread(shares, comparable)
            m[at, :, comparable] = spread[:, None] * [origin.m, origin.m_if_local or origin.m]
            sharers[at, comparable] = spread * origin.u_of_relatives
        rivals = np.repeat(sharers[:, None], RIVAL_CLASSES, axis=1)
        rivals[:, UNRELATED] *= RELATIVES_AMONG_OTHERS
        for rates in (m, rivals, sharers):
            rates[..., -1] = 1 - rates.sum(axis=-1)
        agreeing = np.array([[origin.m] for origin in origins])
        unseen = np.array([level.spread().unseen_holders if level.finding.reach else 1 for level in compared.levels])
        is_presumed = np.array([[not origin.needs_proof] for origin in origins])
        true_finds = USUALLY_UNNAMED * agreeing * is_presumed * shares / shares.sum()
        # At worst, every statement that is not of its own entity is of another one, and everybody has a relative.
        of_relatives = np.array([[origin.u_of_relatives] for origin in origins])
        strays = unseen + np.maximum(1 - agreeing, of_relatives) * coverage
        return cls(compared, agrees_otherwise[compared.pair], m, m[:, 0], rivals, sharers, true_finds, strays)

    def with_sure_names(self, is_sure: Array, is_wrong: Array) -> "Rates":
        """Measure how values mislead, on the cases whose names alone settle them. Both masks are by pair."""
        compared = self.compared
        misleads = is_wrong[compared.pair] & self._is_measured
        sharers = self._shares(self.sharers, (compared.group,), misleads & self.agrees_otherwise, True)
        # With the true entity hidden, does the value point to just one other?
        is_true_holder = is_sure[compared.pair] & compared.identifies
        has_true_holder = np.bincount(compared.made_at, is_true_holder, len(compared.made.case))[compared.made_at] > 0
        is_stray = (
            misleads & compared.identifies & (compared.doubt < 1) & (np.round(compared.holders) - has_true_holder == 1)
        )
        cases = np.isin(compared.made.case, compared.pairs.case[is_sure])
        unshared = np.array([level.spread().unshared if level.finding.reach else 0 for level in compared.levels])
        tried = self._by_origin(cases * self._measured_origins[compared.made.origin]) * unshared
        strays = self._by_origin_and_level(is_stray * compared.share)
        return replace(
            self, sharers=sharers, stray_finds=_posterior(self.stray_finds, strays, tried, PSEUDO_COUNT_IF_RARE)
        )

    def measured(self, prior: "Rates", chances: PairChances, missed: Array) -> "Rates":
        """One step of EM. `missed` is each case's chance that its name does not find its entity."""
        compared, is_measured = self.compared, self._is_measured
        named, unnamed, as_rival = (chance[compared.pair] * is_measured for chance in chances)
        if compared.kind.stands_for_name:
            named = as_rival = np.zeros(len(named))
        is_local, rivals_class = self._is_local, compared.pairs.rivals_class[compared.pair]
        m = prior._shares(prior.m, (compared.group, is_local), named, False)
        # A brand that this kind alone has found cannot show how often it agrees: had it not, it would not be here.
        m_if_unnamed = prior._shares(prior.m_if_unnamed, (compared.group,), unnamed * self.agrees_otherwise, False)
        rivals = prior._shares(prior.rivals, (compared.group, rivals_class), as_rival, True, self.rivals)
        # Several statements of one origin that agree with one candidate have found it once.
        finding = np.unique(compared.pair * len(self.true_finds) + compared.origin, return_inverse=True)[1]
        once = compared.identifies / np.bincount(finding, compared.identifies).clip(1)[finding]
        # Absent employers find lookalikes too, which EM alone would take for more and more true finds.
        needs_proof = np.array([origin.needs_proof for origin in compared.kind.origins.values()])[compared.origin]
        finds = self._by_origin_and_level(
            chances.unnamed[compared.pair] * once * (self.agrees_otherwise | ~needs_proof)
        )
        tried = self._by_origin(missed[compared.made.case]) * self._filled
        true_finds = _posterior(prior.true_finds, finds, tried, PSEUDO_COUNT_IF_RARE).clip(max=1)
        return replace(self, m=m, m_if_unnamed=m_if_unnamed, rivals=rivals, true_finds=true_finds)

    def ratios(self) -> KindRatios:
        compared = self.compared
        m, m_if_unnamed = self.m[compared.group, self._is_local], self.m_if_unnamed[compared.group]
        rivals = self.rivals[compared.group, compared.pairs.rivals_class[compared.pair]]
        sharers, nothing = self.sharers[compared.group], np.ones(len(compared.pairs.row))
        first = nothing if compared.kind.stands_for_name else self._ratio_by_pair(m, rivals)
        further = nothing if compared.kind.stands_for_name else self._ratio_by_pair(m, sharers)
        at = compared.origin, compared.level.clip(max=len(compared.levels) - 1)
        # For the candidate to be a stranger, the statement must also have failed to find the employer's own entity.
        fails = (1 - (self.true_finds * self._filled).sum(axis=1)).clip(LEAST_FAILING)[compared.origin]
        wrong_finds = (compared.holders - 1 + self.stray_finds[at]) * fails + compared.doubt
        odds = self.true_finds[at] / (wrong_finds * compared.advertisers)
        alternatives = 1 + compared.statements_by_pair - compared.by_pair(compared.is_complete | compared.identifies)
        lead_odds = compared.highest_by_pair(odds * compared.identifies) / (
            alternatives if compared.kind.disagreement else 1
        )
        return KindRatios(first, np.minimum(first, further), lead_odds, self._ratio_by_pair(m_if_unnamed, sharers))

    def _ratio_by_pair(self, m: Array, wrong: Array) -> Array:
        """The mean over a case's statements. Those in favour count as one, their best, so that another never hurts."""
        compared = self.compared
        ratios = _ratios(compared, m, wrong)
        is_in_favour = compared.agrees & (ratios >= 1)
        best, others = compared.highest_by_pair(ratios * is_in_favour), compared.by_pair(ratios * ~is_in_favour)
        if not compared.kind.disagreement:
            return np.asarray(best.clip(1))
        uncompared = compared.statements_by_pair - compared.by_pair(np.ones(len(ratios)))
        count = compared.statements_by_pair - compared.by_pair(is_in_favour) + (best > 0)
        return np.asarray(np.where(count > 0, (best + others + uncompared) / count.clip(1), 1))

    @property
    def _filled(self) -> Array:
        """By level: the share of the register's entities that it could find."""
        return np.array([level.spread().filled if level.finding.reach else 0 for level in self.compared.levels])

    @property
    def _measured_origins(self) -> Array:
        return np.array([origin.is_measured for origin in self.compared.kind.origins.values()])

    @property
    def _is_measured(self) -> Array:
        return np.asarray(self._measured_origins[self.compared.origin])

    @property
    def _is_local(self) -> Array:
        compared = self.compared
        differs_if_local = np.array([origin.m_if_local is not None for origin in compared.kind.origins.values()])
        return np.asarray(compared.pairs.is_local[compared.pair] & differs_if_local[compared.origin], np.intp)

    def _shares(
        self, prior: Array, group: tuple[Array, ...], weight: Array, beyond_chance: bool, before: Array | None = None
    ) -> Array:
        """Of the levels. With `beyond_chance`, the agreements that strangers would have had count as differences."""
        compared = self.compared
        counts, weight = PSEUDO_COUNT * prior, weight * compared.share
        rate = (prior if before is None else before)[*group, compared.level]
        agreeing = compared.agrees * (rate / (rate + compared.stranger_chance) if beyond_chance else 1)
        np.add.at(counts, (*group, compared.level), weight * agreeing)
        np.add.at(counts[..., -1], group, weight * (1 - agreeing))
        return np.asarray(counts / counts.sum(axis=-1, keepdims=True))

    def _by_origin(self, weights: Array) -> Array:
        """`weights` are by statement made."""
        made = self.compared.made
        return np.bincount(made.origin, weights * made.share, len(self.true_finds))[:, None]

    def _by_origin_and_level(self, weights: Array) -> Array:
        totals = np.zeros((len(self.true_finds), len(self.compared.levels) + 1))
        np.add.at(totals, (self.compared.origin, self.compared.level), weights)
        return totals[:, :-1]


def _ratios(compared: Comparisons, m: Array, wrong: Array) -> Array:
    """m / u, where u is the wrong candidates' own rate plus, for the rest of them, a stranger's chance."""
    at, by_chance = (np.arange(len(m)), compared.level), wrong[:, -1:]
    if_differs = np.minimum(m[:, -1] / (wrong[:, -1] * (1 - compared.loosest_u)), 1)
    at_level = m[at] / (wrong[at] + by_chance[:, 0] * compared.stranger_chance)
    # Agreeing in everything is worth no less than if only a looser level could have been compared.
    at_any_level = (m[:, :-1].cumsum(1) / (wrong[:, :-1].cumsum(1) + by_chance * compared.u)).max(1, initial=1)
    return np.asarray(
        np.select([compared.is_complete, compared.agrees], [at_any_level, np.maximum(at_level, if_differs)], if_differs)
    )


def _spread(shares: Array, comparable: list[int]) -> Array:
    """Over the levels that can be compared. The closest of those also has the pairs that would agree more closely.

    >>> _spread(np.array([0.6, 0.2, 0.1, 0.2]), [1, 3]).tolist()
    [0.8, 0.2]
    """
    spread = np.r_[shares[: comparable[0] + 1].sum(), shares[comparable[1:]]]
    return np.asarray(spread / spread.sum())


def _posterior(prior: Array, events: Array, trials: Array, pseudo_count: float) -> Array:
    return np.asarray((events + pseudo_count * prior) / (trials + pseudo_count))
