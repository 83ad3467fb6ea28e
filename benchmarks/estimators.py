"""Each estimator's bias and coverage at the study's size, with exact links: python benchmarks/estimators.py [RUNS]

This draws the lists of `wakat.demo.market` without writing their ads, so that it can afford many quarters.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from support.measuring import header, row
from year import YEAR

from estimation import capture_table, estimate
from estimation.alternatives.several_lists import from_several_lists, history_table
from estimation.alternatives.survey import with_survey
from estimation.settings import SIZES
from estimation.study import section_rates
from wakat.demo.market import RESPONSE_RATES, Market

OBEYING = replace(YEAR, padding="", expired_ads=0, stray_ads=2_000, p3=(0.1, 0.2), sampled=(0.108, 0.12, 0.15))
SCENARIOS = {
    "all assumptions hold": {"is_uneven": False},
    "industries are covered as unevenly as in the study": {},
    "CBOP reaches large entities 1.25 times as often": {"large_p1": 1.25},
    "15% stale ads": {"stale": 0.15},
    "the listed report 1.15 times as readily": {"reporting_if_listed": 1.15},
    "the third board takes the listed 1.5 times as often": {"p3_if_listed": 1.5},
}
_SIZE_SHARES = (0.55, 0.25, 0.2)
_SECTIONS = section_rates()


def quarter(market: Market, rng: np.random.Generator) -> pd.DataFrame:
    """The entities that have a vacancy or a stale ad."""
    chances = np.take(market.with_vacancy, (0, 0, 1)) * (1 + market.stale)
    size = np.repeat(range(3), rng.binomial((market.entities * np.array(_SIZE_SHARES)).astype(int), chances))
    large, draws = (size == 2).astype(int), rng.random((8, len(size)))
    section = rng.choice(len(_SECTIONS), len(size), p=_SECTIONS["share"])
    cbop, pracuj = _SECTIONS[["cbop", "pracuj"]].to_numpy()[section].T if market.is_uneven else (1, 1)
    is_real, in_cbop = draws[0] < 1 / (1 + market.stale), draws[1] < market.p1 * market.large_p1**large * cbop
    in_pracuj = np.where(draws[2] < market.alpha * pracuj, ~in_cbop, draws[3] < np.take(market.p2, large) * pracuj)
    in_olx = draws[4] < np.take(market.p3, large) * market.p3_if_listed ** (in_cbop | in_pracuj)
    chance = np.take(np.multiply(market.sampled, RESPONSE_RATES), size)
    reports = is_real & (draws[5] < market.reporting * market.reporting_if_listed ** (in_cbop | in_pracuj | in_olx))
    columns = {"in_cbop": in_cbop, "in_pracuj": in_pracuj, "in_olx": in_olx, "is_real": is_real, "has_vacancy": reports}
    age = np.where(is_real, draws[6] * 30, 15 + draws[6] * 15)
    table = pd.DataFrame(columns).assign(size=np.take(SIZES, size), age=age, weight=1 / chance, told_office=np.nan)
    return table.assign(period="all", answers=draws[7] < chance)


def estimates(entities: pd.DataFrame) -> dict[str, dict]:
    """Each has `estimate`, `low`, `high`, and whether its own check `warns`."""
    listed = entities[entities.filter(regex="^in_").any(axis=1)]
    (paper,), (sizes,) = (estimate(capture_table(listed, by), draws=0) for by in ("large", "size"))
    survey = with_survey(entities[entities["answers"]], listed["size"].value_counts().to_dict())
    lists = from_several_lists(history_table(listed))
    return {
        "the paper's": paper.to_dict() | {"warns": sizes.is_rejected},
        "with the survey": survey | {"warns": bool(survey["warnings"])},
        "three lists": lists["chosen"] | {"warns": bool(lists["warnings"])},
    }


def main(runs: int) -> None:
    header("market", "estimator", "bias (SE)", "CV", "coverage", "its check warns")
    for name, changes in SCENARIOS.items():
        rng, found = np.random.default_rng(0), []
        for _ in range(runs):
            entities = quarter(replace(OBEYING, **changes), rng)
            truth = entities["is_real"].sum()
            found += [
                (way, e["estimate"] / truth - 1, e["low"] <= truth <= e["high"], e["warns"])
                for way, e in estimates(entities).items()
            ]
        for way, own in pd.DataFrame(found).groupby(0, sort=False):
            row(
                name,
                way,
                f"{own[1].mean():+.1%} ({100 * own[1].sem():.1f})",
                f"{own[1].std():.1%}",
                f"{own[2].mean():.1%}",
                f"{own[3].mean():.0%}",
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 500)
