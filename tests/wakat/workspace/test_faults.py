"""Whatever goes wrong, the workspace stays whole and the same command finishes the work."""

import random
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import REGISTER, ad, command, dump, read, unless_windows, write
from wakat.workspace import database

TABLES = ("ads", "links", "counts")
# The command, killed when SQLite has taken the given number of steps; it prints how many it took if it lives.
MORTAL = """
import atexit, os, sys
from wakat import cli
from wakat.workspace import database
steps, connect = 0, database.connect
def step():
    global steps
    if (steps := steps + 1) == int(sys.argv[1]):
        os._exit(9)  # As abrupt as a kill, on any system.
def watched(path):
    (db := connect(path)).set_progress_handler(step, 100)
    return db
database.connect = watched
atexit.register(lambda: print(steps))
cli.main(sys.argv[2:])
"""


def exports(wakat, *db):
    return [wakat(*db, "export", table).out for table in TABLES]


def is_whole():
    with closing(sqlite3.connect("wakat.db")) as db:
        return db.execute("PRAGMA integrity_check").fetchone() == ("ok",)


def test_imports_and_link_killed_at_random_moments(wakat, market):
    rng = random.Random(0)
    for step in [
        *(("import", kind, str(market[0] / f"{kind}.csv")) for kind in ("register", "cbop", "pracuj")),
        ("link",),
    ]:
        counting = subprocess.run(
            [sys.executable, "-c", MORTAL, "0", "--db", "twin.db", *step], capture_output=True, text=True
        )
        steps = int(counting.stdout.split()[-1])
        for moment in sorted(rng.sample(range(1, steps * 9 // 10), 2)):
            assert subprocess.run(
                [sys.executable, "-c", MORTAL, str(moment), *step], capture_output=True
            ).returncode in (9, 0)
            assert is_whole()
        wakat(*step)
    assert exports(wakat) == exports(wakat, "--db", "twin.db") == exports(wakat, "--db", market[0] / "wakat.db")


def test_ctrl_c_while_a_register_is_stored_leaves_the_workspace_as_it_was(wakat, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    wakat.load("register", REGISTER[:4])
    before = dump()
    monkeypatch.setattr("wakat.workspace.bulk.insert", interrupt)
    wakat.fails("import", "register", write("next.csv", REGISTER), code=130)
    assert dump() == before


def on_a_small_disk(size, *arguments):
    unless_windows("limit on a process's files")
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    return subprocess.run(command(*arguments), capture_output=True, text=True, preexec_fn=limit)


def test_a_full_disk_undoes_the_import(wakat, market):
    wakat.load("register", REGISTER)
    before = dump()
    ran = on_a_small_disk(200_000, "import", "cbop", market[0] / "cbop.csv")
    assert ran.returncode == 1 and "free some space" in ran.stderr and "Traceback" not in ran.stderr
    assert dump() == before and " 0 new" not in wakat("import", "cbop", market[0] / "cbop.csv").out


@pytest.mark.parametrize(
    "arguments", ["export ads -o out.csv", "export ads -o out.xlsx", "export ads -o out.parquet", "report -o out.html"]
)
def test_an_output_is_replaced_only_when_complete(linked, arguments):
    (output := Path(arguments.split()[-1])).write_text("earlier")
    ran = on_a_small_disk(40_000, *arguments.split())
    assert ran.returncode == 1 and f"Cannot write {output}" in ran.stderr and "Traceback" not in ran.stderr
    assert output.read_text() == "earlier" and not list(Path().glob(".*.part"))


def test_a_read_only_workspace_is_read_but_not_written(linked, read_only):
    before = dump()
    with read_only():
        assert "read-only" in linked.fails("import", "pracuj", write("more.csv", [ad(1, "Alfa")]))
        assert linked.json("estimate", "--draws", 0) and "Next" in linked("status").out
        assert not list(Path().glob("wakat.db-[ws]*"))
    assert dump() == before


def test_a_read_only_workspace_is_read_with_its_log(linked, connect, read_only):
    connect().execute("SELECT 1 FROM links")  # While this is open, the import stays in the log.
    linked.load("pracuj", [ad(1, "Alfa")])
    with read_only():
        assert linked.table("export", "imports")["rows"].iloc[-1] == "1"
        assert "read-only" in linked.fails("link")


def test_a_locked_workspace_is_read_but_not_written(linked, connect, monkeypatch):
    monkeypatch.setenv("WAKAT_WAIT", "0.05")
    (other := connect()).execute("BEGIN IMMEDIATE")
    assert "locked by another program" in linked.fails("import", "pracuj", write("more.csv", [ad(1, "Alfa")]))
    assert "Next:" in linked("status").out
    other.rollback()
    assert "1 new" in linked("import", "pracuj", "more.csv").out


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (None, "not a wakat workspace"),
        ("CREATE TABLE recipes (name)", "not a wakat workspace"),
        (
            f"CREATE TABLE ads (id); PRAGMA application_id = {database.APPLICATION_ID}; PRAGMA user_version = 99",
            "newer wakat",
        ),
    ],
)
def test_a_foreign_or_newer_file_is_left_untouched(wakat, script, words):
    Path("wakat.db").write_text("" if script else "name,nip\n" * 50)
    with closing(sqlite3.connect("wakat.db")) as db:
        db.executescript(script or "")
    before = Path("wakat.db").read_bytes()
    for arguments in (["status"], ["link"], ["import", "register", write("register.csv", REGISTER)]):
        assert words in wakat.fails(*arguments)
    assert Path("wakat.db").read_bytes() == before


def test_row_order_changes_no_link_and_no_estimate(linked, market):
    shutil.move("wakat.db", "ordered.db")
    for kind in ("pracuj", "register", "cbop"):
        read(market[0] / f"{kind}.csv").sample(frac=1, random_state=0).to_csv("shuffled.csv", index=False)
        linked("import", kind, "shuffled.csv")
    linked("link")
    assert exports(linked) == exports(linked, "--db", "ordered.db")
    assert linked.json("estimate") == linked.json("--db", "ordered.db", "estimate")


def test_an_index_that_cannot_be_written_is_named_and_leaves_nothing(linked):
    next(Path().glob("wakat.db-index-*")).unlink()
    ran = on_a_small_disk(100_000, "link", "--link-at", 0.9)
    assert ran.returncode == 1 and "wakat.db-index-" in ran.stderr and "Traceback" not in ran.stderr
    assert not list(Path().glob("wakat.db-index-*")) and "Weighed" in linked("link", "--link-at", 0.9).out


def test_an_old_sqlite_is_named(wakat, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    assert "SQLite 3.35 or later" in wakat.fails("import", "pracuj", write("ads.csv", [ad(1, "Alfa")]))
