"""Other ways to read a name that holds two: "Brand (Legal Name S.A.)", "Grupa Alfa - Beta sp. z o.o."."""

import re

from linkage.names.legal_forms import Form
from linkage.names.parsing import parse_names

_BRACKET = re.compile(r"(.*?)\((?:dawniej|dawn\.|d\.|formerly)?(.{4,}?)\)(.*)", re.IGNORECASE | re.DOTALL)
_DASH = re.compile(r"(.+?)\s[-–—|/]\s(.+)", re.DOTALL)
_GROUP = re.compile(r"^\W*grupa\b|\bgroup\W*$", re.IGNORECASE)
_LONGEST = 400


def other_readings(names: list[str]) -> list[tuple[int, str]]:
    """List (position, reading). A part counts only if it has a legal form, so "Alfa (Poland)" has one reading.

    >>> other_readings(["Kropka (Kresko Polska S.A.)", "Alfa (Poland) sp. z o.o."])
    [(0, 'Kresko Polska S.A.')]
    """
    splits = []
    for at, name in enumerate(name[:_LONGEST] for name in names):
        if bracket := _BRACKET.match(name):
            splits.append((at, bracket[1] + bracket[3], bracket[2], True))
        elif dash := _DASH.match(name):
            splits.append((at, dash[1], dash[2], bool(_GROUP.search(dash[1]))))
    if not splits:
        return []
    firsts, seconds = (parse_names([split[side] for split in splits]) for side in (1, 2))
    readings = []
    for number, (at, first, second, stands_alone) in enumerate(splits):
        first_is_firm, second_is_firm = (
            bool(parts.forms[number] & ~int(Form.SOME_COMPANY) % 65536 and parts.lengths[number])
            for parts in (firsts, seconds)
        )
        if second_is_firm and (stands_alone or first_is_firm):
            readings.append((at, second.strip()))
            if first_is_firm:
                readings.append((at, first.strip()))
    return readings
