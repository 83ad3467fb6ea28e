"""From a capture table to an estimate, with what must be said beside it."""

import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

import numpy as np
import pandas as pd

from estimation.capture import CELLS, in_order
from estimation.model import cautions
from estimation.model.fitting import ModelFits, chapman_sizes, deviance, fit, independent_sizes, line, naive_sizes
from estimation.model.intervals import log_normal, resample, wald
from estimation.model.likelihood import Floats, size_covariance
from estimation.model.public_sector import count_private, public_sizes
from estimation.model.results import Bootstrap, Estimate, Estimates, Interval, StratumEstimate, Variant
from estimation.settings import DRAWS, MOST_DRAWS, PUBLIC_APART
from estimation.unknown_stratum import spread_unknown
from linkage.messages import _

DEPENDENCES = ("negative", "positive", "auto", "none")
_BATCH = 20_000
_STEP = 0.25  # Of an entity, for derivatives. A much smaller one would drown in the search's own error.


def estimate(counts: pd.DataFrame, *, dependence: str = "negative", draws: int = DRAWS, seed: int = 0) -> Estimates:
    if dependence not in DEPENDENCES:
        raise ValueError(f"dependence must be one of: {', '.join(DEPENDENCES)}")
    if not 0 <= draws <= MOST_DRAWS:
        raise ValueError(f"draws must lie between 0 and {MOST_DRAWS:,}")
    return Estimates(
        tuple(
            estimate_period(period, rows["stratum"].tolist(), rows[CELLS].to_numpy(float), dependence, draws, seed)
            for period, rows in checked(counts).groupby("period", sort=False)
        )
    )


def without_papers_lists(histories: pd.DataFrame, dependence: str) -> list[Estimate]:
    lacking = (_("The paper's estimate needs lists called cbop and pracuj."),)
    seen = histories.groupby("period")["count"].sum().to_dict()
    return [Estimate(period, dependence, (), count, warnings=lacking) for period, count in seen.items()]


def checked(counts: pd.DataFrame) -> pd.DataFrame:
    if missing := [name for name in ("stratum", *CELLS) if name not in counts]:
        raise ValueError(f"the counts lack the column {', '.join(missing)}")
    counts = counts.assign(period=counts.get("period", "all")).astype({"period": str, "stratum": str})
    cells = counts[CELLS].apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if not (np.isfinite(cells) & (cells >= 0)).all() or (cells % 1).any():
        raise ValueError("counts must be whole numbers, 0 or more")
    if len(twice := counts[counts.duplicated(["period", "stratum"])]):
        raise ValueError(f"stratum {twice['stratum'].iloc[0]} stands twice in {twice['period'].iloc[0]}")
    if (counts["stratum"] == PUBLIC_APART).any():
        raise ValueError(cautions.PUBLIC_IN_ONE_ROW)
    return in_order(counts)


def generator(seed: int, period: str) -> np.random.Generator:
    """Each period has its own stream, so that its result does not depend on which others are asked for."""
    return np.random.default_rng([seed, zlib.crc32(period.encode())])


def fit_model(tables: Floats, dependence: str, start: Floats | None = None, strata: Sequence[str] = ()) -> ModelFits:
    """The names of the `strata` tell which are public. The parameters are those of the others."""
    private = tables[:, : count_private(strata, tables.shape[1])]
    if dependence == "none":
        parameters = np.zeros((len(private), 2 + private.shape[1]))
        fitted = ModelFits(independent_sizes(private), parameters, (private[..., 0] == 0).any(1))
    else:
        fitted = fit(private, dependence == "positive", start)
    if private.shape == tables.shape:
        return fitted
    public = public_sizes(tables, strata, None if dependence == "none" else fitted.theta[:, 0])
    return fitted._replace(sizes=np.hstack([fitted.sizes, public]))


def estimate_period(period: str, names: list[str], table: Floats, dependence: str, draws: int, seed: int) -> Estimate:
    known, spread = spread_unknown(names, table)
    unplaced = cautions.on_unknown(int(table[[name not in known for name in names]].sum()))
    result, fitted = _fitted(period, known, spread, dependence)
    if fitted is None:
        return result
    if not cautions.lacks_line(result.of_private()):
        # On a bound the information matrix does not give the variance, so only the bootstrap can.
        count = draws or (DRAWS if result.on_bound else 0)
        result = _with_errors(result, fitted, count, generator(seed, period))
    return replace(result, warnings=(*cautions.warnings(result.of_private()), *unplaced))


def point_estimate(label: str, table: Floats, dependence: str, strata: Sequence[str] = ()) -> Variant:
    """The figure alone, and none where the strata do not identify the model."""
    if dependence != "none" and cautions.rates_are_alike(table[: count_private(strata, len(table))]):
        return Variant(label, None)
    result = _fitted("", strata or [""] * len(table), table, dependence)[0]
    return Variant(label, result.estimate, result.on_bound)


