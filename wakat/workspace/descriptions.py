"""Owns `descriptions`: the ads' long texts, each stored once, and apart so that ads are quick to read."""

import hashlib

from wakat.workspace import bulk
from wakat.workspace.database import Connection, scalar


def store_descriptions(db: Connection, texts: list[bytes]) -> list[int]:
    """The number of each text, which must be distinct and in UTF-8."""
    digests = [int.from_bytes(hashlib.sha256(text).digest()[:8]) >> 1 for text in texts]
    known = dict(
        db.execute(f"SELECT digest, id FROM descriptions WHERE digest IN {bulk.GIVEN}", (bulk.given(digests),))
    )
    start = scalar(db, "SELECT coalesce(max(id), 0) + 1 FROM descriptions")
    new = [(digest, text) for digest, text in zip(digests, texts, strict=True) if digest not in known]
    bulk.insert(db, "INSERT INTO descriptions", ((number, *row) for number, row in enumerate(new, start)))
    known |= {digest: number for number, (digest, _) in enumerate(new, start)}
    return [known[digest] for digest in digests]


def description_of(db: Connection, number: int) -> str:
    return str(scalar(db, "SELECT CAST(text AS TEXT) FROM descriptions WHERE id = ?", number))
