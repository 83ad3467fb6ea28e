"""Replies of public registers, which are recognised as a whole. Their headers would mislead one by one."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class KnownFormat(NamedTuple):
    signature: tuple[str, ...]  # It has all of these. Here and below, a header may have any parents before it.
    headers: Mapping[str, tuple[str, ...]]  # By our column. A blank cell is filled from the next header.

    def positions(self, header: Sequence[str]) -> dict[str, list[int]]:
        """A column with no position is one that the format lacks, whatever it seems."""
        return {column: _positions(header, theirs) for column, theirs in self.headers.items()}


def _positions(header: Sequence[str], wanted: Sequence[str]) -> list[int]:
    return [at for ending in wanted for at, cell in enumerate(header) if f".{cell}".endswith(f".{ending}")]


_VAT_LIST = KnownFormat(
    ("statusVat", "name", "nip"),
    {
        "name": ("name",),
        "address": ("workingAddress", "residenceAddress"),
        # Its dates and its status are about VAT. A firm that leaves the list goes on.
        **dict.fromkeys(("founded", "ended", "struck_off", "status"), ()),
    },
)
_CEIDG = KnownFormat(
    ("wlasciciel.nip", "dataRozpoczecia", "nazwa"),
    {
        "founded": ("dataRozpoczecia",),
        "ended": ("dataZakonczenia",),
        "struck_off": ("dataWykreslenia",),
        "status": ("status",),
    },
)
_COURT_REGISTER = KnownFormat(
    ("naglowekA.numerKRS", "danePodmiotu.nazwa"),
    {
        "krs": ("naglowekA.numerKRS",),
        "founded": ("naglowekA.dataRejestracjiWKRS",),
        "province": ("siedziba.wojewodztwo",),
        "town": ("adres.miejscowosc", "siedziba.miejscowosc"),
        "status": (),
    },
)
REGISTER_FORMATS = (_VAT_LIST, _CEIDG, _COURT_REGISTER)


def known_positions(formats: Sequence[KnownFormat], header: Sequence[str]) -> dict[str, list[int]]:
    """Those of the format that this header is of, if any."""
    for known in formats:
        if all(_positions(header, [needed]) for needed in known.signature):
            return known.positions(header)
    return {}
