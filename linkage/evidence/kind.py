"""What a kind of evidence must say of itself. Reading, storing, weighing and showing are alike for every kind."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import pyarrow as pa

from linkage.arrays import Array
from linkage.evidence.levels import Level
from linkage.evidence.records import Finding, Statement
from linkage.text.columns.column_type import ColumnType

if TYPE_CHECKING:
    from linkage.blocking.index import Index
    from linkage.scoring.scorer import Scorer

Columns = Callable[[str], pa.Array]  # The table's column of this name; blank if it has none.
Fields = Mapping[str, str]  # One query, ad or entity, by column. A column that is not there may be missing.
Keys = tuple[Array, Array]  # Hashes of values, and the row of each.


class Origin(NamedTuple):
    """Where statements come from. Its rates are priors, which hold until the job has shown its own."""

    m: float  # How often a true pair agrees.
    u_of_relatives: float  # How often the employer's sister or parent does.
    m_if_local: float | None = None  # For an entity that works in its own town.
    is_own: bool = False  # The employer says it of itself, so it may link a name that does not fit.
    is_identifier: bool = False  # It names one entity, so --link-at, which is for names, does not hold it back.
    is_measured: bool = True
    needs_proof: bool = False  # It finds nobody, until other kinds have shown in this job that it would be right.
    caveat: Finding | None = None
    label: str = ""  # That the card puts before such a statement.


class InputColumn(NamedTuple):
    """A column that registers and queries may have. `type` has its name, its headers' words and its values' test."""

    type: ColumnType
    headers: str = ""  # Whole headers that are taken for it, folded and comma-separated.
    in_ads: ColumnType | None = None  # How it is recognised in a table of ads, if ads may have it.
    is_code: bool = False  # A spreadsheet may have turned it into a number.
    is_unmistakable: Callable[[str], object] | None = None  # Of a value. Such values are noticed under any header.


class EmployerStatements(NamedTuple):
    """One employer's statements of one kind."""

    names: frozenset[str]
    statements: list[Statement]


def _as_they_are(employers: Sequence[EmployerStatements], _scorer: "Scorer") -> list[list[Statement]]:
    return [employer.statements for employer in employers]


@dataclass(frozen=True)
class EvidenceKind:
    name: str  # Stored with links and candidates, so it never changes.
    label: str  # Of its weight and its row on the card. Kinds with one `row` share it.
    origins: Mapping[str, Origin]
    findings: Sequence[Finding]  # Those of its levels.
    disagreement: Finding | None  # None if a difference says nothing.
    levels: Callable[[Sequence[Statement], "Index"], Sequence[Level]]  # The closest agreement first.
    level_shares: Mapping[Finding, float] | None = None  # A prior: where the true pairs that agree do so; else evenly.

    # The register's side.
    inputs: Sequence[InputColumn] = ()
    stored: Sequence[str] = ()  # The columns that an entity keeps.
    clean: Callable[[Columns, Set[str]], dict[str, pa.Array]] = lambda _column, _present: {}  # Makes those.
    attributes: Callable[[Columns], Iterable[tuple[str, Keys]]] = lambda _column: ()  # What the index files.

    # The employer's side.
    stated: Callable[[Fields], Iterable[Statement]] = lambda _fields: ()  # By a query's columns, or an ad's.
    in_text: Callable[[str], Iterable[Statement]] = lambda _text: ()
    # The statements to weigh, from those that were made. It sees all the job's employers that have any.
    resolve: Callable[[Sequence[EmployerStatements], "Scorer"], list[list[Statement]]] = _as_they_are
    # It says only what a name could, so beside the name it weighs nothing. `resolve` gets the earlier kinds' results.
    stands_for_name: bool = False

    # The card.
    row: str = ""
    shown: Callable[[Fields], Iterable[str]] = lambda _entity: ()  # The entity's side of that row.
    likeness: Finding | None = None  # In place of a level's finding, where the statement may well mean another firm.

    def __post_init__(self) -> None:
        """Without one of these, its columns would be read and then silently do nothing."""
        for part in ("stored", "clean", "attributes", "stated", "shown") if self.inputs else ():
            if getattr(self, part) is getattr(EvidenceKind, part):
                raise TypeError(f"the kind {self.name} has columns, so it needs `{part}`")

    @property
    def gives_identifiers(self) -> bool:
        return any(origin.is_identifier for origin in self.origins.values())
