"""The two checks on the estimate with the survey. Both look at listed respondents who report no vacancy."""

import math
from typing import TypedDict

import pandas as pd

from estimation.lists import lists_among
from estimation.settings import SIGNIFICANCE
from linkage.messages import _, notice

LEAST = 3  # Respondents. A figure that rests on fewer would give their answers away.
SEVERAL = "several lists"
_AGES = {"0-10": 10, "11-20": 20, "21+": math.inf}
FAILURES = (
    notice(
        _(
            "Respondents with older ads report a vacancy less often than chance would usually give. Some ads may be "
            "stale, and the estimate with the survey would then be too high."
        ),
        _("Try a lower --max-age."),
    ),
    _(
        "Respondents in some lists seem to report a vacancy more readily than those in others. If unlisted ones differ "
        "too, the estimate with the survey is off."
    ),
)


class AssumptionTest(TypedDict):
    shares: dict[str, float | None]
    p_value: float | None
    has_failed: bool


class AssumptionTests(TypedDict):
    report_none: float | None  # The share of all listed respondents. It bounds the share of stale ads.
    by_age: AssumptionTest
    by_list: AssumptionTest


def share_of(rows: pd.DataFrame, column: str) -> float | None:
    return float((rows["weight"] * rows[column]).sum() / rows["weight"].sum()) if len(rows) >= LEAST else None


def checks_of(listed: pd.DataFrame) -> tuple[AssumptionTests, list[str]]:
    """Also return a warning for each check that fails."""
    listed, names = listed.assign(none=~listed["has_vacancy"]), lists_among(listed)
    flags = listed[[f"in_{name}" for name in names]].set_axis(names, axis=1)
    groups = flags.idxmax(axis=1).where(flags.sum(axis=1) == 1, SEVERAL)
    ages = pd.cut(listed["age"], [-1, *_AGES.values()], labels=list(_AGES))
    rising = _tail(_score(listed, listed["age"])) if listed["age"].notna().all() else None
    # Each group against the rest, two-sided, with Bonferroni's allowance for their number.
    tails = [_tail(abs(_score(listed, groups == each))) for each in groups.unique() if (groups == each).sum() >= LEAST]
    unequal = min(1.0, 2 * len(tails) * min(tails)) if len(tails) > 1 else None
    checks = AssumptionTests(
        report_none=share_of(listed, "none"),
        by_age=_check(listed, ages, list(_AGES), rising),
        by_list=_check(listed, groups, [*names, SEVERAL], unequal),
    )
    return checks, [
        text for text, own in zip(FAILURES, (checks["by_age"], checks["by_list"]), strict=True) if own["has_failed"]
    ]


def _check(listed: pd.DataFrame, groups: pd.Series, names: list[str], p_value: float | None) -> AssumptionTest:
    shares = {name: share_of(listed[groups == name], "none") for name in names}
    if any(0 < (groups == name).sum() < LEAST for name in names):
        # The withheld share could be worked out from the others and the whole, so the smallest of those goes too.
        for name in sorted(
            (name for name in names if shares[name] is not None), key=lambda name: (groups == name).sum()
        )[:1]:
            shares[name] = None
    return AssumptionTest(shares=shares, p_value=p_value, has_failed=p_value is not None and p_value < SIGNIFICANCE)


def _score(listed: pd.DataFrame, values: pd.Series) -> float:
    """Mantel's test within size classes, which differ both in how they report and in how they advertise."""
    pairs = pd.DataFrame({"x": values, "y": listed["none"]}).astype(float)
    centred, sizes = pairs - pairs.groupby(listed["size"]).transform("mean"), listed["size"].value_counts()
    variance = ((centred**2).groupby(listed["size"]).sum().prod(axis=1) / (sizes - 1).clip(lower=1)).sum()
    return float(centred.prod(axis=1).sum() / math.sqrt(variance)) if variance else 0.0


def _tail(score: float) -> float:
    return math.erfc(score / math.sqrt(2)) / 2
