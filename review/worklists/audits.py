"""A blind check of a sample of one quarter's Pracuj employers, and the error rates that it finds."""

import json
import random
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from linkage.evidence.records import CLERK
from linkage.messages import _, figure, span
from review import log
from review.log import FINAL, LIST, PAGE, UNDO
from review.resolution import decisions_on, resolve
from review.worklists.influence import LiveEstimate
from review.workspace import ReviewStore

BOTH, PRACUJ, UNLINKED = KINDS = ("both", "pracuj", "unlinked")
LABELS = {
    BOTH: _("Linked, in both lists"),
    PRACUJ: _("Linked, in Pracuj alone"),
    UNLINKED: _("Not counted"),
    PAGE: _("Of all these, by the page"),
    LIST: _("Of all these, in bulk"),
}


class AuditPlan(NamedTuple):
    quarter: int
    seed: int = 0
    both: int = 50
    pracuj: int = 150
    unlinked: int = 50
    strata: str = "large"  # Its table is by these, of the ads within this age limit.
    max_age: int = 30


class Audit(NamedTuple):
    id: int
    plan: AuditPlan
    table: dict[str, list[int]]  # The capture table when the sample was drawn.
    pools: dict[str, int]  # How many employers of each kind there were then.
    drawn_at: str


class ErrorRate(NamedTuple):
    kind: str
    drawn: int
    checked: int
    errors: int
    rate: float | None
    low: float | None  # The exact (Clopper-Pearson) 95% interval.
    high: float | None

    def figures(self) -> list[str]:
        """The rate and its interval, as tables show them."""
        return [figure(self.rate, ".1%"), span(self.low, self.high, ".1%")]


def audits(db: sqlite3.Connection) -> list[Audit]:
    rows = db.execute(
        "SELECT id, counts, pools, drawn_at, quarter, seed, both_size, pracuj_size, unlinked_size, strata, max_age "
        "FROM audits ORDER BY id"
    )
    return [
        Audit(number, AuditPlan(*plan), json.loads(table), json.loads(pools), when)
        for number, table, pools, when, *plan in rows
    ]


def kind_of(counts: LiveEstimate, quarter: int, entity: int | None) -> str:
    if entity is None or not counts.is_counted(quarter, entity):
        return UNLINKED
    return BOTH if counts.in_cbop(quarter, entity) else PRACUJ


