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


JOB = queries_of(EVERYONE.head(1_200))
REGISTER = pd.concat([EVERYONE.iloc[300:], firms(3_000, seed=8)[list(EVERYONE)]])


@pytest.fixture(scope="module")
def usual():
    return match(JOB, REGISTER)


def test_dropping_a_twentieth_of_the_job_changes_under_one_link_in_a_hundred(usual):
    kept = JOB.sample(frac=0.95, random_state=0)
    assert (match(kept, REGISTER)["status"] != usual["status"][kept.index]).mean() < 0.01


def test_a_register_full_of_namesakes_makes_a_name_in_another_province_less_sure():
    companies = EVERYONE[EVERYONE["name"].str.endswith(LTD)]
    namesakes = companies.iloc[1:400:3].assign(province="32", regon=lambda rows: list(map(regon, range(len(rows)))))
    queries = companies.head(900)[["name", "province"]].assign(province=lambda rows: ["08", *rows["province"][1:]])
    plain, crowded = (match(queries, each).iloc[0] for each in (EVERYONE, pd.concat([EVERYONE, namesakes])))
    assert plain["regon"] == crowded["regon"] and 1 - crowded["probability"] > 2 * (1 - plain["probability"])


def test_a_unique_long_name_is_likely_wherever_its_seat_is_though_most_are_absent():
    names = [
        "WARMIŃSKIE ZAKŁADY CERAMIKI TERRAKOL SPÓŁKA Z O.O.",
        "TELVORIX LOGISTICS POLAND SP. Z O.O.",
        "MORBEL S.A.",
    ]
    own = pd.DataFrame({"name": names, "regon": [regon(1), regon(2), regon(3)]})
    everyone = queries_of(EVERYONE.head(2_000))
    moved = everyone.assign(province=everyone["province"].where(everyone.index % 4 > 0, "20"))
    found = match(
        pd.concat([own[["name"]].assign(province="02"), moved]),
        pd.concat([own.assign(province="28"), EVERYONE.iloc[1_600:]]),
    )
    assert found["probability"].head(3).min() >= 0.8
