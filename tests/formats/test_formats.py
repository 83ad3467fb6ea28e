import gzip
import io
import json
import sqlite3
import subprocess
import sys
import tomllib
from collections import Counter
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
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
    if "published" in then:  # Only the protected figure is left.
        assert is_within(then["published"], now["with_survey"])
    assert is_within({name: value for name, value in then["estimate"].items() if name != "with_survey"}, now)
    assert now["revision"] == 2
    assert wakat("export", "counts").out == then["counts"] and wakat.json("diff", "2018Q1", "--to", 2)["changes"]
    wakat("report", "--lang", "pl")
    for name, text in then.get("files", {}).items():
        Path(name).write_text(text, "utf-8", newline="")
    if "files" in then:
        assert '"responses" in [estimate]' in wakat.fails("run")
        settings = (
            Path("wakat.toml").read_text().replace('[[source]]\nkind = "responses"\nfiles', "[estimate]\nresponses")
        )
        Path("wakat.toml").write_text(settings)
        done = json.loads(call("run", "--json").out)
        assert done["imports"] == [] and is_within(then["published"], done["estimate"]["with_survey"])
        assert done["internal"] == done["outputs"] and "responses have" not in str(done)  # Its checks had failed.


def restore_closed():
    """Five revisions of format 9, by each estimator and treatment of the public entities, with stored answers."""
    Path("wakat.db").write_bytes(gzip.decompress((FOLDER / "closed-9.db.gz").read_bytes()))
    return json.loads(gzip.decompress((FOLDER / "closed-9.json.gz").read_bytes()))


def test_a_revision_keeps_its_domains_and_weights_and_needs_no_model(wakat, monkeypatch):
    then = restore_closed()
    wakat("status")
    monkeypatch.setattr("estimation.weighting.weights.base_weights", None)
    monkeypatch.setattr("estimation.model.estimator.fit", None)
    for flags, shown in then["revisions"].items():
        variants = ("--splits", "--sensitivity", "--domain", "nace", "--domain", "province,size")
        (now,), old = wakat.json("estimate", *flags.split(), *variants), shown["estimate"]
        assert is_within({name: old[name] for name in old.keys() - {"with_survey", "paper", "domains"}}, now)
        assert now["paper"]["estimate"] == (old["paper"] or old)["estimate"]
        figures = ["estimate", "se", "low", "high", "percent_change", "percent_change_low"]
        before, after = (pd.DataFrame(each["domains"]).query("not lists_only")[figures] for each in (old, now))
        assert len(before) > 10 and np.allclose(before.astype(float), after.astype(float), equal_nan=True)
        weights = wakat.table("export", "entities", *flags.split(), "--replicates", 600)[list(shown["weights"])]
        assert np.allclose(weights.astype(float)[::20], pd.DataFrame(shown["weights"]))


def test_the_upgrade_moves_the_surveys_answers_to_the_owners_files(wakat):
    then = restore_closed()
    exact = repr(then["revisions"]["--quarter 2018Q1 --revision 1"]["estimate"]["with_survey"]["estimate"]).encode()
    assert exact in Path("wakat.db").read_bytes()
    said = wakat("status")
    assert "wakat.db.responses.csv'" in said.err and "wakat.db.format-9.backup" in said.err
    assert not any(secret in Path("wakat.db").read_bytes() for secret in (exact, b"told_office"))
    answers, replaced = read("wakat.db.responses.csv"), read("wakat.db.responses-replaced.csv")
    assert not answers.duplicated(["period", "regon"]).any() and (answers["reported"] == "yes").sum() == 3
    assert Counter(replaced["state"]) == {"corrected": 3, "withdrawn": 3} and "47613" in set(replaced["vacancies"])
    assert sys.platform == "win32" or {path.stat().st_mode & 0o777 for path in Path().glob("wakat.db.*")} == {0o600}
    Path("wakat.toml").write_text("[estimate]\nresponses = 'wakat.db.responses.csv'")
    for quarter, published in then["published"].items():
        for flags in ((), ("--live", "--draws", 0)):
            ran = wakat("estimate", "--quarter", quarter, "--json", *flags)
            assert is_within(published, json.loads(ran.out)[0]["with_survey"]) and "responses have" not in ran.err


def test_only_the_owner_upgrades_a_workspace_with_answers(wakat, read_only, monkeypatch):
    restore_closed()
    before = dump()
    with read_only():
        assert "Only its owner" in wakat.fails("status")
    monkeypatch.setattr("wakat.workspace.migrations.format_10.answers.is_own", lambda path: False)
    assert "Only its owner" in wakat.fails("status") and dump() == before and not list(Path().glob("wakat.db.*"))


def is_within(old, new):
    """Later releases may add keys, and word a warning anew."""
    if isinstance(old, dict):
        return all(name == "warnings" or is_within(value, new[name]) for name, value in old.items())
    if isinstance(old, float):  # Another machine's arithmetic differs in the last digit.
        return new == pytest.approx(old, rel=1e-12, abs=0)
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


def test_the_upgrade_forgets_remembered_thresholds_and_says_what_to_write(wakat, connect):
    restore(9)
    with closing(sqlite3.connect("wakat.db")) as old, old:
        old.execute("INSERT OR REPLACE INTO settings VALUES ('flag link_at', 'auto'), ('flag review_at', 0.3)")
    told = wakat("status").err
    assert tomllib.loads("\n".join(told[told.index("[link]") :].splitlines()[:3])) == {
        "link": {"link-at": "auto", "review-at": 0.3}
    }
    assert not connect().execute("SELECT * FROM settings WHERE name GLOB 'flag *'").fetchall()
