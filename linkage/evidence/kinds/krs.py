"""The number in the court register, KRS."""

import re
from collections.abc import Iterator, Sequence, Set
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import hash_strings, rewrite, strings
from linkage.evidence.kind import Columns, EvidenceKind, Fields, InputColumn, Keys, Origin
from linkage.evidence.kinds.identifier import NUMBERS
from linkage.evidence.kinds.nip import MAY_BE_AN_AGENCY
from linkage.evidence.levels import MOST_FOUND, ByRow, Level
from linkage.evidence.records import Finding, Reach, Statement
from linkage.messages import N_
from linkage.text.columns.column_type import OF_ANOTHER, ColumnType
from linkage.text.columns.of_entities import is_number
from linkage.text.identifiers import read_krs

if TYPE_CHECKING:
    from linkage.blocking.index import Index

NAME = "KRS number"
OWN, IN_TEXT = "own", "text"
SAME_KRS = Finding("same_krs", True, N_("same KRS number"), Reach.LINKS)
OTHER_KRS = Finding("other_krs", False, N_("other KRS number"))
_IN_TEXT = re.compile(r"(?:KRS\b|Rejestru Sądowego)\D{0,40}?(0 ?0(?: ?\d){8}|(?<=[ :.])\d{5,6})(?![\d-])")


def _stated(fields: Fields) -> list[Statement]:
    number = fields.get("krs") and read_krs(fields["krs"])
    return [Statement(NAME, OWN, number, f"KRS {number}")] if number else []


def _clean(column: Columns, present: Set[str]) -> dict[str, pa.Array]:
    """In a REGON report, the number in "a register" is the court's only where the next column says so."""
    if "krs" not in present and not {"registry", "registry_number"} <= present:
        return {}
    is_court = pc.match_substring_regex(column("registry"), "^rejestr (?:przedsi|stowarzysz)", ignore_case=True)
    typed = pc.if_else(pc.and_(pc.equal(column("krs"), ""), is_court), column("registry_number"), column("krs"))
    digits = rewrite(typed, pc.and_(pc.not_equal(typed, ""), pc.invert(pc.ascii_is_decimal(typed))), _digits)
    return {"krs": pc.if_else(pc.equal(pc.utf8_ltrim(digits, "0"), ""), "", pc.utf8_lpad(digits, 10, "0"))}


def _digits(text: str) -> str:
    return re.sub(r"[.,]0+$|[^0-9]", "", text)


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
    keys = hash_strings(strings([statement.value for statement in statements]))
    holders = numbers.holders(keys)
    for at, row in zip(*numbers.rows(keys, MOST_FOUND), strict=True):
        rows[at][int(row)] = 1 / holders[at]
    return [ByRow(SAME_KRS, rows, numbers.is_filled)]


KIND = EvidenceKind(
    NAME,
    N_("KRS number"),
    {
        OWN: Origin(m=0.999, u_of_relatives=0.001, is_own=True, is_identifier=True, is_measured=False),
        IN_TEXT: Origin(m=0.8, u_of_relatives=0.15, is_identifier=True, caveat=MAY_BE_AN_AGENCY),
    },
    (SAME_KRS,),
    OTHER_KRS,
    _levels,
    inputs=[
        InputColumn(
            ColumnType("krs", [r"\bkrs\b|^(?:nr|numer)krs"], f"data|date|{OF_ANOTHER}", is_number), is_code=True
        )
    ],
    stored=["krs"],
    clean=_clean,
    attributes=_attributes,
    stated=_stated,
    in_text=_in_text,
    row=NUMBERS,
    shown=lambda entity: [f"KRS {entity['krs']}"] if entity.get("krs") else [],
)
