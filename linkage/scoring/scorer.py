"""Scoring names against an index. A name's scores never depend on the others in its batch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from rapidfuzz import fuzz
from rapidfuzz.process import cpdist

from linkage.arrays import Array, in_threads, ranks, scramble
from linkage.blocking.candidates import BlockedPairs, agreement, find_candidates
from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.names.parsing import Names
from linkage.scoring.decoys import favourites_of
from linkage.scoring.first_stage import screen, shipped_first_stage, without_favourites
from linkage.scoring.initials import with_rival_initials
from linkage.scoring.model import MatchModel, probabilities
from linkage.scoring.pairs.context import in_context
from linkage.scoring.pairs.differences import bodies, may_run
from linkage.scoring.pairs.features import compare
from linkage.scoring.readings import ParsedVariants, read_queries
from linkage.scoring.reasons import Reason, has, reason_codes
from linkage.scoring.scores import OWN_NAME, Scores

Progress = Callable[[int, int], None]  # Done, and total.
_LEAST_BATCH, _MOST_BATCH = 500, 2_000
_UNLIKE = -20.0  # The score of a name with nothing in common: less than any register's entity has by chance.
_SPELT_ALIKE = 70  # Of 100.
_PRUNED = -30.0  # Added to a pruned candidate's first score, so that it takes none of the probability.


class ScreenedPairs(NamedTuple):
    pairs: BlockedPairs
    kept: BlockedPairs  # Those that are worth a full comparison.
    pruned: Scores  # Enough of the others to fill each query's list.


class PairFeatures(NamedTuple):
    query: Array
    row: Array
    features: pd.DataFrame
    known_name: Array


class RequiredPairs(NamedTuple):
    """Pairs that other evidence has found, which are scored however unlike their names are."""

    query: Array
    row: Array


@dataclass(frozen=True)
class Scorer:
    index: Index
    model: MatchModel
    known: KnownNames | None = None
    at_least: int = 1  # Pruned candidates fill a query's list up to this length.
    first_stage: MatchModel = field(default_factory=shipped_first_stage)
    use_dictionary: bool = True

    def scores(
        self, queries: pd.DataFrame, progress: Progress | None = None, required: RequiredPairs | None = None
    ) -> Scores:
        if not len(queries):
            return Scores.joined([])
        # Reading names costs much the same for few as for many, so all are read at once.
        readings, parts = read_queries(queries), []
        batches = _batches(readings, len(queries))
        for part in in_threads(lambda at: self._score_batch(readings.take(at), required), batches):
            parts.append(part)
            if progress:
                progress(len(parts), len(batches))
        return Scores.joined(parts)

    def chances(self, queries: Sequence[tuple[str, str, str]], least: float) -> list[dict[int, float]]:
        """For each name, province and town, the rows that it may mean in a usual job, with their probabilities."""
        scores = self.scores(pd.DataFrame(queries, columns=["name", "province", "town"], dtype=object)).candidates()
        scores = scores.take(~has(scores.reasons, Reason.SECOND_RARE_WORD))  # A legal name has no word to spare.
        chances: list[dict[int, float]] = [{} for _ in queries]
        for query, row, chance in zip(scores.query, scores.row, probabilities(scores.score, scores.query), strict=True):
            if chance >= least:
                chances[query][int(row)] = float(chance)
        return chances

    def _score_batch(self, readings: ParsedVariants, required: RequiredPairs | None) -> Scores:
        pairs, kept, pruned = self.screened(readings)
        reading, row = kept.query, kept.row
        if required:
            more, rows = _not_yet_kept(readings, kept, required)
            is_alike = np.isin(readings.query[more] << 24 | rows, readings.query[pairs.query] << 24 | pairs.row)
            ours, theirs = readings.records.names.take(more), self.index.records.names.take(rows)
            is_alike |= _share_a_word(ours, theirs) | _are_spelt_alike(ours, theirs)
            reading, row = np.r_[reading, more[is_alike]], np.r_[row, rows[is_alike]]
            pruned = Scores.joined([pruned, self._unlike(readings, more[~is_alike], rows[~is_alike])])
        scores = Scores.joined([self._scored(self.compared(readings, reading, row)), pruned]).in_order()
        scores = with_rival_initials(scores, readings, self.index)
        return Scores.joined([scores, self._decoys(readings, pairs, scores)]).in_order()

    def screened(self, readings: ParsedVariants) -> ScreenedPairs:
        """Find the candidates, and let the first stage prune them."""
        pairs = find_candidates(readings.records, self.index)
        at, first, is_kept = screen(self.first_stage, readings.query[pairs.query], pairs.row, pairs.blocking_features)
        pairs = pairs.take(at)
        reasons, own_name = np.full(len(at), Reason.PRUNED.value), np.full(len(at), OWN_NAME)
        rest = Scores(readings.query[pairs.query], pairs.row, first + _PRUNED, reasons, own_name)
        return ScreenedPairs(pairs, pairs.take(is_kept), rest.take(~is_kept & (ranks(rest.query) < self.at_least)))

    def compared(
        self, readings: ParsedVariants, reading: Array, row: Array, hidden: Array | None = None
    ) -> PairFeatures:
        """Compare each pair, and each name with the known names like it. Decoys have a `hidden` row instead."""
        index, records, known_name = self.index, readings.records, np.full(len(row), OWN_NAME)
        features = compare(records, reading, index.records, row, index, self.use_dictionary, hidden)
        if self.known is not None and hidden is None and len((known_pairs := self.known.find(records.names))[0]):
            asker, known = known_pairs
            more = compare(records, asker, self.known.records, known, index)
            features = pd.concat([features, more], ignore_index=True)
            reading, row, known_name = (
                np.r_[reading, asker],
                np.r_[row, self.known.rows[known]],
                np.r_[known_name, known],
            )
        features = in_context(features, readings, reading, row, index, known_name != OWN_NAME)
        return PairFeatures(readings.query[reading], row, features, known_name)

    def _scored(self, compared: PairFeatures) -> Scores:
        query, row, features, known_name = compared
        return Scores(query, row, self.model.score(features), reason_codes(features, query), known_name)

    def _unlike(self, readings: ParsedVariants, reading: Array, row: Array) -> Scores:
        """Names with nothing in common need no full comparison."""
        ours, theirs = readings.records.take(reading), self.index.records.take(row)
        our_body, their_body = bodies(ours.names), bodies(theirs.names)
        province = agreement(ours.provinces, theirs.provinces)
        columns = {
            Reason.LITTLE_IN_COMMON: np.ones(len(row), bool),
            Reason.OTHER_BODY: (our_body > 0) & (their_body > 0) & (our_body != their_body),
            Reason.MAY_RUN_IT: may_run(theirs.names, np.arange(len(row)), our_body),
            Reason.FORMLESS: ours.names.forms == 0,
            Reason.SAME_PROVINCE: province > 0,
            Reason.OTHER_PROVINCE: province < 0,
        }
        reasons = np.sum([applies * np.int64(reason) for reason, applies in columns.items()], axis=0)
        return Scores(readings.query[reading], row, np.full(len(row), _UNLIKE), reasons, np.full(len(row), OWN_NAME))

    def _decoys(self, readings: ParsedVariants, pairs: BlockedPairs, candidates: Scores) -> Scores:
        """Hide each name's favourite, and score what comes first then: that is what an absent employer would find."""
        query = readings.query[pairs.query]
        hidden = favourites_of(candidates, query)
        rivals = np.flatnonzero((hidden >= 0) & (hidden != pairs.row))
        rivals = rivals[without_favourites(self.first_stage, query[rivals], pairs.blocking_features[rivals])]
        # A second row of the same firm would be absent with it.
        rivals = rivals[~self.index.records.may_be_one(pairs.row[rivals], hidden[rivals])]
        if not len(rivals):
            return Scores.joined([])
        decoys = self._scored(self.compared(readings, pairs.query[rivals], pairs.row[rivals], hidden[rivals]))
        return decoys._replace(reasons=decoys.reasons | Reason.DECOY.value)


