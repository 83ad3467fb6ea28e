"""The 2018 counts published by Beręsewicz, Cherniaiev and Pater."""

import pandas as pd

# Both lists, CBOP only, Pracuj only: small and medium entities, then large ones.
_COUNTS = {
    "2018Q1": ((100, 8900, 3641), (534, 2584, 3780)),
    "2018Q2": ((129, 8571, 3543), (582, 2705, 3608)),
    "2018Q3": ((107, 8199, 3116), (552, 2657, 3506)),
    "2018Q4": ((76, 4019, 2795), (303, 1528, 3202)),
}


def study_counts() -> pd.DataFrame:
    rows = [
        (period, stratum, *cells)
        for period, strata in _COUNTS.items()
        for stratum, cells in zip(("small_medium", "large"), strata, strict=True)
    ]
    return pd.DataFrame(rows, columns=["period", "stratum", "both", "cbop_only", "pracuj_only"])
