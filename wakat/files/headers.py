"""Finding our columns in a table's header, and saying what to do when some are not there."""

import re
from collections.abc import Sequence
from pathlib import Path

from rapidfuzz import fuzz

from linkage.errors import RowError, UserError
from linkage.messages import either, joined
from linkage.text.cleaning import fold
from linkage.text.dates import day_in_name
from linkage.text.headers import guess_columns, header_words, hold_krs, rivals
from wakat.files.layouts import Layout
from wakat.files.options import ReadOptions

HEADER_WITHIN = 40  # Rows from the top.
SAMPLE = 200  # Rows against which a guess is checked.
_WIDEST = 500
NOTHING = "-"  # In place of a header: the file has no such column, whatever it seems.
_DECISIVE = ("published", "expires", "archived", "vacancies", "employer", "title", "name", "nip", "regon", "size")
_COMPANY_FORM = re.compile(r"\b(?:sp|spolka|s a|sa|ltd|gmbh|polska|poland|group|grupa)\b")
Rows = Sequence[list[str]]


def _key(header: str) -> str:
    return header_words(header).replace(" ", "")


def _columns(header: list[str], rows: Rows) -> list[list[str]]:
    return [[row[at] for row in rows if at < len(row)] for at in range(min(len(header), _WIDEST))]


