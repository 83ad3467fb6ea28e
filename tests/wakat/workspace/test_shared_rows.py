"""An edition that shares rows with another must behave as if it stood alone."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from linkage.evidence.register import prepare_register
from review.search import search_register
from tests.support import read, regon
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.workspace.register import entities
from wakat.workspace.register.editions import editions


def changed(rows, seed, share=0.05):
    """With some entities renamed, moved, struck off and founded."""
    random, rows = np.random.default_rng(seed), rows.assign(name=rows["name"].str.strip())
    renamed, moved, gone, copied = (random.random(len(rows)) < share / 4 for _ in range(4))
    rows.loc[renamed, "name"] = f"NOWY{seed} " + rows["name"][renamed]
    rows.loc[moved, "province"] = rows["province"].iloc[seed]
    new = rows[copied].assign(nip="", regon=[regon(900_000 + 1000 * seed + n) for n in range(copied.sum())])
    return pd.concat([rows[~gone], new.assign(name=new["name"] + " BIS")], ignore_index=True)


def test_later_editions_store_what_changed_and_link_as_if_alone(linked, market, connect):
    rows = read(market[0] / "register.csv")
    for seed, start in ((1, "2018Q2"), (2, "2018Q4")):
        (rows := changed(rows, seed)).to_csv(f"{start}.csv", index=False)
        linked("import", "register", f"{start}.csv", "--from", start)
    linked("link")
    db, links = connect(), linked("export", "links").out
    assert db.execute("SELECT count(*) FROM entities").fetchone()[0] < 1.15 * len(rows)
    assert len(list(Path().glob("wakat.db-index-*"))) == 3

    last, expected = editions(db)[-1], prepare_register(rows).entities
    assert entities.edition_table(db, last)["name"].tolist() == expected["name"].tolist()
    assert entities.class_counts(db, last)["count"].sum() == len(expected)
    for row in range(0, len(expected), 97):
        entity = entities.entity_of(db, last.base + row)
        assert (entity.id, entity.name) == (last.base + row, expected["name"][row])
        assert entities.find_entity(db, last.id, entity.regon, "") == entity.id
    hits = [search_register(SqliteReviewStore(db), edition.id, "nowy2") for edition in editions(db)]
    assert [any("NOWY2" in entity.name for entity in found) for found in hits] == [False, False, True]

    next(Path().glob("wakat.db-index-*")).unlink()
    with closing(sqlite3.connect("wakat.db")) as other, other:
        for sql in ("DELETE FROM fingerprints", "UPDATE links SET fingerprint = 0"):
            other.execute(sql)
        other.execute("DELETE FROM settings WHERE name LIKE 'inputs %'")
    linked("link")
    assert linked("export", "links").out == links
    assert len(list(Path().glob("wakat.db-index-*"))) == 3
