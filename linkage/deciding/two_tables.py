"""Linking one table of names to another, with no workspace."""

from dataclasses import dataclass

import pandas as pd

from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.blocking.register import Register, prepare_register, text_column
from linkage.deciding.employer import Employer, Query
from linkage.deciding.linker import Linker
from linkage.deciding.outcome import EVERYWHERE, LINKED, NONE, REVIEW, REVIEW_AT, Candidate, Thresholds
from linkage.scoring.model import Model, shipped_model
from linkage.scoring.scorer import Progress, Scorer
from linkage.text.identifiers import read_identifiers
from linkage.text.places import parse_place, province_code

RESULT_COLUMNS = ("status", "probability", "regon", "nip", "register_name")


@dataclass(frozen=True, repr=False, eq=False)
class Matches:
    """The result of `match`."""

    _table: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        return self._table.copy()

    def __repr__(self) -> str:
        best = self._table[self._table["rank"] == 1] if "rank" in self._table else self._table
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

    Both tables need `name`, and may have `province`, `town`, `nip` and `regon`; the register needs one of the last
    two. The result's frame has the queries' columns, then `status`, `probability`, `regon`, `nip` and `register_name`:
    one row a query with its best candidate, or up to `top` with a `rank`. `explain` adds `evidence` and `reasons`.
    """
    for label, table in (("queries", queries), ("register", register)):
        if "name" not in table:
            raise ValueError(f"the {label} table needs a column called name")
    if "nip" not in register and "regon" not in register:
        raise ValueError("the register needs a column called regon or nip")
    thresholds = Thresholds(link_at, review_at)
    return Matches(match_prepared(queries, prepare_register(register), top, thresholds, explain))


def match_prepared(
    queries: pd.DataFrame,
    register: Register,
    top: int,
    thresholds: Thresholds,
    explain: bool,
    model: Model | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    if top < 1:
        raise ValueError("top must be 1 or more")
    entities, index = register.entities, Index.of(register.entities)
    known = KnownNames(register.other_names.assign(province=""), index) if len(register.other_names) else None
    linker = Linker(Scorer(index, model or shipped_model(), known, at_least=top), thresholds)
    found = []
    for at, by_province in enumerate(linker.link(_employers(queries, index), progress).outcomes):
        outcome = by_province[EVERYWHERE]
        for rank, candidate in enumerate(outcome.candidates[:top] or [Candidate(-1, 0.0, "")], 1):
            found.append((at, rank, outcome.status if rank == 1 else NONE, outcome.evidence, *candidate))
    result = pd.DataFrame(found, columns=["at", "rank", "status", "evidence", *Candidate._fields])
    for ours, theirs in (("regon", "regon"), ("nip", "nip"), ("register_name", "name")):
        result[ours] = entities[theirs].array.take(result["row"].to_numpy(int), allow_fill=True, fill_value="")
    added = [*RESULT_COLUMNS, *(["rank"] if top > 1 else []), *(["evidence", "reasons"] if explain else [])]
    own = queries.iloc[result["at"].to_numpy(int)].rename(columns={name: f"query_{name}" for name in added})
    return own.assign(**{name: result[name].to_numpy() for name in added})


def _employers(queries: pd.DataFrame, index: Index) -> list[Employer]:
    names, provinces, towns, nips, regons = (
        text_column(queries, name).to_pylist() for name in ("name", "province", "town", "nip", "regon")
    )
    places = [parse_place(town) for town in towns]
    towns = [place.town for place in places]
    stated = [province_code(text) or place.province for text, place in zip(provinces, places, strict=True)]
    return [
        Employer([Query(name, province, town)], [identifiers] if any(identifiers) else [])
        for name, province, town, identifiers in zip(
            names, index.fill_provinces(stated, towns), towns, map(read_identifiers, nips, regons), strict=True
        )
    ]
