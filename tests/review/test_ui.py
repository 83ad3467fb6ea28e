import asyncio
import os
import re
import sqlite3
import subprocess
import threading
from contextlib import suppress

import pytest

from review import log
from review.ui.app import ReviewApp
from review.worklists.queue import FirstItems
from tests.support import REGISTER, ad, command, entity, nip, pseudo_terminal, regon, reviewer, wait_until
from wakat.translation.language import translator

FIRST = "Dublex sp. z o.o."


def screen_text(app):
    return "\n".join(strip.text for strip in app.screen._compositor.render_strips())


def drive(clerk, *keys, language="en", size=(80, 24), load_rest=None):
    """Press the keys in the real app, and return what the screen then shows."""

    async def run():
        app = ReviewApp(clerk, translator(language), load_rest)
        async with app.run_test(size=size) as pilot:
            while load_rest and isinstance(clerk.work, FirstItems):
                await pilot.pause(0.02)
            await pilot.press(*keys)
            await pilot.pause()
            return screen_text(app)

    return asyncio.run(run())


def test_one_small_screen_shows_the_employer_and_its_candidates(doubtful, connect):
    shown = drive(reviewer(connect()))
    for text in (FIRST, "Spawacz", "mazowieckie", nip(7), regon(8), "Siedlce", "large", "has namesakes"):
        assert text in shown
    assert "0 done, 4 left" in shown and "▶" in shown and "? help" in shown
    assert not any(text in shown for text in ("same name", "weight +", "expected move"))


def test_differing_words_are_marked_by_more_than_colour(doubtful, connect):
    assert "‹PPHU› Dublex" in drive(reviewer(connect()), "space", "space")


@pytest.mark.parametrize(
    ("keys", "status", "number"),
    [("a", "linked", 7), ("2 a", "review", None), ("down A", "linked", 8), ("r a", "linked", 8), ("n", "none", None),
     ("s", "review", None), ("a a a u u u", "review", None), ("/ t e r g o enter a", "linked", 5),
     ("a h enter down a", "linked", 8), (f"/ {' '.join(nip(2))} enter a", "linked", 2)],
)  # fmt: skip
def test_keys_make_decisions(doubtful, connect, keys, status, number):
    drive(reviewer(connect()), *keys.split())
    link = doubtful.links().loc[FIRST]
    assert (link["status"], link["regon"]) == (status, regon(number) if number else "")


def test_an_automatic_link_can_be_found_and_changed(doubtful, connect):
    drive(reviewer(connect()), "h", *"kresko", "enter", "n")
    assert doubtful.links().loc["Kreskopol Sp. z o.o.", ["status", "clerk"]].tolist() == ["none", "anna"]


def test_a_note_is_saved_at_once_and_keeps_the_selection(doubtful, connect):
    shown = drive(reviewer(connect()), "down", "m", *"[b]call", "enter")
    assert "anna: [b]call" in shown and re.search("▶.*Siedlce", shown)
    assert doubtful.table("export", "decisions")["note"].tolist() == ["[b]call"]


def test_the_queue_ends_cleanly_and_the_filter_finds_the_unsure(doubtful, connect):
    assert "Nothing is left" in drive(reviewer(connect()), "s", "a", "n", "n", "a", "r", "/")
    assert len(log.read(connect())) == 4
    assert FIRST in drive(reviewer(connect()), "f", "down", "enter")


def test_hostile_names_show_and_search_as_plain_text(wakat, connect):
    name = 'Dublex [bold red]x[/] \x1b[2J "OR* NEAR(a)'
    wakat.load("register", [*REGISTER, entity(9, "[/oops] DUBLEX {0} \x07")])
    wakat.load("pracuj", [ad(1, name, title="[link=x]Cook[/link]")])
    wakat("link", "--link-at", "1", "--review-at", "0")
    shown = drive(reviewer(connect()), size=(160, 40))
    assert "[link=x]Cook[/link]" in shown and "[‹bold› ‹red›]" in shown and "\x1b" not in shown
    assert "[/‹oops›] DUBLEX" in drive(reviewer(connect()), "/", *'"oops*(', size=(160, 40))
    assert "[bold red]x[/]" in drive(reviewer(connect()), "n", "h", size=(160, 40))


