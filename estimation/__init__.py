"""Dual-system estimation of the number of entities with a vacancy."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from estimation.capture import capture_table
    from estimation.model.results import Estimate, Estimates
    from estimation.on_counts import estimate
    from estimation.on_entities import domains, estimate_with_survey, weights
    from estimation.scope.linked_ads import apply_scope
    from estimation.simulation import Simulation, simulate

__all__ = [
    "Estimate", "Estimates", "Simulation", "apply_scope", "capture_table", "domains", "estimate",
    "estimate_with_survey", "simulate", "weights",
]  # fmt: skip
_HOMES = {
    "Estimate": "model.results",
    "Estimates": "model.results",
    "Simulation": "simulation",
    "apply_scope": "scope.linked_ads",
    "capture_table": "capture",
    "domains": "on_entities",
    "estimate": "on_counts",
    "estimate_with_survey": "on_entities",
    "simulate": "simulation",
    "weights": "on_entities",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the light modules of this package come without pandas.
    if name not in _HOMES:
        raise AttributeError(f"module 'estimation' has no attribute {name!r}")
    return getattr(import_module(f"estimation.{_HOMES[name]}"), name)
