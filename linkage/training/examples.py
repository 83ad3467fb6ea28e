"""Names with known answers, as pairs for a model to learn from or be judged on."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from linkage.arrays import Array, occurrences, run_starts
from linkage.blocking.candidates import BLOCKING_FEATURES, agreement, find_candidates
from linkage.blocking.index import Index
from linkage.scoring.classes import EntityClasses
from linkage.scoring.job_prior import JobPrior
from linkage.scoring.model import MatchModel
from linkage.scoring.readings import read_queries
from linkage.scoring.reasons import Reason, has, reason_codes
from linkage.scoring.scorer import Scorer
from linkage.scoring.scores import Scores

ABSENT, UNDECIDABLE = -1, -2
_IF_UNDECIDABLE = 0.3  # The chance given to the best candidate of a name that a clerk could not decide.
# These give reasons. The trees must not learn the first row, and make next to no use of the rest.
_NOT_LEARNED = [
    "known_name", "reading", "is_twin", "has_namesakes", "foreign_form", "role", "second_rare_word", "municipal",
    "clashing_coined", "clashing_common", "entity_extra_given_name", "entity_extra_place", "entity_extra_short",
    "entity_extra_surname", "entity_missing_after", "query_extra_number", "query_extra_place", "query_extra_short",
    "query_extra_common", "query_missing_before", "shared_short", "shared_surname", "national", "rarest_in_both",
    "words_lacking", "may_run_it",
]  # fmt: skip


@dataclass(frozen=True)
class LabelledJob:
    queries: pd.DataFrame
    truth: Array  # Each query's row in the index, `ABSENT` or `UNDECIDABLE`.
    index: Index
    weight: float = 1
    dictionary: bool = True
    giveaway: Array | None = None  # By row: log odds that come from how the register was made, and must not be learned.
    absent_share: float | None = None  # That of the job which this one stands for, if not its own.
    at_seat: float | None = None  # The share of ads from the entity's own town, where the job was made with one.


@dataclass(frozen=True)
class Examples:
    """Candidates of some queries, a query's together."""

    features: pd.DataFrame
    query: Array
    row: Array
    target: Array  # 1 for the true entity.
    weight: Array
    offset: Array  # What is known of a score beforehand. The trees learn only the rest.
    directions: dict[str, int]

    def only(self, queries: Array) -> "Examples":
        """Keep the candidates of the queries that a mask chooses."""
        keep = queries[self.query]
        columns = {name: values[keep] for name, values in vars(self).items() if name != "directions"}
        return replace(self, **columns)


def _targets(job: LabelledJob, query: Array, row: Array) -> Array:
    truth = job.truth[query]
    return np.asarray((truth == row) + _IF_UNDECIDABLE * ((truth == UNDECIDABLE) & run_starts(query)))


def _town_weights(job: LabelledJob, towns: Array, row: Array) -> Array:
    """What linking will add for the town, and the trees must therefore leave out."""
    assert job.at_seat is not None
    theirs = job.index.records
    place = theirs.towns + theirs.provinces.astype(np.uint64)
    share = occurrences(np.sort(place), place[row]) / np.bincount(theirs.provinces, theirs.towns > 0)[
        theirs.provinces[row]
    ].clip(1)
    same = agreement(towns, theirs.towns[row])
    return np.asarray(np.select([same > 0, same < 0], [np.log(job.at_seat / share), np.log(1 - job.at_seat)]))


def first_stage_examples(job: LabelledJob) -> Examples:
    """For the first stage: every candidate of the names read whole."""
    pairs = find_candidates(read_queries(job.queries).records.take(np.arange(len(job.queries))), job.index)
    query, row, nothing = pairs.query, pairs.row, np.zeros(len(pairs.row))
    features, weight = pd.DataFrame(pairs.blocking_features, columns=BLOCKING_FEATURES), nothing + job.weight
    offset = nothing if job.giveaway is None else job.giveaway[row]
    return Examples(features, query, row, _targets(job, query, row), weight, offset, {})


def model_examples(job: LabelledJob, first_stage: MatchModel, prior: JobPrior | None = None) -> Examples:
    """For the model: the candidates that pass the first stage. The prior defaults to the true one."""
    scorer = Scorer(job.index, first_stage, first_stage=first_stage, use_dictionary=job.dictionary)
    readings = read_queries(job.queries)
    kept = scorer.screened(readings).kept
    query, row, features, known_name = scorer.compared(readings, kept.query, kept.row)
    is_learned = (job.truth != UNDECIDABLE) & ~np.asarray(job.queries.get("is_misleading", False))
    target, weight = _targets(job, query, row), job.weight * is_learned[query]
    reasons = reason_codes(features, query)
    if prior is None:
        # To linking, an entity that its name does not find is absent too.
        prior = JobPrior(EntityClasses.of(job.index), job.absent_share or 1 - (target.sum() + 1) / (len(job.truth) + 2))
        prior = prior.given(Scores(query, row, target, reasons, known_name), target)
    offset = prior.offsets(row, reasons)
    offset += 0 if job.giveaway is None else job.giveaway[row]
    offset += (
        0
        if job.at_seat is None
        else _town_weights(job, readings.records.towns[query], row) * has(reasons, Reason.SAME_PROVINCE)
    )
    learned = features.drop(columns=_NOT_LEARNED)
    return Examples(learned, query, row, target, weight, offset, features.attrs["directions"])
