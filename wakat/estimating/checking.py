"""Reading what a quarter's checks look at."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import pandas as pd

from estimation.completeness import checks
from estimation.completeness.deliveries import Delivery, counting_days
from estimation.completeness.failed_check import FailedCheck
from estimation.completeness.snapshots import CollectedDay
from estimation.lists import CBOP, PAPERS_LISTS, with_papers_lists
from estimation.quarters import last_day, quarter_label
from estimation.scope.contracts import by_fields
from estimation.scope.flaws import FLAWS
from estimation.scope.rules import KEPT
from estimation.settings import DUTY_FROM
from linkage.deciding.outcome import OUTSIDE
from linkage.errors import UserError
from linkage.text.dates import day_number, day_of
from linkage.text.places import PROVINCES
from wakat.estimating.counting import JudgedAds
from wakat.estimating.population_sizes import population_sizes
from wakat.workspace import ads
from wakat.workspace.ad_versions import sightings_in_force
from wakat.workspace.database import Connection
from wakat.workspace.employers import wording_places
from wakat.workspace.links import has_links
from wakat.workspace.register.editions import serving
from wakat.workspace.register.entities import entities_by_id
from wakat.workspace.register.frames import frame_serving, is_whole, some_members
from wakat.workspace.revisions import closed_quarters

_SAMPLE = 10_000  # Of the frame, for its provinces' shares.


class CheckReader:
    """It reads each quarter once. Use it within one transaction."""

    def __init__(self, db: Connection, max_age: int, quarters: Iterable[int]) -> None:
        self.db, self.max_age = db, max_age
        self._wanted = {
            quarter - back for quarter in quarters if quarter for back in range(checks.EARLIER_QUARTERS + 1)
        }
        self._deliveries: dict[int, dict[str, Delivery]] = {}
        self._frames: dict[object, dict[str, int]] = {}

    @cached_property
    def _ads(self) -> pd.DataFrame:
        spans = [(days[0], days[-1]) for days in (counting_days(each, self.max_age) for each in sorted(self._wanted))]
        rows = ads.published_within(
            self.db, [(day_number(first), day_number(last)) for first, last in spans], list(FLAWS)
        )
        rows["step"] = rows["flaw"].map(dict(enumerate(["", *FLAWS.values()]))).where(rows["is_open"] > 0, "period")
        return rows.join(wording_places(self.db), on="wording")

    def deliveries(self, quarter: int) -> dict[str, Delivery]:
        if quarter not in self._wanted:
            return {}
        if quarter not in self._deliveries:
            of_quarter, days = self._ads[self._ads["quarter"] == quarter], counting_days(quarter, self.max_age)
            names = with_papers_lists(self._ads["source"].unique())
            days = [day for day in days if day < date.today()] or days
            self._deliveries[quarter] = {
                name: Delivery.of(of_quarter[of_quarter["source"] == name], days) for name in names
            }
        return self._deliveries[quarter]

    def read(self, quarter: int, judged: JudgedAds | None) -> checks.CheckInputs:
        """Without the quarter's judged ads, nothing is said of the links."""
        since = day_number(counting_days(quarter, self.max_age)[0])
        of_unknown_terms = Counter[str]()
        for source, contract, count in ads.textless(self.db, quarter, since):
            if source in PAPERS_LISTS and by_fields("", "", contract) is None:
                of_unknown_terms[source] += count
        return checks.CheckInputs(
            last_day=last_day(quarter),
            deliveries=self.deliveries(quarter),
            earlier=[self.deliveries(each) for each in range(quarter - checks.EARLIER_QUARTERS, quarter)],
            frame_by_province=self._frame(quarter),
            population=population_sizes(self.db, quarter, judged),
            shared=list(self._shared(quarter)),
            of_unknown_terms=dict(of_unknown_terms),
            cbop_collected=self._cbop_collected(quarter, since),
            linking={name: _linking(judged, name) for name in PAPERS_LISTS} if judged else {},
            entities_by_sector=Counter(judged.entities["sector"]) if judged and quarter >= DUTY_FROM else {},
        )

    def _cbop_collected(self, quarter: int, since: int) -> list[CollectedDay]:
        dated = [sightings for sightings in sightings_in_force(self.db, CBOP) if sightings.day]
        collected = [
            CollectedDay(day_of(sightings.day), sightings.scope if sightings.is_whole else None)
            for sightings in dated
            if since <= sightings.day <= day_number(last_day(quarter))
        ]
        if not collected or last_day(quarter) >= date.today():
            return []
        by_import = ads.ads_by_import(self.db, CBOP, quarter, since)
        from_snapshots = sum(by_import.get(number, 0) for number in {sightings.import_number for sightings in dated})
        return collected if 2 * from_snapshots > sum(by_import.values()) else []

    def _frame(self, quarter: int) -> dict[str, int]:
        if (edition := serving(self.db, quarter)) is None or not is_whole(self.db, quarter):
            return {}
        if (key := (edition.id, frame := frame_serving(self.db, quarter))) not in self._frames:
            sample = pd.Series(some_members(self.db, frame, edition, _SAMPLE), dtype="int64")
            provinces = entities_by_id(self.db, sample, "province")["province"]
            self._frames[key] = provinces[provinces != ""].value_counts().to_dict()
        return self._frames[key]

    def _shared(self, quarter: int) -> Iterator[checks.SharedAds]:
        of_quarter = self._ads[self._ads["quarter"] == quarter]
        # Only ads of one name and day in two lists are read in full.
        lists = of_quarter.drop_duplicates(["name", "published", "source"])
        twice = lists.loc[lists.duplicated(["name", "published"]), ["name", "published"]].drop_duplicates()
        of_quarter = of_quarter.merge(twice)
        of_quarter = of_quarter.join(ads.contents_of(self.db, of_quarter["version"].tolist()), on="version")
        alike = ["name", "published", "title", "expires", "description"]
        for pair in combinations(
            [name for name in self.deliveries(quarter) if (of_quarter["source"] == name).any()], 2
        ):
            first, second = (of_quarter[of_quarter["source"] == name] for name in pair)
            counts = (len(first.merge(second[keys].drop_duplicates())) for keys in (alike, [*alike, "id"]))
            yield checks.SharedAds(pair, *counts)