def test_the_screen_speaks_polish(doubtful, connect):
    assert "Kandydaci" in drive(reviewer(connect()), language="pl")
    assert "cofnij, dowolną" in drive(reviewer(connect()), "?", language="pl")


def test_a_locked_workspace_keeps_the_item_on_screen(doubtful, connect, monkeypatch):
    monkeypatch.setenv("WAKAT_WAIT", "0.05")
    other, app = connect(), ReviewApp(reviewer(connect()), translator("en"))

    async def run():
        async with app.run_test() as pilot:
            other.execute("BEGIN IMMEDIATE")
            await pilot.press("a")
            assert "Not saved" in screen_text(app) and FIRST in screen_text(app)
            other.rollback()
            await pilot.press("a")

    asyncio.run(run())
    assert [each.name for each in log.read(other)] == [FIRST]


def test_two_clerks_at_once_get_different_items_while_link_runs(linked, connect):
    linked("link", "--link-at", "0.99")  # A longer queue: whoever finishes first holds one item more.
    before = reviewer(connect()).work.left()
    apps = [ReviewApp(reviewer(connect(), name), translator("en")) for name in ("anna", "piotr")]

    async def work(app):
        async with app.run_test() as pilot:
            await pilot.press(*"nnnnn")

    async def run():
        await asyncio.gather(*map(work, apps))

    relink = command("link", "--link-at", "0.99", "--review-at", "0.0499")
    with subprocess.Popen(relink, stdout=subprocess.DEVNULL) as linking:
        asyncio.run(run())
    decisions = log.read(connect())
    assert linking.returncode == 0 and before >= 11
    assert len({(each.employer, each.province) for each in decisions}) == 10
    assert sorted(each.clerk for each in decisions) == ["anna"] * 5 + ["piotr"] * 5


def test_decisions_survive_kill_9(linked, connect):
    master, terminal = pseudo_terminal()
    seen = bytearray()

    def watch():
        with suppress(OSError):
            while chunk := os.read(master, 65536):
                seen.extend(chunk)

    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100", "LINES": "30"}
    app = subprocess.Popen(
        command("review", "--clerk", "anna"), stdin=terminal, stdout=terminal, stderr=terminal, env=environment
    )
    os.close(terminal)
    threading.Thread(target=watch, daemon=True).start()
    try:
        for done in range(4):
            wait_until(lambda done=done: f"{done} done".encode() in seen)
            os.write(master, b"n")
    finally:
        app.kill()
        app.wait()
        os.close(master)
    db = connect()
    decided = {(each.employer, each.province) for each in log.read(db)}
    assert len(decided) in (3, 4) and db.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    following = reviewer(db).link
    assert (following.employer, following.province) not in decided
    with pytest.raises(sqlite3.IntegrityError, match="only ever appended"):
        db.execute("DELETE FROM decisions")


def test_no_terminal_or_no_work_is_said_plainly(doubtful):
    assert "needs a terminal" in doubtful.fails("review")
    assert "needs a terminal" in doubtful.fails("audit")
    assert "queue is empty" in doubtful("review", "--province", "opolskie").out


@pytest.mark.parametrize(
    ("url", "opened"),
    [("https://www.jobs.example/praca/specjalista-ds-kadr-i-plac-warszawa,oferta,1000123", 1), ("file:///etc/x", 0)],
)
def test_an_ads_web_address_is_a_link_on_one_line(wakat, connect, url, opened):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, FIRST, url=url)])
    wakat("link")

    async def click():
        app, seen = ReviewApp(reviewer(connect()), translator("en")), []
        app.open_url = seen.append
        async with app.run_test(size=(80, 24)) as pilot:
            await pilot.pause()
            ((row, line),) = [
                each for each in enumerate(screen_text(app).splitlines()) if re.search("jobs|file", each[1])
            ]
            await pilot.click(offset=(14, row))
        return line, seen

    line, seen = asyncio.run(click())
    assert seen == [url] * opened and line.removeprefix("web search").strip() in (
        "jobs.example/…ferta,1000123",
        "file:///etc/x",
    )
