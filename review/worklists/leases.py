"""Who is looking at which item, so that no two clerks are given the same one."""

import sqlite3
import time

LEASE_SECONDS = 600


def held_by_others(db: sqlite3.Connection, clerk: str) -> set[int]:
    rows = db.execute("SELECT link FROM leases WHERE clerk != ? AND until > ?", (clerk, time.time()))
    return {link for (link,) in rows}


def take(db: sqlite3.Connection, clerk: str, link: int) -> None:
    """A clerk holds one item at a time."""
    db.execute("INSERT OR REPLACE INTO leases VALUES (?, ?, ?)", (clerk, link, time.time() + LEASE_SECONDS))


def release(db: sqlite3.Connection, clerk: str) -> None:
    db.execute("DELETE FROM leases WHERE clerk = ?", (clerk,))


def clear_lapsed(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM leases WHERE until < ?", (time.time(),))
