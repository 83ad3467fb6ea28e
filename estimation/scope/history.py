"""What held of an ad at each quarter's end, given everything that files and pages have said under its id.

A dated sighting says what held on its own day, and a later one only adds to that. A table's row has no day: it corrects
the earlier row of the same publication date, and with another date it is another run of the ad.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from estimation.quarters import last_day, quarter_with
from linkage.text.dates import day_number, day_of

FULL, BRIEF, ENDED = "full", "brief", "ended"  # A whole ad; a line in a list; an ad that is shown as closed.
UNDATED = 0


class AdVersion(NamedTuple):
    version: int
    wording: int
    flaw: str
    published: int | None
    expires: int | None
    archived: int | None
    vacancies: int | None
    url: str
    title: str


class Sighting(NamedTuple):
    day: int
    order: tuple[int, int]  # Of two that disagree, the later wins.
    kind: str
    scope: str
    import_number: int
    ad: AdVersion


class SnapshotDay(NamedTuple):
    """A day on which all the ads of some scope were seen."""

    day: int
    import_number: int


class QuarterRange(NamedTuple):
    """Quarter ends in a row at which one version describes an ad."""

    ad: AdVersion
    quarter: int
    open_quarters: int
    is_first: bool
    import_number: int  # The import that had the last word.


Snapshots = Mapping[str, Sequence[SnapshotDay]]  # By scope, in order of days.


@cache
def quarter_of(day: int) -> int:
    return quarter_with(day_of(min(day, day_number(date.max))))


@cache
def _end_of(quarter: int) -> int:
    return day_number(last_day(quarter))


def spans_of(sightings: list[Sighting], snapshots: Snapshots, employer_of: Callable[[int], str]) -> list[QuarterRange]:
    """`employer_of` gives a wording's employer."""

    def precedence(event: Sighting) -> tuple[object, ...]:
        # Within one file the order of rows must not matter.
        ad = event.ad
        rest = ad.wording, ad.flaw, ad.vacancies or 0, ad.title, ad.url
        return event.order, ad.archived is not None, ad.expires or 0, ad.archived or 0, rest

    def is_same_ad(earlier: Sighting, later: Sighting) -> bool:
        first, second = earlier.ad, later.ad
        if (earlier.day and later.day) or first.title == second.title or (first.url and first.url == second.url):
            return True
        return first.wording == second.wording or employer_of(first.wording) == employer_of(second.wording)

    runs: dict[int | None, list[list[Sighting]]] = defaultdict(list)
    for sighting in sorted(sightings, key=precedence):
        earlier_runs = runs[sighting.ad.published]
        run = next((earlier for earlier in reversed(earlier_runs) if is_same_ad(earlier[-1], sighting)), None)
        if run is None:
            earlier_runs.append([sighting])
        else:
            run.append(sighting)
    histories = [
        _run(run, snapshots)
        for _, same_day_runs in sorted(runs.items(), key=lambda item: item[0] or 0)
        for run in same_day_runs
    ]
    for earlier, later in pairwise(histories):
        ours, theirs = earlier[-1].ad, later[0].ad
        # A refreshed ad is still one ad, at a quarter's end that both of its runs reach.
        is_refreshed = ours.title == theirs.title and employer_of(ours.wording) == employer_of(theirs.wording)
        if is_refreshed and ours.published and later[0].open_quarters and not theirs.flaw:
            earlier[:] = _until(earlier, later[0].quarter)
    return [span for spans in histories for span in spans]


def _until(spans: list[QuarterRange], stop: int) -> list[QuarterRange]:
    cut = [span._replace(open_quarters=max(0, min(span.open_quarters, stop - span.quarter))) for span in spans]
    return [quarter_range for quarter_range in cut if quarter_range.is_first or quarter_range.open_quarters]


def _open_from(ad: AdVersion, quarter: int) -> int:
    """At how many quarter ends from this one on the ad's own dates keep it open."""
    assert ad.expires is not None
    return max(0, quarter_of(min(ad.expires, ad.expires if ad.archived is None else ad.archived) + 1) - quarter)


def _has_dates(ad: AdVersion) -> bool:
    return ad.published is not None and ad.expires is not None and ad.published <= ad.expires


