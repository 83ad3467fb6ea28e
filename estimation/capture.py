"""The capture table: how many entities of each stratum are in both lists, or in just one."""

import pandas as pd

from estimation.settings import STUDY_SPLIT, column_of, stratum_of, stratum_order
from estimation.unknown_stratum import spread_unknown

CELLS = ["both", "cbop_only", "pracuj_only"]


def capture_table(entities: pd.DataFrame, by: str = STUDY_SPLIT) -> pd.DataFrame:
    """Count entities, given one row for each `period` and entity, with `in_cbop`, `in_pracuj` and its attributes."""
    entities = entities[entities["in_cbop"].astype(bool) | entities["in_pracuj"].astype(bool)]
    values = entities[column_of(by)].fillna("")
    cbop, pracuj = entities["in_cbop"].astype(bool), entities["in_pracuj"].astype(bool)
    cells = pd.DataFrame(dict(zip(CELLS, (cbop & pracuj, cbop & ~pracuj, ~cbop & pracuj), strict=True)))
    strata = values.map({value: stratum_of(value, by) for value in values.unique()}).rename("stratum")
    counts = cells.groupby([entities["period"], strata]).sum().astype(int).reset_index()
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
        for period, own in counts.groupby("period", sort=False)
        for name, cells in zip(*spread_unknown(own["stratum"].tolist(), own[CELLS].to_numpy(float)), strict=True)
    ]
    return pd.DataFrame(rows, columns=["period", "stratum", *CELLS]).astype(dict.fromkeys(CELLS, int))
