"""Pairs of entities whose names are almost equal, each with a way of typing the first that is still the first."""

import re
from typing import NamedTuple

from linkage.names.numerals import roman
from linkage.text.dictionary import Sense, look_up
from linkage.training.invention import NameGenerator, initials, split_form

_LIMITED = " SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ"
_SCHOOLS = ("LICEUM OGÓLNOKSZTAŁCĄCE", "SZKOŁA PODSTAWOWA", "PRZEDSZKOLE", "ZESPÓŁ SZKÓŁ", "ŻŁOBEK", "TECHNIKUM")
_ORDINALS = ("PIERWSZY", "DRUGI", "TRZECI", "CZWARTY")
_SOCIETIES = (
    "FUNDACJA", "FUNDACJA", "FUNDACJA GRUPY", "STOWARZYSZENIE", "STOWARZYSZENIE PRACOWNIKÓW", "KLUB SPORTOWY",
    "ZWIĄZEK ZAWODOWY", "ZWIĄZEK ZAWODOWY PRACOWNIKÓW", "ORGANIZACJA ZAKŁADOWA NSZZ",
)  # fmt: skip
_AUTHORITIES = (
    ("MIASTO", "GMINA MIEJSKA", "GMINA MIASTO"), ("GMINA", "GMINA", "GMINA WIEJSKA"), ("POWIAT",), ("URZĄD GMINY",),
    ("URZĄD MIASTA", "URZĄD MIEJSKI"),
)  # fmt: skip
_OPPOSITES = (
    ("PUBLICZNE", "NIEPUBLICZNE"), ("MIEJSKIE", "GMINNE", "POWIATOWE", "WOJEWÓDZKIE"), ("GÓRNE", "DOLNE"),
    ("PÓŁNOC", "POŁUDNIE", "WSCHÓD", "ZACHÓD"),
)  # fmt: skip


class NearMiss(NamedTuple):
    typed: str
    entity: str
    other: str


