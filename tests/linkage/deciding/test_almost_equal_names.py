import pandas as pd
import pytest

from linkage.names.parts import clean_names
from tests.linkage.deciding.test_two_tables import LTD, firms, match
from tests.support import nip

HOUSE, SCHOOL = "WSPÓLNOTA MIESZKANIOWA", "LICEUM OGÓLNOKSZTAŁCĄCE"
# The ad's name, its entity, and another entity.
KINDS = [
    ("Usługi Księgowe Daniela Wierzbowska", "USŁUGI KSIĘGOWE DANIELA WIERZBOWSKA",
     "USŁUGI KSIĘGOWE DANIEL WIERZBOWSKI"),
    ("Zakład Szklarski Bogusława Trzebińskiego", "ZAKŁAD SZKLARSKI BOGUSŁAW TRZEBIŃSKI",
     "ZAKŁAD SZKLARSKI BOGUSŁAWA TRZEBIŃSKA"),
    ("Piekarnia Stanisława Gąsior", "PIEKARNIA STANISŁAWA GĄSIOR", "PIEKARNIA STANISŁAW GĄSIOR"),
    ("Tynkopol J. Rudzińska", "TYNKOPOL JOLANTA RUDZIŃSKA", "TYNKOPOL JACEK RUDZIŃSKI"),
    (f"XLI {SCHOOL} w Łodzi", f"XLI {SCHOOL} W ŁODZI", f"XLII {SCHOOL} W ŁODZI"),
    (f"47 {SCHOOL} w Krakowie", f"XLVII {SCHOOL} W KRAKOWIE", f"XLVI {SCHOOL} W KRAKOWIE"),
    (f"XL {SCHOOL} w Poznaniu", f"40 {SCHOOL} W POZNANIU", f"LX {SCHOOL} W POZNANIU"),
    (f"V {SCHOOL} w Toruniu", f"5 {SCHOOL} W TORUNIU", f"X {SCHOOL} W TORUNIU"),
    ("II Urząd Skarbowy w Kielcach", "DRUGI URZĄD SKARBOWY W KIELCACH", "PIERWSZY URZĄD SKARBOWY W KIELCACH"),
    (f"{HOUSE} Brzozowa 7 w Płocku", f"{HOUSE} BRZOZOWA 7 W PŁOCKU", f"{HOUSE} BRZOZOWA 7A W PŁOCKU"),
    (f"{HOUSE} Lipowa 3 a w Radomiu", f"{HOUSE} LIPOWA 3A W RADOMIU", f"{HOUSE} LIPOWA 3B W RADOMIU"),
    (f"{HOUSE} przy ul. Klonowej 12 w Ełku", f"{HOUSE} PRZY UL. KLONOWEJ 12 W EŁKU",
     f"{HOUSE} PRZY UL. KLONOWEJ 14 W EŁKU"),
    ("Fundacja Grupy Polberg", "FUNDACJA GRUPY POLBERG", "GRUPA POLBERG S.A."),
    ("Stalmorex S.A.", "STALMOREX SPÓŁKA AKCYJNA", "ZWIĄZEK ZAWODOWY STALMOREX"),
    ("Stowarzyszenie Wirtelia", "STOWARZYSZENIE WIRTELIA", f"WIRTELIA {LTD}"),
    ("Gmina Miejska Mińsk Mazowiecki", "MIASTO MIŃSK MAZOWIECKI", "GMINA MIŃSK MAZOWIECKI"),
    ("Gmina Wiejska Bielsk Podlaski", "GMINA BIELSK PODLASKI", "GMINA MIEJSKA BIELSK PODLASKI"),
    ("Urząd Gminy Sochaczew", "URZĄD GMINY W SOCHACZEWIE", "URZĄD MIEJSKI W SOCHACZEWIE"),
    ("\u0420olimax sp. z o.o.", f"POLIMAX {LTD}", f"ROLIMAX {LTD}"),
    ("Przedszkole im. Jana Brzechwy w Łomży", "PRZEDSZKOLE IM. J. BRZECHWY W ŁOMŻY",
     "PRZEDSZKOLE IM. JULIANA TUWIMA W ŁOMŻY"),
    ("Niepubliczne Przedszkole w Wyszkowie", "NIEPUBLICZNE PRZEDSZKOLE W WYSZKOWIE",
     "PUBLICZNE PRZEDSZKOLE W WYSZKOWIE"),
    ("Transwexa Północ sp. z o.o.", f"TRANSWEXA PÓŁNOC {LTD}", f"TRANSWEXA POŁUDNIE {LTD}"),
]  # fmt: skip


@pytest.fixture(scope="module", params=[0, 600], ids=["alone", "among names that are all present"])
def found(request):
    """With each name's entity in the register, and without."""
    names, others = [name for _, *pair in KINDS for name in pair], firms(3_000)
    own = pd.DataFrame({"name": names, "province": "14", "nip": list(map(nip, range(len(names))))})
    fellows = others.assign(name=others["advertised"]).head(request.param)[["name", "province"]]
    queries = pd.concat([pd.DataFrame({"name": [kind[0] for kind in KINDS], "province": "14"}), fellows])
    return [match(queries, pd.concat([rows, others[["name", "province", "nip"]]])) for rows in (own, own[1::2])]


@pytest.mark.parametrize("at", range(len(KINDS)))
def test_a_name_links_to_its_entity_and_never_to_the_almost_equal_one(found, at):
    with_entity, without = (table.iloc[at] for table in found)
    assert with_entity["register_name"] == KINDS[at][1] and with_entity["probability"] > 0.9
    assert without["status"] != "linked"
    assert without["probability"] < 0.6 or "UL." in KINDS[at][1]  # In most names an address is only an aside.


def test_an_office_registered_without_its_town_is_found_by_its_own_title():
    register = pd.DataFrame({"name": ["URZĄD MIASTA I GMINY", "URZĄD MIEJSKI"], "province": "22"})
    queries = pd.DataFrame({"name": ["Urząd Miejski w Czersku", "Urząd Miasta i Gminy Pelplin"], "province": "22"})
    assert match(queries, register)["register_name"].tolist() == ["URZĄD MIEJSKI", "URZĄD MIASTA I GMINY"]


def test_employers_keys_stay_as_they_were_stored():
    names = ["XLI Liceum", "Gmina Miejska Ełk", "\u0420olimax", "Lipowa 7a w Płocku"]
    assert clean_names(names) == ["xli liceum", "gmina miejska elk", "rolimax", "lipowa 7 aw plocku"]
