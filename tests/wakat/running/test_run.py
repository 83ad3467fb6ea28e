import json
import re
import subprocess
from datetime import date
from pathlib import Path

import pytest

from estimation.quarters import quarter_label, quarter_with
from tests.support import REGISTER, ad, call, command, dump, entity, read, reviewer, wait_until, write
from tests.wakat.running.support import CONFIG, configure, files, needs, run
from wakat.running import quarter as quarter_stage


def test_a_run_gives_what_the_commands_give_and_a_second_changes_nothing(delivered, market):
    first = run()
    assert [each["kind"] for each in first["imports"]] == ["register", "pracuj", "cbop"] and not first["failed_checks"]
    by_hand = delivered.json("--db", market[0] / "wakat.db", "estimate", "--quarter", "2018Q2", "--draws", 50)
    assert [first["estimate"]] == by_hand == json.loads(Path("out/internal/estimate-2018Q2.json").read_text())
    assert "Ads by day" in Path("out/internal/report-2018Q2.html").read_text("utf-8") and len(
        read("out/internal/entities-2018Q2.csv")
    )
    before = dump(), files()
    assert run() == first | {"imports": [], "weighed": 0, "written": []} and (dump(), files()) == before
    assert delivered.json("status")["closed"] == []
    Path("out/internal/counts-2018Q2.csv").unlink()
    assert run()["written"] == [str(Path("out/internal/counts-2018Q2.csv"))]


def test_the_summary_gives_the_figure_and_parts_the_public_files_from_the_internal(configured):
    first, second = (call("run").out for _ in range(2))
    assert "entities had a vacancy at the end of 2018Q2" in first and "Range: " in first
    drafts = Path("out/internal")
    assert f"Wrote 8 files to {drafts}." in first and f"The files in {drafts} are up to date." in second
    assert "For publication" not in second
    assert ("To keep this figure: wakat close 2018Q2" in second) == ("Nothing needs a person." in second)
    configured("close", "2018Q2")
    public, internal = (line for line in call("run").out.splitlines() if "for publication: " in line.lower())
    assert "release-2018Q2-pl.html" in public and "entities" not in public and "entities-2018Q2.csv" in internal


def test_late_and_changed_files_come_in_and_a_withdrawn_one_stays_out(delivered):
    run()
    ads = read("in/pracuj.csv")
    late = ads.head(30).assign(title="Inny tytuł", id=[*ads["id"][:20], *range(10)])
    late.to_csv("in/pracuj-late.csv", index=False)
    (came,) = run()["imports"]
    assert (came["files"], came["new"], came["corrected"]) == ([str(Path("in/pracuj-late.csv"))], 10, 20)
    delivered("withdraw", 4)
    Path("in/pracuj-late.csv").touch()
    assert (done := run())["imports"] == [] and done["written"]
    late.head(5).to_csv("in/pracuj-late.csv", index=False)
    assert "5 ads: 0 new, 5 corrected" in call("run").out


def test_a_refused_file_needs_a_person_and_no_figure_is_written(delivered):
    Path("in/pracuj-2.csv").write_text("a,b\n1,2\n")
    done = run()
    assert "pracuj-2.csv" in done["needs_a_person"][0] and not done["estimate"] and not Path("out").exists()
    Path("in/pracuj-2.csv").unlink()
    assert [each["kind"] for each in run()["imports"]] == ["pracuj"] and files()


def test_a_failed_check_needs_a_person(delivered):
    ads = read("in/cbop.csv")
    ads[~ads["published"].between("2018-06-13", "2018-06-30")].to_csv("in/cbop.csv", index=False)
    ran = call("run")
    assert ran.code == 3 and "- CBOP has no ads from 2018-06-13 to 2018-06-30" in ran.out and "About " in ran.out


def test_a_killed_run_goes_on(delivered, market):
    with subprocess.Popen(command("run"), stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: Path("wakat.db").exists() and '"pracuj"' in call("status", "--json").out)
        process.kill()
    whole = delivered.json("--db", market[0] / "wakat.db", "estimate", "--quarter", "2018Q2", "--draws", 50)
    assert [run()["estimate"]] == whole and len(delivered.table("export", "imports")) == 3


def test_the_quarter_is_the_last_that_has_ended(delivered):
    Path("wakat.toml").write_text(CONFIG.partition("\n")[2])
    done = run()
    assert done["period"] == quarter_label(quarter_with(date.today()) - 1) == run("--quarter", "last")["period"]
    assert "wakat run --quarter 2018Q4" in done["needs_a_person"][0]


