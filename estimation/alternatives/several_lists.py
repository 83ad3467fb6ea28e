"""One period's estimates from three to five lists: every model, the chosen one, and the spread of its equals."""

import math
from typing import TypedDict

import numpy as np
import pandas as pd

from estimation.alternatives.loglinear import LogLinearFit, fit_models, hierarchical_models, profile_interval
from estimation.capture import strata_of
from estimation.lists import lists_among
from estimation.model.cautions import chi_square_tail
from estimation.model.likelihood import Floats
from estimation.settings import SIGNIFICANCE, STUDY_SPLIT, is_public, stratum_order, without_sector
from estimation.unknown_stratum import spread_unknown
from linkage.messages import _

_AS_GOOD = 2  # In AIC, by Burnham and Anderson's convention.
_MOST_SHOWN = 120


class ListModel(TypedDict):
    terms: list[list[str]]
    estimate: float | None
    low: float | None
    high: float | None
    deviance: float
    df: int
    aic: float
    bic: float
    by_stratum: dict[str, float | None]
    is_identified: bool
    has_empty_cells: bool
    fits_as_well: bool


class ModelSpread(TypedDict):
    low: float
    high: float


class MultiListEstimate(TypedDict):
    names: list[str]
    seen: int
    histories: list[int]  # Summed over the strata. Bit k of a position says "in list k".
    models: list[ListModel]  # By AIC.
    chosen: ListModel | None
    spread: ModelSpread | None
    warnings: list[str]


def history_table(entities: pd.DataFrame, by: str = STUDY_SPLIT, public_apart: bool = False) -> pd.DataFrame:
    """The `count` of entities in each period, stratum and combination of lists."""
    columns = [f"in_{name}" for name in lists_among(entities)]
    rows = (
        entities[columns].astype(int).assign(period=entities["period"], stratum=strata_of(entities, by, public_apart))
    )
    return rows.groupby(["period", "stratum", *columns]).size().reset_index(name="count")


def from_several_lists(histories: pd.DataFrame) -> MultiListEstimate | None:
    """`histories` are one period's. A list that is empty then is left out."""
    found = _from_strata(histories)
    if found and histories["stratum"].map(is_public).any() and not (found["chosen"] and found["chosen"]["high"]):
        # When CBOP has nearly all public entities, their other cells are empty, and no model of them is identified.
        return _from_strata(histories.assign(stratum=histories["stratum"].map(without_sector)))
    return found


def _from_strata(histories: pd.DataFrame) -> MultiListEstimate | None:
    names = [name for name in lists_among(histories) if (histories[f"in_{name}"] * histories["count"]).any()]
    if len(names) < 3:
        return None
    strata = sorted(set(histories["stratum"][histories["count"] > 0]), key=stratum_order)
    table, filled = np.zeros((len(strata), 1 << len(names))), histories[histories["count"] > 0]
    cells = sum(filled[f"in_{name}"].to_numpy(int) << bit for bit, name in enumerate(names))
    np.add.at(table, (pd.Index(strata).get_indexer(filled["stratum"]), cells), filled["count"].to_numpy(float))
    strata, table = spread_unknown(strata, table)

    fits = sorted(fit_models(table, hierarchical_models(len(names))), key=lambda fit: _criterion(fit, 2))
    identified = [fit for fit in fits if np.isfinite(fit.unseen).all()]
    # AIC often takes in an interaction that is only noise, and the interval of such a model misleads.
    best = min(identified, key=lambda fit: _criterion(fit, math.log(table.sum())), default=None)
    shown = [fit for at, fit in enumerate(fits) if at < _MOST_SHOWN or fit is best or not fit.terms]
    bar = _criterion((identified or fits)[0], 2) + _AS_GOOD
    models = [_described(fit, table, names, strata, fit is best or _criterion(fit, 2) <= bar) for fit in shown]
    chosen = next((model for model, fit in zip(models, shown, strict=True) if fit is best), None)
    equals = [model["estimate"] for model in models if model["fits_as_well"] and model["estimate"] is not None]
    spread = ModelSpread(low=min(equals), high=max(equals)) if equals else None
    return MultiListEstimate(
        names=names, seen=int(table.sum()), histories=table.sum(0).astype(int).tolist(), models=models, chosen=chosen,
        spread=spread, warnings=_warnings(models, chosen, int((table[:, 1:] == 0).sum())),
    )  # fmt: skip


def _criterion(fit: LogLinearFit, penalty: float) -> float:
    return round(penalty * fit.parameters - 2 * fit.log_likelihood, 6)


def _described(fit: LogLinearFit, table: Floats, names: list[str], strata: list[str], fits_as_well: bool) -> ListModel:
    sizes = table.sum(1) + fit.unseen
    is_identified = bool(np.isfinite(sizes).all())
    low, high = profile_interval(table, fit) if is_identified else (None, None)
    return ListModel(
        terms=[[names[at] for at in term] for term in fit.terms],
        estimate=float(sizes.sum()) if is_identified else None,
        low=low,
        high=high,
        deviance=round(fit.deviance, 6),
        df=table[:, 1:].size - fit.parameters,
        aic=_criterion(fit, 2),
        bic=_criterion(fit, math.log(table.sum())),
        by_stratum={
            name: None if math.isnan(size) else size for name, size in zip(strata, sizes.tolist(), strict=True)
        },
        is_identified=is_identified,
        has_empty_cells=fit.has_empty_cells,
        fits_as_well=fits_as_well,
    )


def _warnings(models: list[ListModel], chosen: ListModel | None, empty: int) -> list[str]:
    said: list[str] = []
    if empty:
        said.append(_("Combinations of lists with no entity, over all strata: {cells:,}.", cells=empty))
    if chosen is None:
        return [*said, _("The lists overlap too little for any log-linear model to give a figure.")]
    if any(model["fits_as_well"] and not model["is_identified"] for model in models):
        said.append(
            _("A log-linear model that is not identified fits about as well, so the figure may lie outside the spread.")
        )
    if chosen["df"] and chi_square_tail(chosen["deviance"], chosen["df"]) < SIGNIFICANCE:
        said.append(
            _("The chosen log-linear model fits badly, so trust the spread of the models more than its interval.")
        )
    return said
