"""What one list delivered for the days that count in one quarter."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from estimation.quarters import last_day
from linkage.text.dates import day_of

_LONGEST = 89  # Days. A longer age limit reaches into the quarter before, which has its own check.


def counting_days(quarter: int, max_age: int) -> list[date]:
    return [last_day(quarter) - timedelta(days=age) for age in range(min(max_age, _LONGEST), -1, -1)]


@dataclass(frozen=True)
class Delivery:
    """Days and provinces are compared by their employers, since one agency can place hundreds of ads at once."""

    ads: int
    employers: int
    ads_by_day: dict[date, int]
    employers_by_day: dict[date, int]
    employers_by_province: dict[str, int]
    dropped: Counter[str]  # Ads, by the rule.

    @classmethod
    def of(cls, ads: pd.DataFrame, days: list[date]) -> "Delivery":
        """Each ad has its day `published`, its `employer` and `province`, and the `step` that drops it or ""."""

        def by_day(rows: pd.DataFrame) -> dict[date, int]:
            counts = {day_of(int(day)): int(count) for day, count in rows["published"].value_counts().items()}
            return {day: counts.get(day, 0) for day in days}

        provinces = ads.drop_duplicates(["employer", "province"])["province"].value_counts()
        return cls(
            len(ads),
            ads["employer"].nunique(),
            by_day(ads),
            by_day(ads.drop_duplicates(["employer", "published"])),
            {str(province): int(count) for province, count in provinces.items() if province and count},
            Counter({str(step): int(count) for step, count in ads["step"].value_counts().items() if step}),
        )
