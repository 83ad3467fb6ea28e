"""Finding the rows of a table of figures that are sums of other rows, whatever their labels say."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.quarters import is_quarter
from estimation.settings import SIZES, UNKNOWN, without_sector
from linkage.errors import RowError, UserError
from linkage.text.cleaning import fold
from linkage.text.places import province_code
from wakat.files.cells.values import TOTAL
from wakat.files.reader import Table

_BY_CHANCE = 0.001  # A sum that chance would give more often than this is no proof.
_FEW, _MANY = 8, 100  # Rows among which any may make a subtotal, and among which only a run may.


class TotalRow(NamedTuple):
    parts: tuple[int, ...]
    is_of_period: bool  # Of all the other rows of its period.


def find_totals(table: Table, rows: pd.DataFrame, rounding: float = 0) -> dict[int, TotalRow]:
    """By row. Each part may be off by `rounding`. The smallest rows go first, so a total never counts a subtotal."""
    figures, totals = rows[list(table.layout.figures)].astype(float), dict[int, TotalRow]()
    by_row = figures.reindex(range(rows.index.max() + 1)).to_numpy()
    is_named = (rows["stratum"] == "total") | rows["period"].map(says_total)
    is_hinted = is_named | (rows["stratum"].map(says_total) & (not table.options.keep_sums))
    for row in figures.sum(axis=1).sort_values(kind="stable").index:
        if table.options.keep_sums and not is_named[row]:
            continue
        label, total = rows["stratum"][row], by_row[row]
        others = rows[~is_hinted & ~rows.index.isin([*totals, row])]
        groups = [
            total_row for total_row in _groups(rows.loc[row], others) if len(total_row.parts) > (not is_hinted[row])
        ]
        matches = (g for g in groups if np.abs(by_row[list(g.parts)].sum(0) - total).max() <= rounding * len(g.parts))
        match = next(matches, None)
        if is_named[row]:
            if match or (others["period"] == rows["period"][row]).any() or says_total(rows["period"][row]):
                totals[row] = match or TotalRow((), label == "total")
        elif match and total.any():
            tries = (1 if match.is_of_period else len(groups)) * (1 + rounding * len(rows))
            is_proved = is_hinted[row] or "_" in label or tries / np.prod(total + 1) < _BY_CHANCE
            if _is_a_stratum(label) or not is_proved:
                raise _doubt(table, row, label, match).mended_by("--keep-sums")
            totals[row] = match
        elif is_hinted[row]:
            raise _doubt(table, row, label, None).mended_by("--keep-sums")
    return totals


def says_total(label: str) -> bool:
    return any(TOTAL.fullmatch(word) for word in fold(label).split())


def _is_a_stratum(label: str) -> bool:
    label = without_sector(label)
    return label in (*SIZES, UNKNOWN, "public", "private") or len(label) < 3 or bool(province_code(label))


def _groups(row: pd.Series, others: pd.DataFrame) -> Iterator[TotalRow]:
    """The sets of rows that this one might be the sum of, the likeliest first."""
    same_period, is_stratum = tuple(others.index[others["period"] == row["period"]]), _is_a_stratum(row["stratum"])
    yield TotalRow(same_period, True)
    if not is_quarter(row["period"]) or not is_stratum:
        yield TotalRow(tuple(others.index[others["stratum"] == row["stratum"]]), False)
    yield TotalRow(tuple(others.index), False)
    if is_stratum:
        return
    if len(same_period) <= _FEW:
        yield from (
            TotalRow(parts, False) for size in range(2, len(same_period)) for parts in combinations(same_period, size)
        )
    elif len(same_period) <= _MANY:
        at = sum(other_row < row.name for other_row in same_period)
        yield from (TotalRow(same_period[start:at], False) for start in range(at))
        yield from (TotalRow(same_period[at:stop], False) for stop in range(at + 1, len(same_period) + 1))


def listed(parts: tuple[int, ...]) -> str:
    return ", ".join(map(str, parts)) if len(parts) < 6 else f"{parts[0]}, {parts[1]} … {parts[-1]}"


def _doubt(table: Table, row: int, label: str, match: TotalRow | None) -> UserError:
    if match is None:
        return RowError(
            table.path,
            row,
            '"{label}" sounds like a total, but is no sum of other rows. If it is one, remove it.',
            label=label,
        )
    return RowError(
        table.path,
        row,
        '"{label}" is the sum of rows {parts}, but could be a stratum of its own. If it is a '
        "total, remove it or call it Total.",
        label=label,
        parts=listed(match.parts),
    )
