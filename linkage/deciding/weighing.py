"""The one weighing: a candidate's score is the sum of its evidence, in log odds against "not in the register".

A name finds its entity in most cases, and the rest of the evidence adds to its weight. A brand or a renamed firm is in
the register under a name that tells nothing, and then an address, a website or a number must find it alone. Both ways
are summed, as chances. How many employers are of the second kind is estimated from the job, with the weights.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from linkage.arrays import Array, offsets_of, owners, ranks, reduce_rows
from linkage.blocking.attributes import SMALL_REGISTER
from linkage.blocking.index import Index
from linkage.deciding.cases import Scored
from linkage.deciding.outcome import Candidate
from linkage.evidence import name
from linkage.evidence.kind import Kind, Level, Origin
from linkage.evidence.kinds import KINDS
from linkage.evidence.records import Evidence, Statement
from linkage.evidence.weights import UNRELATED, Comparisons, Pairs, Rates
from linkage.scoring.job_prior import JobPrior, absent_share, share_score
from linkage.scoring.reasons import Reason, has

MOST_CANDIDATES = 10
EM_ITERATIONS = 4
# Of the employers that their names do not find, the prior share that are in the register under another.
_SOME_DOUBT = 0.1  # The odds that a statement means another firm.
USUALLY_UNNAMED, PSEUDO_COUNT = 0.5, 5
# A relative or an agency that shares one value is likely to share the next, which can then multiply the odds only so.
FURTHER_RATIO = 1.6
LEAST_CHANCE = 0.0005
_LEAST_SHOWN = 0.05  # Log odds.


class Case(NamedTuple):
    """An employer, or its ads in one province."""

    names: frozenset[str]
    scored: list[Scored]  # The best first.
    statements: list[Statement]
    is_bare: bool  # It has no identifier, so the job is measured by it.
    is_listed: bool  # Its own identifiers show that it is one of its candidates.


class Weighed(NamedTuple):
    candidates: list[Candidate]  # The best first.
    by_name: Candidate | None  # The best by the name alone, with the probability that that gives.
    identifying: list[tuple[str, Origin]]  # The kinds and origins that single out the best, the strongest first.


@dataclass(frozen=True)
class Stated:
    """A job's distinct statements of one kind, ready to be compared."""

    kind: Kind
    statements: list[Statement]
    numbers: dict[Statement, int]
    levels: Sequence[Level]

    @classmethod
    def of(cls, statements: Sequence[Sequence[Statement]], index: Index) -> list["Stated"]:
        by_kind = defaultdict(list)
        for statement in dict.fromkeys(each for own in statements for each in own):
            by_kind[statement.kind].append(statement)
        return [
            cls(kind, own, {each: at for at, each in enumerate(own)}, kind.levels(own, index))
            for kind in KINDS
            if (own := by_kind[kind.name]) and len(index)
        ]

    def found(self) -> Iterator[tuple[Statement, int]]:
        """The entities that these statements single out, whatever their names."""
        for statement, row in (level.found() for level in self.levels if level.identifies):
            yield from zip(map(self.statements.__getitem__, statement.tolist()), row.tolist(), strict=True)

    def said_by(self, cases: Sequence[Case]) -> tuple[Array, Array]:
        """Pairs of a case and a statement. A value counts once for a case, in whatever words."""
        said = [
            (at, self.numbers[statement])
            for at, case in enumerate(cases)
            for statement in {e[:3]: e for e in case.statements if e.kind == self.kind.name}.values()
        ]
        case, statement = np.array(said, np.int64).reshape(-1, 2).T
        return case, statement

    def reach(self) -> Array:
        """For each statement, the chance that it finds its employer in the register."""
        reach = np.max([np.zeros(len(self.statements)), *(e.reach() for e in self.levels if e.identifies)], axis=0)
        return np.asarray(reach * [self.kind.origins[each.origin].m for each in self.statements])


class _Scores(NamedTuple):
    """By pair."""

    name: Array
    kinds: Array  # A row for each kind.
    unnamed_share: Array  # Of its odds, the part that owes nothing to the name.

    @property
    def total(self) -> Array:
        return np.asarray(self.name + self.kinds.sum(axis=0))