class Headers:
    def __init__(self, layout: Layout, options: ReadOptions) -> None:
        self.layout, self.options = layout, options
        self.keys = {
            column.name: [_key(header) for header in (column.name, *column.headers.split(",")) if header]
            for column in layout.columns
        }
        self.named: dict[str, str] = {}
        for pair in options.columns:
            ours, _sign, theirs = (part.strip() for part in pair.partition("="))
            if ours not in self.keys or not theirs:
                raise UserError(
                    '--column "{pair}" must read OURS=THEIRS, with OURS one of: {list}.',
                    pair=pair,
                    list=", ".join(self.keys),
                )
            self.named[ours] = theirs

    def _exact(self, row: list[str]) -> dict[str, int]:
        cells, found = [_key(cell) for cell in row[:_WIDEST]], {}
        for ours, theirs in self.named.items():
            if theirs == NOTHING:
                continue
            if theirs in row:
                found[ours] = row.index(theirs)
            elif theirs.isdecimal() and 0 < int(theirs) <= len(row):
                found[ours] = int(theirs) - 1
            elif _key(theirs) in cells:
                found[ours] = cells.index(_key(theirs))
        named = set(found.values())
        for name, keys in self.keys.items():
            places = [cells.index(key) for key in keys if key in cells and cells.index(key) not in named]
            if places and name not in self.named:
                found[name] = places[0]
        return found

    def positions(self, row: list[str], below: Rows = ()) -> dict[str, int]:
        found, columns = self._exact(row), _columns(row, below)
        guesses = [each for each in self.layout.guesses if each.column in self.keys and each.column not in self.named]
        # A header such as "position" or "status" may hold something else than it usually does.
        doubted = {
            each.column
            for each in guesses
            if each.column in found and found[each.column] < _WIDEST and not each.suits(columns[found[each.column]])
        }
        wanted = [each for each in guesses if each.column not in found or each.column in doubted]
        taken = [at for name, at in found.items() if name not in doubted]
        guessed = guess_columns(wanted, row[:_WIDEST], columns, taken)
        found = {name: at for name, at in found.items() if at not in guessed.values()} | guessed
        if "krs" in self.keys and (at := found.get("regon", _WIDEST)) < _WIDEST and hold_krs(row[at], columns[at]):
            found.setdefault("krs", found.pop("regon"))
        return found

    def guessed(self, row: list[str], found: dict[str, int]) -> set[str]:
        """The columns that neither the user nor our own name for them settled."""
        return {name for name, at in found.items() if name not in self.named and _key(row[at]) != _key(name)}

    def score(self, row: list[str]) -> int:
        """How much a row looks like the header."""
        by_position = {name for name, theirs in self.named.items() if theirs.isdecimal() and theirs not in row}
        short = [cell if len(cell) < 60 else "" for cell in row]
        return 2 * len(self._exact(row).keys() - by_position) + len(self.positions(short).keys() - by_position)

    def is_data(self, first: list[str], below: Rows) -> bool:
        """Whether a table starts without a header: its first row is like the rest in the columns that can tell."""
        if Headers(self.layout, ReadOptions())._exact(first):
            return False
        numeric = [
            bool(re.search(r"\d{4}", cell))
            for cell, column in zip(first, _columns(first, below), strict=False)
            if column and cell and all(re.search(r"\d{4}", each) for each in column if each) and any(column)
        ]
        return all(numeric) and (bool(numeric) or any(map(str.isdecimal, self.named.values())))

    def missing(self, found: dict[str, int]) -> list[str]:
        named = [name for name, at in self.named.items() if at != NOTHING and (name != "regon" or "krs" not in found)]
        return [need for need in dict.fromkeys((*named, *self.layout.needed)) if not found.keys() & need.split("|")]

    def check(self, path: Path, number: int, row: list[str], below: Rows) -> None:
        """Refuse a header that lacks needed columns, or has one of ours twice."""
        found = self.positions(row, below)
        if missing := self.missing(found):
            raise self._refusal(path, row, below, found, missing)
        cells = [fold(cell) for cell in row[:_WIDEST]]
        for at in found.values():
            if cells[at : at + 1] != [""] and at < _WIDEST and cells.count(cells[at]) > 1:
                raise RowError(path, number, 'two columns are called "{row}". Rename or remove one.', row=row[at])
        self._check_ties(path, row, below, found)

    def _check_ties(self, path: Path, row: list[str], below: Rows, found: dict[str, int]) -> None:
        columns, exact = _columns(row, below), self._exact(row)
        for guess in self.layout.guesses:
            if (
                guess.column in _DECISIVE
                and (at := found.get(guess.column)) != exact.get(guess.column)
                and at is not None
            ):
                for other in rivals(guess, row[:_WIDEST], columns, at, found.values())[:1]:
                    raise UserError(
                        '{path}: "{first}" and "{second}" fit {column} equally, and their values differ.',
                        path=path,
                        first=row[at],
                        second=row[other],
                        column=guess.column,
                    ).mended_by(self.options.column_flag, f"{guess.column}={row[at].strip()}")

    def _refusal(self, path: Path, row: list[str], below: Rows, found: dict[str, int], missing: list[str]) -> UserError:
        if missing == ["regon|nip"] and "krs" in found:
            return UserError(
                "{path} has KRS numbers, but no REGON or NIP, and CBOP's ads can be linked only by those. Add "
                "one of them. To link names to this table as it is, use: wakat match",
                path=path,
            )
        if self.layout.is_secret and any(re.search(r"\d{4}|^[\d.,]+$", cell) for cell in row):
            row = [""] * len(row)  # What was taken for the header may be someone's answers.
        flags, taken, columns = [], set(found.values()), _columns(row, below)
        for need in missing:
            name, at = self._likeliest(need.split("|"), row, columns, taken)
            if name == "expires" or (at is None and name == "published"):
                day = day_in_name(path.name) or "YYYY-MM-DD"
                flags += ["--day", str(day)] if name == "published" else ["--valid-days", "30"]
                continue
            taken.add(-1 if at is None else at)
            flags += [self.options.column_flag, f"{name}={'HEADER' if at is None else row[at].strip() or at + 1}"]
        names = [need.partition("|")[0] if "published" in need else either(need.split("|")) for need in missing]
        wanted = joined(f'"{self.named[each]}"' if each in self.named else each for each in names)
        seen = ", ".join(re.sub(r"\s+", " ", cell)[:30] for cell in row[:20] if cell.strip())
        example = f"{self.options.column_flag} {missing[0].partition('|')[0]}"
        if not seen:
            return UserError(
                "{path} has no header, so name its columns by position, as in {example}=2.", path=path, example=example
            ).mended_by(*flags)
        return UserError(
            "{path} has no column for {wanted} (it has: {seen}). A column is named as in {example}=HEADER.",
            path=path,
            wanted=wanted,
            seen=seen,
            example=example,
        ).mended_by(*flags)

    def _likeliest(
        self, names: list[str], row: list[str], columns: list[list[str]], taken: set[int]
    ) -> tuple[str, int | None]:
        """The free column whose values, and then whose header, best suit one of our names."""
        ranked = []
        for guess in (each for each in self.layout.guesses if each.column in names[: 1 if "published" in names else 2]):
            for at, column in enumerate(columns):
                if at in taken or (fit := guess.fit(column) or 0) < 0.6:
                    continue
                plain = [fold(each) for each in column if each]
                firms = sum(bool(_COMPANY_FORM.search(each)) for each in plain) / len(plain)
                score = fit + 0.5 * len(set(plain)) / len(plain) + firms * (-2 if guess.column == "title" else 2)
                if guess.column in ("nip", "regon"):
                    score += 2 * sum(len(each) == 9 + (guess.column == "nip") for each in plain) / len(plain)
                score += max(fuzz.ratio(_key(row[at]), key) for key in self.keys[guess.column]) / 200
                ranked.append((-score, at, guess.column))
        if not self.layout.guesses:
            ranked = [
                (-fuzz.ratio(_key(cell), key), at, names[0])
                for at, cell in enumerate(row)
                if at not in taken
                for key in self.keys[names[0]]
            ]
        return (min(ranked)[2], min(ranked)[1]) if ranked else (names[0], None)
