"""The workspace as `review` asks for it: each question goes to the owner of the table that answers it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from estimation.industries import section_name
from linkage.text.places import Place
from review.records import Ad, Entity, EntityDetails, Link, Wording
from wakat.collecting import lookup_cache
from wakat.reviewing.name_search import NameSearch
from wakat.workspace import ads, employers, links
from wakat.workspace.connections import checkpoint
from wakat.workspace.database import Connection, path_of
from wakat.workspace.register import entities, frames
from wakat.workspace.register.editions import ROW_BITS, Edition, editions, editions_labelled, nace_version_of


@dataclass
class SqliteReviewStore:
    db: Connection
    only: list[Edition] | None = None  # Whose links it offers; else every edition's.
    _search: NameSearch = field(default_factory=NameSearch)

    @property
    def editions(self) -> list[Edition]:
        return editions(self.db) if self.only is None else self.only

    def checkpoint(self) -> None:
        checkpoint(path_of(self.db))

    def entity(self, entity: int) -> Entity:
        return self._framed([entities.entity_of(self.db, entity)])[0]

    def _framed(self, entities_found: list[Entity]) -> list[Entity]:
        """They are of one edition. The latest frame that has an entity gives its size."""
        served = (
            edition
            for edition in editions(self.db)
            if entities_found and edition.id == entities_found[0].id >> ROW_BITS
        )
        if not (own_frames := [frame for edition in served for frame in frames.frames_of(self.db, edition)]):
            return entities_found
        ids = [entity.id for entity in entities_found]
        sizes = {entity: size for frame in own_frames for entity, size in frames.sizes_in(self.db, frame, ids).items()}
        return [
            entity._replace(size=sizes.get(entity.id, entity.size), in_frame=entity.id in sizes)
            for entity in entities_found
        ]

    def details(self, entity: int) -> EntityDetails:
        details = entities.details_of(self.db, entity)
        version = nace_version_of(
            self.db, next(edition for edition in editions(self.db) if edition.id == entity >> ROW_BITS)
        )
        return details._replace(industry=section_name(details.industry, version))

    def find_entity(self, edition: int, regon: str, nip: str) -> int | None:
        return entities.find_entity(self.db, edition, regon, nip)

    def is_refuted(self, nip: str, since: str) -> bool:
        return lookup_cache.is_refuted(self.db, nip, since)

    def was_listed(self, entity: int, label: str) -> bool:
        edition = next(iter(editions_labelled(self.db, label)), None)
        there = None if edition is None else entities.counterpart(self.db, entity, edition)
        return there is not None and self.entity(there).name == self.entity(entity).name

    def entities_by_number(self, edition: int, nip_start: str, regon_start: str, most: int) -> list[Entity]:
        by_nip = entities.by_number_start(self.db, edition, "nip", nip_start, most)
        return self._framed(by_nip + entities.by_number_start(self.db, edition, "regon", regon_start, most))

    def entities_by_words(self, edition: int, words: list[str], as_starts: bool, most: int) -> list[Entity]:
        return self._framed(entities.by_words(self.db, edition, words, as_starts, most))

    def entities_like(self, edition: int, name: str, place: Place) -> list[Entity]:
        (served,) = (each for each in editions(self.db) if each.id == edition)
        rows = self._search.rows_like(self.db, served, name, place)
        return self._framed([entities.entity_of(self.db, served.base + row) for row in rows])

    def prepare_search(self) -> Callable[[], None]:
        return self._search.preparing(self.db, self.editions[-1])

    def entities_by_krs(self, edition: int, krs: str) -> list[Entity]:
        return self._framed(entities.with_identifier(self.db, edition, "krs", krs))

    def share_with_word(self, edition: int, word: str, most: int) -> tuple[int, int]:
        size = next(each.entities for each in editions(self.db) if each.id == edition)
        return entities.count_with_word(self.db, edition, word, most), size

    def links_by_id(self, ids: Iterable[int]) -> list[Link]:
        return links.by_id(self.db, ids)

    def links_of(self, employers: Iterable[tuple[str, str]]) -> list[Link]:
        edition_ids = {edition.id for edition in self.editions}
        return [link for link in links.of_employers(self.db, employers) if link.edition in edition_ids]

    def doubtful_links(self) -> list[Link]:
        return links.doubtful(self.db, self.editions)

    def links_to(self, entity: int) -> list[Link]:
        return links.to_entity(self.db, entity)

    def link_ids_in(self, province: str) -> set[int]:
        return links.ids_in(self.db, province, employers.wording_ids_in(self.db, province))

    def link_ids_stating(self, kind: str, part: str) -> set[int]:
        return links.ids_stating(self.db, kind, part)

    def link_ids_by_number(self, number: str) -> list[int]:
        return [
            link.id
            for edition in editions(self.db)
            for entity in entities.with_identifier(self.db, edition.id, "nip", number)
            + entities.with_identifier(self.db, edition.id, "regon", number)
            for link in self.links_to(entity.id)
        ]

    def link_ids_by_words(self, words: list[str], most: int) -> list[int]:
        return links.ids_by_words(self.db, words, most)

    def same_name_entities(self, link: Link) -> list[int]:
        return links.same_name_entities(self.db, link.edition, link.employer)

    def wordings(self, link: Link) -> list[Wording]:
        return employers.wordings_by_id(self.db, links.wording_ids(self.db, link.id))

    def latest_ads(self, wording: Wording, most: int) -> list[Ad]:
        return ads.latest_ads(self.db, wording.id, most)

    def lookup_pages(self, link: Link) -> list[str]:
        return lookup_cache.pages_naming(self.db, link.employer)
