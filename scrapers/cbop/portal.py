"""Listings that people save from CBOP's public portal. They have no NIP, REGON or number of vacancies."""

from collections.abc import Iterable

from linkage.text.cleaning import fold
from linkage.text.places import parse_address
from scrapers.cbop.offers import Offer
from scrapers.records import Record

_SIGNATURE = {"id", "stanowisko", "pracodawca", "dataWaznDo"}


def is_listing(fields: Iterable[str]) -> bool:
    return {name.rpartition(".")[2] for name in fields} >= _SIGNATURE


def as_offer(listing: Record) -> Offer:
    """In the shape of the ministry's service. Only the fields named here are kept, so no contact person is."""

    def first(*names: str) -> str:
        return next((listing[name].strip() for name in names if listing.get(name, "").strip()), "")

    place, status = parse_address(first("miejscePracy")), first("status")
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
        "place": first("miejscePracy"),
        "employer_address": first("pracodawcaAdres"),
    }
