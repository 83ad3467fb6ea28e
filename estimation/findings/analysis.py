"""From counts, histories or entities to results."""

from dataclasses import replace
from typing import Any

import pandas as pd

from estimation.alternatives.estimators import ESTIMATORS
from estimation.alternatives.several_lists import history_table
from estimation.capture import CELLS, capture_table, in_order, model_table, two_list_counts, without_unknown
from estimation.findings.leading import led_by
from estimation.findings.public_entities import is_public_apart, public_sector_test_of, public_sector_warning
from estimation.findings.result import RATIO, PapersFindings, Result
from estimation.model import cautions
from estimation.model.estimator import estimate, without_papers_lists
from estimation.model.fitting import chapman_sizes
from estimation.model.likelihood import Floats
from estimation.model.public_stratum import with_public
from estimation.model.results import Estimate, Variant
from estimation.model.sensitivity import assumption_range, by_ratio, two_way_splits
from estimation.quarters import is_quarter, parse_quarter, quarter_label
from estimation.settings import (
    PUBLIC,
    PUBLIC_APART,
    SIZES,
    SPLITS,
    STUDY_SPLIT,
    UNKNOWN,
    Settings,
    column_of,
    private_split,
    stratum_of,
)
from linkage.errors import UserError


def from_counts(counts: pd.DataFrame, quarter: int | None, settings: Settings) -> list[Result]:
    if quarter is not None:
        periods = ", ".join(counts["period"].unique())
        if (counts := counts[counts["period"] == quarter_label(quarter)]).empty:
            raise UserError(
                "The counts have no {period}. They have: {periods}.", period=quarter_label(quarter), periods=periods
            )
    if "count" in counts:
        results = _from_histories(counts, settings)
    else:
        results = list(map(Result.of, _from_two_lists(counts, settings)))
    return [led_by(result, settings.estimator) for result in results]


def _from_two_lists(counts: pd.DataFrame, settings: Settings) -> list[PapersFindings]:
    has_sizes = set(counts["stratum"]) - {UNKNOWN, PUBLIC_APART} == set(SIZES)
    variables = {"size" if has_sizes else "stratum": counts[counts["stratum"] != PUBLIC_APART]}
    if has_sizes and settings.by == STUDY_SPLIT:
        merged = counts.assign(
            stratum=[size if size == PUBLIC_APART else stratum_of(size, STUDY_SPLIT) for size in counts["stratum"]]
        )
        counts = in_order(merged.groupby(["period", "stratum"], as_index=False)[CELLS].sum())
    return _results(counts, variables, settings)


def quarter_before(counts: pd.DataFrame, quarter: int | None, settings: Settings) -> list[Result]:
    """To compare a quarter that was asked for alone with."""
    if quarter and (counts["period"] == quarter_label(quarter - 1)).any():
        return from_counts(counts, quarter - 1, settings)
    return []


def _from_histories(histories: pd.DataFrame, settings: Settings) -> list[Result]:
    """The paper's estimate needs its two lists among them."""
    if (counts := two_list_counts(histories)) is not None:
        papers = _from_two_lists(counts, settings)
    else:
        papers = list(map(PapersFindings, without_papers_lists(histories, settings.dependence)))
    return [
        replace(Result.of(paper), others=_others(histories[histories["period"] == paper.estimate.period]))
        for paper in papers
    ]


def _others(histories: pd.DataFrame) -> dict[str, Any]:
    return {estimator.name: estimator.fit(histories) for estimator in ESTIMATORS}


def _results(counts: pd.DataFrame, variables: dict[str, pd.DataFrame], settings: Settings) -> list[PapersFindings]:
    """The model and its variants are of the entities in `variables`. Public ones that are apart are added to each."""
    is_public = (counts["stratum"] == PUBLIC_APART) & counts["period"].duplicated(keep=False)
    public = dict(zip(counts["period"][is_public], counts.loc[is_public, CELLS].to_numpy(float), strict=True))
    return [
        _with_public(result, public[result.estimate.period]) if result.estimate.period in public else result
        for result in _of_model(counts[~is_public], variables, settings)
    ]


