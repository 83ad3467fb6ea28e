"""What a workspace knows of an employer beside its name: ads' texts and columns, local units, other editions."""

import sqlite3
from pathlib import Path

import pytest

from review.cards import card_of
from tests.support import REGISTER, ad, dump, entity, nip, regon, reviewer, write

LTD = "SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ"
LATER = {"published": "2018-06-20", "expires": "2018-07-20"}
SEATED = [
    *REGISTER,
    entity(11, f"LINK {LTD}", "30", town="Poznań", street="Polna", house_number="1", postcode="60-001"),
    entity(12, f"LINK {LTD}", town="Wiązowna", street="Nadrzeczna", house_number="17", postcode="05462"),
    entity(13, f"POLBERG {LTD}", town="Radom", website="https://www.polberg.pl/o-nas", krs="0000413997"),
    entity(14, f"POLBERG LOGISTYKA {LTD}", town="Radom", email="jan.kowalski@polberg-logistyka.pl"),
]


def links_of(wakat, *ads, register=SEATED):
    wakat.load("register", register)
    wakat.load("pracuj", ads)
    wakat("link")
    return wakat.links()


def in_poznan(number, name, **more):
    return ad(number, name, province="30", town="Poznań", **more)


@pytest.mark.parametrize(
    "said",
    [
        {"description": "Spółka LINK Sp. z o.o. z siedzibą w Wiązownie szuka spedytora."},
        {"description": "Administratorem jest LINK sp. z o.o. z siedzibą w Wiązownie przy ul. Nadrzecznej 17."},
        {"employer_address": "ul. Nadrzeczna 17, 05-462 Wiązowna"},
    ],
)
def test_a_stated_seat_beats_the_place_of_work(wakat, said):
    link = links_of(wakat, in_poznan(1, "LINK Sp. z o.o.", **said)).iloc[0]
    assert link[["status", "regon"]].tolist() == ["linked", regon(12)]


def test_a_stated_seat_keeps_a_namesake_elsewhere_from_being_linked(wakat):
    text = "LINK Sp. z o.o. z siedzibą w Wiązownie"
    link = links_of(wakat, in_poznan(1, "LINK Sp. z o.o.", description=text), register=SEATED[:9]).iloc[0]
    assert link["status"] == "review"


def test_another_firms_seat_in_the_text_is_not_the_employers(wakat):
    text = "Rekrutację prowadzi Workolux sp. z o.o. z siedzibą w Wiązownie."
    assert links_of(wakat, in_poznan(1, "LINK Sp. z o.o.", description=text)).iloc[0]["regon"] != regon(12)


def test_a_parents_nip_in_one_ad_moves_none_and_is_put_to_a_clerk(wakat):
    name, clause = "Polberg Logistyka Sp. z o.o.", f"Administratorem danych jest Polberg sp. z o.o., NIP {nip(13)}."
    links = links_of(wakat, *(ad(at, name) for at in range(20)), ad(20, name, description=clause))
    assert links[["status", "regon", "ads"]].to_numpy().tolist() == [["linked", regon(14), "21"]]
    assert wakat.table("export", "queue")["conflict"].tolist() == ["an ad's text names a company of a similar name"]


@pytest.mark.parametrize(
    ("said", "number", "evidence"),
    [
        ({"website": "http://polberg-logistyka.pl/praca"}, 14, "website"),
        ({"description": "Więcej: www.polberg.plProsimy o CV."}, 13, "website"),
        ({"description": "Spółka wpisana do KRS pod numerem 0000413997."}, 13, "KRS number"),
        ({"place": "ul. Nadrzeczna 17, Wiązowna"}, 12, "address"),
    ],
)
def test_a_brand_reaches_a_clerk_with_the_entity_that_its_ads_point_to(wakat, connect, said, number, evidence):
    link = links_of(wakat, ad(1, "Sklepy Migotka", **said)).iloc[0]
    assert link[["status", "candidate_regon", "evidence"]].tolist() == ["review", regon(number), evidence]
    clerk = reviewer(connect())
    piece = card_of(clerk.workspace, clerk.link).choices[0].evidence[1]
    assert piece.kind == evidence and piece.weight > 5 and piece.words


def test_an_agencys_website_links_none_of_its_clients(wakat):
    ads = [
        ad(at, f"Huta {word}", description="Aplikuj: www.polberg.pl")
        for at, word in enumerate(("Alfa", "Beta", "Gamma"))
    ]
    links = links_of(wakat, *ads, ad(9, "Zawimex S.A.", description="Aplikuj: www.polberg.pl"))
    assert links["regon"].to_dict() == {"Huta Alfa": "", "Huta Beta": "", "Huta Gamma": "", "Zawimex S.A.": regon(2)}


def test_only_domains_are_stored(wakat):
    links_of(wakat, ad(1, "Migotka", website="https://migotka.pl/tajna-strona"))
    stored = "\n".join(dump())
    assert "polberg-logistyka.pl" in stored and "migotka.pl" in stored
    assert not any(part in stored for part in ("kowalski", "o-nas", "tajna"))


def test_unsure_about_a_cbop_employer_leaves_its_name_known(wakat):
    wakat.load("cbop", [ad(1, "MEDION EKSPRES", nip=nip(5), province="30")])
    assert links_of(wakat, ad(1, "Medion Ekspres", province="30")).iloc[0]["regon"] == regon(5)
    for verdict, expected in (("unsure", regon(5)), ("absent", "")):
        wakat.load("decisions", [{"source": "cbop", "employer": "MEDION EKSPRES", "verdict": verdict}])
        wakat("link")
        assert wakat.links().iloc[0]["regon"] == expected


