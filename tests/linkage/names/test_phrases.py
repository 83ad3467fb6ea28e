import random
import re

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkage.names import equivalents, legal_forms, splitting
from linkage.names.phrases import tokenise_by_phrase
from linkage.names.splitting import tokenise
from linkage.training.firms import FirmGenerator

# Taken from the patterns themselves, so that a word added to one is tried here too.
PATTERNS = [
    *(each.pattern for each in legal_forms.SPELLINGS),
    *(pattern for pattern, _ in splitting._PUNCTUATION),
    equivalents.HAS_EQUIVALENT,
]
PHRASES = re.split(
    r" /\s+",
    """spółka z ograniczoną odpowiedzialnością / spólka z ogr odp / sp. z o.o. / spółka komandytowo-akcyjna / s-ka /
    prosta spółka akcyjna / spółka jawna / spółka cywilna / spółka partnerska / zakład pracy chronionej / gmbh co kg /
    w upadłości układowej / w upadłości likwidacyjnej / w restrukturyzacji / w organizacji / w spadku / p h u w /
    urząd miasta / starostwo powiatowe / oddział w polsce / P.P.H.U. / k-r-w / 00-950 / „Żak” / (Alfa) / Alfa, / B""",
)
WORDS = sorted({word for text in [*PATTERNS, *PHRASES] for word in re.findall(r"[^\W\d_]+", text)})


def assert_same(names, for_keys):
    counts, words = tokenise_by_phrase(column := pa.array(names, pa.string()), for_keys)
    rest = iter(words.to_pylist())
    found = [[next(rest) for _ in range(count)] for count in counts]
    assert [
        name for name, a, b in zip(names, found, tokenise(column, for_keys).to_pylist(), strict=True) if a != b
    ] == []


@pytest.mark.parametrize("for_keys", [False, True])
def test_reading_by_phrase_gives_the_words_of_reading_whole(for_keys):
    rng = random.Random(0)
    founder, pools = FirmGenerator(rng), (WORDS, PHRASES, PHRASES, ["Kreskopol", "Nowak", "Bud-Max", '"Alfa"'])
    names = [name for firm in (founder.firm() for _ in range(1_000)) for name in (firm.name, firm.advertised)]
    for _ in range(8_000):
        pieces = (rng.choice(rng.choice(pools)) + rng.choice([" "] * 6 + [". ", "-", ", ", ""]) for _ in range(4))
        names.append(rng.choice((str.upper, str.title, str.strip))("".join(pieces)))
    assert_same(names, for_keys)


@given(st.lists(st.text(max_size=20), min_size=1, max_size=8), st.booleans())
def test_and_so_it_does_for_any_text(names, for_keys):
    assert_same(names, for_keys)
