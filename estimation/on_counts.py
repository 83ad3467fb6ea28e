"""The public function on a data frame of counts or of capture histories."""

from dataclasses import replace

import pandas as pd

from estimation.alternatives.several_lists import from_several_lists
from estimation.capture import CELLS, two_list_counts
from estimation.lists import MOST_LISTS, lists_among
from estimation.model import estimator
from estimation.model.results import Estimates
from estimation.settings import DRAWS


def estimate(counts: pd.DataFrame, *, dependence: str = "negative", draws: int = DRAWS, seed: int = 0) -> Estimates:
    """Estimate each period's number of entities with a vacancy.

    `counts` has `stratum`, `both`, `cbop_only`, `pracuj_only` and, for several periods, `period`. In place of those
    three cells it may have a `count`, and a 0/1 column such as `in_cbop` for each list. `dependence` is "negative" (the
    study's model), "positive", "auto" (whichever the data point to) or "none" (Lincoln-Petersen in each stratum).
    `draws` is the size of the bootstrap; 0 leaves it out.
    """
    if "count" not in counts or set(CELLS) <= set(counts.columns):
        return estimator.estimate(counts, dependence=dependence, draws=draws, seed=seed)
    histories = _checked(counts)
    if (table := two_list_counts(histories)) is None:
        estimates = Estimates(tuple(estimator.without_papers_lists(histories, dependence)))
    else:
        estimates = estimator.estimate(table, dependence=dependence, draws=draws, seed=seed)
    models = {str(period): from_several_lists(own) for period, own in histories.groupby("period")}
    return replace(estimates, lists={period: own for period, own in models.items() if own})


def _checked(histories: pd.DataFrame) -> pd.DataFrame:
    keys = histories.assign(**{name: histories.get(name, "all") for name in ("period", "stratum")})[
        ["period", "stratum"]
    ]
    names = [f"in_{name}" for name in lists_among(histories)] or histories.columns.difference([*keys, "count"]).tolist()
    numbers = histories[[*names, "count"]].apply(pd.to_numeric, errors="coerce").astype(float)
    if len(names) < 2 or not numbers[names].isin((0, 1)).all(axis=None):
        raise ValueError("histories need a column of 0 and 1 for each of two lists or more")
    if not ((numbers["count"] >= 0) & (numbers["count"] % 1 == 0)).all():
        raise ValueError("counts must be whole numbers, 0 or more")
    if numbers["count"][~numbers[names].any(axis=1)].any():
        raise ValueError("entities in no list cannot have been counted")
    if numbers[names].groupby(keys["period"].to_numpy()).any().sum(axis=1).max() > MOST_LISTS:
        raise ValueError(f"a period can have {MOST_LISTS} lists at most")
    numbers = numbers.astype(int).rename(columns={name: f"in_{name.removeprefix('in_')}" for name in names})
    return pd.concat([keys.astype(str), numbers], axis=1).reset_index(drop=True)
