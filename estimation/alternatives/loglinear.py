"""Poisson log-linear models of capture histories (Fienberg 1972), with profile-likelihood intervals (Cormack 1992).

A table has a row for each stratum, and a column for each history: bit k of its number says "in list k". Column 0, the
unseen, is empty. All models and strata are fitted at once, as one stack of small problems.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from estimation.model.intervals import Z
from estimation.model.likelihood import Floats

Terms = tuple[tuple[int, ...], ...]  # A model's highest interactions.
_STEPS = 40
_EMPTY = 1e-7  # A fitted count under this is on its way to zero.
_GRID = np.sinh(np.linspace(-3.2, 3.2, 33)) / 1.5  # In standard errors of the log of the unseen.
_DROPS = np.linspace(0, Z**2 / 2, 101)


class LogLinearFit(NamedTuple):
    terms: Terms
    unseen: Floats  # By stratum; NaN where the model is not identified.
    log_se: Floats
    has_empty_cells: bool
    deviance: float
    parameters: int
    log_likelihood: float


def hierarchical_models(lists: int) -> list[Terms]:
    """Never with the interaction of all lists. Five lists would have thousands, so theirs are of pairs only.

    >>> [len(hierarchical_models(lists)) for lists in (3, 4, 5)]
    [8, 113, 1024]
    """
    pairs, models = list(combinations(range(lists), 2)), []
    for triples in _subsets(list(combinations(range(lists), 3)) if lists == 4 else []):
        free = [pair for pair in pairs if not any(set(pair) < set(triple) for triple in triples)]
        models += [(*own, *triples) for own in _subsets(free)]
    return models


def _subsets(terms: Sequence[tuple[int, ...]]) -> list[Terms]:
    return [each for size in range(len(terms) + 1) for each in combinations(terms, size)]


def _designs(models: list[Terms], cells: int) -> Floats:
    """By model, history and effect, with the columns of the effects that a model lacks set to zero."""
    numbers = np.arange(cells)
    effects = numbers[np.bitwise_count(numbers) <= max(len(term) for terms in [*models, ((0,),)] for term in terms)]
    has = [
        [
            effect.bit_count() < 2 or any(effect & ~sum(1 << k for k in term) == 0 for term in terms)
            for effect in effects.tolist()
        ]
        for terms in models
    ]
    return np.asarray((numbers[:, None] & effects == effects) * np.array(has, float)[:, None])


def _poisson(design: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    """The fitted counts, the effects and their information, by reweighted least squares."""
    turned, ridge = np.swapaxes(design, -1, -2), 1e-10 * np.eye(design.shape[-1])
    logs = np.log(counts + 0.5)
    for _ in range(_STEPS):
        fitted = np.exp(logs)
        information = (turned * fitted[..., None, :]) @ design + ridge
        effects = np.linalg.solve(information, turned @ (fitted * logs + counts - fitted)[..., None])
        logs, before = (design @ effects)[..., 0].clip(-20, 30), logs
        if np.abs(logs - before).max() < 1e-7:
            break
    return np.exp(logs), effects[..., 0], information


def fit_models(table: Floats, models: list[Terms]) -> list[LogLinearFit]:
    from scipy.special import gammaln, xlogy

    counts, designs = table[:, 1:], _designs(models, table.shape[1])[:, None, 1:]
    fitted, effects, information = _poisson(designs, counts)
    # The unseen can be told only if the cells that do not tend to zero fix the intercept (Chan and others 2021).
    left = designs * (fitted > _EMPTY)[..., None]
    is_identified = np.abs((np.linalg.pinv(left, 1e-9) @ left)[..., 0, 0] - 1) < 1e-6
    unseen = np.where(is_identified, np.exp(effects[..., 0].clip(max=30)), np.nan)
    log_se = np.sqrt(np.abs(np.linalg.inv(information)[..., 0, 0]) + 1 / (unseen + 1))
    deviance = 2 * (xlogy(counts, counts / fitted) - counts + fitted).sum((1, 2))
    likelihood = (xlogy(counts, fitted) - fitted - gammaln(counts + 1)).sum((1, 2))
    parameters = designs.any(2).sum((1, 2)) * len(table)
    return [
        LogLinearFit(
            terms,
            unseen[at],
            log_se[at],
            bool((fitted[at] <= _EMPTY).any()),
            max(0.0, float(deviance[at])),
            int(parameters[at]),
            float(likelihood[at]),
        )
        for at, terms in enumerate(models)
    ]


def unseen_under(terms: Terms, tables: Floats) -> Floats:
    """For many tables at once. Half an entity stands in for an empty cell, which could leave the unseen unbounded."""
    counts = np.maximum(tables[..., 1:], 0.5)
    return np.asarray(np.exp(_poisson(_designs([terms], tables.shape[-1])[0, 1:], counts)[1][..., 0]))


def profile_interval(table: Floats, fit: LogLinearFit) -> tuple[float, float | None]:
    """For the total over the strata. It has no upper end if the likelihood never falls far enough."""
    from scipy.special import gammaln, xlogy

    unseen = np.expm1((np.log1p(fit.unseen)[:, None] + fit.log_se[:, None].clip(max=2) * _GRID).clip(0, 27))
    whole = np.repeat(table[:, None], len(_GRID), axis=1)
    whole[..., 0] = unseen
    fitted, sizes = _poisson(_designs([fit.terms], table.shape[1]), whole)[0], whole.sum(-1)
    profiles = gammaln(sizes + 1) - gammaln(unseen + 1) + xlogy(whole, fitted / sizes[..., None]).sum(-1)
    lows, highs = zip(*map(_ends_by_drop, unseen, profiles), strict=True)
    high = table.sum() + _furthest(highs)
    return float(table.sum() - _furthest(tuple(-low for low in lows))), float(high) if np.isfinite(high) else None


def _ends_by_drop(unseen: Floats, profile: Floats) -> tuple[Floats, Floats]:
    """The fewest and the most unseen at each of the `_DROPS` in a stratum's log likelihood."""
    from scipy.interpolate import CubicSpline

    logs, at = np.unique(np.log1p(unseen), return_index=True)
    fine = np.interp(np.linspace(0, len(logs) - 1, 4_000), np.arange(len(logs)), logs)
    curve = CubicSpline(logs, profile[at])(fine)
    within = curve >= curve.max() - _DROPS[:, None]
    low, high = np.expm1(fine[within.argmax(1)]), np.expm1(fine[::-1][within[:, ::-1].argmax(1)])
    return low, np.where(within[:, -1], np.inf, high)


def _furthest(ends: tuple[Floats, ...]) -> float:
    """The largest sum, when the strata share the allowed drop between them in the best way."""
    best = ends[0]
    for end_points in ends[1:]:
        best = np.array([(best[: at + 1] + end_points[at::-1]).max() for at in range(len(_DROPS))])
    return float(best[-1])
