"""What linking says of an employer."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from linkage.messages import N_, _

LINKED, REVIEW, NONE = "linked", "review", "none"
EVERYWHERE = "*"  # In place of a province: the link serves all the employer's ads.
REVIEW_AT, AUTOMATIC = 0.04, "auto"
PRECISION = 0.9925  # What the automatic links of a job are expected to keep.
_LOWEST_LINK = 0.91  # However sure the rest of the job is, a doubt as large as this is a question for a clerk.
_PRIOR_LINKS = 50  # Imagined sure links, without which a job of a few names could link only certainties.
AGREES, DISSIMILAR = 0.8, 0.45  # Bounds on how well two names agree.
# Evidence that an employer is known, and known to be outside the register.
OUTSIDE = "not in register"
OUTSIDE_FRAME = "outside the frame"  # It may be any of several entities, none of which counts.
CLAUSE = "data-protection clause"
LISTED_TWICE = "-listed twice in the register"  # As the scorer words this reason.

# Conflicts.
CONTRADICTS = N_("identifier contradicts name")
SEVERAL_IDENTIFIERS = N_("one name, several identifiers")
DISSIMILAR_NAMES = N_("one identifier, dissimilar names")


@dataclass(frozen=True)
class Thresholds:
    link: float | None = None  # None: chosen for the job.
    review: float = REVIEW_AT

    def __post_init__(self) -> None:
        if not 0 <= self.review <= (1 if self.link is None else self.link) <= 1:
            raise ValueError(_("the thresholds must lie between 0 and 1, the one for review not above the one to link"))

    def for_job(self, probabilities: Iterable[float]) -> "Limits":
        """Link from the top down while the expected precision holds, given each employer's best probability.

        >>> Thresholds().for_job([0.999] * 100 + [0.97] * 25 + [0.92] * 20).link
        0.921
        """
        if self.link is not None:
            return Limits(self.link, self.review)
        wrong = 0.0
        for count, probability in enumerate(
            sorted((each for each in probabilities if each >= _LOWEST_LINK), reverse=True), 1
        ):
            wrong += 1 - probability
            if wrong > (1 - PRECISION) * (count + _PRIOR_LINKS):
                return Limits(max(self.review, (math.floor(probability * 1000 + 1e-6) + 1) / 1000), self.review)
        return Limits(max(self.review, _LOWEST_LINK), self.review)


class Limits(NamedTuple):
    link: float
    review: float

    def with_status(self, outcome: "Outcome") -> "Outcome":
        if not outcome.candidates or outcome.probability < self.review:
            return outcome._replace(status=NONE)
        # A size class may favour one of two rows, but which of them stands for the firm is for a clerk to say.
        is_sure = outcome.probability >= self.link and LISTED_TWICE not in outcome.candidates[0].reasons
        return outcome._replace(status=LINKED if is_sure else REVIEW)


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


def in_order(candidates: Iterable[Candidate]) -> list[Candidate]:
    rounded = (each._replace(probability=round(each.probability, 6)) for each in candidates)
    return sorted(rounded, key=lambda each: (-each.probability, each.row))
