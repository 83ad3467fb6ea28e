"""Invented firms, and the ways in which ads mangle their names."""

import random
import re
from dataclasses import dataclass

from stdnum.pl import nip as stdnum_nip
from stdnum.pl import regon as stdnum_regon

from linkage.text.cleaning import fold

# Each town with its locative and province.
TOWNS = [
    tuple(town.split("/"))
    for town in re.split(
        r",\s+",
        """Wrocław/Wrocławiu/02, Legnica/Legnicy/02, Toruń/Toruniu/04, Bydgoszcz/Bydgoszczy/04, Lublin/Lublinie/06,
        Zamość/Zamościu/06, Żary/Żarach/08, Łódź/Łodzi/10, Kutno/Kutnie/10, Kraków/Krakowie/12, Tarnów/Tarnowie/12,
        Warszawa/Warszawie/14, Warszawa/Warszawie/14, Radom/Radomiu/14, Płock/Płocku/14, Opole/Opolu/16,
        Rzeszów/Rzeszowie/18, Krosno/Krośnie/18, Białystok/Białymstoku/20, Gdańsk/Gdańsku/22, Słupsk/Słupsku/22,
        Katowice/Katowicach/24, Gliwice/Gliwicach/24, Rybnik/Rybniku/24, Kielce/Kielcach/26, Olsztyn/Olsztynie/28,
        Elbląg/Elblągu/28, Poznań/Poznaniu/30, Kalisz/Kaliszu/30, Szczecin/Szczecinie/32, Koszalin/Koszalinie/32""",
    )
]
_STARTS = "b br c ch d dr f fl g gr j k kl kr l ł m n p pl pr r s sk st sz t tr v w z ż".split()  # noqa: SIM905
_ENDS = "x n r l s t k m d pol bud mex tech tex med gaz dom mar via ton plast".split()  # noqa: SIM905
_LINES = ("Logistyka", "Serwis", "Budownictwo", "Systemy", "Meble", "Energia", "Consulting", "Transport", "Software")
_GIVEN = ("Jan", "Piotr", "Marek", "Tomasz", "Paweł", "Adam", "Anna", "Ewa", "Maria", "Beata", "Zofia", "Joanna")
_TRADES = {
    "Przedsiębiorstwo Produkcyjno-Handlowo-Usługowe": "P.P.H.U.",
    "Firma Handlowo-Usługowa": "FHU",
    "Przedsiębiorstwo Wielobranżowe": "P.W.",
}
_UTILITIES = {
    "Przedsiębiorstwo Usług Komunalnych": "PUK",
    "Miejskie Przedsiębiorstwo Energetyki Cieplnej": "MPEC",
    "Przedsiębiorstwo Komunikacji Samochodowej": "PKS",
    "Przedsiębiorstwo Wodociągów i Kanalizacji": "PWiK",
}
LIMITED = "spółka z ograniczoną odpowiedzialnością"
_FORMS = {
    LIMITED: ("Sp. z o.o.", "sp. z o.o.", "Sp. z o. o.", "Sp.zo.o.", "Spółka z o.o.", "spólka z ogr. odp."),
    "spółka akcyjna": ("S.A.", "SA", "Spółka Akcyjna"),
    "spółka jawna": ("Sp.j.", "sp. jawna"),
    f"{LIMITED} spółka komandytowa": ("Sp. z o.o. Sp.k.", "sp. z o.o. sp. komandytowa"),
}


@dataclass(frozen=True, slots=True)
class InventedFirm:
    regon: str
    nip: str
    name: str  # In full, as the register has it before its cut.
    advertised: str  # As Pracuj shows it.
    brand: str  # "" unless it advertises under a name that has nothing of its own.
    town: str
    province: str
    size: str
    sector: str
    nace: str
    is_local: bool  # Advertises only where it has its seat.


