"""Invented firms' addresses, websites, KRS numbers and local units, and what their ads say of them, rightly or not."""

import random
import re
import zlib
from functools import lru_cache
from typing import NamedTuple

from stdnum.pl import regon as stdnum_regon

from linkage.text.cleaning import fold
from linkage.training.firms import TOWNS, InventedFirm

_LOCATIVES = {town: locative for town, locative, _ in TOWNS}
_ROOTS = re.findall(
    r"\w+",
    """Pol Leś Szkol Słonecz Ziel Fabrycz Piask Lip Brzoz Kolej Ogrod Przemysł Klon Dworc Sport Kwiat Młyn Wiśni Topol
    Jesion Grab Wierzb Żyt Miod Stal Węgl Cegl Most Port Targ Zamk Park Rzecz Gór Dol Wod Sad Łąk Tęcz Róż""",
)
_STREETS = [f"{root}{ending}" for root in _ROOTS for ending in ("na", "owa", "ska", "iana", "ecka", "owska")]
_PATRONS = ("Tadeusza Kościuszki", "Adama Mickiewicza", "Gen. Władysława Sikorskiego", "Marii Konopnickiej", "3 Maja")
_AT_VIRTUAL_OFFICE, _HAS_MOVED, _USES_AGENCY, _HAS_WEBSITE, _WEBSITE_IS_REGISTERED = 0.04, 0.08, 0.05, 0.6, 0.4
REGISTER_COLUMNS = ("street", "house_number", "postcode", "website", "email", "krs")
UNIT_COLUMNS = (
    "lokpraw_regon14", "lokpraw_nazwa", "lokpraw_adSiedzWojewodztwo_Symbol", "lokpraw_adSiedzMiejscowosc_Nazwa",
    "lokpraw_adSiedzUlica_Nazwa", "lokpraw_adSiedzNumerNieruchomosci", "lokpraw_adSiedzKodPocztowy",
)  # fmt: skip


class Premises(NamedTuple):
    street: str
    house_number: str
    postcode: str
    town: str
    province: str


class RegisterAttributes(NamedTuple):
    seat: Premises  # As the register has it.
    advertised_seat: Premises  # A firm that has moved gives its new one.
    domain: str
    is_domain_registered: bool
    mailbox: str
    krs: str
    units: list[Premises]
    agency: float | None  # Which agency's details its ads carry, from 0 to 1.


def _premises(rng: random.Random, town: str, province: str) -> Premises:
    street = rng.choice(_PATRONS if rng.random() < 0.15 else _STREETS)
    code = f"{zlib.crc32(town.encode()) % 90 + 10}-{zlib.crc32(street.encode()) % 60:03}"
    return Premises(street, f"{rng.randint(1, 140)}{rng.choice(('', '', '', 'A', 'B'))}", code, town, province)


@lru_cache(maxsize=50_000)
def attributes_of(firm: InventedFirm) -> RegisterAttributes:
    """They follow from its REGON, so a market has the same firms and vacancies with them as without."""
    rng, stem = random.Random(int(firm.regon)), fold(firm.name).partition(" ")[0]
    is_company = not firm.is_local
    # Sisters share their first word, and so, half the time, a domain, and within one town an address.
    group = random.Random(f"{stem} {firm.town}") if is_company and rng.random() < 0.5 else rng
    office = random.Random(firm.town) if is_company and rng.random() < _AT_VIRTUAL_OFFICE else group
    seat = _premises(office, firm.town, firm.province)
    town, _, province = rng.choice(TOWNS) if is_company and rng.random() < 0.3 else (firm.town, "", firm.province)
    moved = _premises(rng, town, province) if rng.random() < _HAS_MOVED else seat
    label = stem if group is not rng else fold(firm.brand or stem) + firm.nip[-2:]
    domain = f"{label}-demo.pl" if is_company and rng.random() < _HAS_WEBSITE else ""
    count = rng.randint(1, 3) if is_company and firm.size == "large" and rng.random() < 0.4 else 0
    return RegisterAttributes(
        seat,
        moved,
        domain,
        rng.random() < _WEBSITE_IS_REGISTERED,
        rng.choice((f"biuro@{domain or 'wp.pl'}", f"{stem}@gmail.com", "", "", "", "")),
        f"{int(firm.regon) // 10 % 10**8:010}" if is_company else "",
        [_premises(rng, town, province) for town, _, province in rng.sample(TOWNS, count)],
        rng.random() if rng.random() < _USES_AGENCY else None,
    )


def register_cells(firm: InventedFirm) -> tuple[str, ...]:
    attributes = attributes_of(firm)
    website = f"www.{attributes.domain}" if attributes.domain and attributes.is_domain_registered else ""
    return (
        f"ul. {attributes.seat.street}",
        attributes.seat.house_number,
        attributes.seat.postcode.replace("-", ""),
        website,
        attributes.mailbox,
        attributes.krs,
    )


def unit_rows(firm: InventedFirm) -> list[tuple[str, ...]]:
    rows = list[tuple[str, ...]]()
    for number, unit in enumerate(attributes_of(firm).units, 1):
        regon = f"{firm.regon}{number:04}"
        name = f"{firm.name.partition(' spółka')[0]} Oddział {unit.town}".upper()
        rows.append((regon + stdnum_regon.calc_check_digit(regon), name, unit.province, unit.town, *unit[:3]))
    return rows


def said_in_ads(firm: InventedFirm, agencies: list[InventedFirm]) -> str:
    """About a quarter of employers state a seat, and as many a website, as in real ads. Some are an agency's."""
    attributes, rng = attributes_of(firm), random.Random(int(firm.nip))
    if attributes.agency is not None:
        agency = agencies[int(attributes.agency * len(agencies))]
        site, name = attributes_of(agency).domain, agency.name.partition(" spółka")[0]
        return f" Rekrutację prowadzi {name} {_seat_text(attributes_of(agency).seat)}." + (
            f" Aplikuj: www.{site}" if site else ""
        )
    sentences = []
    if rng.random() < 0.25:
        krs = f", KRS {attributes.krs}" if attributes.krs and rng.random() < 0.1 else ""
        sentences.append(f" Pracodawcą jest {firm.advertised.strip()} {_seat_text(attributes.advertised_seat)}{krs}.")
    if attributes.domain and rng.random() < 0.4:
        sentences.append(f" Więcej o nas: www.{attributes.domain}")
    return "".join(sentences)


def _seat_text(seat: Premises) -> str:
    street = seat.street.split()[-1] if seat.street in _PATRONS[:-1] else seat.street
    declined = street if seat.street in _PATRONS else street[:-1] + ("iej" if street.endswith("ka") else "ej")
    return f"z siedzibą w {_LOCATIVES[seat.town]} przy ul. {declined} {seat.house_number}"
