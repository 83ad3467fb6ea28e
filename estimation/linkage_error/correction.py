"""Correcting a capture table by an audit's findings (Ding and Fienberg; Di Consiglio and Tuoto)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from estimation.model.estimator import interval_around
from estimation.model.likelihood import Floats
from estimation.model.results import Interval

_PRIOR = 0.5  # Jeffreys'. An audit that finds no error has not shown that there is none.


class AuditCounts(NamedTuple):
    """What the audited employers turned out to be, as counts or as shares."""

    both: Floats  # Of those linked into both lists: truly in both, in Pracuj alone, outside the register.
    pracuj: Floats  # The same, of those linked into Pracuj alone.
    unlinked: Floats  # For each stratum: truly in both, in Pracuj alone. Last: those that add no entity.


def corrected_overlap(table: Floats, true_link_rate: Floats | float, false: Floats | float) -> Floats:
    """`true_link_rate` is the share of true links found, `false` the share of Pracuj-only employers wrongly linked.

    >>> corrected_overlap(np.array([[104.0, 396, 896]]), 0.95, 0.01).round(6).tolist()
    [[100.0, 400.0, 900.0]]
    """
    in_cbop, in_pracuj = table[..., 0] + table[..., 1], table[..., 0] + table[..., 2]
    both = ((table[..., 0] - false * in_pracuj) / np.maximum(true_link_rate - false, 1e-6)).clip(
        0, np.minimum(in_cbop, in_pracuj)
    )
    return np.stack([both, in_cbop - both, in_pracuj - both], axis=-1)


def _corrected(table: Floats, shares: AuditCounts, unlinked: int) -> Floats:
    """One table for each row of the shares."""
    both, pracuj = (each[:, None] * table[:, cell, None] for each, cell in ((shares.both, 0), (shares.pracuj, 2)))
    inside = np.stack([both[..., :2].sum(-1), table[:, 1] + both[..., 2], pracuj[..., :2].sum(-1)], axis=-1)
    (right, wrong, _), (missed, alone, _) = both.sum(1).T, pracuj.sum(1).T
    true_link_rate, false = right / np.maximum(right + missed, 1e-9), wrong / np.maximum(wrong + alone, 1e-9)
    tables = corrected_overlap(inside, true_link_rate[:, None], false[:, None])
    more = unlinked * shares.unlinked[:, :-1].reshape(len(tables), -1, 2)
    return np.asarray((tables + np.stack([more[..., 0], -more[..., 0], more[..., 1]], axis=-1)).clip(0))


def corrected(
    table: Floats,
    findings: AuditCounts,
    pools: tuple[int, int, int],
    dependence: str,
    draws: int,
    rng: np.random.Generator,
    strata: Sequence[str] = (),
) -> Interval | None:
    """`pools` are the numbers of employers that the three samples were drawn from. An empty sample corrects nothing."""
    shares, drawn = [], []
    for counts, pool, right in zip(findings, pools, (0, 1, -1), strict=True):
        checked = counts.sum()
        shares.append(counts / checked if checked else np.eye(len(counts))[right])
        weights = counts + 2 * _PRIOR / (len(counts) - 1)
        spread = rng.dirichlet(weights, draws) - weights / weights.sum()
        drawn.append(shares[-1] + spread * np.sqrt(max(0, 1 - checked / max(pool, 1))) * bool(checked))
    centre = _corrected(table, AuditCounts(*(share[None] for share in shares)), pools[2])[0]
    return interval_around(centre, _corrected(table, AuditCounts(*drawn), pools[2]), dependence, draws, rng, strata)
