"""Whether the workspace has a quarter's ads whole."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property
from itertools import combinations

import pandas as pd

from estimation.completeness import checks
from estimation.completeness.deliveries import Delivery, counting_days
from estimation.findings.result import FailedCheck
from estimation.lists import PAPERS_LISTS, with_papers_lists
from estimation.scope.flaws import FLAWS
from estimation.scope.rules import KEPT
from linkage.text.dates import day_number
from wakat.estimating.counting import JudgedAds
from wakat.workspace import ads
from wakat.workspace.database import Connection
from wakat.workspace.employers import wording_places
from wakat.workspace.register.editions import serving
from wakat.workspace.register.entities import entities_by_id
from wakat.workspace.register.frames import frame_serving, some_members

_SAMPLE = 10_000  # Of the frame, for its provinces' shares.


class Checker:
    """It reads each quarter once. Use it within one transaction."""

    def __init__(self, db: Connection, max_age: int, quarters: Iterable[int]) -> None:
        self.db, self.max_age = db, max_age
        self._wanted = {each - back for each in quarters for back in range(checks.EARLIER_QUARTERS + 1)}
        self._deliveries: dict[int, dict[str, Delivery]] = {}
        self._frames: dict[object, dict[str, int]] = {}

    @cached_property
    def _ads(self) -> pd.DataFrame:
        spans = [(own[0], own[-1]) for own in (counting_days(each, self.max_age) for each in sorted(self._wanted))]
        rows = ads.published_within(
            self.db, [(day_number(first), day_number(last)) for first, last in spans], list(FLAWS)
        )
        rows["step"] = rows["flaw"].map(dict(enumerate(["", *FLAWS.values()]))).where(rows["is_open"] > 0, "period")
        return rows.join(wording_places(self.db), on="wording")

    def deliveries(self, quarter: int) -> dict[str, Delivery]:
        if quarter not in self._deliveries:
            own, days = self._ads[self._ads["quarter"] == quarter], counting_days(quarter, self.max_age)
            names = with_papers_lists(self._ads["source"].unique())
            days = [day for day in days if day < date.today()] or days
            self._deliveries[quarter] = {name: Delivery.of(own[own["source"] == name], days) for name in names}
        return self._deliveries[quarter]

    def failed(self, quarter: int, judged: JudgedAds | None) -> list[FailedCheck]:
        """Without the judged ads, nothing is said of the links."""
        now = self.deliveries(quarter)
        earlier = [self.deliveries(each) for each in range(quarter - checks.EARLIER_QUARTERS, quarter)]
        failed = [*checks.check_lists(now, earlier, self._frame(quarter))]
        failed += [each for shared in self._shared(quarter) for each in checks.check_shared(shared, now)]
        if judged:
            own = judged.only(quarter)
            failed += [each for name in PAPERS_LISTS for each in checks.check_linking(name, _linking(own, name))]
        return failed

    def _frame(self, quarter: int) -> dict[str, int]:
        if (edition := serving(self.db, quarter)) is None:
            return {}
        if (key := (edition.id, frame := frame_serving(self.db, quarter))) not in self._frames:
            sample = pd.Series(some_members(self.db, frame, edition, _SAMPLE), dtype="int64")
            provinces = entities_by_id(self.db, sample, "province")["province"]
            self._frames[key] = provinces[provinces != ""].value_counts().to_dict()
        return self._frames[key]

    def _shared(self, quarter: int) -> Iterator[checks.Shared]:
        own = self._ads[self._ads["quarter"] == quarter]
        # Only ads of one name and day in two lists are read in full.
        lists = own.drop_duplicates(["name", "published", "source"])
        twice = lists.loc[lists.duplicated(["name", "published"]), ["name", "published"]].drop_duplicates()
        own = own.merge(twice)
        own = own.join(ads.contents_of(self.db, own["version"].tolist()), on="version")
        alike = ["name", "published", "title", "expires", "description"]
        for pair in combinations([name for name in self.deliveries(quarter) if (own["source"] == name).any()], 2):
            first, second = (own[own["source"] == name] for name in pair)
            counts = (len(first.merge(second[keys].drop_duplicates())) for keys in (alike, [*alike, "id"]))
            yield checks.Shared(pair, *counts)


def _linking(judged: JudgedAds, name: str) -> checks.Linking:
    own = (judged.ads["source"] == name) & judged.ads["step"].isin(("frame", KEPT))
    unidentified = judged.unlinked["unidentified"] & (judged.unlinked["source"] == name)
    return checks.Linking(
        judged.ads["link"][own].nunique(),
        int(unidentified.sum()),
        judged.ads["link"][own & judged.is_outside].nunique(),
    )
