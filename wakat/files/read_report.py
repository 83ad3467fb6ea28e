"""What became of a file's rows, and what an import tells the user of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from linkage.errors import RowError, UserError
from linkage.messages import _, counted

_MOST_KEPT = 10_000


class RejectedRow(NamedTuple):
    row: int
    reason: str


@dataclass
class ReadReport:
    path: Path
    rows: int = 0
    lost: int = 0
    set_aside: list[RejectedRow] = field(default_factory=list)  # The first of the lost.
    blanked: dict[str, tuple[int, RejectedRow]] = field(default_factory=dict)  # By column: how many, and the first.

    mapping: list[str] = field(default_factory=list)  # How its columns were read, if that needs saying.
    notes: list[str] = field(default_factory=list)  # What else was read, or left out, that the user might not expect.
    doubts: list[str] = field(default_factory=list)  # Columns that the values speak against.
    ending_headers: dict[str, None] = field(default_factory=dict)  # Of the columns that ended any entity, in order.

    def lose(self, row: int, reason: str) -> None:
        self.lost += 1
        if len(self.set_aside) < _MOST_KEPT:
            self.set_aside.append(RejectedRow(row, reason))

    def blank(self, name: str, row: int, reason: str) -> None:
        count, first = self.blanked.get(name, (0, RejectedRow(row, reason)))
        self.blanked[name] = count + 1, first

    def lose_without_identifier(self, rows: Iterable[int]) -> None:
        for row in rows:
            self.lose(int(row), _("neither its REGON nor its NIP is a number that can identify it"))

    def at(self, row: int, text: str) -> str:
        return _("{path}, row {row}: {cause}", path=self.path, row=row, cause=text)

    def note(self, row: int, text: str) -> None:
        self.notes.append(self.at(row, text))

    def check(self) -> None:
        """A file of which over a fifth is unusable is more likely misread than dirty."""
        if 5 * self.lost > self.rows:
            row, reason = min(self.set_aside)
            said = {"reason": reason, "lost": self.lost, "rows": self.rows}
            text = _("{reason}. {lost:,} of {rows:,} rows cannot be used, which is over a fifth, so none was.", **said)
            raise RowError(self.path, row, text)

    def check_not_empty(self) -> None:
        if not self.rows:
            raise UserError("{path} has a header but no rows. Check that it was saved whole.", path=self.path)

    def warnings(self) -> list[str]:
        lines = [self.at(row, _("{reason}. Set aside.", reason=reason)) for row, reason in sorted(self.set_aside)[:5]]
        if self.lost > 5:
            lines.append(_("{path}: {lost:,} more rows set aside.", path=self.path, lost=self.lost - 5))
        for name, (count, (row, reason)) in self.blanked.items():
            text = _("{reason}. Left {name} blank in {count:,} such rows.", reason=reason, name=name, count=count)
            lines.append(self.at(row, text))
        return lines + self.notes + self.doubts


@dataclass
class ImportResult:
    rows: int = 0
    new: int = 0
    corrected: int = 0  # Known ads of which a row now says something else.
    set_aside: int = 0
    ended: int | None = None  # Entities, if the register says.
    ended_by: list[str] = field(default_factory=list)  # The headers of the columns that say so.
    loaded: str = ""  # The rows, counted in their own word.
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # What may make the import useless. These are printed last.
    imports: dict[Path, list[int]] = field(default_factory=dict)  # The numbers of those that hold each file.

    def add(self, read_report: ReadReport) -> "ImportResult":
        self.rows += read_report.rows - read_report.lost
        self.set_aside += read_report.lost
        self.ended_by += [header for header in read_report.ending_headers if header not in self.ended_by]
        self.warnings += read_report.mapping + read_report.warnings()
        return self

    def counted_as(self, rows: Callable[[int], str]) -> "ImportResult":
        self.loaded = rows(self.rows)
        return self

    def summary(self) -> str:
        counts = {name: getattr(self, name) for name in ("new", "corrected", "set_aside")}
        rows = self.loaded or counted(self.rows, "row", "rows")
        if self.corrected:
            return _(
                "Imported {rows}: {new:,} new, {corrected:,} corrected, {set_aside:,} set aside.", rows=rows, **counts
            )
        return _("Imported {rows}: {new:,} new, {set_aside:,} set aside.", rows=rows, **counts)

    def on_ended(self) -> list[str]:
        """For a register."""
        if self.ended is None:
            return [_("No column was taken to say that any of these has ended.")]
        if not self.ended:
            return [_("None of these had ended.")]
        return [
            _(
                "Of these, {ended:,} had ended, according to {headers}. An entity counts only in the quarters at whose "
                "end it existed.",
                ended=self.ended,
                headers=", ".join(f'"{header}"' for header in self.ended_by),
            )
        ]

    def to_dict(self) -> dict[str, Any]:
        counts = {name: int(getattr(self, name)) for name in ("rows", "new", "corrected", "set_aside")}
        return counts | {"ended": self.ended, "ended_by": self.ended_by, "warnings": self.warnings + self.doubts}
