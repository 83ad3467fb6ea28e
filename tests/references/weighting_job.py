"""Two quarters of invented entities, weighted under each model, with and without the survey's table."""

from dataclasses import replace

import numpy as np
import pandas as pd

import estimation
from estimation.model.benchmarking import AnsweredQuarter, Benchmark, benchmarked
from estimation.on_entities import weighted_periods
from estimation.weighting.anchoring import SurveyRow, SurveyTable
from estimation.weighting.change import change_between
from estimation.weighting.design import FrameCell
from estimation.weighting.domains import domains_of
from estimation.weighting.weights import WeightedSample

SECTIONS = {"B": 0.0005, "C": 0.3, "F": 0.2, "G": 0.3, "J": 0.1, "K": 0.0695, "L": 0.03}
TABLE = SurveyTable(
    "nace",
    "2018Q1",
    [
        SurveyRow(("C",), 900, 40),
        SurveyRow(("F",), 900, None),
        SurveyRow(("G",), 800, 90),
        SurveyRow(("J", "K"), 420, 50),
        SurveyRow(("J",), 150, 30),
    ],
    SurveyRow((), 3_300, 110),
)
FRAME = [
    FrameCell("14", section, "private", "small", {"F": 1_150, "L": 150}.get(section, 9_000)) for section in SECTIONS
]


def entities(period, seed, count=5_000):
    rng = np.random.RandomState(seed)  # NumPy promises that this generator's stream will never change.
    size = rng.choice(["small", "medium", "large", ""], count, p=[0.45, 0.2, 0.3, 0.05])
    is_public, has_habit = rng.random_sample(count) < 0.1, rng.random_sample(count) < 0.1
    in_cbop = rng.random_sample(count) < np.where(is_public, 0.8, 0.3)
    in_pracuj = np.where(has_habit, ~in_cbop, rng.random_sample(count) < np.where(size == "large", 0.45, 0.08))
    columns = {"size": size, "in_cbop": in_cbop, "in_pracuj": in_pracuj, "in_olx": rng.random_sample(count) < 0.25}
    columns |= {"nace": rng.choice(list(SECTIONS), count, p=list(SECTIONS.values())), "period": period}
    rows = pd.DataFrame(columns | {"sector": np.where(is_public, "public", "private"), "province": "14"})
    return rows.assign(regon=rows.index.astype(str))[in_cbop | in_pracuj | rows["in_olx"]]


def _redesigned(sample, **changes):
    return WeightedSample(sample.entities, replace(sample.design, **changes))


def _benchmarked(sample, samples):
    window = [AnsweredQuarter(each.estimate.period, 5_600, 0.1, each.estimate.estimate) for each in samples]
    benchmark = Benchmark(window, sample.estimate)
    return _redesigned(sample, estimate=benchmarked(benchmark), benchmark=benchmark)


def results():
    rows = pd.concat([entities("2018Q1", 1), entities("2018Q2", 2, 4_300)], ignore_index=True)
    pooled = weighted_periods(rows, "large", "negative", 3)
    anchor = pooled[0].anchor_to(TABLE)
    pairs = {
        "pooled": pooled,
        "public apart": weighted_periods(rows.replace({"period": "^2018"}, "2026", regex=True), "large", "negative", 3),
        "three sizes": weighted_periods(rows, "size", "auto", 3),
        "independent": weighted_periods(rows, "large", "none", 3),
        "framed": [_redesigned(sample, frame=FRAME) for sample in pooled],
        "anchored": [_redesigned(sample, frame=FRAME, anchors=[anchor]) for sample in pooled],
        "with no allowance": [_redesigned(sample, frame=FRAME, anchors=[anchor], readiness_sd=0) for sample in pooled],
        "benchmarked": [_benchmarked(sample, pooled[: at + 1]) for at, sample in enumerate(pooled)],
    }
    return {
        name: {
            "estimate": later.estimate.to_dict(),
            "weights": later.columns(3).iloc[::200].to_numpy().tolist(),
            "first": domains_of(earlier, ["nace"]),
            "domains": [domains_of(later, variables, earlier) for variables in (["nace"], ["size", "sector"])],
            "change": change_between(earlier, later),
        }
        for name, (earlier, later) in pairs.items()
    } | {"counts": estimation.capture_table(rows).to_numpy().tolist()}
