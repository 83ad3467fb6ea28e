"""Candidates for each name. A key that too many entities share is skipped, so the work per name is bounded."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from rapidfuzz.distance import Indel
from rapidfuzz.process import cpdist

from linkage.arrays import Array, offsets_of, ranks, reduce_rows, scramble, spans
from linkage.blocking import keys, postings
from linkage.blocking.index import Index
from linkage.blocking.placed_names import PlacedNames
from linkage.names.parsing import Names, Role

CANDIDATES = 20
_SHORTLIST = 60
_LEAST_SHARE = 0.2  # Of the best sum of keys.
_MOST_POSTINGS = 1_500
_MOST_WORDS_WITH_TRIGRAM = 3_000
_SIMILAR_WORDS = 8
_LEAST_SIMILARITY = 0.72
_PROVINCE_BONUS = 0.25
_KEYS_WEIGHT = 0.8
_NEARLY_ALL = 0.99


BLOCKING_FEATURES = (
    "order", "behind", "keys", "key_share", "letters", "spelt_out", "query_shared", "entity_shared", "shared",
    "first_word", "province", "town", "form",
)  # fmt: skip


class BlockedPairs(NamedTuple):
    query: Array  # Ascending.
    row: Array
    blocking_features: Array  # For each pair, the cheap comparisons named in `BLOCKING_FEATURES`.

    def take(self, at: Array) -> "BlockedPairs":
        return BlockedPairs(*(column[at] for column in self))


def find_candidates(queries: PlacedNames, index: Index, top: int = CANDIDATES) -> BlockedPairs:
    """Return each query's most promising rows of the index, the best first."""
    hashes, askers, weights = (np.concatenate(column) for column in zip(*_routes(queries, index), strict=True))
    starts, counts = postings.find(index.postings, hashes)
    weights = weights * index.rarity(counts)
    is_whole = np.arange(len(hashes)) < np.count_nonzero(queries.names.lengths)
    local = np.flatnonzero((queries.provinces[askers] > 0) & (counts > 1))
    province = queries.provinces[askers[local]]
    near, near_counts = postings.find(index.postings, hashes[local], index.bounds[province], index.bounds[province + 1])
    # A key that is too common for the country is often rare enough for one province.
    near_weights = weights[local] * np.where(counts[local] > _MOST_POSTINGS, 1, _PROVINCE_BONUS)
    askers, is_whole = np.r_[askers, askers[local]], np.r_[is_whole, is_whole[local]]
    starts, counts, weights = np.r_[starts, near], np.r_[counts, near_counts], np.r_[weights, near_weights]
    counts[is_whole] = counts[is_whole].clip(max=_MOST_POSTINGS)
    use = (counts > 0) & (counts <= _MOST_POSTINGS)
    best = postings.best_rows(
        index.postings, askers[use], starts[use], counts[use], weights[use], index.scale, _SHORTLIST
    )
    return _rerank(*best, queries, index, top)


def _routes(queries: PlacedNames, index: Index) -> Iterator[tuple[Array, Array, Array]]:
    names = queries.names
    located = np.flatnonzero(names.roles & (Role.LOCATION | Role.AFTER_FORM | Role.BRANCH))
    # A trade prefix is long and has many rare spellings; its keys would crowd out the one word that matters.
    named = names.only(~names.vocabulary.is_trade[names.words] | names.in_core)
    routes = [
        (keys.whole(names), 2.0),
        (keys.heads(names), 1.0),
        *((found, 2.5) for found in keys.as_one_word(names)),
        (keys.words(named), 0.8),
        (keys.stems(named), 0.6),
        (keys.glued(named, 1), 0.6),
        (keys.glued(named, -1), 0.4),
        (keys.glued(named, 2), 0.3),
        (keys.glued(named, 1, 2), 1.0),
        (keys.starts(named), 0.3),
        (keys.glued(names, 1), 0.15),
        (keys.in_town(queries, queries.town_stems, np.arange(len(queries))), 0.8),
        (keys.in_town(queries, names.vocabulary.stems[names.words[located]], names.owner[located]), 0.8),
        *((found, 1.0) for found in keys.initialisms(names)),
    ]
    for (hashes, askers), weight in routes:
        yield hashes, askers, np.full(len(hashes), weight)
    *_as_typed, (bare, at) = keys.short_words(names)
    is_new = (bare != names.vocabulary.hashes[names.words[at]]) & (
        index.counts(names.vocabulary.hashes)[names.words[at]] == 0
    )
    yield bare[is_new], names.owner[at[is_new]], np.full(is_new.sum(), 0.8)
    yield _similar_words(queries, index)


