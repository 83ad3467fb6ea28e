"""What review is handed. It owns the decisions, leases and audits, and asks for everything else here."""

import sqlite3
from collections.abc import Callable, Iterable
from typing import Protocol

from linkage.text.places import Place
from review.records import Ad, Entity, EntityDetails, Link, Wording


class ReviewStore(Protocol):
    @property
    def db(self) -> sqlite3.Connection:
        """For review's own tables."""

    def entity(self, entity: int) -> Entity: ...

    def details(self, entity: int) -> EntityDetails: ...

    def checkpoint(self) -> None:
        """Move what has been saved from SQLite's log into the file."""

    def find_entity(self, edition: int, regon: str, nip: str) -> int | None: ...

    def is_refuted(self, nip: str, since: str) -> bool:
        """Whether a look-up at that moment or later found no firm with this NIP."""

    def was_listed(self, entity: int, label: str) -> bool:
        """Whether the edition of this label had the entity, under the same name."""

    def entities_by_number(self, edition: int, nip_start: str, regon_start: str, most: int) -> list[Entity]: ...

    def entities_by_words(self, edition: int, words: list[str], as_starts: bool, most: int) -> list[Entity]: ...

    def entities_like(self, edition: int, name: str, place: Place) -> list[Entity]:
        """The matcher's candidates for a name, the best first. They forgive a wrong letter, and glued words."""

    def prepare_search(self) -> Callable[[], None]:
        """The work of loading what `entities_like` needs, for another thread to do."""

    def entities_by_krs(self, edition: int, krs: str) -> list[Entity]: ...

    def share_with_word(self, edition: int, word: str, most: int) -> tuple[int, int]:
        """How many entities have it in their name or town, counted up to `most`, and how many there are in all."""

    def links_by_id(self, ids: Iterable[int]) -> list[Link]:
        """Like all links here: the matcher's results in the current editions, without the decisions."""

    def links_of(self, employers: Iterable[tuple[str, str]]) -> list[Link]:
        """By source and key, present or former."""

    def doubtful_links(self) -> list[Link]:
        """Those in review, in conflict or unidentified. Only the first candidate of each has its evidence."""

    def links_to(self, entity: int) -> list[Link]: ...

    def link_ids_in(self, province: str) -> set[int]: ...

    def link_ids_stating(self, kind: str, part: str) -> set[int]:
        """Of the links that were weighed on a statement of this kind with this in its words."""

    def link_ids_by_number(self, number: str) -> list[int]: ...

    def link_ids_by_words(self, words: list[str], most: int) -> list[int]: ...

    def same_name_entities(self, link: Link) -> list[int]:
        """The entities that other ads under this employer's name identify."""

    def wordings(self, link: Link) -> list[Wording]:
        """The commonest first."""

    def latest_ads(self, wording: Wording, most: int) -> list[Ad]: ...

    def lookup_pages(self, link: Link) -> list[str]: ...
