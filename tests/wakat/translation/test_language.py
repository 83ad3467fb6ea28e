import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.support import call, command, pseudo_terminal

ENGLISH_WORDS = re.compile(r"\b(the|and|is|of|with|not|has|from|entities|small_medium|cbop_only)\b")


def prose(text):
    """Without the commands that it suggests."""
    return re.sub(r"wakat [a-z].*|--[\w-]+", "", text)


@pytest.mark.parametrize(
    "words",
    [("status",), ("link",), ("estimate", "--sensitivity", "--splits", "--draws", 20), ("diff", "2018Q1"),
     ("close", "2018Q1", "--draws", 20), ("import", "cbop", "none.csv"), ("withdraw", 99), ("withdraw", 3),
     ("estimate", "--quarter", "soon"), ("audit", "--report")],
    ids=lambda words: " ".join(map(str, words[:2])),
)  # fmt: skip
def test_commands_speak_polish_and_keep_their_exit_codes(linked, words):
    before = Path("wakat.db").read_bytes()
    english = call(*words)
    Path("wakat.db").write_bytes(before)
    polish = call(*words, "--lang", "pl")
    assert polish.code == english.code and polish.out + polish.err != english.out + english.err
    assert ENGLISH_WORDS.findall(prose(polish.out + polish.err)) == []


def test_json_exports_and_what_is_stored_do_not_change_with_the_language(linked, monkeypatch):
    linked("close", "2018Q1", "--draws", 20)
    asked = [("estimate", "--json", "--draws", 20), ("diff", "2018Q1", "--json")]
    asked += [("export", table) for table in ("links", "ads", "counts", "entities", "imports")]
    english = [linked(*words).out for words in asked]
    monkeypatch.setenv("WAKAT_LANG", "pl_PL")
    assert [linked(*words).out for words in asked] == english


def test_a_revision_closed_in_one_language_warns_in_the_other(linked):
    closing = linked("close", "2018Q1", "--draws", 20, "--lang", "pl")
    (warning, *_rest) = linked.json("estimate", "--quarter", "2018Q1")[0]["warnings"]
    polish = linked("estimate", "--quarter", "2018Q1", "--lang", "pl").err
    assert "Uwaga, I kw. 2018: " in polish and polish.strip().splitlines()[0] in closing.err
    assert f"Warning, 2018Q1: {warning[:30]}" in linked("estimate", "--quarter", "2018Q1").err
    assert warning[:30] not in polish


def test_the_locale_counts_on_a_terminal_and_in_the_report_but_not_in_a_pipe(linked, monkeypatch):
    monkeypatch.setenv("LC_ALL", "pl_PL.UTF-8")
    assert "Workspace" in linked("status").out
    linked("report", "--draws", 20, "--quarter", "2018Q1")
    assert '<html lang="pl">' in Path("report.html").read_text(encoding="utf-8")
    for flags, expected in (((), "Baza robocza"), (("--lang", "en"), "Workspace")):
        ours, theirs = pseudo_terminal()
        subprocess.run(command("status", *flags), stdout=theirs, check=True)
        assert expected in os.read(ours, 4096).decode()
        os.close(ours)
        os.close(theirs)


def test_an_unknown_language_is_refused(wakat, monkeypatch):
    assert "--lang" in wakat.fails("status", "--lang", "de", code=2)
    monkeypatch.setenv("WAKAT_LANG", "de")
    assert "Set it to en or pl" in wakat.fails("status")


@pytest.mark.parametrize(
    "words",
    ["lin", "link --quart 1", "link --quarter", "link x", "withdraw", "withdraw x", "export x", "export", "--db x",
     "estimate --draws -1", "estimate --draws 2000000", "estimate --json=1", "link --review-at x", "import ads f",
     "import cbop f --day x", "simulate --runs 1", "link --link-at 7", "match a b --link-at 0.1 --review-at 0.5"],
)  # fmt: skip
def test_errors_of_syntax_are_polish_too(wakat, words):
    english, polish = (wakat.fails(*flags, *words.split(), code=2) for flags in ((), ("--lang", "pl")))
    assert "Error:" in english and "Błąd:" in polish
    left = re.findall(r"\b(?:Usage|Try|Error|No|Missing|Invalid|Input|Value|Option|argument|not|be|for|from)\b", polish)
    assert left == []
