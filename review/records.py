"""What review knows of entities, links and ads. The workspace fills these in from its own tables."""

from collections.abc import Mapping
from typing import NamedTuple

from linkage.deciding.conflicts import Conflict
from linkage.deciding.outcome import NONE, REVIEW, UNCONFIRMED, is_unidentified
from linkage.evidence.records import CLERK, Evidence, ShownStatement
from linkage.text.addresses.records import LocalUnit
from review.log import ACCEPT, UNSURE, Decision, EditionPeriod

UNLISTED = 0  # In place of the id of an entity that the register lacks, and that a clerk knows the NIP of.


class Entity(NamedTuple):
    id: int
    regon: str
    nip: str
    name: str
    province: str
    town: str
    size: str
    in_frame: bool | None = None  # None where the register is the frame.


class EntityDetails(NamedTuple):
    """The rest of what the register says of an entity."""

    legal_form: str
    fields: Mapping[str, str]  # Its columns, for the kinds of evidence to show.
    industry: str
    quarters: tuple[int, int]  # The first and the last at whose end it existed.
    units: list[LocalUnit]
    former_names: list[str]  # In other editions.
    other_names: list[str]


class Candidate(NamedTuple):
    entity: int
    probability: float
    evidence: tuple[Evidence, ...]


class Link(NamedTuple):
    id: int
    edition: int
    served: EditionPeriod
    source: str
    employer: str
    province: str
    name: str
    ads: int
    status: str
    probability: float
    entity: int | None
    evidence: str
    conflict: str
    candidates: tuple[Candidate, ...] = ()
    effective_decisions: tuple[Decision, ...] = ()
    formerly: tuple[str, ...] = ()  # Other keys under which decisions on this employer may stand.
    statements: tuple[ShownStatement, ...] = ()  # Some of those that the matcher weighed.

    @property
    def item(self) -> tuple[int, str, str]:
        """The links of an employer that is split by province share this, and one card."""
        return self.edition, self.source, self.employer

    @property
    def is_unsure(self) -> bool:
        return self.evidence != CLERK and any(decision.verdict == UNSURE for decision in self.effective_decisions)

    def is_in_dispute_of(self, clerk: str) -> bool:
        """Whether this clerk and another disagree on it."""
        parties = {decision.clerk.casefold() for decision in self.effective_decisions if decision.verdict != UNSURE}
        return self.conflict == Conflict.DISAGREEMENT and clerk.casefold() in parties and len(parties) > 1

    def awaits_arbiter(self, clerk: str) -> bool:
        """Whether its decisions are in question, and this clerk may settle that."""
        questions = Conflict.DISAGREEMENT, Conflict.ENTITY_LEFT, Conflict.NO_SUCH_FIRM
        return self.conflict in questions and not self.is_in_dispute_of(clerk)

    @property
    def is_open(self) -> bool:
        return self.status == REVIEW or bool(self.conflict)

    @property
    def is_unidentified(self) -> bool:
        """For a clerk, who has nothing to add to a NIP that awaits its look-up."""
        return is_unidentified(self.status, self.evidence) and self.evidence != UNCONFIRMED

    @property
    def unlisted_nip(self) -> str:
        """That a clerk has accepted, though the register lacks it."""
        accepted = (decision.nip for decision in self.effective_decisions if decision.verdict == ACCEPT)
        return next(accepted, "") if self.status == NONE and self.evidence in (CLERK, UNCONFIRMED) else ""


class Wording(NamedTuple):
    """One way in which an employer's ads name and place it."""

    id: int
    name: str
    nip: str
    regon: str
    town: str
    province: str
    ads: int
    source: str
    first_quarter: int | None
    last_quarter: int | None


class Ad(NamedTuple):
    title: str
    url: str
    description: str
