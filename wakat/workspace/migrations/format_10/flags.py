"""Thresholds that a workspace remembered from flags changed its figure unseen, so they go."""

from sqlite3 import Connection

from linkage.messages import _
from wakat.terminal import warn


def forget_flags(db: Connection) -> None:
    flags = db.execute("SELECT name, value FROM settings WHERE name GLOB 'flag *' ORDER BY name").fetchall()
    if flags:
        warn(
            _("This workspace no longer remembers its thresholds. To keep them, write this in wakat.toml:"),
            "  [link]",
            *(
                f"  {name.removeprefix('flag ').replace('_', '-')} = {repr(value) if value == 'auto' else value}"
                for name, value in flags
            ),
        )
    db.execute("DELETE FROM settings WHERE name GLOB 'flag *' OR name GLOB 'draft of *'")
