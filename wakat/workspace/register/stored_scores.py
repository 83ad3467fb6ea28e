"""Owns `scores`: what the model made of each name, so that a later run compares only the new ones."""

import io
import zipfile

import numpy as np

from linkage.blocking.index import INDEX_VERSION
from linkage.scoring.scores import Scores
from wakat.workspace.database import Connection, scalar


def load_scores(db: Connection, edition: int, model: str) -> Scores:
    """Nothing, if they are stale or damaged."""
    data = scalar(db, "SELECT data FROM scores WHERE edition = ? AND stamp = ?", edition, f"{model} {INDEX_VERSION}")
    try:
        arrays = np.load(io.BytesIO(data or b""))
        return Scores(*(arrays[name] for name in Scores._fields))
    except (ValueError, EOFError, KeyError, zipfile.BadZipFile):
        return Scores.joined([])


def store_scores(db: Connection, edition: int, model: str, scores: Scores) -> None:
    np.savez(data := io.BytesIO(), **scores._asdict())
    db.execute("REPLACE INTO scores VALUES (?, ?, ?)", (edition, f"{model} {INDEX_VERSION}", data.getvalue()))


def drop_scores(db: Connection, edition: int) -> None:
    db.execute("DELETE FROM scores WHERE edition = ?", (edition,))
