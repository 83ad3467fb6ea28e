"""What linking says of an employer."""

from dataclasses import dataclass
from typing import NamedTuple

LINKED, REVIEW, NONE = "linked", "review", "none"
EVERYWHERE = "*"  # In place of a province: the link serves all the employer's ads.
REVIEW_AT, AUTOMATIC = 0.04, "auto"
# More absent employers, or more entities, bring more lookalikes, so precision needs a higher threshold.
_LINK_AT = ((0.85, 0.95), (0.98, 0.995))  # By many entities, then by many absent.
_MANY_ABSENT, _MANY_ENTITIES = 0.35, 200_000
AGREES, DISSIMILAR = 0.8, 0.45  # Bounds on how well two names agree.
# Evidence that an employer is known, and known to be outside the register.
OUTSIDE = "not in register"
# Conflicts.
CONTRADICTS = "identifier contradicts name"
SEVERAL_IDENTIFIERS = "one name, several identifiers"
DISSIMILAR_NAMES = "one identifier, dissimilar names"


@dataclass(frozen=True)
class Thresholds:
    link: float | None = None  # None: chosen for the job.
    review: float = REVIEW_AT

    def __post_init__(self) -> None:
        if not 0 <= self.review <= (1 if self.link is None else self.link) <= 1:
            raise ValueError("the thresholds must lie between 0 and 1, the one for review not above the one to link")

    def for_job(self, absent_share: float, entities: int) -> "Limits":
        automatic = max(self.review, _LINK_AT[entities > _MANY_ENTITIES][absent_share > _MANY_ABSENT])
        return Limits(automatic if self.link is None else self.link, self.review)


class Limits(NamedTuple):
    link: float
    review: float

    def status(self, probability: float) -> str:
        return LINKED if probability >= self.link else REVIEW if probability >= self.review else NONE


class Candidate(NamedTuple):
    row: int
    probability: float
    reasons: str


class Outcome(NamedTuple):
    status: str
    evidence: str
    candidates: list[Candidate]  # The best first.
    conflict: str = ""
    agreement: float = 1.0  # For a link by identifier: how well the names agree.

    @property
    def probability(self) -> float:
        return self.candidates[0].probability if self.candidates else 0.0