class FirmGenerator:
    """Makes firms, no two with one identifier."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.taken: set[str] = set()
        self.cores = [self.word()]

    def word(self) -> str:
        syllables = (
            self.rng.choice(_STARTS) + self.rng.choice("aaeeiioouy") for _ in range(self.rng.choice((2, 2, 3)))
        )
        return ("".join(syllables) + self.rng.choice(_ENDS)).capitalize()

    def _is_new(self, key: str) -> bool:
        return key not in self.taken and not self.taken.add(key)  # type: ignore[func-returns-value]

    def _identifiers(self) -> tuple[str, str]:
        while True:
            regon, nip = f"{self.rng.randrange(10**6, 10**8):08}", str(self.rng.randrange(10**8, 10**9))
            regon, nip = regon + stdnum_regon.calc_check_digit(regon), nip + str(stdnum_nip.checksum(nip + "0"))
            if (
                len(nip) == 10
                and len(set(nip)) > 1
                and len(set(regon)) > 1
                and self._is_new(regon)
                and self._is_new(nip)
            ):
                return regon, nip

    def firm(self, is_framed: bool = True) -> InventedFirm:
        """Outside the frame, entities are small, and most are sole traders."""
        rng, local = self.rng, 0.3 if is_framed else 0.8
        size = rng.choices(("small", "medium", "large"), (55, 25, 20))[0] if is_framed else "small"
        while True:
            town, locative, province = rng.choice(TOWNS)
            draw = rng.random()
            if draw < 0.03:
                name, advertised, brand = *self._institution(locative), ""
            elif draw < local and size != "large":
                name, advertised, brand = *self._sole_trader(), ""
            else:
                name, advertised, brand = self._company(town, locative)
            if self._is_new(fold(advertised) + province) and self._is_new(f"{province}:{name}"):
                break
        sector, nace = ("public", rng.choice("OPQE")) if draw < 0.03 else ("private", rng.choice("CCCFFGGGHIJKMMN"))
        return InventedFirm(
            *self._identifiers(), name, advertised, brand, town, province, size, sector, nace, draw < local
        )

    def _institution(self, locative: str) -> tuple[str, str]:
        rng = self.rng
        if rng.random() < 0.3:
            full, short = rng.choice(list(_UTILITIES.items()))
            return f"{full} w {locative} {LIMITED}", f"{rng.choice((full, short))} w {locative} Sp. z o.o."
        kind = f"{rng.choice(('Szkoła Podstawowa', 'Przedszkole Miejskie', 'Zespół Szkół'))} nr {rng.randint(1, 300)}"
        return f"{kind} w {locative}", kind + rng.choice((f" w {locative}", f" w {locative}", ""))

    def _sole_trader(self) -> tuple[str, str]:
        rng = self.rng
        given, core, (trade, short) = rng.choice(_GIVEN), self.word(), rng.choice(list(_TRADES.items()))
        surname = self.word()[:6].rstrip("aeiouy") + ("owska" if given.endswith("a") else "owski")
        ways = (
            f"{short} {core} {given} {surname}",
            f"{core} {surname} {given}",
            f'{short} "{core}" {given[0]}. {surname}',
            f"{short} {core}",
        )
        return f'{trade} "{core}" {given} {surname}', rng.choices(ways, (4, 3, 2, 1))[0]

    def _company(self, town: str, locative: str) -> tuple[str, str, str]:
        rng = self.rng
        # One in twelve is a sister or a namesake of an earlier company.
        stem = rng.choice(self.cores) if rng.random() < 0.08 else self.word()
        self.cores.append(stem)
        core = stem + rng.choices(("", " Polska", f" {rng.choice(_LINES)}", f"-{self.word()[:4]}"), (40, 15, 35, 10))[0]
        form = rng.choices(list(_FORMS), (75, 10, 7, 8))[0]
        short, cut, brand = rng.choice(_FORMS[form]), rng.randrange(1, len(stem)), self.word()
        ways = {
            f"{core} {short}": 62,
            f'"{core.upper()}"{short}': 8,
            core: 10,
            f"{core.replace(' Polska', '').replace('-', '')} {short} ": 4,
            f"{core[:cut]}{core[cut + 1 :]} {short}": 2,
            f"{core} {short} Oddział w {locative}": 4,
            f"{core} {short} {town}": 2,
            f"{short} {core}": 1,
            f"{brand} ({core} {short})": 2,
            f"{core} {short}  ".encode().decode("cp1252", "replace").replace("‚", "??"): 2,
            brand: 1.5,
        }
        advertised = rng.choices(list(ways), list(ways.values()))[0]
        return f"{core} {form}", advertised, brand if advertised == brand else ""
