"""Whatever of a run's lies directly in out/ may be published."""

import json
import sys
from pathlib import Path

from tests.support import read
from tests.wakat.reporting.test_report import tables
from tests.wakat.running.support import configure, needs, run

PUBLIC = {
    "release-2018Q2-en.html", "release-2018Q2-pl.html", "report-2018Q2.html", "report-2018Q2.xlsx",
    "estimate-2018Q2.json", "estimates-2018Q2.csv", "counts-2018Q2.csv",
}  # fmt: skip


def names(folder):
    return {path.name for path in Path(folder).iterdir() if path.is_file()}


def test_drafts_stay_inside_and_an_edited_file_is_set_aside(configured):
    Path("wakat.db").chmod(0o664)
    run()
    assert names("out") == set() and names("out/internal") == {*PUBLIC, "entities-2018Q2.csv"}
    assert sys.platform == "win32" or Path("out/internal").stat().st_mode & 0o777 == 0o770
    Path("out/internal/release-2018Q2-pl.html").write_text("an edited draft")
    configured("close", "2018Q2"), run()
    assert names("out") == PUBLIC
    for text in ("edited", "edited again"):
        Path("out/release-2018Q2-en.html").write_text(text)
        assert "was set aside" in run()["notes"][0] and "Final" in Path("out/release-2018Q2-en.html").read_text("utf-8")
    kept = {path.read_text("utf-8") for path in Path("out/internal").glob("release*")}
    assert kept == {"an edited draft", "edited", "edited again"}


def test_the_first_run_moves_what_earlier_ones_left_even_if_it_writes_nothing(configured):
    closed = {"closed_at": "2018-01-15", "has_ended": True, "se": 900.0, "failed_checks": []}
    by_quarter = {"2017Q4": closed, "2017Q3": closed | {"failed_checks": [{}]}, "2018Q1": closed | {"closed_at": None}}
    Path("out").mkdir()
    for period, figures in by_quarter.items():
        Path(f"out/estimate-{period}.json").write_text(json.dumps([figures]))
        Path(f"out/release-{period}-en.html").touch(), Path(f"out/entities-{period}.xlsx").touch()
    Path("out/index.html").touch()
    configure('responses = "missing.csv"')
    assert "Nothing was estimated" in needs(run()) and len(names("out/internal")) == 7
    assert names("out") == {"estimate-2017Q4.json", "release-2017Q4-en.html", "index.html"}


def test_no_public_file_has_a_count_of_one_or_two_or_gives_it_away(configured, market):
    listed, frame = configured.table("export", "entities", "--quarter", "2018Q2"), read(market[0] / "frame.csv")
    is_rare = frame["regon"].isin(listed["regon"][listed["in_cbop"] == "1"][:2])
    configured.load("frame", frame.assign(nace=frame["nace"].mask(is_rare, "U")).to_dict("records"))
    configure('domain = ["nace", "nace,size"]')
    configured("link"), configured("close", "2018Q2"), run()
    rows = read("out/estimates-2018Q2.csv").query("domain == 'nace'").set_index("value")
    assert rows["seen"]["U"] == "" and not rows.filter(like="seen").isin(["1", "2"]).any(axis=None)
    assert len(listed) - sum(int(count) for count in rows["seen"] if count) > 2
    Path("out/report-2018Q2.html").rename("report.html")
    by_domain = tables()["NACE section, 2018Q2: entities in the lists"]
    by_frame = tables()["The frame and the lists by NACE section (PKD 2007)"]
    assert (
        {row[0][0] for row in by_domain} == {row[0] for row in by_frame} - {"U"} == set(rows.index[rows["seen"] != ""])
    )


def test_a_capture_table_with_such_a_count_is_internal(configured, market):
    listed, frame = configured.table("export", "entities", "--quarter", "2018Q2"), read(market[0] / "frame.csv")
    in_both = listed.query("in_cbop == '1' and in_pracuj == '1' and size != 'large'")["regon"]
    configured.load("frame", frame[~frame["regon"].isin(in_both[2:])].to_dict("records"))
    configured("link"), configured("close", "2018Q2"), run()
    assert names("out") == PUBLIC - {"estimate-2018Q2.json", "counts-2018Q2.csv"}
    Path("out/report-2018Q2.html").rename("report.html")
    assert {cell for row in tables()["Capture table"] for cell in row[2:6]} == {"-"}
