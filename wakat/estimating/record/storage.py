"""Storing a quarter's record as a revision, and loading it again."""

import dataclasses
from dataclasses import replace
from functools import cache
from typing import Any, get_type_hints

from cattrs import Converter

from estimation.findings.result import Result
from estimation.series import Method
from estimation.settings import SERIES_LENGTH, Settings
from linkage import messages
from wakat.estimating.designs import plain_design
from wakat.estimating.record.earlier_layout import is_of_earlier_layout, upgraded, with_series_breaks
from wakat.estimating.record.quarter import Quarter, RevisionEntry, SeriesPoint
from wakat.workspace.database import Connection, transaction
from wakat.workspace.revisions import Revision, add_revision, all_revisions, stored_tables

_TABLES = ("entities", "ads", "previous_entities")
_DERIVED = ("number", "revisions")  # The table of revisions has these.
_MESSAGE = "$message"


def store(db: Connection, quarter: Quarter, note: str) -> Revision:
    if not quarter.provenance.answer_imports or quarter.provenance.answers_are_given:
        # Exact figures of two revisions would give answers away to anyone who can open the workspace.
        quarter = replace(quarter, exact_with_survey=None)
    tables = {name: table for name in _TABLES if (table := getattr(quarter, name)) is not None}
    with transaction(db):
        return add_revision(db, quarter.number, note, as_figures(quarter), **tables)


def as_figures(quarter: Quarter) -> dict[str, Any]:
    """All of the record but its tables, as values that JSON can hold."""
    names = [field.name for field in dataclasses.fields(quarter) if field.name not in (*_TABLES, *_DERIVED)]
    return {name: _unstructured(getattr(quarter, name)) for name in names}


def load(db: Connection, revision: Revision) -> Quarter:
    """It reads nothing that can change."""
    figures, types = _figures_of(db, revision), get_type_hints(Quarter)
    parts = {name: _converter().structure(value, types[name]) for name, value in figures.items()}
    entries = [entry_of(db, earlier) for earlier in all_revisions(db, revision.quarter)[: revision.number]]
    parts["result"] = replace(
        parts["result"],
        revision=revision.number,
        closed_at=revision.closed_at,
        revised_from=entries[-2].estimate if len(entries) > 1 else None,
    )
    if "design" not in parts:  # Earlier releases stored neither that nor the series.
        parts |= {"design": plain_design(parts["result"], parts["settings"]), "series": _series_then(db, revision)}
    return Quarter(number=revision.quarter, revisions=entries, **stored_tables(db, revision), **parts)


def result_of(db: Connection, revision: Revision) -> Result:
    """Quicker than loading the whole record."""
    return _converter().structure(_figures_of(db, revision)["result"], Result)


def series_point(db: Connection, revision: Revision) -> SeriesPoint | None:
    estimate = result_of(db, revision).estimate
    return SeriesPoint.of(estimate, Method.of(estimate, settings_of(revision)), revision.number)


def _series_then(db: Connection, revision: Revision) -> list[SeriesPoint]:
    then = {
        earlier.quarter: earlier
        for earlier in all_revisions(db)
        if 0 < revision.quarter - earlier.quarter < SERIES_LENGTH and earlier.closed_at <= revision.closed_at
    }
    return [point for earlier in then.values() if (point := series_point(db, earlier))]


def settings_of(revision: Revision) -> Settings:
    return Settings(**revision.figures["settings"])


def entry_of(db: Connection, revision: Revision) -> RevisionEntry:
    figures = _figures_of(db, revision)
    estimate, se = (figures["result"]["estimate"][name] for name in ("estimate", "se"))
    version = figures["provenance"]["versions"].partition(",")[0]
    return RevisionEntry(
        revision.number, revision.closed_at, revision.note, None if se is None else estimate, se, version
    )


def _figures_of(db: Connection, revision: Revision) -> dict[str, Any]:
    if is_of_earlier_layout(revision):
        return upgraded(db, revision)
    figures = {name: _with_messages(value) for name, value in revision.figures.items()}
    return figures | {"result": with_series_breaks(figures["result"])}


def _unstructured(value: Any) -> Any:
    """A message keeps its template, so that it can be shown in any language."""
    if isinstance(value, messages.Message):
        return {_MESSAGE: value.to_stored()}
    if dataclasses.is_dataclass(value):
        return {field.name: _unstructured(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, dict):
        return {name: _unstructured(item) for name, item in value.items()}
    return list(map(_unstructured, value)) if isinstance(value, list | tuple) else value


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
