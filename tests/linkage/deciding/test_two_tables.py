import random

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linkage
from linkage.training.firms import FirmGenerator
from tests.support import nip

LTD = "SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ"
# The ad's name, the entity, and an entity that could be taken for it.
KINDS = [
    ("Miejski Zarząd Zieleni Radom", "MIEJSKI ZARZĄD ZIELENI W RADOMIU", "MIEJSKI ZARZĄD ZIELENI W PŁOCKU"),
    ("Radomska Giełda Rolna S.A.", "GIEŁDA ROLNA W RADOMIU SPÓŁKA AKCYJNA", "GIEŁDA ROLNA W PŁOCKU SPÓŁKA AKCYJNA"),
    ("PKS w Grójcu Sp. z o.o.", "PRZEDSIĘBIORSTWO KOMUNIKACJI SAMOCHODOWEJ W GRÓJCU SP. Z O.O.", f"PKS W MŁAWIE {LTD}"),
    ("Zakład Energetyki Cieplnej Wołomin Sp. z o.o.", f"ZEC WOŁOMIN {LTD}", f"ZEC PIONKI {LTD}"),
    ("SP ZOZ w Lipsku", "SAMODZIELNY PUBLICZNY ZAKŁAD OPIEKI ZDROWOTNEJ W LIPSKU", "SZKOŁA PODSTAWOWA W LIPSKU"),
    ("Przedsiębiorstwo Robót Drogowych Asfaltyna sp. z o.o.", "PRZ. ROB. DROG. ASFALTYNA SP. O.O.", f"ASFALTEX {LTD}"),
    ("Drewlux J. Kowalczewski", 'PPHU "DREWLUX" JAN KOWALCZEWSKI', 'PPHU "DREWLUX" ANNA MAZURKIEWICZ'),
    ("Przedszkole Publiczne nr 2", "PRZEDSZKOLE PUBLICZNE NR 2", "PRZEDSZKOLE PUBLICZNE NR 12"),
    ("Granitex II sp. z o.o.", f"GRANITEX 2 {LTD}", f"GRANITEX {LTD}"),
    ("Miedziorex S.A.", "MIEDZIOREX SPÓŁKA AKCYJNA", f"MIEDZIOREX {LTD}"),
    ("Solvexa Sp. z o.o. Oddział w Kutnie", f"SOLVEXA {LTD}", f"SOLVEXA LOGISTYKA {LTD}"),
    ("Antarix Finanse Sp. z o.o.", f"ANTARIX FINANSE {LTD}", f"ANTARIX {LTD}"),
    ("Kropeczka (Tornado Martinez Polska S.A.)", "TORNADO MARTINEZ POLSKA SPÓŁKA AKCYJNA", "SKLEP KROPECZKA EWA LIS"),
    ("Auto Wirax sp. z o.o.", f"AUTOWIRAX {LTD}", f"AUTO SERWIS {LTD}"),
    ("Termolinex sp. z o.o.", f"TERMO-LINEX {LTD}", f"TERMOL {LTD}"),
    ("Hydromechnika Sp. z o.o.", f"HYDROMECHANIKA {LTD}", f"HYDRO {LTD}"),
    ("Medivonic", f"MEDIVONIC POLAND {LTD}", f"MEDIVA {LTD}"),
    (
        "Mazowieckie Stowarzyszenie Producentów i Przetwórców Owoców oraz Warzyw Gruntowych Sadovia",
        "MAZOWIECKIE STOWARZYSZENIE PRODUCENTÓW I PRZETWÓRCÓW OWOCÓW ORAZ WARZYW G"[:72],
        "MAZOWIECKIE STOWARZYSZENIE PRODUCENTÓW MLEKA",
    ),
]  # fmt: skip


def match(*tables, **options):
    return linkage.match(*tables, **options).to_frame()


def firms(count, seed=0):
    founder = FirmGenerator(random.Random(seed))
    table = pd.DataFrame([founder.firm() for _ in range(count)])
    return table.assign(name=table["name"].str.upper().str[:72])


