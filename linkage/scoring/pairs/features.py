"""The comparison vector of a pair of names. Each group of features is a small function, and `GROUPS` lists them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein, Prefix
from rapidfuzz.process import cpdist

from linkage.arrays import Array, matching, ranks, reduce_rows, scramble
from linkage.blocking.candidates import agreement
from linkage.blocking.index import Index
from linkage.blocking.keys import stem_keys
from linkage.blocking.placed_names import PlacedNames
from linkage.names.legal_forms import PRECEDENCE, Form
from linkage.names.parsing import ASIDE, Role
from linkage.scoring.pairs.alignment import ANSWERED, EXACT, INFLECTED, INITIALISM, Feature, NameComparison, align
from linkage.scoring.pairs.differences import contradictions, doubts
from linkage.scoring.pairs.pair_side import PairSide, WordType
from linkage.text.places import PROVINCES

_NATIONAL = r"^(?:(?:(?:ogolno)?polsk|europejsk)i?(?:[aei]|ch)|(?:krajow|(?:miedzy)?narodow|glown|centraln)[aey])$"
_MUNICIPAL = r"^(?:miejsk|gminn|powiatow|komunaln|wodociag|kanalizac|ciepln|mieszkaniow|oczyszczani)"
_REGIONAL = r"^(?:kolo|okreg\w*|region\w*|rejon\w*|powiatow\w+|wojewodzk\w+|gminn\w+|miejsk\w+|terenow\w+|zarzad)$"


def _share(part: Array, whole: Array) -> Array:
    return np.asarray(np.divide(part, whole, out=np.full(len(part), np.nan), where=whole > 0))


def coverage(pair: NameComparison) -> Iterator[Feature]:
    """How much of each name the other accounts for, by the rarity of its words."""
    shares = []
    for name, side, matched in pair.sides():
        main = side.weights * side.in_core
        before_form = main * (side.roles & (Role.AFTER_FORM | Role.LOCATION) == 0)
        quoted = side.weights * (side.roles & Role.QUOTED > 0)
        shares.append(_share(side.total(main * matched), side.total(main)))
        yield f"{name}_core_found", shares[-1], 1
        yield f"{name}_found", _share(side.total(side.weights * matched), side.total(side.weights)), 1
        yield f"{name}_found_exactly", _share(side.total(main * (matched == EXACT)), side.total(main)), 1
        yield f"{name}_head_found", _share(side.total(before_form * matched), side.total(before_form)), 1
        yield f"{name}_quoted_found", _share(side.total(quoted * matched), side.total(quoted)), 1
        yield f"{name}_missing", side.total(main * (1 - matched)), -1
        yield f"{name}_rarest_missing", side.highest(before_form * (matched < ANSWERED)), -1
        yield f"{name}_weight", side.total(main), 0
        yield f"{name}_words", side.total(side.in_core), 0
    yield "least_found", np.minimum(*shares), 1
    yield "most_found", np.maximum(*shares), 1
    yield "both_found", shares[0] * shares[1], 1


def key_words(pair: NameComparison) -> Iterator[Feature]:
    """Whether the words that carry a name are there: its first and its rarest."""
    for name, side, matched in pair.sides():
        core = np.flatnonzero(side.in_core)
        first = np.zeros(len(matched), bool)
        first[core[ranks(side.pair[core]) == 0]] = True
        main = side.weights * side.in_core
        yield f"{name}_first_found", side.highest(matched * first), 1
        yield f"{name}_rarest_found", side.highest(matched * (main == side.highest(main)[side.pair])), 1
        yield f"{name}_initialism", side.total((matched == np.float32(INITIALISM)) & (side.kinds != WordType.TRADE)), 0
    ours, shared = pair.ours, pair.our_found >= ANSWERED
    named = shared & ours.in_core & (ours.kinds != WordType.PLACE)
    yield "shared_weight", ours.total(ours.weights * pair.our_found), 1
    yield "shared_words", ours.total(shared & (ours.kinds < WordType.FILLER)), 1
    yield "rarest_shared", ours.highest(ours.weights * named * pair.our_found), 1
    yield "rarest_in_both", ours.highest(ours.weights * (pair.our_found >= INFLECTED)), 1
    fewest = reduce_rows(np.minimum, np.where(pair.their_found == EXACT, pair.theirs.counts, 1e6), pair.theirs.offsets)
    yield "rivals_for_rarest_shared", np.log1p(fewest), -1


def kinds_of_word(pair: NameComparison) -> Iterator[Feature]:
    """An owner's name that one side lacks is usual; one brand word more is a sister company."""
    missing = {}
    for name, side, matched in pair.sides():
        lacks = (matched < ANSWERED) & (side.roles & ASIDE == 0)
        for kind in WordType:
            missing[name, kind] = side.total(lacks & (side.kinds == kind))
            yield f"{name}_extra_{kind.name.lower()}", missing[name, kind], -1
        yield f"{name}_has_owner", side.highest((side.kinds == WordType.GIVEN_NAME) & side.in_core), 0
        yield f"{name}_has_branch", side.highest(side.roles & Role.BRANCH > 0), 0
        yield f"{name}_extra_aside", side.total((matched < ANSWERED) & (side.roles & ASIDE > 0)), 0
    shared = (pair.our_found >= ANSWERED) & (pair.ours.roles & ASIDE == 0)
    yield "clashing_trade", np.minimum(missing["query", WordType.TRADE], missing["entity", WordType.TRADE]), -1
    yield "clashing_filler", np.minimum(missing["query", WordType.FILLER], missing["entity", WordType.FILLER]), -1
    for kind in (
        WordType.COINED,
        WordType.COMMON,
        WordType.GIVEN_NAME,
        WordType.SURNAME,
        WordType.PLACE,
        WordType.NUMBER,
        WordType.SHORT,
    ):
        yield f"shared_{kind.name.lower()}", pair.ours.total(shared & (pair.ours.kinds == kind)), 1
        yield f"clashing_{kind.name.lower()}", np.minimum(missing["query", kind], missing["entity", kind]), -1


