"""What each kind's comparisons weigh in one job, after Fellegi and Sunter.

A level of agreement weighs log(m / u). How often true pairs reach it, m, is estimated from the job's own links.
How often a wrong candidate does, u, has two parts. Strangers agree as often as the register shows for that very
value. Relatives, such as sisters at one address, agree as often as the runners-up of the job's links do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linkage.arrays import Array, equal_pairs, run_starts
from linkage.evidence.kind import Kind, Level
from linkage.evidence.records import Statement
from linkage.scoring.reasons import Reason, has

PSEUDO_COUNT = 50  # Pairs that the priors count for.
CLOSEST_SHARE = 0.75  # Of the pairs that agree, the share that the priors put at the closest level left.
RELATIVES_AMONG_OTHERS = 0.05  # The prior share of relatives among candidates whose names do not suggest one.


class Pairs(NamedTuple):
    """Cases and their candidates, a case's together."""

    case: Array
    row: Array
    reasons: Array
    rivals_class: Array  # What kind of wrong candidate the case's name finds: `UNRELATED`, or a number above it.
    advertiser: Array  # Cases of one name share it.


UNRELATED = 0


class Rates(NamedTuple):
    """By group of comparisons and level. The last level is disagreement."""

    m: Array
    relatives: Array  # By group and class of rivals.


class Weights(NamedTuple):
    """One kind's, by pair."""

    weight: Array
    odds_if_unnamed: Array  # That it is the entity of an employer that is in the register under some other name.


@dataclass(frozen=True)
class Comparisons:
    """One item for each pair and each statement of its case."""

    kind: Kind
    levels: Sequence[Level]
    pairs: int
    pair: Array
    statement: Array
    share: Array  # A case's statements of one kind are alternatives, which share its weight.
    level: Array
    u: Array
    other_holders: Array
    advertisers: Array  # That give this value for this entity.
    group: Array  # Its origin, and the levels that could be compared.
    rivals_group: Array
    prior: Rates
    is_measured: Array  # By group.

    @classmethod
    def of(
        cls,
        kind: Kind,
        levels: Sequence[Level],
        statements: Sequence[Statement],
        case: Array,
        said: Array,
        pairs: Pairs,
    ) -> "Comparisons":
        """Each `case` has `said` the statement of that number."""
        at, pair = equal_pairs(pairs.case, case)
        statement, row, share = said[at], pairs.row[pair], 1 / np.bincount(case)[case[at]]
        level, pattern = np.full(len(pair), len(levels)), np.zeros(len(pair), np.int64)
        u, other_holders = np.zeros((2, len(pair)))
        for number, each in enumerate(levels):
            found, is_open = each.compare(statement, row), level == len(levels)
            pattern |= found.is_comparable << number
            reaches = is_open & found.is_comparable & found.agrees
            level[reaches], other_holders[reaches] = number, found.other_holders[reaches]
            u = np.where(is_open & found.is_comparable, found.u, u)
        origins = list(kind.origins)
        origin = np.array([origins.index(each.origin) for each in statements], np.int64)[statement]
        is_local = has(pairs.reasons[pair], Reason.LOCAL)
        is_local &= np.array([each.m_if_local is not None for each in kind.origins.values()])[origin]
        kept = pattern > 0
        codes, group = np.unique(((pattern * len(origins) + origin) * 2 + is_local)[kept], return_inverse=True)
        classes = int(pairs.rivals_class.max(initial=0)) + 1
        prior = _prior(kind, len(levels), codes, classes)
        is_measured = np.array([each.is_measured for each in kind.origins.values()])[codes // 2 % len(origins)]
        pair, level = pair[kept], level[kept]
        return cls(
            kind, levels, len(pairs.row), pair, statement[kept], share[kept], level, u[kept],
            other_holders[kept], _distinct_in(row[kept] * (len(levels) + 1) + level, pairs.advertiser[pair]), group,
            group * classes + pairs.rivals_class[pair], prior, is_measured,
        )  # fmt: skip

    @property
    def identifies(self) -> Array:
        return np.asarray(np.array([*(each.identifies for each in self.levels), False])[self.level])

    def measured(self, chance: Array, chance_as_rival: Array, before: Rates) -> Rates:
        """One step of EM, given each pair's chance of being true, and of being the best wrong candidate."""
        of_relatives = before.relatives[self.rivals_group, self.level]
        not_by_chance = np.where(self.level < len(self.levels), of_relatives / (of_relatives + self.u), 0)
        is_measured = self.is_measured[self.group]
        return Rates(
            self._shares(self.group, chance * is_measured, self.level < len(self.levels), self.prior.m),
            self._shares(self.rivals_group, chance_as_rival * is_measured, not_by_chance, self.prior.relatives),
        )

    def _shares(self, group: Array, weight: Array, agrees: Array, prior: Array) -> Array:
        counts, weight = PSEUDO_COUNT * prior, weight * self.share
        np.add.at(counts, (group, self.level), weight * agrees)
        counts[:, -1] += np.bincount(group, weight * (1 - agrees), len(counts))
        return np.asarray(counts / counts.sum(axis=1, keepdims=True))

    def ratios(self, rates: Rates) -> Array:
        """The likelihood ratio of each comparison."""
        m, relatives = rates.m[self.group], rates.relatives[self.rivals_group]
        at = np.arange(len(self.level)), self.level
        if_differs = np.minimum(m[:, -1] / (relatives[:, -1] * (1 - self.u)), 1)
        if_agrees = m[at] / (relatives[at] + relatives[:, -1] * self.u)
        return np.asarray(np.where(self.level < len(self.levels), np.maximum(if_agrees, if_differs), if_differs))

    def weights(self, rates: Rates, coverage: float) -> Weights:
        """`coverage` is the share of employers that are in the register."""
        # What cannot be compared has a ratio of 1.
        ratio = 1 + np.bincount(self.pair, self.share * (self.ratios(rates) - 1), self.pairs)
        m, anothers = rates.m[self.group, self.level], rates.m[self.group, -1] * coverage
        odds = self.identifies * m / ((self.other_holders + anothers) * self.advertisers)
        return Weights(np.log(ratio), np.bincount(self.pair, self.share * odds, self.pairs))

    def closest(self) -> Array:
        """For each pair that has any, its comparison of the closest level."""
        order = np.lexsort((self.statement, self.u, self.level, self.pair))
        return np.asarray(order[run_starts(self.pair[order])])


def _prior(kind: Kind, levels: int, codes: Array, classes: int) -> Rates:
    m, relatives = np.zeros((len(codes), levels + 1)), np.zeros((len(codes), classes, levels + 1))
    origins = list(kind.origins.values())
    for group, code in enumerate(codes.tolist()):
        pattern, origin = code // 2 // len(origins), origins[code // 2 % len(origins)]
        compared = [level for level in range(levels) if pattern >> level & 1]
        left = (1 - CLOSEST_SHARE) ** np.arange(len(compared))
        spread = left - np.r_[left[1:], 0]
        m[group, compared] = spread * (origin.m_if_local if code % 2 and origin.m_if_local else origin.m)
        relatives[group, :, compared] = spread[:, None] * origin.u_of_relatives
    relatives[:, UNRELATED] *= RELATIVES_AMONG_OTHERS
    for shares in (m, relatives):
        shares[..., -1] = 1 - shares.sum(axis=-1)
    return Rates(m, relatives.reshape(-1, levels + 1))


def _distinct_in(group: Array, values: Array) -> Array:
    """For each item, how many distinct values its group has."""
    number = np.unique(group, return_inverse=True)[1]
    return np.asarray(np.bincount(np.unique(number << 32 | values) >> 32)[number])
