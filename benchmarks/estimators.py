"""How often what is published holds the truth, in the real market: python benchmarks/estimators.py [YEARS]

Each year has four quarters and exact links, and its last quarter is judged. The survey's answers are protected as in
any command. The second table has the change from the third quarter to the fourth.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from support.measuring import header, row
from support.real_market import Market, listed, population, quarters

from estimation.alternatives.disclosure import protected
from estimation.alternatives.estimators import WITH_SURVEY
from estimation.alternatives.survey import with_survey
from estimation.findings.analysis import from_entities
from estimation.findings.result import Result
from estimation.findings.with_benchmark import with_benchmark
from estimation.settings import Settings
from estimation.weighting.change import change_between
from estimation.weighting.weights import WeightedSample
from wakat.estimating.designs import plain_design

RATIOS = (0.67, 0.8, 1, 1.25, 1.5, 1.9)
MARKETS = {
    **{f"Large entities' CBOP rate is {ratio:g} times the rest's": Market(ratio) for ratio in RATIOS},
    **{f"{ratio:g} times, in 2026 with 60% compliance": Market(ratio, complying=0.6) for ratio in (0.67, 1, 1.9)},
    "15% stale ads": Market(stale=0.15),
    **{f"The listed report {times:g} times as readily": Market(listed_readiness=times) for times in (1.15, 1.5)},
}
_OF_CHANGE = (Market(0.8), Market(), Market(1.5), Market(complying=0.6))


def year(entities: pd.DataFrame, market: Market, rng: np.random.Generator) -> list[tuple[pd.DataFrame, Result, Result]]:
    """Each quarter's entities, its result from the lists alone, and its benchmarked one."""
    periods, found = [f"{2026 if market.complying else 2018}Q{number}" for number in range(1, 5)], []
    for period, rows in zip(periods, quarters(entities, market, periods, rng), strict=True):
        result = from_entities(seen := listed(rows), period, Settings(draws=0))
        respondents = rows.loc[rows["answers"], ["size", "weight", "has_vacancy", "in_cbop", "in_pracuj"]]
        exact = with_survey(respondents.assign(age=np.nan, told_office=np.nan), seen["size"].value_counts().to_dict())
        answered = replace(result, others={WITH_SURVEY: protected(exact, np.ones((2, 3)), str(rng.random()))})
        found.append((rows, result, with_benchmark(answered, (earlier for *_, earlier in found))))
    return found


def _outcome(result: Result, truth: int) -> list[float]:
    """The relative error, and whether the confidence interval and the range hold the truth. No figure holds none."""
    figure, published = result.estimate, result.published_range
    if not published:
        return [np.nan, 0, 0]
    return [figure.estimate / truth - 1, figure.low <= truth <= figure.high, published.low <= truth <= published.high]


def _change_outcome(pair: list[tuple[pd.DataFrame, Result]], seed: int) -> list[float]:
    designs = [plain_design(result, Settings(seed=seed)) for _rows, result in pair]
    if None in designs:
        return [np.nan, 0]
    samples = (WeightedSample(listed(rows), design) for (rows, _result), design in zip(pair, designs, strict=True))
    change, truth = change_between(*samples), 100 * (pair[1][0]["is_real"].sum() / pair[0][0]["is_real"].sum() - 1)
    return [(change["percent"] - truth) / 100, change["percent_low"] <= truth <= change["percent_high"]]


def main(years: int) -> None:
    entities, changes = population(), {}
    header(
        "Market",
        "Lists: bias",
        "Their interval holds",
        "Their range holds",
        "Benchmarked: bias",
        "RMSE",
        "Its range holds",
    )
    for name, market in MARKETS.items():
        rng, outcomes = np.random.default_rng(0), []
        for seed in range(years):
            *_, third, (rows, *results) = year(entities, market, rng)
            outcomes.append([figure for result in results for figure in _outcome(result, rows["is_real"].sum())])
            if market in _OF_CHANGE:
                pairs = ([(third[0], before), (rows, after)] for before, after in zip(third[1:], results, strict=True))
                changes.setdefault(name, []).append([each for pair in pairs for each in _change_outcome(pair, seed)])
        bias, interval, holds, benchmarked_bias, _interval, benchmarked_holds = np.nanmean(outcomes, axis=0)
        rmse = np.sqrt(np.nanmean(np.square(outcomes)[:, 3]))
        shares = (f"{share:.0%}" for share in (interval, holds))
        row(name, f"{bias:+.0%}", *shares, f"{benchmarked_bias:+.0%}", f"{rmse:.1%}", f"{benchmarked_holds:.1%}")
    header("Market", "Lists: SD of the change", "Its interval holds", "Benchmarked: SD", "Its interval holds")
    for name, outcomes in changes.items():
        spreads, means = np.nanstd(outcomes, axis=0), np.mean(outcomes, axis=0)
        row(name, *(f"{figure:.1%}" for figure in (spreads[0], means[1], spreads[2], means[3])))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
