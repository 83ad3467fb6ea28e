"""How often `wakat check` raises a false alarm, and how often it finds a fault: python benchmarks/checks.py [QUARTERS]

Each quarter has two lists, and is simulated with the unevenness of real ones: quiet weekends and holidays, working days
that differ by a half of their mean, employers that place hundreds of ads at once, provinces whose shares differ between
the lists and the frame, and levels that move by up to two fifths from one quarter to the next.

The second table spoils the demo's files, and gives what that does to the figure of 2018Q4 and which checks then fail.
"""

import json
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from io import StringIO
from pathlib import Path

import holidays
import numpy as np
import pandas as pd
from support.measuring import header, row

from estimation.completeness.checks import EARLIER_QUARTERS, check_lists
from estimation.completeness.deliveries import Delivery, counting_days
from linkage.text.dates import day_number
from linkage.text.places import PROVINCES
from wakat.cli import main
from wakat.demo.market import DEMO, write_market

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


def _wakat(*arguments: object) -> str:
    with redirect_stdout(said := StringIO()), redirect_stderr(StringIO()), suppress(SystemExit):
        main(list(map(str, arguments)))
    return said.getvalue()


def _table(name: str) -> pd.DataFrame:
    return pd.read_csv(f"../{name}.csv", dtype=str, keep_default_na=False)


def _load(name: str, rows: pd.DataFrame, *flags: str) -> None:
    rows.to_csv(f"{name}.csv", index=False)
    _wakat("import", name, f"{name}.csv", *flags)


def _is_among(rows: pd.DataFrame, share: float) -> np.ndarray:
    return np.random.default_rng(0).random(len(rows)) < share


def _snapshots(ads: pd.DataFrame, missed: str) -> None:
    """What the service would have given on each day from 1 December to 2 January."""
    for day in sorted(set(pd.date_range("2018-12-01", "2019-01-02").strftime("%Y-%m-%d")) - {missed}):
        is_open = (ads["published"] <= day) & (day <= ads["expires"]) & ~ads["archived"].between("1", day, "left")
        offers = [
            {
                "hash": ad.id,
                "danePracodawcy": {"pracodawca": ad.employer, "nip": ad.nip, "regon": ad.regon},
                "warunkiPracyIPlacy": {
                    "stanowisko": ad.title, "zakresObowiazkow": ad.description, "rodzajZatrudnienia": ad.contract,
                    "miejscowosc": ad.town, "wojewodztwo": ad.province, "kraj": ad.country,
                },
                "pozostaleDane": {
                    "lWolnychMiejsc": ad.vacancies, "dataPrzyjZglosz": ad.published, "ofertaWaznaDo": ad.expires
                },
            }
            for ad in ads[is_open].itertuples()
        ]  # fmt: skip
        Path(f"{day}.json").write_text(json.dumps([offers]))
    _wakat("import", "cbop", *sorted(Path().glob("*.json")))


def _spoiled_quarter(bare: float = 0, lacking: float = 0, cut: float = 0, missed: str | None = None) -> dict:
    """The shares of ads with no terms, of rows that the register lacks, and of the frame that the next one lacks."""
    register, frame = _table("register"), _table("frame")
    _load("register", register[~_is_among(register, lacking)])
    _load("frame", frame)
    if cut:
        _load("frame", frame[~_is_among(frame, cut)], "--from", "2018Q4")
    for name in ("cbop", "pracuj"):
        ads = _table(name).query("published >= '2018-10'").copy()
        ads.loc[_is_among(ads, bare), ["contract", "description"]] = ""
        _load(name, ads) if missed is None or name != "cbop" else _snapshots(ads, missed)
    _wakat("link")
    return json.loads(_wakat("estimate", "--quarter", "2018Q4", "--draws", 0, "--json"))[0]


SPOILED = {
    "none": {},
    "a tenth of the ads have no contract and no text": {"bare": 0.1},
    "a third of them": {"bare": 1 / 3},
    "all of them": {"bare": 1},
    "none, with CBOP collected daily": {"missed": ""},
    "the last day was missed": {"missed": "2018-12-31"},
    "the register lacks 2% of its rows": {"lacking": 0.02},
    "it lacks 15%": {"lacking": 0.15},
    "the frame is 5% smaller than the one before": {"cut": 0.05},
    "it is half as large": {"cut": 0.5},
}


def on_the_demo(folder: Path) -> None:
    write_market(folder, 0, DEMO)
    header("Fault in the demo's 2018Q4", "Moves the figure by", "Checks that fail")
    figures = []
    for name, fault in SPOILED.items():
        with tempfile.TemporaryDirectory(dir=folder) as scratch, chdir(scratch):
            figures.append((result := _spoiled_quarter(**fault))["estimate"])
        failed = dict.fromkeys(f"`{check['check']}`" for check in result["failed_checks"])
        row(name, f"{figures[-1] / figures[0] - 1:+.1%}", ", ".join(failed))


if __name__ == "__main__":
    count, sizes = int(sys.argv[1]) if sys.argv[1:] else 400, (500, 2_500, 12_000)
    results = [alarms(each, count, np.random.default_rng(each)) for each in sizes]
    header("Fault", *(f"{each:,} employers a list" for each in sizes))
    for name in FAULTS:
        row(name, *(f"{own[name, True] / count:.1%} / {own[name, False] / count:.1%}" for own in results))
    print("\nAlarms with four earlier quarters / in a first quarter.")
    with tempfile.TemporaryDirectory() as demo:
        on_the_demo(Path(demo))