def test_a_renamed_firm_is_found_under_either_name_in_either_edition(wakat):
    renamed = [each | {"name": "WIRTELIA SPÓŁKA AKCYJNA"} if each["regon"] == regon(2) else each for each in SEATED]
    wakat.load("register", renamed, "--from", "2018Q2")
    links = links_of(wakat, ad(1, "Wirtelia S.A."), ad(2, "Zawimex S.A.", **LATER))
    assert links[["regon", "evidence"]].to_numpy().tolist() == [[regon(2), "known name"]] * 2
    wakat("withdraw", 1)
    assert wakat.links()["regon"].to_dict() == {"Wirtelia S.A.": "", "Zawimex S.A.": regon(2)}


def unit(parent, name, town, **more):
    return {
        "lokpraw_regon14": regon(parent) + "00024", "lokpraw_nazwa": name, "lokpraw_adSiedzKodPocztowy": "76200",
        "lokpraw_adSiedzWojewodztwo_Symbol": "22", "lokpraw_adSiedzMiejscowosc_Symbol": "0977278",
        "lokpraw_adSiedzMiejscowosc_Nazwa": town, "lokpraw_adSiedzUlica_Nazwa": "ul. Portowa",
        "lokpraw_adSiedzNumerNieruchomosci": "4", "lokpraw_dataZakonczeniaDzialalnosci": "",
    } | more  # fmt: skip


IN_SLUPSK = [ad(1, "Dublex sp. z o.o.", province="22", town="Słupsk"), ad(2, "Hurtownia Migotka", province="22")]


def test_a_report_of_local_units_adds_their_places_and_names_and_can_be_taken_back(wakat):
    assert set(links_of(wakat, *IN_SLUPSK)["status"]) == {"review", "none"}
    report = write(
        "units.csv",
        [
            unit(8, "HURTOWNIA MIGOTKA", "Słupsk"),
            *(unit(at, "SKLEP", "Ustka") for at in range(1, 6)),
            unit(99, "X", "Ustka"),
        ],
    )
    ran = wakat("import", "register", report)
    assert "6 local units: 6 new, 1 set aside" in ran.out and "row 8: the register lacks this unit's parent" in ran.err
    assert "0 new" in wakat("import", "register", report).out
    wakat("link")
    links = wakat.links()
    assert set(links["regon"] + links["candidate_regon"]) == {regon(8)}
    assert float(links.loc["Dublex sp. z o.o.", "probability"]) > 0.9
    wakat("withdraw", 3)
    assert set(wakat.links()["status"]) == {"review", "none"}


@pytest.mark.parametrize(("ended", "is_found"), [("", True), ("2015-01-01", False)])
def test_local_units_may_stand_beside_their_parents_in_one_report(wakat, ended, is_found):
    parents = [
        {"praw_regon9": e["regon"], "praw_nazwa": e["name"], "praw_adSiedzWojewodztwo_Symbol": e["province"],
         "praw_adSiedzMiejscowosc_Nazwa": e["town"], "praw_dataZakonczeniaDzialalnosci": ""}
        for e in REGISTER
    ]  # fmt: skip
    register = [*parents, unit(8, "ODDZIAŁ", "Słupsk", lokpraw_dataZakonczeniaDzialalnosci=ended)]
    assert (float(links_of(wakat, IN_SLUPSK[0], register=register).iloc[0]["probability"]) > 0.9) == is_found


@pytest.mark.parametrize(("registry", "is_krs"), [("REJESTR PRZEDSIĘBIORCÓW", True), ("EWIDENCJA SZKÓŁ", False)])
def test_a_regon_reports_number_is_a_krs_number_only_in_the_court_register(wakat, registry, is_krs):
    row = {"praw_regon9": regon(1), "praw_nazwa": "KRESKOPOL S.A.", "praw_numerWRejestrzeEwidencji": "0000413997"}
    register = write("r.csv", [row | {"praw_rodzajRejestruEwidencji_Nazwa": registry}])
    found = wakat.table("match", write("q.csv", [{"name": "Migotka", "krs": "413997"}]), register)
    assert (found["status"][0] == "linked") == is_krs


def test_the_same_register_with_its_addresses_keeps_not_in_the_register(wakat):
    links_of(wakat, ad(1, "Dublex"), register=REGISTER)
    wakat.load("decisions", [{"employer": "Dublex", "verdict": "absent"}])
    assert "8 new" in wakat.load("register", [each | {"street": "Polna", "house_number": "1"} for each in REGISTER]).out
    wakat("link")
    assert wakat.links().iloc[0][["status", "evidence"]].tolist() == ["none", "clerk"]


def test_moving_a_short_name_to_another_firm_is_another_edition(wakat):
    for owner in (1, 5):
        register = [each | {"short_name": "MIGOTEX" * (each["regon"] == regon(owner))} for each in REGISTER]
        links = links_of(wakat, ad(1, "Migotex", province=""), register=register)
        assert regon(owner) in links.iloc[0][["regon", "candidate_regon"]].tolist()
    assert "0 new" in wakat.load("register", register).out


def test_another_workspaces_index_is_noticed_and_built_again(wakat):
    wakat("--db", "other.db", "import", "register", write("other.csv", SEATED[3:]))
    wakat.load("register", SEATED)
    wakat.load("pracuj", [ad(1, "Zawimex S.A.")])
    (own,), (other,) = (Path().glob(f"{name}.db-index-*") for name in ("wakat", "other"))
    own.write_bytes(other.read_bytes())
    assert "another register's index" in wakat("link").err and wakat.links().iloc[0]["regon"] == regon(2)


def test_stored_evidence_names_its_findings(wakat):
    links_of(wakat, ad(1, "Zawimex S.A."))
    with sqlite3.connect("wakat.db") as db:
        assert '"same_name", "same_form"' in db.execute("SELECT evidence FROM candidates").fetchone()[0]
