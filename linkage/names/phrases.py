"""The words of many names at once: the same as `tokenise` gives, with each distinct word and phrase read only once.

Most words of a register are plain: no pattern of `splitting` can touch them or reach across them. What stands between
two plain words is a phrase, such as "SP. Z O.O.", and thousands of names share it. The few names in which a pattern may
look beyond its phrase are read whole.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, matching, offsets_of, reduce_rows, renumbered, spans
from linkage.names.equivalents import HAS_LONE_LETTER
from linkage.names.legal_forms import COMPANY, SPELLINGS
from linkage.names.splitting import NEEDS_TIDYING, marked, padded, shortened, tokenise, words_of

_LETTERS = "[a-ząćęłńóśźż]{3,}"
_LOOKS_PLAIN = f'^ "?{_LETTERS}(?:-{_LETTERS})*"?[,.]? $'
# Every word of three letters or more that can be part of a pattern. A test holds this list against the patterns.
_MAY_JOIN = "|".join(
    [
        r" (?:sp[oólłkazjc]|s[oó]p?[lł]ka|ska|og|org|oran|odp|opd|odo|dop|oo|zo[gor]|z?p?chr|z?pch|ko?m|ak|ack|jaw|jw"
        r"|jan|c[yi]w|part|prosta|sar |arl |zak[lł]ad |pracy|spadku|likwidac|upad|uk[lł]ad|restruk)",
        f"spółka|{COMPANY}[z ]|[^a-z]i ",
        *(spelling.pattern for spelling in SPELLINGS),
    ]
)
_IS_ODD = rf"[^ -~ĄĆĘŁŃÓŚŹŻąćęłńóśźż„”–]|{NEEDS_TIDYING}"
_LOOKS_FURTHER = (
    r"urz'*[aą]|starostwo|gmina|miasto|publ\PL|branch|przedstawicielstwo|oddzia| o/|\PLka(?:z[o0]|z?\PL|ko?m)|['`]"
)
_NEIGHBOUR = "xxx"  # Stands for the plain word before or after a phrase.
_HANGS_ON_NEXT = rf" \pL +\pL +[wzi] +{_NEIGHBOUR} "


def tokenise_by_phrase(names: pa.Array, for_keys: bool) -> tuple[Array, pa.DictionaryArray]:
    """Each name's number of words, and all the words."""
    pieces = pc.split_pattern(shortened(names), " ")
    offsets, typed = pieces.offsets.to_numpy(), pieces.flatten().dictionary_encode()
    codes, lower = typed.indices.to_numpy(), padded(pc.utf8_lower(typed.dictionary))
    spaced = lower
    for mark, replacement in (("-", " "), (",", " "), (".", " "), ('"', ' " ')):
        spaced = pc.replace_substring(spaced, mark, replacement)
    is_plain = (matching(lower, _LOOKS_PLAIN) & ~matching(spaced, _MAY_JOIN))[codes]
    is_odd = matching(padded(typed.dictionary), _IS_ODD) | matching(lower, _LOOKS_FURTHER)

    opens = np.zeros(len(codes) + 1, bool)
    opens[offsets] = True
    starts = np.flatnonzero(opens[:-1] | is_plain | np.roll(is_plain, 1))
    is_phrase, stops = ~is_plain[starts], np.r_[starts[1:], len(codes)]
    first, stop = starts[is_phrase], stops[is_phrase]
    split_phrases = pa.ListArray.from_arrays(
        offsets_of(stop - first).astype(np.int32), pieces.flatten().filter(~is_plain)
    )
    phrase, phrases, is_unsure = _read_phrases(
        pc.binary_join(split_phrases, " "), ~opens[first], ~opens[stop], for_keys
    )

    # A name is a row of units: plain words, phrases, or else the whole of it.
    units, unit_offsets = codes[starts], np.flatnonzero(opens[np.r_[starts, len(codes)]])
    units[is_phrase] = len(lower) + phrase
    is_hard = reduce_rows(np.logical_or, is_odd[codes], offsets)
    is_hard |= reduce_rows(np.logical_or, np.r_[np.zeros(len(lower), bool), is_unsure][units], unit_offsets)
    hard = np.flatnonzero(is_hard)
    lists = pa.concat_arrays(
        [
            pc.ascii_split_whitespace(pc.ascii_trim_whitespace(spaced)),
            phrases,
            tokenise(names.take(hard), for_keys),
            pa.array([[]], phrases.type),
        ]
    )
    units[np.repeat(is_hard, np.diff(unit_offsets))] = len(lists) - 1
    units[unit_offsets[hard]] = len(lower) + len(phrases) + np.arange(len(hard))
    return _spelt_out(units, unit_offsets, lists)


def _read_phrases(texts: pa.Array, follows: Array, precedes: Array, for_keys: bool) -> tuple[Array, pa.Array, Array]:
    """Each text's number; and for each number the words, and whether they may depend on the neighbours'."""
    encoded = texts.dictionary_encode()
    distinct, numbers = renumbered(encoded.indices.to_numpy() * 4 + follows * 2 + precedes, 4 * len(encoded.dictionary))
    follows, precedes = distinct & 2 > 0, distinct & 1 > 0
    before, after = pc.if_else(follows, f"{_NEIGHBOUR} ", ""), pc.if_else(precedes, f" {_NEIGHBOUR}", "")
    text = marked(pc.binary_join_element_wise(before, encoded.dictionary.take(distinct >> 2), after, ""), for_keys)
    lists = words_of(text, for_keys)
    offsets, words = lists.offsets.to_numpy(), lists.flatten()
    lengths = np.diff(offsets) - follows - precedes
    new_phrases = pa.ListArray.from_arrays(
        offsets_of(lengths).astype(np.int32), words.take(spans(offsets[:-1] + follows, lengths))
    )
    return (
        numbers,
        new_phrases,
        matching(text, f"{_HANGS_ON_NEXT}|{HAS_LONE_LETTER}")
        | reduce_rows(np.logical_or, matching(words, "[ŵẑî]"), offsets),
    )


def _spelt_out(units: Array, unit_offsets: Array, lists: pa.Array) -> tuple[Array, pa.DictionaryArray]:
    offsets, words = lists.offsets.to_numpy(), lists.flatten().dictionary_encode()
    lengths = np.diff(offsets)[units]
    used, numbers = renumbered(words.indices.to_numpy()[spans(offsets[units], lengths)], len(words.dictionary))
    return np.diff(offsets_of(lengths)[unit_offsets]), pa.DictionaryArray.from_arrays(
        numbers, words.dictionary.take(used)
    )
