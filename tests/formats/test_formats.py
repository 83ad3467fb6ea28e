import gzip
import io
import json
from pathlib import Path

import pytest
from sqlite_utils import Migrations

from review.search import search_register
from tests.formats.store import FOLDER
from tests.support import dump, read, regon
from wakat.reviewing.handover import Handover
from wakat.workspace import database
from wakat.workspace.migrations import migrations

STORED = range(1, database.FORMAT_VERSION + 1)


def restore(version):
    Path("wakat.db").write_bytes(gzip.decompress((FOLDER / f"{version}.db.gz").read_bytes()))
    return json.loads((FOLDER / f"{version}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("version", STORED)
def test_a_workspace_of_each_released_format_opens_whole(wakat, connect, version):
    for view, then in restore(version).items():
        now = wakat(*view.split()).out
        if view.startswith("export"):  # Later releases may add columns.
            assert read(io.StringIO(now))[list(table := read(io.StringIO(then)))].equals(table)
        else:
            assert json.loads(now) == json.loads(then)
    wakat("scrape", "pracuj", "--reparse")
    wakat("link")
    assert wakat.links().loc[["Dublex", "Świeżaki", "Mediomania"], "regon"].tolist() == [regon(8), regon(3), regon(5)]
    assert search_register(Handover(connect()), 1, "zawimex")[0].regon == regon(2)


@pytest.mark.parametrize("fails", [False, True])
def test_a_migration_backs_up_first_and_is_all_or_nothing(wakat, monkeypatch, fails):
    restore(version := database.FORMAT_VERSION)
    before, following = dump(), Migrations(migrations.name)

    @following()
    def next_format(db):
        db.execute("ALTER TABLE survey ADD COLUMN remark")
        if fails:
            raise OSError(28, "No space left on device", "wakat.db")

    monkeypatch.setattr("wakat.workspace.migrations.migrations", following)
    monkeypatch.setattr(database, "FORMAT_VERSION", version + 1)
    (wakat.fails if fails else wakat)("status")
    assert dump(f"wakat.db.format-{version}.backup") == before and (dump() == before) == fails