class _Weighing:
    def __init__(self, cases: Sequence[Case], stated: Sequence[Stated], index: Index, prior: JobPrior) -> None:
        self.offsets = offsets_of(np.array([len(each.scored) for each in cases], np.int64))
        self.case, self.prior = owners(self.offsets), prior
        scored = [each for own in cases for each in own.scored]
        self.row, self.reasons = (np.array([each[at] for each in scored], np.int64) for at in (0, 2))
        self.by_name = np.array([each.score for each in scored], float)
        self.is_bare = np.array([each.is_bare for each in cases], bool)
        self.is_listed = np.array([each.is_listed for each in cases], bool)
        self.at_random = -math.log(len(index) + SMALL_REGISTER)
        best = np.array([own.scored[0].reasons if own.scored else 0 for own in cases], np.int64)
        self.is_brand = has(best, Reason.FORMLESS).astype(np.intp)
        rivals = np.select([has(best, Reason.RELATIVE), has(best, Reason.NAMES_TOWN)], [1, 2], UNRELATED)
        self.may_be_relative = has(best, Reason.RELATIVE)[self.case]
        numbers = {names: at for at, names in enumerate(dict.fromkeys(each.names for each in cases))}
        advertiser = np.array([numbers[each.names] for each in cases], np.int64)
        pairs = Pairs(self.case, self.row, self.reasons, rivals[self.case], advertiser[self.case])
        self.comparisons, self.reach = list[Comparisons](), np.zeros(len(cases))
        for own in stated:
            case, statement = own.said_by(cases)
            self.comparisons.append(Comparisons.of(own.kind, own.levels, own.statements, case, statement, pairs))
            np.maximum.at(self.reach, case, own.reach()[statement])

    def chances(self, scores: Array) -> Array:
        odds = np.exp(scores.clip(-60, 60))
        return np.asarray(odds / (~self.is_listed + reduce_rows(np.add, odds, self.offsets))[self.case])

    def estimated(self) -> _Scores:
        rates, unnamed = [each.prior for each in self.comparisons], np.full(2, USUALLY_UNNAMED)
        share = self.prior.share
        for _ in range(EM_ITERATIONS if rates else 0):
            scores = self._scores(rates, unnamed, share)
            chance = self.chances(scores.total)
            # Names that CBOP supplies must not teach, or the overlap would shape the weights.
            true, as_rival = chance * ~has(self.reasons, Reason.KNOWN_NAME), self._as_rival(chance)
            rates = [
                each.measured(true[each.pair], as_rival[each.pair], before)
                for each, before in zip(self.comparisons, rates, strict=True)
            ]
            unnamed, share = self._unnamed(chance, scores.unnamed_share), self._missed(scores, share)
        return self._scores(rates, unnamed, share)

    def _scores(self, rates: list[Rates], unnamed: Array, missed: float) -> _Scores:
        """`missed` is the share of employers that names miss, and `unnamed` the part of those in the register."""
        by_name = self.by_name + share_score(missed) - share_score(self.prior.share)
        found = [each.weights(own, 1 - missed) for each, own in zip(self.comparisons, rates, strict=True)]
        weights, odds = np.zeros((2, len(found) + 1, len(self.row)))  # A blank row serves a job with no statements.
        for at, each in enumerate(found):
            weights[at], odds[at] = each
        # A firm may change its name, but a school does not become a kindergarten.
        odds *= ~has(self.reasons, Reason.OTHER_BODY)
        share = unnamed[self.is_brand][self.case]
        strongest = np.where(odds.any(axis=0), odds.argmax(axis=0), weights.argmax(axis=0)), np.arange(len(self.row))
        further = np.minimum(weights, math.log(FURTHER_RATIO))
        further[strongest] = 0
        lead = weights[strongest]
        weights = np.where(self.may_be_relative, further, weights)
        weights[strongest] = lead
        with np.errstate(divide="ignore"):
            if_unnamed = np.log(share * odds[strongest]) + further.sum(axis=0)
        total = np.logaddexp(by_name + weights.sum(axis=0), if_unnamed)
        # No name counts against an entity by more than having nothing to do with it.
        name_weight = np.where(odds.any(axis=0), np.logaddexp(by_name, np.log(share) + self.at_random), by_name)
        weights[strongest] += total - name_weight - weights.sum(axis=0)
        return _Scores(name_weight, weights, np.exp(if_unnamed - total))

    def _as_rival(self, chance: Array) -> Array:
        """The chance that the name would find each candidate, if the case's entity were another and absent."""
        odds = np.exp(self.by_name.clip(-60, 60))
        is_best = chance == reduce_rows(np.maximum, chance, self.offsets)[self.case]
        rivals = odds * ~is_best
        sure = reduce_rows(np.maximum, chance, self.offsets)[self.case]
        return np.asarray(sure * rivals / (1 + reduce_rows(np.add, rivals, self.offsets)[self.case]))

    def _missed(self, scores: _Scores, before: float) -> float:
        """The names alone overstate this where the other evidence bears out poor ones."""
        odds = np.exp(scores.total.clip(-60, 60))
        named, unnamed = (
            reduce_rows(np.add, odds * each, self.offsets) for each in (1 - scores.unnamed_share, scores.unnamed_share)
        )
        found = np.log((named / (1 + unnamed))[self.is_bare & (named > 0)]) - share_score(before)
        return absent_share(found, int(self.is_bare.sum()))

    def _unnamed(self, chance: Array, unnamed_share: Array) -> Array:
        """Apart for names with a legal form and for brands."""
        found = reduce_rows(np.add, chance * unnamed_share, self.offsets)
        missed_by_name = found + 1 - reduce_rows(np.add, chance, self.offsets)
        shares = (np.bincount(self.is_brand, found, 2) + PSEUDO_COUNT * USUALLY_UNNAMED) / (
            np.bincount(self.is_brand, missed_by_name * self.reach, 2) + PSEUDO_COUNT
        )
        return np.asarray(shares.clip(max=1))


