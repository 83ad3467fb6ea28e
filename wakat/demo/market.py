"""A year of vacancies drawn from the study's model, written out as the files that a user would have."""

import csv
import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from estimation.quarters import last_day, parse_quarter
from estimation.settings import SIZES
from estimation.study import section_rates
from linkage.text.places import PROVINCES
from linkage.training.firms import TOWNS, FirmGenerator, InventedFirm
from wakat.demo.register_attributes import (
    REGISTER_COLUMNS,
    UNIT_COLUMNS,
    attributes_of,
    register_cells,
    said_in_ads,
    unit_rows,
)

PERIODS = ("2018Q1", "2018Q2", "2018Q3", "2018Q4")
_SECTIONS = section_rates()
_REACH = {section: (row.cbop, row.pracuj) for section, row in _SECTIONS.iterrows()}
_SEASON = (1.0, 0.93, 0.9, 0.75)
_TITLES = (
    "Specjalista ds. kadr i płac", "Kierownik robót", "Inżynier budowy", "Magazynier (k/m)", "Kierowca kat. C+E",
    "Przedstawiciel handlowy", "Młodszy programista", "Księgowa", "Sprzedawca", "Operator maszyn", "InÅ¼ynier Budowy",
    "Specjalista ds. kadr i pÅ??ac", "Spawacz, 4500 zł brutto", "Kucharz", "Doradca klienta", "Elektryk",
)  # fmt: skip
_TEXTS = (
    "Wymagany co najmniej dwuletni staż pracy. Oferujemy umowę o pracę.",
    "Zatrudnienie na podstawie umowy o pracę lub umowy zlecenia, do wyboru.",
    "Do zadań należy rozliczanie umów zlecenia oraz obsługa klientów B2B.",
    "Szukamy osoby, która zna dobre praktyki w zawodzie.",
)
_COLUMNS = {
    "cbop": "id employer nip regon title published expires archived province town country contract vacancies "
    "description",
    "pracuj": "id url employer title published expires archived place contract level description",
    "olx": "id employer title published expires place contract description",
    "responses": "period regon vacancies weight",
    "answers": "id regon",
}
Ad = dict[str, object]


@dataclass(frozen=True)
class Market:
    entities: int = 40_000  # In the frame.
    outside_frame: int = 0  # Further entities of the register.
    outside_advertisers: int = 0  # Of those, in each list and quarter.
    with_vacancy: tuple[float, float] = (0.3, 0.6)  # Shares of small and medium entities, and of large ones.
    alpha: float = 0.07
    p1: float = 0.25
    p2: tuple[float, float] = (0.03, 0.25)
    loyalty: float = 0.7  # The chance that a firm does in a quarter as it did in the one before.
    ads_each: tuple[int, ...] = (1, 1, 1, 2, 3)
    stray_ads: int = 1_000  # Out of scope, in each list and quarter.
    expired_ads: int = 0  # Further ads that end before the quarter does.
    padding: str = ""  # Added to every description.
    large_p1: float = 1  # CBOP's reach among large entities, against the rest. The paper assumes 1.
    p3: tuple[float, float] = (0, 0)  # The rates of a third board, "olx".
    p3_if_listed: float = 1  # Its rate among those in another list, against the rest. The log-linear models assume 1.
    sampled: tuple[float, float, float] = (0, 0, 0)  # By size: the survey's sampling rates.
    reporting: float = 0.75  # The chance that a respondent reports the vacancy that it has.
    reporting_if_listed: float = 1  # Against the rest. The estimate with the survey assumes 1.
    stale: float = 0  # Entities with an old ad and no vacancy, for each that has both. That estimate assumes 0.
    has_attributes: bool = False  # Whether firms have addresses, websites, KRS numbers and local units.
    is_uneven: bool = False  # Whether the sections have the study's shares, and the lists reach them as they did there.
    public_duty: float = 0  # The share of public entities that post in CBOP whatever their habit.


DEMO = Market(
    outside_frame=40_000,
    outside_advertisers=200,
    p3=(0.12, 0.2),
    sampled=(0.5, 0.5, 0.5),
    has_attributes=True,
    is_uneven=True,
)
RESPONSE_RATES = (0.35, 0.73, 0.94)  # By size, as in the Demand for Labour survey.


