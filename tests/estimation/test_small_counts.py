import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from estimation.small_counts import is_small, withheld_rows

CELLS = st.tuples(st.sampled_from([0, 1, 2, 3, 9, 40]), st.sampled_from([0, 1, 5, 30]))


@given(st.dictionaries(st.tuples(st.sampled_from("ABCDE"), st.sampled_from("xyz")), CELLS, min_size=1))
def test_no_small_count_shows_and_no_total_leaves_one_over(cells):
    counts = pd.DataFrame(cells.values(), pd.MultiIndex.from_tuples(cells))
    is_withheld = withheld_rows(counts)
    assert not counts[~is_withheld[counts.index]].map(is_small).any(axis=None)
    assert is_withheld.any() == counts.map(is_small).any(axis=None)
    for line in (counts, *(line for level in (0, 1) for _key, line in counts.groupby(level=level))):
        hidden, shown = line[is_withheld[line.index]], line[~is_withheld[line.index]]
        assert not (hidden.sum().map(is_small) & (shown.sum() > 0)).any()
        assert len(hidden) != 1 or not shown.any(axis=None)
