"""The ways in which a statement can agree with a row of the register."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from linkage.arrays import Array
from linkage.blocking.attributes import SMALL_REGISTER, Attribute
from linkage.evidence.records import Finding

MOST_FOUND = 20  # A value that more entities share finds none of them.


class Agreement(NamedTuple):
    """Of pairs of a statement and a row, at one level."""

    is_comparable: Array
    agrees: Array
    u: Array  # The chance that a stranger agrees.
    holders: Array  # How many entities have the value.
    doubt: Array  # The odds that the statement means another firm altogether.


class ValueFrequencies(NamedTuple):
    """How a level's values lie over the register."""

    filled: float  # The share of the entities that have any.
    unshared: float  # The share that have one of their own.
    unseen_holders: float  # How many firms outside the register to expect for each such value.


class Level(Protocol):
    """A way of agreeing."""

    @property
    def finding(self) -> Finding: ...

    def found(self) -> tuple[Array, Array]:
        """Pairs of a statement and a row that agree."""

    def spread(self) -> ValueFrequencies: ...

    def compare(self, statement: Array, row: Array) -> Agreement: ...


@dataclass(frozen=True)
class ByKey:
    """The row has the statement's value."""

    finding: Finding
    attribute: Attribute
    keys: Array  # By statement; 0 if it has no such value.

    def found(self) -> tuple[Array, Array]:
        return self.attribute.rows(self.keys, MOST_FOUND)

    def spread(self) -> ValueFrequencies:
        attribute = self.attribute
        return ValueFrequencies(
            attribute.is_filled.mean(), attribute.unshared_values / attribute.entities, attribute.unseen_holders
        )

    def compare(self, statement: Array, row: Array) -> Agreement:
        attribute, holders = self.attribute, self.attribute.holders(self.keys)[statement]
        is_comparable = (self.keys[statement] != 0) & attribute.is_filled[row]
        agrees = is_comparable & (holders > 0)
        agrees[agrees] = attribute.holds(self.keys[statement[agrees]], row[agrees])
        u = (holders + 1) / (attribute.entities + SMALL_REGISTER)
        return Agreement(is_comparable, agrees, u, holders, np.zeros(len(row)))


@dataclass(frozen=True)
class ByAnyKey:
    """The row has any of several values. The first way decides what can be compared."""

    ways: Sequence[ByKey]

    @property
    def finding(self) -> Finding:
        return self.ways[0].finding

    def found(self) -> tuple[Array, Array]:
        statements, rows = zip(*(way.found() for way in self.ways), strict=True)
        return np.concatenate(statements), np.concatenate(rows)

    def spread(self) -> ValueFrequencies:
        return self.ways[0].spread()

    def compare(self, statement: Array, row: Array) -> Agreement:
        first, *others = (way.compare(statement, row) for way in self.ways)
        for other in others:
            is_taken = other.agrees & ~first.agrees
            first = Agreement(*(np.where(is_taken, new, old) for new, old in zip(other, first, strict=True)))
        return first


@dataclass(frozen=True)
class ByRow:
    """The statement points to the row."""

    finding: Finding
    rows: Sequence[Mapping[int, float] | None]  # By statement: each row that it may mean, with the chance that it does.
    can_differ: Array  # By row: whether it has something to compare.
    may_mean_none: bool = False  # What its chances leave over is for a firm outside the register, not for other rows.

    def found(self) -> tuple[Array, Array]:
        pairs = [(statement, row) for statement, rows in enumerate(self.rows) for row in rows or ()]
        statement, row = np.array(pairs, np.int64).reshape(-1, 2).T
        return statement, row

    def spread(self) -> ValueFrequencies:
        return ValueFrequencies(self.can_differ.mean(), self.can_differ.mean(), 0)

    def compare(self, statement: Array, row: Array) -> Agreement:
        pairs = zip(statement.tolist(), row.tolist(), strict=True)
        chance = np.array([(self.rows[at] or {}).get(candidate, 0.0) for at, candidate in pairs])
        # A statement that is unsure of its row is as likely to have meant another firm, in the register or not.
        agrees, unsure = chance > 0, np.where(chance > 0, 1 - chance, 0)
        u = np.maximum(unsure, 1 / (len(self.can_differ) + SMALL_REGISTER))
        is_stated = np.array([rows is not None for rows in self.rows], bool)[statement]
        others, none = unsure / (1 - unsure), np.zeros(len(row))
        holders, doubt = (1 + none, others) if self.may_mean_none else (1 + others, none)
        return Agreement(is_stated & (self.can_differ[row] | agrees), agrees, u, holders, doubt)
