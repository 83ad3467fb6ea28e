"""Features for the small differences that make two entities of two almost equal names."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, matching, ranks, reduce_rows
from linkage.names.equivalents import FOREIGN_INITIALS
from linkage.names.legal_forms import Form
from linkage.names.parsing import ASIDE, Names, Role
from linkage.scoring.pairs.alignment import ANSWERED, EXACT, Feature, NameComparison
from linkage.scoring.pairs.pair_side import PairSide, WordType
from linkage.text.dictionary import Sense, look_up

# What an entity is, in the nominative. Of several in a name the first counts: "Fundacja Szkoła Życia".
_SOCIETIES = (
    "fundacja foundation", "stowarzyszenie association", "zwiazek nszz organizacja komisja", "klub", "kolo", "rada",
    "parafia", "wspolnota",
)  # fmt: skip
_BODIES = (
    *_SOCIETIES, "spoldzielnia", "gmina", "miasto", "powiat", "wojewodztwo", "urzad", "starostwo", "zlobek",
    "przedszkole", "gimnazjum", "liceum", "technikum", "biblioteka", "szkola", "poradnia", "bursa", "szpital",
    "hospicjum", "apteka", "muzeum", "teatr", "filharmonia", "archiwum", "sad", "prokuratura", "komenda", "areszt",
    "nadlesnictwo", "uniwersytet", "politechnika",
)  # fmt: skip
_BODY_OF = {word: number for number, words in enumerate(_BODIES, 1) for word in words.split()}

_FORM_ABROAD = rf"^(?:{FOREIGN_INITIALS}|ooo|oao|zao|tov|tow|pat|sarl|sc)$"
_ROLE = (
    r"^(?:franczyz\w*|franchis\w*|ajen(?:t|tka|cja)|agent|de[ai]ler|diler|dystrybutor|distributor|reseller"
    r"|przedstawiciel|autoryzowan[aey]|authori[sz]ed|partner(?:sk[aie]+)?|licencjobiorca|podwykonawca|kontrahent)$"
)
_RARE = 0.75

_HE, _HIS, _SHE, _HER = 1, 2, 4, 8  # The nominative and the genitive of each sex.
_GIVEN_NAME_ENDINGS = {"ego$": _HIS, "a$": _SHE | _HIS, "[iy]$": _HE | _HER, "": _HE}
_ADJECTIVE_ENDINGS = {"[scz]ki$": _HE, "[scz]kiego$": _HIS, "[scz]ka$": _SHE, "[scz]kiej$": _HER}
_SURNAME_ENDINGS = _ADJECTIVE_ENDINGS | {"[^aeiouy]$": _HE | _SHE | _HER, "": _HE | _HIS | _SHE | _HER}


def contradictions(pair: NameComparison) -> Iterator[Feature]:
    is_whole = ~pair.theirs.records.names.is_cut[pair.theirs.rows]
    clashes = {
        name: values for group in (_places, _numbers, _people, _bodies) for name, values in group(pair, is_whole)
    }
    yield from ((name, values, -1) for name, values in clashes.items())
    yield "contradictions", np.sum(list(clashes.values()), axis=0), -1
    ours, theirs = (_body(side) for side in (pair.ours, pair.theirs))
    yield "body_only_in_query", (ours > 0) & (theirs == 0), -1
    yield "body_only_in_entity", (ours == 0) & (theirs > 0), -1


def doubts(pair: NameComparison) -> Iterator[Feature]:
    """Words of the query's that the candidate lacks, and that suggest another firm trading under the same brand."""
    ours, is_foreign = pair.ours, pair.theirs.records.names.forms[pair.theirs.rows] & Form.FOREIGN > 0
    lacks = _lacking(ours, pair.our_found) & (ours.roles & (Role.AFTER_FORM | Role.LOCATION) == 0)
    is_form = matching(ours.vocabulary.folded, _FORM_ABROAD)[ours.words] & (ranks(ours.pair) == 0)
    is_formless = ours.records.names.forms[ours.rows] == 0
    yield "foreign_form", ours.highest(lacks & is_form) & is_formless & ~is_foreign, -1
    yield "role", ours.highest(lacks & matching(ours.vocabulary.folded, _ROLE)[ours.words]), -1
    # A word that the register cuts off, or misspells, is no second word.
    is_rare = (ours.kinds == WordType.COINED) & (ours.weights >= _RARE) & (pair.our_found == 0)
    is_cut = pair.theirs.records.names.is_cut[pair.theirs.rows]
    # One person's business may trade under several brands.
    is_owned = ours.highest((ours.kinds == WordType.GIVEN_NAME) & (pair.our_found >= ANSWERED))
    yield "second_rare_word", ours.highest(lacks & is_rare) & ~is_cut & ~is_owned, -1
    yield "may_run_it", may_run(pair.theirs.records.names, pair.theirs.rows, _body(ours)), 1