def _not_yet_kept(readings: ParsedVariants, kept: BlockedPairs, required: RequiredPairs) -> tuple[Array, Array]:
    """The readings and rows of this batch's required pairs. A query's first reading is of its whole name."""
    queries, firsts = np.unique(readings.query, return_index=True)
    is_new = ~np.isin(required.query << 24 | required.row, readings.query[kept.query] << 24 | kept.row)
    at = np.flatnonzero(is_new & np.isin(required.query, queries))
    return firsts[np.searchsorted(queries, required.query[at])], required.row[at]


def _are_spelt_alike(ours: Names, theirs: Names) -> Array:
    cores = (names.text(names.in_core, "").to_pylist() for names in (ours, theirs))
    return np.asarray(cpdist(*cores, scorer=fuzz.ratio) >= _SPELT_ALIKE)


def _share_a_word(ours: Names, theirs: Names) -> Array:
    """Of the cores, name by name."""
    our_stems, their_stems = (
        (names.vocabulary.stems[names.words] + scramble(names.owner.astype(np.uint64)))[names.in_core]
        for names in (ours, theirs)
    )
    return np.asarray(np.bincount(ours.owner[ours.in_core], np.isin(our_stems, their_stems), len(ours)) > 0)


def _batches(readings: ParsedVariants, queries: int) -> list[Array]:
    """Positions of readings, a query's together. An even number of batches keeps two cores busy to the end."""
    count = 2 * -(-queries // (2 * _MOST_BATCH))
    batch = readings.query // max(_LEAST_BATCH, -(-queries // count))
    return [np.flatnonzero(batch == number) for number in range(batch.max() + 1)]
