"""What a workspace's open links and audits mean for a quarter's estimate."""

import numpy as np
import pandas as pd

from estimation.capture import CELLS
from estimation.linkage_error.correction import Findings, corrected
from estimation.linkage_error.undecided import with_undecided
from estimation.model.estimator import generator
from estimation.model.results import Interval
from estimation.quarters import quarter_label
from estimation.scope.rules import KEPT
from estimation.settings import STUDY_SPLIT, column_of, stratum_of
from review import audits
from review.audits import BOTH, KINDS, PRACUJ, UNLINKED, Audit
from wakat.estimating.counting import JudgedAds
from wakat.workspace.entities import entities_by_id

_OUTSIDE = 2


def undecided_interval(
    judged: JudgedAds, quarter: int, by: str, dependence: str, draws: int, seed: int
) -> Interval | None:
    period = quarter_label(quarter)
    waiting = judged.unlinked[(judged.unlinked["quarter"] == quarter) & judged.unlinked["in_review"]]
    options = waiting[["link", "source"]].merge(judged.candidates, on="link").sort_values(["link", "entity"])
    counts, listed = judged.counts(by), judged.entities[judged.entities["quarter"] == quarter]
    counts = counts[counts["period"] == period]
    strata = options[column_of(by)].map(lambda value: stratum_of(value, by))
    options = options.assign(
        is_cbop=options["source"] == "cbop",
        stratum=pd.Index(counts["stratum"]).get_indexer(strata),
        **{name: options["entity"].isin(listed["entity"][listed[name]]) for name in ("in_cbop", "in_pracuj")},
    )
    options = options[options["stratum"] >= 0]  # A stratum that no list has yet cannot be estimated from one entity.
    return with_undecided(counts[CELLS].to_numpy(float), options, dependence, draws, generator(seed, period))


def audited_interval(judged: JudgedAds, quarter: int, dependence: str, draws: int, seed: int) -> Interval | None:
    """From the quarter's latest audit with findings, and the table as it stood when that was drawn.

    Today's table already holds the audit's corrections, so correcting it would count them twice.
    """
    for audit in reversed(audits.audits(judged.db)):
        if audit.plan.quarter == quarter and audit.table and (items := audits.checked_items(judged.db, audit.id)):
            table = np.array(list(audit.table.values()), float)
            pools = audit.pools[BOTH], audit.pools[PRACUJ], audit.pools[UNLINKED]
            rng = generator(seed, quarter_label(quarter))
            return corrected(table, _findings(judged, audit, items), pools, dependence, draws, rng)
    return None


def _findings(judged: JudgedAds, audit: Audit, items: list[audits.Checked]) -> Findings:
    kept = judged.ads[(judged.ads["quarter"] == audit.plan.quarter) & (judged.ads["step"] == KEPT)]
    in_cbop = set(kept["entity"][kept["in_cbop"]])
    pracuj_links = kept[~kept["in_cbop"]].groupby("entity")["link"].nunique()
    sizes = entities_by_id(judged.db, pd.Series([found for *_, found in items if found], dtype="int64"), "size")["size"]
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
