"""From a case's weighed candidates to its status. Strong evidence that disagrees is a question, never an override."""

from collections.abc import Callable
from typing import NamedTuple

from linkage.blocking.index import Index
from linkage.deciding.cases import Case
from linkage.deciding.conflicts import Conflict
from linkage.deciding.outcome import (
    LINKED,
    NONE,
    OUTSIDE,
    OUTSIDE_FRAME,
    REVIEW,
    REVIEW_AT,
    JobThresholds,
    Outcome,
    RankedCandidate,
)
from linkage.deciding.ranking import RankedCandidates
from linkage.evidence.kinds import address, clause, identifier, krs, lookup, nip
from linkage.evidence.name import AS_A_BRAND, LISTED_TWICE, code_of, may_have_converted
from linkage.scoring.reasons import Reason

_NAME_FITS = frozenset(
    map(
        code_of,
        Reason.SAME_NAME | Reason.SAME_CORE | Reason.PART_OF_NAME | Reason.NEARLY_SAME_NAME | Reason.RARE_WORD
        | Reason.OTHER_BRANCH | Reason.INITIALS_FIT | Reason.KNOWN_NAME,
    )
)  # fmt: skip
_NAME_IS_IN_DOUBT = frozenset(map(code_of, Reason.FOREIGN_FORM | Reason.ROLE | Reason.SECOND_RARE_WORD))
_OTHER_NUMBER = frozenset({identifier.OTHER_IDENTIFIER.code, krs.OTHER_KRS.code})
_IN_TEXT = frozenset({nip.NIP_IN_TEXT.code, krs.SAME_KRS.code})


class _Facts(NamedTuple):
    case: Case
    weighed: RankedCandidates
    best: RankedCandidate
    is_sure: bool  # By the sum of its evidence.
    by_name: RankedCandidate | None  # The one that the name alone would link.

    def says(self, kind: str, origin: str) -> bool:
        return any((statement.kind, statement.origin) == (kind, origin) for statement in self.case.statements)

    def has(self, row: int, reason: Reason) -> bool:
        return any(scored.row == row and scored.reasons & reason.value for scored in self.case.scored)

    def is_local(self, row: int) -> bool:
        return self.has(row, Reason.LOCAL)

    limits: JobThresholds

    @property
    def gives_own_number(self) -> bool:
        return self.says(identifier.NAME, identifier.OWN) or self.says(krs.NAME, krs.OWN)


def _number_contradicts_name(facts: _Facts) -> bool:
    named = (
        candidate for candidate in facts.weighed.candidates if facts.by_name and candidate.row == facts.by_name.row
    )
    return any(candidate.findings & _OTHER_NUMBER for candidate in named) and facts.gives_own_number


def _point_apart(facts: _Facts) -> bool:
    named = facts.by_name
    return bool(named and named.row != facts.best.row and facts.weighed.identifying and not facts.is_local(named.row))


def _clause_names_another(facts: _Facts) -> bool:
    return (
        facts.is_sure and clause.OTHER_COMPANY.code in facts.best.findings and facts.says(clause.NAME, clause.RELATED)
    )


def _text_names_a_relative(facts: _Facts) -> bool:
    is_unnumbered = facts.is_sure and not facts.best.findings & _IN_TEXT
    return is_unnumbered and any(
        candidate.findings & _IN_TEXT and candidate.findings & _NAME_FITS for candidate in facts.weighed.candidates
    )


def _is_elsewhere(facts: _Facts) -> bool:
    """Every town has a school of this name, and a firm seldom moves its seat out of its province."""
    findings = facts.best.findings
    is_far = facts.says(address.NAME, address.SEAT) and code_of(Reason.SAME_PROVINCE) not in findings
    is_unexplained = facts.is_sure and address.ELSEWHERE.code in findings and not facts.weighed.identifying
    return is_unexplained and (is_far or facts.is_local(facts.best.row))


def _is_generic_and_far(facts: _Facts) -> bool:
    """Every town has a waterworks of this name, and the employer's may be missing from the register."""
    return facts.is_sure and facts.has(facts.best.row, Reason.GENERIC_ELSEWHERE) and not facts.weighed.identifying


def _only_anothers_words(facts: _Facts) -> bool:
    """The name says nothing for the entity, and what does may be an agency's."""
    is_own = any(piece.is_own for piece in facts.weighed.identifying)
    return facts.is_sure and bool(facts.weighed.identifying) and not is_own and not facts.best.findings & _NAME_FITS


