"""Rebuilds the shipped weights: python -m linkage.training.rebuild DATA_FOLDER WEIGHTS_FOLDER"""

import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from linkage.training.examples import first_stage_examples, model_examples
from linkage.training.fitting import fit, fit_first_stage
from linkage.training.scenarios import Scenario, pracuj_scenarios, scenarios


def labelled_names(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    queries, register = (
        pd.read_csv(folder / f"{name}.csv", dtype=str, keep_default_na=False) for name in ("queries", "register")
    )
    return queries, register


def all_scenarios(data: Path, seed: int) -> Iterator[Scenario]:
    yield from scenarios(*labelled_names(data / "names"), seed)
    yield from pracuj_scenarios(*labelled_names(data / "pracuj-names"), seed)


def rebuild(data: Path, weights: Path) -> None:
    jobs = [scenario.prepare() for scenario in all_scenarios(data, seed=0) if scenario.weight]
    first_stage = fit_first_stage([first_stage_examples(job) for job in jobs])
    model = fit([model_examples(job, first_stage) for job in jobs])
    (weights / "first_stage.txt").write_text(first_stage.text, encoding="utf-8")
    (weights / "weights.txt").write_text(model.text, encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    rebuild(*map(Path, sys.argv[1:]))
