"""Two namesakes, which only an address or a site tells apart."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkage.deciding import weighing
from linkage.evidence.register import prepare_register
from linkage.text.domains import site_of
from tests.linkage.deciding.test_two_tables import LTD, match
from tests.support import REGISTER, ad, regon

ADDRESSES = {
    "Lipowa 8/10 l. 3, Radom": ("ul. Lipowa;8/10;;Radom", "ul. Lipowa;3;;Radom"),
    "ul. Lipowa 8 pawilon 21, 26-600 Radom": ("Lipowa;8;26-600;Radom", "Lipowa;21;26-600;Radom"),
    "Lipowa 8 hala C (III p.), Radom": ("Lipowa;8;;Radom", "Złota;3;;Radom"),
    "Biurowiec Gamma 2, ul. Lipowa 8, Ełk": ("Lipowa;8;;Ełk", "Gamma;2;;Ełk"),
    "Gamma Tower 2, Lipowa 8, Ełk": ("Lipowa;8;;Ełk", "Złota;2;;Ełk"),
    "Lipowa 8, Zawodzie, Myszków": ("Lipowa;8;;Myszków", ";8;;Zawodzie"),
    "SZKLARSKA PORĘBA JEDNOŚCI NARODOWEJ 8": ("Jedności Narodowej;8;;Szklarska Poręba", "Złota;8;;Świdnica"),
    "Jedności Narodowej 8 Szklarska Poręba": ("Jedności Narodowej;8;;Szklarska Poręba", "Złota;8;;Świdnica"),
    "ul. Lipowa 8, Tomaszów Maz.": ("Lipowa;8;;Tomaszów Mazowiecki", "Lipowa;8;;Tomaszów Lubelski"),
    "Lipowa 8, W-wa": ("Lipowa;8;;Warszawa", "Lipowa;8;;Wrocław"),
    "Lipowa 8, PL 26-600 Radom": ("Lipowa;8;26-600;Radom", "Złota;4;09-400;Płock"),
    "ul. Wolska 88-102, Warszawa": ("Wolska;88-102;01-141;Warszawa", "Złota;4;88-102;Inowrocław"),
    "Obrońców Westerplatte 8, Ełk": ("Obrońców Westerplatte;8;;Ełk", "Bohaterów Westerplatte;8;;Ełk"),
    "Piotra Kochanowskiego 8, Ełk": ("P. Kochanowskiego;8;;Ełk", "Jana Kochanowskiego;8;;Ełk"),
    "rtm. Pileckiego 8, Ełk": ("Rotmistrza Witolda Pileckiego;8;;Ełk", "Złota;8;;Ełk"),
    "Zalesie 12a, 32-410 Dobczyce": (";12A;;Zalesie", "Złota;4;;Dobczyce"),
}


def linked_between(fact, right, wrong):
    register = pd.DataFrame([right, wrong]).assign(regon=[regon(1), regon(2)], name=f"DUBLEX {LTD}")
    found = match(pd.DataFrame([{"name": "Dublex sp. z o.o.", **fact}]), register).iloc[0]
    return found["regon"] if found["status"] == "linked" else None


@pytest.mark.parametrize("typed", ADDRESSES)
def test_the_register_settles_how_an_address_is_read(typed):
    columns = ("street", "house_number", "postcode", "town")
    right, wrong = (dict(zip(columns, row.split(";"), strict=True)) for row in ADDRESSES[typed])
    assert linked_between({"address": typed}, right, wrong) == regon(1)


@pytest.mark.parametrize(
    ("ours", "theirs", "is_one"),
    [
        ("https://strony.example-host.pl/kwal-radom", "strony.example-host.pl/kwal-plock", False),
        ("kwal-radom.szkolnestrony.org", "kwal-plock.szkolnestrony.org", False),
        ("www.gov.pl/web/kwal-radom", "https://www.gov.pl/web/kwal-plock/kontakt", False),
        ("bip.urzedy.pl/index.php?id=12", "bip.urzedy.pl/index.php?id=13", False),
        ("www.gov.pl/web/kwal-radom", "https://www.gov.pl/web/kwal-radom/kontakt", True),
        ("linktr.ee/kwal/oferty?utm_source=x", "https://linktr.ee/kwal", True),
        ("praca.dublex.pl", "sklep.dublex.pl/pl/", True),
        ("kwal.pl/pl/index.html", "biuro@kwal.pl", True),
        ("https://" + "świat-kwal.pl".encode("idna").decode(), "www.świat-kwal.pl", True),
        ("świat-kwal.pl", "wiat-kwal.pl", False),
        ("www.brak.pl", "brak@brak.pl", False),
    ],
)
def test_another_path_or_subdomain_is_another_tenant_unless_something_shows_otherwise(ours, theirs, is_one):
    assert (linked_between({"website": ours}, {"website": theirs}, {"website": ""}) == regon(1)) == is_one


def test_a_tenant_is_never_linked_to_its_host():
    register = pd.DataFrame([{"regon": regon(1), "name": f"BAZAREX {LTD}", "website": "bazarex.pl"}])
    query = pd.DataFrame([{"name": "Sklep Migotka", "website": "bazarex.pl/sklep/migotka"}])
    assert match(query, register, link_at=0.05)["status"].tolist() == ["review"]


@pytest.mark.parametrize(
    "filler", [{"krs": "1"}, {"krs": "0000111111"}, {"krs": "123456"}, {"address": "xxx 1, 00-000 Radom"}]
)
def test_a_filler_on_both_sides_finds_nobody(filler):
    register = pd.DataFrame([{"regon": regon(1), "name": f"BAZAREX {LTD}", **filler}])
    assert match(pd.DataFrame([{"name": "Migotka", **filler}]), register)["status"].tolist() == ["none"]


PIECES = ["https://", "www.", "jan@", "Dublex", "żar", "xn--ar-3ma", ".pl", ".com", "/", "/pl", "?id=3", " ", "gmail"]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=6).map("".join), min_size=1, max_size=8))
def test_a_registers_column_of_sites_is_read_as_each_one_is(typed):
    table = pd.DataFrame({"regon": list(map(regon, range(len(typed)))), "name": "Dublex", "website": typed})
    stored = prepare_register(table).entities.sort_values("regon")["website"].tolist()
    assert stored == [site_of(text, "Dublex") for text in typed]


def test_only_so_many_statements_of_a_kind_are_weighed(wakat, monkeypatch):
    weighed, made_by = [], weighing.StatementIndex.made_by
    monkeypatch.setattr(
        weighing.StatementIndex, "made_by", lambda self, cases: weighed.append(self.statements) or made_by(self, cases)
    )
    texts = [" ".join(f"www.firma{text}x{at}.pl" for at in range(5_000)) for text in range(4)]
    wakat.load("register", [row | {"website": "zawimex.pl"} for row in REGISTER[:2]])
    wakat.load("pracuj", [ad(at, "Migotka", description=text, website="zawimex.pl") for at, text in enumerate(texts)])
    wakat("link")
    assert max(map(len, weighed)) == 50 and any(each.words == "zawimex.pl" for kind in weighed for each in kind)
