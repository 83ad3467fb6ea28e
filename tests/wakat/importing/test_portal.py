import json
from pathlib import Path

import pytest

from tests.support import REGISTER, ad, dump, nip, regon, reviewer, write


def listing(number, employer, **more):
    return {
        "id": f"f{number}", "status": "A", "typOferty": "oferta pracy", "stanowisko": "Spawacz",
        "zakresObowiazkow": "Spawanie, tel. 600 100 200", "rodzajUmowy": "Umowa o pracę na czas określony",
        "pracodawca": employer, "pracodawcaAdres": None, "miejscePracy": "Gdańsk, pomorskie", "miejscowoscNazwa": None,
        "dataDodaniaCbop": "20.03.2018", "dataWaznOd": "21.03.2018", "dataWaznDo": "19.04.2018",
        "dataRozpoczecia": "01.05.2018", "liczbaWolnychMiejscDlaNiepeln": 0, "mapaOsmUrl": "https://osm.org/?mlat=54",
        "placowkaOpis": "Urząd pracy", "osobaDoKontaktu": "Halina Tajemska",
    } | more  # fmt: skip


LISTINGS = [
    listing(1, "Kreskopol Sp. z o.o."),
    listing(
        2,
        "Gminny Ośrodek Kultury",
        pracodawcaAdres="Rynek 1, 63-708 Rozdrażew, powiat: krotoszyński, woj: wielkopolskie",
    ),
    listing(3, "Zawimex S.A.", typOferty="oferta stażu"),
    listing(4, "kontakt przez PUP"),
]
SHAPES = {
    "list": LISTINGS,
    "reply": {"status": 200, "msg": "OK", "payload": {"ofertyPracyPage": {"content": LISTINGS, "number": 0}}},
    "table": None,
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", ["offers", "offers-2018-03-25"])
def test_the_portals_listings_stay_out_until_they_are_linked_by_name(wakat, shape, name):
    wakat.load("register", REGISTER)
    Path(name).write_text(json.dumps(SHAPES[shape]), encoding="utf-8") if SHAPES[shape] else write(name, LISTINGS)
    said = wakat("import", "cbop", name).err
    assert "NIP or REGON: 4." in said and "--by-name" in said
    wakat("link")
    assert wakat.table("export", "entities").empty
    assert "--by-name" not in wakat("import", "cbop", name, "--by-name").err
    wakat("link")
    assert wakat.table("export", "entities")["regon"].tolist() == [regon(1), regon(4)]
    ads = wakat.table("export", "ads")
    assert ads["reason"].tolist() == ["", "", "not a job", "employer"]
    assert ads.loc[1, ["expires", "vacancies", "url", "town"]].tolist() == ["2018-04-19", "", "", "Gdańsk"]
    assert not any(secret in "".join(dump()) for secret in ("Tajemska", b"600 100".hex().upper()))
    wakat("withdraw", 3)
    assert wakat.table("export", "entities").empty


@pytest.mark.parametrize(("decided", "other"), [("cbop", "pracuj"), ("pracuj", "cbop")])
def test_a_link_by_name_teaches_the_other_list_nothing(wakat, connect, decided, other):
    flags = {"cbop": ["--by-name"], "pracuj": []}
    wakat.load("register", REGISTER)
    wakat.load(decided, [ad(1, "Świeżaki")], *flags[decided])
    wakat.load("decisions", [{"source": decided, "employer": "Świeżaki", "verdict": "accept", "nip": nip(2)}])
    wakat.load(other, [ad(2, "Świeżaki")], *flags[other])
    wakat("link")
    assert [wakat.links(each).loc["Świeżaki", "status"] for each in (decided, other)] == ["linked", "none"]


def test_a_doubtful_name_of_cbop_goes_to_the_same_queue(wakat, connect):
    wakat.load("register", REGISTER)
    wakat.load("cbop", [ad(1, "Dublex", vacancies="")], "--by-name")
    wakat("link")
    clerk = reviewer(connect())
    assert clerk.link.source == "cbop" and clerk.work.counts.quarters_of(clerk.link.id)
