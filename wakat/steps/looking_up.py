"""Searching the web for the NIPs of employers that names cannot find, and confirming each."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from linkage.names import parse_names
from linkage.outcome import EVERYWHERE, LINKED
from linkage.places import PROVINCES
from linkage.text import fold
from review.entities import with_identifier
from review.log import now
from review.queue import NO_CANDIDATE, OPEN
from review.resolution import Link
from scrapers.registries import Firm, Registry
from scrapers.search import Hit
from wakat.steps.reviewing import views_of
from wakat.terminal import Tell
from wakat.workspace.database import Connection, note_new_facts, scalar, transaction

_TOGETHER = 10  # Employers whose NIPs are confirmed in the same calls, which spares the quotas.
_MOST_NIPS = 10
_FOUND = 0.3  # The assumed chance that a search finds an employer that has no candidate.


def unlinked(db: Connection, quarter: int | None) -> list[Link]:
    """Those not looked up yet, the most influential first."""
    done = set(db.execute("SELECT employer, province FROM lookups"))
    ranked = {}
    for queue in views_of(db, quarter, OPEN, NO_CANDIDATE):
        for link in map(queue.links.__getitem__, queue.pending()):
            is_named = link.source == "pracuj" and link.status != LINKED and link.evidence != "identifier"
            if is_named and (link.employer, link.province) not in done:
                change = max(queue.expected_change(link.id), _FOUND * queue.ledger.usual_shift(link.id))
                ranked[link.employer, link.province] = (-change, not queue.ledger.quarters_of(link.id), -link.ads, link)
    return [rank[-1] for rank in sorted(ranked.values(), key=lambda rank: (*rank[:3], rank[3].id))]


@dataclass
class Lookup:
    db: Connection
    search: Callable[[str], list[Hit]]
    registry: Registry

    def run(self, links: list[Link], done: list[Link], tell: Tell) -> None:
        """`done` grows as the work does, so that it is right however the run ends."""
        for start in range(0, len(links), _TOGETHER):
            found: list[tuple[Link, dict[str, list[Hit]]]] = []
            try:
                for link in links[start : start + _TOGETHER]:
                    found.append((link, self._nips(link)))
                    tell(start + len(found), len(links))
                self._confirm(sorted({nip for link, nips in found for nip in nips if not self._listed(link, nip)}))
            finally:
                done += [link for link, nips in found if self._store(link, nips)]

    def _answer(self, service: str, question: str) -> Any:
        text = scalar(self.db, "SELECT answer FROM answers WHERE service = ? AND question = ?", service, question)
        return None if text is None else json.loads(text)

    def _remember(self, service: str, question: str, answer: Any) -> None:
        self.db.execute(
            "INSERT OR REPLACE INTO answers VALUES (?, ?, ?, ?)", (service, question, json.dumps(answer), now())
        )

    def _nips(self, link: Link) -> dict[str, list[Hit]]:
        province = link.province
        if province == EVERYWHERE:
            province = scalar(
                self.db,
                """SELECT province FROM mention_links JOIN mentions ON id = mention WHERE link = ? AND province != ''
                GROUP BY province ORDER BY sum(ads) DESC, province""",
                link.id,
            )
        # To SearXNG a word that opens with ! or : is a command.
        name = " ".join(word.lstrip("!:<") for word in link.name[:200].split())
        query = f"{name} NIP {PROVINCES.get(province, '')}".strip()
        if (hits := self._answer("search", query)) is None:
            self._remember("search", query, hits := [hit for hit in self.search(query) if hit.nips])
        by_nip = defaultdict(list)
        for hit in (Hit(*each) for each in hits):
            for nip in hit.nips:
                by_nip[nip].append(hit)
        return dict(list(by_nip.items())[:_MOST_NIPS])

    def _listed(self, link: Link, nip: str) -> list[Firm]:
        return [Firm(nip, each.regon, each.name) for each in with_identifier(self.db, link.edition, "nip", nip)]

    def _confirm(self, nips: list[str]) -> None:
        asked = [nip for nip in nips if self._answer("firm", nip) is None]
        for start in range(0, len(asked), self.registry.batch):
            firms = self.registry.firms(batch := asked[start : start + self.registry.batch])
            with transaction(self.db):
                for nip in batch:
                    self._remember("firm", nip, [firm for firm in firms if firm.nip == nip])

    def _store(self, link: Link, nips: dict[str, list[Hit]]) -> bool:
        """Nothing is stored while any of the NIPs awaits its confirmation."""
        names = parse_names([link.name])
        core = names.text(names.in_core & ~names.vocabulary.is_filler[names.words], "")[0].as_py()
        leads = []
        for nip, hits in nips.items():
            if (firms := self._listed(link, nip) or self._answer("firm", nip)) is None:
                return False
            naming = [hit.url for hit in hits if core and core in fold(hit.text).replace(" ", "")]
            pages = "\n".join(dict.fromkeys(" ".join(url.split()) for url in naming or [hit.url for hit in hits]))
            leads += [(link.employer, link.province, *firm, bool(naming), pages) for firm in firms]
        with transaction(self.db):
            self.db.execute("INSERT OR REPLACE INTO lookups VALUES (?, ?, ?)", (link.employer, link.province, now()))
            self.db.executemany("INSERT OR REPLACE INTO leads VALUES (?, ?, ?, ?, ?, ?, ?)", leads)
            if leads:
                note_new_facts(self.db)
        return True
