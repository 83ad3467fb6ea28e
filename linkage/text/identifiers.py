"""NIP (the tax number) and REGON (the statistical number), as people really type them."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from stdnum.pl import nip as stdnum_nip
from stdnum.pl import regon as stdnum_regon

from linkage.messages import _
from linkage.text.placeholders import is_filler

_EXPONENT = re.compile(r"(\d)(?:[.,](\d+))?e\+?(\d{1,2})", re.IGNORECASE)
_DECORATION = re.compile(r"^(?:nip|regon)?:?(?:pl)?|[.,]0{1,2}$", re.IGNORECASE)
_SPACING = re.compile(r"""[\s="'\u2010-\u2015\u2212-]""")
_NIP_DIGITS = r"(?<![\d-])(\d(?:[ \u2010-\u2013-]?\d){9})(?!\d)"
_LABELLED_NIP = re.compile(r"(?:NIP|VAT(?: ID| no\.?)?)(?![a-z])[^\d]{0,25}?" + _NIP_DIGITS)
_ANY_NIP = re.compile(_NIP_DIGITS)


class RoundedIdentifierError(ValueError):
    """A spreadsheet kept only the first digits."""


class Identifiers(NamedTuple):
    nip: str
    regon: str


def compact(text: str, label: str = "identifier") -> str:
    """Strip what people and spreadsheets add to a number.

    >>> compact('="PL 526-025-09-95"'), compact("5260250995.0")
    ('5260250995', '5260250995')
    """
    text = _SPACING.sub("", text if text.isascii() else unicodedata.normalize("NFKC", text))
    if exponent := _EXPONENT.fullmatch(text):
        if len(exponent[2] or "") < int(exponent[3]):
            raise RoundedIdentifierError(
                _('{label} "{text}" was rounded by a spreadsheet. Save that column as text', label=label, text=text)
            )
        return str(int(Decimal(text.replace(",", "."))))
    return _DECORATION.sub("", text).replace(".", "").replace(",", "")


def _is_number(digits: str) -> bool:
    # One digit repeated can pass the checksum, but only ever stands for "unknown".
    return digits.isascii() and digits.isdigit() and len(set(digits)) > 1


def is_krs(digits: str) -> bool:
    """The court register's numbers have ten digits, and will start with two zeros for a long time yet."""
    return len(digits) == 10 and digits.startswith("00")


def read_krs(text: str) -> str:
    """Return the ten digits, or "".

    >>> read_krs("KRS 413 997"), read_krs("413997.0"), read_krs("1"), read_krs("5260250995")
    ('0000413997', '0000413997', '', '')
    """
    digits = re.sub(r"[.,]0+$|[^0-9]", "", text).zfill(10)
    # The first hundred firms of the court register lose their numbers, so that a form's "1" links nobody.
    return digits if is_krs(digits) and int(digits) > 100 and not is_filler(digits.lstrip("0")) else ""


def valid_nip(text: str) -> str:
    """Return the ten digits, or "" if they are no NIP."""
    digits = compact(text, "NIP")
    # No tax office's code starts with 0; a KRS number always does, and passes the checksum one time in eleven.
    return digits if _is_number(digits) and digits[0] != "0" and stdnum_nip.is_valid(digits) else ""


def valid_regon(text: str) -> str:
    """Return the entity's nine digits, or "". A local unit gives its parent.

    >>> valid_regon("12345678512347"), valid_regon("12345678500000"), valid_regon("12345675")
    ('123456785', '123456785', '012345675')
    """
    digits = compact(text, "REGON")
    if not _is_number(digits) or len(digits) < 3 or is_krs(digits):
        return ""
    if len(digits) <= 9:
        readings = [digits.zfill(9)]
    else:
        unit = digits.zfill(14)
        readings = [unit[:9]] if len(unit) == 14 and (len(digits) > 10 or stdnum_regon.is_valid(unit)) else []
    return next((regon for regon in readings if _is_number(regon) and stdnum_regon.is_valid(regon)), "")


@lru_cache(maxsize=200_000)
def read_identifiers(nip: str, regon: str) -> Identifiers:
    """Read the two fields together, since each turns up in the other's place.

    >>> read_identifiers("", "526-025-09-95")
    Identifiers(nip='5260250995', regon='')
    """
    own_nip, stray_nip = valid_nip(nip), valid_nip(compact(regon, "REGON"))
    own_regon = "" if stray_nip else valid_regon(regon)
    # Nine digits in the NIP field may be a NIP that lost one, so they count only when the fields are swapped.
    swapped = stray_nip and not own_nip and len(compact(nip)) in (9, 14)
    return Identifiers(own_nip or stray_nip, valid_regon(nip) if swapped else own_regon)


def find_nips(text: str, labelled: bool = True) -> list[str]:
    """List the valid NIPs in a text. Unlabelled, one phone or account number in eleven passes for one.

    >>> find_nips("Alfa S.A., NIP: 526-025-09-95, tel. 5260250996")
    ['5260250995']
    """
    numbers = (_LABELLED_NIP if labelled else _ANY_NIP).findall(text)
    return list(dict.fromkeys(filter(None, map(valid_nip, numbers))))
