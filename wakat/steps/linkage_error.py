"""What a workspace's open links and audits mean for a quarter's estimate."""

import numpy as np
import pandas as pd

from estimation.capture import CELLS
from estimation.correction import Findings, corrected
from estimation.estimator import generator
from estimation.quarters import quarter_label
from estimation.results import Interval
from estimation.scope import KEPT
from estimation.settings import STUDY_SPLIT, column_of, stratum_of
from estimation.undecided import with_undecided
from review import audits
from review.audits import BOTH, KINDS, PRACUJ, UNLINKED, Audit
from wakat.steps.counting import Tally
from wakat.steps.links import entities_by_id

_OUTSIDE = 2


def undecided_interval(tally: Tally, quarter: int, by: str, dependence: str, draws: int, seed: int) -> Interval | None:
    period = quarter_label(quarter)
    waiting = tally.unlinked[(tally.unlinked["quarter"] == quarter) & tally.unlinked["in_review"]]
    options = waiting[["link", "source"]].merge(tally.options, on="link").sort_values(["link", "entity"])
    counts, listed = tally.counts(by), tally.entities[tally.entities["quarter"] == quarter]
    counts = counts[counts["period"] == period]
    strata = options[column_of(by)].map(lambda value: stratum_of(value, by))
    options = options.assign(
        is_cbop=options["source"] == "cbop",
        stratum=pd.Index(counts["stratum"]).get_indexer(strata),
        **{name: options["entity"].isin(listed["entity"][listed[name]]) for name in ("in_cbop", "in_pracuj")},
    )
    options = options[options["stratum"] >= 0]  # A stratum that no list has yet cannot be estimated from one entity.
    return with_undecided(counts[CELLS].to_numpy(float), options, dependence, draws, generator(seed, period))


def audited_interval(tally: Tally, quarter: int, dependence: str, draws: int, seed: int) -> Interval | None:
    """From the quarter's latest audit with findings, and the table as it stood when that was drawn.

    Today's table already holds the audit's corrections, so correcting it would count them twice.
    """
    for audit in reversed(audits.audits(tally.db)):
        if audit.plan.quarter == quarter and audit.table and (items := audits.checked_items(tally.db, audit.id)):
            table = np.array(list(audit.table.values()), float)
            pools = audit.pools[BOTH], audit.pools[PRACUJ], audit.pools[UNLINKED]
            rng = generator(seed, quarter_label(quarter))
            return corrected(table, _findings(tally, audit, items), pools, dependence, draws, rng)
    return None


def _findings(tally: Tally, audit: Audit, items: list[tuple[str, int | None, int | None]]) -> Findings:
    kept = tally.ads[(tally.ads["quarter"] == audit.plan.quarter) & (tally.ads["step"] == KEPT)]
    in_cbop = set(kept["entity"][kept["in_cbop"]])
    pracuj_links = kept[~kept["in_cbop"]].groupby("entity")["link"].nunique()
    sizes = entities_by_id(tally.db, pd.Series([found for *_, found in items if found], dtype="int64"), "size")["size"]
    strata = list(audit.table)
    counts = {BOTH: np.zeros(3), PRACUJ: np.zeros(3), UNLINKED: np.zeros(2 * len(strata) + 1)}
    for kind, drawn, found in items:
        cell = _OUTSIDE if found is None else int(found not in in_cbop)
        if kind != UNLINKED:
            counts[kind][KINDS.index(kind) if found == drawn else cell] += 1
        elif found and pracuj_links.get(found, 0) < 2 and (stratum := stratum_of(sizes[found], STUDY_SPLIT)) in strata:
            counts[kind][2 * strata.index(stratum) + cell] += 1
        else:
            counts[kind][-1] += 1
    return Findings(*counts.values())
