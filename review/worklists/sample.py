"""An audit's sample, as an auditor works through it."""

from review import log
from review.log import ACCEPT, AUDIT, FINAL, UNDO, Decision
from review.records import Link
from review.worklists.audits import Audit, AuditFinding, add_finding, findings, items_now
from review.workspace import ReviewStore


class AuditSample:
    def __init__(self, workspace: ReviewStore, audit: Audit) -> None:
        self.workspace, self.db, self.audit = workspace, workspace.db, audit
        self.reload()

    def reload(self) -> None:
        self._items = items_now(self.workspace, self.audit)
        self.catch_up()

    def catch_up(self) -> None:
        self._found = findings(self.db, self.audit.id)

    def tidy_up(self) -> bool:
        """A sample's order never changes."""
        return False

    def pending(self) -> list[int]:
        return [link for link, item in self._items.items() if item.link not in self._found]

    def left(self) -> int:
        return len(self.pending())

    def wants(self, link: Link) -> bool:
        return link.id in self._items and self._items[link.id].link not in self._found

    def is_blind(self, link: Link) -> bool:
        return True

    def as_offered(self, link: Link) -> Link:
        return link

    def together(self, link_id: int) -> list[int]:
        """Each link was drawn by itself, and is judged so."""
        return [link_id]

    def siblings(self, link: Link) -> list[int]:
        return []

    def record(self, link: Link, decision: Decision) -> None:
        entity = (
            self.workspace.find_entity(link.edition, decision.regon, decision.nip)
            if decision.verdict == ACCEPT
            else None
        )
        corrects = decision.verdict in FINAL and (entity != link.entity or link.is_open)
        if corrects:
            # The auditor has not seen the clerks' decisions, and so overrules none.
            log.append(self.db, [decision._replace(replaces="", via=AUDIT)])
        item = self._items[link.id]
        if entity and not item.entity and self.workspace.entity(entity).in_frame is False:
            entity = None  # It was rightly left out.
        if entity and item.entity:  # The register may have been replaced since the sample was drawn.
            drawn = self.workspace.entity(item.entity)
            entity = (
                item.entity if self.workspace.find_entity(link.edition, drawn.regon, drawn.nip) == entity else entity
            )
        self._add(AuditFinding(item.link, decision.verdict, entity, decision.clerk, decision.uid if corrects else ""))

    def latest(self, clerk: str, most: int) -> list[list[Decision]]:
        """The auditor's findings, as if they were decisions."""
        links = {item.link: link for link, item in self._items.items()}
        findings = [
            audit_finding
            for audit_finding in self._found.values()
            if audit_finding.clerk == clerk and audit_finding.link in links
        ][-most:]
        actions = []
        for finding in reversed(findings):
            link = self.workspace.links_by_id([links[finding.link]])[0]
            entity = self.workspace.entity(finding.entity) if finding.entity else None
            about, numbers = (link.source, link.employer, link.province, link.name), entity[1:3] if entity else ("", "")
            actions.append([Decision("", *about, finding.verdict, *numbers, clerk, edition=link.served.label)])
        return actions

    def undo(self, clerk: str) -> list[int] | None:
        findings = [finding for finding in self._found.values() if finding.clerk == clerk]
        if not findings:
            return None
        log.append(self.db, [log.undoing(decision, clerk) for decision in log.with_uid(self.db, findings[-1].decision)])
        self._add(AuditFinding(findings[-1].link, UNDO, None, clerk, ""))
        return [link for link, item in self._items.items() if item.link == findings[-1].link]

    def _add(self, finding: AuditFinding) -> None:
        add_finding(self.db, self.audit.id, finding)