def word_order(pair: NameComparison) -> Iterator[Feature]:
    """Words before the shared ones describe a firm; words after them make a sister, unless a cut took them."""
    for name, side, matched in pair.sides():
        answered = (matched >= ANSWERED) & side.in_core
        lacking = side.weights * (side.in_core & ~answered)
        first = side.highest(side.to_end * answered)[side.pair]
        last = reduce_rows(np.minimum, np.where(answered, side.to_end, 99), side.offsets)[side.pair]
        yield f"{name}_missing_before", side.total(lacking * (side.to_end > first)), -1
        yield f"{name}_missing_after", side.total(lacking * (side.to_end < last)), -1
        yield f"{name}_missing_between", side.total(lacking * ((side.to_end < first) & (side.to_end > last))), -1


def places_in_names(pair: NameComparison) -> Iterator[Feature]:
    """A town in the ad's name belongs to a province, which the register's other names reveal."""
    ours = pair.ours
    at = np.flatnonzero((ours.kinds == WordType.PLACE) & (ours.roles & ASIDE == 0) & (pair.our_found < ANSWERED))
    seat = pair.theirs.records.provinces[pair.theirs.rows][ours.pair[at]]
    everywhere, there = (pair.index.holders(stem_keys(ours.stems[at]), where) for where in (None, seat))
    shares = np.full(len(ours.pair), -1.0)
    shares[at] = np.where((everywhere > 0) & (seat > 0), (there + 0.06) / (everywhere + 1), -1)
    best = reduce_rows(np.maximum, shares, ours.offsets, empty=-1)
    yield "named_town_in_province", np.where(best < 0, np.nan, best), 1
    is_plain = pair.theirs.total(pair.theirs.in_core & (pair.theirs.kinds != WordType.COMMON)) == 0
    yield "named_town_elsewhere", (best >= 0) & (best < 0.2) & is_plain, -1


def letters(pair: NameComparison) -> Iterator[Feature]:
    sides = (pair.ours, pair.theirs)
    glued = [side.text(side.in_core, "") for side in sides]
    whole = [side.text(side.roles & ASIDE == 0, " ") for side in sides]
    yield "letters_whole", cpdist(*whole, scorer=fuzz.ratio), 1
    yield "letters", cpdist(*glued, scorer=fuzz.ratio), 1
    yield "edits", cpdist(*glued, scorer=Levenshtein.distance, score_cutoff=6), -1
    shorter = np.minimum(*(side.total(side.letters * side.in_core) for side in (pair.ours, pair.theirs)))
    yield "prefix", _share(cpdist(*glued, scorer=Prefix.similarity), shorter), 1


