"""The number in the court register, KRS."""

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from linkage.arrays import hash_strings, strings
from linkage.evidence.kind import MOST_FOUND, ByRow, Columns, Keys, Kind, Level, Origin
from linkage.evidence.nip import MAY_BE_AN_AGENCY
from linkage.evidence.records import Finding, Statement
from linkage.messages import N_
from linkage.text.identifiers import read_krs

if TYPE_CHECKING:
    from linkage.blocking.index import Index

NAME = "KRS number"
OWN, IN_TEXT = "own", "text"
SAME_KRS = Finding("same_krs", True, N_("same KRS number"))
OTHER_KRS = Finding("other_krs", False, N_("other KRS number"))
_IN_TEXT = re.compile(r"(?:KRS\b|Rejestru Sądowego)\D{0,40}?(0 ?0(?: ?\d){8}|(?<=[ :.])\d{5,6})(?![\d-])")


def stated(text: str) -> list[Statement]:
    return [Statement(NAME, OWN, number, f"KRS {number}")] if (number := read_krs(text)) else []


def _in_text(text: str) -> Iterator[Statement]:
    """
    >>> [each.value for each in _in_text("wpisana do KRS pod numerem 0000 413 997, NIP 8992733884")]
    ['0000413997']
    """
    numbers = map(read_krs, _IN_TEXT.findall(text)) if "KRS" in text or "Sądowego" in text else ()
    return (Statement(NAME, IN_TEXT, number, f"KRS {number}") for number in numbers if number)


def _attributes(column: Columns) -> Iterator[tuple[str, Keys]]:
    keys = hash_strings(column("krs"))
    yield "krs", (keys, np.arange(len(keys)))


def _levels(statements: Sequence[Statement], index: "Index") -> list[Level]:
    numbers, rows = index.attribute("krs"), [dict[int, float]() for _ in statements]
    for at, row in zip(
        *numbers.rows(hash_strings(strings([each.value for each in statements])), MOST_FOUND), strict=True
    ):
        rows[at][int(row)] = 1.0
    return [ByRow(SAME_KRS, rows, numbers.is_filled)]


KIND = Kind(
    NAME,
    N_("KRS number"),
    {
        OWN: Origin(m=0.999, u_of_relatives=0.001, is_own=True, is_identifier=True, is_measured=False),
        IN_TEXT: Origin(m=0.8, u_of_relatives=0.15, is_identifier=True, caveat=MAY_BE_AN_AGENCY),
    },
    (SAME_KRS,),
    OTHER_KRS,
    _levels,
    in_text=_in_text,
    columns=("krs",),
    attributes=_attributes,
)