def _lacking(side: PairSide, matched: Array) -> Array:
    return np.asarray((matched < ANSWERED) & (side.roles & ASIDE == 0))


def _places(pair: NameComparison, is_whole: Array) -> Iterator[tuple[str, Array]]:
    """Each name has a place, or a patron, of its own."""
    sure = [side.highest(_lacking(side, found) & (side.kinds == WordType.PLACE)) for _, side, found in pair.sides()]
    maybe = [side.highest(_lacking(side, found) & side.may_be_place) for _, side, found in pair.sides()]
    yield "another_place", ((sure[0] & maybe[1]) | (maybe[0] & sure[1])) & is_whole
    for name, role in (("another_patron", Role.PATRON), ("another_street", Role.ADDRESS)):
        named = [(side.roles & role > 0) & (side.letters > 3) & ~side.may_be_number for _, side, _ in pair.sides()]
        ours, theirs = pair.ours.highest(named[0]), pair.theirs.highest(named[1])
        yield name, ours & theirs & ~pair.ours.highest(named[0] & (pair.our_found >= ANSWERED)) & is_whole


def _numbers(pair: NameComparison, is_whole: Array) -> Iterator[tuple[str, Array]]:
    numbers, trailing, suffixed, lettered = [], [], [], []
    for _, side, matched in pair.sides():
        is_unfound, lacks, is_head = matched < EXACT, _lacking(side, matched), side.roles & Role.AFTER_FORM == 0
        is_numeral = side.may_be_number & (side.letters < 10) & (side.roles & Role.BRANCH == 0)
        # Inside a name, a lone V or L is more often someone's initial.
        numbers.append(side.highest(is_numeral & is_unfound & ((side.letters > 1) | ~side.after(_is_person(side)))))
        # "Alfa II" is Alfa's sister. A number elsewhere in a name is more often a house's or a list's.
        is_short = (side.kinds == WordType.NUMBER) & (side.letters <= 2)
        trailing.append(side.highest(lacks & side.before(matched >= ANSWERED) & is_head & is_short))
        is_suffix = (side.kinds == WordType.NUMBER) | ((side.letters == 1) & ~side.after(_is_person(side)))
        suffixed.append(
            side.highest(is_suffix & is_unfound & side.before((side.kinds == WordType.NUMBER) & ~is_unfound))
        )
        # A letter that is all that a name has more is no owner's initial.
        letter = lacks & (side.letters == 1) & (side.kinds == WordType.SHORT) & is_head
        is_all = side.total(lacks & side.in_core & ~letter) == 0
        lettered.append(side.highest(letter & ~side.after(_is_person(side))) & is_all)
    yield "another_numeral", numbers[0] & numbers[1]
    for name, (ours, theirs) in (("number", trailing), ("suffix", suffixed), ("letter", lettered)):
        yield f"another_{name}", (ours & is_whole) | theirs


def _is_person(side: PairSide) -> Array:
    return np.asarray((side.kinds == WordType.SURNAME) | (side.kinds == WordType.GIVEN_NAME))


def _people(pair: NameComparison, is_whole: Array) -> Iterator[tuple[str, Array]]:
    """Daniela Wierzbowska is a woman. Daniela Wierzbowskiego is a man's name, declined."""
    ours, theirs = (_sexes(side, found) for _, side, found in pair.sides())
    yield "another_sex", (ours > 0) & (theirs > 0) & (ours & theirs == 0)


def _by_ending(side: PairSide, endings: dict[str, int]) -> Array:
    rules = [matching(side.vocabulary.folded, pattern) for pattern in endings]
    return np.asarray(np.select(rules, list(endings.values()))[side.words])


