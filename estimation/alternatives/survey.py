"""The survey's respondents as a probe of how well the lists cover the entities with a vacancy.

`respondents` has a row for each: `size`, `weight`, `has_vacancy`, `told_office` (NaN if not asked), a column such as
`in_cbop` for each list, and the `age` of its newest ad. Nothing that leaves this module rests on fewer than `LEAST`.
"""

import math
from collections.abc import Mapping
from typing import NotRequired, TypedDict

import numpy as np
import pandas as pd

from estimation.alternatives.domain_coverage import UnevenCoverage, uneven_coverage
from estimation.alternatives.survey_checks import LEAST, AssumptionTests, checks_of, share_of
from estimation.capture import CELLS, model_table, without_unknown
from estimation.lists import lists_among
from estimation.model.intervals import Z, log_normal
from estimation.model.likelihood import Floats
from estimation.model.sensitivity import RANGE_RATIOS, size_at_ratio
from estimation.settings import STUDY_SPLIT, UNKNOWN, stratum_order
from linkage.messages import _

FEW = 20  # Listed respondents with a vacancy. Under this a class's interval is rough.
READINESS = (0.85, 1.15)


class IntervalEstimate(TypedDict):
    estimate: float | None
    se: float | None
    low: float | None
    high: float | None


class SizeClass(IntervalEstimate):
    stratum: str
    seen: int
    coverage: float
    respondents: NotRequired[int]  # That are listed and report a vacancy. It is never published.


class RateRatio(IntervalEstimate):
    papers_estimate: float | None  # What the paper's model gives at this ratio.
    is_within_range: bool | None  # Of the ratios that the range of assumptions tries.
    most_influence: float | None


class SurveyBasedEstimate(IntervalEstimate):
    strata: list[SizeClass]
    survey_alone: float | None
    rate_ratio: RateRatio | None
    found_in_cbop: float | None  # The share of those who say that they reported a vacancy to an employment office.
    by_readiness: dict[str, float]  # If listed entities report a vacancy that many times as readily as the rest.
    checks: AssumptionTests | None
    warnings: list[str]
    uneven_coverage: list[UnevenCoverage]
    most_influence: float | None  # How far one respondent can move the estimate.
    is_protected: bool  # Rounded for publication.


def parents(units: pd.DataFrame) -> pd.DataFrame:
    """One row an `entity`. It answers if any of its units does, so its weight is the inverse of that chance."""
    grouped = units.assign(unasked=1 - 1 / units["weight"].clip(lower=1)).groupby("entity", sort=False)
    weight = (1 / (1 - grouped["unasked"].prod())).where(grouped.size() > 1, grouped["weight"].first())
    answers = {"has_vacancy": grouped["vacancies"].max() > 0, "told_office": grouped["told_office"].max()}
    return pd.DataFrame({"weight": weight, **answers}).reset_index()


def beside_lists(respondents: pd.DataFrame, listed: pd.DataFrame) -> SurveyBasedEstimate:
    """`listed` has one period's entities, indexed as the respondents' `entity`."""
    columns = [f"in_{name}" for name in lists_among(listed)]
    flags = {name: respondents["entity"].isin(listed.index[listed[name].astype(bool)]) for name in columns}
    ages = respondents["entity"].map(listed["age"]) if "age" in listed else np.nan
    survey_estimate = with_survey(respondents.assign(**flags, age=ages), listed["size"].value_counts().to_dict())
    if ratio := survey_estimate["rate_ratio"]:
        survey_estimate["rate_ratio"] = at_ratio(ratio, pooled_table(listed))
    return survey_estimate


def pooled_table(listed: pd.DataFrame) -> Floats:
    """Of both sectors, as the respondents are."""
    return np.asarray(without_unknown(model_table(listed, STUDY_SPLIT, public_apart=False))[CELLS], float)


def at_ratio(ratio: RateRatio, table: Floats) -> RateRatio:
    value = ratio["estimate"] or 1
    is_within = min(RANGE_RATIOS.values()) <= value <= max(RANGE_RATIOS.values())
    return {**ratio, "papers_estimate": size_at_ratio(table, value), "is_within_range": is_within}