def legal_forms(pair: NameComparison) -> Iterator[Feature]:
    ours, theirs = (side.records.names.forms[side.rows] for side in (pair.ours, pair.theirs))
    is_cut = pair.theirs.records.names.is_cut[pair.theirs.rows]
    said = np.uint16(~int(Form.SOME_COMPANY) & 0xFFFF)
    known = (ours & said > 0) & (theirs & said > 0)
    our_form, their_form = (
        np.select([forms & form > 0 for form in PRECEDENCE], PRECEDENCE, 0) for forms in (ours, theirs)
    )
    same = (our_form == their_form) | (ours & theirs & Form.FOREIGN > 0) | (is_cut & (theirs & ~ours & said == 0))
    yield "same_form", known & same, 1
    yield "overlapping_form", known & ~same & (ours & theirs & said > 0), 0
    yield "clashing_form", known & (ours & theirs & said == 0), -1
    yield "form_only_in_query", (ours > 0) & (theirs == 0) & ~is_cut, 0
    yield "form_only_in_entity", (ours == 0) & (theirs > 0), 0
    yield "entity_is_cut", is_cut, 0
    capital = int(Form.LIMITED | Form.JOINT_STOCK | Form.FOREIGN)
    for name, forms in (("query", ours), ("entity", theirs)):
        yield (
            f"{name}_form_size",
            np.select([forms & Form.JOINT_STOCK > 0, forms & capital > 0, forms > 0], [3, 2, 1]),
            0,
        )


def coincidence(pair: NameComparison) -> Iterator[Feature]:
    """How unlikely it is that another firm thought of these words, given how many firms the register has."""
    ours, theirs, entities = pair.ours, pair.theirs, len(pair.index) + 5_000
    spelling = pair.index.surprise(ours.vocabulary)[ours.words]
    by_count = np.log(entities / np.maximum(ours.counts - 1, 0.2))
    is_coined = np.isin(ours.kinds, (WordType.COINED, WordType.SHORT))
    surprise = np.where(is_coined, np.minimum(spelling, by_count + 6 * (ours.counts < 12)), by_count)
    shared = ours.total(surprise * pair.our_found * (ours.roles & ASIDE == 0)) - np.log(entities)
    yield "surprise", shared, 1
    yield "spelling", ours.highest(spelling * (pair.our_found == EXACT) * is_coined), 1
    lacking = [side.total((found < INFLECTED) & (side.roles & ASIDE == 0)) for _, side, found in pair.sides()]
    cores = [side.total((found < INFLECTED) & side.in_core) for _, side, found in pair.sides()]
    forms = [side.records.names.forms[side.rows] for side in (ours, theirs)]
    yield "identical", (lacking[0] + lacking[1] == 0) & (forms[0] == forms[1]) & (forms[0] > 0), 1
    yield (
        "words_lacking",
        pair.ours.total(pair.our_found < INFLECTED) + pair.theirs.total(pair.their_found < INFLECTED),
        -1,
    )
    yield "surprise_of_all_words", np.where(lacking[0] + lacking[1] == 0, shared, -20), 1
    yield "surprise_of_core", np.where(cores[0] + cores[1] == 0, shared, -20), 1
    yield "surprise_of_query", np.where(cores[0] == 0, shared, -20), 1
    yield "surprise_of_entity", np.where(cores[1] == 0, shared, -20), 1
    by_initials = [
        (side.total(side.in_core) == 1)
        & side.highest(side.in_core & (side.letters <= 3) & (matched < INFLECTED) & (matched >= ANSWERED))
        for side, matched in ((ours, pair.our_found), (theirs, pair.their_found))
    ]
    yield "only_initials", by_initials[0] | by_initials[1], -1


def _is_national(side: PairSide) -> Array:
    """A body for the whole country. Its branches, and what is only named after the country, are local."""
    is_proper = side.roles & (ASIDE | Role.LOCATION | Role.QUOTED) == 0
    says_so = matching(side.vocabulary.folded, _NATIONAL)[side.words] & is_proper & (ranks(side.pair) < 3)
    is_part = (side.roles & Role.BRANCH > 0) | (side.kinds == WordType.NUMBER)
    is_part |= matching(side.vocabulary.folded, _REGIONAL)[side.words]
    return np.asarray(side.highest(says_so) & ~side.highest(is_part) & (side.records.names.forms[side.rows] == 0))


