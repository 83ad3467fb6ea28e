"""The one weighing. An employer is an entity in one of two ways, and the odds of the two are added:

    under its own name         odds = name × strongest piece × each further piece
    under a name that tells nothing   odds = class × lead / entities × each further piece

Both are against "not in the register". `docs/linking.md` works through an example, and `rates.py` gives the pieces.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linkage.arrays import Array, offsets_of, owners, reduce_rows
from linkage.blocking.attributes import SMALL_REGISTER
from linkage.blocking.index import Index
from linkage.deciding.cases import Case
from linkage.evidence.comparisons import UNRELATED, CandidatePairs, Comparisons
from linkage.evidence.kind import EvidenceKind
from linkage.evidence.kinds import KINDS
from linkage.evidence.levels import Level
from linkage.evidence.rates import KindRatios, PairChances, Rates
from linkage.evidence.records import Statement
from linkage.scoring.job_prior import JobPrior, absent_share, share_score
from linkage.scoring.reasons import Reason, has

EM_ITERATIONS = 4
SURE_BY_NAME = 0.9  # From this probability, a name alone shows which of the values that agree are misleading.


@dataclass(frozen=True)
class StatementIndex:
    """A job's distinct statements of one kind, ready to be compared."""

    kind: EvidenceKind
    statements: list[Statement]
    numbers: dict[Statement, int]
    levels: Sequence[Level]

    @classmethod
    def by_kind(cls, by_employer: Sequence[Sequence[Statement]], index: Index) -> list["StatementIndex"]:
        of_kind = defaultdict(list)
        for statement in dict.fromkeys(statement for statements in by_employer for statement in statements):
            of_kind[statement.kind].append(statement)
        return [
            cls(kind, statements, {statement: at for at, statement in enumerate(statements)}, levels)
            for kind in KINDS
            if (statements := of_kind[kind.name]) and len(index) and (levels := kind.levels(statements, index))
        ]

    def found(self) -> Iterator[tuple[Statement, int]]:
        """The entities that these statements single out, whatever their names."""
        for numbers, rows in (level.found() for level in self.levels if level.finding.reach):
            yield from zip(map(self.statements.__getitem__, numbers.tolist()), rows.tolist(), strict=True)

    def made_by(self, cases: Sequence[Case]) -> tuple[Array, Array]:
        """Pairs of a case and a statement. A value counts once for a case, in whatever words."""
        made = []
        for at, case in enumerate(cases):
            distinct = {
                (statement.origin, statement.value): statement
                for statement in case.statements
                if statement.kind == self.kind.name
            }
            made += [(at, self.numbers[statement]) for statement in distinct.values()]
        case_numbers, statement_numbers = np.array(made, np.int64).reshape(-1, 2).T
        return case_numbers, statement_numbers


class HypothesisWeights(NamedTuple):
    """One way of being the entity, as weights in log odds that add up. Each is by pair."""

    base: Array  # What the name gives; for a name that tells nothing, the chance of one entity among all.
    of_class: Array
    kinds: Array  # A row for each kind.

    @property
    def total(self) -> Array:
        return np.asarray(self.base + self.of_class + self.kinds.sum(axis=0))


class Hypotheses(NamedTuple):
    named: HypothesisWeights
    unnamed: HypothesisWeights

    @property
    def total(self) -> Array:
        return np.asarray(np.logaddexp(self.named.total, self.unnamed.total))

    @property
    def unnamed_share(self) -> Array:
        return np.asarray(np.exp(self.unnamed.total - self.total))


def _with_strongest(as_strongest: Array, as_further: Array) -> Array:
    """Each kind's weight. A wrong candidate that shares one value often shares the next, so only one counts in full."""
    at = (as_strongest - as_further).argmax(axis=0), np.arange(as_further.shape[1])
    weights = as_further.copy()
    weights[at] = as_strongest[at]
    return weights


