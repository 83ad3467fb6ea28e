"""Each case's candidates in order, with the evidence that explains each one's probability."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from linkage.arrays import Array, ranks
from linkage.blocking.index import Index
from linkage.deciding.cases import Case
from linkage.deciding.outcome import RankedCandidate
from linkage.deciding.weighing import StatementIndex, Weighing
from linkage.evidence import name
from linkage.evidence.comparisons import Comparisons
from linkage.evidence.records import Evidence, Reach
from linkage.scoring.job_prior import JobPrior
from linkage.scoring.reasons import Reason, has

MOST_CANDIDATES = 10
LEAST_CHANCE = 0.0005
_LEAST_SHOWN = 0.05  # Log odds.
_SOME_DOUBT = 0.1  # From these odds on, a statement may well mean another firm.


class IdentifyingPiece(NamedTuple):
    """An agreement that tells the candidate from most other entities."""

    is_recorded: bool  # The register has the very value, and not only a name that is like it.
    weight: float
    kind: str
    is_own: bool  # The employer says it of itself, so it may link a name that does not fit.
    is_identifier: bool


class RankedCandidates(NamedTuple):
    candidates: list[RankedCandidate]  # The best first.
    by_name: RankedCandidate | None  # The best by the name alone, with the probability that that gives.
    identifying: list[IdentifyingPiece]  # The best candidate's, the strongest first.


def rank_candidates(
    cases: Sequence[Case], stated: Sequence[StatementIndex], index: Index, prior: JobPrior, at_least: int
) -> Iterator[RankedCandidates]:
    """A candidate's evidence has the weights of its likelier way, and then what the other way adds."""
    weighing = Weighing(cases, stated, index, prior)
    ways = weighing.weighed()
    total, is_unnamed = ways.total, ways.unnamed.total > ways.named.total
    base, of_class, of_kinds = (
        np.where(is_unnamed, *weights) for weights in zip(ways.unnamed, ways.named, strict=True)
    )
    other_way = total - np.maximum(ways.named.total, ways.unnamed.total)
    chance, chance_by_name = (weighing.chances(log_odds).round(6) for log_odds in (total, weighing.by_name))
    kept = _worth_keeping(weighing, total, (chance >= LEAST_CHANCE) | (chance_by_name >= 0.5), at_least)
    pieces, identifying = defaultdict[int, list[Evidence]](list), defaultdict[int, list[IdentifyingPiece]](list)
    for compared, statements, weights in zip(weighing.comparisons, stated, of_kinds, strict=False):
        weighs = kept[is_unnamed[kept]] if compared.kind.stands_for_name else kept
        for pair, piece, identifier in _pieces(compared, statements, weights, weighs):
            pieces[pair].append(piece)
            identifying[pair] += [identifier] if identifier else []
    candidates, best, starts = (
        defaultdict[int, list[RankedCandidate]](list),
        dict[int, int](),
        weighing.offsets.tolist(),
    )
    columns = weighing.case, chance, is_unnamed, base.round(2), of_class.round(2), other_way.round(2)
    for pair, case, probability, is_brand, name_weight, *further in zip(
        kept.tolist(), *(column[kept].tolist() for column in columns), strict=True
    ):
        scored = cases[case].scored[pair - starts[case]]
        evidence = [name.of_name(name_weight, scored.reasons, scored.words, is_brand), *pieces.get(pair, ())]
        for kind, weight in zip((name.CLASS, name.OTHER_WAY), further, strict=True):
            if abs(weight) >= _LEAST_SHOWN:
                evidence.append(Evidence(kind, weight, ()))
        candidates[case].append(RankedCandidate(scored.row, probability, tuple(evidence)))
        best.setdefault(case, pair)
    for at, case in enumerate(cases):
        if not case.scored:
            yield RankedCandidates([], None, [])
            continue
        by_name = RankedCandidate(case.scored[0].row, chance_by_name.item(starts[at]), ())
        yield RankedCandidates(candidates[at], by_name, sorted(identifying.get(best[at], ()), reverse=True))


def _worth_keeping(weighing: Weighing, total: Array, is_likely: Array, at_least: int) -> Array:
    """Pairs in order. Beyond its first `at_least`, a case keeps the likely, namesakes, and those that its ads name."""
    reasons = weighing.reasons
    has_converted = has(reasons, Reason.EXACT) & has(reasons, Reason.OTHER_FORM)
    is_of_note = is_likely | has_converted | has(reasons, Reason.HAS_NAMESAKES)
    for compared in weighing.comparisons:
        if compared.kind.gives_identifiers:
            is_of_note[compared.pair[compared.identifies]] = True
    order = np.lexsort((weighing.row, -total.round(9), weighing.case))
    rank = ranks(weighing.case[order])
    return np.asarray(order[(rank < at_least) | (is_of_note[order] & (rank < MOST_CANDIDATES))])


def _pieces(
    compared: Comparisons, stated: StatementIndex, weights: Array, kept: Array
) -> Iterator[tuple[int, Evidence, IdentifyingPiece | None]]:
    """For each kept pair that has any, its closest comparison of this kind."""
    kind, at = compared.kind, compared.closest()
    at = at[np.isin(compared.pair[at], kept)]
    findings = [*(level.finding for level in compared.levels), kind.disagreement]
    statements = compared.made.statement[compared.made_at[at]]
    columns = (
        compared.pair[at],
        statements,
        compared.level[at],
        compared.doubt[at],
        weights[compared.pair[at]].round(2),
    )
    for pair, number, level, doubt, weight in zip(*(column.tolist() for column in columns), strict=True):
        if not (finding := findings[level]):
            continue
        statement = stated.statements[number]
        origin, codes, identifying = kind.origins[statement.origin], [finding.code], None
        if finding.reach and not origin.needs_proof:
            is_own = origin.is_own and finding.reach == Reach.LINKS
            identifying = IdentifyingPiece(not kind.stands_for_name, weight, kind.name, is_own, origin.is_identifier)
            codes = [kind.likeness.code] if kind.likeness and doubt > _SOME_DOUBT else codes
            codes += [origin.caveat.code] if origin.caveat else []
        yield pair, Evidence(kind.name, weight, tuple(codes), statement.words), identifying
