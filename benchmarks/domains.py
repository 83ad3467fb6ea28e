"""Bias and coverage of domains and of the change, by simulation: python benchmarks/domains.py [QUARTERS]

Each quarter has the size and rates of the study's 2018Q1, and exact links. Where coverage differs, two industries are
in each list as in the study's table: their share of the list, against their share in the survey.
"""

import sys
from collections import defaultdict

import numpy as np
import pandas as pd
from support.measuring import header, row

import estimation
from estimation.on_entities import weighted_periods
from estimation.weighting.change import change_between

_SIZES, _ALPHA, _P1, _P2 = {"small": 54_393, "large": 18_844}, 0.069, 0.1655, {"small": 0.0119, "large": 0.184}
# In percent: of the survey, of CBOP, of Pracuj.
_INDUSTRIES = {"information": (2.4, 1.0, 8.6), "education": (3.2, 6.0, 1.2), "tiny": (0.1, 0.1, 0.1)}
_INDUSTRIES["the rest"] = tuple(100 - np.sum(list(_INDUSTRIES.values()), axis=0))
_SAMPLED = {"small": 0.04, "large": 0.25}  # Of those with a vacancy, the share that answer and report it.


def _quarter(rng: np.random.Generator, is_even: bool) -> pd.DataFrame:
    shares = np.array(list(_INDUSTRIES.values())) / 100
    size = np.repeat(list(_SIZES), list(_SIZES.values()))
    at = rng.choice(len(shares), len(size), p=shares[:, 0])
    cbop, pracuj = (np.ones(len(size)) if is_even else (shares[:, side] / shares[:, 0])[at] for side in (1, 2))
    in_cbop, p2 = rng.random(len(size)) < _P1 * cbop, np.where(size == "large", _P2["large"], _P2["small"])
    by_habit = rng.random(len(size)) < _ALPHA * pracuj
    in_pracuj = np.where(by_habit, ~in_cbop, rng.random(len(size)) < p2 * pracuj)
    names = np.array(list(_INDUSTRIES))[at]
    rows = pd.DataFrame({"size": size, "nace": names, "in_cbop": in_cbop, "in_pracuj": in_pracuj})
    return rows.assign(period="2018Q1", regon=rows.index.astype(str))


def _listed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["in_cbop"] | rows["in_pracuj"]]


def domains(quarters: int, is_even: bool) -> None:
    rng, found = np.random.default_rng(is_even), defaultdict(list)
    for seed in range(quarters):
        rows = _quarter(rng, is_even)
        answers = rows.assign(weight=1 / rows["size"].map(_SAMPLED), vacancies=1)
        answers = answers[rng.random(len(rows)) < 1 / answers["weight"]]
        named = {e["value"] for e in estimation.estimate_with_survey(_listed(rows), answers)["uneven_coverage"][0]}
        for own in estimation.domains(_listed(rows), "nace", seed=seed).itertuples():
            truth, (least, most) = (rows["nace"] == own.value).sum(), sorted((own.by_cbop, own.by_pracuj))
            covers = own.low <= truth <= own.high, least <= truth <= most
            found[own.value].append((own.estimate / truth - 1, own.se / own.estimate, *covers, own.value in named))
    for name in _INDUSTRIES:
        bias, *shares = np.mean(found[name], axis=0)
        row("equal" if is_even else "as in the study", name, f"{bias:+.1%}", *(f"{each:.1%}" for each in shares))


def change(quarters: int, kept: float) -> None:
    """N does not change."""
    rng, found = np.random.default_rng(2), []
    for seed in range(quarters):
        first, second = _quarter(rng, True), _quarter(rng, True)
        second = first.where(pd.Series(rng.random(len(first)) < kept), second, axis=0).assign(period="2018Q2")
        pair = weighted_periods(_listed(pd.concat([first, second], ignore_index=True)), "large", "negative", seed)
        own, apart = change_between(*pair), np.hypot(*(each.estimate.se for each in pair))
        found.append(
            (own["percent"], 100 * own["se"] / own["before"], 100 * apart / own["before"], own["exceeds_chance"])
        )
    percent, se, apart, alarms = np.transpose(found)
    row(
        f"{kept:.0%}",
        *(f"{each:.1f}%" for each in (percent.std(), se.mean(), apart.mean())),
        f"{1 - alarms.mean():.1%}",
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 400
    header(
        "Coverage",
        "Domain",
        "Bias",
        "CV",
        "The interval holds the truth",
        "The lists' range does",
        "The survey names it",
    )
    domains(count, True), domains(count, False)
    header(
        "Keep their listing", "SD of the change", "Its stated SE", "SE if independent", "The interval holds the truth"
    )
    change(count, 0), change(count, 0.5)
