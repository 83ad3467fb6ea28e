"""What review knows of entities, links and ads. The workspace fills these in from its own tables."""

from typing import NamedTuple

from linkage.deciding.outcome import REVIEW
from linkage.evidence.records import CLERK, Evidence
from review.log import UNSURE, Decision, Served


class Entity(NamedTuple):
    id: int
    regon: str
    nip: str
    name: str
    province: str
    town: str
    size: str
    in_frame: bool | None = None  # None where the register is the frame.


class Candidate(NamedTuple):
    entity: int
    probability: float
    evidence: tuple[Evidence, ...]


class Link(NamedTuple):
    id: int
    edition: int
    served: Served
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
    standing: tuple[Decision, ...] = ()
    formerly: tuple[str, ...] = ()  # Other keys under which decisions on this employer may stand.

    @property
    def is_unsure(self) -> bool:
        return self.evidence != CLERK and any(each.verdict == UNSURE for each in self.standing)

    @property
    def is_open(self) -> bool:
        return self.status == REVIEW or bool(self.conflict)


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


class Ad(NamedTuple):
    title: str
    url: str
    description: str
