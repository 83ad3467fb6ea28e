"""The survey's answers leave the workspace, which the clerks can read, for files that only its owner can."""

import csv
import io
import os
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from sqlite3 import Connection

from linkage.errors import UserError
from linkage.messages import _
from wakat.system import is_own
from wakat.terminal import warn

OWNER_ONLY = 0o600
_FORMATS = range(3, 10)  # Those that could hold answers.
_COLUMNS = ["period", "regon", "nip", "vacancies", "weight", "reported"]
_ANSWERS = """
    SELECT (quarter / 4) || 'Q' || (quarter % 4 + 1), iif(unit = nip, regon, unit), nip, CAST(vacancies AS INTEGER),
        weight, CASE told_office WHEN 1 THEN 'yes' WHEN 0 THEN 'no' END, file,
        CASE WHEN withdrawn_at != '' THEN 'withdrawn'
            WHEN 1 < row_number() OVER (PARTITION BY quarter, unit ORDER BY withdrawn_at != '', position DESC, id DESC)
            THEN 'corrected' END
    FROM responses JOIN imports ON import = id ORDER BY quarter, unit, id
"""


def holds_answers(db: Connection, version: int) -> bool:
    return version in _FORMATS and db.execute("SELECT 1 FROM responses").fetchone() is not None


def require_owner(path: Path, is_writable: bool) -> None:
    if not (is_own(path) and is_writable):
        raise UserError(
            "{path} holds the survey's answers, and its upgrade moves them to files beside it. Only its owner can do "
            "that, in a folder that can be written. Any command will do, such as: wakat status",
            path=path,
        )


def move_answers_out(db: Connection) -> None:
    if not (rows := db.execute(_ANSWERS).fetchall()):
        return
    workspace = Path(db.execute("PRAGMA database_list").fetchone()[2])
    warn(_("{path} no longer holds the survey's answers.", path=workspace))
    if in_force := [row[: len(_COLUMNS)] for row in rows if not row[-1]]:
        written = _write(workspace, "responses", [_COLUMNS, *in_force])
        warn(
            _("Those in force are in {path}. To go on using them, write this in wakat.toml:", path=written),
            "  [estimate]",
            f"  responses = '{written}'",
        )
    if replaced := [row for row in rows if row[-1]]:
        written = _write(workspace, "responses-replaced", [[*_COLUMNS, "file", "state"], *replaced])
        warn(_("Those that were corrected or withdrawn are in {path}.", path=written))
    for version in _FORMATS:
        if (backup := workspace.with_name(f"{workspace.name}.format-{version}.backup")).exists():
            with suppress(PermissionError):  # A colleague made it.
                backup.chmod(OWNER_ONLY)
            warn(_("The backup {path} may still have them. Delete it when you no longer need it.", path=backup))
    db.execute(
        """UPDATE imports SET withdrawn_at = strftime('%Y-%m-%dT%H:%M:%S+00:00'), is_superseded = 1
        WHERE kind = 'responses' AND withdrawn_at = ''"""
    )


def _write(workspace: Path, name: str, rows: list[Sequence[object]]) -> Path:
    """It overwrites nothing. An upgrade that was cut off may have left the very same file."""
    csv.writer(text := io.StringIO()).writerows(rows)
    content = text.getvalue().encode(errors="replace")
    paths = (workspace.with_name(f"{workspace.name}.{name}{f'-{at}' if at > 1 else ''}.csv") for at in count(1))
    path = next(path for path in paths if not path.exists() or (is_own(path) and path.read_bytes() == content))
    path.unlink(missing_ok=True)
    with open(path, "xb", opener=lambda file, flags: os.open(file, flags, OWNER_ONLY)) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    return path
