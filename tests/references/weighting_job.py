"""Two quarters of invented entities, weighted under each estimator, with and without the survey's table."""

from dataclasses import replace

import numpy as np
import pandas as pd

import estimation
from estimation.model.results import StratumEstimate
from estimation.on_entities import weighted_periods
from estimation.settings import LISTS, SURVEY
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


def _of_estimator(sample, estimator):
    method = sample.design.method._replace(estimator=estimator)
    if estimator == LISTS:
        return _redesigned(sample, method=method, interactions=[["cbop", "pracuj"]])
    strata = (
        StratumEstimate("small_medium", 0, 0, 0, None, 3_400, 200),
        StratumEstimate("large", 0, 0, 0, None, 1_500, 40),
    )
    known = WeightedSample(sample.entities[sample.entities["size"] != ""], sample.design)
    return _redesigned(known, method=method, estimate=replace(sample.estimate, strata=strata))


def results():
    rows = pd.concat([entities("2018Q1", 1), entities("2018Q2", 2, 4_300)], ignore_index=True)
    pooled = weighted_periods(rows, "large", "negative", 3)
    anchor = pooled[0].anchor_to(TABLE)
    pairs = {
        "pooled": pooled,
        "public apart": weighted_periods(rows, "large", "negative", 3, "apart"),
        "three sizes": weighted_periods(rows, "size", "auto", 3),
        "independent": weighted_periods(rows, "large", "none", 3),
        "framed": [_redesigned(sample, frame=FRAME) for sample in pooled],
        "anchored": [_redesigned(sample, frame=FRAME, anchors=[anchor]) for sample in pooled],
        **{name: [_of_estimator(sample, name) for sample in pooled] for name in (LISTS, SURVEY)},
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