def _works_away(pair: NameComparison) -> Array:
    """Both names state the very same town, and the job is somewhere else. Its place then says nothing.

    That does not hold where the job's own town or province has a town of that name too.
    """
    ours, theirs = pair.ours, pair.theirs
    stated = [side.is_stated_town for side in (ours, theirs)]
    our_town, their_town = (
        reduce_rows(np.add, scramble(side.hashes) * own, side.offsets)
        for side, own in zip((ours, theirs), stated, strict=True)
    )
    here, there = ours.records.provinces[ours.rows], theirs.records.provinces[theirs.rows]
    job = ours.records.town_stems[ours.rows]
    is_at_home = ours.highest(stated[0] & ((ours.stems == job[ours.pair]) | (ours.lemmas == job[ours.pair])))
    is_at_home |= (job > 0) & (job == theirs.records.town_stems[theirs.rows])
    is_far = agreement(here, there) < 0
    at = np.flatnonzero(stated[0] & (is_far & (our_town == their_town))[ours.pair])
    everywhere, near = (pair.index.holders(ours.hashes[at], where) for where in (None, here[ours.pair[at]]))
    is_unique = np.zeros(len(ours.pair), bool)
    is_unique[at] = near * len(PROVINCES) <= everywhere  # Less than a province's even share.
    is_elsewhere = np.where(is_far, ours.highest(is_unique), job > 0)
    return np.asarray((our_town > 0) & (our_town == their_town) & ~is_at_home & is_elsewhere)


def competition(pair: NameComparison) -> Iterator[Feature]:
    ours, theirs = pair.ours, pair.theirs
    here, there = ours.records.provinces[ours.rows], theirs.records.provinces[theirs.rows]
    yield "works_away", (is_away := _works_away(pair)), 0
    here = np.where(is_away, there, here)
    yield "province", agreement(here, there), 1
    is_generic = ours.total(ours.in_core & (ours.kinds != WordType.COMMON) & (ours.kinds != WordType.NUMBER)) == 0
    is_national = _is_national(theirs) & _is_national(ours)
    yield "national", is_national, 1
    yield "municipal", theirs.highest(matching(theirs.vocabulary.folded, _MUNICIPAL)[theirs.words]), 0
    is_generic &= ~is_national & (ours.records.names.forms[ours.rows] & Form.JOINT_STOCK == 0)
    is_local = (ours.records.names.forms[ours.rows] | theirs.records.names.forms[theirs.rows] == 0) & ~is_national
    yield "generic_name_elsewhere", is_generic & (here > 0) & (there > 0) & (here != there), -1
    is_plain = ours.total(ours.in_core & np.isin(ours.kinds, (WordType.COINED, WordType.SURNAME, WordType.SHORT))) == 0
    yield "plain_name_without_province", is_plain & is_local & (here == 0), -1
    yield "local_name_elsewhere", is_local & (here > 0) & (there > 0) & (here != there), -1
    signatures = ours.records.names.signatures
    is_other_town = ours.highest(ours.is_stated_town & (pair.our_found == 0))  # A signature has only its stem.
    yield "same_core", (signatures[ours.rows] == theirs.records.names.signatures[theirs.rows]) & ~is_other_town, 1
    yield "query_namesakes", pair.namesakes(ours), 0
    yield "entity_namesakes", pair.namesakes(theirs).clip(1), -1
    first_words = theirs.highest(theirs.counts * (theirs.in_core & (ranks(theirs.pair) == 0)))
    yield "entity_family", np.log1p(first_words), 0


GROUPS = (
    coverage, key_words, kinds_of_word, word_order, places_in_names, contradictions, doubts, letters, legal_forms,
    coincidence, competition,
)  # fmt: skip


def compare(
    queries: PlacedNames,
    query_rows: Array,
    candidates: PlacedNames,
    rows: Array,
    index: Index,
    use_dictionary: bool = True,
    hidden: Array | None = None,
) -> pd.DataFrame:
    """One row of features for each pair. Rarity is always that of `index`, whatever the candidates' source.

    `hidden` has a row for each pair, which is counted out of the register.
    """
    without = None if hidden is None else index.records.names.take(hidden)
    distinct, at = np.unique(rows, return_inverse=True)
    ours = PairSide(queries, query_rows, index, use_dictionary, without)
    theirs = PairSide(candidates.take(distinct), at, index, use_dictionary, without)
    pair = NameComparison(ours, theirs, *align(ours, theirs), index, without)
    features = [feature for group in GROUPS for feature in group(pair)]
    table = pd.DataFrame(
        np.array([values for _, values, _ in features], np.float32).T, columns=[name for name, _, _ in features]
    )
    table.attrs["directions"] = {name: direction for name, _, direction in features}
    return table
