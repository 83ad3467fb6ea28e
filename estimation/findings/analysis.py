"""From counts, histories or entities to results."""

from dataclasses import replace
from itertools import filterfalse
from typing import Any

import pandas as pd

from estimation.alternatives.estimators import ESTIMATORS
from estimation.alternatives.several_lists import history_table
from estimation.capture import CELLS, in_order, is_under_duty, model_table, two_list_counts, without_unknown
from estimation.findings.result import RATIO, PapersFindings, Result
from estimation.model import cautions
from estimation.model.estimator import estimate, without_papers_lists
from estimation.model.likelihood import Floats
from estimation.model.published_range import range_of_lists
from estimation.model.results import Estimate
from estimation.model.sensitivity import by_ratio, two_way_splits
from estimation.quarters import quarter_label
from estimation.settings import (
    SIZES,
    SPLITS,
    STUDY_SPLIT,
    UNKNOWN,
    Settings,
    column_of,
    is_public,
    private_split,
    without_sector,
)
from linkage.errors import UserError

_TWO_SIZES = ["small_medium", "large"]


def from_counts(counts: pd.DataFrame, quarter: int | None, settings: Settings) -> list[Result]:
    if quarter is not None:
        periods = ", ".join(counts["period"].unique())
        if (counts := counts[counts["period"] == quarter_label(quarter)]).empty:
            raise UserError(
                "The counts have no {period}. They have: {periods}.", period=quarter_label(quarter), periods=periods
            )
    if "count" in counts:
        return _from_histories(counts, settings)
    return list(map(Result.of, _from_two_lists(counts, settings)))


def _from_two_lists(counts: pd.DataFrame, settings: Settings) -> list[PapersFindings]:
    classes = set(counts["stratum"].map(without_sector)) - {UNKNOWN}
    variables = {"size" if classes == set(SIZES) else "stratum": counts}
    if classes == set(SIZES) and settings.by == STUDY_SPLIT:
        counts = _with_two_sizes(counts)
    papers = _of_model(counts, variables, settings)
    return [paper.warned(cautions.on_pooled_sectors(paper.estimate)) for paper in papers]


def _with_two_sizes(counts: pd.DataFrame) -> pd.DataFrame:
    merged = counts.assign(stratum=counts["stratum"].str.replace("(small|medium)$", "small_medium", regex=True))
    return in_order(merged.groupby(["period", "stratum"], as_index=False)[CELLS].sum())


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


def _large_and_rest(fitted: Estimate, sizes: pd.DataFrame | None) -> Floats | None:
    """The private entities' counts, if their sizes are known."""
    if (private := fitted.of_private()).stratum_names == _TWO_SIZES:
        return private.table()
    counts = None if sizes is None else _with_two_sizes(sizes).set_index("stratum")[CELLS].reindex(_TWO_SIZES)
    return None if counts is None or counts.isna().any(axis=None) else counts.to_numpy(float)


def _of_model(counts: pd.DataFrame, variables: dict[str, pd.DataFrame], settings: Settings) -> list[PapersFindings]:
    results, variables = [], {name: without_unknown(rows) for name, rows in variables.items()}
    for fitted in estimate(counts, dependence=settings.dependence, draws=settings.draws, seed=settings.seed):
        by_variable = {name: in_order(rows[rows["period"] == fitted.period]) for name, rows in variables.items()}
        sizes, modelled = by_variable.get("size"), len(fitted.of_private().strata)
        result = PapersFindings(fitted, assumption_range=range_of_lists(fitted, _large_and_rest(fitted, sizes)))
        if sizes is not None and set(filterfalse(is_public, sizes["stratum"])) == set(SIZES) and modelled == 2:
            result = _with_size_test(result, sizes)
        if settings.splits or modelled > 2:
            wanted = (
                by_variable
                if settings.splits or not settings.by
                else {k: v for k, v in by_variable.items() if k == settings.by}
            )
            splits = [
                variant for name, rows in wanted.items() for variant in two_way_splits(rows, name, settings.dependence)
            ]
            result = replace(result, splits=splits)
        if settings.sensitivity and fitted.se is not None and fitted.dependence != "none" and modelled == 2:
            result = replace(result, sensitivity={RATIO: by_ratio(fitted)})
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
    are_apart = is_under_duty(period)
    if (counts := model_table(entities, settings.strata, are_apart)).empty:
        return Result.of(PapersFindings(Estimate(period, settings.dependence, (), 0)))
    by = private_split(settings.strata) if are_apart else settings.strata
    names = [name for name in SPLITS if name != STUDY_SPLIT and not (are_apart and name == "sector")]
    given = [name for name in names if (settings.splits or name in ("size", by)) and (entities[name] != "").any()]
    variables = {name: model_table(entities, name, are_apart) for name in given}
    (paper,) = _of_model(counts, variables, replace(settings, by=by))
    return replace(Result.of(paper), others=_others(history_table(entities, settings.strata, are_apart)))