def _similar_words(queries: PlacedNames, index: Index) -> tuple[Array, Array, Array]:
    """The register's words that share most trigrams with a query's uncommon word: the route for typing errors."""
    names, vocabulary = queries.names, queries.names.vocabulary
    rare = np.flatnonzero((vocabulary.lengths >= 4) & (index.counts(vocabulary.hashes) <= 3 + len(index) // 20_000))
    grams, askers = keys.trigrams(vocabulary.folded.take(rare))
    starts, counts = postings.find(index.trigrams, grams)
    use = (counts > 0) & (counts <= _MOST_WORDS_WITH_TRIGRAM)
    theirs = index.records.names.vocabulary
    asker, word, _ = postings.best_rows(
        index.trigrams, askers[use], starts[use], counts[use], np.ones(use.sum()), index.word_scale, _SIMILAR_WORDS
    )
    similarity = cpdist(
        vocabulary.folded.take(rare[asker]).to_pylist(),
        theirs.folded.take(index.word_spellings[word]).to_pylist(),
        scorer=Indel.normalized_similarity,
    )
    close = (similarity >= _LEAST_SIMILARITY) & (similarity < 1)
    per_word = np.bincount(rare[asker[close]], minlength=len(vocabulary.hashes))
    at = spans(offsets_of(per_word)[names.words], per_word[names.words])
    return index.word_hashes[word[close]][at], np.repeat(names.owner, per_word[names.words]), similarity[close][at]


def _rerank(query: Array, row: Array, key_sum: Array, queries: PlacedNames, index: Index, top: int) -> BlockedPairs:
    """Look at the whole of each name, common words too, which the keys could not."""
    key_share = key_sum / _best(key_sum, query)
    is_near = key_share >= _LEAST_SHARE
    query, row, key_sum, key_share = query[is_near], row[is_near], key_sum[is_near], key_share[is_near]
    ours, theirs = queries.names, index.records.names.take(row)
    our_text = np.asarray(ours.text(ours.in_core, "").to_numpy(zero_copy_only=False))[query]
    their_text = theirs.text(theirs.in_core, "").to_numpy(zero_copy_only=False)
    letters = cpdist(our_text, their_text, scorer=Indel.normalized_similarity)

    asked = ours.lengths[query][theirs.owner]
    our_stems = ours.vocabulary.stems[ours.words][spans(ours.offsets[query][theirs.owner], asked)]
    same = our_stems == np.repeat(theirs.vocabulary.stems[theirs.words], asked)
    their_weights = index.weights(theirs.vocabulary)[theirs.words]
    is_shared = reduce_rows(np.logical_or, same, offsets_of(asked))
    is_spelt = _spelt_out_beside(ours, query, theirs, is_shared)
    shared = reduce_rows(np.add, their_weights * (is_shared | is_spelt), theirs.offsets)
    our_total = reduce_rows(np.add, index.weights(ours.vocabulary)[ours.words], ours.offsets)[query]
    our_share, their_share = (
        (shared / our_total).clip(max=1),
        shared / reduce_rows(np.add, their_weights, theirs.offsets),
    )

    our_first, their_first = keys.first_word(ours)[query], keys.first_word(theirs)
    spelt_out = (keys.all_initials(ours)[query] == their_first) | (our_first == keys.all_initials(theirs))
    spelt_out |= (letters == 1) & (shared == 0)
    spelt_out |= reduce_rows(np.logical_or, is_spelt, theirs.offsets) & (their_share > _NEARLY_ALL)
    province = agreement(queries.provinces[query], index.records.provinces[row])
    town, form = agreement(queries.towns[query], index.records.towns[row]), agreement(ours.forms[query], theirs.forms)
    score = _KEYS_WEIGHT * key_share + 0.7 * letters + spelt_out + 0.5 * our_share + 0.5 * their_share
    score += 0.3 * (province > 0) + 0.25 * (town > 0) + 0.2 * (form > 0)

    order = np.lexsort((row, -score, query))
    order = order[ranks(query[order]) < top]
    blocking_features = [
        score,
        score - _best(score, query),
        key_sum,
        key_share,
        letters,
        spelt_out,
        our_share,
        their_share,
    ]
    blocking_features += [shared, our_first == their_first, province, town, form]
    return BlockedPairs(
        query[order],
        row[order],
        np.array([blocking_feature[order] for blocking_feature in blocking_features], np.float32).T,
    )


def _spelt_out_beside(ours: Names, query: Array, theirs: Names, is_shared: Array) -> Array:
    """Their words whose initials make a word of ours, where the names share another: "TUnŻ Warta"."""
    is_spelt = np.zeros(len(theirs.words), bool)
    has_shared = reduce_rows(np.logical_or, is_shared, theirs.offsets)
    rest = np.flatnonzero(~is_shared & has_shared[theirs.owner])
    unshared = theirs.only(~is_shared & has_shared[theirs.owner])
    wanted = np.concatenate(
        [hashes + scramble(ours.owner[at].astype(np.uint64)) for hashes, at in keys.short_words(ours)]
    )
    of_query = scramble(query.astype(np.uint64))[unshared.owner]
    for initials, at, length in keys.runs_of_initials(unshared):
        found = at[pd.Series(initials + of_query[at]).isin(wanted).to_numpy()]
        is_spelt[rest[spans(found, np.full(len(found), length))]] = True
    return is_spelt


def as_if_alone(blocking_features: Array, query: Array) -> Array:
    """The features that these pairs would have had, if their queries had found no others."""
    order, key_sum, blocking_features = (
        blocking_features[:, BLOCKING_FEATURES.index("order")],
        blocking_features[:, BLOCKING_FEATURES.index("keys")],
        blocking_features.copy(),
    )
    key_share = key_sum / _best(key_sum, query)
    order = order + _KEYS_WEIGHT * (key_share - blocking_features[:, BLOCKING_FEATURES.index("key_share")])
    for name, values in (("order", order), ("behind", order - _best(order, query)), ("key_share", key_share)):
        blocking_features[:, BLOCKING_FEATURES.index(name)] = values
    return blocking_features


def _best(values: Array, query: Array) -> Array:
    """For each pair, the highest value among its query's."""
    offsets = offsets_of(np.bincount(query))
    return np.repeat(reduce_rows(np.maximum, values, offsets), np.diff(offsets))


def agreement(ours: Array, theirs: Array) -> Array:
    """1 where two codes are the same, -1 where they differ, and 0 where either is unknown."""
    return np.where((ours == 0) | (theirs == 0), 0, np.where(ours == theirs, 1, -1))
