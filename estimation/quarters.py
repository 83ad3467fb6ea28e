"""Quarters, written 2018Q1 and counted as year * 4 + quarter - 1."""

import re
from datetime import date, timedelta

from linkage.messages import _

_NUMBER = r"(?P<number>[1-4]|iv|i{1,3})"
_WORD = r"(?:q|kw(?:artal|artał)?\.?|k)"
_YEAR = r"(?P<year>(?:19|20|21)\d\d)(?:\s*r(?:oku|\.)?)?"
_GAP = r"[\s\-/_,.]*"
_SPELLINGS = [
    re.compile(_GAP.join(parts))
    for parts in ((_YEAR, _WORD, _NUMBER), (_WORD, _NUMBER, _YEAR), (_NUMBER, _WORD, _YEAR), (_YEAR, _NUMBER, _WORD))
]
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}


def parse_quarter(text: str) -> int:
    """Read a quarter as people write it.

    >>> {quarter_label(parse_quarter(text)) for text in ("2018Q1", "Q1 2018", "I kw. 2018")}
    {'2018Q1'}
    """
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(text.strip().lower()):
            return int(match["year"]) * 4 + (_ROMAN.get(match["number"]) or int(match["number"])) - 1
    raise ValueError(_('"{text}" is not a quarter. Write it as 2018Q1', text=text))


def quarter_label(quarter: int) -> str:
    return f"{quarter // 4}Q{quarter % 4 + 1}"


def quarter_with(day: date) -> int:
    return day.year * 4 + (day.month - 1) // 3


def last_day(quarter: int) -> date:
    return date((quarter + 1) // 4, (quarter + 1) % 4 * 3 + 1, 1) - timedelta(days=1)


def is_quarter(period: str) -> bool:
    return bool(re.fullmatch(r"\d{4}Q[1-4]", period))