def _sexes(side: PairSide, matched: Array) -> Array:
    """1 for men and 2 for women, of the people whose surnames the other name has."""
    is_given = (side.kinds == WordType.GIVEN_NAME) & (side.roles & ASIDE == 0)
    given, cases = _by_ending(side, _GIVEN_NAME_ENDINGS), _by_ending(side, _SURNAME_ENDINGS)
    follows, precedes = side.before(is_given), side.after(is_given)
    is_surname = (side.kinds == WordType.SURNAME) | (follows & ~is_given)
    is_surname |= (precedes | side.before(side.letters == 1)) & (np.bitwise_count(cases) == 1)
    cases &= np.select([follows, precedes], [np.roll(given, 1), np.roll(given, -1)], cases)
    sexes = (cases & (_HE | _HIS) > 0) + 2 * (cases & (_SHE | _HER) > 0)
    is_cut = (side.to_end == 1) & side.records.names.is_cut[side.rows][side.pair]
    return reduce_rows(np.bitwise_or, sexes * (is_surname & ~is_cut & (matched >= ANSWERED)), side.offsets)


def _bodies(pair: NameComparison, is_whole: Array) -> Iterator[tuple[str, Array]]:
    """A town and its county, or a company and the foundation that is named after it."""
    ours, theirs = (_body(side) for side in (pair.ours, pair.theirs))
    rural, urban = (
        [
            side.highest(matching(side.vocabulary.folded, word)[side.words] & (matched < ANSWERED))
            for _, side, matched in pair.sides()
        ]
        for word in ("^gminy$", "^miejski$")
    )
    is_other_office = (ours == _BODY_OF["urzad"]) & ((rural[0] & urban[1]) | (urban[0] & rural[1]))
    yield "another_body", (ours > 0) & (theirs > 0) & ((ours != theirs) | is_other_office)
    is_company = pair.ours.records.names.forms[pair.ours.rows] > 0
    is_theirs_a_company = pair.theirs.records.names.forms[pair.theirs.rows] > 0
    is_ours_society, is_theirs_society = ((body > 0) & (body <= len(_SOCIETIES)) for body in (ours, theirs))
    yield (
        "society_and_company",
        (is_ours_society & (theirs == 0) & is_theirs_a_company & ~is_company)
        | (is_theirs_society & (ours == 0) & is_company & ~is_theirs_a_company),
    )


def _body(side: PairSide) -> Array:
    return np.asarray(bodies(side.records.names)[side.rows])


def may_run(names: Names, rows: Array, our_body: Array) -> Array:
    """Whether each query is a school, a clinic or the like, and its candidate is of a kind that runs those."""
    may: Array = our_body >= _BODY_OF["zlobek"]
    may[may] = _are_operators(names.take(rows[may]))
    return may


def _are_operators(names: Names) -> Array:
    """Companies, societies and people's businesses."""
    senses = np.array([look_up(word).senses for word in names.vocabulary.spellings.to_pylist()], np.int64)[names.words]
    is_named = (names.roles & (ASIDE | Role.LOCATION | Role.QUOTED) == 0) & (names.vocabulary.lengths[names.words] > 2)
    is_given, is_surname = (is_named & (senses & sense > 0) for sense in (Sense.GIVEN_NAME, Sense.SURNAME))
    is_person = (is_given[:-1] & is_surname[1:]) | (is_surname[:-1] & is_given[1:])
    has_owner = np.bincount(names.owner[1:], is_person & (names.owner[1:] == names.owner[:-1]), len(names)) > 0
    body = bodies(names)
    return np.asarray((names.forms > 0) | has_owner | ((body > 0) & (body <= _BODY_OF["spoldzielnia"])))


def bodies(names: Names) -> Array:
    """The number of each name's kind of body; 0 if it names none."""
    at = pc.index_in(names.vocabulary.folded, pa.array(list(_BODY_OF))).fill_null(-1).to_numpy()
    numbers = np.array([*_BODY_OF.values(), 0])[at][names.words] * (names.roles & (ASIDE | Role.LOCATION) == 0)
    to_end = names.offsets[names.owner + 1] - np.arange(len(numbers))
    return np.asarray(reduce_rows(np.maximum, (numbers > 0) * to_end * 100 + numbers, names.offsets) % 100)
