"""Invented institutions. The labelled names have too few to show how theirs are shortened, and which are local."""

import pandas as pd

from linkage.training.invention import NameGenerator
from linkage.training.near_misses import NearMisses

# Each kind with the adjectives that it takes, and whether a town numbers them.
_KINDS = {
    "PRZEDSZKOLE": ("MIEJSKIE PUBLICZNE SAMORZĄDOWE", True),
    "SZKOŁA PODSTAWOWA": ("PUBLICZNA SAMORZĄDOWA", True),
    "ŻŁOBEK": ("MIEJSKI PUBLICZNY", True),
    "ZESPÓŁ SZKÓŁ": ("POWIATOWY", True),
    "GIMNAZJUM": ("PUBLICZNE MIEJSKIE", True),
    "DOM POMOCY SPOŁECZNEJ": ("POWIATOWY", False),
    "OŚRODEK KULTURY": ("GMINNY", False),
    "BIBLIOTEKA PUBLICZNA": ("MIEJSKA", False),
    "SZPITAL": ("POWIATOWY", False),
}
_NATIONAL = (
    "POLSKIE TOWARZYSTWO", "POLSKI ZWIĄZEK", "KRAJOWA IZBA", "POLSKA AGENCJA", "NARODOWY INSTYTUT", "KRAJOWE BIURO",
    "OGÓLNOPOLSKIE STOWARZYSZENIE", "POLSKI KOMITET", "NARODOWE CENTRUM", "GŁÓWNY INSPEKTORAT", "POLSKA FEDERACJA",
)  # fmt: skip
AT_SEAT = 0.95  # The share of the local ones' ads that come from their own town.
_NATIONAL_AT_SEAT, _ABSENT = 0.5, 0.2


class Institutions:
    def __init__(self, inventor: NameGenerator) -> None:
        self.inventor, self.random, self.parts = inventor, inventor.random, NearMisses(inventor)
        self.words = sorted(set(inventor.pools["common"])) or ["BAJKA"]

    def _in_town(self, seat: str, size: int) -> list[tuple[str, str]]:
        """Each as registered and as typed. Either may have an adjective, a patron, a nickname or the town, or not."""
        chance, choice, names = self.random.random, self.random.choice, []
        for kind, (adjectives, is_numbered) in _KINDS.items():
            adjective = choice(adjectives.split())
            for number in self.random.sample(range(1, size + 1), -(-size // 2)) if is_numbered else [0]:
                patron = f" IM. {choice(self.parts.men)}A {choice(self.parts.streets)}"
                extra = choice(
                    (patron, patron, f' "{choice(self.words)}"', f' "{choice(self.words)} {choice(self.words)}"')
                )
                head = choice(
                    (f"{adjective} {kind}", f"{kind} {adjective}" if " " not in kind else f"{adjective} {kind}")
                )
                names.append(
                    tuple(
                        (head if chance() < 0.75 else kind)
                        + (f" NR {number}" if is_numbered and size > 1 else "")
                        + (extra if chance() < decorated else "")
                        + (seat if chance() < 0.6 else "")
                        for decorated in (0.5, 0.35)
                    )
                )
        return [(registered, typed) for registered, typed in names]

    def job(self, towns: int, asked: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Queries and register."""
        seats, draw, rows = sorted(set(self.parts.seats)), self.random, []
        for seat in draw.sample(seats, min(towns, len(seats))):
            place = draw.choice(self.inventor.provinces), seat.removeprefix(" W ")
            size = min(200, int(draw.paretovariate(0.9)))
            rows += [(*names, *place, AT_SEAT) for names in self._in_town(seat, size)]
        places = sorted({row[2:4] for row in rows})
        for _ in range(asked // 4):
            name = " ".join([draw.choice(_NATIONAL), *draw.sample(self.words * 2, draw.choice((1, 1, 2)))])
            rows.append((name, name, *draw.choice(places), _NATIONAL_AT_SEAT))
        table = pd.DataFrame(rows, columns=["name", "typed", "province", "town", "at_seat"])
        table["regon"] = [f"institution {at}" for at in range(len(table))]
        is_national = table["at_seat"] == _NATIONAL_AT_SEAT
        chosen = draw.sample(range((~is_national).sum()), min(asked, (~is_national).sum()))
        queries = pd.concat([table.iloc[chosen], table[is_national]], ignore_index=True)
        for at in queries.index[[draw.random() > each for each in queries["at_seat"]]]:
            queries.loc[at, ["province", "town"]] = draw.choice(places)
        absent = queries["regon"][[draw.random() < _ABSENT for _ in queries.index]]
        queries = queries.assign(name=queries["typed"], true_regon=queries["regon"], group=queries["regon"])
        return queries[["name", "province", "town", "true_regon", "group"]], table[~table["regon"].isin(absent)]