def _with_public(result: PapersFindings, counts: Floats) -> PapersFindings:
    added, assumed = float(chapman_sizes(counts)), result.assumption_range

    def shifted(variants: list[Variant]) -> list[Variant]:
        return [variant.plus(added) for variant in variants]

    if assumed:
        assumed = replace(
            assumed, low=assumed.low + added, high=assumed.high + added, variants=shifted(assumed.variants)
        )
    return replace(
        result,
        estimate=with_public(result.estimate, counts),
        size_test=with_public(result.size_test, counts) if result.size_test else None,
        assumption_range=assumed,
        splits=shifted(result.splits),
        sensitivity={name: shifted(variants) for name, variants in result.sensitivity.items()},
    )


def _of_model(counts: pd.DataFrame, variables: dict[str, pd.DataFrame], settings: Settings) -> list[PapersFindings]:
    results, variables = [], {name: without_unknown(rows) for name, rows in variables.items()}
    for fitted in estimate(counts, dependence=settings.dependence, draws=settings.draws, seed=settings.seed):
        by_variable = {name: in_order(rows[rows["period"] == fitted.period]) for name, rows in variables.items()}
        result = PapersFindings(fitted)
        has_sizes = "size" in by_variable and set(by_variable["size"]["stratum"]) == set(SIZES)
        if has_sizes and len(fitted.strata) == 2:
            result = _with_size_test(result, by_variable["size"])
        sizes = by_variable["size"][CELLS].to_numpy(float) if has_sizes else None
        result = replace(result, assumption_range=assumption_range(fitted, sizes))
        if settings.splits or len(fitted.strata) > 2:
            wanted = (
                by_variable
                if settings.splits or not settings.by
                else {k: v for k, v in by_variable.items() if k == settings.by}
            )
            splits = [
                variant for name, rows in wanted.items() for variant in two_way_splits(rows, name, settings.dependence)
            ]
            result = replace(result, splits=splits)
        if settings.sensitivity and fitted.se is not None and fitted.dependence != "none" and len(fitted.strata) == 2:
            result = replace(result, sensitivity={RATIO: by_ratio(fitted.table())})
        results.append(result)
    return results


def _with_size_test(result: PapersFindings, sizes: pd.DataFrame) -> PapersFindings:
    paper_estimate = result.estimate
    if paper_estimate.dependence == "none" or paper_estimate.estimate is None:
        return result
    (test,) = estimate(sizes, dependence=paper_estimate.dependence, draws=0)
    return replace(result, size_test=test).warned(cautions.on_size_test(test))


def require_strata(entities: pd.DataFrame, settings: Settings) -> None:
    if settings.dependence != "none" and not (entities[column_of(settings.strata)] != "").any():
        raise UserError(
            "The register gives no {column_of}, and the model needs strata. Import a frame that has it, "
            "choose another split with --by, or assume independence with --dependence none.",
            column_of=column_of(settings.strata),
        )


def from_entities(entities: pd.DataFrame, period: str, settings: Settings) -> Result:
    """The paper's result, with the lists' beside it. The entities are those of this period."""
    are_apart = is_public_apart(entities, settings.public)
    if (counts := model_table(entities, settings.strata, are_apart)).empty:
        return Result.of(PapersFindings(Estimate(period, settings.dependence, (), 0)))
    by = private_split(settings.strata) if are_apart else settings.strata
    modelled = entities[entities["sector"] != PUBLIC] if are_apart else entities
    given = [name for name in SPLITS if name != STUDY_SPLIT and (modelled[column_of(name)] != "").any()]
    variables = {name: capture_table(modelled, name) for name in given if settings.splits or name in ("size", by)}
    (paper,) = _results(counts, variables, replace(settings, by=by))
    others = _others(history_table(entities, settings.strata, are_apart))
    if are_apart and (lists := others["lists"]) and not (lists["chosen"] and lists["chosen"]["high"]):
        # When CBOP has nearly all public entities, their other cells are empty, and no model of them is identified.
        others = _others(history_table(entities, settings.strata))
    quarter, test = parse_quarter(period) if is_quarter(period) else None, public_sector_test_of(entities)
    paper = paper.warned(public_sector_warning(entities, quarter, settings.public, are_apart))
    return replace(
        Result.of(paper), others=others, public_sector=vars(test) | {"is_apart": are_apart} if test else None
    )