@pytest.fixture(scope="module")
def by_kind():
    names = [name for _, *pair in KINDS for name in pair]
    own = pd.DataFrame({"name": names, "province": "14", "nip": list(map(nip, range(len(names))))})
    register = pd.concat([own, firms(3000)[["name", "province", "nip"]]])
    queries = pd.DataFrame({"name": [kind[0] for kind in KINDS], "province": "14"})
    without_truth = register[~register["name"].isin([kind[1] for kind in KINDS])]
    return match(queries, register), match(queries, without_truth, link_at=0.95)


@pytest.mark.parametrize("at", range(len(KINDS)))
def test_hard_kind_finds_its_entity_and_not_the_lookalike(by_kind, at):
    found, without_truth = (table.iloc[at] for table in by_kind)
    assert (found["register_name"], found["status"] != "none") == (KINDS[at][1], True)
    assert without_truth["status"] != "linked"


@pytest.mark.parametrize(("size", "absent"), [(5_000, 0.2), (5_000, 0.5), (5_000, 0.85), (60_000, 0.5)])
def test_precision_holds_however_many_are_absent(size, absent):
    everyone = firms(size, seed=3)
    queries = everyone.head(2_000).assign(name=everyone["advertised"], truth=everyone["regon"])
    found = match(queries[["name", "province", "town", "truth"]], everyone.iloc[int(2_000 * absent) :])
    linked = found[found["status"] == "linked"]
    assert (linked["regon"] == linked["truth"]).mean() >= 0.99
    assert len(linked) >= 0.6 * 2_000 * (1 - absent)


def test_town_tells_generic_namesakes_apart():
    register = pd.DataFrame(
        {"name": "ZAKŁAD USŁUG KOMUNALNYCH", "town": ["Lipsko", "Zwoleń", "Iłża"], "province": "14"}
    )
    queries = pd.DataFrame(
        {"name": ["Zakład Usług Komunalnych", "Zakład Usług Komunalnych w Iłży"], "town": ["Zwoleń", ""]}
    )
    assert match(queries, register.assign(nip=[nip(1), nip(2), nip(3)]))["nip"].tolist() == [nip(2), nip(3)]


def test_odd_names_get_none():
    queries = pd.DataFrame(
        {"name": ["", None, "x", "?!...", "sp. z o.o.", "a" * 100_000, "słowo " * 5_000, "\0\x1b[31m", "株式会社"]}
    )
    assert match(queries, firms(200))["status"].tolist() == ["none"] * len(queries)


def test_empty_tables_are_no_error():
    register = firms(5)
    assert match(register.head(0)[["name"]], register).empty
    assert match(register[["name"]], register.head(0))["status"].tolist() == ["none"] * 5


REGISTER = firms(300, seed=5)


@settings(max_examples=15)
@given(
    st.lists(st.text(max_size=20) | st.sampled_from(REGISTER["advertised"].tolist()), min_size=1, max_size=8),
    st.integers(0, 9),
)
def test_result_depends_on_neither_row_order_nor_the_other_queries(names, seed):
    queries = pd.DataFrame({"name": names})
    together = match(queries, REGISTER)
    alone = match(queries.tail(1), REGISTER.sample(frac=1, random_state=seed))
    assert together.tail(1).equals(alone) and together["probability"].between(0, 1).all()


def test_results_do_not_depend_on_the_number_of_cores(monkeypatch):
    founder = FirmGenerator(random.Random(5))
    firms = pd.DataFrame([founder.firm() for _ in range(1_500)])
    queries, results = firms[["advertised", "province"]].rename(columns={"advertised": "name"}), []
    monkeypatch.setattr("linkage.names.parsing._CHUNK", 400)
    monkeypatch.setattr("linkage.blocking.index._CHUNK", 400)
    for cores in (1, 4):
        monkeypatch.setattr("os.cpu_count", lambda cores=cores: cores)
        results.append(linkage.match(queries, firms[["regon", "name", "province"]], top=3).to_frame())
    pd.testing.assert_frame_equal(*results, check_exact=True)


def test_the_summary_of_several_candidates_counts_each_name_once():
    register = pd.DataFrame({"name": ["KRESKOPOL S.A.", "KRESKOPOL SERWIS S.A."], "nip": [nip(1), nip(2)]})
    summary = repr(linkage.match(pd.DataFrame({"name": ["Kreskopol S.A."]}), register, top=2))
    assert summary.startswith("1 names: 1 linked, 0 review, 0 none") and "SERWIS" not in summary
