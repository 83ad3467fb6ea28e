"""Keeping counts of one or two entities out of the documents and of a run's public files."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from estimation.capture import values_of
from estimation.findings.result import Result
from estimation.settings import UNKNOWN
from estimation.small_counts import is_small, withheld_rows
from estimation.weighting.domains import CROSS, without_counts
from wakat.estimating.record.quarter import Quarter


def withheld_values(
    entities: pd.DataFrame, variables: Sequence[str], frame: Mapping[str, int], already: Collection[object] = ()
) -> set[str]:
    """Every table by these variables withholds the same rows, or one would give away what another hides."""
    counts = entities.filter(regex="^in_").groupby([values_of(entities, name) for name in variables]).sum()
    if frame:
        counts = counts.join(pd.Series(frame, name="frame").rename({"": UNKNOWN}), how="outer").fillna(0)
    is_withheld = withheld_rows(counts, already)
    return {key if isinstance(key, str) else CROSS.join(key) for key in is_withheld.index[is_withheld]}


def _withheld_in(quarter: Quarter, variables: Sequence[str]) -> set[str]:
    if len(variables) == 1:
        frame = quarter.description.frame.get(variables[0], {}) if quarter.description else {}
        return withheld_values(quarter.entities, variables, frame)
    # A cross would add up to the rows that the table of one of its variables withholds.
    margins = [_withheld_in(quarter, [name]) for name in variables]
    keys = set(zip(*(values_of(quarter.entities, name) for name in variables), strict=True))
    in_margins = {key for key in keys if any(value in margin for value, margin in zip(key, margins, strict=True))}
    return withheld_values(quarter.entities, variables, {}, in_margins)


def public_result(quarter: Quarter, domains: Sequence[Sequence[str]], with_variants: bool = False) -> Result:
    result = quarter.result_with(domains, with_variants, with_variants)
    withheld = {CROSS.join(variables): _withheld_in(quarter, variables) for variables in domains}
    rows = [without_counts(row) if row["value"] in withheld[row["domain"]] else row for row in result.domains]
    return replace(result, domains=rows)


def has_small_cells(result: Result) -> bool:
    """In the capture tables that the JSON has. The model's other figures would give away any that it left out."""
    fits = filter(None, (result.paper.estimate, result.paper.size_test))
    histories = result.lists["histories"] if result.lists else []
    return any(map(is_small, [*(count for fit in fits for count in fit.table().ravel()), *histories]))
