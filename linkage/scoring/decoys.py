"""How high a wrong candidate scores in this very register, and what that means for the job's own scores.

A decoy is what a name finds when its own entity is hidden, and so what the name would find if it were absent. If the
model's scores suit the register, then among names and their decoys the odds of being the real thing are just what the
score says. A logistic regression of the one on the other measures how far they are not.
"""

from typing import NamedTuple

import numpy as np

from linkage.arrays import Array, run_starts
from linkage.scoring.reasons import Reason, has
from linkage.scoring.scores import Scores

# Log odds. Below the first, decoys are not looked for; above the second, they are too few to tell scores apart.
LEAST_INFORMATIVE, MOST_INFORMATIVE = -1.0, 7.0
PRIOR_SD = 1.0  # How far the model is expected to be off, in log odds, before any decoy is seen.
_STEPS = 8  # Of Newton's method, which needs about four.


class BestMatches(NamedTuple):
    """What each of some names found: the log odds that any candidate is right, and the best one's reasons."""

    query: Array
    odds: Array
    reasons: Array

    @classmethod
    def of(cls, scores: Scores) -> "BestMatches":
        best = np.flatnonzero(run_starts(scores.query))
        odds = np.logaddexp.reduceat(scores.score, best) if len(best) else np.zeros(0)
        return cls(scores.query[best], odds, scores.reasons[best])

    def terms(self) -> Array:
        """A column for each kind of find that may be off in its own way, and the more so the higher its score."""
        flags = [has(self.reasons, each) for each in (Reason.EXACT, Reason.FORMLESS, Reason.OTHER_PROVINCE)]
        kinds = np.eye(8)[4 * flags[0] + 2 * flags[1] + flags[2]]
        height = ((self.odds - LEAST_INFORMATIVE) / (MOST_INFORMATIVE - LEAST_INFORMATIVE)).clip(0, 1)
        return np.asarray(np.column_stack([kinds, has(self.reasons, Reason.OTHER_FORM)]) * height[:, None])


def favourites_of(candidates: Scores, queries: Array) -> Array:
    """The row of each query's best candidate; -1 if that is too poor for a decoy to tell anything."""
    best, rows = candidates.best(1), np.full(np.r_[0, queries, candidates.query].max() + 1, -1)
    rows[best.query] = np.where(best.score > LEAST_INFORMATIVE, best.row, -1)
    return np.asarray(rows[queries])


def fit(finds: BestMatches, present: Array, decoys: BestMatches, sure: Array, even: float) -> Array:
    """The weights of the terms.

    A find counts by the chance that its name is `present` in the register, and a decoy by how `sure` the hidden link
    is. `even` is the score that is as common among the one as among the other.
    """
    terms, odds = np.r_[finds.terms(), decoys.terms()], np.r_[finds.odds, decoys.odds] - even
    weight, is_real = np.r_[present, sure], np.arange(len(odds)) < len(present)
    fitted, prior = np.zeros(terms.shape[1]), np.eye(terms.shape[1]) / PRIOR_SD**2
    for _ in range(_STEPS):
        chance = 1 / (1 + np.exp(-(odds + np.einsum("ij,j", terms, fitted)).clip(-40, 40)))
        slope = np.einsum("ij,i", terms, weight * (is_real - chance)) - prior @ fitted
        curve = np.einsum("ij,ik->jk", terms * (weight * chance * (1 - chance))[:, None], terms) + prior
        step = np.linalg.solve(curve, slope)
        fitted += step / max(1, np.abs(step).max())
    return fitted
