"""From a case's ranked candidates to its status: linked, in review, or none."""

from linkage.blocking.index import Index
from linkage.deciding.cases import Case
from linkage.deciding.conflict_rules import CaseFacts, first_conflict
from linkage.deciding.outcome import LINKED, NONE, OUTSIDE, OUTSIDE_FRAME, REVIEW, JobThresholds, Outcome
from linkage.deciding.ranking import RankedCandidates
from linkage.evidence.kinds import identifier, lookup
from linkage.evidence.name import may_have_converted


def outcome_of(case: Case, ranked: RankedCandidates, thresholds: JobThresholds, is_unlisted: bool) -> Outcome:
    """`is_unlisted` says that the employer has a valid identifier of a kind that the register lists, but lacks."""
    candidates, by_name, identifying = ranked
    is_found_outside = any(statement.origin == lookup.OUTSIDE_REGISTER for statement in case.statements)
    if not candidates or not by_name:
        return Outcome(NONE, OUTSIDE if is_unlisted or is_found_outside else "name", [])

    best, evidence = candidates[0], _leading_evidence(case, ranked)
    has_identifier = case.is_listed or any(piece.is_identifier for piece in identifying)
    is_sure = best.probability >= (thresholds.with_identifier if has_identifier else thresholds.link)
    linked_by_name = by_name if by_name.probability >= thresholds.link else None
    if rule := first_conflict(CaseFacts(case, candidates, identifying, is_sure, linked_by_name, thresholds)):
        return Outcome(LINKED if rule.keeps_link else REVIEW, evidence, candidates, rule.code)
    if is_sure:
        return Outcome(LINKED, evidence, candidates)
    has_likely_candidate = by_name.probability >= 0.5 or bool(identifying)
    if is_unlisted or (is_found_outside and not has_likely_candidate):
        return Outcome(NONE, OUTSIDE, candidates)
    return Outcome(REVIEW if best.probability >= thresholds.review else NONE, evidence, candidates)


def _leading_evidence(case: Case, ranked: RankedCandidates) -> str:
    """The kind that the link is said to rest on."""
    if case.is_listed:
        return identifier.NAME
    return ranked.identifying[0].kind if ranked.identifying else ranked.candidates[0].evidence[0].kind


def unless_outside_frame(outcome: Outcome, thresholds: JobThresholds, index: Index) -> Outcome:
    """No clerk is asked to choose among entities that are all outside the frame."""
    if outcome.status != REVIEW:
        return outcome
    least = min(thresholds.review, outcome.probability)
    in_question = [
        candidate
        for candidate in outcome.candidates
        if candidate.probability >= least or may_have_converted(candidate.findings)
    ]
    if all(index.is_outside[candidate.row] for candidate in in_question):
        return outcome._replace(status=NONE, evidence=OUTSIDE_FRAME, conflict="")
    return outcome
