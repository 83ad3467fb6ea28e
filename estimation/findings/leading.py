"""Letting another estimator than the paper's give the headline."""

from dataclasses import replace

import pandas as pd

from estimation.alternatives.survey import READINESS
from estimation.capture import CELLS, capture_table
from estimation.findings.result import Result
from estimation.model.intervals import Z, wald
from estimation.model.results import AssumptionRange, Estimate, StratumEstimate, Variant
from estimation.settings import PAPER, SURVEY
from linkage.messages import _, notice

_OR_THE_PAPERS = _("Or choose --estimator paper.")


def led_by(result: Result, estimator: str, entities: pd.DataFrame | None = None) -> Result:
    """If the estimator has no figure there is none: it never falls back.

    The survey's figures must already be protected, and need the `entities`.
    """
    paper = result.paper.withheld().estimate
    estimate, assumed = paper, result.paper.assumption_range
    if estimator != PAPER:
        lacking = Estimate(paper.period, paper.dependence, (), paper.seen)
        estimate, assumed = (
            _with_survey(result, lacking, entities) if estimator == SURVEY else _from_lists(result, lacking)
        )
    return replace(result, estimate=estimate, estimator=estimator, assumption_range=assumed)


def _with_figures(lacking: Estimate, size: float, se: float, low: float, high: float) -> Estimate:
    return replace(lacking, estimate=size, se=se, low=low, high=high, wald=wald(size, se))


def _with_survey(
    result: Result, lacking: Estimate, entities: pd.DataFrame | None
) -> tuple[Estimate, AssumptionRange | None]:
    figure = result.with_survey
    if entities is None or not (figure and figure["strata"] and figure["estimate"] and figure["se"]):
        fact = _("The survey's answers are to give the headline, but there are none or too few for this period.")
        return replace(lacking, warnings=(notice(fact, _OR_THE_PAPERS),)), None
    counts = capture_table(entities, "size").set_index("stratum")[CELLS]
    strata = []
    for size_class in figure["strata"]:
        cells = counts.reindex(size_class["stratum"].split("_"), fill_value=0).sum().to_dict()
        strata.append(
            StratumEstimate(size_class["stratum"], **cells, estimate=size_class["estimate"], se=size_class["se"])
        )
    size, seen = figure["estimate"], sum(size_class["seen"] for size_class in figure["strata"])
    estimate = _with_figures(lacking, size, figure["se"], figure["low"] or size, figure["high"] or size)
    variants = [Variant(f"readiness_{ratio:g}", seen + ratio * (size - seen)) for ratio in READINESS]
    low, high = (variant.estimate or size for variant in variants)
    return replace(estimate, strata=tuple(strata), seen=seen), AssumptionRange(low, high, "", variants)


def _from_lists(result: Result, lacking: Estimate) -> tuple[Estimate, AssumptionRange | None]:
    lists = result.lists
    chosen = lists["chosen"] if lists else None
    if not (lists and chosen and chosen["estimate"] and chosen["low"] and chosen["high"]):
        fact = _("Three or more lists are to give the headline, but this period's give no figure with an interval.")
        return replace(lacking, warnings=(notice(fact, _OR_THE_PAPERS),)), None
    counted = {stratum.stratum: stratum for stratum in result.paper.estimate.strata}
    strata = tuple(
        replace(counted.get(name, StratumEstimate(name, 0, 0, 0)), estimate=size, se=None, p2=None)
        for name, size in chosen["by_stratum"].items()
    )
    se = (chosen["high"] - chosen["low"]) / (2 * Z)  # The profile likelihood gives only an interval.
    estimate = _with_figures(lacking, chosen["estimate"], se, chosen["low"], chosen["high"])
    spread = lists["spread"]
    assumed = (
        AssumptionRange(spread["low"], spread["high"], "", []) if spread and spread["low"] < spread["high"] else None
    )
    return replace(estimate, strata=strata, seen=lists["seen"]), assumed
