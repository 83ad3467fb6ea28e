"""Estimates as values: readable in a notebook, and ready for a table or JSON."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np
import pandas as pd

from estimation.model.likelihood import Floats
from estimation.settings import SIGNIFICANCE, is_public


@dataclass(frozen=True)
class StratumEstimate:
    stratum: str
    both: int
    cbop_only: int
    pracuj_only: int
    naive: float | None = None
    estimate: float | None = None
    se: float | None = None
    p2: float | None = None


@dataclass(frozen=True)
class Bootstrap:
    draws: int
    mean: float
    se: float
    on_bound: float  # The share of draws whose fit lay on a bound.
    wald: tuple[float, float]
    log_normal: tuple[float, float]


@dataclass(frozen=True)
class Interval:
    estimate: float
    se: float
    low: float
    high: float


@dataclass(frozen=True)
class Variant:
    """The estimate under another choice."""

    label: str
    estimate: float | None
    on_bound: bool = False

    def plus(self, entities: float) -> "Variant":
        return self if self.estimate is None else dataclasses.replace(self, estimate=self.estimate + entities)


@dataclass(frozen=True)
class AssumptionRange:
    """The range to publish."""

    low: float
    high: float
    stratum: str  # The one whose CBOP rate is varied against the rest's.
    variants: list[Variant]  # The figure under some other assumptions.
    # Revisions closed up to format 9 have only the span of the variants, with a confidence interval beside it.
    includes_chance: bool = False


@dataclass(frozen=True, repr=False)
class Estimate:
    """One period's result. A figure that the data cannot give is None, and `warnings` says why."""

    period: str
    dependence: str
    strata: tuple[StratumEstimate, ...]
    seen: int
    naive: float | None = None
    chapman: float | None = None
    estimate: float | None = None
    se: float | None = None
    low: float | None = None  # The log-normal 95% interval.
    high: float | None = None
    wald: tuple[float, float] | None = None
    alpha: float | None = None
    p1: float | None = None
    deviance: float | None = None
    df: int = 0
    p_value: float | None = None
    on_bound: bool = False
    bootstrap: Bootstrap | None = None
    warnings: tuple[str, ...] = field(default_factory=tuple)

    @property
    def is_rejected(self) -> bool:
        return self.p_value is not None and self.p_value < SIGNIFICANCE

    @property
    def is_publishable(self) -> bool:
        """A figure with no standard error comes only from the paper's bounds."""
        return self.se is not None

    @property
    def stratum_names(self) -> list[str]:
        return [stratum.stratum for stratum in self.strata]

    @property
    def has_public_apart(self) -> bool:
        """Then the last strata are the public entities', and the model is of the others."""
        return any(map(is_public, self.stratum_names))

    def of_private(self) -> "Estimate":
        """With only the strata that the model is fitted to. The totals stay those of all."""
        return dataclasses.replace(self, strata=tuple(each for each in self.strata if not is_public(each.stratum)))

    def warned(self, *warnings: str) -> "Estimate":
        """Empty ones are left out."""
        return dataclasses.replace(self, warnings=(*self.warnings, *filter(None, warnings)))

    def without_figures(self) -> "Estimate":
        strata = tuple(dataclasses.replace(stratum, estimate=None, p2=None) for stratum in self.strata)
        return dataclasses.replace(self, estimate=None, alpha=None, p1=None, strata=strata)

    def table(self) -> Floats:
        """The counts, a row a stratum: both, CBOP only, Pracuj only."""
        rows = [(stratum.both, stratum.cbop_only, stratum.pracuj_only) for stratum in self.strata]
        return np.array(rows, float).reshape(-1, 3)

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    def to_frame(self) -> pd.DataFrame:
        """One row a stratum."""
        return pd.DataFrame([{"period": self.period, **dataclasses.asdict(stratum)} for stratum in self.strata])

    def __repr__(self) -> str:
        figure = "no estimate" if self.estimate is None else f"{self.estimate:,.0f} entities"
        if self.se is not None:
            figure += f" (SE {self.se:,.0f}; 95% interval {self.low:,.0f} to {self.high:,.0f})"
        return "\n".join([f"{self.period}: {figure}", *(f"  ! {warning}" for warning in self.warnings)])


@dataclass(frozen=True, repr=False)
class Estimates(Sequence[Estimate]):
    """The periods' results, by position or by name: `results[0]`, `results["2018Q1"]`."""

    periods: tuple[Estimate, ...]
    lists: dict[str, Any] = field(default_factory=dict, compare=False)  # By period: the log-linear models, if any.

    @overload
    def __getitem__(self, key: int | str) -> Estimate: ...
    @overload
    def __getitem__(self, key: slice) -> "Estimates": ...
    def __getitem__(self, key: int | str | slice) -> "Estimate | Estimates":
        if isinstance(key, str):
            return {estimate.period: estimate for estimate in self.periods}[key]
        return Estimates(self.periods[key], self.lists) if isinstance(key, slice) else self.periods[key]

    def __len__(self) -> int:
        return len(self.periods)

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.periods)

    def to_frame(self) -> pd.DataFrame:
        """One row a period."""
        columns = ["period", "estimate", "se", "low", "high", "seen", "naive", "alpha", "p1", "dependence"]
        columns += ["deviance", "df", "p_value", "on_bound", "warnings"]
        return pd.DataFrame([[getattr(estimate, name) for name in columns] for estimate in self], columns=columns)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self))
