"""The estimator's speed, and the coverage of its intervals: python benchmarks/estimating.py

The peer is the paper's way: a general optimiser for each draw of the bootstrap.
"""

import time

import numpy as np
from scipy.optimize import minimize
from support.measuring import WAKAT, header, row, run

from estimation import estimate, simulate
from estimation.model.intervals import resample
from estimation.model.likelihood import log_likelihood
from estimation.study import study_counts

DRAWS, PEER_DRAWS, RUNS = 100_000, 200, 4_000
ERRORS = ((1, 0), (0.95, 0), (0.9, 0.005), (0.85, 0.01), (0.8, 0.01))


def optimise(table: np.ndarray) -> None:
    caps = np.full((1, 2), np.inf)
    minimize(
        lambda x: -log_likelihood(x[None], table[None], caps, False)[0],
        [0.16, 0.07, 0.01, 0.18],
        bounds=[(1e-6, 0.999)] * 4,
    )


def speed() -> None:
    header("run", "seconds")
    start = time.perf_counter()
    (result,) = estimate(study_counts()[:2], draws=DRAWS)
    row(f"bootstrap of 2018Q1, {DRAWS:,} draws", time.perf_counter() - start)
    sizes, start = np.array([each.estimate for each in result.strata]), time.perf_counter()
    for table in resample(result.table(), sizes, PEER_DRAWS, np.random.default_rng(0)):
        optimise(table)
    row(f"SciPy's L-BFGS-B, {PEER_DRAWS} draws", time.perf_counter() - start)
    for study in (1, 2):
        row(f"wakat simulate --study {study}", run(*WAKAT, "simulate", "--study", study).seconds)


def coverage() -> None:
    header("true links found", "wrongly linked", "bias", "coverage", "corrected bias", "corrected coverage")
    for found, false in ERRORS:
        rows = simulate(found=found, false=false, runs=RUNS).to_frame().set_index("parameter")
        figures = rows.reindex(["N", "N corrected"])[["bias", "log_normal_coverage"]].to_numpy().ravel()
        row(*("-" if np.isnan(each) else f"{each:.1%}" for each in (found, false, *figures)))


if __name__ == "__main__":
    speed()
    coverage()
