import pytest

from linkage.evidence.explaining import reasons_text
from review.cards import card_of
from tests.support import REGISTER, ad, entity, nip, regon, reviewer, write


@pytest.fixture
def office(wakat):
    wakat.load("register", REGISTER)
    return wakat


def links_of(office, *ads):
    office.load("pracuj", ads)
    office("link")
    return office.links()


def test_own_identifier_beats_the_name(office):
    link = links_of(office, ad(1, "Zawimex S.A.", nip=nip(1))).iloc[0]
    assert (link["regon"], link["evidence"]) == (regon(1), "identifier")


def test_identifier_outside_the_register_is_not_linked_to_a_namesake(office):
    assert links_of(office, ad(1, "Zawimex S.A.", nip=nip(99))).iloc[0]["status"] == "review"


def test_nip_in_the_text_counts_only_if_the_name_fits(office):
    links = links_of(
        office,
        ad(1, "Dublex", description=f"Administrator: NIP {nip(8)}"),
        ad(2, "Huta Szkła Migotka", description=f"Rekrutację prowadzi agencja, NIP {nip(6)}"),
        ad(3, "Zawimex S.A.", description=f"Rekrutację prowadzi agencja, NIP {nip(6)}"),
    )
    assert links.loc["Dublex", ["regon", "evidence"]].tolist() == [regon(8), "NIP in text"]
    assert links.loc["Huta Szkła Migotka", "status"] == "review"
    assert links.loc["Zawimex S.A.", "regon"] == regon(2)


def test_cbop_teaches_a_brand_even_after_the_first_link(office):
    assert links_of(office, ad(1, "Medion Ekspres", province="30")).iloc[0]["status"] == "none"
    office.load("cbop", [ad(1, "MEDION EKSPRES", nip=nip(5), province="30")])
    office("link")
    assert office.links().iloc[0][["regon", "evidence"]].tolist() == [regon(5), "known name"]


def test_namesakes_in_two_provinces_are_decided_apart(office):
    name = "Gminny Ośrodek Kultury"
    links = links_of(office, ad(1, name, province="06", town="Batorz"), ad(2, name, province="", town="Rozdrażew"))
    assert dict(zip(links["province"], links["regon"], strict=True)) == {"06": regon(3), "30": regon(4)}


def test_one_employer_is_linked_once_wherever_and_however_it_advertises(office):
    links = links_of(office, ad(1, "Zawimex S.A."), ad(2, "ZAWIMEX Spółka Akcyjna", province="24"))
    assert links[["regon", "ads"]].to_numpy().tolist() == [[regon(2), "2"]]


def test_company_id_joins_different_names(office):
    links = links_of(office, ad(1, "Zawimex S.A.", company_id=7), ad(2, "Sklepy Pod Lipą", company_id=7))
    assert links[["regon", "ads"]].to_numpy().tolist() == [[regon(2), "2"]]


def test_equal_namesakes_go_to_review(office):
    assert links_of(office, ad(1, "Dublex Sp. z o.o.")).iloc[0]["status"] == "review"


def test_second_link_has_nothing_to_do(linked):
    assert "Weighed 0 " in linked("link").out


def test_new_edition_leaves_earlier_quarters_alone(office):
    later = {"published": "2018-06-20", "expires": "2018-07-20"}
    links_of(office, ad(1, "Zawimex S.A."), ad(2, "Zawimex S.A.", **later))
    office.load("register", [entity(2, "ZAWIMEX SPÓŁKA AKCYJNA", size="medium")], "--from", "2018Q2")
    assert "wakat link" in office.fails("export", "counts")
    office("link")
    assert office.table("export", "counts")["stratum"].tolist() == ["large", "small_medium"]


def test_local_units_and_repeats_are_one_entity(wakat):
    rows = [
        entity(1, "Kreskopol S.A."),
        entity(1, "Hurtownia Migotka", regon=regon(1) + "00024"),
        entity(1, "Kreskopol S.A.", regon=""),
    ]
    assert "Imported 1 entity" in wakat.load("register", rows).out
    assert links_of(wakat, ad(1, "Hurtownia Migotka")).iloc[0]["register_name"] == "Kreskopol S.A."


