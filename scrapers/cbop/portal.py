"""What people save from CBOP's public portal. A listing has no NIP, REGON or number of vacancies."""

from collections.abc import Sequence

from linkage.text.cleaning import fold
from linkage.text.places import parse_address
from scrapers.cbop.offers import Offer
from scrapers.records import Record

_SIGNATURE = {"id", "stanowisko", "pracodawca", "dataWaznDo"}
_OF_OWN_REPLY = {
    "danePodstawowe.id": "id",
    "danePodstawowe.status": "status",
    "danePodstawowe.stanowisko": "stanowisko",
    "danePodstawowe.typOferty": "typOferty",
    "danePozostale.dataDodania": "dataDodaniaCbop",
    "danePozostale.dataWaznosci": "dataWaznDo",
    "danePozostale.liczbaWolnychMiejsc": "liczbaWolnychMiejsc",
    "pracodawca.nazwa": "pracodawca",
    "pracodawca.adres": "pracodawcaAdres",
    "pracodawca.nip": "nip",
    "pracodawca.regon": "regon",
    "warunki.miejscePracy": "miejscePracy",
    "warunki.miejscePracySkrot": "miejscePracySkrot",
    "warunki.zakresObowiazkow": "zakresObowiazkow",
    "warunki.rodzajUmowy": "rodzajUmowy",
}


def keys_in(fields: Sequence[str]) -> list[str] | None:
    """For each field of a listing or of an offer's own reply, its name in a listing. None for any other table."""
    paths = [".".join(name.split(".")[-2:]) for name in fields]
    if {"danePodstawowe.id", "danePodstawowe.stanowisko"} <= set(paths):
        return [_OF_OWN_REPLY.get(path, "") for path in paths]
    keys = [path.rpartition(".")[2] for path in paths]
    return keys if set(keys) >= _SIGNATURE else None


def as_offer(listing: Record) -> Offer:
    """In the shape of the ministry's service. Only the fields named here are kept, so no contact person is."""

    def first(*names: str) -> str:
        return next((listing[name].strip() for name in names if listing.get(name, "").strip()), "")

    place, status = parse_address(first("miejscePracy", "miejscePracySkrot")), first("status")
    return {
        "hash": first("id"),
        "typOferty": fold(first("typOfertyEnum", "typOferty")).upper().replace(" ", "_"),
        "statusOferty": "A" if fold(status).startswith(("aktyw", "aktual", "activ")) else status,
        # A collector may have added what the offer's own page shows.
        "danePracodawcy": {"pracodawca": first("pracodawca"), "nip": first("nip"), "regon": first("regon")},
        "warunkiPracyIPlacy": {
            "stanowisko": first("stanowisko"),
            "zakresObowiazkow": first("zakresObowiazkow"),
            "rodzajZatrudnienia": first("rodzajUmowy"),
            "miejscowosc": first("miejscowoscNazwa") or place.town,
            "wojewodztwo": place.province,
        },
        "pozostaleDane": {
            "lWolnychMiejsc": first("liczbaWolnychMiejsc"),
            "dataDodaniaOferty": first("dataDodaniaCbop", "dataWaznOd"),
            "ofertaWaznaDo": first("dataWaznDo"),
        },
        "place": first("miejscePracy", "miejscePracySkrot"),
        "employer_address": first("pracodawcaAdres"),
    }
