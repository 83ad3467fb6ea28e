"""Finding a table's header, and our columns in it."""

import re
from pathlib import Path

from linkage.text.cleaning import fold, tidy
from wakat.errors import UserError
from wakat.files.layouts import Layout
from wakat.files.options import ReadOptions

HEADER_WITHIN = 40  # Rows from the top.


def _key(header: str) -> str:
    return fold(tidy(header[:200])).replace(" ", "")


class Headers:
    def __init__(self, layout: Layout, options: ReadOptions) -> None:
        self.layout = layout
        self.keys = {
            column.name: [_key(header) for header in (column.name, *column.headers.split(",")) if header]
            for column in layout.columns
        }
        self.named: dict[str, str] = {}
        for pair in options.columns:
            ours, _, theirs = (part.strip() for part in pair.partition("="))
            if ours not in self.keys or not theirs:
                raise UserError(f'--column "{pair}" must read OURS=THEIRS, with OURS one of: {", ".join(self.keys)}.')
            self.named[ours] = theirs
        taken = set(map(_key, self.named.values()))
        for name, keys in self.keys.items():
            self.keys[name] = [_key(self.named[name])] if name in self.named else [k for k in keys if k not in taken]

    def positions(self, row: list[str]) -> dict[str, int]:
        cells = [_key(cell) for cell in row[:500]]
        found = {name: next((cells.index(key) for key in keys if key in cells), -1) for name, keys in self.keys.items()}
        return {name: at for name, at in found.items() if at >= 0}

    def score(self, row: list[str]) -> int:
        return len(self.positions(row))

    def missing(self, row: list[str]) -> list[str]:
        found = self.positions(row)
        return [need for need in (*self.named, *self.layout.needed) if not found.keys() & need.split("|")]

    def check(self, path: Path, number: int, row: list[str]) -> None:
        """Refuse a header that lacks a needed column, or has one of ours twice."""
        if missing := self.missing(row):
            wanted = f'"{self.named[missing[0]]}"' if missing[0] in self.named else missing[0].replace("|", " or ")
            seen = ", ".join(re.sub(r"\s+", " ", cell)[:30] for cell in row[:20] if cell.strip())
            raise UserError(
                f"{path} has no column for {wanted} (it has: {seen}); name the right one with "
                f"--column {missing[0].split('|')[0]}=HEADER."
            )
        cells = [_key(cell) for cell in row[:500]]
        for at in self.positions(row).values():
            if cells.count(cells[at]) > 1:
                raise UserError(f'{path}, row {number}: two columns are called "{row[at]}". Rename or remove one.')
