"""Which ads count at a quarter's end, and why the others do not."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.settings import MAX_AGE
from linkage.messages import _

KEPT = "kept"


class ScopeRule(NamedTuple):
    step: str
    description: str
    drops: Callable[[pd.DataFrame, int], Any]


RULES = (
    ScopeRule("period", _("not open on the quarter's last day"), lambda ads, _: ~ads["is_open"]),
    ScopeRule(
        "employer",
        _("employer hidden, unreadable, foreign or without an identifier"),
        lambda ads, _: (ads["flawed"] == "employer") | (ads["is_foreign"] & (ads["entity"] < 0)),
    ),
    ScopeRule("fields", _("title, dates, place or vacancies missing"), lambda ads, _: ads["flawed"] == "fields"),
    ScopeRule(
        _("not a job"),
        _("work abroad, internship or no employment contract"),
        lambda ads, _: ads["flawed"] == "not a job",
    ),
    ScopeRule("age", _("published too long before the quarter's end"), lambda ads, max_age: ads["age"] > max_age),
    ScopeRule("frame", _("employer not identified"), lambda ads, _: ~ads["is_linked"]),
)
STEPS = (*(rule.step for rule in RULES), KEPT)


def quarters_of(days: Any) -> NDArray[Any]:
    """The quarter of each day, counted from 1970-01-01."""
    months = np.asarray(days, np.int64).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return months // 3 + 1970 * 4


def last_days(quarters: Any) -> NDArray[Any]:
    months = (np.asarray(quarters, np.int64) + 1 - 1970 * 4) * 3
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) - 1


def open_quarters(ads: pd.DataFrame) -> tuple[NDArray[Any], NDArray[Any]]:
    """The first quarter that ends on or after an ad's publication, and at how many quarter ends it is open.

    An ad with unusable dates is given to the quarter of the date that it has, where the "fields" rule drops it.
    One with no date at all gets quarter 0.
    """
    published, expires = ads["published"].astype(float), ads["expires"].astype(float)
    start = published.fillna(expires)
    first = np.where(start.isna(), 0, quarters_of(start.fillna(0)))
    closes = np.fmin(expires, ads["archived"].astype(float)).fillna(0)
    return first, np.where(published <= expires, (quarters_of(closes + 1) - first).clip(0), 1)


def at_quarter_ends(ads: pd.DataFrame, last_quarter: int) -> pd.DataFrame:
    """Repeat each ad for every quarter end at which it is open; one that is open at none stays, once."""
    copies = np.minimum(ads["open_quarters"], last_quarter + 1 - ads["quarter"]).clip(lower=1).to_numpy(np.int64)
    rows = ads.take(np.repeat(np.arange(len(ads)), copies)).reset_index(drop=True)
    rows["quarter"] += np.arange(len(rows)) - np.repeat(np.cumsum(copies) - copies, copies)
    return rows.assign(is_open=rows["open_quarters"] > 0, age=last_days(rows["quarter"]) - rows["published"])


def judge(ads: pd.DataFrame, max_age: int = MAX_AGE) -> pd.Categorical:
    """The first step that drops each ad, or `KEPT`."""
    drops = [np.asarray(rule.drops(ads, max_age), bool) for rule in RULES]
    return pd.Categorical.from_codes(np.select(drops, range(len(RULES)), len(RULES)), STEPS)