def weigh(
    cases: Sequence[Case], stated: Sequence[Stated], index: Index, prior: JobPrior, at_least: int
) -> Iterator[Weighed]:
    """Beyond its first `at_least`, a case keeps the candidates that are likely, namesakes, or named in its ads."""
    weighing = _Weighing(cases, stated, index, prior)
    scores = weighing.estimated()
    chance, by_name = (weighing.chances(each).round(6) for each in (scores.total, weighing.by_name))
    order = np.lexsort((weighing.row, -scores.total.round(9), weighing.case))
    rank, is_of_note = ranks(weighing.case[order]), has(weighing.reasons, Reason.HAS_NAMESAKES)
    is_of_note |= has(weighing.reasons, Reason.EXACT) & has(weighing.reasons, Reason.OTHER_FORM)
    is_of_note |= (chance >= LEAST_CHANCE) | (by_name >= 0.5)
    for each in weighing.comparisons:
        is_of_note[each.pair[each.identifies]] |= any(origin.is_identifier for origin in each.kind.origins.values())
    order = order[(rank < at_least) | (is_of_note[order] & (rank < MOST_CANDIDATES))]
    pieces, identifying = _pieces(weighing.comparisons, stated, scores.kinds, order)
    of_class = prior.classes.ratios(weighing.row[order]).round(2)
    of_class[np.abs(of_class) < _LEAST_SHOWN] = 0
    candidates = defaultdict(list)
    columns = order, weighing.case[order], chance[order], (scores.name[order] - of_class).round(2), of_class
    starts = weighing.offsets.tolist()
    for at, case, probability, name_weight, class_weight in zip(*(each.tolist() for each in columns), strict=True):
        scored = cases[case].scored[at - starts[case]]
        evidence = name.of_name(name_weight, scored.reasons, scored.words), *pieces.get(at, ())
        evidence += (Evidence(name.CLASS, class_weight, ()),) if class_weight else ()
        candidates[case].append(Candidate(scored.row, probability, evidence))
    best = dict(zip(weighing.case[order][::-1].tolist(), order[::-1].tolist(), strict=True))
    for at, own in enumerate(cases):
        if not own.scored:
            yield Weighed([], None, [])
            continue
        strongest_first = sorted(identifying.get(best[at], ()), key=lambda each: -each[0])
        named = Candidate(own.scored[0].row, by_name.item(starts[at]), ())
        yield Weighed(candidates[at], named, [(kind, origin) for _, kind, origin in strongest_first])


def _pieces(
    compared: Sequence[Comparisons], stated: Sequence[Stated], weights: Array, kept: Array
) -> tuple[dict[int, list[Evidence]], dict[int, list[tuple[float, str, Origin]]]]:
    """By pair: each kind's evidence, and the weight, kind and origin of that which singles the entity out."""
    pieces, identifying = defaultdict(list), defaultdict(list)
    for own, said, weight in zip(compared, stated, weights, strict=False):
        kind, at = own.kind, own.closest()
        at, findings = at[np.isin(own.pair[at], kept)], [*(e.finding.code for e in own.levels), kind.disagreement.code]
        levels = own.level[at]
        if kind.likeness:
            levels = np.where(own.identifies[at] & (own.other_holders[at] > _SOME_DOUBT), len(findings), levels)
            findings.append(kind.likeness.code)
        columns = own.pair[at], own.statement[at], levels, own.identifies[at], weight[own.pair[at]].round(2)
        for pair, number, level, identifies, value in zip(*(each.tolist() for each in columns), strict=True):
            statement = said.statements[number]
            origin = kind.origins[statement.origin]
            caveat = (origin.caveat.code,) if identifies and origin.caveat else ()
            pieces[pair].append(Evidence(kind.name, value, (findings[level], *caveat), statement.words))
            if identifies:
                identifying[pair].append((value, kind.name, origin))
    return pieces, identifying
