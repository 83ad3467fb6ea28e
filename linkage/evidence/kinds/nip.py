"""A NIP in an ad's text, which is often an agency's or a parent's."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from linkage.evidence.kind import EvidenceKind, Origin
from linkage.evidence.kinds.identifier import NUMBERS
from linkage.evidence.levels import ByRow, Level
from linkage.evidence.records import Finding, Reach, Statement
from linkage.messages import N_
from linkage.text.identifiers import Identifiers

if TYPE_CHECKING:
    from linkage.blocking.index import Index

NAME, IN_TEXT = "NIP in text", "text"
NIP_IN_TEXT = Finding("nip_in_text", True, N_("NIP in the ad's text"), Reach.LINKS)
OTHER_NIP = Finding("other_nip_in_text", False, N_("another NIP in the ad's text"))
MAY_BE_AN_AGENCY = Finding("may_be_agency", False, N_("may be an agency's or a parent's"))


def stated(nip: str) -> Statement:
    return Statement(NAME, IN_TEXT, nip, f"NIP {nip}")


def _levels(statements: Sequence[Statement], index: "Index") -> list[Level]:
    numbers = index.by_identifier
    rows = [dict.fromkeys(numbers.rows(Identifiers(str(statement.value), "")), 1.0) for statement in statements]
    return [ByRow(NIP_IN_TEXT, rows, numbers.has_nip)]


KIND = EvidenceKind(
    NAME,
    N_("NIP in the text"),
    {IN_TEXT: Origin(m=0.8, u_of_relatives=0.15, is_identifier=True, caveat=MAY_BE_AN_AGENCY)},
    (NIP_IN_TEXT,),
    OTHER_NIP,
    _levels,
    stated=lambda fields: map(stated, fields.get("text_nips", "").split()),
    row=NUMBERS,
)
