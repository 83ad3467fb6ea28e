"""The public entities, which have had to post their vacancies in CBOP since June 2025.

The model is fitted to the private entities alone, which gives p1. The data show how far the public ones comply:

    E = public in Pracuj × the private share of Pracuj's that is in Pracuj alone     as it would be with no duty
    h = (public in Pracuj alone + 1) / (E + 1)
    P = max(1 - (1 - p1) h, p1 / 2)                                                  the share that CBOP has
    N = max(public in CBOP / P, public seen)
"""

from collections.abc import Sequence

import numpy as np

from estimation.model.fitting import independent_sizes
from estimation.model.likelihood import Floats
from estimation.settings import UNKNOWN, is_public, without_sector


def count_private(strata: Sequence[str], rows: int) -> int:
    """They come first. With no names, all the `rows` are private."""
    return rows - sum(map(is_public, strata))


def public_sizes(tables: Floats, strata: Sequence[str], p1: Floats | None) -> Floats:
    """A column for each public stratum. With no `p1` they are taken as one, in which the lists are independent.

    >>> table = np.array([[[95, 8439, 3446], [391, 1889, 2762], [10, 694, 68], [102, 1160, 378]]])
    >>> public_sizes(table, ["rest", "large", "public_rest", "public_large"], np.array([0.165666])).round()
    array([[2800., 5053.]])
    """
    private = count_private(strata, tables.shape[1])
    public = tables[:, private:]
    seen = public.sum(2)
    if p1 is None:
        return np.asarray(independent_sizes(public.sum(1, keepdims=True)) * seen / seen.sum(1, keepdims=True).clip(1))
    alike = _counterparts(strata[:private], strata[private:]) @ tables[:, :private]
    expected = (public[..., 0] + public[..., 2]) * alike[..., 2] / (alike[..., 0] + alike[..., 2]).clip(1e-9)
    not_complying = np.where(alike[..., 2] > 0, (public[..., 2] + 1) / (expected + 1), 1)
    in_cbop = np.maximum(1 - (1 - p1[:, None]) * not_complying, p1[:, None] / 2)
    return np.asarray(np.maximum((public[..., 0] + public[..., 1]) / in_cbop, seen))


def _counterparts(private: Sequence[str], public: Sequence[str]) -> Floats:
    """Which private strata each public one is set against. One of unknown size is set against them all."""
    pairs = [[without_sector(own) in (other, UNKNOWN) for other in private] for own in public]
    return np.array(pairs, float).reshape(len(public), len(private))
