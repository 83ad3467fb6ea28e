"""Every rule that sends an employer to a clerk whatever its probability. The first that applies holds.

Strong evidence that disagrees is a question, never an override.
"""

from collections.abc import Callable
from typing import NamedTuple

from linkage.deciding.cases import Case
from linkage.deciding.conflicts import Conflict
from linkage.deciding.outcome import AGREES, DISSIMILAR, REVIEW_AT, JobThresholds, RankedCandidate
from linkage.deciding.ranking import IdentifyingPiece
from linkage.evidence.kinds import address, clause, identifier, krs, nip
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
_NUMBER_IN_TEXT = frozenset({nip.NIP_IN_TEXT.code, krs.SAME_KRS.code})


def identifier_conflict(agreement: float, entities_of_name: int = 1, names_of_entity: int = 1) -> str:
    """For an employer that one identifier links. The link counts while a clerk looks.

    `agreement` is that of its name with the entity's. The counts are over all links by identifier, and so are known
    only once those stand side by side. A name that agrees is no conflict, however many namesakes it has.

    >>> [str(identifier_conflict(*facts)) for facts in [(0.9, 2, 2), (0.6, 2, 1), (0.6, 1, 2), (0.1, 1, 2), (0.1,)]]
    ['', 'several_identifiers', '', 'dissimilar_names', 'contradicts']
    """
    if agreement < AGREES and entities_of_name > 1:
        return Conflict.SEVERAL_IDENTIFIERS
    if agreement < DISSIMILAR:
        return Conflict.DISSIMILAR_NAMES if names_of_entity > 1 else Conflict.CONTRADICTS
    return ""


class CaseFacts(NamedTuple):
    """What the rules may ask of an employer that was weighed."""

    case: Case
    candidates: list[RankedCandidate]  # The best first.
    identifying: list[IdentifyingPiece]  # What singles the best one out, beside its name.
    is_sure: bool  # The best one's probability would link it.
    linked_by_name: RankedCandidate | None  # The one that the name alone would link.
    thresholds: JobThresholds

    @property
    def best(self) -> RankedCandidate:
        return self.candidates[0]

    def states(self, kind: str, origin: str) -> bool:
        return any((statement.kind, statement.origin) == (kind, origin) for statement in self.case.statements)

    def has(self, row: int, reason: Reason) -> bool:
        return any(scored.row == row and scored.reasons & reason.value for scored in self.case.scored)

    @property
    def gives_own_number(self) -> bool:
        return self.states(identifier.NAME, identifier.OWN) or self.states(krs.NAME, krs.OWN)


def _name_does_not_choose(facts: CaseFacts) -> bool:
    """The employer has the identifiers of several entities."""
    return facts.case.is_listed and not (facts.is_sure and facts.best.findings & _NAME_FITS)


def _number_contradicts_name(facts: CaseFacts) -> bool:
    """The name is sure of an entity, but the employer gives another number as its own."""
    if not (facts.linked_by_name and facts.gives_own_number):
        return False
    row = facts.linked_by_name.row
    return any(candidate.row == row and candidate.findings & _OTHER_NUMBER for candidate in facts.candidates)


def _point_apart(facts: CaseFacts) -> bool:
    """The name is sure of one entity, and an address or a website has put another first.

    A local institution is exempt: every town has one of that name, so its address rightly overrules it.
    """
    named = facts.linked_by_name
    if named is None or named.row == facts.best.row:
        return False
    return bool(facts.identifying) and not facts.has(named.row, Reason.LOCAL)


def _clause_names_another(facts: CaseFacts) -> bool:
    """The data-protection clause names a sister or a parent of the best candidate."""
    is_other_company = clause.OTHER_COMPANY.code in facts.best.findings
    return facts.is_sure and is_other_company and facts.states(clause.NAME, clause.RELATED)


def _is_elsewhere(facts: CaseFacts) -> bool:
    """Every town has a school of this name, and a firm seldom moves its seat out of its province."""
    findings = facts.best.findings
    is_seat_far = facts.states(address.NAME, address.SEAT) and code_of(Reason.SAME_PROVINCE) not in findings
    is_unexplained = facts.is_sure and address.ELSEWHERE.code in findings and not facts.identifying
    return is_unexplained and (is_seat_far or facts.has(facts.best.row, Reason.LOCAL))


