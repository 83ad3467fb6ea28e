"""A kind of column, with its one test of values, and the three uses of that test: to confirm, choose and notice."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from linkage.text.cleaning import fold, tidy
from linkage.text.placeholders import is_missing

_REPORT_PREFIX = re.compile(r"^(?:lok)?(?:praw|fiz[cp]?)[_ ]", re.IGNORECASE)  # As in the REGON service's reports.
_WORD_START = re.compile(r"(?<=[a-ząćęłńóśźż])(?=[A-ZĆŁÓŚŹŻ])|(?<=[A-Z])(?=[A-Z][a-z])")
# Qualifiers that make a column another party's, or another time's.
OF_ANOTHER = (
    r"kontakt|contact|\bosoba\b|person\b|rekruter|recruiter|urzed|placowk|agenc|parent|matk|nadrzed|poprzed|previous"
    r"|former"
)
_MOST, _SOME, _NEARLY_ALL, _ALL_BUT_SLIPS = 0.6, 0.3, 0.8, 0.9
_FEWEST = 3  # Rows that can show anything.
Values = Sequence[str]
KnownColumns = Mapping[str, Values]  # The columns that have been found, by our names.


def header_words(header: str) -> str:
    """
    >>> header_words("praw_adSiedzMiejscowosc_Nazwa"), header_words("datePosted")
    ('ad siedz miejscowosc nazwa', 'date posted')
    """
    return _words(header[:200])


@lru_cache(maxsize=5_000)  # Looking for the header tries each of the first cells against every kind.
def _words(header: str) -> str:
    return fold(_WORD_START.sub(" ", _REPORT_PREFIX.sub("", tidy(header))))


def is_filled(value: str) -> bool:
    return bool(text := value.strip()) and not is_missing(text)


def share_of(values: Values, test: Callable[[str], object]) -> float | None:
    """Among those that are filled; None if all are blank."""
    filled, passing = {each: count for each, count in Counter(values).items() if is_filled(each)}, 0
    for value, count in filled.items():
        try:
            passing += count if test(value.strip()) else 0
        except ValueError:
            continue
    return passing / sum(filled.values()) if filled else None


class ColumnDoubt(NamedTuple):
    """In so many of the rows that could show it, the values speak against a kind."""

    rows: int
    among: int
    evidence: str
    is_proof: bool = False


def doubt_if_usual(signs: Iterable[bool], evidence: str) -> ColumnDoubt | None:
    shown = list(signs)
    is_usual = len(shown) >= _FEWEST and sum(shown) >= _NEARLY_ALL * len(shown)
    return ColumnDoubt(sum(shown), len(shown), evidence) if is_usual else None


class ColumnFit(NamedTuple):
    """Sorts the better column first."""

    is_unfit: bool
    is_doubted: bool
    is_blank: bool
    is_unmarked: bool

    @property
    def is_possible(self) -> bool:
        return not (self.is_unfit or self.is_doubted or self.is_blank)

    @property
    def is_flawless(self) -> bool:
        return not any(self)


class ColumnType(NamedTuple):
    column: str
    like: Sequence[str]  # Patterns over a header's words, the likeliest first.
    unlike: str
    fits: Callable[[str], object]  # Whether a value could be this kind's.
    marks: Callable[[str], object] | None = None  # Whether it could hardly be another kind's.
    doubt: Callable[[Values, KnownColumns], ColumnDoubt | None] = lambda values, known: (
        None
    )  # Of the column, beside the others.
    hints: str = ""  # Headers that prove nothing, but make a column worth naming.

    def test(self, values: Values, known: KnownColumns) -> ColumnFit:
        if (share := share_of(values, self.fits)) is None:
            return ColumnFit(False, False, True, False)
        is_unmarked = self.marks is not None and (share_of(values, self.marks) or 0) < _SOME
        return ColumnFit(share < _MOST, share >= _MOST and self.doubt(values, known) is not None, False, is_unmarked)


class TableSample(NamedTuple):
    """A table's header, and the first values of each column, row for row."""

    header: Sequence[str]
    columns: Sequence[Values]

    def known(self, chosen_columns: Mapping[str, int]) -> KnownColumns:
        return {name: self.columns[at] for name, at in chosen_columns.items() if at < len(self.columns)}

    def ranked(
        self, kind: ColumnType, chosen_columns: Mapping[str, int], known: KnownColumns
    ) -> dict[int, tuple[ColumnFit, int]]:
        """The free columns that suit by header and by values. The values rank them first, and then the pattern."""
        taken = {at for name, at in chosen_columns.items() if name != kind.column}
        words = {at: header_words(each) for at, each in enumerate(self.header) if each and at not in taken}
        ranks = {
            at: rank
            for rank, pattern in reversed(list(enumerate(kind.like)))
            for at, header in words.items()
            if re.search(pattern, header) and not re.search(kind.unlike or "$^", header)
        }
        verdicts = {at: kind.test(self.columns[at], known) for at in ranks}
        return {at: (verdict, ranks[at]) for at, verdict in verdicts.items() if not verdict.is_unfit}

    def choose(self, kinds: Sequence[ColumnType], exact: Mapping[str, int]) -> dict[str, int]:
        """Earlier kinds choose first. A header that we know exactly gives way only to better values."""
        chosen_columns = self._choose(kinds, exact, self.known(exact))
        # Once more, with all the other columns to judge by.
        return (
            self._choose(kinds, exact, self.known(chosen_columns))
            if any(self.columns) and chosen_columns != exact
            else chosen_columns
        )

    def _choose(self, kinds: Sequence[ColumnType], exact: Mapping[str, int], known: KnownColumns) -> dict[str, int]:
        given = self.known(exact)
        verdicts = {
            column_type.column: column_type.test(given[column_type.column], known)
            for column_type in kinds
            if column_type.column in given
        }
        chosen_columns = {name: at for name, at in exact.items() if not (name in verdicts and verdicts[name].is_unfit)}
        for kind in kinds:
            verdict = verdicts.get(kind.column)
            if kind.column in chosen_columns and (verdict is None or verdict.is_flawless):
                continue
            if ranks := self.ranked(kind, chosen_columns, known):
                best = min(ranks, key=lambda at: (ranks[at], len(header_words(self.header[at])), at))
                if verdict is None or ranks[best][0] < verdict:
                    chosen_columns[kind.column], verdicts[kind.column] = best, ranks[best][0]
        # One that is unfit and has no stand-in is kept, so that its rows are refused with their cause.
        return {name: at for name, at in exact.items() if at not in chosen_columns.values()} | chosen_columns

    def rivals(self, kind: ColumnType, chosen_columns: Mapping[str, int]) -> list[int]:
        """Columns of other values that fit as well as the chosen one, unless they only add words to its header."""
        ranks, chosen = self.ranked(kind, chosen_columns, self.known(chosen_columns)), chosen_columns[kind.column]
        words = set(header_words(self.header[chosen]).split())
        return [
            at
            for at, rank in ranks.items()
            if rank == ranks.get(chosen) and not words <= set(header_words(self.header[at]).split())
            if self.differ(chosen, at)
        ]

    def differ(self, first: int, second: int) -> bool:
        return any(a and b and a != b for a, b in zip(self.columns[first], self.columns[second], strict=False))

    def notice(
        self, kind: ColumnType, chosen_columns: Mapping[str, int], free: Collection[int]
    ) -> tuple[int | None, list[int]]:
        """Among the free columns, the one whose values leave no doubt; and those that may be of this kind."""
        sure, possible, known = [], [], self.known(chosen_columns)
        for at in free:
            words, values = header_words(self.header[at]), self.columns[at]
            marked, is_hinted = (
                (kind.marks and share_of(values, kind.marks)) or 0,
                kind.hints and re.search(kind.hints, words),
            )
            if (marked < _SOME and not is_hinted) or not kind.test(values, known).is_possible:
                continue
            is_enough = is_hinted or (words and sum(map(is_filled, values)) >= _FEWEST)
            if marked >= _ALL_BUT_SLIPS and is_enough and not re.search(OF_ANOTHER, words):
                sure.append(at)
            possible.append(at)
        is_settled = bool(sure) and not any(self.differ(sure[0], each) for each in sure[1:])
        return (sure[0], []) if is_settled else (None, sure or possible)
