"""Reading a table of capture histories: a 0/1 column for each list, and a count."""

import pandas as pd

from estimation.lists import MOST_LISTS
from linkage.errors import RowError, UserError
from linkage.messages import _
from wakat.files.cells import values
from wakat.files.figures.totals import says_total
from wakat.files.reader import Table


def periods_of(rows: pd.DataFrame) -> pd.Series:
    """Merged cells in a sheet give a period once, beside its first stratum."""
    return rows["period"].astype("string").replace("", pd.NA).ffill().fillna("all").astype(object)


def read_histories(table: Table) -> pd.DataFrame:
    """`period`, `stratum`, `count`, and a column such as `in_cbop` for each list."""
    path, typed = table.path, table.read(keep_cells=True)
    names = {at: name for at, name in enumerate(table.header) if name and at not in table.positions.values()}
    names = {
        at: name.lower() if name.lower().removeprefix("in_") in ("cbop", "pracuj") else name
        for at, name in names.items()
    }
    columns = {f"in_{name.removeprefix('in_')}": at for at, name in names.items()}
    refusal = UserError(
        "{path} needs rows, and two to five columns of 0 and 1 beside count, one for each list. It has: {list}.",
        path=path,
        list=", ".join(names.values()),
    )
    if len(columns) < max(2, len(names)) or typed.empty:
        raise refusal
    rows = typed[["stratum", "count"]].assign(period=periods_of(typed))
    rows["stratum"] = rows["stratum"].replace("", "all")
    is_total = typed["cells"].map(lambda cells: says_total(" ".join(cells))) & (rows["stratum"] != "total").any()
    for name, at in columns.items():
        rows[name] = [_flag(cells[at].strip(), table) for cells in typed["cells"]]
    is_total |= rows[list(columns)].isna().all(axis=1) & (2 * rows["count"] == rows["count"].sum())
    for row in rows.index[is_total]:
        table.read_report.note(row, _("left out as a row of totals."))
    rows = rows[~is_total]
    is_unseen = (rows[list(columns)] == 0).all(axis=1)
    faults = (
        (rows[list(columns)].isna().any(axis=1), _("each list's column must hold 0 or 1")),
        (is_unseen & (rows["count"].astype(float) > 0), _("entities in no list cannot have been counted")),
        (~is_unseen & rows["count"].isna(), _("it has no {column}", column="count")),
        (rows.duplicated(["period", "stratum", *columns]), _("this combination of lists stands twice")),
    )
    for is_faulty, reason in faults:
        for number in rows.index[is_faulty][:1]:
            raise RowError(path, number, "{reason}.", reason=reason)
    # Boards come and go over the years, so the limit is each period's.
    if (rows[list(columns)] == 1).groupby(rows["period"]).any().sum(axis=1).max() > MOST_LISTS:
        raise refusal
    return rows[~is_unseen].astype(dict.fromkeys(["count", *columns], int))


def _flag(text: str, table: Table) -> int | None:
    try:
        return None if text.isdecimal() and int(text) > 1 else values.yes_or_no(text, table.options)
    except ValueError:
        return None
