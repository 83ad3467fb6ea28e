import gzip
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
from sqlite_utils import Migrations

from review.search import search_register
from tests.formats.store import FOLDER
from tests.support import REGISTER, ad, call, dump, read, regon
from tests.wakat.workspace.test_faults import MORTAL
from wakat.reviewing.review_store import SqliteReviewStore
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
            old, new = json.loads(then), json.loads(now)
            assert ([{key: own[key] for key in old[0]} for own in new] if isinstance(old, list) else new) == old
    wakat("scrape", "pracuj", "--reparse")
    wakat("link")
    assert wakat.links().loc[["Dublex", "Świeżaki", "Mediomania"], "regon"].tolist() == [regon(8), regon(3), regon(5)]
    assert search_register(SqliteReviewStore(connect()), 1, "zawimex")[0].regon == regon(2)


@pytest.mark.parametrize("version", [2, 3, 4, 5])
def test_a_revision_of_each_released_format_gives_the_figures_that_it_gave(wakat, version):
    """Each was closed twice by the release of its format, the later ones with stored answers and a run's files."""
    Path("wakat.db").write_bytes(gzip.decompress((FOLDER / f"closed-{version}.db.gz").read_bytes()))
    then = json.loads(gzip.decompress((FOLDER / f"closed-{version}.json.gz").read_bytes()))
    (now,) = wakat.json("estimate", "--quarter", "2018Q1", "--splits", "--sensitivity")
    assert is_within(then["estimate"], now) and now["revision"] == 2
    assert wakat("export", "counts").out == then["counts"] and wakat.json("diff", "2018Q1", "--to", 2)["changes"]
    wakat("report", "--lang", "pl")
    for name, text in then.get("files", {}).items():
        Path(name).write_text(text, "utf-8", newline="")
    if "files" in then:
        done = json.loads(call("run", "--json").out)
        assert done["imports"] == [] and is_within(then["published"], done["estimate"]["with_survey"])


def is_within(old, new):
    """Later releases may add keys, and word a warning anew."""
    if isinstance(old, dict):
        return all(name == "warnings" or is_within(value, new[name]) for name, value in old.items())
    return len(old) == len(new) and all(map(is_within, old, new)) if isinstance(old, list) else old == new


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


def test_a_kill_during_the_migration_loses_nothing(wakat):
    then = restore(1)
    before = dump()
    for moment in (5, 30, 50):
        assert subprocess.run([sys.executable, "-c", MORTAL, str(moment), "status"]).returncode == 9
        assert dump() == before
    assert wakat("export", "counts").out == then["export counts"]


def test_a_log_of_format_1_still_imports(wakat):
    Path("log.csv").write_text(restore(1)["export decisions"], encoding="utf-8")
    assert " 0 new" in wakat("import", "decisions", "log.csv").out
    Path("wakat.db").unlink()
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, "Dublex")])
    wakat("import", "decisions", "log.csv")
    wakat("link")
    assert wakat.links().loc["Dublex", "regon"] == regon(8)


def test_an_import_of_format_1_is_withdrawn_exactly_or_not_at_all(wakat):
    restore(1)
    numbers, before = wakat.table("export", "imports").set_index("kind")["number"], dump()
    assert "nothing was changed" in wakat.fails("withdraw", numbers["pracuj"]) and dump() == before
    wakat("withdraw", numbers["aliases"])
    assert wakat.links().loc["Świeżaki", "status"] == "none"