def _by_its_dates(ad: AdVersion, import_number: int) -> QuarterRange:
    start = ad.expires if ad.published is None else ad.published
    quarter = 0 if start is None else quarter_of(start)
    return QuarterRange(ad, quarter, _open_from(ad, quarter) if _has_dates(ad) else 1, True, import_number)


def _run(run: list[Sighting], snapshots: Snapshots) -> list[QuarterRange]:
    full = [sighting for sighting in run if sighting.kind == FULL]
    seen = sorted(
        (sighting for sighting in run if sighting.day and sighting.kind != ENDED and _has_dates(sighting.ad)), key=_day
    )
    ended = sorted(
        SnapshotDay(sighting.day, sighting.import_number) for sighting in run if sighting.day and sighting.kind == ENDED
    )
    if not seen:
        last = (
            [sighting for sighting in run if sighting.kind == FULL or (sighting.kind == ENDED and not sighting.day)]
            or run
        )[-1]
        if last.kind == ENDED:  # It was never seen open.
            return [_by_its_dates(last.ad._replace(archived=(last.ad.published or 1) - 1), last.import_number)]
        return [_by_its_dates(last.ad, last.import_number)]
    scopes = {sighting.scope for sighting in seen}
    covering = [days for scope, days in snapshots.items() if any(each.startswith(scope) for each in scopes)]
    # A line in a list gives dates, but only the ad itself says what the job is.
    described = sorted((sighting for sighting in full if sighting.day), key=_day) or full[-1:] or seen
    return list(_Timeline(seen, described, [ended, *covering]).spans())


def _day(event: Sighting | SnapshotDay) -> int:
    return event.day


class _Timeline(NamedTuple):
    seen: list[Sighting]
    described: list[Sighting]
    absences: list[Sequence[SnapshotDay]]  # On these days, an ad that was not seen was not open.

    def _absence_after(self, day: int) -> SnapshotDay | None:
        following = (days[at] for days in self.absences if (at := bisect_right(days, day, key=_day)) < len(days))
        return min(following, default=None)

    def _at(self, end: int) -> tuple[bool, int | None]:
        """Whether the ad was open on that day, and the import that settles it, if its own sighting does not."""
        at = bisect_right(self.seen, end, key=_day)
        if not at:
            absence = self._absence_after(end - 1)
            if absence and absence.day == end:
                return False, absence.import_number
            return _open_from(self.seen[0].ad, quarter_of(end)) > 0, None
        before, after = self.seen[at - 1], self.seen[at] if at < len(self.seen) else None
        is_open = _open_from(before.ad, quarter_of(end)) > 0
        if before.day == end or (before.ad.archived is not None and before.ad.archived < end):
            return is_open, None
        absence = self._absence_after(before.day)
        if absence and (after is None or absence.day < after.day):
            return False, absence.import_number if is_open else None
        if after and after.ad.archived is not None and after.ad.archived < end:
            return False, after.import_number
        if after and not is_open and _open_from(after.ad, quarter_of(end)):
            return True, after.import_number  # It was extended.
        return is_open, None

    def spans(self) -> Iterator[QuarterRange]:
        last = self.seen[-1]
        assert last.ad.published is not None and last.ad.expires is not None
        gone = self._absence_after(last.day)
        archived = last.day if gone and last.ad.archived is None and last.day < last.ad.expires else last.ad.archived
        expires = max(sighting.ad.expires or 0 for sighting in self.seen)
        first, span = quarter_of(last.ad.published), None
        for quarter in range(first, (final := max(first, quarter_of(last.day) + 1)) + 1):
            is_open, settled_by = self._at(end := _end_of(quarter))
            shown = self.described[max(0, bisect_right(self.described, end, key=_day) - 1)]
            count = is_open * (max(1, _open_from(last.ad, quarter)) if quarter == final else 1)
            if (
                span
                and is_open
                and span.ad.version == shown.ad.version
                and span.quarter + span.open_quarters == quarter
            ):
                span = span._replace(open_quarters=span.open_quarters + count)
            elif span is None or is_open:
                yield from [span] if span else []
                brought = min(
                    sighting.import_number for sighting in self.described if sighting.ad.version == shown.ad.version
                )
                ad = shown.ad._replace(expires=expires, archived=archived)
                span = QuarterRange(ad, quarter, count, span is None, settled_by or brought)
        yield from [span] if span else []