def test_match_keeps_the_queries_in_order_with_their_own_columns(wakat):
    queries = [
        {"id": "07", "Nazwa": name, "NIP": own}
        for name, own in [("Zawimex SA", ""), ("", ""), ("x", nip(1)), ("Zawimox Bud", "")]
    ]
    table = wakat.table("match", write("q.csv", queries), write("r.csv", REGISTER))
    assert list(table) == ["id", "Nazwa", "query_nip", "status", "probability", "regon", "nip", "register_name"]
    assert table["status"].tolist()[:3] == ["linked", "none", "linked"] and table["status"][3] != "linked"
    assert table["regon"].tolist() == [regon(2), "", regon(1), regon(2)]
    assert set(table["id"]) == {"07"}


def test_match_can_list_several_candidates_with_reasons(wakat):
    table = wakat.table(
        "match", write("q.csv", [{"name": "Dublex sp. z o.o."}]), write("r.csv", REGISTER), "--top", 2, "--explain"
    )
    assert table["rank"].tolist() == ["1", "2"] and set(table["regon"]) == {regon(7), regon(8)}
    assert "+same name" in table["reasons"][0] and "-has namesakes" in table["reasons"][0]


def test_a_sister_with_polska_in_its_name_is_no_namesake(wakat):
    wakat.load("register", [*REGISTER, entity(9, "ZAWIMEX POLSKA SPÓŁKA AKCYJNA", "02")])
    wakat.load("pracuj", [ad(at, "Zawimex S.A.", province=code) for at, code in enumerate(("14", "22", "30"))])
    wakat("link")
    assert wakat.links()[["province", "regon"]].to_numpy().tolist() == [["", regon(2)]]


@pytest.mark.parametrize(
    ("text", "is_linked"),
    [
        (
            "Wyrażam zgodę na przetwarzanie moich danych osobowych przez Kreskopol sp. z o.o. z siedzibą w Radomiu.",
            True,
        ),
        ("Administratorem danych jest Kreskopol Sp. z o.o. z siedzibą w Radomiu, ul. Polna 1.", True),
        ("I agree to the processing of my personal data by Kreskopol Sp. z o.o. with its seat in Radom.", True),
        ("Administratorem danych jest Workolux Agencja Pracy sp. z o.o. z siedzibą w Warszawie.", False),
        ("Dla naszego klienta szukamy spawacza. Administratorem danych jest Kreskopol sp. z o.o.", False),
        (
            "Wyrażam zgodę na przetwarzanie danych osobowych przez Kreskopol sp. z o.o. oraz Zawimex S.A.",
            False,
        ),
        ("Administratorem danych jest Grupa Pracuj S.A. z siedzibą w Warszawie.", False),
    ],
)
def test_a_brand_links_by_its_clause_only_when_that_is_safe(wakat, text, is_linked):
    wakat.load("register", [*REGISTER, entity(9, "GRUPA PRACUJ SPÓŁKA AKCYJNA", town="Warszawa")])
    link = links_of(wakat, ad(1, "Sklepy Migotka", description=text)).iloc[0]
    assert (link["status"] == "linked") == is_linked
    assert not is_linked or (link["regon"], link["evidence"]) == (regon(1), "data-protection clause")


def test_the_card_quotes_the_clause(office, connect):
    links_of(office, ad(1, "Migotka", description="Opis. Administratorem danych jest Dublex sp. z o.o."))
    clerk = reviewer(connect())
    assert "jest Dublex sp. z o.o." in str(card_of(clerk.workspace, clerk.link).quotes[0])


def test_a_firm_listed_twice_is_reported_and_asked_about_once(wakat, connect):
    ran = wakat.load("register", [*REGISTER, entity(9, "Zawimex S.A.", size="large", town="Warszawa")])
    assert "1 firm may be listed twice" in ran.err and regon(9) in ran.err
    assert links_of(wakat, ad(1, "Zawimex S.A.")).iloc[0]["status"] == "review"
    clerk = reviewer(connect())
    choice = card_of(clerk.workspace, clerk.link).choices[0]
    assert len(choice.twins) == 1 and choice.probability > 0.9 and "listed twice" in reasons_text(choice.evidence)
