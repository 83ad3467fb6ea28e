"""The capture table: how many entities of each stratum are in both lists, or in just one."""

import numpy as np
import pandas as pd

from estimation.lists import PAPERS_LISTS, lists_among
from estimation.quarters import is_quarter, parse_quarter
from estimation.settings import (
    DUTY_FROM,
    PUBLIC,
    PUBLIC_PREFIX,
    STUDY_SPLIT,
    UNKNOWN,
    column_of,
    private_split,
    stratum_of,
    stratum_order,
)
from estimation.unknown_stratum import spread_unknown

CELLS = ["both", "cbop_only", "pracuj_only"]


def values_of(entities: pd.DataFrame, column: str) -> pd.Series:
    """As text, with one word for all that is missing."""
    if column not in entities:
        raise ValueError(f'cannot split by "{column}". Choose from: {", ".join(map(str, entities.columns))}')
    codes, values = pd.factorize(entities[column])
    texts = np.array([*(str(value) or UNKNOWN for value in values), UNKNOWN], object)
    return pd.Series(texts[codes], entities.index, name=column)


def is_under_duty(period: str) -> bool:
    """Whether its public entities are estimated apart."""
    return is_quarter(period) and parse_quarter(period) >= DUTY_FROM


def strata_of(entities: pd.DataFrame, by: str, public_apart: bool = False) -> pd.Series:
    if public_apart:
        strata = strata_of(entities, private_split(by)).astype(object)
        return strata.mask(entities["sector"] == PUBLIC, PUBLIC_PREFIX + strata)
    values = values_of(entities, column_of(by))
    return values.map({value: stratum_of(value, by) for value in values.unique()}).rename("stratum")


def capture_table(entities: pd.DataFrame, by: str = STUDY_SPLIT) -> pd.DataFrame:
    """Count entities by any column, given one row for each `period` and entity, with `in_cbop` and `in_pracuj`.

    From 2025Q2 on, those whose `sector` is "public" have strata of their own, such as public_large.
    """
    periods = entities["period"].astype(str)
    are_apart = periods.isin(list(filter(is_under_duty, periods.unique()))) & ("sector" in entities)
    tables = [model_table(rows, by, bool(apart)) for apart, rows in entities.groupby(are_apart.to_numpy())]
    return in_order(pd.concat(tables or [model_table(entities, by, public_apart=False)]))


def model_table(entities: pd.DataFrame, by: str, public_apart: bool) -> pd.DataFrame:
    entities = entities[entities["in_cbop"].astype(bool) | entities["in_pracuj"].astype(bool)]
    cbop, pracuj = entities["in_cbop"].astype(bool), entities["in_pracuj"].astype(bool)
    cells = pd.DataFrame(dict(zip(CELLS, (cbop & pracuj, cbop & ~pracuj, ~cbop & pracuj), strict=True)))
    counts = cells.groupby([entities["period"], strata_of(entities, by, public_apart)]).sum().astype(int).reset_index()
    return in_order(counts)


def in_order(counts: pd.DataFrame) -> pd.DataFrame:
    keys = [
        (period, stratum_order(stratum)) for period, stratum in zip(counts["period"], counts["stratum"], strict=True)
    ]
    return counts.iloc[sorted(range(len(keys)), key=keys.__getitem__)].reset_index(drop=True)


def without_unknown(counts: pd.DataFrame) -> pd.DataFrame:
    """The counts as the model takes them."""
    rows = [
        (period, name, *cells)
        for period, of_period in counts.groupby("period", sort=False)
        for name, cells in zip(
            *spread_unknown(of_period["stratum"].tolist(), of_period[CELLS].to_numpy(float)), strict=True
        )
    ]
    return pd.DataFrame(rows, columns=["period", "stratum", *CELLS]).astype(dict.fromkeys(CELLS, int))


def two_list_counts(histories: pd.DataFrame) -> pd.DataFrame | None:
    """The capture table of the paper's lists, or of the only two. None if the histories have neither."""
    names = lists_among(histories)
    pair = names if len(names) == 2 and not set(names) & set(PAPERS_LISTS) else PAPERS_LISTS
    if not set(pair) <= set(names):
        return None
    first, second = (histories[f"in_{name}"] == 1 for name in pair)
    cells = pd.DataFrame(dict(zip(CELLS, (first & second, first & ~second, ~first & second), strict=True)))
    counts = cells.mul(histories["count"], axis=0).groupby([histories["period"], histories["stratum"]]).sum()
    return counts.reset_index()
