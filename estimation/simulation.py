"""The estimator's bias, spread and coverage on populations of known size."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from estimation.linkage_error.correction import AuditCounts, corrected
from estimation.model.estimator import covariances, fit_model
from estimation.model.fitting import naive_sizes
from estimation.model.intervals import log_normal, wald
from estimation.model.likelihood import Floats, probabilities
from linkage.messages import _

MOST_RUNS, MOST_STRATA = 100_000, 20
COLUMNS = ("parameter", "truth", "mean", "bias", "cv", "rmse", "wald_coverage", "log_normal_coverage")
_AUDIT_DRAWS = 400


@dataclass(frozen=True, repr=False)
class Simulation:
    """`bias` and `cv` are shares: of the truth, and of the mean."""

    runs: int
    on_bound: float
    rows: tuple[tuple[Any, ...], ...]

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows, columns=COLUMNS)

    def __repr__(self) -> str:
        table = self.to_frame().to_string(index=False, na_rep="", float_format=lambda x: f"{x:,.{0 if x > 99 else 3}f}")
        return f"{self.runs:,} runs, {self.on_bound:.1%} of them on a bound\n{table}"


def simulate(
    sizes: Sequence[int] = (50_000, 20_000),
    *,
    alpha: float = 0.05,
    p1: float | Sequence[float] = 0.15,
    p2: Sequence[float] = (0.05, 0.15),
    dependence: str = "negative",
    found: float = 1.0,
    false: float = 0.0,
    audit: tuple[int, int] = (50, 150),
    runs: int = 2_000,
    seed: int = 0,
) -> Simulation:
    """Draw populations from the model and estimate each. The defaults are the paper's first study.

    `p1` may differ by stratum, which breaks the model. `found` is the share of true links that linking finds, and
    `false` the share of Pracuj-only entities that it links wrongly. With either, each run is also audited and
    corrected; `audit` gives the sample sizes from both lists and from Pracuj alone.
    """
    truth, rates = np.array(sizes, float), np.atleast_1d(np.array(p1, float))
    _check(truth, rates, p2, [alpha, false], found, dependence, runs)
    rng, rates = np.random.default_rng(seed), np.broadcast_to(rates, len(truth))
    theta = np.column_stack([rates, np.full(len(truth), alpha if dependence != "none" else 0), p2])
    cells = probabilities(theta, dependence == "positive")[:, 0]
    tables = rng.multinomial(truth.astype(np.int64), cells, (runs, len(truth)))[..., :3]
    missed, wrong = rng.binomial(tables[..., 0], 1 - found), rng.binomial(tables[..., 2], false)
    wrong = np.minimum(wrong, tables[..., 1])
    tables = (tables + (wrong - missed)[..., None] * np.array([1, -1, -1])).astype(float)
    fits = fit_model(tables, dependence, np.r_[rates.mean(), alpha, p2])
    covariance, seen = covariances(tables, fits, dependence), tables.sum(2)
    names = [chr(ord("A") + at) for at in range(len(truth))]
    rows = [
        _row(f"N {s}", truth[at], fits.sizes[:, at], covariance[:, at, at], seen[:, at]) for at, s in enumerate(names)
    ]
    rows.append(_row("N", truth.sum(), fits.sizes.sum(1), covariance.sum((1, 2)), seen.sum(1)))
    if found < 1 or false > 0:
        audited = np.array(list(_audited(tables, missed.sum(1), wrong.sum(1), audit, dependence, rng)), float)
        rows.append(_row("N corrected", truth.sum(), audited[:, 0], audited[:, 1] ** 2, seen.sum(1)))
    rows += [_row(f"naive {name}", truth[at], naive_sizes(tables)[:, at]) for at, name in enumerate(names)]
    rows.append(_row("naive", truth.sum(), naive_sizes(tables.sum(1))))
    if dependence != "none":
        parameters = {"p1": np.average(rates, weights=truth), "alpha": alpha} | {
            f"p2 {s}": p2[at] for at, s in enumerate(names)
        }
        rows += [_row(name, value, fits.theta[:, at]) for at, (name, value) in enumerate(parameters.items())]
    return Simulation(runs, float(fits.on_bound.mean()), tuple(rows))


def _check(
    sizes: Floats, p1: Floats, p2: Sequence[float], shares: list[float], true_link_rate: float, model: str, runs: int
) -> None:
    is_shaped = len(p2) == len(sizes) and len(p1) in (1, len(sizes))
    rules = {
        _("dependence must be negative, positive or none"): model in ("negative", "positive", "none"),
        _("there must be 2 to {most} strata", most=MOST_STRATA): 2 <= len(sizes) <= MOST_STRATA,
        _("each stratum needs one size and one p2, and p1 is one for all or one each"): is_shaped,
        _("sizes must be whole numbers from 100 to 100 million"): all(100 <= n <= 1e8 and n % 1 == 0 for n in sizes),
        _("p1 and p2 must lie strictly between 0 and 1"): all(0 < rate < 1 for rate in (*p1, *p2)),
        _("alpha and false must be 0 or more and under 1"): all(0 <= share < 1 for share in shares),
        _("found must be above false, and at most 1"): shares[-1] < true_link_rate <= 1,
        _("runs must lie between 2 and {most:,}", most=MOST_RUNS): 2 <= runs <= MOST_RUNS,
    }
    for rule, holds in rules.items():
        if not holds:
            raise ValueError(rule)


def _audited(
    tables: Floats, missed: Floats, wrong: Floats, sizes: tuple[int, int], dependence: str, rng: np.random.Generator
) -> Iterator[tuple[float, float]]:
    for table, *errors in zip(tables, wrong, missed, strict=True):
        pools = int(table[:, 0].sum()), int(table[:, 2].sum())
        both, alone = (min(size, pool) for size, pool in zip(sizes, pools, strict=True))
        false, lost = (
            rng.hypergeometric(bad, pool - bad, size)
            for bad, pool, size in zip(errors, pools, (both, alone), strict=True)
        )
        findings = AuditCounts(
            np.array([both - false, false, 0]), np.array([lost, alone - lost, 0]), np.zeros(2 * len(table) + 1)
        )
        interval = corrected(table, findings, (*pools, 0), dependence, _AUDIT_DRAWS, rng)
        yield (interval.estimate, interval.se) if interval else (np.nan, np.nan)


def _row(name: str, truth: float, values: Floats, variances: Floats | None = None, seen: Any = 0) -> tuple[Any, ...]:
    """A run with no figure is left out of the moments, and counts as an interval that missed."""
    coverages = [np.nan, np.nan]
    if variances is not None:
        se = np.sqrt(variances.clip(0))
        intervals = wald(values, se), log_normal(values, se, seen)
        coverages = [float(((low <= truth) & (truth <= high)).mean()) for low, high in intervals]
    given = pd.Series(values[np.isfinite(values)])
    mean, rmse = given.mean(), ((given - truth) ** 2).mean() ** 0.5
    return (
        name,
        float(truth),
        mean,
        mean / truth - 1 if truth else np.nan,
        given.std() / mean if mean else np.nan,
        rmse,
        *coverages,
    )


def second_study(runs: int, seed: int) -> Iterator[pd.DataFrame]:
    """The paper's three scenarios, in which one stratum's CBOP rate runs from 0.01 to 0.35: a frame for each step."""
    for scenario, p2 in ((1, (0.05, 0.15)), (2, (0.05, 0.15)), (3, (0.15, 0.15))):
        for step in range(1, 36):
            p1 = (step / 100, 0.15) if scenario == 2 else (0.15, step / 100)
            rows = simulate(p1=p1, p2=p2, runs=runs, seed=seed).to_frame()
            rows = rows[rows["parameter"].isin(("N A", "N B", "N", "naive"))]
            yield rows.assign(scenario=scenario, p1_a=p1[0], p1_b=p1[1])[["scenario", "p1_a", "p1_b", *COLUMNS]]
