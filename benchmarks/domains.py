"""Error and coverage of domains and of the change, by simulation: python benchmarks/domains.py [QUARTERS]

Each quarter has the size and rates of the study's 2018Q1, its 15 sections, and exact links. Unless the lists are even,
each section is in each list as in the study's table: its share of the list, against its share in the survey.
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd
from support.measuring import header, row

import estimation
from estimation.on_entities import weighted_periods
from estimation.study import section_rates
from estimation.weighting.change import change_between

_SIZES, _ALPHA, _P1, _P2 = {"small": 54_393, "large": 18_844}, 0.069, 0.1655, {"small": 0.0119, "large": 0.184}
_SAMPLED = {"small": 0.04, "large": 0.25}  # Of those with a vacancy, the share that answer and report it.
_SECTIONS = section_rates()


class Market(NamedTuple):
    is_even: bool = False
    has_errors: bool = True  # Whether the survey's table gives an SE for each section.
    readiness_sd: float = 0  # Of the log of each section's readiness to report a vacancy.
    is_carried: bool = False  # Whether the table is of the quarter before.
    drift_sd: float = 0  # Of the log of each list's reach of each section, from that quarter to this.


MARKETS = {
    "The lists are as uneven as in the study": Market(),
    "The same, with no SE by section": Market(has_errors=False),
    "The same, and readiness to report differs by 10% between sections": Market(readiness_sd=0.1),
    "The same, by 20%": Market(readiness_sd=0.2),
    "The table is of the quarter before": Market(is_carried=True),
    "The same, and the lists' reach has drifted by 10%": Market(is_carried=True, drift_sd=0.1),
    "The lists are even": Market(is_even=True),
}


def _quarter(rng: np.random.Generator, market: Market, period: str = "2018Q1", drift_sd: float = 0) -> pd.DataFrame:
    size = np.repeat(list(_SIZES), list(_SIZES.values()))
    at = rng.choice(len(_SECTIONS), len(size), p=_SECTIONS["share"])
    rates = np.ones((2, len(_SECTIONS))) if market.is_even else _SECTIONS[["cbop", "pracuj"]].to_numpy().T
    cbop, pracuj = (rates * np.exp(rng.normal(0, drift_sd, rates.shape)))[:, at]
    in_cbop, p2 = rng.random(len(size)) < _P1 * cbop, np.where(size == "large", _P2["large"], _P2["small"])
    by_habit = rng.random(len(size)) < _ALPHA * pracuj
    in_pracuj = np.where(by_habit, ~in_cbop, rng.random(len(size)) < p2 * pracuj)
    rows = pd.DataFrame({"size": size, "nace": _SECTIONS.index[at], "in_cbop": in_cbop, "in_pracuj": in_pracuj})
    return rows.assign(period=period, regon=rows.index.astype(str))


def _listed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["in_cbop"] | rows["in_pracuj"]]


def _survey_table(rng: np.random.Generator, rows: pd.DataFrame, market: Market) -> pd.DataFrame:
    """Horvitz and Thompson's estimates under Poisson sampling, as the office would publish them."""
    readiness = pd.Series(np.exp(rng.normal(0, market.readiness_sd, len(_SECTIONS))), _SECTIONS.index)
    chances = rows["size"].map(_SAMPLED)
    weights = (1 / chances)[rng.random(len(rows)) < chances * rows["nace"].map(readiness)]
    sums = pd.DataFrame({"estimate": weights, "variance": weights * (weights - 1)}).groupby(rows["nace"]).sum()
    sums.loc["total"] = sums.sum()
    table = sums.assign(period="2018Q1", domain=np.where(sums.index == "total", "total", "nace"), value=sums.index)
    return table.assign(se=np.sqrt(sums["variance"]).where(market.has_errors | (sums.index == "total")))


def domains(name: str, market: Market, quarters: int) -> None:
    rng, outcomes = np.random.default_rng(0), []
    for seed in range(quarters):
        rows = first = _quarter(rng, market)
        table, listed = _survey_table(rng, first, market), _listed(first)
        if market.is_carried:
            rows = _quarter(rng, market, "2018Q2", market.drift_sd)
            listed = pd.concat([listed, _listed(rows)], ignore_index=True)
        for is_anchored in (False, True):
            found = estimation.domains(listed, "nace", seed=seed, survey=table if is_anchored else None)
            found = found[found["period"] == rows["period"][0]]
            truth = found["value"].map(rows["nace"].value_counts())
            outcome = {
                "squared": (found["estimate"] / truth - 1) ** 2,
                "holds": truth.between(found["low"], found["high"]),
            }
            outcomes.append(found[["value"]].assign(is_anchored=is_anchored, **outcome))
    by_section = pd.concat(outcomes).groupby(["is_anchored", "value"]).mean()
    means = by_section.assign(squared=np.sqrt(by_section["squared"])).groupby("is_anchored").mean()
    row(name, *(f"{figure:.1%}" for figure in means.to_numpy().ravel()))


def change(quarters: int, kept: float) -> None:
    """N does not change."""
    rng, found = np.random.default_rng(2), []
    for seed in range(quarters):
        first, second = _quarter(rng, Market()), _quarter(rng, Market())
        second = first.where(pd.Series(rng.random(len(first)) < kept), second, axis=0).assign(period="2018Q2")
        pair = weighted_periods(_listed(pd.concat([first, second], ignore_index=True)), "large", "negative", seed)
        own, apart = change_between(*pair), np.hypot(*(sample.estimate.se for sample in pair))
        found.append(
            (own["percent"], 100 * own["se"] / own["before"], 100 * apart / own["before"], own["exceeds_chance"])
        )
    percent, se, apart, alarms = np.transpose(found)
    row(
        f"{kept:.0%}",
        *(f"{figure:.1f}%" for figure in (percent.std(), se.mean(), apart.mean())),
        f"{1 - alarms.mean():.1%}",
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 400
    header("Market", "Lists alone: mean RMSE", "Coverage", "Anchored: mean RMSE", "Coverage")
    for title, scenario in MARKETS.items():
        domains(title, scenario, count)
    header(
        "Keep their listing", "SD of the change", "Its stated SE", "SE if independent", "The interval holds the truth"
    )
    change(count, 0), change(count, 0.5)
