"""One kind's statements, compared with the candidates of the employers that made them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from linkage.arrays import Array, equal_pairs, run_starts
from linkage.evidence.kind import EvidenceKind
from linkage.evidence.levels import Level
from linkage.evidence.records import Statement


class CandidatePairs(NamedTuple):
    """Cases and their candidates, a case's together."""

    case: Array
    row: Array
    is_local: Array  # The candidate is of a kind that works in its own town.
    rivals_class: Array  # What kind of wrong candidate the case's name finds: `UNRELATED`, or a number above it.
    advertiser: Array  # Cases of one name share it.


UNRELATED, RIVAL_CLASSES = 0, 3


class CaseStatements(NamedTuple):
    """Which case made which statement. A case's statements of one kind are alternatives, which share its weight.

    They do not where a difference says nothing.
    """

    case: Array
    statement: Array
    origin: Array
    share: Array


class RateGroup(NamedTuple):
    """Comparisons whose rates are measured together."""

    origin: int
    comparable_levels: list[int]


@dataclass(frozen=True)
class Comparisons:
    """One item for each pair and each statement of its case, if the two have anything to compare."""

    kind: EvidenceKind
    levels: Sequence[Level]
    pairs: CandidatePairs
    made: CaseStatements
    groups: list[RateGroup]
    pair: Array
    made_at: Array  # Its position in `made`.
    group: Array
    level: Array  # The closest at which it agrees; one past the last if it differs.
    is_complete: Array  # It agrees in all that could be compared.
    u: Array  # For each level, the chance that a stranger agrees there; infinite where this pair does not.
    loosest_u: Array  # At the loosest level that could be compared.
    holders: Array  # Of the value at its level.
    doubt: Array

    @classmethod
    def of(
        cls,
        kind: EvidenceKind,
        levels: Sequence[Level],
        statements: Sequence[Statement],
        made_by: tuple[Array, Array],
        pairs: CandidatePairs,
    ) -> "Comparisons":
        """`made_by` are cases, and the number of a statement that each has made."""
        (case, statement), origins = made_by, list(kind.origins)
        origin = np.array([origins.index(each.origin) for each in statements], np.int64)[statement]
        shares = 1 / np.bincount(case)[case] if kind.disagreement else np.ones(len(case))
        made = CaseStatements(case, statement, origin, shares)
        made_at, pair = equal_pairs(pairs.case, case)
        level, pattern = np.full(len(pair), len(levels)), np.zeros(len(pair), np.int64)
        u, holders = np.full((len(pair), len(levels)), np.inf), np.ones(len(pair))
        loosest_u, doubt = np.zeros((2, len(pair)))
        for number, way in reversed(list(enumerate(levels))):
            agreement = way.compare(statement[made_at], pairs.row[pair])
            agrees = agreement.is_comparable & agreement.agrees
            loosest_u = np.where(pattern > 0, loosest_u, agreement.u * agreement.is_comparable)
            pattern |= agreement.is_comparable.astype(np.int64) << number
            level[agrees], holders[agrees], u[agrees, number] = number, agreement.holders[agrees], agreement.u[agrees]
            doubt[agrees] = agreement.doubt[agrees]
        kept = pattern > 0
        codes, group = np.unique((pattern * len(origins) + origin[made_at])[kept], return_inverse=True)
        groups = [
            RateGroup(code % len(origins), [at for at in range(len(levels)) if code // len(origins) >> at & 1])
            for code in codes.tolist()
        ]
        is_complete = pattern & -pattern == 1 << level
        columns = level[kept], is_complete[kept], u[kept], loosest_u[kept], holders[kept], doubt[kept]
        return cls(kind, levels, pairs, made, groups, pair[kept], made_at[kept], group, *columns)

    @cached_property
    def agrees(self) -> Array:
        return np.asarray(self.level < len(self.levels))

    @cached_property
    def reach(self) -> Array:
        return np.asarray(np.array([*(level.finding.reach for level in self.levels), 0])[self.level])

    @cached_property
    def identifies(self) -> Array:
        """Whether it agrees in a value that tells one entity from most others."""
        return np.asarray(self.reach > 0)

    @cached_property
    def stranger_chance(self) -> Array:
        """u at its own level; 0 where it differs."""
        return np.asarray(np.c_[self.u, np.zeros(len(self.u))][np.arange(len(self.u)), self.level])

    @cached_property
    def origin(self) -> Array:
        return np.asarray(self.made.origin[self.made_at])

    @cached_property
    def share(self) -> Array:
        return np.asarray(self.made.share[self.made_at])

    @cached_property
    def advertisers(self) -> Array:
        """How many differently named employers agree so with this entity. Many are an agency's clients."""
        value = np.unique(self.pairs.row[self.pair] * (len(self.levels) + 1) + self.level, return_inverse=True)[1]
        distinct = np.unique(value << 32 | self.pairs.advertiser[self.pair])
        return np.asarray(np.bincount(distinct >> 32)[value])

    def by_pair(self, values: Array) -> Array:
        return np.bincount(self.pair, values, len(self.pairs.row))

    def highest_by_pair(self, values: Array) -> Array:
        highest = np.zeros(len(self.pairs.row))
        np.maximum.at(highest, self.pair, values)
        return highest

    @cached_property
    def statements_by_pair(self) -> Array:
        """How many its case has made."""
        return np.bincount(self.made.case, minlength=self.pairs.case.max(initial=0) + 1)[self.pairs.case]

    def closest(self) -> Array:
        """For each pair that has any, its comparison of the closest level."""
        order = np.lexsort((self.made.statement[self.made_at], self.stranger_chance, self.level, self.pair))
        return np.asarray(order[run_starts(self.pair[order])])
