"""Owns `flags`: the employers that a clerk wants to find again. A flag decides nothing, and only its clerk sees it."""

import sqlite3

from review.records import Link


def flagged_by(db: sqlite3.Connection, clerk: str) -> set[tuple[str, str]]:
    """The source and key of each."""
    return set(db.execute("SELECT source, employer FROM flags WHERE clerk = ?", (clerk,)))


def toggle_flag(db: sqlite3.Connection, clerk: str, link: Link) -> None:
    row = clerk, link.source, link.employer
    if not db.execute("DELETE FROM flags WHERE (clerk, source, employer) = (?, ?, ?)", row).rowcount:
        db.execute("INSERT INTO flags VALUES (?, ?, ?)", row)
