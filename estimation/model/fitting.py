"""Maximum likelihood for many tables at once: the closed form where it holds, and Newton steps where it does not."""

from typing import NamedTuple

import numpy as np

from estimation.model.likelihood import Floats, derivatives, log_likelihood, probabilities, sizes

_EDGE = 1e-9
_MOST_STEPS = 200


class ModelFits(NamedTuple):
    sizes: Floats  # (draws, strata)
    theta: Floats  # p1, alpha, then each p2
    on_bound: Floats


def naive_sizes(tables: Floats) -> Floats:
    """Lincoln-Petersen; infinite where the lists do not overlap."""
    both, cbop, pracuj = np.moveaxis(tables, -1, 0)
    return np.where(both > 0, (both + cbop) * (both + pracuj) / np.where(both > 0, both, 1), np.inf)


def chapman_sizes(tables: Floats) -> Floats:
    both, cbop, pracuj = np.moveaxis(tables, -1, 0)
    return np.asarray((both + cbop + 1) * (both + pracuj + 1) / (both + 1) - 1)


def independent_sizes(tables: Floats) -> Floats:
    """A table with no overlap has no Lincoln-Petersen estimate, so Chapman's stands in for it."""
    return np.where(tables[..., 0] >= 0.5, naive_sizes(tables), chapman_sizes(tables))


def line(tables: Floats) -> tuple[Floats, Floats, Floats]:
    """The k, a and each c of the line r = k (a + c). It passes through two strata exactly, and near any more."""
    in_cbop = tables[..., 0] + tables[..., 1]
    with np.errstate(all="ignore"):
        c, r = tables[..., 0] / in_cbop, tables[..., 2] / in_cbop
        if tables.shape[1] == 2:
            k = (r[:, 1] - r[:, 0]) / (c[:, 1] - c[:, 0])
            return k, r[:, 0] / k - c[:, 0], c
        mean_c, mean_r = (tables[..., cell].sum(1) / in_cbop.sum(1) for cell in (0, 2))
        spread = np.nan_to_num(c - mean_c[:, None])
        k = (spread * tables[..., 2]).sum(1) / (spread**2 * in_cbop).sum(1)
        return k, mean_r / k - mean_c, c


def caps_of(tables: Floats, positive: bool) -> Floats:
    """The paper holds each of its two strata below the naive estimate."""
    return naive_sizes(tables) if tables.shape[1] == 2 and not positive else np.full(tables.shape[:2], np.inf)


def fit(tables: Floats, positive: bool = False, start: Floats | None = None) -> ModelFits:
    """Fit every table. Without a `start`, the search begins from several points and keeps the best."""
    tables = np.asarray(tables, float)
    k, a, c = line(tables)
    with np.errstate(all="ignore"):
        alpha = -a if positive else a
        p2 = (c - alpha[:, None] * positive) / (1 - alpha[:, None])
        theta = np.column_stack([1 / (1 + k), np.where(np.abs(alpha) < 1e-12, 0, alpha), p2])
        line_sizes = (tables[..., 0] + tables[..., 1]) * (1 + k[:, None])
    exact = ((theta >= 0) & (theta <= 1)).all(1) & (theta[:, 0] > 0) & (tables.shape[1] == 2)
    on_bound = np.asarray(((theta[:, 2:] <= 0) | (theta[:, 2:] >= 1)).any(1))
    if (rest := np.flatnonzero(~exact)).size:
        caps = caps_of(tables[rest], positive)
        theta[rest] = _search(tables[rest], caps, positive, theta[rest], start)
        line_sizes[rest] = sizes(tables[rest], probabilities(theta[rest], positive), caps)
        # Two strata are searched only when their line lies outside the bounds. Of more, p1 and alpha tell.
        shared = theta[rest, :2]
        on_bound[rest] = (tables.shape[1] == 2) | ((shared < 1e-6) | (shared > 1 - 1e-6)).any(1)
    return ModelFits(line_sizes, theta, on_bound)


def _search(tables: Floats, caps: Floats, positive: bool, near: Floats, start: Floats | None) -> Floats:
    overlap = (tables[..., 0] + 0.5) / (tables[..., 0] + tables[..., 1] + 1)
    independent = (tables[..., 0].sum(1) + 0.5) / (tables[..., [0, 2]].sum((1, 2)) + 1)
    starts = [np.column_stack([independent, np.full(len(tables), 0.01), overlap])]
    if start is not None:
        starts.append(np.broadcast_to(start, near.shape))
    else:
        starts.append(np.nan_to_num(near, nan=0.3))
        for p1, alpha in ((0.1, 0.05), (0.4, 0.3), (0.7, 0.6), (0.7, 0.05), (0.5, 0.9)):
            starts.append(np.column_stack([np.tile([p1, alpha], (len(tables), 1)), overlap / (1 - alpha)]))
    copies = len(starts)
    theta, values = _climb(
        np.concatenate(starts).clip(1e-3, 1 - 1e-3),
        np.tile(tables, (copies, 1, 1)),
        np.tile(caps, (copies, 1)),
        positive,
    )
    best = values.reshape(copies, -1).argmax(0)
    return np.asarray(theta.reshape(copies, len(tables), -1)[best, np.arange(len(tables))])


def _climb(theta: Floats, tables: Floats, caps: Floats, positive: bool) -> tuple[Floats, Floats]:
    """Damped Newton steps inside the unit box; a parameter that presses on its edge is held there."""
    values = log_likelihood(theta, tables, caps, positive)
    damping, active, eye = np.full(len(theta), 1e-3), np.arange(len(theta)), np.eye(theta.shape[1])
    for _ in range(_MOST_STEPS):
        here, data = theta[active], (tables[active], caps[active], positive)
        gradient, hessian = derivatives(here, *data)
        free = ~(((here <= _EDGE) & (gradient < 0)) | ((here >= 1 - _EDGE) & (gradient > 0)))
        scale = np.abs(np.diagonal(hessian, axis1=1, axis2=2)) + 1
        system = -hessian * free[:, None] * free[..., None] + eye * (scale * (damping[active, None] + ~free))[:, None]
        step = np.linalg.solve(system, (gradient * free)[..., None])[..., 0]
        # Near an edge go most of the way, not all: a cell of probability 0 that holds entities has no way back.
        trial = np.clip(here + step, np.maximum(_EDGE, here * 1e-2), np.minimum(1 - _EDGE, 1 - (1 - here) * 1e-2))
        gain = log_likelihood(trial, *data) - values[active]
        better = gain > 0
        theta[active[better]] = trial[better]
        values[active[better]] += gain[better]
        settled = (np.abs(gain) < 1e-9) & (damping[active] < 1e-2) | (damping[active] > 1e9)
        damping[active] = np.where(better, np.maximum(damping[active] / 8, 1e-10), damping[active] * 6)
        if not (active := active[~settled]).size:
            break
    return theta, values


def deviance(table: Floats, theta: Floats, positive: bool) -> float:
    """Twice the log likelihood ratio of the seen cells against the model's."""
    p = probabilities(theta[None], positive)[0, :, :3]
    expected = table.sum(1, keepdims=True) * p / p.sum(1, keepdims=True)
    filled = table > 0
    return max(0.0, float(2 * (table[filled] * np.log(table[filled] / expected[filled])).sum()))
