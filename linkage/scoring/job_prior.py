"""What a job says of itself, and how that turns scores into probabilities that hold for it.

The same likeness of names means less when four employers in five are absent from the register than when one is. The
job's sure links also show which sizes and industries advertise, how often the place of work is the seat, and how
often the register holds lookalikes.
Nothing here knows of CBOP: an entity's being in that list must not raise its chance.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from linkage.arrays import Array, run_starts
from linkage.blocking.index import Index
from linkage.scoring.reasons import COINED, CONTRADICTED, CROWDED, IDENTICAL, TRANSLATED, has
from linkage.scoring.scorer import Scores

USUAL_SHARE = 0.2  # Of absent employers. The model's scores are for this share, and for the next three rates.
_USUALLY_AT_SEAT, _USUALLY_CROWDED, _USUALLY_TWICE = 0.75, 0.25, 0.03
_USUALLY_NAMESAKE, _MORE_A_MILLION = 0.004, 0.085  # The share of invented names that recur grows with the register.
_FEWEST, _ENOUGH = 50, 200  # Names. Between these, what the job says is trusted more and more.
_PRIOR_LINKS = 50  # Imagined links that hold each rate near its usual value.
_LOOKALIKE_WEIGHTS = np.array([1.8, 0.7])  # Chosen by cross-validation.
_IF_OTHER_FORM = 0.03  # The least odds of a sister company. The labelled names have mostly changes of form.
_MOST_FROM_SIZE, _MOST_FROM_INDUSTRY = 2.5, 0.7  # Industry partly repeats what size has said.
# The labelled names have too few such pairs to learn from, so these are left to a clerk.
_MOST_IF_DOUBTED, _LEAST_IF_TRANSLATED, _MOST_FROM_INITIALS = 0.8, 0.0, -2.0


def share_score(share: float) -> float:
    """What a share of absent employers adds to the score of every candidate."""
    return math.log((1 - share) / share) - math.log((1 - USUAL_SHARE) / USUAL_SHARE)


def absent_share(in_register: Array) -> float:
    """The likeliest share, given each name's probability of being in the register at the usual one.

    This is Saerens, Latinne and Decaestecker's adjustment.

    >>> round(absent_share(np.repeat([0.999, 0.001], [1000, 4000])), 2)
    0.8
    """
    in_register = np.sort(in_register)  # So that the sums do not depend on the order of the names.
    present, absent = in_register / (1 - USUAL_SHARE), (1 - in_register).clip(1e-12) / USUAL_SHARE
    low, high = 0.05, 0.97
    for _ in range(30):
        share = (low + high) / 2
        expected = (share * absent / (share * absent + (1 - share) * present)).sum()
        low, high = (share, high) if expected + 10 * USUAL_SHARE > share * (len(in_register) + 10) else (low, share)
    return share


@dataclass(frozen=True)
class JobPrior:
    """Each array holds log likelihood ratios."""

    index: Index
    share: float
    province: Array  # If it differs, is unknown, or is the same.
    town: Array
    lookalikes: Array  # For a name that is only alike, and for an identical one.
    size: Array  # By whether the entity has a legal form, and by class.
    industry: Array
    namesake_odds: float = 0  # That the same name in another province is only an absent firm's namesake.

    @classmethod
    def learned(cls, scores: Scores, names: int, index: Index, identified: Array | None = None) -> "JobPrior":
        """`scores` are of `names` employers known by name alone; `identified` are the rows of their fellows."""
        trust = min(1.0, max(0.0, (names - _FEWEST) / (_ENOUGH - _FEWEST)))
        best = scores.take(run_starts(scores.query))
        is_unique = has(best.reasons, "+same name") & ~has(
            best.reasons, "-has namesakes", "+name known for this entity"
        )
        at_home = best.reasons[is_unique & has(best.reasons, "+same legal form")]  # Chosen without a look at the place.
        sure = best.row[is_unique & (has(best.reasons, "+same legal form") | (best.score > 4))]
        rows = np.unique(sure if identified is None else np.r_[sure, identified]).astype(np.int64)
        prior = cls(
            index,
            USUAL_SHARE,
            trust * _seat_ratios(_province(at_home)),
            trust * _seat_ratios(_town(at_home)),
            trust * _lookalike_ratios(scores),
            trust * _class_ratios(index.sizes, rows, index, _MOST_FROM_SIZE),
            trust * _class_ratios(index.industries, rows, index, _MOST_FROM_INDUSTRY),
        )
        odds = np.bincount(scores.query, np.exp(prior.adjusted(scores).clip(-40, 30)), names)
        share = absent_share(odds / (1 + odds)) if trust else USUAL_SHARE
        namesakes = trust * _namesake_odds(scores, share * names, len(index))
        return replace(prior, share=USUAL_SHARE + trust * (share - USUAL_SHARE), namesake_odds=namesakes)

    def offsets(self, row: Array, reasons: Array) -> Array:
        has_form = (self.index.records.names.forms[row] > 0).astype(np.intp)
        classes = self.size[has_form, self.index.sizes[row]] + self.industry[has_form, self.index.industries[row]]
        places = self.province[_province(reasons) + 1] + self.town[_town(reasons) + 1]
        return np.asarray(share_score(self.share) + places + classes + self.lookalikes[(reasons & IDENTICAL > 0) * 1])

    def adjusted(self, scores: Scores) -> Array:
        reasons = scores.reasons
        score = scores.score + self.offsets(scores.row, reasons)
        doubt = self.namesake_odds * _is_elsewhere(reasons) + _IF_OTHER_FORM * has(reasons, "-other legal form")
        score = -np.log(np.exp(-score) + doubt)
        score = np.where(has(reasons, "+translated name fits"), np.maximum(score, _LEAST_IF_TRANSLATED), score)
        score = np.where(reasons & (CONTRADICTED | TRANSLATED), np.minimum(score, _MOST_IF_DOUBTED), score)
        is_initials = has(reasons, "-only three initials fit")
        return np.asarray(np.where(is_initials, np.minimum(score, _MOST_FROM_INITIALS), score))


def _province(reasons: Array) -> Array:
    return np.asarray(has(reasons, "+same province", "+same town").astype(np.intp) - has(reasons, "-other province"))


def _town(reasons: Array) -> Array:
    return np.asarray(has(reasons, "+same town").astype(np.intp) - has(reasons, "-other town"))


def _seat_ratios(agreements: Array) -> Array:
    rate = ((agreements > 0).sum() + _PRIOR_LINKS * _USUALLY_AT_SEAT) / (np.count_nonzero(agreements) + _PRIOR_LINKS)
    return np.asarray(np.log([(1 - rate) / (1 - _USUALLY_AT_SEAT), 1, rate / _USUALLY_AT_SEAT]))


def _lookalike_ratios(scores: Scores) -> Array:
    """An absent employer has a lookalike in the register about as often as a present one has a second candidate."""
    found = scores.reasons[run_starts(scores.query) & has(scores.reasons, "+same name")]
    crowded = ((found & CROWDED > 0).sum() + _PRIOR_LINKS * _USUALLY_CROWDED) / (len(found) + _PRIOR_LINKS)
    identical = np.bincount(scores.query, scores.reasons & IDENTICAL > 0)
    twice = ((identical > 1).sum() + _PRIOR_LINKS * _USUALLY_TWICE) / ((identical > 0).sum() + _PRIOR_LINKS)
    return np.asarray(
        (_LOOKALIKE_WEIGHTS * np.log([_USUALLY_CROWDED / crowded, _USUALLY_TWICE / twice])).clip(-1.5, 0.1)
    )


def _is_elsewhere(reasons: Array) -> Array:
    return np.asarray(has(reasons, "+same name") & has(reasons, "-other province"))


def _namesake_odds(scores: Scores, absent: float, entities: int) -> float:
    """A found firm's second candidate is surely a namesake, so those show how often an absent firm's first is one."""
    is_first, is_elsewhere = run_starts(scores.query), _is_elsewhere(scores.reasons)
    # The model knows that plain and short names recur. The news is if long, invented ones do.
    is_identical = (scores.reasons & IDENTICAL > 0) & (scores.reasons & COINED > 0)
    found = scores.query[is_first & is_identical]
    seconds = (~is_first & is_identical & is_elsewhere & np.isin(scores.query, found)).sum()
    firsts = (is_first & is_elsewhere).sum() + _PRIOR_LINKS / 5
    rate = max(0, (seconds + 2.5) / (len(found) + _PRIOR_LINKS) - _USUALLY_NAMESAKE - _MORE_A_MILLION * entities / 1e6)
    false = min(absent * rate, firsts / 2)
    return float(false / (firsts - false))


def _class_ratios(classes: Array, sure: Array, index: Index, most: float) -> Array:
    """Each class's share of the sure links over its share of the register. An unknown class says nothing.

    Companies and the rest are counted apart, since the model has already weighed the legal form.
    """
    if not classes.any():
        return np.zeros((2, 256))
    cells = (index.records.names.forms > 0) * np.int16(256) + classes
    listed, linked = (
        np.bincount(each, minlength=512).reshape(2, 256) * (np.arange(256) > 0) for each in (cells, cells[sure])
    )
    expected = listed / listed.sum(axis=1, keepdims=True).clip(1) * linked.sum(axis=1, keepdims=True)
    return np.asarray(np.log((linked + 5) / (expected + 5)).clip(-most, most))