def _is_generic_and_far(facts: CaseFacts) -> bool:
    """Every town has a waterworks of this name, and the employer's may be missing from the register."""
    return facts.is_sure and facts.has(facts.best.row, Reason.GENERIC_ELSEWHERE) and not facts.identifying


def _only_anothers_words(facts: CaseFacts) -> bool:
    """The name says nothing for the entity, and what does may be an agency's."""
    is_employers_own = any(piece.is_own for piece in facts.identifying)
    return facts.is_sure and bool(facts.identifying) and not is_employers_own and not facts.best.findings & _NAME_FITS


def _name_is_in_doubt(facts: CaseFacts) -> bool:
    """A dealer, a foreign sister or a joint venture uses the brand, and often its website, too."""
    is_settled = any(piece.is_identifier or piece.is_own for piece in facts.identifying)
    return facts.is_sure and bool(facts.best.findings & _NAME_IS_IN_DOUBT) and not is_settled


def _initials_fit_another(facts: CaseFacts) -> bool:
    """The name is bare initials, and nothing else says which of their entities is meant."""
    return facts.is_sure and facts.has(facts.best.row, Reason.RIVAL_INITIALS) and not facts.identifying


def _may_be_another_body(facts: CaseFacts) -> bool:
    """A school and its kindergarten share a house and a website, and so do "Alfa" and "Alfa 2"."""
    row, has_number = facts.best.row, any(piece.is_identifier for piece in facts.identifying)
    is_other_body = facts.has(row, Reason.OTHER_BODY) and not facts.has(row, Reason.MAY_RUN_IT)
    is_doubted = is_other_body or facts.has(row, Reason.OTHER_NUMBER)
    return facts.is_sure and AS_A_BRAND.code in facts.best.findings and is_doubted and not has_number


def _has_another_form(facts: CaseFacts) -> bool:
    """Firms convert, and keep their names. So do sisters. It is asked however low the probability is."""
    if facts.is_sure:
        return may_have_converted(facts.best.findings) and not facts.identifying
    user_wants_less_review = facts.thresholds.review > REVIEW_AT
    if facts.gives_own_number or (user_wants_less_review and facts.best.probability < facts.thresholds.review):
        return False
    return any(may_have_converted(candidate.findings) for candidate in facts.candidates)


def _is_listed_twice(facts: CaseFacts) -> bool:
    """A size class may favour one of two rows, but which of them stands for the firm is for a clerk to say."""
    return facts.is_sure and LISTED_TWICE in facts.best.findings and not facts.identifying


def _text_names_a_relative(facts: CaseFacts) -> bool:
    """An ad gives the NIP or KRS number of another company of a similar name."""
    if not facts.is_sure or facts.best.findings & _NUMBER_IN_TEXT:
        return False
    return any(other.findings & _NUMBER_IN_TEXT and other.findings & _NAME_FITS for other in facts.candidates)


class ConflictRule(NamedTuple):
    applies: Callable[[CaseFacts], bool]
    code: str = ""  # Shown to the clerk. It is blank where the candidate's own findings say enough.
    keeps_link: bool = False  # The link counts while the clerk looks.


CONFLICT_RULES = (
    ConflictRule(_name_does_not_choose, Conflict.SEVERAL_IDENTIFIERS),
    ConflictRule(_number_contradicts_name, Conflict.CONTRADICTS),
    ConflictRule(_point_apart, Conflict.POINT_APART),
    ConflictRule(_clause_names_another, Conflict.POINT_APART),
    ConflictRule(_is_elsewhere),
    ConflictRule(_is_generic_and_far),
    ConflictRule(_only_anothers_words),
    ConflictRule(_name_is_in_doubt),
    ConflictRule(_initials_fit_another),
    ConflictRule(_may_be_another_body),
    ConflictRule(_has_another_form),
    ConflictRule(_is_listed_twice),
    ConflictRule(_text_names_a_relative, Conflict.NAMES_RELATIVE, keeps_link=True),
)


def first_conflict(facts: CaseFacts) -> ConflictRule | None:
    return next((rule for rule in CONFLICT_RULES if rule.applies(facts)), None)
