"""Which rows of a table of entities to withhold, so that no count of one or two shows, or follows from a total."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

FEWEST_SHOWN = 3


def is_small(count: float) -> bool:
    return 0 < count < FEWEST_SHOWN


def withheld_rows(counts: pd.DataFrame, already: Collection[object] = ()) -> pd.Series:
    """Each column's total may be known, and in a cross that of each row and column too.

    So the smallest other rows are withheld with a small one, until what each total leaves over is neither small nor
    one row's. The index has a level for each variable.

    >>> withheld_rows(pd.DataFrame({"cbop": [2, 40, 9, 0]}, index=list("ACFL"))).tolist()
    [True, False, True, False]
    """
    counts = counts.sort_index()  # Of equal rows, every table then takes the same.
    is_withheld = counts.map(is_small).any(axis=1) | np.array([key in already for key in counts.index], bool)
    lines = _lines(counts) if is_withheld.any() else []
    while more := {row for line in lines for row in _next_to_withhold(line, is_withheld[line.index])}:
        is_withheld[list(more)] = True
    return is_withheld


def _lines(counts: pd.DataFrame) -> list[pd.DataFrame]:
    """The sets of rows that add up to a total of another table."""
    levels = range(counts.index.nlevels)
    margins = ([other for other in levels if other != level] for level in levels if len(levels) > 1)
    return [counts, *(line for kept in margins for _key, line in counts.groupby(level=kept if kept[1:] else kept[0]))]


def _next_to_withhold(line: pd.DataFrame, is_withheld: pd.Series) -> Sequence[object]:
    hidden = line[is_withheld]
    for name in line:
        others = line[name][~is_withheld & (line[name] > 0)]
        if len(others) and (is_small(hidden[name].sum()) or len(hidden) == 1):
            return [others.idxmin()]
    return []
