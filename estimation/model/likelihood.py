"""The likelihood of the dependence model and its derivatives, for many tables at once.

Tables have the shape (draws, strata, 3): both, CBOP only, Pracuj only. Parameters have the shape (draws, 2 + strata):
p1, alpha, then each stratum's p2. Each N is profiled out: with log n! = n log n - n it is x0 / (1 - p00), or its cap.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
_TINY = 1e-300


class CellProbabilities(NamedTuple):
    """Probabilities of the four cells (11, 10, 01, 00), with derivatives by (p1, alpha, p2)."""

    p: Floats
    first: Floats
    second: Floats


def _factors(theta: Floats, positive: bool) -> tuple[Floats, ...]:
    """Each cell is P(CBOP's answer) times P(Pracuj's answer given it)."""
    p1, alpha, p2 = np.broadcast_arrays(theta[:, :1], theta[:, 1:2], theta[:, 2:])
    # By habit an entity copies CBOP's answer (positive dependence), or gives the opposite one.
    habit = np.array([1, 0, 0, 1] if positive else [0, 1, 1, 0])
    free = np.stack([p2, 1 - p2, p2, 1 - p2], axis=-1)
    given = alpha[..., None] * habit + (1 - alpha[..., None]) * free
    return np.stack([p1, p1, 1 - p1, 1 - p1], axis=-1), given, habit - free, 1 - alpha[..., None]


def probabilities(theta: Floats, positive: bool) -> Floats:
    cbop, given, *_ = _factors(theta, positive)
    return np.asarray(cbop * given)


def cells(theta: Floats, positive: bool) -> CellProbabilities:
    cbop, given, by_alpha, independent = _factors(theta, positive)
    by_p1, sign = np.array([1, 1, -1, -1]), np.array([1, -1, 1, -1])
    by_p2 = independent * sign
    second = np.zeros((*given.shape, 3, 3))
    second[..., 0, 1] = second[..., 1, 0] = by_p1 * by_alpha
    second[..., 0, 2] = second[..., 2, 0] = by_p1 * by_p2
    second[..., 1, 2] = second[..., 2, 1] = -cbop * sign
    return CellProbabilities(cbop * given, np.stack([by_p1 * given, cbop * by_alpha, cbop * by_p2], axis=-1), second)


def sizes(tables: Floats, p: Floats, caps: Floats) -> Floats:
    return np.asarray(np.minimum(tables.sum(-1) / np.maximum(p[..., :3].sum(-1), 1e-12), caps))


def log_likelihood(theta: Floats, tables: Floats, caps: Floats, positive: bool) -> Floats:
    p = probabilities(theta, positive)
    total = sizes(tables, p, caps)
    unseen = (total - tables.sum(-1)).clip(0)
    counts = np.concatenate([tables, unseen[..., None]], axis=-1)
    combinations = total * np.log(total + _TINY) - unseen * np.log(unseen + _TINY)
    return np.asarray((combinations + (counts * np.log(p + _TINY)).sum(-1)).sum(-1))


def derivatives(theta: Floats, tables: Floats, caps: Floats, positive: bool) -> tuple[Floats, Floats]:
    """The gradient and Hessian of `log_likelihood`."""
    p, first, second = cells(theta, positive)
    seen, caught = tables.sum(-1), np.maximum(p[..., :3].sum(-1), 1e-12)
    capped, safe = seen / caught > caps, np.maximum(p, 1e-12)
    unseen = np.where(capped, caps - seen, 0)
    slope = np.concatenate([tables, unseen[..., None]], axis=-1) / safe
    bend = -slope / safe
    slope[..., 3] = np.where(capped, slope[..., 3], seen / caught)
    bend[..., 3] = np.where(capped, bend[..., 3], seen / caught**2)
    gradients = (slope[..., None] * first).sum(-2)
    hessians = (slope[..., None, None] * second).sum(-3) + (bend[..., None] * first).swapaxes(-1, -2) @ first
    layout = _layout(tables.shape[1])
    return (gradients[..., None, :] @ layout).sum((1, 2)), (layout.swapaxes(-1, -2) @ hessians @ layout).sum(1)


def _layout(strata: int) -> Floats:
    """Places each stratum's (p1, alpha, p2) among all the parameters."""
    layout = np.zeros((strata, 3, 2 + strata))
    layout[:, 0, 0] = layout[:, 1, 1] = 1
    layout[np.arange(strata), 2, 2 + np.arange(strata)] = 1
    return layout


def size_covariance(theta: Floats, tables: Floats, positive: bool) -> Floats:
    """The covariance of the strata's N from the observed information. They share p1, so it is far from diagonal."""
    p, first, _ = cells(theta, positive)
    caught = p[..., :3].sum(-1)
    total = tables.sum(-1) / caught
    _, hessian = derivatives(theta, tables, np.full_like(total, np.inf), positive)
    slopes = (((total / caught)[..., None] * first[..., 3, :])[..., None, :] @ _layout(tables.shape[1]))[..., 0, :]
    expected_unseen = total * p[..., 3] / caught
    return np.asarray(
        slopes @ np.linalg.pinv(-hessian) @ slopes.swapaxes(-1, -2)
        + expected_unseen[..., None] * np.eye(expected_unseen.shape[1])
    )
