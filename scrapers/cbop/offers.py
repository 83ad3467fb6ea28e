"""CBOP's offers, as its JSON files have them."""

import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from linkage.text.contacts import without_contacts
from linkage.text.places import is_abroad
from scrapers.errors import LayoutError
from scrapers.pages import page_text
from scrapers.records import Record, dig, items, text

MOST_UNPACKED = 1 << 30
# The fields that are kept. The contact persons' fields are not documented, so only a list of the wanted is safe.
_TOP = ("hash", "typOferty", "statusOferty", "czyWazna", "zagranicznaEures")
_SECTIONS = {
    "danePracodawcy": ("pracodawca", "nip", "regon", "wojewodztwo", "miejscowosc", "kraj", "nrKraz"),
    "warunkiPracyIPlacy": (
        "stanowisko", "zakresObowiazkow", "rodzajZatrudnienia", "miejscowosc", "wojewodztwo", "kraj", "pracaTymczasowa",
    ),
    "pozostaleDane": ("identyfikatorOferty", "lWolnychMiejsc", "dataPrzyjZglosz", "dataDodaniaOferty", "ofertaWaznaDo"),
}  # fmt: skip

Offer = dict[str, Any]


def offers_in_json(content: str) -> tuple[list[Any], bool]:
    """The offers, and whether they came as a list of lists, as a whole day does."""
    try:
        parsed = json.loads(content, strict=False)
    except (ValueError, RecursionError) as error:
        raise LayoutError("it is not valid JSON, or is cut off ({error})", error=error) from None
    offers = [offer for each in items(parsed) for offer in items(each)]
    if offers and not any(dig(offer, "warunkiPracyIPlacy") for offer in offers):
        raise LayoutError("it holds no offers in a layout that wakat knows")
    return offers, any(isinstance(each, list) for each in items(parsed))


def offers_in_zip(file: IO[bytes]) -> Iterator[list[Any]]:
    try:
        with zipfile.ZipFile(file) as archive:
            files = [
                each for each in archive.infolist() if re.search(r"(?:^|/)[^./][^/]*\.json$", each.filename.lower())
            ]
            packed, unpacked = sum(member.compress_size for member in files), sum(member.file_size for member in files)
            if unpacked > min(MOST_UNPACKED, max(64 << 20, 200 * packed)):
                raise LayoutError(
                    "its zip unpacks to over 200 times its size or {limit} GiB, the limit", limit=MOST_UNPACKED >> 30
                )
            if not files:
                raise LayoutError("its zip holds no JSON files")
            for member in files:
                with archive.open(member) as content:
                    yield offers_in_json(page_text(content.read(member.file_size)))[0]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise LayoutError("its zip is damaged or cut off ({error})", error=error) from None


def kept_fields(offer: Any) -> Offer:
    kept: Offer = {name: dig(offer, name) for name in _TOP}
    for section, names in _SECTIONS.items():
        kept[section] = {name: dig(offer, section, name) for name in names}
    job = kept["warunkiPracyIPlacy"]
    job["zakresObowiazkow"] = without_contacts(text(job["zakresObowiazkow"]))
    return kept


def _flag(value: Any) -> bool | None:
    return {"true": True, "t": True, "tak": True, "false": False, "n": False, "nie": False}.get(str(value).lower())


def ad_of(offer: Offer) -> Record:
    """Takes what `kept_fields` gives."""
    employer, job, rest = ({name: text(value) for name, value in offer[section].items()} for section in _SECTIONS)
    kind = text(offer["typOferty"])
    status = text(offer["statusOferty"]).upper()
    is_inactive = status not in ("A", "") or _flag(offer["czyWazna"]) is False
    return {
        "id": text(offer["hash"]) or rest["identyfikatorOferty"],
        "employer": employer["pracodawca"],
        "nip": employer["nip"],
        "regon": employer["regon"],
        "is_foreign": "yes" if is_abroad(employer["kraj"]) else "",
        "title": job["stanowisko"],
        "description": job["zakresObowiazkow"],
        "contract": job["rodzajZatrudnienia"] if kind in ("", "OFERTA_PRACY") else f"Nie dotyczy ({kind})",
        "province": job["wojewodztwo"],
        "town": job["miejscowosc"],
        "country": "zagranica" if _flag(offer["zagranicznaEures"]) and not is_abroad(job["kraj"]) else job["kraj"],
        "vacancies": rest["lWolnychMiejsc"],
        "published": rest["dataPrzyjZglosz"] or rest["dataDodaniaOferty"],
        "expires": rest["ofertaWaznaDo"],
        "withdrawn": "yes" if is_inactive else "",
        "unknown_status": "" if status in ("", "A", "H", "P", "O") else status[:20],
    }
