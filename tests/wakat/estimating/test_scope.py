import pytest

from tests.support import REGISTER, ad, call, nip, read, regon, write

FIRM = "Kreskopol Sp. z o.o."
CASES = [
    ("", {}),
    ("", {"published": "2018-03-31", "expires": "2018-03-31"}),
    ("", {"published": "2018-03-01"}),
    ("", {"archived": "2018-03-31"}),
    ("period", {"expires": "2018-03-30"}),
    ("period", {"archived": "2018-03-30"}),
    ("period", {"expires": "2018-03-30", "employer": "Klient Pracuj.pl"}),
    ("employer", {"employer": ""}),
    ("employer", {"employer": "Klient portalu Pracuj.pl", "title": ""}),
    ("employer", {"employer": "Rekrutacja anonimowa"}),
    ("employer", {"employer": "ТОВ Будівельник"}),
    ("employer", {"employer": "????? ???"}),
    ("employer", {"employer": "Nordwerk Bau GmbH"}),
    ("fields", {"title": ""}),
    ("fields", {"expires": ""}),
    ("fields", {"published": ""}),
    ("fields", {"expires": "2018-03-10"}),
    ("fields", {"province": ""}),
    ("", {"province": "", "place": "cała Polska"}),
    ("", {"vacancies": ""}),
    ("not a job", {"country": "Niemcy"}),
    ("not a job", {"province": "", "place": "Oslo, Norwegia"}),
    ("not a job", {"title": "Stażysta w dziale IT", "published": "2018-01-02"}),
    ("not a job", {"level": "Praktykant / Stażysta"}),
    ("", {"level": "Praktykant / Stażysta, Asystent"}),
    ("", {"title": "Koordynator ds. staży i praktyk"}),
    ("", {"title": "International Sales Manager"}),
    ("not a job", {"contract": "Umowa zlecenie/Umowa o świadczenie  usług"}),
    ("not a job", {"contract": "Kontrakt B2B, Umowa o dzieło"}),
    ("not a job", {"contract": "Praktyka absolwencka"}),
    ("not a job", {"contract": "Nie dotyczy"}),
    ("", {"contract": "Umowa o pracę, Kontrakt B2B"}),
    ("", {"contract": "Umowa na zastępstwo", "description": "Oferujemy umowę zlecenie"}),
    ("", {"description": "Wymagany 3-letni staż pracy i dobre praktyki."}),
    ("", {"description": "Sprzedaż B2B oraz realizacja zleceń."}),
    ("", {"description": "Zadania: sporządzanie umów zlecenia i umów o dzieło."}),
    ("", {"description": "Zatrudnienie na umowę zlecenie lub o pracę."}),
    ("", {"description": "Mile widziana własna działalność gospodarcza."}),
    ("", {"description": "Oferujemy stałą pracę lub płatne praktyki dla studentów."}),
    ("not a job", {"description": "Oferujemy: zatrudnienie na podstawie umowy zlecenia"}),
    ("not a job", {"description": "Współpraca na zasadach B2B. Nie oferujemy umowy o pracę."}),
    ("not a job", {"description": "Oczekujemy prowadzenia własnej działalności."}),
    ("not a job", {"description": "Oferujemy płatny staż."}),
    ("", {"title": "Księgowa (po odbyciu stażu)"}),
    ("not a job", {"title": "Staż z możliwością zatrudnienia po stażu"}),
    ("", {"province": "", "place": "Łopuszańska 5, Włochy"}),
    ("not a job", {"province": "", "place": "Via Roma 5, Włochy"}),
    ("", {"contract": "Wybór", "description": "Oferujemy umowę zlecenie"}),
    ("age", {"published": "2018-02-28"}),
    ("age", {"published": "2018-02-28", "employer": "Niematakiej S.A."}),
    ("frame", {"employer": "Niematakiej S.A."}),
]
CBOP_CASES = [
    ("", {"nip": nip(1)}),
    ("", {"regon": regon(1) + "00017", "employer": "kontakt przez PUP"}),
    ("employer", {}),
    ("employer", {"nip": "0000000000"}),
    ("fields", {"nip": nip(1), "vacancies": ""}),
    ("frame", {"nip": nip(99), "employer": "Niematakiej S.A."}),
]


@pytest.fixture(scope="module")
def reasons(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scope")
    db = ("--db", folder / "w.db")
    call(*db, "import", "register", write(folder / "r.csv", REGISTER))
    for source, cases in (("pracuj", CASES), ("cbop", CBOP_CASES)):
        rows = [ad(at, FIRM) | change for at, (_, change) in enumerate(cases)]
        call(*db, "import", source, write(folder / f"{source}.csv", rows))
    call(*db, "link")
    call(*db, "export", "ads", "-o", folder / "ads.csv")
    return read(folder / "ads.csv").set_index(["source", "id"])["reason"]


@pytest.mark.parametrize("at", range(len(CASES)))
def test_pracuj_ad_keeps_the_first_reason_that_drops_it(reasons, at):
    assert reasons["pracuj", str(at)] == CASES[at][0], CASES[at]


@pytest.mark.parametrize("at", range(len(CBOP_CASES)))
def test_cbop_ad_keeps_the_first_reason_that_drops_it(reasons, at):
    assert reasons["cbop", str(at)] == CBOP_CASES[at][0], CBOP_CASES[at]


def test_age_limit_is_a_setting_and_a_long_ad_can_count_twice(wakat):
    wakat.load("register", REGISTER)
    wakat.load(
        "pracuj",
        [ad(1, FIRM, expires="9999-12-31"), ad(2, "Zawimex S.A.", published="2018-06-20", expires="2018-07-20")],
    )
    wakat("link")
    assert len(wakat.table("export", "entities")) == 2
    assert wakat.table("export", "entities", "--max-age", 120)["period"].tolist() == ["2018Q1", "2018Q2", "2018Q2"]
