"""How far one link moves the estimate, kept up to date link by link."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from estimation.model.fitting import independent_sizes, line
from estimation.model.likelihood import Floats
from estimation.model.public_sector import count_private, public_sizes
from estimation.settings import Settings, stratum_order
from estimation.unknown_stratum import spread_unknown

_CELL = {(True, True): 0, (True, False): 1, (False, True): 2}  # By (in CBOP, in Pracuj).


def size_and_slopes(
    table: Floats, dependence: str = "negative", strata: Sequence[str] = ()
) -> tuple[float, Floats] | None:
    """N by the closed form, and what one entity more in each cell adds to it; None if the strata fix no line.

    >>> size, slopes = size_and_slopes(np.array([[100.0, 8900, 3641], [534, 2584, 3780]]))
    >>> round(size), slopes.shape
    (73237, (2, 3))
    """
    modelled = count_private(strata, len(table))
    if np.count_nonzero(table[:modelled, 0]) < (1 if dependence == "none" else 2):
        return None
    step = 1e-4
    tables = np.concatenate([table[None], table + step * np.eye(table.size).reshape(-1, *table.shape)])
    if dependence == "none":
        sizes, p1 = independent_sizes(tables[:, :modelled]).sum(1), None
    else:
        k = line(tables[:, :modelled])[0]
        if not (np.isfinite(k) & (k > 0)).all():
            return None
        sizes, p1 = tables[:, :modelled, :2].sum((1, 2)) * (1 + k), 1 / (1 + k)
    if modelled < len(table):
        sizes = sizes + public_sizes(tables, strata, p1).sum(1)
    return float(sizes[0]), ((sizes[1:] - sizes[0]) / step).reshape(table.shape)


@dataclass
class _QuarterCounts:
    settings: Settings
    links: tuple[Counter[int], Counter[int]] = field(default_factory=lambda: (Counter(), Counter()))  # Pracuj, CBOP.
    cells: dict[str, list[int]] = field(default_factory=lambda: defaultdict(lambda: [0, 0, 0]))
    slopes: dict[str, list[float]] = field(default_factory=dict)
    usual: dict[bool, tuple[float, float, float]] = field(default_factory=dict)  # By whether the link is CBOP's.

    def cell(self, entity: int, is_cbop: bool = False, more: int = 0) -> int | None:
        """The entity's cell, if the list had `more` links to it."""
        pracuj, cbop = self.links
        return _CELL.get(
            (cbop.get(entity, 0) + (more if is_cbop else 0) > 0, pracuj.get(entity, 0) + (0 if is_cbop else more) > 0)
        )

    def table(self) -> dict[str, list[int]]:
        return {name: list(self.cells[name]) for name in sorted(self.cells, key=stratum_order) if any(self.cells[name])}

    def fit(self) -> tuple[float, Floats] | None:
        """N, and the slopes of each of the `cells`. A stratum that was shared out gets the others' mean slopes."""
        counted = self.table()
        names, table = spread_unknown(list(counted), np.array(list(counted.values()), float).reshape(-1, 3))
        if (fitted := size_and_slopes(table, self.settings.dependence, names)) is None:
            return None
        slopes = dict(zip(names, fitted[1], strict=True))
        return fitted[0], np.array([slopes.get(name, fitted[1].mean(0)) for name in self.cells])

    def usual_shift(self, is_cbop: bool) -> tuple[float, float, float]:
        """One more entity in a list is like those that it has: of their strata, and as often in the other list."""
        alone, other = _CELL[is_cbop, not is_cbop], _CELL[not is_cbop, is_cbop]
        shifts = np.array([(own[0] - own[other], own[alone]) for own in self.slopes.values()])
        counts = np.array([(self.cells[name][0], self.cells[name][alone]) for name in self.slopes])
        if not counts.any():
            return 0.0, 0.0, 0.0
        size, mean, square = (float(np.average(each, weights=counts)) for each in (abs(shifts), shifts, shifts**2))
        return size, mean, square


