"""Searching the web for the NIPs of employers that names cannot find, and confirming each."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from linkage.evidence.records import EVERYWHERE, FoundFirm
from linkage.names.parsing import parse_names
from linkage.text.cleaning import fold
from linkage.text.places import PROVINCES
from review.records import Link
from scrapers.errors import InconclusiveError
from scrapers.records import RegisteredFirm
from scrapers.registries import Registry
from scrapers.search import Hit
from wakat.collecting.lookup_cache import FIRM, SEARCH, cache_answer, cached_answer, record_lookup
from wakat.terminal import Tell
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import wordings_by_id
from wakat.workspace.links import wording_ids
from wakat.workspace.register.entities import with_identifier
from wakat.workspace.settings import note_new_facts

_TOGETHER = 10  # Employers whose NIPs are confirmed in the same calls, which spares the quotas.
_MOST_NIPS = 10
_MOST_INCONCLUSIVE = 25  # In a row. Then all the engines are likely down.


@dataclass
class Lookup:
    db: Connection
    search: Callable[[str], list[Hit]]
    registry: Registry
    put_off: int = 0  # Employers whose search was inconclusive.
    _in_a_row: int = 0

    def run(self, links: list[Link], done: list[Link], tell: Tell) -> None:
        """`done` grows as the work does, so that it is right however the run ends."""
        for start in range(0, len(links), _TOGETHER):
            searched: list[tuple[Link, dict[str, list[Hit]]]] = []
            try:
                for link in links[start : start + _TOGETHER]:
                    try:
                        searched.append((link, self._nips(link)))
                        self._in_a_row = 0
                    except InconclusiveError:
                        self.put_off, self._in_a_row = self.put_off + 1, self._in_a_row + 1
                        if self._in_a_row == min(len(links), _MOST_INCONCLUSIVE):
                            raise
                    tell(start + len(searched), len(links))
                found = {nip for link, nips in searched for nip in nips if not self._listed(link, nip)}
                self.confirm(sorted(nip for nip in found if cached_answer(self.db, FIRM, nip) is None))
            finally:
                done += [link for link, nips in searched if self._store(link, nips)]

    def _nips(self, link: Link) -> dict[str, list[Hit]]:
        province = link.province
        if province == EVERYWHERE:
            ads: Counter[str] = Counter()
            for wording in wordings_by_id(self.db, wording_ids(self.db, link.id)):
                ads[wording.province] += wording.ads
            province = min(filter(None, ads), key=lambda each: (-ads[each], each), default="")
        # To SearXNG a word that opens with ! or : is a command.
        name = " ".join(word.lstrip("!:<") for word in link.name[:200].split())
        query = f"{name} NIP {PROVINCES.get(province, '')}".strip()
        if (hits := cached_answer(self.db, SEARCH, query)) is None:
            cache_answer(self.db, SEARCH, query, hits := [hit for hit in self.search(query) if hit.nips])
        by_nip = defaultdict(list)
        for hit in (Hit(*each) for each in hits):
            for nip in hit.nips:
                by_nip[nip].append(hit)
        return dict(list(by_nip.items())[:_MOST_NIPS])

    def _listed(self, link: Link, nip: str) -> list[RegisteredFirm]:
        if link.served.is_gathered:  # It may have the firm only as an ad named it.
            return []
        return [
            RegisteredFirm(nip, entity.regon, entity.name)
            for entity in with_identifier(self.db, link.edition, "nip", nip)
        ]

    def confirm(self, asked: list[str]) -> None:
        for start in range(0, len(asked), self.registry.batch):
            firms = self.registry.firms(batch := asked[start : start + self.registry.batch])
            with transaction(self.db):
                for nip in (each for each in batch if each not in self.registry.unanswered):
                    cache_answer(self.db, FIRM, nip, [firm for firm in firms if firm.nip == nip])
                if firms:
                    note_new_facts(self.db)

    def _store(self, link: Link, nips: dict[str, list[Hit]]) -> bool:
        """Nothing is stored while any of the NIPs awaits its confirmation."""
        names = parse_names([link.name])
        core = names.text(names.in_core & ~names.vocabulary.is_filler[names.words], "")[0].as_py()
        confirmed = []
        for nip, hits in nips.items():
            if (firms := self._listed(link, nip) or cached_answer(self.db, FIRM, nip)) is None:
                return False
            naming = [hit.url for hit in hits if core and core in fold(hit.text).replace(" ", "")]
            pages = list(dict.fromkeys(" ".join(url.split()) for url in naming or [hit.url for hit in hits]))
            confirmed += [
                (FoundFirm(link.province, nip, regon, name, bool(naming)), pages) for nip, regon, name, *_rest in firms
            ]
        with transaction(self.db):
            record_lookup(self.db, link.employer, link.province, confirmed)
            if confirmed:
                note_new_facts(self.db)
        return True
