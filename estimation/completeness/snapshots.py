"""CBOP keeps no history, so only a snapshot of a quarter's last day shows which offers were open on it."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from estimation.completeness.failed_check import FailedCheck
from estimation.lists import CBOP
from linkage.messages import _
from linkage.text.places import PROVINCES


class CollectedDay(NamedTuple):
    day: date
    scope: str | None  # A province or an office, "" for the country, or None for only a part of the offers.


def check_last_day(collected: Collection[CollectedDay], last_day: date) -> Iterator[FailedCheck]:
    """The last day must cover all that the other days that count do."""
    usual = {each.scope for each in collected if each.day < last_day}
    on_last_day = {each.scope for each in collected if each.day == last_day}

    def is_covered(scope: str | None) -> bool:
        if scope is None:
            return bool(on_last_day)
        return bool(on_last_day & {"", scope[:2], scope}) or (scope == "" and on_last_day >= PROVINCES.keys())

    if not all(map(is_covered, usual)):
        message = _(
            "CBOP was collected on earlier days, but not in full on {day}, the quarter's last. Which offers were open "
            "then is not known.",
            day=last_day.isoformat(),
        )
        yield FailedCheck("last day", CBOP, message, days=[last_day.isoformat()])
