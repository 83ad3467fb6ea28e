"""What schedulers, shells and paths do differently, above all on Windows."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import REGISTER, ad, call, command, entity, shell_words, write
from wakat import system
from wakat.terminal import command_line, quoted_for_windows


def test_patterns_are_expanded_in_folders_and_where_one_file_is_wanted(wakat):
    for month in (1, 2):
        Path(f"in/{month}").mkdir(parents=True)
        write(f"in/{month}/ads.csv", [ad(month, "Zawimex S.A.")])
    write("rejestr.csv", REGISTER), write("nazwy.csv", [{"name": "Zawimex S.A."}])
    assert "8 entities" in wakat("import", "register", "rej*.csv").out
    assert "8 rows" in wakat("import", "frame", "rej*.csv").out
    assert "2 new" in wakat("import", "pracuj", Path("in", "*", "*.csv")).out
    assert wakat.table("match", "naz*.csv", "rej*.csv")["status"].tolist() == ["linked"]
    assert "several files" in wakat.fails("import", "aliases", "*.csv")


@pytest.mark.parametrize("word", ["C:\\R&D", "a b\\", "name=Nazwa (pełna)", "a,b;c", "x^y|z", "it's", "100%"])
def test_a_suggested_command_survives_the_shell(word):
    assert shell_words(command_line("--db", word, "next")) == ["--db", word, "next"]
    assert quoted_for_windows(word).startswith('"')


def test_the_null_device_is_no_terminal():
    asking = "import sys; from wakat.terminal import is_interactive; sys.exit(is_interactive())"
    ran = subprocess.run([sys.executable, "-c", asking], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
    assert ran.returncode == 0


def test_a_closed_pipe_ends_the_command_quietly(linked):
    with subprocess.Popen(command("export", "ads"), stdout=subprocess.PIPE, stderr=subprocess.PIPE) as export:
        export.stdout.readline()
        export.stdout.close()
        assert export.stderr.read() == b""


def test_a_sqlite_file_opens_under_any_name(wakat):
    (folder := Path("R&D #1 100%ż")).mkdir()
    with closing(sqlite3.connect(folder / "a.db")) as db, db:
        db.execute("CREATE TABLE firms (regon, name)").execute("INSERT INTO firms VALUES (:regon, :name)", REGISTER[0])
    # Two slashes start a server's name in a URI.
    source = folder / "a.db" if sys.platform == "win32" else f"/{folder.resolve()}/a.db"
    assert "1 entity" in wakat("--db", folder / "w.db", "import", "register", source).out


def test_a_replaced_index_leaves_the_disk(wakat):
    rows = [entity(number, f"FIRMA {number} S.A.") for number in range(20)]
    for edition in (rows, rows[1:]):
        wakat.load("register", edition)
    assert len(list(Path().glob("wakat.db-index-*"))) == 1


def test_a_temporary_folder_that_is_in_use_hides_no_error_and_goes_later():
    with pytest.raises(KeyError), system.temporary_folder() as folder:
        held = (folder / "index").open("w")
        raise KeyError
    held.close()
    system.delete_leftovers()
    assert not folder.exists()


def test_run_notices_new_content_under_the_old_size_and_time(wakat):
    Path("wakat.toml").write_text('[[source]]\nkind = "register"\nfiles = "r.csv"\n')
    for name in ("ALFA S.A.", "BETA S.A."):
        os.utime(write("r.csv", [entity(1, name)]), (10**9, 10**9))
        assert "r.csv: Imported" in call("run").out


@pytest.mark.parametrize(
    ("value", "said"),
    [
        ('"in\\regon.csv"', "line 3: files has a backslash"),
        ('"in\\dane.csv"', "in single ones"),
        ("[" * 300 + "]" * 300, "over 10 deep"),
        ("[" * 5000 + "]" * 5000, "over 10 deep"),
    ],
    ids=["escape", "no escape", "deep", "deeper"],
)
def test_a_faulty_path_in_the_settings_is_explained(wakat, value, said):
    Path("wakat.toml").write_text(f'[[source]]\nkind = "register"\nfiles = {value}\n')
    assert said in wakat.fails("run")


@pytest.mark.parametrize("text", ['db = "~no-such-user/a.db"', '[[source]]\nkind = "cbop"\nfiles = "~no-such-user/a"'])
def test_an_unknown_home_folder_is_named(wakat, text):
    Path("wakat.toml").write_text(text)
    ran = call("run" if "source" in text else "status")
    assert "no-such-user" in ran.err + ran.out  # Windows guesses the folder, and then names that as missing.
