"""Several people and commands at one workspace."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support import REGISTER, ad, entity, unless_windows, write
from wakat.files.options import ReadOptions, TableFile
from wakat.importing.register import import_register
from wakat.linking import relinking
from wakat.workspace.connections import LONG_LOG_BYTES, checkpoint
from wakat.workspace.database import open_workspace, transaction

GROUP, OWNER, COLLEAGUE = 61_000, 61_001, 61_002
# Runs each line of its input as another user. That user may be unable to read the code, so a first run loads it all.
AS_USER = """
import json, os, sys, tempfile
from tests.support import call
user, group, umask = map(int, sys.argv[1:4])
with tempfile.TemporaryDirectory() as folder:
    for line in ("import register register.csv", "import pracuj ads.csv", "link", "export imports"):
        call("--db", f"{folder}/wakat.db", *line.split())
os.setgroups([group]), os.setgid(user), os.setuid(user), os.umask(umask)
for line in sys.stdin:
    print(json.dumps(call(*line.split())), flush=True)
"""


@pytest.fixture
def office(monkeypatch):
    """Gives a function that starts a session of a real Unix user, in a folder that the users' group may write."""
    unless_windows("Unix users")
    if os.geteuid():
        pytest.skip("only root can act as other users")
    folder, sessions = Path(tempfile.mkdtemp()), []
    os.chown(folder, OWNER, GROUP), folder.chmod(0o2775)
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))
    monkeypatch.chdir(folder)
    write("register.csv", REGISTER), write("next.csv", REGISTER[:5]), write("ads.csv", [ad(1, "Zawimex S.A.")])

    def start(user, umask):
        words = [sys.executable, "-c", AS_USER, *map(str, (user, GROUP, umask))]
        sessions.append(session := subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True))

        def run(line):
            print(line, file=session.stdin, flush=True)
            return json.loads(session.stdout.readline())

        return run

    yield start
    for session in sessions:
        session.communicate()
    shutil.rmtree(folder)


def test_two_users_of_one_group_share_a_workspace_and_a_third_may_only_read(office):
    owner, colleague = office(OWNER, 0o002), office(COLLEAGUE, 0o002)
    assert owner("import register register.csv")[0] == 0
    Path("wakat.db-lock").touch(), Path("wakat.db-lock").chmod(0o644)  # As the umask may leave it.
    for user, line in ((colleague, "import register next.csv"), (owner, "import pracuj ads.csv"), (colleague, "link")):
        code, _out, err = user(line)
        assert code == 0, err
    assert len(list(Path().glob("wakat.db-index-*"))) == 1

    Path("wakat.db").chmod(0o644)
    assert "next.csv" in colleague("export imports")[1] and not list(Path().glob("wakat.db-[ws]*"))
    assert "read-only" in colleague("import register register.csv")[2]
    with open_workspace(Path("wakat.db")):
        assert owner("import register register.csv")[0] == 0
        assert colleague("export imports")[1].count("register.csv") == 2


def test_a_reader_who_may_not_write_sees_one_state_while_the_owner_imports(doubtful, read_only, market):
    with read_only():
        reading = open_workspace(Path("wakat.db"))
        reader = reading.__enter__()
    doubtful("import", "register", market[0] / "register.csv")
    assert reader.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert reader.execute("SELECT count(*) FROM entities").fetchone() == (len(REGISTER),)
    reading.__exit__(None, None, None)


def test_a_copy_made_while_the_owner_wrote_is_made_again(doubtful, read_only, monkeypatch):
    copy_file, copies = shutil.copyfile, []

    def copy_while_it_changes(source, target):
        copies.append(copy_file(source, target))
        if len(copies) == 1:
            Path(target).write_bytes(b"torn")
            os.utime(source, ns=(0, source.stat().st_mtime_ns + 10**9))

    monkeypatch.setattr(shutil, "copyfile", copy_while_it_changes)
    with read_only():
        assert len(doubtful.table("export", "imports")) == 2
    assert len(copies) == 2 and not Path(copies[0]).parent.exists()


def test_link_takes_up_a_register_that_replaced_its_own_meanwhile(wakat, connect, monkeypatch):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, "Nowex S.A.")])
    new_links, later = relinking.new_links, [write(Path("next.csv"), [*REGISTER, entity(9, "NOWEX S.A.")])]

    def replace_register(*arguments):
        if later:
            import_register(connect(), [TableFile(later.pop(), ReadOptions())], 0)
        return new_links(*arguments)

    monkeypatch.setattr(relinking, "new_links", replace_register)
    shown = wakat.json("link")
    assert shown["links_from"] > 0 and shown["links"]["pracuj"]["linked"] == 1
    assert connect().execute("SELECT count(DISTINCT edition) FROM links").fetchone() == (1,)


def test_link_deletes_an_index_that_no_edition_needs(doubtful):
    (unused := Path("wakat.db-index-1-0123-abc")).touch()
    doubtful("link")
    assert not unused.exists() and len(list(Path().glob("wakat.db-index-*"))) == 1


def test_a_second_machine_is_refused_while_another_has_the_workspace_open(doubtful, read_only, monkeypatch):
    def on(machine):
        monkeypatch.setattr("socket.gethostname", lambda: machine)

    on("Anna/PC")
    with open_workspace(Path("wakat.db")):
        doubtful("status")  # Its end must leave the machine's marker to the command that is still running.
        on("ewa-pc")
        assert "open on the machine anna/pc" in doubtful.fails("link")
        with read_only():
            assert "open on the machine anna/pc" in doubtful.fails("status")
    doubtful("link")
    assert not list(Path().glob("*-open-on-*"))


def test_the_marker_of_a_killed_command_goes_with_the_next_one_on_its_machine(doubtful, monkeypatch):
    killed = "import os, pathlib, wakat.workspace.database as d\n"
    killed += "with d.open_workspace(pathlib.Path('wakat.db')): os._exit(9)"
    assert subprocess.run([sys.executable, "-c", killed]).returncode == 9
    (marker,) = Path().glob("*-open-on-*")
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr("socket.gethostname", lambda: "another")
        assert marker.name in doubtful.fails("status")
    doubtful("status")
    assert not marker.exists()


def test_the_log_is_copied_only_while_nobody_else_can_write(doubtful, connect):
    """Otherwise older versions of SQLite can corrupt the file."""
    path, writer, other = Path("wakat.db"), connect(), connect()
    size = path.stat().st_size
    writer.execute("INSERT INTO settings VALUES ('long', zeroblob(?))", (LONG_LOG_BYTES + 1,))
    other.execute("BEGIN IMMEDIATE")
    checkpoint(path)
    assert path.stat().st_size == size
    other.execute("ROLLBACK")
    with transaction(writer):
        writer.execute("INSERT INTO settings VALUES ('short', 1)")
    assert path.stat().st_size > size + LONG_LOG_BYTES / 2
    writer.execute("DELETE FROM settings WHERE name = 'short'")
    assert Path("wakat.db-wal").stat().st_size <= LONG_LOG_BYTES