def with_survey(respondents: pd.DataFrame, seen: Mapping[str, int]) -> SurveyBasedEstimate:
    """`seen` counts the entities in any list, by size."""
    is_listed = respondents[[f"in_{name}" for name in lists_among(respondents)]].any(axis=1)
    respondents = respondents.assign(is_listed=is_listed, size=respondents["size"].replace("", UNKNOWN))
    probes, seen = respondents[respondents["has_vacancy"]], {size or UNKNOWN: count for size, count in seen.items()}
    alone = float(probes["weight"].sum()) if len(probes) >= LEAST else None
    if probes["is_listed"].sum() < LEAST:
        withheld = _(
            "Fewer than three listed respondents report a vacancy, so the estimate with the survey is withheld."
        )
        return SurveyBasedEstimate(
            **NO_FIGURE,
            strata=[],
            survey_alone=alone,
            rate_ratio=None,
            found_in_cbop=None,
            by_readiness={},
            checks=None,
            warnings=[withheld],
            uneven_coverage=[],
            most_influence=None,
            is_protected=False,
        )
    groups, strata, warnings = _merged_sizes(probes, seen), [], list[str]()
    influence = 0.0
    for sizes in groups:
        in_class, listed = probes[probes["size"].isin(sizes)], sum(seen.get(size, 0) for size in sizes)
        coverage, variance, most = _rate(in_class, "is_listed", respondents[respondents["size"].isin(sizes)])
        influence = max(influence, listed / coverage * most)
        figure = _figure(listed / coverage, listed / coverage * math.sqrt(variance), listed)
        respondents_listed = int(in_class["is_listed"].sum())
        strata.append(
            SizeClass(
                **figure,
                stratum="_".join(sizes),
                seen=listed,
                coverage=coverage,
                respondents=respondents_listed,
            )
        )
        if len(sizes) > 1:
            warnings.append(
                _("Size classes with too few respondents were merged: {stratum:label}.", stratum="_".join(sizes))
            )
        if in_class["is_listed"].sum() < FEW:
            warnings.append(
                _(
                    "The survey has few listed respondents among {stratum:label}, so its interval is rough.",
                    stratum="_".join(sizes),
                )
            )
    total, listed = sum(each["estimate"] or 0 for each in strata), sum(seen.values())
    checks, failures = checks_of(respondents[is_listed])
    return SurveyBasedEstimate(
        **_figure(total, math.hypot(*(each["se"] or 0 for each in strata)), listed),
        strata=strata,
        survey_alone=alone,
        rate_ratio=_rate_ratio(respondents),
        found_in_cbop=share_of(probes[probes["told_office"] == 1], "in_cbop"),
        by_readiness={f"{ratio:g}": listed + ratio * (total - listed) for ratio in READINESS},
        checks=checks,
        warnings=warnings + failures,
        uneven_coverage=list(uneven_coverage(probes)),
        most_influence=influence,
        is_protected=False,
    )


NO_FIGURE = IntervalEstimate(estimate=None, se=None, low=None, high=None)


def _merged_sizes(probes: pd.DataFrame, seen: Mapping[str, int]) -> list[list[str]]:
    """A class with too few listed respondents joins its neighbour."""
    listed, groups = probes["size"][probes["is_listed"]], list[list[str]]()
    for size in sorted({*seen, *probes["size"]}, key=stratum_order):
        if groups and min(listed.isin(groups[-1]).sum(), (listed == size).sum()) < LEAST:
            groups[-1].append(size)
        else:
            groups.append([size])
    return groups


def _rate(probes: pd.DataFrame, column: str, respondents: pd.DataFrame) -> tuple[float, float, float]:
    """The weighted share, the variance of its log, and the most that one respondent could move that log.

    The last is of the heaviest respondent, whatever it answered, because it sets the step of the published rounding.
    Reporting a vacancy is a chance event even in a class surveyed in full, so there is no finite-population correction.
    """
    rate, weights = share_of(probes, column) or 0.0, probes["weight"]
    moves = weights * (probes[column] - rate) / (rate * weights.sum())
    most = respondents["weight"].max() * max(rate, 1 - rate) / (rate * weights.sum())
    return rate, float((moves**2).sum()), float(most)


def _figure(estimate: float, se: float, seen: int) -> IntervalEstimate:
    low, high = log_normal(estimate, se, seen)
    return IntervalEstimate(estimate=estimate, se=se, low=float(low), high=float(high))


def _rate_ratio(respondents: pd.DataFrame) -> RateRatio | None:
    """CBOP's rate among large entities over its rate among the rest."""
    sides = [respondents[respondents["size"].isin(sizes)] for sizes in (["large"], ["small", "medium"])]
    if min((side["has_vacancy"] & side["in_cbop"]).sum() for side in sides) < LEAST:
        return None
    rates = [_rate(side[side["has_vacancy"]], "in_cbop", side) for side in sides]
    (large, first, of_large), (rest, second, of_rest) = rates
    ratio, log_se = large / rest, math.sqrt(first + second)
    low, high = (ratio * np.exp([-Z * log_se, Z * log_se])).tolist()
    return RateRatio(
        estimate=ratio,
        se=ratio * log_se,
        low=low,
        high=high,
        papers_estimate=None,
        is_within_range=None,
        most_influence=ratio * max(of_large, of_rest),
    )
