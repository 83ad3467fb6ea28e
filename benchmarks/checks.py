"""How often `wakat check` raises a false alarm, and how often it finds a fault: python benchmarks/checks.py [QUARTERS]

Each quarter has two lists, and is simulated with the unevenness of real ones: quiet weekends and holidays, working days
that differ by a half of their mean, employers that place hundreds of ads at once, provinces whose shares differ between
the lists and the frame, and levels that move by up to two fifths from one quarter to the next.
"""

import sys
from collections import Counter
from collections.abc import Callable

import holidays
import numpy as np
import pandas as pd
from support.measuring import header, row

from estimation.completeness.checks import EARLIER_QUARTERS, check_lists
from estimation.completeness.deliveries import Delivery, counting_days
from linkage.text.dates import day_number
from linkage.text.places import PROVINCES

# Poland's population in 2018, in millions, in the order of the provinces' codes.
_PEOPLE = np.array([2.9, 2.1, 2.1, 1.0, 2.5, 3.4, 5.4, 1.0, 2.1, 1.2, 2.3, 4.5, 1.2, 1.4, 3.5, 1.7])
_CODES, _LARGE = np.array(sorted(PROVINCES)), ("14", "24", "30", "12", "02")
_DAYS_OFF = holidays.country_holidays("PL")
Fault = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]


def _week(ads: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    first = rng.integers(ads["published"].min(), ads["published"].max() - 5)
    return ads[~ads["published"].between(first, first + 6)]


FAULTS: dict[str, Fault] = {
    "none": lambda ads, rng: ads,
    "a week is missing": _week,
    "it stops after 12 days": lambda ads, rng: ads[ads["published"] < ads["published"].min() + 12],
    "only the last nine days": lambda ads, rng: ads[ads["published"] > ads["published"].max() - 9],
    "a large province is missing": lambda ads, rng: ads[ads["province"] != rng.choice(_LARGE)],
    "half of the provinces": lambda ads, rng: ads[ads["province"].isin(rng.choice(_CODES, 8, replace=False))],
    "one employer in five, evenly": lambda ads, rng: ads[ads["employer"] % 5 == 0],
}


def _ads(quarter: int, employers: float, shares: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    days, christmas = counting_days(quarter, 30), rng.uniform(0.2, 1)
    pace = [
        0.05 if day.weekday() > 4 or day in _DAYS_OFF else christmas if day.month == 12 and day.day > 23 else 1
        for day in days
    ] * rng.gamma(4, 0.25, len(days))
    shares = shares * rng.lognormal(0, 0.15, len(shares))
    bursts = np.repeat(np.arange(count := int(employers)), rng.geometric(0.6, count))
    rows = pd.DataFrame(
        {
            "employer": bursts,
            "published": rng.choice(list(map(day_number, days)), len(bursts), p=pace / pace.sum()),
            "province": rng.choice(_CODES, count, p=shares / shares.sum())[bursts],
        }
    )
    ads = rows.loc[rows.index.repeat(rng.zipf(2.3, len(rows)).clip(max=300))]
    return ads.assign(step=np.where(rng.random(len(ads)) < rng.uniform(0.08, 0.18), "not a job", ""))


def alarms(employers: int, quarters: int, rng: np.random.Generator) -> Counter[tuple[str, bool]]:
    """By fault, and by whether there are earlier quarters."""
    found, frame = Counter[tuple[str, bool]](), dict(zip(_CODES, (260 * _PEOPLE).astype(int), strict=True))
    for turn in range(quarters):
        quarter, history = 2018 * 4 + turn % 32, []
        shares = {name: _PEOPLE * rng.lognormal(0, 0.3, len(_PEOPLE)) for name in ("cbop", "pracuj")}
        for each in range(quarter - EARLIER_QUARTERS, quarter + 1):
            ads = {name: _ads(each, employers * rng.uniform(0.6, 1), own, rng) for name, own in shares.items()}
            history.append({name: Delivery.of(own, counting_days(each, 30)) for name, own in ads.items()})
        for fault, spoil in FAULTS.items():
            now = history[-1] | {"cbop": Delivery.of(spoil(ads["cbop"], rng), counting_days(quarter, 30))}
            for has_past in (False, True):
                found[fault, has_past] += any(check_lists(now, history[:-1] * has_past, frame))
    return found


if __name__ == "__main__":
    count, sizes = int(sys.argv[1]) if sys.argv[1:] else 400, (500, 2_500, 12_000)
    results = [alarms(each, count, np.random.default_rng(each)) for each in sizes]
    header("Fault", *(f"{each:,} employers a list" for each in sizes))
    for name in FAULTS:
        row(name, *(f"{own[name, True] / count:.1%} / {own[name, False] / count:.1%}" for own in results))
    print("\nAlarms with four earlier quarters / in a first quarter.")
