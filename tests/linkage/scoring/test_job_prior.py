import pandas as pd
import pytest

from tests.linkage.deciding.test_two_tables import LTD, firms, match
from tests.support import regon

EVERYONE = firms(4_000, seed=7)[["regon", "name", "advertised", "province", "size"]]


def queries_of(rows):
    return rows[["advertised", "province"]].rename(columns={"advertised": "name"})


@pytest.mark.parametrize("count", [199, 600])
def test_one_more_employer_moves_the_others_little(count):
    register = EVERYONE.iloc[::3]
    before, after = (match(queries_of(EVERYONE.head(size)), register).head(count) for size in (count, count + 1))
    assert (before["status"] != after["status"]).sum() <= 2
    assert (before["probability"] - after["probability"]).abs().max() < 0.02


@pytest.mark.parametrize("advertising", ["large", "small"])
def test_the_size_that_advertises_is_favoured_among_sisters(advertising):
    sisters = pd.DataFrame(
        {
            "regon": [regon(1), regon(2)],
            "name": [f"KWALMET {LTD}"] * 2,
            "size": ["large", "small"],
            "province": ["02", "04"],
        }
    )
    queries = pd.concat(
        [pd.DataFrame({"name": ["Kwalmet"]}), queries_of(EVERYONE[EVERYONE["size"] == advertising].head(400))]
    )
    best = match(queries, pd.concat([EVERYONE, sisters])).iloc[0]
    assert best["regon"] == sisters.set_index("size")["regon"][advertising] and best["probability"] > 0.6


def test_given_thresholds_hold():
    found = match(queries_of(EVERYONE.head(400)), EVERYONE.iloc[::2], link_at=0.6, review_at=0.3)
    expected = pd.cut(found["probability"], [0, 0.3, 0.6, 2], right=False, labels=["none", "review", "linked"])
    assert found["status"].tolist() == expected.tolist()