def interval_around(
    centre: Floats, tables: Floats, dependence: str, draws: int, rng: np.random.Generator, strata: Sequence[str] = ()
) -> Interval | None:
    """The estimate for `centre`. Its error is the bootstrap's over `tables`, each of which may be the true one."""
    result, fitted = _fitted("", strata or [""] * len(centre), centre, dependence)
    if fitted is None or result.estimate is None or not centre[: count_private(strata, len(centre))].any(1).all():
        return None
    refit = partial(fit_model, dependence=dependence, start=fitted.theta[0], strata=strata)
    sizes = refit(tables).sizes
    totals = []
    for at in np.array_split(np.arange(draws) % len(tables), -(-draws // _BATCH)):
        totals.append(refit(resample(tables[at], sizes[at], len(at), rng)).sizes.sum(1))
    se = float(np.concatenate(totals).std())
    low, high = log_normal(result.estimate, se, centre.sum())
    return Interval(result.estimate, se, float(low), float(high))


def _fitted(period: str, names: Sequence[str], table: Floats, dependence: str) -> tuple[Estimate, ModelFits | None]:
    """The result without its errors or its empty strata, and the fit if there is one."""
    names, table = [name for name, row in zip(names, table, strict=True) if row.any()], table[table.any(1)]
    pooled, private = table.sum(0), table[: count_private(names, len(table))]
    result = Estimate(
        period,
        _direction(private) if dependence == "auto" else dependence,
        tuple(
            StratumEstimate(name, int(row[0]), int(row[1]), int(row[2]), _finite(naive_sizes(row)))
            for name, row in zip(names, table, strict=True)
        ),
        seen=int(pooled.sum()),
        naive=_finite(naive_sizes(pooled)),
        chapman=float(chapman_sizes(table).sum()) if pooled[:2].any() and pooled[::2].any() else None,
    )
    if obstacle := cautions.obstacle(result, private, asked=dependence):
        return replace(result, warnings=(obstacle,)), None
    fitted = fit_model(table[None], result.dependence, strata=names)
    result = _with_fit(result, private, fitted)
    if cautions.runs_away(result):
        return replace(result.without_figures(), warnings=(cautions.RUNS_AWAY,)), None
    return result, fitted


def _direction(table: Floats) -> str:
    if len(table) < 2:
        return "negative"
    if len(table) == 2:
        return "positive" if line(table[None])[1][0] < 0 else "negative"
    misfit = {side: deviance(table, fit(table[None], side).theta[0], side) for side in (False, True)}
    return "positive" if misfit[True] < misfit[False] else "negative"


def _finite(value: Floats) -> float | None:
    return float(value) if np.isfinite(value) else None


def _with_fit(result: Estimate, table: Floats, fitted: ModelFits) -> Estimate:
    """`table` has the private strata."""
    sizes, theta = fitted.sizes[0], fitted.theta[0]
    p2 = theta[2:] if result.dependence != "none" else table[:, 0] / table[:, :2].sum(1)
    strata = tuple(
        replace(stratum, estimate=size, p2=rate)
        for stratum, size, rate in zip_longest(result.strata, sizes.tolist(), p2.tolist())
    )
    result = replace(result, estimate=float(sizes.sum()), strata=strata, on_bound=bool(fitted.on_bound[0]))
    if result.dependence == "none":
        return replace(result, alpha=0.0, deviance=0.0)
    misfit, df = round(deviance(table, theta, result.dependence == "positive"), 8), len(table) - 2
    p_value = cautions.chi_square_tail(misfit, df) if df else None
    return replace(result, p1=float(theta[0]), alpha=round(float(theta[1]), 8), deviance=misfit, df=df, p_value=p_value)


def _with_errors(result: Estimate, fitted: ModelFits, draws: int, rng: np.random.Generator) -> Estimate:
    total, table = float(fitted.sizes.sum()), result.table()
    refit = partial(fit_model, dependence=result.dependence, start=fitted.theta[0], strata=result.stratum_names)
    if result.on_bound:
        covariance = None
    elif result.has_public_apart:
        covariance = _delta_method(table, fitted.sizes[0], refit)
    else:
        covariance = covariances(table[None], fitted, result.dependence)[0]
    if draws > 1:
        batches = [
            refit(resample(table, fitted.sizes[0], min(_BATCH, draws - done), rng)) for done in range(0, draws, _BATCH)
        ]
        sizes = np.concatenate([batch.sizes for batch in batches])
        spread, on_bound = float(sizes.sum(1).std()), float(np.concatenate([fits.on_bound for fits in batches]).mean())
        low, high = log_normal(total, spread, result.seen)
        mean, ends = float(sizes.sum(1).mean()), (float(low), float(high))
        summary = Bootstrap(draws, mean, spread, on_bound, _wald(total, spread, result.seen), ends)
        result = replace(result, bootstrap=summary)
        if covariance is None:
            covariance = np.atleast_2d(np.cov(sizes.T, bias=True))
    if covariance is None:
        return result
    se = math.sqrt(max(0, covariance.sum()))
    low, high = map(float, log_normal(total, se, result.seen))
    errors = np.sqrt(covariance.diagonal().clip(0)).tolist()
    strata = tuple(replace(stratum, se=error) for stratum, error in zip(result.strata, errors, strict=True))
    return replace(result, se=se, low=low, high=high, wald=_wald(total, se, result.seen), strata=strata)


def _wald(size: float, se: float, seen: int) -> tuple[float, float]:
    low, high = wald(size, se, seen)
    return float(low), float(high)


def _delta_method(table: Floats, sizes: Floats, refit: Callable[[Floats], ModelFits]) -> Floats:
    """The strata's covariance. Poisson cells would let each N itself vary, so that is taken off."""
    filled = np.flatnonzero(table)
    steps = _STEP * np.eye(table.size)[filled].reshape(-1, *table.shape)
    slopes = (refit(table + steps).sizes - refit(table - steps).sizes) / (2 * _STEP)
    return np.asarray(slopes.T * table.ravel()[filled] @ slopes - np.diag(sizes))


def covariances(tables: Floats, fitted: ModelFits, dependence: str) -> Floats:
    if dependence != "none":
        return size_covariance(fitted.theta, tables, dependence == "positive")
    variances = fitted.sizes * tables[..., 1] * tables[..., 2] / np.maximum(tables[..., 0], 1) ** 2
    return np.asarray(variances[..., None] * np.eye(tables.shape[1]))
