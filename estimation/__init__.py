"""Dual-system estimation of the number of entities with a vacancy."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from estimation.capture import capture_table
    from estimation.model.estimator import estimate
    from estimation.model.results import Estimate, Estimates
    from estimation.simulation import Simulation, simulate

__all__ = ["Estimate", "Estimates", "Simulation", "capture_table", "estimate", "simulate"]
_HOMES = {
    "Estimate": "model.results",
    "Estimates": "model.results",
    "capture_table": "capture",
    "estimate": "model.estimator",
}
_HOMES |= {"Simulation": "simulation", "simulate": "simulation"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the light modules of this package come without pandas.
    if name not in _HOMES:
        raise AttributeError(f"module 'estimation' has no attribute {name!r}")
    return getattr(import_module(f"estimation.{_HOMES[name]}"), name)
