"""An import with its flags settled, for `wakat import` or `wakat run` to give files to."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from wakat.files.options import ReadOptions
from wakat.files.read_report import ImportResult
from wakat.workspace.database import Connection


@dataclass(frozen=True)
class Importer:
    kind: str  # As the workspace records it. That of ads is their list's name.
    reading: ReadOptions
    load: Callable[[Connection, list[Path]], ImportResult]
    takes_several: bool = False  # Files at once. A day's snapshots must be weighed together.
    start: int = 0  # Of a register or a frame: the first quarter that it serves.
    asked: Path | None = None  # Of a frame that is a reply: the list that was sent.
