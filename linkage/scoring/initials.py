"""Names of bare initials. They are a question if they fit another entity too, however unlikely that one is."""

import numpy as np
import pandas as pd

from linkage.arrays import spans
from linkage.blocking import keys, postings
from linkage.blocking.candidates import agreement
from linkage.blocking.index import Index
from linkage.scoring.readings import ParsedVariants
from linkage.scoring.reasons import Reason, has
from linkage.scoring.scores import Scores

_MOST_READ = 300  # Of the entities that have the letters as a word or as initials.


def with_rival_initials(scores: Scores, readings: ParsedVariants, index: Index) -> Scores:
    """A candidate with those very letters and the legal form is doubted only for a like firm in the job's province."""
    candidates = pd.DataFrame(
        {
            "query": scores.query,
            "core": index.records.names.signatures[scores.row],
            "is_spelt_out": has(scores.reasons, Reason.INITIALS_FIT),
            "has_form": has(scores.reasons, Reason.SAME_FORM),
        }
    )
    both = candidates.reset_index().merge(_fitting(readings, index), on="query", suffixes=("", "_rival"))
    is_rival = (both["core"] != both["core_rival"]) & (both["is_spelt_out"] | both["is_spelt_out_rival"])
    is_rival &= both["is_spelt_out"] | ~both["has_form"] | both["is_like_and_near"]
    reasons = scores.reasons.copy()
    reasons[both["index"][is_rival].to_numpy(np.int64)] |= Reason.RIVAL_INITIALS.value
    return scores._replace(reasons=reasons)


def _fitting(readings: ParsedVariants, index: Index) -> pd.DataFrame:
    """For each query of one word, the entities of no other legal form whose name is that word or spells it out."""
    ours = readings.records.names
    core = ours.only(ours.in_core & ~ours.vocabulary.is_filler[ours.words])
    bare = np.flatnonzero(core.lengths == 1)
    bare = bare[core.vocabulary.lengths[core.words[core.offsets[bare]]] <= keys.LONGEST_INITIALISM]
    words = keys.first_word(core)[bare]
    starts, counts = postings.find(index.postings, words)
    counts = counts.clip(max=_MOST_READ)
    reading, word = np.repeat(bare, counts), np.repeat(words, counts)
    theirs = index.records.take(postings.rows_of(index.postings[spans(starts, counts)]).astype(np.int64))
    is_spelt_out = keys.all_initials(theirs.names) == word
    is_literal = (theirs.names.lengths == 1) & (keys.first_word(theirs.names) == word)
    form = agreement(ours.forms[reading], theirs.names.forms)
    columns = {
        "query": readings.query[reading],
        "core": theirs.names.signatures,
        "is_spelt_out": is_spelt_out,
        "is_like_and_near": (form > 0) & (agreement(readings.records.provinces[reading], theirs.provinces) > 0),
    }
    return pd.DataFrame(columns)[(is_spelt_out | is_literal) & (form >= 0)]
