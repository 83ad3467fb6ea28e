"""Dates as people and spreadsheets write them, to day numbers counted from 1970-01-01."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from linkage.errors import AmbiguousError
from linkage.messages import _
from linkage.text.cleaning import fold

WARSAW = ZoneInfo("Europe/Warsaw")
_EPOCH = date(1970, 1, 1)
_MONTH_NAMES = (
    "sty jan i", "lut feb ii", "mar iii", "kwi apr iv", "maj may v", "cze jun vi",
    "lip jul vii", "sie aug viii", "wrz sep ix", "paz oct x", "lis nov xi", "gru dec xii",
)  # fmt: skip
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_TIME = re.compile(
    r"(?:t|,?\s+)(?:godz\.?\s*)?(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)?\s*([ap]m)?\s*(z+|utc|gmt|ces?t)?([+-]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:pon|wt|sr|czw|pia|pt|sob|nie|nd|mon|tue|wed|thu|fri|sat|sun)[a-z]* ")
_LABEL = re.compile(
    r"^(?:opublik|dodan|wa[zż]n|publi|posted|valid|data|do\b)(?:[^:]{0,40}?[^\d\s]:\s*|[^\W\d]*(?: do| on| until)? +)"
)
_UNIX_TIME = re.compile(r"(1\d{9})(?:\d{3}|\.\d+)?")
_IN_NAMES = (
    r"(?P<y>20\d\d)[-_.]?(?P<m>[01]\d)[-_.]?(?P<d>[0-3]\d)",
    r"(?P<d>[0-3]\d)[-_.](?P<m>[01]\d)[-_.](?P<y>20\d\d)",
)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def day_of(number: int) -> date:
    return _EPOCH + timedelta(days=number)


def parse_date(text: str, month_first: bool = False) -> date:
    """Read a date, day first. A time with a zone gives the date that it then was in Poland.

    >>> {parse_date(text) for text in ("15 marca 2018", "15.03.18", "43174", "2018-03-14T23:30:00Z")}
    {datetime.date(2018, 3, 15)}
    """
    lowered = _LABEL.sub("", text.strip().lower())
    if stamp := _UNIX_TIME.fullmatch(lowered):
        return datetime.fromtimestamp(int(stamp[1]), WARSAW).date()
    clock = _TIME.search(lowered)
    try:
        day = _calendar_day(lowered[: clock.start()] if clock else lowered, month_first, text)
        if clock and (clock[4] in ("z", "zz", "utc", "gmt") or clock[5]):
            hour = int(clock[1]) % 12 + 12 * (clock[3] == "pm") if clock[3] else int(clock[1])
            moment = datetime.combine(day, time(hour, int(clock[2]))).isoformat() + (clock[5] or "+00")
            return datetime.fromisoformat(moment).astimezone(WARSAW).date()
    except (ValueError, KeyError, OverflowError):
        raise ValueError(_('"{text}" is not a date. Write it as 2018-03-15', text=text[:40])) from None
    return day


def _calendar_day(text: str, month_first: bool, typed: str) -> date:
    if serial := _SERIAL.fullmatch(text):
        return date(1899, 12, 30) + timedelta(days=int(serial[1]))
    if re.fullmatch(r"(?:19|20)\d{6}", text):
        return date.fromisoformat(text)
    words = re.findall(r"\d+|[a-z]+", _WEEKDAY.sub("", fold(text)))
    first, second, third = (word for word in words if word not in ("r", "roku", "st", "nd", "rd", "th", "of"))
    if len(first) == 4 and first.isdigit():
        first, third = third, first
    elif first.isalpha() or (month_first and second.isdigit()):
        first, second = second, first
    elif second.isdigit() and "/" in text and int(first) <= 12 < int(second) <= 31:
        raise AmbiguousError(
            _('"{typed}" has the month first, and dates are read day first. If all do, add --month-first', typed=typed)
        )
    if len(third) not in (2, 4):
        raise ValueError(text)
    month = int(second) if second.isdigit() else _MONTHS.get(second) or _MONTHS[second[:3]]
    return date(int(third) + 2000 * (len(third) == 2), month, int(first))


class DateInName(NamedTuple):
    before: str
    day: date
    hour: int | None


def date_in_name(name: str) -> DateInName | None:
    """
    >>> date_in_name("02_2018-04-01_06-15-00.zip")
    DateInName(before='02_', day=datetime.date(2018, 4, 1), hour=6)
    """
    time = r"(?:[-_ .tT]{0,2}(?P<hour>[01]\d|2[0-3])[-_.:h]?[0-5]\d)?"
    for match in (each for pattern in _IN_NAMES for each in re.finditer(rf"(?<!\d)(?={pattern}{time})", name)):
        with suppress(ValueError):
            day = date(int(match["y"]), int(match["m"]), int(match["d"]))
            return DateInName(name[: match.start()], day, int(match["hour"]) if match["hour"] else None)
    return None


def day_in_name(name: str) -> date | None:
    return dated.day if (dated := date_in_name(name)) else None
