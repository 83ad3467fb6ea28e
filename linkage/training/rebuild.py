"""Rebuilds the shipped weights: python -m linkage.training.rebuild QUERIES.csv REGISTER.csv WEIGHTS.txt"""

import sys
from pathlib import Path

import pandas as pd

from linkage.training.fitting import fit
from linkage.training.scenarios import scenarios


def rebuild(queries: Path, register: Path, weights: Path) -> None:
    tables = (pd.read_csv(path, dtype=str, keep_default_na=False) for path in (queries, register))
    model = fit([scenario.prepare()[0] for scenario in scenarios(next(tables), next(tables), seed=0)])
    weights.write_text(model.text, encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    rebuild(*map(Path, sys.argv[1:]))
