"""Rebuilds the shipped weights: python -m linkage.training.rebuild DATA_FOLDER WEIGHTS_FOLDER"""

import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from linkage.training.examples import at_first_sight, in_full
from linkage.training.fitting import fit, fit_first_stage
from linkage.training.scenarios import Scenario, pracuj_scenarios, scenarios


def all_scenarios(data: Path, seed: int) -> Iterator[Scenario]:
    for folder, make in (("names", scenarios), ("pracuj-names", pracuj_scenarios)):
        queries, register = (
            pd.read_csv(data / folder / f"{name}.csv", dtype=str, keep_default_na=False)
            for name in ("queries", "register")
        )
        yield from make(queries, register, seed)


def rebuild(data: Path, weights: Path) -> None:
    jobs = [scenario.prepare() for scenario in all_scenarios(data, seed=0)]
    first_stage = fit_first_stage([at_first_sight(job) for job in jobs])
    model = fit([in_full(job, first_stage) for job in jobs])
    (weights / "first_stage.txt").write_text(first_stage.text, encoding="utf-8")
    (weights / "weights.txt").write_text(model.text, encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    rebuild(*map(Path, sys.argv[1:]))
