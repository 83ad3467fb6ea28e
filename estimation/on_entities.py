"""The public functions on a data frame of entities, like that of `wakat export entities`."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from estimation.alternatives.survey import beside_lists, parents
from estimation.capture import capture_table
from estimation.model.estimator import estimate
from estimation.series import Method
from estimation.settings import MOST_REPLICATES, STUDY_SPLIT, Settings
from estimation.weighting.anchoring import SurveyRow, SurveyTable
from estimation.weighting.design import Anchor, Design
from estimation.weighting.domains import Domain, domains_of
from estimation.weighting.weights import WeightedSample, identifiers_of, weight_names, with_weights


def weighted_periods(entities: pd.DataFrame, by: str, dependence: str, seed: int) -> list[WeightedSample]:
    """Those that have a figure."""
    samples, settings = [], Settings(dependence, by)
    for _period, rows in entities.groupby(entities["period"].astype(str)):
        counts = capture_table(rows, by)
        fits = estimate(counts, dependence=dependence, draws=0, seed=seed)
        samples += [
            WeightedSample(rows, Design(estimate, Method.of(estimate, settings), seed))
            for estimate in fits
            if estimate.is_publishable
        ]
    return samples


def _anchored(samples: list[WeightedSample], survey: pd.DataFrame | None) -> list[WeightedSample]:
    """A period with no table of its own takes the latest earlier one's ratios."""
    if survey is None:
        return samples
    if missing := [name for name in ("period", "domain", "value", "estimate") if name not in survey]:
        raise ValueError(f"the survey's table lacks the column {', '.join(missing)}")
    survey = survey.dropna(subset="estimate").assign(se=survey.get("se", math.nan))
    anchored, latest = [], dict[str, Anchor]()
    for sample in samples:
        rows: dict[str, list[SurveyRow]] = {}
        for row in survey[survey["period"].astype(str) == sample.estimate.period].itertuples():
            figures = float(row.estimate), None if pd.isna(row.se) else float(row.se)
            rows.setdefault(row.domain, []).append(SurveyRow((str(row.value),), *figures))
        total = next(iter(rows.pop("total", ())), None)
        by_size = {row.values[0]: row.estimate for row in rows.pop("size", ())}
        for variable in (name for name in rows if name in sample.entities and not sample.design.method.fixes(name)):
            table = SurveyTable(variable, sample.estimate.period, rows[variable], total, by_size)
            if anchor := sample.anchor_to(table):
                latest[variable] = anchor
        anchored.append(WeightedSample(sample.entities, replace(sample.design, anchors=list(latest.values()))))
    return anchored


def _numbered(entities: pd.DataFrame) -> pd.DataFrame:
    return entities.assign(regon=identifiers_of(entities).to_numpy()).reset_index(drop=True)


def weights(
    entities: pd.DataFrame,
    replicates: int = 0,
    *,
    by: str = STUDY_SPLIT,
    dependence: str = "negative",
    seed: int = 0,
    survey: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The entities with a `weight` that adds up to each period's estimate, and with `weight_1` and on.

    `by` is the model's strata. `survey` is the survey's table by domain,
    with `period`, `domain`, `value`, `estimate` and `se`; the weights are then anchored to it. They are blank in a
    period that has no figure.
    """
    if not 0 <= replicates <= MOST_REPLICATES:
        raise ValueError(f"replicates must lie between 0 and {MOST_REPLICATES:,}")
    numbered = _numbered(entities)
    samples = _anchored(weighted_periods(numbered, by, dependence, seed), survey)
    added = with_weights(numbered[[]], samples, replicates).set_axis(entities.index)
    return pd.concat(
        [entities.drop(columns=entities.filter(regex=r"^weight(_\d+)?$").columns), added[weight_names(replicates)]],
        axis=1,
    )


def domains(
    entities: pd.DataFrame,
    domain: str | Sequence[str],
    *,
    by: str = STUDY_SPLIT,
    dependence: str = "negative",
    seed: int = 0,
    survey: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Each period's estimate, split by any column, or by a cross of several. The rest is as in `weights`.

    Without a `survey`, every row is `lists_only`: it is as uneven as the lists are, and may be far off.
    """
    names = [domain] if isinstance(domain, str) else list(domain)
    samples = _anchored(weighted_periods(_numbered(entities), by, dependence, seed), survey)
    rows = [{"period": sample.estimate.period, **row} for sample in samples for row in domains_of(sample, names)]
    columns = list(Domain.__annotations__)
    return pd.DataFrame(rows, columns=["period", *columns[: columns.index("in_frame")]])


def estimate_with_survey(entities: pd.DataFrame, responses: pd.DataFrame) -> pd.DataFrame:
    """A row for each period that has answers, with the fields of `with_survey` in the JSON. It is not rounded.

    `responses` has `period`, `regon` or `nip`, `size`, `vacancies` and `weight`, for units of the frame.
    """
    if missing := [name for name in ("period", "size", "vacancies", "weight") if name not in responses]:
        raise ValueError(f"the responses lack the column {', '.join(missing)}")
    if not (keys := [name for name in ("regon", "nip") if name in responses and name in entities]):
        raise ValueError("the responses and the entities need the same column, regon or nip")
    units = responses.assign(
        entity=identifiers_of(responses[keys]), told_office=responses.get("reported", float("nan"))
    )
    units = units.astype(dict.fromkeys(("vacancies", "weight", "told_office"), float))
    listed, rows = entities.set_index(identifiers_of(entities[keys]).to_numpy()).fillna({"size": ""}), []
    for period, of_period in units.groupby("period"):
        described = (
            of_period.drop_duplicates("entity").filter(["entity", "size", "sector", "nace", "province"]).fillna("")
        )
        rows.append(
            {"period": period, **beside_lists(parents(of_period).merge(described), listed[listed["period"] == period])}
        )
    return pd.DataFrame(rows)
