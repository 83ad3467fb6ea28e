"""What linking says of an employer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from linkage.evidence.records import CLERK, Evidence, Statement
from linkage.messages import _

LINKED, REVIEW, NONE = "linked", "review", "none"
REVIEW_AT, AUTOMATIC = 0.04, "auto"
PRECISION = 0.9925  # What the automatic links of a job are expected to keep.
_LOWEST_LINK = 0.91  # However sure the rest of the job is, a doubt as large as this is a question for a clerk.
# A gathered register has no namesakes to warn of a wrong link, so there each link by name must hold this on its own.
_LOWEST_LINK_IF_GATHERED = 0.99
_PSEUDO_LINKS = 50  # Sure links added to every job, without which a job of a few names could link only certainties.
AGREES, DISSIMILAR = 0.8, 0.45  # Bounds on how well two names agree.
# Evidence that an employer is known, and known to be outside the register.
OUTSIDE = "not in register"
OUTSIDE_FRAME = "outside the frame"  # It may be any of several entities, none of which counts.
UNCONFIRMED = "awaits look-up"  # A clerk gave a NIP that a gathered register will have once its firm is confirmed.
KNOWN_NOT_TO_COUNT = (OUTSIDE, OUTSIDE_FRAME, CLERK)  # As the evidence of a link with the status `none`.


def is_unidentified(status: str, evidence: str) -> bool:
    """It has no likely candidate, and nothing shows that it is outside the register or the frame."""
    return status == NONE and evidence not in KNOWN_NOT_TO_COUNT


@dataclass(frozen=True)
class Thresholds:
    link: float | None = None  # None: chosen for the job.
    review: float = REVIEW_AT

    def __post_init__(self) -> None:
        if not 0 <= self.review <= (1 if self.link is None else self.link) <= 1:
            raise ValueError(_("the thresholds must lie between 0 and 1, the one for review not above the one to link"))

    def for_job(self, probabilities: Iterable[float], is_gathered: bool = False) -> "JobThresholds":
        """Link from the top down while the expected precision holds, given each employer's best probability.

        >>> Thresholds().for_job([0.999] * 100 + [0.97] * 25 + [0.92] * 20).link
        0.921
        """
        automatic, wrong = _LOWEST_LINK, 0.0
        for count, probability in enumerate(sorted((p for p in probabilities if p >= _LOWEST_LINK), reverse=True), 1):
            wrong += 1 - probability
            if wrong > (1 - PRECISION) * (count + _PSEUDO_LINKS):
                automatic = (math.floor(probability * 1000 + 1e-6) + 1) / 1000
                break
        lowest = max(self.review, automatic, _LOWEST_LINK_IF_GATHERED * is_gathered)
        link = lowest if self.link is None else self.link
        return JobThresholds(link, self.review, min(link, automatic))


class JobThresholds(NamedTuple):
    link: float
    review: float
    with_identifier: float  # A threshold that the user has raised is for names.


class RankedCandidate(NamedTuple):
    row: int
    probability: float
    evidence: tuple[Evidence, ...]

    @property
    def findings(self) -> set[str]:
        return {code for piece in self.evidence for code in piece.findings}


class Outcome(NamedTuple):
    status: str
    evidence: str
    candidates: list[RankedCandidate]  # The best first.
    conflict: str = ""
    agreement: float = 1.0  # For a link by identifier: how well the names agree.
    statements: Sequence[Statement] = ()  # That were weighed.

    @property
    def probability(self) -> float:
        return self.candidates[0].probability if self.candidates else 0.0
