"""Who is looking at which item, so that no two clerks are given the same one."""

import sqlite3
import time
from collections.abc import Iterable

LEASE_SECONDS = 600


def held_by_others(db: sqlite3.Connection, clerk: str) -> set[int]:
    rows = db.execute("SELECT link FROM leases WHERE clerk != ? AND until > ?", (clerk, time.time()))
    return {link for (link,) in rows}


def take(db: sqlite3.Connection, clerk: str, links: Iterable[int]) -> None:
    """In place of those that the clerk held."""
    release(db, clerk)
    until = time.time() + LEASE_SECONDS
    db.executemany("INSERT INTO leases VALUES (?, ?, ?)", ((clerk, link, until) for link in set(links)))


def release(db: sqlite3.Connection, clerk: str) -> None:
    db.execute("DELETE FROM leases WHERE clerk = ?", (clerk,))


def clear_lapsed(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM leases WHERE until < ?", (time.time(),))
