"""A market made of the real survey's units and weights, with CBOP as uneven as the real one.

Its totals, its α and its mean rates are the study's for 2018Q1. Each entity is a copy of a unit of the survey, and is
sampled as that unit was. The survey's sample stays the same all year, and half of the entities keep their listing.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.study import section_rates

UNITS = Path(__file__).parents[3] / "shared" / "data" / "survey-units"
_SIZES, _ALPHA, _P1, _P2 = np.array([54_393, 18_844]), 0.069, 0.1655, np.array([0.0119, 0.184])
LEVELS = (0.95, 0.85, 0.9, 1.0)  # Of the four quarters.


class Market(NamedTuple):
    ratio: float = 1  # Of CBOP's rate among large entities to the rest's.
    stale: float = 0  # The share of the listed that have no vacancy.
    listed_readiness: float = 1  # How much more readily the listed report a vacancy.
    readiness_sd: float = 0  # Of the log of each section's and province's readiness to report.
    complying: float = 0  # The share of public entities that post in CBOP whatever their habit.
    complying_in_pracuj: float = 1  # That share among Pracuj's users, against the rest's.
    is_even: bool = False  # Whether the lists reach all sections, provinces and sectors alike.


def population(folder: Path = UNITS) -> pd.DataFrame:
    """The entities that may have a vacancy, with `cbop` and `pracuj`: each list's reach against its stratum's mean."""
    survey, cbop = (pd.read_csv(folder / name, dtype={"province": str}) for name in ("survey.csv", "cbop.csv"))
    survey["large"] = (survey["size"] == "large").astype(int)
    expected = survey["weight"] * survey["size"].map(
        cbop["size"].value_counts() / survey.groupby("size")["weight"].sum()
    )
    for variable in ("nace", "province"):
        expected *= survey[variable].map(cbop[variable].value_counts() / expected.groupby(survey[variable]).sum())
    survey["cbop"] = (expected / survey["weight"]).fillna(0)
    survey["pracuj"] = survey["nace"].map(section_rates()["pracuj"]).fillna(1)
    survey["reporting"] = (survey.groupby("large")["weight"].sum() / _SIZES).to_numpy()[survey["large"]]
    copies = np.diff(np.round((survey["weight"] / survey["reporting"]).cumsum()), prepend=0).astype(int)
    entities = survey.loc[survey.index.repeat(copies)].reset_index(drop=True)
    reach = entities[["cbop", "pracuj"]]
    entities[["cbop", "pracuj"]] = reach / reach.groupby(entities["large"]).transform("mean")
    return entities.assign(regon=entities.index.astype(str))


def quarters(
    entities: pd.DataFrame, market: Market, periods: list[str], rng: np.random.Generator
) -> Iterator[pd.DataFrame]:
    """Those with a vacancy, which `is_real`, or with a stale ad. `has_vacancy` is what each would tell the survey."""
    count, large = len(entities), entities["large"].to_numpy()
    cbop, pracuj = (1, 1) if market.is_even else entities[["cbop", "pracuj"]].to_numpy().T
    answers, readiness = rng.random(count) < 1 / entities["weight"].to_numpy(), entities["reporting"].to_numpy()
    for variable in ("nace", "province") if market.readiness_sd else ():
        codes, values = pd.factorize(entities[variable])
        readiness = readiness * np.exp(rng.normal(0, market.readiness_sd, len(values)))[codes]
    if market.readiness_sd:  # A readiness over 1 would be cut off, and vary less than it is said to.
        answers, readiness = (
            rng.random(count) < readiness / entities["reporting"] / entities["weight"],
            entities["reporting"],
        )
    is_public, draws = (entities["sector"] == "public").to_numpy(), rng.random((7, count))
    for period, level in zip(periods, LEVELS[-len(periods) :], strict=True):
        draws = np.where(rng.random(count) < 0.5, draws, rng.random((7, count)))
        in_cbop = draws[0] < _P1 * market.ratio**large * cbop
        in_pracuj = np.where(draws[1] < _ALPHA * pracuj, ~in_cbop, draws[2] < _P2[large] * pracuj)
        in_cbop |= is_public & (draws[3] < market.complying * market.complying_in_pracuj**in_pracuj)
        is_listed = in_cbop | in_pracuj
        is_real = draws[4] >= market.stale
        reports = is_real & (draws[5] < readiness / market.listed_readiness**~is_listed)
        columns = {"in_cbop": in_cbop, "in_pracuj": in_pracuj, "is_real": is_real, "has_vacancy": reports}
        rows = entities.assign(period=period, answers=answers, **columns)
        yield rows[(draws[6] < level) & (is_real | is_listed)]


def listed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.loc[rows["in_cbop"] | rows["in_pracuj"], _OF_LISTS]


_OF_LISTS = ["period", "regon", "size", "sector", "nace", "province", "in_cbop", "in_pracuj"]