class NearMisses:
    """Each kind is a method. `KINDS` lists those in which the other entity is never the right one."""

    def __init__(self, inventor: NameGenerator) -> None:
        self.inventor, self.random, names = inventor, inventor.random, inventor.names
        self.choice = self.random.choice
        self.companies = [(core, form) for core, form in map(split_form, names) if form] or [("ALFA", _LIMITED)]
        seats = (match[1] for name in names if (match := re.search(r" W (\w{4,})$", name)))
        self.seats = [f" W {town}" for town in seats if look_up(town.lower()).place] or [" W RADOMIU"]
        self.places = inventor.pools["place"] or ["RADOM"]
        self.streets = [word for word in inventor.counts if re.fullmatch(r"\w{3,}(?:OWA|SKA|NA)", word)] or ["POLNA"]
        self.men = [name for name in inventor.pools["given"] if name[-1] not in "AEIY"] or ["JAN"]
        self.surnames = [name for name in inventor.pools["surname"] if name[-1] not in "AEOY"] or ["NOWAK"]
        heads = ((re.match(r"\w{4,} \w{4,} \w{4,}", core), form) for core, form in self.companies)
        self.plain = [(head[0], form) for head, form in heads if head and inventor.is_generic(head[0])]
        self.plain += [("ZAKŁAD USŁUG KOMUNALNYCH", _LIMITED)]

    def _either(self, first: tuple[str, ...], second: tuple[str, ...]) -> NearMiss:
        """Each is an entity's spellings."""
        true_side, other = self.random.sample((first, second), 2)
        return NearMiss(self.choice(true_side), true_side[0], other[0])

    def _two_numbers(self, below: int) -> tuple[int, int]:
        number = self.random.randrange(1, below)
        return number, number + self.choice((1, 1, 2, 5, 10))

    def woman_and_man(self) -> NearMiss:
        given, surname = self.choice(self.men), self.choice(self.surnames)
        hers = given + "A" if look_up(given.lower() + "a").senses & Sense.GIVEN_NAME else self.choice(("ANNA", "EWA"))
        is_adjective = surname.endswith("KI")
        trade = self.choice((" ".join(self.choice(self.plain)[0].split()[:2]), self._brand(), ""))

        def spellings(given: str, surname: str, declined: str) -> tuple[str, ...]:
            people = (f"{given} {surname}", f"{surname} {given}", f"{given[0]}. {surname}", declined)
            return tuple(f"{trade} {each}".strip() for each in people if trade or "." not in each)

        his = spellings(given, surname, f"{given}A {surname}{'EGO' if is_adjective else 'A'}")
        feminine, declined = (surname[:-1] + "A", surname + "EJ") if is_adjective else (surname, surname)
        her = spellings(hers, feminine, f"{hers[:-1]}Y {declined}")
        return self._either(*((his, her) if is_adjective else (his[:2], her[:2])))

    def _brand(self) -> str:
        return self.inventor.another("", "brand")

    def numerals(self) -> NearMiss:
        school, seat, (core, form) = self.choice(_SCHOOLS), self.choice(self.seats), self.choice(self.companies)
        shape = self.choice((f"{{}} {school}{seat}", f"{school} NR {{}}{seat}", f"{core[:40]} {{}}{form}"))
        first, second = (
            tuple(shape.replace("{}", each) for each in self.random.sample((roman(number).upper(), str(number)), 2))
            for number in self._two_numbers(self.choice((5, 30, 150)))
        )
        return self._either(first, second)

    def ordinals(self) -> NearMiss:
        office = f" {self.choice(('URZĄD SKARBOWY', 'KOMISARIAT POLICJI', 'ODDZIAŁ BANKU'))}{self.choice(self.seats)}"
        first, second = self.random.sample(range(len(_ORDINALS)), 2)
        return self._either(*((_ORDINALS[at] + office, roman(at + 1).upper() + office) for at in (first, second)))

    def houses(self) -> NearMiss:
        start = self.choice(
            ("WSPÓLNOTA MIESZKANIOWA", "WSPÓLNOTA MIESZKANIOWA PRZY UL.", "SPÓŁDZIELNIA", self._brand())
        )
        street, end = self.choice(self.streets), self.choice((self.choice(self.seats), "", _LIMITED))
        number, other = self._two_numbers(60)
        houses = [f"{street} {number}{each}" for each in ("", "", "A", "A", "B", f"/{other}")]
        houses += [f"{street} {other}", f"{self.choice(self.streets)} {number}"]
        first, second = self.random.sample(sorted(set(houses)), 2)
        return self._either(
            *(
                (f"{start} {variant}{end}", re.sub(r"(\d)([AB])", r"\1 \2", f"{start} {variant}") + end)
                for variant in (first, second)
            )
        )

    def letters(self) -> NearMiss:
        core, form = self.choice(self.companies)
        shape = self.choice((f"{{}} {core[:40]}{form}", f"{core[:40]} {{}}{form}"))
        return self._either(*((shape.replace("{}", each),) for each in self.random.sample("ABCDEFGHKMNPRT", 2)))

    def societies(self) -> NearMiss:
        (core, form), (kind, other) = self.choice(self.companies), self.random.sample(_SOCIETIES, 2)
        company = (f"GRUPA {core}{form}",) if "GRUPY" in kind else (core + form,)
        is_between_societies = self.random.random() < 0.2 and kind.split()[0] != other.split()[0]
        return self._either((f"{kind} {core}",), (f"{other} {core}",) if is_between_societies else company)

    def authorities(self) -> NearMiss:
        town = " ".join(self.random.sample(self.places * 2, self.choice((1, 1, 2))))
        first, second = self.random.sample(_AUTHORITIES, 2)
        return self._either(*(tuple(f"{self.choice(own)} {town}" for _ in own) for own in (first, second)))

    def patrons(self) -> NearMiss:
        school, seat = self.choice(_SCHOOLS), self.choice(self.seats)
        patrons = ((self.choice(self.men) + "A", each) for each in self.random.sample(self.streets * 2, 2))
        return self._either(
            *(
                (f"{school} IM. {given} {surname}{seat}", f"{school} IM. {given[0]}. {surname}{seat}")
                for given, surname in patrons
            )
        )

    def opposites(self) -> NearMiss:
        words, (core, form) = self.choice(_OPPOSITES), self.choice(self.companies)
        institution = (
            f"{{}} {self.choice(('PRZEDSZKOLE', 'CENTRUM KULTURY', 'CENTRUM ZDROWIA'))}{self.choice(self.seats)}"
        )
        shape = institution if words in _OPPOSITES[:2] else f"{core[:40]} {{}}{form}"
        return self._either(*((shape.replace("{}", each),) for each in self.random.sample(words, 2)))

    def initialisms(self) -> NearMiss:
        """The register itself may have only the initials."""
        (head, form), seat = (
            self.choice(self.plain),
            self.choice((self.choice(self.seats), f" {self.choice(self.places)}")),
        )
        return NearMiss(
            head + seat + form, initials(head) + seat + form, initials(head) + self.choice(self.seats) + form
        )

    def compounds(self) -> NearMiss:
        first, second, form = self._brand(), self._brand(), self.choice(self.companies)[1]
        digit, letter = self.choice("23456789"), self.choice("ABCDEFGHKMNPQRTX")
        true_side, other = self.choice(
            ((f"{first}-{second}", f"{second}-{first}"),) * 2 + ((digit + letter, letter + digit),)
        )
        return NearMiss(true_side + self.choice((form, form, "")), true_side + form, other + form)

    def chance_initials(self) -> NearMiss:
        """Any three letters are the initials of some firm that nobody calls so."""
        words = self.random.sample([self._brand(), self._brand(), self.choice((self._brand(), "E", "DE"))], 3)
        letters, form = "".join(word[0] for word in words), self.choice(self.companies)[1]
        return NearMiss(letters, letters + form, " ".join(words) + form)

    def forms(self) -> NearMiss:
        brand = self._brand()
        true_side, other = (" SPÓŁKA AKCYJNA", _LIMITED)[:: self.choice((1, 1, 1, -1))]
        return NearMiss(brand + true_side, brand + true_side, brand + other)

    def abbreviations(self) -> NearMiss:
        """The trade, cut short, stands before the brand, and in the register on either side of it."""
        (trade, form), brand = self.choice(self.plain), self._brand()
        short = " ".join(word[: self.random.randint(3, 6)] + "." if len(word) > 4 else word for word in trade.split())
        registered = self.choice((f"{brand} {trade}", f"{trade} {brand}"))
        return NearMiss(
            f"{short} {brand}{form}", registered + self.choice((form, form, "")), f"{trade} {self._brand()}{form}"
        )

    KINDS = (
        woman_and_man, woman_and_man, numerals, numerals, ordinals, houses, houses, letters, societies, societies,
        authorities, patrons, opposites, initialisms,
    )  # fmt: skip

    def draw(self) -> NearMiss:
        while (pair := self.choice(self.KINDS)(self)).entity[:72] == pair.other[:72]:
            pass
        return NearMiss(pair.typed, pair.entity[:72], pair.other[:72])
