"""Days and provinces that have too few employers.

A shortfall must be both large and beyond chance. Size alone would raise alarms in a small list, and chance alone in a
large one, whose real days differ far more than Poisson counts do.
"""

import math
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import combinations
from typing import NamedTuple

import holidays

from estimation.settings import SIGNIFICANCE

CHANCE = 1e-5  # A check tries some hundred runs of days and provinces in each list.
_CHRISTMAS_WEEK = 0.2  # The least share of a working day's ads that its days are expected to have.
_LONG_RUN = 3  # Working days.
_OF_LONG_RUN, _OF_SHORT_RUN = 1 / 4, 1 / 20  # A real list's single days fall to a sixth of the usual.
_SPIKES, _LEAST_CAP = 2, 100  # So many days may be bulk uploads, and count for no more than the next one.


class Gap(NamedTuple):
    first: date
    last: date
    employers: int  # On its working days.
    expected: float


def surprise(observed: float, total: float, share: float) -> float:
    """Minus the log of Chernoff's bound on the chance of so few, of a total that each falls here with this share."""
    rate = observed / total if total else share
    if not rate < share < 1:
        return 0.0
    return total * ((rate and rate * math.log(rate / share)) + (1 - rate) * math.log((1 - rate) / (1 - share)))


def is_beyond_chance(observed: float, total: float, share: float, chance: float = CHANCE) -> bool:
    return surprise(observed, total, share) > -math.log(chance)


def is_clearly_under(observed: float, rest: float, odds: float) -> bool:
    """Than these odds against the rest would give. A count that only just falls short may well be chance."""
    return is_beyond_chance(observed, observed + rest, odds / (1 + odds), SIGNIFICANCE)


def working_weight(day: date, days_off: Mapping[date, str]) -> float:
    if day.weekday() > 4 or day in days_off or (day.month, day.day) == (12, 24):
        return 0.0
    return _CHRISTMAS_WEEK if day.month == 12 and day.day > 24 else 1.0


def gaps_in(employers: Mapping[date, int]) -> list[Gap]:
    """The runs of days that have far fewer than the other working days. Every day of the period must be given."""
    days_off = holidays.country_holidays("PL")
    weights = {day: weight for day in sorted(employers) if (weight := working_weight(day, days_off))}
    cap = max([_LEAST_CAP, *sorted((employers[day] for day in weights), reverse=True)[_SPIKES:]])
    counts, gaps = {day: min(cap, employers[day]) for day in weights}, list[Gap]()
    while worst := max(_short_runs(counts, weights, gaps), default=None):
        gaps.append(worst[-1])
        weights = {day: weight for day, weight in weights.items() if not gaps[-1].first <= day <= gaps[-1].last}
    return sorted(_with_days_off(gap, employers, counts) for gap in gaps)


def _short_runs(counts: dict[date, int], weights: dict[date, float], gaps: list[Gap]) -> Iterator[tuple[float, Gap]]:
    days = list(weights)
    # Christmas week may be as busy as any other, or nearly empty, so other days are judged by it only as a last resort.
    ordinary = {day for day in days if weights[day] == 1}
    for start, stop in combinations(range(len(days) + 1), 2):
        run = days[start:stop]
        if not (others := ordinary.difference(run) or set(days).difference(run)) or any(
            run[0] < gap.first < run[-1] for gap in gaps
        ):
            continue
        observed, length = sum(map(counts.__getitem__, run)), sum(map(weights.__getitem__, run))
        rest = sum(map(counts.__getitem__, others))
        expected, test = rest * length / len(others), (observed, observed + rest, length / (length + len(others)))
        least = (_OF_LONG_RUN if length >= _LONG_RUN else _OF_SHORT_RUN) * length / len(others)
        if is_clearly_under(observed, rest, least) and is_beyond_chance(*test):
            yield surprise(*test), Gap(run[0], run[-1], observed, expected)


def _with_days_off(gap: Gap, employers: Mapping[date, int], working: Mapping[date, int]) -> Gap:
    """The empty days off on either side belong to it."""
    ends = []
    for day, step in ((gap.first, -1), (gap.last, 1)):
        while (following := date.fromordinal(day.toordinal() + step)) not in working and employers.get(following) == 0:
            day = following
        ends.append(day)
    return gap._replace(first=ends[0], last=ends[1])


def thin_provinces(employers: Mapping[str, int], usual: Mapping[str, float], fraction: float) -> list[str]:
    """Those with under this fraction of their usual share. Once one is beyond doubt, the rest need less proof."""
    total, all_usual = sum(employers.values()), sum(usual.values())
    shares = {province: count / all_usual for province, count in sorted(usual.items()) if 0 < count < all_usual}

    def is_thin(province: str, is_first: bool) -> bool:
        observed, share = employers.get(province, 0), shares[province]
        least = fraction * share / (1 - share)
        if is_first:
            return is_clearly_under(observed, total - observed, least) and is_beyond_chance(observed, total, share)
        return observed < least * (total - observed) and is_beyond_chance(observed, total, share, SIGNIFICANCE)

    return [share for share in shares if is_thin(share, False)] if any(is_thin(share, True) for share in shares) else []
