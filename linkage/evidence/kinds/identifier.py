"""The employer's own NIP or REGON, and aliases. One that the register lists leaves no other candidate."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from linkage.evidence.kind import EvidenceKind, Fields, Origin
from linkage.evidence.levels import ByRow, Level
from linkage.evidence.records import Evidence, Finding, Reach, Statement
from linkage.messages import N_
from linkage.text.identifiers import Identifiers

if TYPE_CHECKING:
    from linkage.blocking.index import Index

NAME, ALIAS, OWN = "identifier", "alias", "own"
NUMBERS = N_("numbers")  # The card's row, which all numbers share.
OWN_IDENTIFIER = Finding("own_identifier", True, N_("own identifier"), Reach.LINKS)
IMPORTED_ALIAS = Finding("imported_alias", True, N_("imported alias"))
NAMES_DIFFER = Finding("names_differ", False, N_("names differ"))
OTHER_IDENTIFIER = Finding("other_identifier", False, N_("other NIP or REGON"))


def in_words(identifiers: Identifiers) -> str:
    return ", ".join(f"{kind} {number}" for kind, number in zip(("NIP", "REGON"), identifiers, strict=True) if number)


def listed(identifiers: Sequence[Identifiers], names_differ: bool) -> Evidence:
    findings = (OWN_IDENTIFIER.code, *([NAMES_DIFFER.code] if names_differ else []))
    return Evidence(NAME, None, findings, ", ".join(map(in_words, sorted(identifiers))))


def by_alias(alias: Identifiers) -> Evidence:
    return Evidence(ALIAS, None, (IMPORTED_ALIAS.code,), in_words(alias))


def unlisted(identifiers: Identifiers) -> Statement:
    """It speaks against every entity that has another number of its kind."""
    return Statement(NAME, OWN, identifiers, in_words(identifiers))


def _shown(entity: Fields) -> list[str]:
    return [f"{name.upper()} {entity[name]}" for name in ("nip", "regon") if entity.get(name)]


def _levels(statements: Sequence[Statement], index: "Index") -> list[Level]:
    numbers = [cast(Identifiers, statement.value) for statement in statements]
    return [
        ByRow(OWN_IDENTIFIER, [{} if number else None for number in numbers_listed], has_one)
        for numbers_listed, has_one in zip(
            zip(*numbers, strict=True), (index.by_identifier.has_nip, index.by_identifier.has_regon), strict=True
        )
    ]


# The weighing sees only the numbers that agree with no entity, so it cannot measure how many do.
_UNLISTED = Origin(m=0.99, u_of_relatives=0.001, is_own=True, is_identifier=True, is_measured=False)
KIND = EvidenceKind(
    NAME,
    N_("NIP or REGON"),
    {OWN: _UNLISTED},
    (OWN_IDENTIFIER, IMPORTED_ALIAS, NAMES_DIFFER),
    OTHER_IDENTIFIER,
    _levels,
    row=NUMBERS,
    shown=_shown,
)
