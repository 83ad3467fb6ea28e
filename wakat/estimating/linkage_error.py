"""Reading a quarter's open links and its audit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.capture import CELLS, model_table, strata_of
from estimation.linkage_error.allowance import AuditInputs, LinkageInputs
from estimation.linkage_error.correction import AuditCounts
from estimation.scope.rules import KEPT
from estimation.settings import DUTY_FROM, PUBLIC_APART, Settings, is_public
from estimation.unknown_stratum import spread_unknown
from review.worklists import audits
from review.worklists.audits import BOTH, KINDS, PRACUJ, UNLINKED, Audit
from wakat.estimating.counting import JudgedAds
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.workspace.links import NO_ENTITY, employers_of
from wakat.workspace.register.editions import Edition, serving
from wakat.workspace.register.entities import counterpart, entities_by_id

_OUTSIDE = 2
_MOST_DRIFT = 0.05  # Of the entities seen. Past this, an audit is of other links than today's.


def read_linkage(judged: JudgedAds, quarter: int, settings: Settings, public_apart: bool) -> LinkageInputs:
    """`judged` has this quarter's ads alone."""
    unidentified = judged.unlinked["source"][judged.unlinked["unidentified"]]
    inputs = LinkageInputs(
        len(unidentified), int((unidentified == "cbop").sum()), int(judged.unlinked["in_review"].sum())
    )
    if settings.draws < 2:
        return inputs
    options = _options(judged, settings.strata, public_apart)
    return replace(inputs, options=options, audit=_audit(judged, quarter, settings, public_apart))


def _options(judged: JudgedAds, by: str, public_apart: bool) -> pd.DataFrame:
    waiting, listed = judged.unlinked[judged.unlinked["in_review"]], judged.entities
    options = waiting[["quarter", "link", "source"]].merge(judged.candidates, on="link")
    options = _in_lasting_order(judged, judged.population.described(options))
    return options.assign(
        is_cbop=options["source"] == "cbop",
        stratum=strata_of(options, by, public_apart),
        **{name: options["entity"].isin(listed["entity"][listed[name]]) for name in ("in_cbop", "in_pracuj")},
    )


def _in_lasting_order(judged: JudgedAds, options: pd.DataFrame) -> pd.DataFrame:
    """The draws follow this order. Ids would not do, since they depend on what was imported first."""
    employers = employers_of(judged.db, options["link"].tolist())
    numbers = entities_by_id(judged.db, options["entity"], "regon", "nip")
    keys = options[["link", "entity"]].join(employers, on="link").join(numbers, on="entity")
    return options.loc[keys.sort_values([*employers, *numbers]).index]


def _audit(judged: JudgedAds, quarter: int, settings: Settings, public_apart: bool) -> AuditInputs | None:
    audit = audits.audit_in_use(SqliteReviewStore(judged.db), quarter, settings.strata, settings.max_age)
    edition = serving(judged.db, quarter)
    if not (audit and edition) or (audit.plan.strata, audit.plan.max_age) != (settings.strata, settings.max_age):
        return None
    drift, today = _drift(judged, audit, edition, public_apart), judged.counts(settings.strata, public_apart)["stratum"]
    strata, table = spread_unknown(list(audit.table), np.array(list(audit.table.values()), float))
    is_of_other_strata = PUBLIC_APART in strata or any(map(is_public, strata)) != any(map(is_public, today))
    return AuditInputs(
        strata=strata,
        table=table,
        findings=None
        if is_of_other_strata or drift > _MOST_DRIFT * table.sum()
        else _findings(judged, audit, strata, edition),
        pools=(audit.pools[BOTH], audit.pools[PRACUJ], audit.pools[UNLINKED]),
        drift=drift,
        counts_cbop_by_name=judged.counts_cbop_by_name,
    )


def _drift(judged: JudgedAds, audit: Audit, edition: Edition, public_apart: bool) -> int:
    """How far today's counts, without the audit's own corrections, are from those that it was drawn from."""
    findings_by_link = audits.findings(judged.db, audit.id)
    undone = {
        link: (item.entity and counterpart(judged.db, item.entity, edition.id)) or NO_ENTITY
        for link, item in audits.items_now(SqliteReviewStore(judged.db), audit).items()
        if item.link in findings_by_link and findings_by_link[item.link].decision
    }
    as_drawn = judged.only(audit.plan.quarter).with_entities(pd.Series(undone, dtype="int64"))
    today = model_table(as_drawn.entities, audit.plan.strata, public_apart).set_index("stratum")[CELLS]
    then = pd.DataFrame.from_dict(audit.table, "index", columns=CELLS)
    return int(today.sub(then, fill_value=0).abs().to_numpy().sum())


def _findings(judged: JudgedAds, audit: Audit, strata: list[str], edition: Edition) -> AuditCounts:
    items = audits.checked_items(judged.db, audit.id)
    kept = judged.ads[(judged.ads["quarter"] == audit.plan.quarter) & (judged.ads["step"] == KEPT)]
    in_cbop = set(kept["entity"][kept["source"] == "cbop"])
    pracuj_links = kept[kept["source"] == "pracuj"].groupby("entity")["link"].nunique()
    todays = {found: counterpart(judged.db, found, edition.id) for *_, found in items if found}
    counted = pd.DataFrame(
        {"entity": sorted(set(filter(None, todays.values()))), "quarter": audit.plan.quarter}, dtype="int64"
    )
    described = judged.population.described(counted).set_index("entity")
    classes = strata_of(described, audit.plan.strata, audit.plan.quarter >= DUTY_FROM).to_dict()
    counts = {BOTH: np.zeros(3), PRACUJ: np.zeros(3), UNLINKED: np.zeros(2 * len(strata) + 1)}
    for kind, drawn, true_entity in items:
        today = todays.get(true_entity or 0)
        cell = int(today not in in_cbop) if today in classes else _OUTSIDE
        if kind != UNLINKED:
            counts[kind][KINDS.index(kind) if true_entity == drawn else cell] += 1
        elif today in classes and pracuj_links.get(today, 0) < 2 and (stratum := classes[today]) in strata:
            counts[kind][2 * strata.index(stratum) + cell] += 1
        else:
            counts[kind][-1] += 1
    return AuditCounts(*counts.values())