def test_paths_start_from_the_settings_file_and_keys_are_flags(wakat):
    Path("job").mkdir()
    write("job/register.csv", REGISTER)
    rows = [{"kto": "Zawimex SA", "title": "Spawacz", "published": "2018-03-20", "b": b} for b in ("olx", "x")]
    write("job/both.csv", rows)
    text = """db = "own.db"
        [[source]]
        kind = "register"
        files = "register.csv"
        [[source]]
        kind = "ads"
        source = "olx"
        files = "*th.csv"
        valid-days = 30
        month-first = true
        column = { employer = "kto" }
        where.b = "olx"
    """
    Path("job/wakat.toml").write_text(text, "utf-16")
    assert [each["rows"] for each in run("--config", "job/wakat.toml")["imports"]] == [len(REGISTER), 1]
    assert wakat.json("--db", "job/own.db", "status")["links"]["olx"]["linked"] == 1


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("draws", "max_age", 'line 12: there is no key "max_age". The nearest is "max-age"'),
        ("[estimate]", "[estimates]", 'line 11: there is no key "estimates". The nearest is "estimate"'),
        ('files = ["in', 'file = ["in', 'line 7: there is no key "file". The nearest is "files"'),
        ('kind = "cbop"', 'knd = "cbop"', 'line 6: there is no key "knd". The nearest is "kind"'),
        ('"cbop"', '"cbob"', 'line 6: "kind" must be one of'),
        ('"cbop"', '"ads"', "line 5: source: it is needed"),
        ('"cbop"', '"cbop"\nby-name = "no"', 'line 7: "by-name" takes true or false'),
        ("50", "-1", "line 12: draws:"),
        ("50", "[1, 2]", 'line 12: "draws" takes one value'),
        ("2018Q2", "spring", "line 1:"),
        ("draws = 50", 'regon-key = "abc123"', 'line 12: "regon-key" looks like a secret'),
        ("50", "", "line 12"),
    ],
)
def test_a_wrong_setting_is_named_before_anything_is_done(wakat, old, new, said):
    Path("wakat.toml").write_text(CONFIG.replace(old, new))
    error = wakat.fails("run")
    assert said in error and "abc123" not in error and not Path("wakat.db").exists()


def test_init_writes_settings_that_run_takes_with_every_comment_in_force(wakat):
    assert "wakat init" in wakat.fails("run")
    wakat("init")
    assert "exists already" in wakat.fails("init")
    lines = Path("wakat.toml").read_text().splitlines()
    Path("wakat.toml").write_text("\n".join(re.sub(r"^# (?=\[|[\w-]+ = )", "", each) for each in lines))
    assert "No file fits in/register/*.csv." in run()["needs_a_person"]


def test_the_steps_give_json(wakat):
    assert wakat.json("status")["workspace"] is None
    assert wakat.json("import", "register", write("register.csv", REGISTER))["new"] == len(REGISTER)
    wakat.load("pracuj", [ad(1, "Zawimex SA")])
    assert wakat.json("status")["next"] == "wakat link"
    assert (
        wakat.json("link")["links"]
        == {"pracuj": {"linked": 1, "review": 0, "none": 0}}
        == wakat.json("status")["links"]
    )


def test_a_figure_that_must_not_be_published_needs_a_person(wakat):
    Path("in").mkdir()
    firms = [entity(number, f"FIRMA {number} S.A.", size=("small", "large")[number % 2]) for number in range(60)]
    write("in/register.csv", firms)
    for name, listed in (("cbop", firms[:40]), ("pracuj", firms[20:])):  # The two strata overlap alike.
        write(f"in/{name}.csv", [ad(firm["nip"], firm["name"], nip=firm["nip"]) for firm in listed])
    configure()
    assert "must not be published" in needs(run("--quarter", "2018Q1"))


def test_a_new_decision_rewrites_the_table_of_links_even_if_no_figure_moves(configured, closed_twice, connect):
    configure("[output]", 'export = ["links"]')
    run()
    reviewer(connect(), quarter=2018 * 4 + 1).decide("absent")
    assert [Path(path).name for path in run()["written"]] == ["links-2018Q2.csv"]
    assert "anna" in set(read("out/internal/links-2018Q2.csv")["clerk"])


def test_a_run_with_nothing_new_repeats_the_last_and_any_change_ends_that(configured, connect, monkeypatch):
    first, computed = run(), []
    estimate = quarter_stage._estimate
    monkeypatch.setattr(quarter_stage, "_estimate", lambda *given: computed.append(1) or estimate(*given))
    assert run() == first | {"imports": [], "written": []} and not computed
    for change in (
        lambda: reviewer(connect()).decide("absent"),
        lambda: Path(first["outputs"][0]).unlink(),
        lambda: configure("max-age = 20"),
        lambda: configured("close", "2018Q1"),
    ):
        change(), computed.clear(), run()
        assert computed
