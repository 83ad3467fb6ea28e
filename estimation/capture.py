"""The capture table: how many entities of each stratum are in both lists, or in just one."""

import pandas as pd

CELLS = ["both", "cbop_only", "pracuj_only"]
UNKNOWN = "unknown"
# The study's split is the default; every other one is a column of the register.
STUDY_SPLIT = "large"
SPLITS = (STUDY_SPLIT, "size", "sector", "nace", "province")
_STUDY_STRATA = {"small": "small_medium", "medium": "small_medium", "large": "large"}
_ORDER = {"small": 0, "small_medium": 0, "medium": 1, "large": 2, UNKNOWN: 4}


def stratum_of(value: str, by: str) -> str:
    return (_STUDY_STRATA.get(value) if by == STUDY_SPLIT else value) or UNKNOWN


def column_of(by: str) -> str:
    if by not in SPLITS:
        raise ValueError(f'cannot split by "{by}". Choose from: {", ".join(SPLITS)}')
    return "size" if by == STUDY_SPLIT else by


def stratum_order(stratum: str) -> tuple[int, str]:
    return _ORDER.get(stratum, 3), stratum


def capture_table(entities: pd.DataFrame, by: str = STUDY_SPLIT) -> pd.DataFrame:
    """Count entities, given one row for each `period` and entity, with `in_cbop`, `in_pracuj` and its attributes."""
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
