"""The public functions on a data frame of entities, like that of `wakat export entities`."""

from collections.abc import Sequence

import pandas as pd

from estimation.alternatives.survey import beside_lists, parents
from estimation.capture import capture_table
from estimation.model.estimator import estimate
from estimation.settings import MOST_REPLICATES, STUDY_SPLIT
from estimation.weighting.domains import Domain, domains_of
from estimation.weighting.weights import Weighted, identifiers_of, weight_names, with_weights


def weighted_periods(entities: pd.DataFrame, by: str, dependence: str, seed: int) -> list[Weighted]:
    """Those that have a figure."""
    fits = estimate(capture_table(entities, by), dependence=dependence, draws=0, seed=seed)
    return [
        Weighted(entities[entities["period"].astype(str) == e.period], e, by, seed) for e in fits if e.is_publishable
    ]


def _numbered(entities: pd.DataFrame) -> pd.DataFrame:
    return entities.assign(regon=identifiers_of(entities).to_numpy()).reset_index(drop=True)


def weights(
    entities: pd.DataFrame, replicates: int = 0, *, by: str = STUDY_SPLIT, dependence: str = "negative", seed: int = 0
) -> pd.DataFrame:
    """The entities with a `weight` that adds up to each period's estimate, and with `weight_1` and on.

    `by` is the model's strata. The weights are blank in a period that has no figure.
    """
    if not 0 <= replicates <= MOST_REPLICATES:
        raise ValueError(f"replicates must lie between 0 and {MOST_REPLICATES:,}")
    own = _numbered(entities)
    added = with_weights(own[[]], weighted_periods(own, by, dependence, seed), replicates).set_axis(entities.index)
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
) -> pd.DataFrame:
    """Each period's estimate, split by any column, or by a cross of several. `by` is the model's strata."""
    names = [domain] if isinstance(domain, str) else list(domain)
    periods = weighted_periods(_numbered(entities), by, dependence, seed)
    rows = [{"period": each.estimate.period, **row} for each in periods for row in domains_of(each, names)]
    return pd.DataFrame(rows, columns=["period", *Domain.__annotations__])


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
    for period, own in units.groupby("period"):
        described = own.drop_duplicates("entity").filter(["entity", "size", "sector", "nace", "province"]).fillna("")
        rows.append(
            {"period": period, **beside_lists(parents(own).merge(described), listed[listed["period"] == period])}
        )
    return pd.DataFrame(rows)