@dataclass(frozen=True)
class Truth:
    sizes: dict[str, int]  # N, by period.
    counts: Counter[tuple[str, str, str]]  # By period, stratum and cell.
    listed: dict[tuple[str, str], list[str]]  # By period and REGON: the lists that an entity is in.
    by_domain: Counter[tuple[str, str, str]]  # N by period, variable and value.


class Firms(NamedTuple):
    registered: list[InventedFirm]
    outsiders: list[InventedFirm]  # In no register.
    unframed: list[InventedFirm]  # Those outside the frame that ever advertise.


def write_market(folder: Path, seed: int, market: Market = Market()) -> Truth:
    rng = random.Random(seed)
    return write_year(folder, rng, market, write_register(folder, rng, market))


def write_register(folder: Path, rng: random.Random, market: Market) -> Firms:
    founder = FirmGenerator(rng)
    firms, unframed = [founder.firm() for _ in range(market.entities)], []
    if market.is_uneven:
        firms = _with_studys_sections(firms, rng)
    with (folder / "frame.csv").open("w", encoding="utf-8", newline="") as file:
        rows = ((f.regon, f.size, f.sector, f.nace) for f in firms)
        csv.writer(file).writerows([("regon", "size", "sector", "nace"), *rows])

    def outside() -> Iterator[InventedFirm]:
        for at in range(market.outside_frame):
            yield (firm := founder.firm(is_framed=False))
            if at < 3 * market.outside_advertisers:
                unframed.append(firm)

    if more := (REGISTER_COLUMNS if market.has_attributes else ()):
        with (folder / "local-units.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(chain([UNIT_COLUMNS], *map(unit_rows, firms)))
    with (folder / "register.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["regon", "nip", "name", "province", "town", "size", "sector", "nace", *more])
        writer.writerows(
            (
                f.regon,
                f.nip,
                f.name.upper()[:72],
                f.province,
                f.town,
                f.size,
                f.sector,
                f.nace,
                *(register_cells(f) if more else ()),
            )
            for f in chain(firms, outside())
        )
    return Firms(firms, [founder.firm() for _ in range(max(20, market.entities // 200))], unframed)


def _with_studys_sections(firms: list[InventedFirm], rng: random.Random) -> list[InventedFirm]:
    """The public bodies are the public administration."""
    shares = _SECTIONS["share"].drop("O")
    sections = rng.choices(list(shares.index), list(shares), k=len(firms))
    return [
        replace(firm, nace="O" if firm.sector == "public" else own) for firm, own in zip(firms, sections, strict=True)
    ]


def write_year(folder: Path, rng: random.Random, market: Market, firms: Firms) -> Truth:
    """Write each list's ads, the survey's figures, tables and responses, and answers.csv with each ad's true REGON."""
    with ExitStack() as stack:
        files = {
            name: csv.writer(stack.enter_context((folder / f"{name}.csv").open("w", encoding="utf-8", newline="")))
            for name in ("survey", *_COLUMNS)
        }
        columns = {name: header.split() for name, header in _COLUMNS.items()}
        for name, header in columns.items():
            files[name].writerow(header)
        reported = defaultdict[tuple[str, str, str], list[float]](list)  # The weights of those with a vacancy.
        truth = Truth({}, Counter(), {}, Counter())
        for number, (source, ad) in enumerate(_Advertiser(rng, market, *firms).year(truth), 1_000_001):
            ad |= {"id": number, "url": f"https://pracuj.example/praca/ogloszenie,oferta,{number}"}
            files[source].writerow([ad.get(name, "") for name in columns[source]])
            if source == "responses" and ad["vacancies"]:
                for variable in ("total", "nace", "province"):
                    reported[str(ad["period"]), variable, str(ad.get(variable, "total"))].append(
                        float(str(ad["weight"]))
                    )
            if "answer" in ad:
                files["answers"].writerow([number, ad["answer"]])
        files["survey"].writerow(["period", "stratum", "estimate", "se"])
        files["survey"].writerows(
            (p, "total", round(n * rng.gauss(0.85, 0.03)), round(n * 0.03)) for p, n in truth.sizes.items()
        )
    with (folder / "survey-tables.csv").open("w", encoding="utf-8", newline="") as file:
        rows = ((*key, round(sum(own)), round(sum(w * w for w in own) ** 0.5)) for key, own in sorted(reported.items()))
        csv.writer(file).writerows([("period", "domain", "value", "estimate", "se"), *rows])
    return truth


@dataclass(frozen=True)
class _Advertiser:
    rng: random.Random
    market: Market
    firms: list[InventedFirm]
    outsiders: list[InventedFirm]
    unframed: list[InventedFirm]

    @cached_property
    def agencies(self) -> list[InventedFirm]:
        return list(islice((firm for firm in self.firms if not firm.is_local), 5 + len(self.firms) // 2_000))

    def year(self, truth: Truth) -> Iterator[tuple[str, Ad]]:
        rng, market = self.rng, self.market
        draws: list[tuple[float, ...]] = [()] * len(self.firms)
        for period, season in zip(PERIODS, _SEASON, strict=True):
            end = last_day(parse_quarter(period))
            truth.sizes[period] = 0
            for at, firm in enumerate(self.firms):
                if not draws[at] or rng.random() > market.loyalty:
                    draws[at] = (rng.random(), rng.random(), rng.random(), rng.random())
                (vacancy, cbop, habit, pracuj), large = draws[at], firm.size == "large"
                chance = market.with_vacancy[large] * season
                has_vacancy, is_stale = vacancy < chance, chance <= vacancy < chance * (1 + market.stale)
                truth.sizes[period] += has_vacancy
                for variable in ("nace", "province"):
                    truth.by_domain[period, variable, getattr(firm, variable)] += has_vacancy
                of_cbop, of_pracuj = _REACH[firm.nace] if market.is_uneven else (1, 1)
                in_cbop = cbop < market.p1 * of_cbop * (market.large_p1 if large else 1)
                in_pracuj = not in_cbop if habit < market.alpha * of_pracuj else pracuj < market.p2[large] * of_pracuj
                if market.public_duty and firm.sector == "public":
                    in_cbop |= rng.random() < market.public_duty
                lists = [source for source, listed in (("cbop", in_cbop), ("pracuj", in_pracuj)) if listed]
                lists *= has_vacancy or is_stale
                if lists:
                    cell = "both" if len(lists) == 2 else f"{lists[0]}_only"
                    truth.counts[period, "large" if large else "small_medium", cell] += 1
                if any(market.p3) and (has_vacancy or is_stale):
                    lists += ["olx"] if rng.random() < market.p3[large] * (market.p3_if_listed if lists else 1) else []
                for source in lists:
                    truth.listed[period, firm.regon] = lists
                    for _ in range(rng.choice(market.ads_each)):
                        yield (
                            source,
                            self.ad(source, firm, end) | (_dates(end, rng.randint(15, 30), 45) if is_stale else {}),
                        )
                if any(market.sampled):
                    yield from self.response(firm, period, has_vacancy, bool(lists))
            for source in ("cbop", "pracuj"):
                for firm in rng.sample(self.unframed, market.outside_advertisers):
                    yield source, self.ad(source, firm, end)
                # Ads that do not count come from few firms, so that they add little to the queue.
                regulars = self.firms[: max(50, market.entities // 100)]
                yield from ((source, self.stray(source, rng.choice(regulars), end)) for _ in range(market.stray_ads))
                for _ in range(market.expired_ads):
                    yield source, self.ad(source, rng.choice(regulars), end) | _dates(end, rng.randint(35, 85), 30)

    def response(self, firm: InventedFirm, period: str, has_vacancy: bool, is_listed: bool) -> Iterator[tuple[str, Ad]]:
        market, size = self.market, SIZES.index(firm.size)
        if self.rng.random() < (chance := market.sampled[size] * RESPONSE_RATES[size]):
            reports = has_vacancy and self.rng.random() < market.reporting * (
                market.reporting_if_listed if is_listed else 1
            )
            answer = {"period": period, "regon": firm.regon, "vacancies": int(reports), "weight": round(1 / chance, 4)}
            yield "responses", answer | {"nace": firm.nace, "province": firm.province}

    def ad(self, source: str, firm: InventedFirm, end: date) -> Ad:
        rng = self.rng
        town, _, province = (firm.town, "", firm.province) if firm.is_local or rng.random() < 0.8 else rng.choice(TOWNS)
        if self.market.has_attributes and town != firm.town and (units := attributes_of(firm).units):
            *_, town, province = units[len(town) % len(units)]
        ad: Ad = {"title": rng.choice(_TITLES), "description": rng.choice(_TEXTS) + self.market.padding}
        ad |= _dates(end, rng.randint(0, 30), rng.choice((30, 30, 45)))
        if source != "cbop":
            place = rng.choices(
                (f"{town}, {PROVINCES[province]}", f"{town} (okolice), {PROVINCES[province]}", town), (7, 1, 2)
            )
            contract = rng.choice(("Umowa o pracę", "Umowa o pracę, Kontrakt B2B", ""))
            if firm.brand and int(firm.nip) % 3 == 0:
                ad["description"] = f"{ad['description']} Administratorem danych jest nasza spółka, NIP {firm.nip}."
            if self.market.has_attributes:
                ad["description"] = f"{ad['description']}{said_in_ads(firm, self.agencies)}"
            return ad | {
                "employer": firm.advertised,
                "place": place[0],
                "contract": contract,
                "level": "Specjalista",
                "answer": firm.regon,
            }
        nip, regon = firm.nip, firm.regon
        typed = (
            (nip, regon), (f"{nip[:3]}-{nip[3:6]}-{nip[6:8]}-{nip[8:]}", ""), ("", regon + "00000"),
            ("0000000000", regon.lstrip("0")), ("", nip),
        )  # fmt: skip
        ad["nip"], ad["regon"] = typed[max(0, int(nip) % 12 - 7)]
        name = "kontakt przez PUP" if rng.random() < 0.01 else firm.advertised if int(nip) % 2 else firm.name
        ad |= {"province": province, "town": town, "country": "Polska"}
        return ad | {
            "employer": name,
            "answer": firm.regon,
            "contract": "Umowa o pracę na czas określony",
            "vacancies": rng.choice((1, 1, 2, 5)),
        }

    def stray(self, source: str, firm: InventedFirm, end: date) -> Ad:
        """An ad that one rule or another must drop."""
        rng = self.rng
        nobody: Ad = {"nip": "", "regon": "", "answer": "", "description": ""}
        faults: list[Ad] = [
            _dates(end, 50, 30),
            _dates(end, 20, 30) | {"archived": end - timedelta(days=3)},
            _dates(end, rng.randint(31, 80), 85),
            _dates(end, 5, -10),
            {"employer": "Klient portalu Pracuj.pl" if source == "pracuj" else "kontakt przez OHP"} | nobody,
            {"employer": "ТОВ Будівельник"} | nobody,
            {"employer": "Nordwerk Bau GmbH"} | nobody,
            {"title": ""},
            {"place": "", "town": "", "province": "", "country": ""},
            {"place": "Berlin, Niemcy", "town": "Berlin", "province": "", "country": "Niemcy"},
            {"title": "Stażysta w dziale marketingu"},
            {"contract": "Wolontariat"},
            {"contract": "Umowa zlecenie / Umowa o świadczenie usług"},
            {"contract": "", "description": "Oferujemy współpracę na zasadach B2B."},
            {"contract": "", "description": "Oferujemy płatny staż w naszym biurze."},
            self.ad(source, rng.choice(self.outsiders), end),
        ]
        if source == "cbop":
            faults += [{"vacancies": ""}, {"nip": "1111111111", "regon": ""}]
        return self.ad(source, firm, end) | rng.choice(faults)


def _dates(end: date, age: int, days_open: int) -> Ad:
    published = end - timedelta(days=age)
    return {"published": published, "expires": published + timedelta(days=days_open)}
