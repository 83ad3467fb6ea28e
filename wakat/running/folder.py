"""The folder of outputs. Whatever of ours lies directly in it may be published, and the rest is in `internal`."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from estimation.quarters import parse_quarter
from linkage.errors import UserError
from linkage.messages import _
from wakat.files.formats.unpacking import digest
from wakat.system import close_to_outsiders
from wakat.workspace.database import Connection, path_of
from wakat.workspace.revisions import latest_revisions
from wakat.workspace.settings import set_setting, setting

INTERNAL = "internal"
PUBLIC_TABLES = ("estimates", "counts", "histories")  # The others name entities, employers or clerks.
_PUBLIC_KINDS = ("release", "report", "estimate", *PUBLIC_TABLES)
_KINDS = (*_PUBLIC_KINDS, "entities", "ads", "links", "queue", "decisions", "set-aside", "imports")
_NAME = re.compile(rf"({'|'.join(_KINDS)})-(\d{{4}}Q[1-4])(?:-en|-pl)?\.(?:html|json|csv|xlsx|parquet|dta)")


class WrittenFile(NamedTuple):
    basis: str  # A hash of all that it was made from.
    content: str  # A hash of the file.
    is_public: bool = False


@dataclass
class OutputFolder:
    db: Connection
    path: Path

    def written(self, period: str) -> dict[str, WrittenFile]:
        """By name, the files that runs have written of this quarter."""
        stored = json.loads(setting(self.db, f"files of {period}", "{}"))
        return {name: WrittenFile(*entry) for name, entry in stored.items()}

    def note_written(self, period: str, files: dict[str, WrittenFile]) -> None:
        if files != self.written(period):
            set_setting(self.db, f"files of {period}", json.dumps(files))

    def prepare(self) -> None:
        try:
            (self.path / INTERNAL).mkdir(0o700, parents=True, exist_ok=True)
            close_to_outsiders(self.path / INTERNAL, like=path_of(self.db))
        except OSError as error:
            raise UserError(
                "Cannot write to {folder}: {strerror}.", folder=self.path, strerror=error.strerror
            ) from None

    def not_for_publication(self) -> list[Path]:
        """Our files that lie directly in it, and are not known to be a closed revision's public ones."""
        matches = [match for path in sorted(self.path.iterdir()) if (match := _NAME.fullmatch(path.name))]
        return [self.path / match[0] for match in matches if not self._is_public(match[0], match[1], match[2])]

    def _is_public(self, name: str, kind: str, period: str) -> bool:
        if (written := self.written(period).get(name)) and written.is_public:
            return True
        shown = self._figures_of(period)
        is_checked = shown.get("despite") or not shown.get("failed_checks")
        return kind in _PUBLIC_KINDS and bool(is_checked and all(map(shown.get, ("closed_at", "has_ended", "se"))))

    def _figures_of(self, period: str) -> dict[str, Any]:
        """What that quarter's public JSON says. Empty if there is none."""
        with suppress(OSError, ValueError, LookupError, TypeError):
            return dict(json.loads((self.path / f"estimate-{period}.json").read_bytes())[0])
        return {}

    def move_inside(self, path: Path, label: str = "") -> Path:
        """To `internal`, where it takes no other file's place."""
        stem = ".".join(filter(None, [path.stem, label and f"{label}-{date.today()}"]))
        names = (f"{stem}{f'-{at}' if at > 1 else ''}{path.suffix}" for at in count(1))
        target = next(target for name in names if not (target := self.path / INTERNAL / name).exists())
        try:
            return path.rename(target)
        except OSError as error:
            raise UserError(
                "Cannot move {path} to {target}: {strerror}.", path=path, target=target, strerror=error.strerror
            ) from None

    def outdated_notes(self, own_period: str) -> list[str]:
        """Files can outlive their revision, or the whole history, if a backup was restored."""
        notes, revisions = list[str](), latest_revisions(self.db)
        periods = {match[2] for path in self.path.iterdir() if (match := _NAME.fullmatch(path.name))}
        for period in sorted(periods - {own_period}):
            revision, shown = revisions.get(parse_quarter(period)), self._figures_of(period)
            if shown and shown.get("closed_at") != (revision.closed_at if revision else None):
                notes.append(
                    _(
                        "The files of {period} in {folder} are not of its present revision. Run: wakat run "
                        "--quarter {period}",
                        period=period,
                        folder=self.path,
                    )
                )
        return notes


def content_of(path: Path) -> str:
    """Empty if it cannot be read."""
    try:
        return digest(path)
    except (OSError, UserError):
        return ""