def draw(workspace: ReviewStore, counts: LiveEstimate, plan: AuditPlan) -> Audit:
    """The same plan gives the audit that it gave before, so that it can be gone on with."""
    db = workspace.db
    for audit in audits(db):
        if audit.plan == plan:
            return audit
    pools: dict[str, list[int]] = {kind: [] for kind in KINDS}
    for link in counts.pracuj_links(plan.quarter):
        pools[kind_of(counts, plan.quarter, counts.entity_of(link))].append(link)
    rng = random.Random(f"{plan.quarter} {plan.seed}")
    items = [
        (link, kind)
        for kind, size in zip(KINDS, (plan.both, plan.pracuj, plan.unlinked), strict=True)
        for link in rng.sample(pools[kind], min(size, len(pools[kind])))
    ]
    rng.shuffle(items)  # The order must not give the kind away.
    facts = json.dumps(counts.table(plan.quarter)), json.dumps({kind: len(pool) for kind, pool in pools.items()})
    row = *plan[:-2], *facts, log.now(), plan.strata, plan.max_age
    number = db.execute("INSERT INTO audits VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row).lastrowid
    names = {link.id: (link.employer, link.province) for link in workspace.links_by_id(link for link, _ in items)}
    db.executemany(
        "INSERT INTO audit_items VALUES (?, ?, ?, ?, ?, ?, ?)",
        ((number, link, at, kind, counts.entity_of(link), *names[link]) for at, (link, kind) in enumerate(items)),
    )
    return audits(db)[-1]


class AuditItem(NamedTuple):
    link: int  # As it was when the sample was drawn.
    entity: int | None


def items_now(workspace: ReviewStore, audit: Audit) -> dict[int, AuditItem]:
    """In the sample's order, by the link that stands for each today, in whichever edition now serves the quarter."""
    sql = "SELECT link, entity, employer, province FROM audit_items WHERE audit = ? ORDER BY position"
    rows, links = workspace.db.execute(sql, (audit.id,)).fetchall(), defaultdict(list)
    for link in workspace.links_of({("pracuj", employer) for _link, _entity, employer, _province in rows}):
        if link.served.start <= audit.plan.quarter < link.served.stop:
            for key in (link.employer, *link.formerly):
                links[key].append(link)
    items_by_link: dict[int, AuditItem] = {}
    for drawn, entity, employer, province in rows:
        if own_links := links[employer]:
            best = max(
                own_links, key=lambda each: (each.employer == employer, each.province == province, each.ads, each.id)
            )
            items_by_link.setdefault(best.id, AuditItem(drawn, entity))
    return items_by_link


def audit_in_use(workspace: ReviewStore, quarter: int, strata: str, max_age: int) -> Audit | None:
    """The quarter's latest finished audit, or else the one that has got furthest. These settings come first."""

    def progress(audit: Audit) -> tuple[int, ...]:
        by_link = findings(workspace.db, audit.id)
        is_finished = all(item.link in by_link for item in items_now(workspace, audit).values())
        has_settings = (audit.plan.strata, audit.plan.max_age) == (strata, max_age)
        return has_settings, is_finished, audit.id if is_finished else len(by_link), audit.id

    own_audits = [audit for audit in audits(workspace.db) if audit.plan.quarter == quarter and audit.table]
    return max((audit for audit in own_audits if checked_items(workspace.db, audit.id)), key=progress, default=None)


class AuditFinding(NamedTuple):
    link: int
    verdict: str
    entity: int | None
    clerk: str
    decision: str  # The uid of the correction, if it made one.


def add_finding(db: sqlite3.Connection, audit: int, finding: AuditFinding) -> None:
    db.execute("INSERT INTO audit_findings VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", (audit, *finding, log.now()))


def findings(db: sqlite3.Connection, audit: int) -> dict[int, AuditFinding]:
    """Each item's latest finding, the newest last, but for those that the auditor took back."""
    by_link: dict[int, AuditFinding] = {}
    for row in db.execute(
        f"SELECT {', '.join(AuditFinding._fields)} FROM audit_findings WHERE audit = ? ORDER BY id", (audit,)
    ):
        finding = AuditFinding(*row)
        by_link.pop(finding.link, None)
        if finding.verdict != UNDO:
            by_link[finding.link] = finding
    return by_link


class AuditedLink(NamedTuple):
    kind: str
    drawn: int | None  # The entity when the sample was drawn.
    found: int | None


def checked_items(db: sqlite3.Connection, audit: int) -> list[AuditedLink]:
    """The items on which the auditor was sure."""
    by_link = findings(db, audit)
    rows = db.execute("SELECT link, kind, entity FROM audit_items WHERE audit = ?", (audit,))
    return [
        AuditedLink(kind, entity, by_link[link].entity)
        for link, kind, entity in rows
        if link in by_link and by_link[link].verdict in FINAL
    ]


def error_rates(db: sqlite3.Connection, audit: int) -> list[ErrorRate]:
    drawn = Counter(kind for (kind,) in db.execute("SELECT kind FROM audit_items WHERE audit = ?", (audit,)))
    items = checked_items(db, audit)
    return [
        _rate(kind, drawn[kind], [before != after for own, before, after in items if own == kind]) for kind in KINDS
    ]


def _rate(kind: str, drawn: int, wrong: list[bool]) -> ErrorRate:
    figures = (sum(wrong) / len(wrong), *exact_interval(sum(wrong), len(wrong))) if wrong else (None, None, None)
    return ErrorRate(kind, drawn, len(wrong), sum(wrong), *figures)


def _decided_items(workspace: ReviewStore, audit: Audit) -> Iterator[tuple[log.Decision, bool | None]]:
    """The clerks' decisions that stood in the sample when it was drawn, and whether each was wrong, once checked."""
    by_link, items = findings(workspace.db, audit.id), items_now(workspace, audit)
    for stored in workspace.links_by_id(items):
        item = items[stored.id]
        finding = by_link.get(item.link)
        before = [decision for decision in decisions_on(workspace, stored) if decision.decided_at <= audit.drawn_at]
        link = resolve(
            workspace, stored, [decision for decision in before if not (finding and decision.uid == finding.decision)]
        )
        is_wrong = finding.entity != item.entity if finding and finding.verdict in FINAL else None
        if link.evidence == CLERK:
            yield from {
                decision.clerk: (decision, is_wrong)
                for decision in link.effective_decisions
                if decision.verdict in FINAL
            }.values()


def checked_decisions(workspace: ReviewStore, audit: Audit) -> list[tuple[log.Decision, bool]]:
    return [(decision, is_wrong) for decision, is_wrong in _decided_items(workspace, audit) if is_wrong is not None]


def bulk_rates(workspace: ReviewStore, audit: Audit) -> list[ErrorRate]:
    """Of the sample's items that were decided several at a time, if it has any."""
    by_way = defaultdict(list)
    for decision, is_wrong in _decided_items(workspace, audit):
        by_way[decision.via].append(is_wrong)
    checked = {way: [is_wrong for is_wrong in by_way[way] if is_wrong is not None] for way in (PAGE, LIST)}
    return [_rate(way, len(by_way[way]), wrong) for way, wrong in checked.items() if by_way[way]]


def exact_interval(errors: int, checked: int) -> tuple[float, float]:
    """
    >>> [round(bound, 4) for bound in exact_interval(9, 1200)]
    [0.0034, 0.0142]
    """
    from scipy.special import betaincinv

    return (
        float(betaincinv(errors, checked - errors + 1, 0.025)) if errors else 0.0,
        float(betaincinv(errors + 1, checked - errors, 0.975)) if errors < checked else 1.0,
    )


def audited_entities(db: sqlite3.Connection) -> list[int]:
    rows = db.execute("SELECT entity FROM audit_items UNION SELECT entity FROM audit_findings")
    return [entity for (entity,) in rows if entity]
