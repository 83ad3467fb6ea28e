"""Owns `calls`: calls to services that limit them, counted across runs."""

from datetime import date

from scrapers.errors import ScrapeError
from wakat.workspace.database import Connection, scalar


def spend(db: Connection, service: str, day: date, limit: int) -> None:
    """Count a call before it is made, since the service counts it even if we never see the reply."""
    counted = db.execute(
        "INSERT INTO calls VALUES (?, ?, 1) ON CONFLICT DO UPDATE SET count = count + 1 WHERE count < ?",
        (service, day.isoformat(), limit),
    )
    if not counted.rowcount:
        raise ScrapeError(
            "The {limit} calls that {service} allows for {day} are used up. Run this again tomorrow.",
            limit=limit,
            service=service,
            day=day,
        )


def spent(db: Connection, service: str, day: date) -> int:
    return int(scalar(db, "SELECT count FROM calls WHERE service = ? AND day = ?", service, day.isoformat()) or 0)


def use_up(db: Connection, service: str, day: date, limit: int) -> None:
    db.execute("INSERT OR REPLACE INTO calls VALUES (?, ?, ?)", (service, day.isoformat(), limit))
