"""Owns `settings`: what the workspace remembers between commands."""

from typing import Any

from wakat.workspace.database import Connection, scalar


def setting(db: Connection, name: str, default: Any = None) -> Any:
    value = scalar(db, "SELECT value FROM settings WHERE name = ?", name)
    return default if value is None else value


def all_settings(db: Connection) -> dict[str, Any]:
    return dict(db.execute("SELECT name, value FROM settings ORDER BY name"))


def set_setting(db: Connection, name: str, value: Any) -> None:
    db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (name, value))


def note_new_facts(db: Connection) -> None:
    """Tell `status` that linking again is of use."""
    set_setting(db, "facts", setting(db, "facts", 0) + 1)
