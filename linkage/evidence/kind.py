"""What a kind of evidence must say of itself. The weights are measured elsewhere, alike for every kind."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from linkage.arrays import Array
from linkage.blocking.attributes import SMALL_REGISTER, Attribute
from linkage.evidence.records import Finding, Statement

if TYPE_CHECKING:
    from linkage.blocking.index import Index
    from linkage.scoring.scorer import Scorer

MOST_FOUND = 20  # A value that more entities share finds none of them.


class Origin(NamedTuple):
    """Where statements come from. Its rates are priors, which hold until the job has shown its own."""

    m: float  # How often a true pair agrees.
    u_of_relatives: float  # How often the employer's sister or parent does.
    m_if_local: float | None = None  # For an entity that works in its own town.
    is_own: bool = False  # The employer says it of itself, so it may link a name that does not fit.
    is_identifier: bool = False  # It names one entity, so --link-at, which is for names, does not hold it back.
    is_measured: bool = True
    caveat: Finding | None = None


class Agreement(NamedTuple):
    """Of pairs of a statement and a row, at one level."""

    is_comparable: Array
    agrees: Array
    u: Array  # The chance that a stranger agrees.
    other_holders: Array  # How many other firms, in the register or not, have the value too.


class Level(Protocol):
    """A way of agreeing."""

    @property
    def finding(self) -> Finding: ...

    @property
    def identifies(self) -> bool:
        """Whether it tells one entity from most others, and so finds candidates."""

    def found(self) -> tuple[Array, Array]:
        """Pairs of a statement and a row that agree."""

    def reach(self) -> Array:
        """For each statement, the share of the register's entities that it could find."""

    def compare(self, statement: Array, row: Array) -> Agreement: ...


@dataclass(frozen=True)
class ByKey:
    """The row has the statement's value."""

    finding: Finding
    attribute: Attribute
    keys: Array  # By statement; 0 if it has no such value.
    identifies: bool = True

    def found(self) -> tuple[Array, Array]:
        return self.attribute.rows(self.keys, MOST_FOUND)

    def reach(self) -> Array:
        return np.asarray((self.keys != 0) * self.attribute.is_filled.mean())

    def compare(self, statement: Array, row: Array) -> Agreement:
        attribute, holders = self.attribute, self.attribute.holders(self.keys)[statement]
        is_comparable = (self.keys[statement] != 0) & attribute.is_filled[row]
        agrees = is_comparable & (holders > 0)
        agrees[agrees] = attribute.holds(self.keys[statement[agrees]], row[agrees])
        u = (holders + 1) / (attribute.entities + SMALL_REGISTER)
        return Agreement(is_comparable, agrees, u, holders - 1 + attribute.unseen_holders * self.identifies)


@dataclass(frozen=True)
class ByRow:
    """The statement points to the row."""

    finding: Finding
    rows: Sequence[Mapping[int, float] | None]  # By statement: each row that it may mean, with the chance that it does.
    can_differ: Array  # By row: whether it has something to compare.
    identifies: bool = True

    def found(self) -> tuple[Array, Array]:
        pairs = [(statement, row) for statement, own in enumerate(self.rows) for row in own or ()]
        statement, row = np.array(pairs, np.int64).reshape(-1, 2).T
        return statement, row

    def reach(self) -> Array:
        return np.full(len(self.rows), self.can_differ.mean())

    def compare(self, statement: Array, row: Array) -> Agreement:
        pairs = zip(statement.tolist(), row.tolist(), strict=True)
        chance = np.array([(self.rows[at] or {}).get(own, 0.0) for at, own in pairs])
        # A statement that is unsure of its row is as likely to have meant another firm, in the register or not.
        agrees, unsure = chance > 0, np.where(chance > 0, 1 - chance, 0)
        u = np.maximum(unsure, 1 / (len(self.can_differ) + SMALL_REGISTER))
        is_stated = np.array([own is not None for own in self.rows], bool)[statement]
        return Agreement(is_stated & (self.can_differ[row] | agrees), agrees, u, unsure / (1 - unsure))


class Said(NamedTuple):
    """One employer's statements of one kind."""

    names: frozenset[str]
    statements: list[Statement]


Columns = Callable[[str], pa.Array]  # The register's column of this name; blank if it has none.
Keys = tuple[Array, Array]  # Hashes of values, and the row of each.


@dataclass(frozen=True)
class Kind:
    name: str  # Stored with links and candidates, so it never changes.
    label: str
    origins: Mapping[str, Origin]
    findings: Sequence[Finding]  # Those of its levels.
    disagreement: Finding
    levels: Callable[[Sequence[Statement], "Index"], Sequence[Level]]  # The closest agreement first.
    # The statements to weigh, from those that were made. It sees all the job's employers that have any.
    resolve: Callable[[Sequence[Said], "Scorer"], list[list[Statement]]] = lambda said, _: [e.statements for e in said]
    in_text: Callable[[str], Iterable[Statement]] = lambda _: ()
    columns: Sequence[str] = ()  # Of the register.
    attributes: Callable[[Columns], Iterable[tuple[str, Keys]]] = lambda _: ()
    # In place of a level's finding, where the statement may well mean another firm.
    likeness: Finding | None = None
