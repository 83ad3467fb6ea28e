"""What a job says of itself, and how that turns scores into probabilities that hold for it.

The same likeness of names means less when most employers are absent, or when the register is full of lookalikes. The
job also shows how often the place of work is in the seat's province, and which classes of entity advertise. These are
estimated together with the probabilities, by expectation-maximisation (EM).
Nothing here knows of CBOP: an entity's being in that list must not raise its chance.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from linkage.arrays import Array, run_starts
from linkage.scoring import decoys
from linkage.scoring.classes import EntityClasses
from linkage.scoring.decoys import BestMatches
from linkage.scoring.model import probabilities
from linkage.scoring.reasons import Reason, has
from linkage.scoring.scores import Scores

# The model's scores are for a job with these shares. Training allows for each job's own, so they are only an origin.
USUAL_SHARE, _USUALLY_AT_SEAT = 0.2, 0.75
PSEUDO_COUNT = 50  # Names of the usual kind, added to every job. A job with fewer of its own is taken to be usual.
EM_ITERATIONS = 6
IF_TRANSLATED = 0.0  # No labelled name is a translation, so one that fits gets even odds, and goes to a clerk.


@dataclass(frozen=True)
class JobPrior:
    classes: EntityClasses
    share: float = USUAL_SHARE  # Of absent employers.
    in_province: float = _USUALLY_AT_SEAT  # The share of ads from the province of the seat.
    corrections: Array | None = None  # What the decoys have shown: a weight for each of their terms.

    @classmethod
    def learned(cls, scores: Scores, names: int, classes: EntityClasses, identified: Array | None = None) -> "JobPrior":
        """`scores` are of `names` employers known by name alone; `identified` are the rows of their fellows."""
        prior, candidates, trust = cls(classes), scores.candidates(), _trust(names)
        for _ in range(EM_ITERATIONS if trust else 0):
            chance = trust * probabilities(prior.adjusted(candidates), candidates.query)
            prior = prior.given(candidates, chance, identified)._with_decoys(candidates, scores.decoys(), chance)
            odds = BestMatches.of(candidates._replace(score=prior.adjusted(candidates) - share_score(prior.share))).odds
            prior = replace(prior, share=absent_share(odds, names))
        return prior

    def given(self, candidates: Scores, chance: Array, identified: Array | None = None) -> "JobPrior":
        """With the seats and classes that these candidates show, each counted by its chance."""
        chance = chance * ~has(candidates.reasons, Reason.KNOWN_NAME)
        of_companies = chance * has(candidates.reasons, Reason.SAME_FORM)
        sure = np.unique([] if identified is None else identified).astype(np.int64)
        return replace(
            self,
            classes=self.classes.given(np.r_[candidates.row, sure], np.r_[chance, np.ones(len(sure))]),
            in_province=_at_seat(_province(candidates.reasons), of_companies),
        )

    def _with_decoys(self, candidates: Scores, hidden: Scores, chance: Array) -> "JobPrior":
        finds, rivals = BestMatches.of(self._as_usual(candidates)), BestMatches.of(self._as_usual(hidden))
        present, favourite = np.bincount(candidates.query, chance)[finds.query], chance[run_starts(candidates.query)]
        sure = favourite[np.searchsorted(finds.query, rivals.query)]
        return replace(self, corrections=decoys.fit(finds, present, rivals, sure, _log_odds(1 - USUAL_SHARE)))

    def _as_usual(self, scores: Scores) -> Scores:
        """As they would be at the usual share of absent employers, before the decoys."""
        return scores._replace(score=scores.score + self.offsets(scores.row, scores.reasons) - share_score(self.share))

    def offsets(self, row: Array, reasons: Array) -> Array:
        places = _seat_ratios(self.in_province)[_province(reasons) + 1]
        return np.asarray(share_score(self.share) + places + self.classes.ratios(row))

    def adjusted(self, candidates: Scores) -> Array:
        """The candidates' log odds in this job."""
        usual = self._as_usual(candidates)
        score = usual.score + share_score(self.share)
        if self.corrections is not None:
            correction = np.einsum("ij,j", BestMatches.of(usual).terms(), self.corrections)
            score = score + correction[np.cumsum(run_starts(candidates.query)) - 1]
        score = np.where(has(candidates.reasons, Reason.TRANSLATED), np.minimum(score, IF_TRANSLATED), score)
        return np.asarray(np.where(has(candidates.reasons, Reason.TRANSLATION_FITS), IF_TRANSLATED, score))


def _trust(names: int) -> float:
    return max(0, 1 - PSEUDO_COUNT / max(1, names))


def _log_odds(chance: float) -> float:
    return math.log(chance / (1 - chance))


def share_score(share: float) -> float:
    return _log_odds(USUAL_SHARE) - _log_odds(share)


def absent_share(odds: Array, names: int) -> float:
    """The likeliest share, given the log odds at the usual share of those names that have a candidate.

    This is Saerens, Latinne and Decaestecker's adjustment.

    >>> round(absent_share(np.repeat([9.0, -9.0], [10_000, 30_000]), 50_000), 2)
    0.8
    """
    if not (trust := _trust(names)):
        return USUAL_SHARE
    against, low, high = np.exp(np.sort(odds).clip(-40, 40)), 0.0, 1.0
    for _ in range(30):
        share = (low + high) / 2
        absent = names - len(odds) + (1 / (1 + against * math.exp(share_score(share)))).sum()
        is_more = trust * absent + PSEUDO_COUNT * USUAL_SHARE > share * (trust * names + PSEUDO_COUNT)
        low, high = (share, high) if is_more else (low, share)
    return share


def _province(reasons: Array) -> Array:
    return np.asarray(has(reasons, Reason.SAME_PROVINCE).astype(np.intp) - has(reasons, Reason.OTHER_PROVINCE))


def _at_seat(agreements: Array, chance: Array) -> float:
    return float(
        (chance[agreements > 0].sum() + PSEUDO_COUNT * _USUALLY_AT_SEAT)
        / (chance[agreements != 0].sum() + PSEUDO_COUNT)
    )


def _seat_ratios(rate: float) -> Array:
    """Log likelihood ratios against the usual job, if the place differs, is unknown, or is the same."""
    return np.asarray(np.log([(1 - rate) / (1 - _USUALLY_AT_SEAT), 1, rate / _USUALLY_AT_SEAT]))
