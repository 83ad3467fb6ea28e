"""Employers whose names share their first rare word, such as Antal, Antal SSC and Grupa Antal."""

from collections import defaultdict
from functools import cache

from review.records import Link
from review.search import telling_words
from review.workspace import Workspace

_FIRST_WORDS = 3
_FEW_HOLDERS, _ONE_IN = 10, 20_000  # A word is rare if so few entities have it, or so small a share.
_MOST_HOLDERS = 1_000


class Siblings:
    def __init__(self, workspace: Workspace) -> None:
        self._names: dict[int, list[str]] = {}
        self._by_word: dict[tuple[int, str, str], set[int]] = defaultdict(set)

        @cache
        def is_rare(edition: int, word: str) -> bool:
            holders, entities = workspace.share_with_word(edition, word, _MOST_HOLDERS)
            return holders <= max(_FEW_HOLDERS, entities / _ONE_IN)

        self._is_rare = is_rare

    def add(self, link: Link) -> None:
        if link.id not in self._names:
            self._names[link.id] = [each for each in telling_words(link.name) if not each.isdigit()][:_FIRST_WORDS]
            for word in self._names[link.id]:
                self._by_word[link.edition, link.source, word].add(link.id)

    def _first_rare_word(self, edition: int, link: int) -> str:
        return next((word for word in self._names[link] if self._is_rare(edition, word)), "")

    def of(self, link: Link) -> set[int]:
        """Among the links that were added. One list's answers never reach another's, which would bend the overlap."""
        self.add(link)
        word = self._first_rare_word(link.edition, link.id)
        others = self._by_word.get((link.edition, link.source, word), ())
        return {each for each in others if self._first_rare_word(link.edition, each) == word}
