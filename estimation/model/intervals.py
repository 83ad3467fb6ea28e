"""The paper's bootstrap and its two 95% intervals."""

from typing import Any

import numpy as np

from estimation.model.likelihood import Floats

Z = 1.96


def wald(estimate: Any, se: Any, seen: Any = 0) -> tuple[Any, Any]:
    return np.maximum(estimate - Z * se, seen), estimate + Z * se


def log_normal(estimate: Any, se: Any, seen: Any) -> tuple[Any, Any]:
    """An interval that never falls below the number of entities seen."""
    unseen = np.maximum(estimate - seen, 1e-9)
    factor = np.exp(Z * np.sqrt(np.log1p((se / unseen) ** 2)))
    return seen + unseen / factor, seen + unseen * factor


def resample(table: Floats, sizes: Floats, draws: int, rng: np.random.Generator) -> Floats:
    """Draw each stratum anew from a multinomial of its estimated size, and forget the unseen cell."""
    shares = np.concatenate([table, (sizes - table.sum(-1)).clip(0)[..., None]], axis=-1) + 1e-12
    shares /= shares.sum(-1, keepdims=True)
    return rng.multinomial(np.rint(sizes).astype(np.int64), shares, (draws, sizes.shape[-1]))[..., :3].astype(float)
