import pyarrow as pa
import pyarrow.compute as pc
import pytest

from linkage.arrays import narrowed


@pytest.mark.parametrize("pattern", [r"\pL", r"[^\pL\pN]"])
@pytest.mark.parametrize("last", [0x17F, 0x1F0])
def test_a_narrowed_pattern_matches_the_same_characters(pattern, last):
    texts = pa.array(map(chr, range(last + 1)))
    assert (narrowed(pattern, texts) != pattern) == (last == 0x17F)
    assert pc.match_substring_regex(texts, narrowed(pattern, texts)) == pc.match_substring_regex(texts, pattern)