class CheckReport(NamedTuple):
    quarter: int
    deliveries: dict[str, Delivery]
    failed: list[FailedCheck]
    has_links: bool
    earlier_quarters: int  # That it was compared with.

    def to_dict(self) -> dict[str, Any]:
        lists = {
            name: {
                "ads": delivery.ads,
                "employers": delivery.employers,
                "ads_by_day": {day.isoformat(): count for day, count in delivery.ads_by_day.items()},
                "employers_by_province": {
                    PROVINCES.get(k, k): v for k, v in sorted(delivery.employers_by_province.items())
                },
                "dropped": dict(sorted(delivery.dropped.items())),
            }
            for name, delivery in self.deliveries.items()
        }
        shared = {
            "period": quarter_label(self.quarter),
            "passed": not self.failed,
            "failed_checks": list(map(vars, self.failed)),
        }
        return shared | {"links_checked": self.has_links, "earlier_quarters": self.earlier_quarters, "lists": lists}


def checkable_quarters(db: Connection, max_age: int) -> list[int]:
    """Those with an ad in the days that count."""
    first_days = {each: day_number(counting_days(each, max_age)[0]) for each in ads.quarters_with_ads(db)}
    return [quarter for quarter, day in first_days.items() if ads.has_published(db, quarter, day)]


def due_for_checking(db: Connection, max_age: int) -> list[int]:
    if (latest := ads.latest_quarter(db)) is None:
        raise UserError("The workspace has no ads. Load some with: wakat import pracuj FILE")
    quarters, closed, today = checkable_quarters(db, max_age) or [latest], closed_quarters(db), date.today()
    # A quarter with no ads between two that have some is due too, and so is one whose ads stop early.
    span = range(quarters[0], max(quarters[-1], *ads.quarters_with_ads(db, quarters[-1]), 0) + 1)
    return [each for each in span if each not in closed and last_day(each) < today] or quarters[-1:]


def check_quarters(db: Connection, quarters: list[int], max_age: int) -> list[CheckReport]:
    reader, reports = CheckReader(db, max_age, quarters), []
    for quarter in quarters:
        judged = JudgedAds.of(db, [quarter], max_age) if serving(db, quarter) and has_links(db) else None
        inputs = reader.read(quarter, None if judged and judged.pending else judged)
        earlier = sum(any(delivery.ads for delivery in by_list.values()) for by_list in inputs.earlier)
        reports.append(
            CheckReport(quarter, inputs.deliveries, checks.failed_checks(inputs), bool(inputs.linking), earlier)
        )
    return reports


def _linking(judged: JudgedAds, name: str) -> checks.LinkingCounts:
    is_counted = (judged.ads["source"] == name) & judged.ads["step"].isin(("frame", KEPT))
    unidentified = judged.unlinked["unidentified"] & (judged.unlinked["source"] == name)
    outside = judged.ads["link"][is_counted & judged.is_outside].unique()
    return checks.LinkingCounts(
        employers=judged.ads["link"][is_counted].nunique(),
        unidentified=int(unidentified.sum()),
        outside=len(outside),
        unregistered=int((judged.links["evidence"][outside] == OUTSIDE).sum()),
    )
