"""Storing a quarter's record as a revision, and loading it again. Loading fits nothing."""

import dataclasses
from dataclasses import replace
from functools import cache
from typing import Any, get_type_hints

import numpy as np
import pandas as pd
from cattrs import Converter

from estimation.alternatives.estimators import WITH_SURVEY
from estimation.findings.result import Result
from estimation.settings import MOST_REPLICATES, REPLICATES
from estimation.weighting.base_weights import StoredWeights
from estimation.weighting.design import Design
from estimation.weighting.weights import WeightedSample
from linkage import messages
from wakat.estimating.record.quarter import Quarter, RevisionEntry
from wakat.workspace.database import Connection, transaction
from wakat.workspace.revisions import Revision, add_revision, all_revisions, stored_table

_NOT_FIGURES = ("entities", "ads", "number", "revisions")
# Each sample, how its tables' names start, and how many replicates can be asked of it.
_SAMPLES = {"sample": ("", MOST_REPLICATES), "previous_sample": ("previous_", REPLICATES)}
_MESSAGE = "$message"


def store(db: Connection, quarter: Quarter, note: str) -> Revision:
    figures, tables = as_figures(quarter), {"entities": quarter.entities, "ads": quarter.ads}
    for name, (prefix, replicates) in _SAMPLES.items():
        if sample := getattr(quarter, name):
            cells, strata, weights, movements = sample.to_store(replicates)
            figures[name] |= {"strata": strata.tolist(), "movements": movements.tolist()}
            tables[f"{prefix}entities"] = sample.entities.assign(cell=cells)
            tables[f"{prefix}weights"] = pd.DataFrame(weights.T).rename(columns=str)
    with transaction(db):
        return add_revision(db, quarter.number, note, figures, tables)


def as_figures(quarter: Quarter) -> dict[str, Any]:
    """All of the record but its tables, as values that JSON can hold."""
    names = [field.name for field in dataclasses.fields(quarter) if field.name not in _NOT_FIGURES]
    return {name: unstructured(getattr(quarter, name)) for name in names}


def load(db: Connection, revision: Revision, with_ads: bool = False) -> Quarter:
    """It reads nothing that can change."""
    figures, types = revision.figures(), get_type_hints(Quarter)
    parts = {name: structured(value, types[name]) for name, value in figures.items() if name not in _SAMPLES}
    parts |= {name: _sample(db, revision, figures[name], prefix) for name, (prefix, _most) in _SAMPLES.items()}
    entries = [entry_of(earlier) for earlier in all_revisions(db, revision.quarter)[: revision.number]]
    parts["result"] = replace(
        parts["result"],
        revision=revision.number,
        closed_at=revision.closed_at,
        revised_from=entries[-2].estimate if len(entries) > 1 else None,
    )
    return Quarter(
        number=revision.quarter,
        revisions=entries,
        entities=parts["sample"].entities if parts["sample"] else stored_table(db, revision, "entities"),
        ads=stored_table(db, revision, "ads") if with_ads else None,
        **parts,
    )


def _sample(db: Connection, revision: Revision, stored: dict[str, Any] | None, prefix: str) -> WeightedSample | None:
    if stored is None:
        return None
    entities, weights = (stored_table(db, revision, prefix + name) for name in ("entities", "weights"))
    strata, movements = np.array(stored["strata"]), np.array(stored["movements"])
    base = StoredWeights(entities.pop("cell").to_numpy(), strata, weights.to_numpy().T, movements)
    return WeightedSample(entities, structured(stored["design"], Design), base)


def result_of(revision: Revision) -> Result:
    """Quicker than loading the whole record."""
    result: Result = structured(revision.figures()["result"], Result)
    return result


def has_answers(revision: Revision) -> bool:
    return bool(revision.figures()["result"]["others"].get(WITH_SURVEY))


def entry_of(revision: Revision) -> RevisionEntry:
    figures = revision.figures()
    estimate, se = (figures["result"]["estimate"][name] for name in ("estimate", "se"))
    version = figures["provenance"]["versions"].partition(",")[0]
    return RevisionEntry(revision.number, revision.closed_at, revision.note, estimate, se, version)


def unstructured(value: Any) -> Any:
    """A message keeps its template, so that it can be shown in any language."""
    if isinstance(value, messages.Message):
        return {_MESSAGE: value.to_stored()}
    if isinstance(value, WeightedSample):
        return {"design": unstructured(value.design)}
    if dataclasses.is_dataclass(value):
        return {field.name: unstructured(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {name: unstructured(item) for name, item in value.items()}
    return list(map(unstructured, value)) if isinstance(value, list | tuple) else value


def structured(value: Any, kind: Any) -> Any:
    return _converter().structure(_with_messages(value), kind)


def _with_messages(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_with_messages, value))
    if not isinstance(value, dict):
        return value
    if _MESSAGE in value:
        return messages.from_stored(value[_MESSAGE])
    return {name: _with_messages(item) for name, item in value.items()}


@cache
def _converter() -> Converter:
    converter = Converter()
    for plain in (str, float):  # A message stays one, and a whole number keeps its form in JSON.
        converter.register_structure_hook(plain, lambda value, _type: value)
    return converter