class RunningCounts:
    """Every link that counts at a quarter's end, and the capture tables that they make."""

    def __init__(self, stratum_of: Callable[[int, int], str | None], settings: Settings = Settings()) -> None:
        """`stratum_of` takes a quarter and an entity, and gives None if that does not count then."""
        self._stratum_of, self._settings = stratum_of, settings
        self._quarters: dict[int, _QuarterCounts] = {}
        self._counts_in: dict[int, list[int]] = defaultdict(list)
        self._cbop: set[int] = set()
        self._entities: dict[int, int | None] = {}
        self.on_other_boards: dict[int, set[int]] = defaultdict(set)  # Quarters. They do not move the paper's figure.

    def enter(self, quarter: int, links: list[tuple[int, bool, int | None]]) -> None:
        """Add a quarter's links: the id of each, whether it is CBOP's, and its entity."""
        counts = self._quarters[quarter] = _QuarterCounts(self._settings)
        for link, is_cbop, entity in links:
            self._counts_in[link].append(quarter)
            self._entities[link] = entity
            if is_cbop:
                self._cbop.add(link)
        pracuj, cbop = counts.links
        pracuj.update(entity for _, is_cbop, entity in links if entity and not is_cbop)
        cbop.update(entity for _, is_cbop, entity in links if entity and is_cbop)
        for entity in pracuj.keys() | cbop.keys():
            if stratum := self._stratum_of(quarter, entity):
                counts.cells[stratum][_CELL[entity in cbop, entity in pracuj]] += 1

    @property
    def quarters(self) -> list[int]:
        return sorted(self._quarters)

    def quarters_of(self, link: int) -> list[int]:
        return self._counts_in.get(link, [])

    def has_ads_in(self, link: int, quarter: int | None) -> bool:
        """With no quarter, in any."""
        quarters = [*self.quarters_of(link), *self.on_other_boards.get(link, ())]
        return bool(quarters) if quarter is None else quarter in quarters

    def entity_of(self, link: int) -> int | None:
        return self._entities.get(link)

    def pracuj_links(self, quarter: int) -> list[int]:
        return sorted(link for link, own in self._counts_in.items() if quarter in own and link not in self._cbop)

    def is_counted(self, quarter: int, entity: int) -> bool:
        return self._stratum_of(quarter, entity) is not None

    def in_cbop(self, quarter: int, entity: int) -> bool:
        return quarter in self._quarters and self._quarters[quarter].links[True][entity] > 0

    def table(self, quarter: int) -> dict[str, list[int]]:
        return self._quarters[quarter].table()

    def move(self, link: int, entity: int | None) -> None:
        is_cbop = link in self._cbop
        for quarter in self.quarters_of(link):
            counts = self._quarters[quarter]
            for counted, more in ((self._entities[link], -1), (entity, 1)):
                if counted is not None and (stratum := self._stratum_of(quarter, counted)):
                    for cell, change in ((counts.cell(counted), -1), (counts.cell(counted, is_cbop, more), 1)):
                        if cell is not None:
                            counts.cells[stratum][cell] += change
                    counts.links[is_cbop][counted] += more
        self._entities[link] = entity

    def refit(self) -> None:
        """Bring the slopes that `shifts` uses up to date."""
        for counts in self._quarters.values():
            fitted = counts.fit()
            counts.slopes = dict(zip(counts.cells, fitted[1].tolist(), strict=True)) if fitted else {}
            counts.usual = {is_cbop: counts.usual_shift(is_cbop) for is_cbop in (False, True)}

    def estimate(self, quarter: int) -> tuple[float, float] | None:
        """N, and its standard error by the delta method."""
        counts = self._quarters.get(quarter)
        if counts is None or (fitted := counts.fit()) is None:
            return None
        size, slopes = fitted
        return size, math.sqrt(max(0.0, float((slopes**2 * list(counts.cells.values())).sum()) - size))

    def shifts(self, link: int, entity: int | None) -> list[float]:
        """For each of the link's quarters, how far N would move if this were its entity."""
        held, is_cbop = self._entities.get(link), link in self._cbop
        quarters = self.quarters_of(link)
        if entity == held:
            return [0.0] * len(quarters)
        return [
            self._shift(quarter, held, is_cbop, -1) + self._shift(quarter, entity, is_cbop, 1) for quarter in quarters
        ]

    def usual_shifts(self, link: int) -> list[tuple[float, float, float]]:
        """For each of its quarters, the mean size, mean and mean square of N's move if a search found its entity."""
        return [self._quarters[quarter].usual[link in self._cbop] for quarter in self.quarters_of(link)]

    def _shift(self, quarter: int, entity: int | None, is_cbop: bool, more: int) -> float:
        counts = self._quarters[quarter]
        stratum = None if entity is None else self._stratum_of(quarter, entity)
        if entity is None or stratum is None or not (slopes := counts.slopes.get(stratum)):
            return 0.0
        before, after = counts.cell(entity), counts.cell(entity, is_cbop, more)
        return (0.0 if after is None else slopes[after]) - (0.0 if before is None else slopes[before])
