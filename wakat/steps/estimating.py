"""A workspace's estimates, with what the state of its links adds to them."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import pandas as pd

from estimation.estimator import DRAWS, estimate
from estimation.quarters import last_day, parse_quarter, quarter_label
from estimation.results import Estimate
from estimation.settings import MAX_AGE, STUDY_SPLIT
from wakat.errors import UserError
from wakat.steps.counting import Tally


@dataclass(frozen=True)
class Settings:
    dependence: str = "negative"
    by: str = STUDY_SPLIT
    max_age: int = MAX_AGE
    draws: int = DRAWS
    seed: int = 0


@dataclass(frozen=True)
class Result:
    estimate: Estimate
    in_review: int | None = None  # Employers; None where there are only counts.
    unidentified: int | None = None
    more: dict[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return (
            self.estimate.to_dict() | {"awaiting_review": self.in_review, "unidentified": self.unidentified} | self.more
        )


def from_counts(counts: pd.DataFrame, quarter: int | None, settings: Settings) -> list[Result]:
    if quarter is not None:
        periods = ", ".join(counts["period"].unique())
        if (counts := counts[counts["period"] == quarter_label(quarter)]).empty:
            raise UserError(f"The counts have no {quarter_label(quarter)}. They have: {periods}.")
    return [
        Result(each)
        for each in estimate(counts, dependence=settings.dependence, draws=settings.draws, seed=settings.seed)
    ]


def from_tally(tally: Tally, settings: Settings) -> list[Result]:
    tally.require_links()
    if tally.entities.empty:
        raise UserError(
            "No ad counts at a quarter's end, so there is nothing to estimate. See why with: wakat export ads"
        )
    if settings.dependence != "none":
        tally.require_column(settings.by)
    results = []
    for result in from_counts(tally.counts(settings.by), None, settings):
        found = result.estimate
        unlinked = tally.unlinked[tally.unlinked["period"] == found.period]
        if last_day(parse_quarter(found.period)) >= date.today():
            found = replace(
                found, warnings=(*found.warnings, "The quarter has not ended, so its lists are incomplete.")
            )
        results.append(Result(found, int(unlinked["in_review"].sum()), int(unlinked["unidentified"].sum())))
    return results
