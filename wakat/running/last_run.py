"""What the last run found. Another on the same day, with nothing changed, repeats it and computes nothing."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from estimation.findings.result import Result
from wakat import __version__
from wakat.estimating.record.storage import structured, unstructured
from wakat.running.folder import content_of
from wakat.workspace.database import Connection, row_counts
from wakat.workspace.imports import all_imports
from wakat.workspace.settings import all_settings, set_setting, setting

_NAME = "last run"


@dataclass
class LastRun:
    state: str  # A hash of all that it rested on.
    result: Result
    needs: list[str]
    notes: list[str]
    files: dict[str, str]  # Each output's hash, by path.
    internal: list[str]


def state_of(db: Connection, plan: object) -> str:
    """Tables only grow, or follow from the imports and the settings. The files that were written are left out."""
    settings = {name: value for name, value in all_settings(db).items() if not name.startswith((_NAME, "files of"))}
    counts = {table: count for table, count in row_counts(db).items() if table != "settings"}
    state = __version__, date.today(), Path.cwd(), plan, settings, counts, all_imports(db)
    return hashlib.sha256(repr(state).encode(errors="replace")).hexdigest()


def note_run(db: Connection, run: LastRun) -> None:
    set_setting(db, _NAME, json.dumps(unstructured(run)))


def repeated_run(db: Connection, state: str) -> LastRun | None:
    stored = json.loads(setting(db, _NAME, "{}"))
    if stored.get("state") != state or any(content_of(Path(path)) != own for path, own in stored["files"].items()):
        return None
    run: LastRun = structured(stored, LastRun)
    return run
