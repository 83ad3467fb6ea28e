"""Addresses, domains and KRS numbers, through `linkage.match`."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkage.blocking.attributes import Attribute
from linkage.deciding.cases import Case, NameScore
from linkage.deciding.weighing import StatementIndex, Weighing
from linkage.evidence.kind import EmployerStatements
from linkage.evidence.levels import ByKey
from linkage.evidence.register import indexed, prepare_register
from linkage.evidence.statements import resolved, statements_of
from linkage.scoring.classes import EntityClasses
from linkage.scoring.job_prior import JobPrior
from linkage.scoring.model import shipped_model
from linkage.scoring.reasons import Reason
from linkage.scoring.scorer import Scorer
from linkage.training.firms import InventedFirm
from tests.linkage.deciding.test_two_tables import LTD, firms, match
from tests.support import regon
from wakat.demo.register_attributes import REGISTER_COLUMNS, attributes_of, register_cells

COLUMNS = ["name", "province", "town", *REGISTER_COLUMNS]
OWN = pd.DataFrame(
    [
        (f"DUBLEX {LTD}", "14", "Radom", "Tadeusza Kościuszki", "16B", "26600", "www.dublex.pl", "", "0000100001"),
        (f"DUBLEX {LTD}", "14", "Radom", "Polna", "3", "26-610", "", "jan@dublex-radom.pl", "0000100002"),
        ("TERGOLIN SPÓŁKA AKCYJNA", "30", "Złotów", "Szpitalna", "7", "77-400", "tergolin.com.pl", "", "100003"),
        (f"KWALMET {LTD}", "14", "Janki", "", "12a", "05-090", "", "kwalmet@gmail.com", ""),
        *((f"WIRTOL {at} {LTD}", "14", "Warszawa", "Złota", "59", "00-120", "", "", "") for at in range(40)),
    ],
    columns=COLUMNS,
).assign(regon=lambda rows: list(map(regon, rows.index)))


def market(count, seed):
    """Invented firms as a register, and as queries that give their addresses and websites."""
    table = firms(count, seed)
    everyone = [InventedFirm(*row) for row in table.itertuples(index=False)]
    register = table.join(pd.DataFrame(map(register_cells, everyone), columns=REGISTER_COLUMNS))
    said = [(*attributes_of(each).advertised_seat, attributes_of(each).domain) for each in everyone]
    queries = pd.DataFrame(said, columns=["street", "house_number", "postcode", "town", "province", "website"])
    return queries.assign(name=table["advertised"], truth=table["regon"]), register[["regon", "size", *COLUMNS]]


QUERIES, OTHERS = market(3_000, 11)
REGISTER = pd.concat([OWN, OTHERS.iloc[150:]])
JOB = QUERIES.head(1_000)


def best(name, **known):
    return match(pd.DataFrame([{"name": name, **known}]), REGISTER, explain=True).iloc[0]


@pytest.mark.parametrize(
    ("known", "at", "evidence"),
    [
        ({"address": "ul. T. Kościuszki 16b/3, Radom"}, 0, "address"),
        ({"street": "Polna", "house_number": "3", "postcode": "26610"}, 1, "address"),
        ({"address": "Polna 3", "town": "Radom"}, 1, "address"),
        ({"website": "https://kariera.dublex.pl/oferty"}, 0, "website"),
        ({"website": "dublex-radom.pl"}, 1, "website"),
        ({"krs": "100002"}, 1, "KRS number"),
    ],
)
def test_each_kind_of_evidence_tells_namesakes_apart(known, at, evidence):
    found = best("Dublex sp. z o.o.", **known)
    assert found[["status", "regon", "evidence"]].tolist() == ["linked", regon(at), evidence]


@pytest.mark.parametrize(
    ("known", "at", "status"),
    [
        ({"address": "Szpitalna 7, 77-400 Złotów"}, 2, "review"),
        ({"address": "Janki 12A"}, 3, "review"),
        ({"website": "www.tergolin.com.pl"}, 2, "review"),
        ({"krs": "0000100003"}, 2, "linked"),
    ],
)
def test_each_kind_finds_a_candidate_that_shares_no_word_with_the_name(known, at, status):
    assert best("Sklepy Migotka", **known)[["regon", "status"]].tolist() == [regon(at), status]


@pytest.mark.parametrize("known", [{"address": "ul. Złota 59, 00-120 Warszawa"}, {"email": "migotka@gmail.com"}])
def test_a_virtual_office_or_a_public_mailbox_finds_nobody(known):
    assert best("Sklepy Migotka", **known)["status"] == "none"


def test_a_missing_value_weighs_nothing():
    assert best("Kwalmet", website="kwalmet.pl", krs="77")["probability"] == best("Kwalmet")["probability"]


def test_a_firm_that_has_moved_is_still_linked():
    found = best("Tergolin S.A.", address="ul. Nowa 1, 60-001 Poznań", province="30")
    assert found["status"] == "linked" and "-other town" in found["reasons"]


def test_a_number_that_points_away_from_a_sure_name_is_a_question():
    assert best("Tergolin S.A.", krs="100001", province="30")["status"] == "review"


def test_the_explanation_gives_each_piece_with_its_weight_and_its_words():
    found = best("Kwalmet sp.j.", address="Janki 12a, 05-090")
    pieces = re.findall(r'(\w+) ([+-][\d.]+) "(.*?)"', found["weights"])
    assert [(kind, words) for kind, _, words in pieces] == [
        ("name", "Kwalmet sp.j."),
        ("address", "Janki 12a, 05-090 Janki"),
    ]
    odds = math.exp(sum(map(float, re.findall(r" ([+-]\d+\.\d\d)", found["weights"]))))  # With the other way's.
    assert found["probability"] == pytest.approx(odds / (1 + odds), abs=0.005)


@pytest.fixture(scope="module")
def usual():
    return match(JOB, REGISTER, explain=True)


def test_evidence_links_more_than_names_alone_and_as_precisely(usual):
    by_name = match(JOB[["name", "truth"]], REGISTER)
    with_evidence, without = (each[each["status"] == "linked"] for each in (usual, by_name))
    assert len(with_evidence) > len(without) and (with_evidence["regon"] == with_evidence["truth"]).mean() >= 0.9925


def test_an_address_weighs_less_in_a_job_whose_addresses_are_stale(usual):
    stale = JOB.assign(street=JOB["street"].where(JOB.index % 5 == 0, "Nieznana"), postcode="")

    def disagreement(table):
        weights = table["weights"][table["reasons"].str.contains("same town")]
        return weights.str.extract(r"address ([+-][\d.]+)")[0].astype(float).median()

    assert disagreement(match(stale, REGISTER, explain=True)) > disagreement(usual) + 1


@settings(max_examples=10)
@given(st.integers(150, 2_999), st.sampled_from([["street", "house_number", "postcode", "town"], ["website"]]))
def test_evidence_that_agrees_never_lowers_the_true_entity(at, columns):
    query, truth = QUERIES.iloc[[at]][["name", "province"]].assign(province=OTHERS["province"][at]), OTHERS["regon"][at]
    before, after = (match(each, REGISTER, top=10) for each in (query, query.join(OTHERS[columns])))
    assert (
        after["probability"][after["regon"] == truth].sum()
        >= before["probability"][before["regon"] == truth].sum() - 1e-3
    )


# The priors and limits of the weighing and of the job's calibration, each with another value that one might have set.
OTHER_VALUES = {
    "scoring.job_prior.PSEUDO_COUNT": 100, "scoring.job_prior.EM_ITERATIONS": 2, "scoring.classes.PSEUDO_COUNT": 10,
    "scoring.decoys.PRIOR_SD": 0.5, "scoring.decoys.LEAST_INFORMATIVE": 0.0, "scoring.decoys.MOST_INFORMATIVE": 9.0,
    "scoring.first_stage._LEAST_FOR_A_DECOY": 0.2,
    "deciding.outcome._LOWEST_LINK": 0.6, "deciding.weighing.EM_ITERATIONS": 2,
    "deciding.weighing.SURE_BY_NAME": 0.98, "evidence.rates.PSEUDO_COUNT_IF_RARE": 30,
    "evidence.rates.USUALLY_UNNAMED": 0.25, "evidence.rates.LEAST_FAILING": 0.9,
    "evidence.rates.PSEUDO_COUNT": 20, "evidence.levels.MOST_FOUND": 2,
    "evidence.rates.RELATIVES_AMONG_OTHERS": 0.15, "blocking.attributes.USUALLY_SHARED": 0.3,
}  # fmt: skip


@pytest.mark.parametrize("name", OTHER_VALUES)
def test_a_hand_set_number_moves_the_result_but_few_statuses(usual, monkeypatch, name):
    monkeypatch.setattr(f"linkage.{name}", OTHER_VALUES[name])
    other = match(JOB, REGISTER)
    assert not other[["status", "probability"]].equals(usual[["status", "probability"]])
    assert (other["status"] != usual["status"]).mean() < 0.015


def weight_of(kind, row):
    return float(re.search(rf"{kind} ([+-][\d.]+)", row["weights"])[1])


def test_a_value_says_less_the_more_entities_share_it():
    seat = {"province": "14", "town": "Radom", "street": "Miodowa", "house_number": "77", "postcode": "26-601"}

    def with_neighbours(count, name):
        names = ["TRAWIMPOL SPÓŁKA AKCYJNA", *(f"WIRTOL {at} {LTD}" for at in range(count))]
        rows = pd.DataFrame([seat | {"name": name, "regon": regon(500 + at)} for at, name in enumerate(names)])
        found = match(pd.DataFrame([seat | {"name": name}]), pd.concat([OTHERS, rows]), explain=True, top=10)
        return found[found["regon"] == regon(500)].iloc[0]

    # Beside a name, the address only parts it from its lookalikes. For a brand it is all that there is.
    for name, neighbours, least_fall in (("Trawimpol", 300, 0.2), ("Migotka", 4, 1)):
        alone, shared = (weight_of("address", with_neighbours(count, name)) for count in (0, neighbours))
        assert alone > shared + least_fall


def test_a_stranger_agrees_as_often_as_the_register_has_the_value():
    values, holders = np.array([1, 2, 3], np.uint64), np.array([100, 1_000, 10_000])
    keys = np.repeat(values, holders)
    level = ByKey(None, Attribute.of(keys, np.arange(len(keys)), entities=1_000_000), values)
    agreement = level.compare(statement=np.arange(3), row=holders.cumsum() - 1)
    assert agreement.agrees.all() and agreement.u == pytest.approx(holders / 1_000_000, rel=0.01)


def test_names_that_another_list_supplied_teach_no_weight():
    """Else the entities in CBOP would shape the weights, and so the overlap."""
    index = indexed(prepare_register(OTHERS.head(300)).entities)
    towns = prepare_register(OTHERS.head(300)).entities[["town", "province"]].astype(str).to_dict("records")
    stated = [EmployerStatements(frozenset(), statements_of(town)) for town in towns]
    said = resolved(stated, Scorer(index, shipped_model()))

    def weight_of_a_town(others, reasons):
        cases = [
            Case(frozenset({str(row)}), [NameScore(row, 5.0, reasons if row else 0, "")], said[row], True, False)
            for row in range(1 + others)
        ]
        stated = StatementIndex.by_kind([case.statements for case in cases], index)
        weighing = Weighing(cases, stated, index, JobPrior(EntityClasses.of(index)))
        return weighing.weighed().named.kinds[0, 0]

    alone = weight_of_a_town(0, 0)
    assert weight_of_a_town(200, Reason.KNOWN_NAME.value) == pytest.approx(alone, abs=0.01)
    assert weight_of_a_town(200, 0) > alone + 0.1