class Weighing:
    """A job's cases, each with its candidates. The arrays are by pair of the two, unless they say otherwise."""

    def __init__(self, cases: Sequence[Case], stated: Sequence[StatementIndex], index: Index, prior: JobPrior) -> None:
        self.offsets = offsets_of(np.array([len(case.scored) for case in cases], np.int64))
        self.case, self._prior = owners(self.offsets), prior
        scored = [candidate for case in cases for candidate in case.scored]
        self.row = np.array([candidate.row for candidate in scored], np.int64)
        self.reasons = np.array([candidate.reasons for candidate in scored], np.int64)
        self.by_name = np.array([candidate.score for candidate in scored], float)
        self._case_is_bare = np.array([case.is_bare for case in cases], bool)
        self._case_is_listed = np.array([case.is_listed for case in cases], bool)
        self._entities, self._of_class = len(index) + SMALL_REGISTER, prior.classes.ratios(self.row)
        # Names that CBOP supplies must not teach, or the overlap would shape the weights.
        self._teaches = ~has(self.reasons, Reason.KNOWN_NAME)
        pairs = self._pairs(cases)
        self.comparisons = [
            Comparisons.of(kind.kind, kind.levels, kind.statements, kind.made_by(cases), pairs) for kind in stated
        ]

    def _pairs(self, cases: Sequence[Case]) -> CandidatePairs:
        best = np.array([case.scored[0].reasons if case.scored else 0 for case in cases], np.int64)
        rivals = np.select([has(best, Reason.RELATIVE), has(best, Reason.NAMES_TOWN)], [1, 2], UNRELATED)
        numbers = {names: at for at, names in enumerate(dict.fromkeys(case.names for case in cases))}
        advertiser = np.array([numbers[case.names] for case in cases], np.int64)
        is_local = has(self.reasons, Reason.LOCAL)
        return CandidatePairs(self.case, self.row, is_local, rivals[self.case], advertiser[self.case])

    def chances(self, log_odds: Array) -> Array:
        """Candidates compete with each other and, unless the case's identifiers rule that out, with absence."""
        odds = np.exp(log_odds.clip(-60, 60))
        return np.asarray(odds / (~self._case_is_listed + self._by_case(odds))[self.case])

    def weighed(self) -> Hypotheses:
        """The rates are estimated together with the probabilities, by expectation-maximisation."""
        priors = self._starting_rates()
        rates, missed_share = priors, self._prior.share
        for _ in range(EM_ITERATIONS if rates else 0):
            ways = self._both_ways(rates, missed_share)
            chance = self.chances(ways.total)
            named, unnamed = chance * (1 - ways.unnamed_share), chance * ways.unnamed_share
            shown = PairChances(named * self._teaches, unnamed * self._teaches, self._as_rival(chance))
            missed = 1 - self._by_case(named)
            rates = [now.measured(prior, shown, missed) for now, prior in zip(rates, priors, strict=True)]
            missed_share = self._missed_share(ways, missed_share)
        return self._both_ways(rates, missed_share)

    def _both_ways(self, rates: list[Rates], missed_share: float) -> Hypotheses:
        """`missed_share` is that of the employers whose names do not find their entities."""
        ones = np.ones(len(self.row))
        blank = KindRatios(ones, ones, 0 * ones, ones)  # So that a job with no statements has a row too.
        with np.errstate(divide="ignore"):
            first, further, lead_odds, further_if_unnamed = np.log([*map(Rates.ratios, rates), blank]).swapaxes(0, 1)
        by_name = self.by_name - self._of_class + share_score(missed_share) - share_score(self._prior.share)
        one_of_all = np.full(len(self.row), -math.log(self._entities))
        return Hypotheses(
            HypothesisWeights(by_name, self._of_class, _with_strongest(first, further)),
            HypothesisWeights(one_of_all, self._of_class, _with_strongest(lead_odds - one_of_all, further_if_unnamed)),
        )

    def _starting_rates(self) -> list[Rates]:
        is_sure = (self.chances(self.by_name) >= SURE_BY_NAME) & self._teaches
        is_wrong = (self._by_case(is_sure.astype(float)) > 0)[self.case] & ~is_sure
        identified = [kind.by_pair(kind.identifies & (not kind.kind.stands_for_name)) > 0 for kind in self.comparisons]
        kinds_agreeing = np.sum(identified, axis=0)
        return [
            Rates.prior(kind, kinds_agreeing > by_this_kind, 1 - self._prior.share).with_sure_names(is_sure, is_wrong)
            for kind, by_this_kind in zip(self.comparisons, identified, strict=True)
        ]

    def _by_case(self, values: Array, operation: np.ufunc = np.add) -> Array:
        return reduce_rows(operation, values, self.offsets)

    def _as_rival(self, chance: Array) -> Array:
        """The chance that the name would find each candidate, if the case's entity were another and absent."""
        best = self._by_case(chance, np.maximum)[self.case]
        rivals = np.exp(self.by_name.clip(-60, 60)) * (chance != best)
        return np.asarray(best * rivals / (1 + self._by_case(rivals)[self.case]))

    def _missed_share(self, ways: Hypotheses, before: float) -> float:
        """The names alone overstate it where the other evidence bears out poor ones."""
        named, unnamed = (self._by_case(np.exp(way.total.clip(-60, 60))) for way in ways)
        log_odds = np.log((named / (1 + unnamed))[self._case_is_bare & (named > 0)]) - share_score(before)
        return absent_share(log_odds, int(self._case_is_bare.sum()))
