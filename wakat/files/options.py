"""What the user can say about an input file when the file itself does not."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


@dataclass(frozen=True)
class ReadOptions:
    columns: tuple[str, ...] = ()  # Each OURS=THEIRS.
    encoding: str | None = None
    sheet: str | None = None
    month_first: bool = False
    decimal: str | None = None
    sizes: str | None = None  # The language of one-letter sizes, what their codes mean, or that they are head counts.
    column_flag: str = field(default="--column", repr=False)  # The flag that gave `columns`.
    keep_sums: bool = field(default=False, repr=False)
    pkd: str | None = field(default=None, repr=False)
    sectors: str | None = field(default=None, repr=False)  # What their codes mean.
    where: tuple[str, ...] = field(default=(), repr=False)  # Each COLUMN=VALUE.

    def __str__(self) -> str:
        """As an import records them. Options that are younger than some workspaces show only when they are set."""
        younger = "keep_sums" if self.keep_sums else "", self.pkd, self.sectors, self.filter
        return " ".join(filter(None, (repr(self), *younger)))

    @property
    def filter(self) -> str:
        return " ".join(f"--where {each}" for each in sorted(self.where))


class TableFile(NamedTuple):
    path: Path
    options: ReadOptions
    asked: Path | None = None  # Of a frame that is a reply: the list that was sent.
