import re
import shutil
from dataclasses import replace
from pathlib import Path

from pytest import approx

from tests.support import SMALL_MARKET, ad, read, write
from tests.wakat.reporting.test_report import tables
from tests.wakat.running.support import configure, files, needs, run
from wakat.demo.market import write_market

FIRST, SECOND = ("--quarter", "2018Q1"), ("--quarter", "2018Q2")


def late_file(market):
    firms = read(market[0] / "register.csv").tail(60)
    write("in/pracuj-late.csv", [ad(f"late{at}", firm["name"], nip=firm["nip"]) for at, firm in firms.iterrows()])


def test_run_and_status_name_every_closed_quarter_that_a_late_file_changes(configured, closed_twice, market):
    assert run()["needs_a_person"] == [] == configured.json("status")["closed_but_changed"]
    before = files()
    late_file(market)
    (need,) = run()["needs_a_person"]
    assert need.startswith("2018Q1 is closed") and re.search(r"\d\d entities entered", need) and files() == before
    assert need in configured("status").out and configured.json("status")["closed_but_changed"] == ["2018Q1"]


def test_a_page_shows_the_change_between_its_own_figures(configured, closed_twice, market):
    closed = configured("estimate", *SECOND, "--json").out
    late_file(market)
    run()
    configured("close", "2018Q1")
    (need,) = run()["needs_a_person"]
    assert need.startswith("2018Q2 was closed when 2018Q1 stood at") and need in configured("status").out
    assert configured("estimate", *SECOND, "--json").out == closed
    configured("report")
    first, second = (
        [int(row[at].replace(",", "").replace("-", "-0")) for at in (1, 3)] for row in tables()["The figures"][:2]
    )
    assert second[1] == second[0] - first[0]
    assert f"{second[1]:+,}" in configured("estimate", "--summary").out
    configured("close", "2018Q2")
    assert run()["needs_a_person"] == []


def test_other_classes_in_the_frame_are_a_change(linked, market):
    linked("close", "2018Q1", "--by", "sector", "--dependence", "none", "--draws", 0)
    frame = read(market[0] / "frame.csv")
    linked.load("frame", frame.assign(sector=frame["sector"].to_numpy()[::-1]).to_dict("records"))
    linked("link")
    assert "would differ" in linked("estimate", *FIRST).err
    assert "wakat close 2018Q1 --dependence=none --by=sector" in linked("diff", "2018Q1").out
    linked.load("frame", frame.assign(nace="A").to_dict("records"))
    linked("link")
    found = linked.json("diff", "2018Q1")
    assert found["reclassified"] and "another size, sector, industry" in linked("estimate", *FIRST).err


def test_diff_blames_the_file_that_did_it(linked, market):
    linked("close", "2018Q1", "--draws", 0)
    register = read(market[0] / "register.csv")
    register.assign(size="large").to_csv("regon-2018.csv", index=False)
    register.to_csv("2018.csv", index=False)
    linked("import", "register", "regon-2018.csv"), linked("import", "register", "2018.csv", "--from", "2019Q1")
    assert "(regon-2018.csv)" in (causes := linked("diff", "2018Q1").out) and "(2018.csv)" not in causes


def test_a_revisions_outputs_stay_whatever_comes_later_and_show_no_exact_answer(wakat):
    Path("in").mkdir()
    write_market(Path("in"), 2, replace(SMALL_MARKET, sampled=(1, 1, 1)))
    configure('responses = "in/responses.csv"')
    published = run()["estimate"]["with_survey"]
    assert published["is_protected"] and wakat.json("estimate", *SECOND)[0]["with_survey"] == published
    wakat("close", "2018Q2")
    assert run()["estimate"]["with_survey"] == published
    before = {path: path.read_bytes() for path in Path("out").glob("*.*") if path.suffix != ".xlsx"}

    read("in/responses.csv").iloc[::2].to_csv("in/responses.csv", index=False)
    wakat("import", "survey", "in/survey.csv")
    wakat("close", "2018Q1")
    shutil.rmtree("out")
    assert "the survey responses have changed" in needs(run())
    assert {path: path.read_bytes() for path in before} == before


def test_the_published_rounding_follows_every_respondent_and_not_the_machine(wakat, connect, monkeypatch):
    from estimation.alternatives.survey import beside_lists
    from wakat.estimating.counting import JudgedAds
    from wakat.estimating.respondents import AnswersReader
    from wakat.files.options import ReadOptions
    from wakat.importing.responses import read_responses

    write_market(Path(), 2, replace(SMALL_MARKET, sampled=(1, 1, 1)))
    for kind in ("register", "cbop", "pracuj"):
        wakat("import", kind, f"{kind}.csv")
    wakat("link")
    db, answers = connect(), read_responses(Path("responses.csv"), ReadOptions())[0].query("quarter == 2018 * 4")
    judged = JudgedAds.of(db, [2018 * 4])

    def published(rows):
        figure = AnswersReader(db, rows).respondents(2018 * 4, judged).protected_estimate()
        return figure["estimate"], figure["se"], figure["rate_ratio"]["estimate"]

    unlisted, whole = answers[~answers["regon"].isin(judged.listed["regon"])], published(answers)
    moved = [
        sum(published(answers.drop(row)) != whole for row in unlisted.index[unlisted["vacancies"] == answer][:20])
        for answer in (0, 1)
    ]
    assert min(moved) >= 8 and moved[0] == approx(moved[1], abs=6)

    # Another machine's arithmetic differs in the last digits, and must publish the same figure.
    respondents = AnswersReader(db, answers).respondents(2018 * 4, judged)
    exact = beside_lists(respondents.answers, respondents.listed)
    for last_digits in range(1, 6):
        elsewhere = exact | {"se": exact["se"] * (1 + last_digits * 1e-15)}
        monkeypatch.setattr("wakat.estimating.respondents.beside_lists", lambda *_, figure=elsewhere: figure)
        assert published(answers) == whole

    # So must the same frame, however its file was saved.
    def with_frame(rows, **saved):
        rows.to_csv("frame.csv", index=False, **saved)
        wakat("import", "frame", "frame.csv")
        return published(answers)

    frame = read("register.csv")[["regon", "size"]]
    assert with_frame(frame) == with_frame(frame[::-1]) == with_frame(frame, sep=";") == with_frame(frame, sep="\t")
    assert len({with_frame(frame.drop(row)) for row in frame.index[-5:]}) > 1


def test_files_of_another_history_are_written_again(configured, after_a_run, market):
    shutil.copy("wakat.db", "backup.db")
    before = Path("out/internal/estimate-2018Q2.json").read_text()
    configured("close", "2018Q2", "--max-age", 10), run(), configured("close", "2018Q1"), run(*FIRST)
    shutil.copy("backup.db", "wakat.db")
    done = run()
    assert Path("out/internal/estimate-2018Q2.json").read_text() == before and not list(Path("out").glob("*2018Q2*"))
    assert "The files of 2018Q1" in done["notes"][-1]


def test_other_output_settings_rewrite_the_files_and_leave_none_behind(configured, after_a_run):
    configure("[output]", "polish = true", 'export = ["counts"]')
    counts = Path("out/internal/counts-2018Q2.csv")
    assert str(counts) in run()["written"] and ";" in counts.read_text("utf-8")
    assert not list(Path("out").rglob("e*.csv"))
