import pandas as pd
import pytest
import recordlinkage
from hypothesis import given, settings
from hypothesis import strategies as st

from linkage import PolishNameIndex, PolishNameSimilarity

REGISTER = pd.DataFrame(
    {
        "nazwa": ["KRESKOPOL SPÓŁKA AKCYJNA", "DUBLEX SP. Z O.O.", "DUBLEX SP. Z O.O.", "PPHU ZAWIMEX JAN NOWAK", None],
        "woj": ["30", "śląskie", "02", None, "14"],
    },
    index=pd.Index(list("abcde"), name="key"),
)
ADS = pd.DataFrame(
    {"firm": ["Zawimex J. Nowak", "Dublex", "Kreskopol S.A.", None], "woj": ["", "24", "", ""]}, [9, 7, 8, 6]
)


def similarity(pairs, left=ADS, **options):
    feature = PolishNameSimilarity("firm", "nazwa", label="name", **options)
    return recordlinkage.Compare([feature]).compute(pairs, left, REGISTER)["name"]


def test_the_index_keeps_the_tables_own_labels_and_chooses_by_province():
    pairs = recordlinkage.Index([PolishNameIndex("firm", "nazwa", province="woj", top=1)]).index(ADS, REGISTER)
    assert pairs.tolist() == [(9, "d"), (7, "b"), (8, "a")] and pairs.names == [None, "key"]


def test_one_table_gives_each_pair_of_duplicates_once():
    assert PolishNameIndex("nazwa", top=1).index(REGISTER.iloc[:4]).tolist() == [("c", "b")]


def test_the_right_pairs_score_high_and_the_rest_low():
    scores = similarity(recordlinkage.index.Full().index(ADS, REGISTER))
    assert set(scores.index[scores > 0.5]) == {(9, "d"), (7, "b"), (7, "c"), (8, "a")}
    assert (scores[scores <= 0.5] < 0.1).all() and not scores[6].any() and not scores[:, "e"].any()


def test_among_the_whole_register_a_pairs_score_is_its_own():
    pairs = recordlinkage.index.Full().index(ADS, REGISTER)
    whole, part = (similarity(each, among=REGISTER["nazwa"]) for each in (pairs, pairs[3:7]))
    assert part.tolist() == pytest.approx(whole[part.index].tolist())


@settings(max_examples=15)
@given(st.lists(st.none() | st.text(max_size=20) | st.sampled_from(REGISTER["nazwa"][:4].tolist()), max_size=4))
def test_any_names_give_pairs_and_scores(names):
    left = pd.DataFrame({"firm": names}, dtype=object)
    pairs = PolishNameIndex("firm", "nazwa", top=2).index(left, REGISTER)
    assert pairs.is_unique and len(pairs) <= 2 * len(names) and similarity(pairs, left).between(0, 1).all()
    assert len(PolishNameIndex("firm", "nazwa").index(left, REGISTER[:0])) == 0
