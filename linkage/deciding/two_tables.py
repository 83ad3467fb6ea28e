"""Linking one table of names to another, with no workspace."""

from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from linkage.blocking.columns import text_column
from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.deciding.employer import Employer
from linkage.deciding.linker import Linker
from linkage.deciding.outcome import LINKED, NONE, REVIEW, REVIEW_AT, RankedCandidate, Thresholds
from linkage.evidence.columns import INPUT_COLUMNS, OF_ENTITIES
from linkage.evidence.explaining import reasons_text, weights_text
from linkage.evidence.kinds import address
from linkage.evidence.records import EVERYWHERE, Query
from linkage.evidence.register import Register, indexed, prepare_register
from linkage.evidence.statements import statements_of
from linkage.names.legal_forms import form_label, stated_form
from linkage.names.other_readings import are_firms
from linkage.scoring.model import MatchModel, shipped_model
from linkage.scoring.scorer import Progress, Scorer
from linkage.text.columns.column_type import TableSample
from linkage.text.columns.of_entities import hold_krs
from linkage.text.columns.siblings import siblings_only
from linkage.text.identifiers import read_identifiers

_FROM_REGISTER = {
    "regon": "regon", "nip": "nip", "register_name": "name", "krs": "krs", "register_id": "id", "register_row": "row",
}  # fmt: skip


@dataclass(frozen=True, repr=False, eq=False)
class Matches:
    """The result of `match`."""

    _table: pd.DataFrame
    _names: pd.Series

    def to_frame(self) -> pd.DataFrame:
        return self._table.copy()

    def __repr__(self) -> str:
        table = self._table.assign(name=self._names.to_numpy())
        best = table[table["rank"] == 1] if "rank" in table else table
        counts = ", ".join(f"{(best['status'] == status).sum():,} {status}" for status in (LINKED, REVIEW, NONE))
        shown = best[["name", "status", "probability", "register_name"]].to_string(
            max_rows=10, max_colwidth=40, float_format="{:.3f}".format
        )
        return f"{len(best):,} names: {counts}\n{shown}"


def match(
    queries: pd.DataFrame,
    register: pd.DataFrame,
    *,
    top: int = 1,
    link_at: float | None = None,
    review_at: float = REVIEW_AT,
    explain: bool = False,
) -> Matches:
    """Find each query's entity in the register.

    Both tables need `name`, and may have `province`, `town`, `nip`, `regon`, `krs`, `legal_form`, `website`, `email`,
    and `street`, `house_number` and `postcode` or one `address`. Usual Polish and English headers for these will do.

    The result's frame has the queries' columns, then `status`, `probability`, `regon`, `nip` and `register_name`: one
    row a query with its best candidate, or up to `top` with a `rank`. A register's KRS number
    comes back as `krs`, its own id as `register_id`, and for want of any key its index as `register_row`. `explain`
    adds `evidence`, `reasons` and `weights`.
    """
    thresholds, asked, listed = Thresholds(link_at, review_at), _ours(queries, "queries"), _ours(register, "register")
    matched = match_prepared(asked.reset_index(drop=True), prepare_register(listed, True), top, thresholds, explain)
    query_columns = queries.iloc[matched.index].rename(columns={name: f"query_{name}" for name in matched})
    return Matches(
        query_columns.assign(**{name: matched[name].to_numpy() for name in matched}), asked["name"].iloc[matched.index]
    )


def _ours(table: pd.DataFrame, label: str) -> pd.DataFrame:
    """The columns that linking can use, under our names."""
    header = [str(each) for each in table.columns]
    sample = [column.astype(str).mask(column.isna(), "").tolist() for _, column in table.head(200).items()]
    names = dict.fromkeys([*(column_type.column for column_type in OF_ENTITIES), "size", "nace"])
    positions = {name: header.index(name) for name in names if name in header}
    whole = TableSample(header, sample)
    narrowed = siblings_only(whole, whole.choose(OF_ENTITIES, positions), "name" in positions)
    positions = narrowed.choose(OF_ENTITIES, {name: at for name, at in positions.items() if narrowed.header[at]})
    if "name" not in positions:
        raise ValueError(f"the {label} table needs a column called name")
    if "regon" in positions and hold_krs(header[positions["regon"]], sample[positions["regon"]]):
        positions.setdefault("krs", positions.pop("regon"))
    return table.iloc[:, list(positions.values())].set_axis(list(positions), axis=1)


def match_prepared(
    queries: pd.DataFrame,
    register: Register,
    top: int,
    thresholds: Thresholds,
    explain: bool,
    model: MatchModel | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The result's own columns, indexed by the query's position."""
    if top < 1:
        raise ValueError("top must be 1 or more")
    entities, index = register.entities, indexed(register.entities)
    for name in {*entities} - {*_FROM_REGISTER.values()}:
        del entities[name]  # The index has all that is needed of them, and a whole register leaves little room.
    pa.default_memory_pool().release_unused()
    known = KnownNames(register.other_names.assign(province=""), index) if len(register.other_names) else None
    linker = Linker(Scorer(index, model or shipped_model(), known, at_least=top), thresholds)
    chunks = []
    for at, by_province in enumerate(linker.link(employers_of(queries, index), progress).outcomes):
        outcome = by_province[EVERYWHERE]
        for rank, candidate in enumerate(outcome.candidates[:top] or [RankedCandidate(-1, 0.0, ())], 1):
            chunks.append((at, rank, outcome.status if rank == 1 else NONE, outcome.evidence, *candidate))
    result = pd.DataFrame(chunks, columns=["at", "rank", "status", "evidence", "row", "probability", "pieces"])
    for name, text in (("reasons", reasons_text), ("weights", weights_text)) if explain else ():
        result[name] = list(map(text, result["pieces"]))
    shown = {ours: theirs for ours, theirs in _FROM_REGISTER.items() if theirs in entities}
    for ours, theirs in shown.items():
        result[ours] = entities[theirs].array.take(result["row"].to_numpy(int), allow_fill=True, fill_value="")
    added = [
        "status",
        "probability",
        *shown,
        *(["rank"] if top > 1 else []),
        *(["evidence", "reasons", "weights"] if explain else []),
    ]
    return result.astype({"at": int}).set_index("at")[added]


def employers_of(queries: pd.DataFrame, index: Index) -> list[Employer]:
    def column(name: str) -> list[str]:
        return list(text_column(queries, name).to_pylist())

    names = column("name")
    if "legal_form" in queries:
        forms = (form_label(stated_form(text)) for text in column("legal_form"))
        names = [
            f"{name} {form}" if name and form and not is_firm else name
            for name, form, is_firm in zip(names, forms, are_firms(names), strict=True)
        ]
    present = [
        name
        for name in ("province", "town", *(input_column.type.column for input_column in INPUT_COLUMNS))
        if name in queries
    ]
    rows = [dict(zip(present, cells, strict=True)) for _name, *cells in zip(names, *map(column, present), strict=True)]
    places = list(map(address.of_query, rows))
    provinces = index.fill_provinces([place.province for place in places], [place.town for place in places])
    employers = []
    for name, fields, place, province, identifiers in zip(
        names, rows, places, provinces, map(read_identifiers, column("nip"), column("regon")), strict=True
    ):
        own_identifiers = [identifiers] if any(identifiers) else []
        employers.append(
            Employer([Query(name, province, place.town)], own_identifiers, statements=statements_of(fields))
        )
    return employers
