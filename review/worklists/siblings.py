"""Employers whose names share their first rare word, such as Antal, Antal SSC and Grupa Antal."""

from collections import defaultdict
from functools import cache, partial

from review.records import Link
from review.search import is_rare, telling_words
from review.workspace import ReviewStore

_FIRST_WORDS = 3


class Siblings:
    def __init__(self, workspace: ReviewStore) -> None:
        self._names: dict[int, list[str]] = {}
        self._by_word: dict[tuple[int, str, str], set[int]] = defaultdict(set)
        self._is_rare = cache(partial(is_rare, workspace))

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
