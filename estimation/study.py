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


# By NACE section (PKD 2007), in percent: of the survey's entities with a vacancy, of CBOP's, and of Pracuj's.
SECTION_SHARES = {
    "C": (18.3, 22.4, 24.5), "F": (17.7, 12.2, 6.1), "G": (22.0, 22.1, 25.2), "H": (9.0, 5.5, 4.9),
    "I": (5.4, 6.3, 1.8), "J": (2.4, 1.0, 8.6), "K": (1.0, 1.0, 3.7), "L": (1.1, 1.3, 2.5),
    "M": (5.0, 3.8, 12.3), "N": (2.3, 3.5, 4.9), "O": (2.7, 2.0, 0.6), "P": (3.2, 6.0, 1.2),
    "Q": (3.9, 4.8, 1.2), "R": (1.0, 1.0, 0.6), "S": (3.2, 2.5, 0.6),
}  # fmt: skip


def section_rates() -> pd.DataFrame:
    """Each section's `share` of the market, and how often `cbop` and `pracuj` reach it, against their mean."""
    shares = pd.DataFrame.from_dict(SECTION_SHARES, "index", columns=["share", "cbop", "pracuj"])
    shares /= shares.sum()
    return shares.assign(cbop=shares["cbop"] / shares["share"], pracuj=shares["pracuj"] / shares["share"])
