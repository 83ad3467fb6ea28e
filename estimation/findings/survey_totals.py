"""Whether a table of the survey can be of entities with a vacancy. One of vacancies, or of all entities, cannot."""

import pandas as pd

from estimation.completeness.failed_check import FailedCheck
from estimation.findings.result import Result
from estimation.weighting.anchoring import SurveyTable, finest_rows
from linkage.messages import _, notice


def check_table(table: SurveyTable, result: Result, entities: pd.DataFrame) -> FailedCheck | None:
    """A table with no total is judged by its sum, against the entities seen in its own domains."""
    rows, seen = finest_rows(table.rows), result.estimate.seen
    if not (table.total or rows):
        return None
    total = table.total.estimate if table.total else sum(row.estimate for row in rows)
    if not table.total:
        is_covered = entities[table.variable].isin([value for row in rows for value in row.values])
        seen = int((is_covered & entities[["in_cbop", "in_pracuj"]].any(axis=1)).sum())
    highest = result.published_range.high if result.published_range else result.estimate.high
    if total < seen:
        fact = _(
            "The survey's table has {total:,.0f} entities with a vacancy, and the lists alone show {seen:,}.",
            total=total,
            seen=seen,
        )
    elif highest and total > highest:
        fact = _(
            "The survey's table has {total:,.0f} entities with a vacancy, and our range ends at {highest:,.0f}.",
            total=total,
            highest=highest,
        )
    else:
        return None
    remedy = _("It anchors nothing. Check that it counts such entities, and in what unit.")
    return FailedCheck("survey", "survey", notice(fact, remedy))