def _name_is_in_doubt(facts: _Facts) -> bool:
    """A dealer, a foreign sister or a joint venture uses the brand, and often its website, too."""
    is_settled = any(piece.is_identifier or piece.is_own for piece in facts.weighed.identifying)
    return facts.is_sure and bool(facts.best.findings & _NAME_IS_IN_DOUBT) and not is_settled


def _may_be_another_body(facts: _Facts) -> bool:
    """A school and its kindergarten share a house and a website, and so do "Alfa" and "Alfa 2"."""
    row, is_numbered = facts.best.row, any(piece.is_identifier for piece in facts.weighed.identifying)
    is_other_body = facts.has(row, Reason.OTHER_BODY) and not facts.has(row, Reason.MAY_RUN_IT)
    is_doubted = is_other_body or facts.has(row, Reason.OTHER_NUMBER)
    return facts.is_sure and AS_A_BRAND.code in facts.best.findings and is_doubted and not is_numbered


def _has_another_form(facts: _Facts) -> bool:
    """Firms convert, and keep their names. So do sisters."""
    if facts.is_sure:
        return may_have_converted(facts.best.findings) and not facts.weighed.identifying
    if (
        facts.gives_own_number or facts.best.probability < facts.limits.review > REVIEW_AT
    ):  # The user wants less review.
        return False
    return any(may_have_converted(candidate.findings) for candidate in facts.weighed.candidates)


class _Rule(NamedTuple):
    applies: Callable[[_Facts], bool]
    code: str = ""  # For the clerk, unless the candidate's own findings say it.
    keeps_link: bool = False  # It counts while the clerk looks.


# The first that applies sends the case to a clerk.
CONFLICTS = (
    _Rule(
        lambda facts: facts.case.is_listed and not (facts.is_sure and facts.best.findings & _NAME_FITS),
        Conflict.SEVERAL_IDENTIFIERS,
    ),
    _Rule(_number_contradicts_name, Conflict.CONTRADICTS),
    _Rule(_point_apart, Conflict.POINT_APART),
    _Rule(_clause_names_another, Conflict.POINT_APART),
    _Rule(_is_elsewhere),
    _Rule(_is_generic_and_far),
    _Rule(_only_anothers_words),
    _Rule(_name_is_in_doubt),
    _Rule(_may_be_another_body),
    _Rule(_has_another_form),
    # A size class may favour one of two rows, but which of them stands for the firm is for a clerk to say.
    _Rule(lambda facts: facts.is_sure and LISTED_TWICE in facts.best.findings and not facts.weighed.identifying),
    _Rule(_text_names_a_relative, Conflict.NAMES_RELATIVE, keeps_link=True),
)


def outcome_of(case: Case, weighed: RankedCandidates, limits: JobThresholds, is_unlisted: bool) -> Outcome:
    """`is_unlisted` says that the employer has a valid identifier of a kind that the register lists, but lacks."""
    candidates, by_name = weighed.candidates, weighed.by_name
    is_found_outside = any(statement.origin == lookup.OUTSIDE_REGISTER for statement in case.statements)
    if not candidates or not by_name:
        return Outcome(NONE, OUTSIDE if is_unlisted or is_found_outside else "name", [])
    best = candidates[0]
    evidence = (
        identifier.NAME
        if case.is_listed
        else next((piece.kind for piece in weighed.identifying), best.evidence[0].kind)
    )
    is_identified = case.is_listed or any(piece.is_identifier for piece in weighed.identifying)
    is_sure = best.probability >= (limits.with_identifier if is_identified else limits.link)
    facts = _Facts(case, weighed, best, is_sure, by_name if by_name.probability >= limits.link else None, limits)
    for conflict in CONFLICTS:
        if conflict.applies(facts):
            return Outcome(LINKED if conflict.keeps_link else REVIEW, evidence, candidates, conflict.code)
    if is_sure:
        return Outcome(LINKED, evidence, candidates)
    if is_unlisted or (is_found_outside and by_name.probability < 0.5 and not weighed.identifying):
        return Outcome(NONE, OUTSIDE, candidates)
    return Outcome(REVIEW if best.probability >= limits.review else NONE, evidence, candidates)


def if_it_counts(outcome: Outcome, limits: JobThresholds, index: Index) -> Outcome:
    """No clerk is asked to choose among entities that are all outside the frame."""
    if outcome.status != REVIEW:
        return outcome
    least = min(limits.review, outcome.probability)
    in_question = (
        candidate
        for candidate in outcome.candidates
        if candidate.probability >= least or may_have_converted(candidate.findings)
    )
    if all(index.is_outside[candidate.row] for candidate in in_question):
        return outcome._replace(status=NONE, evidence=OUTSIDE_FRAME, conflict="")
    return outcome
