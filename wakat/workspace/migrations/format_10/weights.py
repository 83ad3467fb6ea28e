"""The weights that formats 2 to 9 fitted anew at each use, by the methods of that time, fitted one last time."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from estimation.alternatives.loglinear import unseen_under
from estimation.model.estimator import fit_model
from estimation.model.likelihood import Floats
from estimation.weighting.replicates import normal_draws, poisson_draws, sums_by
from linkage.arrays import Array

Stored = dict[str, Any]
USUAL_REPLICATES, MOST_REPLICATES = 500, 2_000
_STUDY_STRATA = {"small": "small_medium", "medium": "small_medium", "large": "large"}


class FittedWeights(NamedTuple):
    cells: Array  # Of each entity; -1 if it weighs nothing.
    strata: Array  # Of each cell.
    weights: Floats  # A row a cell: the sample's, and then each replicate's.
    totals: Floats  # Of each replicate.


def fitted_weights(entities: pd.DataFrame, design: Stored, replicates: int) -> FittedWeights:
    estimator, lists = design["method"][0], [name for name in entities if name.startswith("in_")]
    is_seen = entities[lists[:2] if estimator == "paper" else lists].astype(bool).any(axis=1).to_numpy()
    seen = entities[is_seen]
    draws = poisson_draws(seen["regon"].mask(seen["regon"] == "", seen["nip"]), replicates, design["seed"])
    cells, strata, weights = (_of_survey if estimator == "survey" else _of_model)(seen, design, draws)
    all_cells = np.full(len(entities), -1)
    all_cells[is_seen] = cells
    return FittedWeights(all_cells, strata, weights, (sums_by(cells, len(weights), draws) * weights[:, 1:]).sum(0))


def _of_survey(seen: pd.DataFrame, design: Stored, draws: Array) -> tuple[Array, Array, Floats]:
    period, strata = design["estimate"]["period"], design["estimate"]["strata"]
    numbers = {size: at for at, stratum in enumerate(strata) for size in stratum["stratum"].split("_")}
    cells = seen["size"].replace("", "unknown").map(numbers).to_numpy(int)
    sizes, errors = (np.array([[stratum[name] or 0] for stratum in strata], float) for name in ("estimate", "se"))
    normal = normal_draws([f"{period} {stratum['stratum']}" for stratum in strata], draws.shape[1], design["seed"])
    totals = np.hstack([sizes, sizes * np.exp(errors / sizes.clip(1) * normal)])
    counts = np.column_stack([np.bincount(cells, minlength=len(strata)), sums_by(cells, len(strata), draws)])
    return cells, np.arange(len(strata)), totals / counts.clip(1)


def _of_model(seen: pd.DataFrame, design: Stored, draws: Array) -> tuple[Array, Array, Floats]:
    """The paper's, or a log-linear one. Entities of no known stratum are in one more, the last."""
    (estimator, _dependence, by, has_public, _age), estimate = design["method"], design["estimate"]
    names = [name[3:] for name in seen if name.startswith("in_") and seen[name].any()]
    if estimator == "paper":
        in_cbop, in_pracuj = seen["in_cbop"] == 1, seen["in_pracuj"] == 1
        histories, width = np.select([in_cbop & in_pracuj, in_cbop], [0, 1], 2), 3
    else:
        histories = seen[[f"in_{name}" for name in names]].to_numpy(int) @ (1 << np.arange(len(names)))
        width = 1 << len(names)
    by = "large" if has_public and by == "sector" else by
    of_entities = seen["size"].map(_STUDY_STRATA).fillna("") if by == "large" else seen[by]
    of_entities = of_entities.replace("", "unknown").mask((seen["sector"] == "public") & has_public, "public_apart")
    strata = pd.Index([stratum["stratum"] for stratum in estimate["strata"]])
    cells = width * (strata.get_indexer(of_entities) % (count := len(strata) + 1)) + histories
    counted = np.column_stack([np.bincount(cells, minlength=count * width), sums_by(cells, count * width, draws)])
    counted = counted.T.reshape(-1, count, width)
    takers = counted[:, :-1].copy()
    takers[:, -1] *= not has_public
    shares = np.where(takers.any(1, keepdims=True), takers, takers.sum(2, keepdims=True))
    tables = counted[:, :-1] + counted[:, -1:] * shares / shares.sum(1, keepdims=True).clip(1)
    if estimator == "paper":
        tables[0] = [(stratum["both"], stratum["cbop_only"], stratum["pracuj_only"]) for stratum in estimate["strata"]]
        sizes = _papers_sizes(tables[1:], estimate, has_public)
    else:
        terms = tuple(tuple(map(names.index, term)) for term in design["interactions"])
        sizes = tables[1:].sum(2) + unseen_under(terms, tables[1:])
    weights = np.vstack([[stratum["estimate"] for stratum in estimate["strata"]], sizes]) / tables.sum(2).clip(1e-9)
    shared = ((tables - counted[:, :-1]) * weights[..., None]).sum(1) / counted[:, -1].clip(1)
    return cells, np.repeat(np.arange(count), width), np.hstack([np.repeat(weights, width, axis=1), shared]).T


def _papers_sizes(tables: Floats, estimate: Stored, has_public: bool) -> Floats:
    """The public entities are the last stratum, by Chapman's formula."""
    modelled = len(estimate["strata"]) - has_public
    start = [estimate["p1"] or 0, estimate["alpha"] or 0, *(stratum["p2"] for stratum in estimate["strata"][:modelled])]
    both, cbop, pracuj = np.moveaxis(tables[:, modelled:], -1, 0)
    with np.errstate(all="ignore"):
        sizes = fit_model(tables[:, :modelled], estimate["dependence"], np.array(start, float)).sizes
    sizes = np.hstack([sizes, (both + cbop + 1) * (both + pracuj + 1) / (both + 1) - 1])
    return np.where(np.isfinite(sizes), sizes, tables.sum(2))


def change(first: Stored, second: Stored, first_totals: Floats, second_totals: Floats) -> Stored:
    """Between two estimates, with their totals in the same replicates."""
    difference, growth = second["estimate"] - first["estimate"], math.log(second["estimate"] / first["estimate"])
    margin = 1.96 * math.sqrt(((np.log(second_totals.clip(1) / first_totals.clip(1)) - growth) ** 2).mean())
    percent, low, high = (100 * math.expm1(growth + step) for step in (0, -margin, margin))
    return {
        "since": first["period"],
        "before": first["estimate"],
        "before_se": first["se"],
        "difference": difference,
        "se": math.sqrt(((second_totals - first_totals - difference) ** 2).mean()),
        "percent": percent,
        "percent_low": low,
        "percent_high": high,
        "exceeds_chance": low > 0 or high < 0,
    }
