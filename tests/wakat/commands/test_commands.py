from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from estimation.study import study_counts
from tests.support import REGISTER, ad, dump, entity, read, regon, write
from wakat.demo.market import DEMO


def test_with_perfect_links_the_counts_equal_the_truth(wakat, market):
    folder, truth = market
    read(folder / "pracuj.csv").merge(read(folder / "answers.csv")).to_csv("perfect.csv", index=False)
    for kind, file in (("register", folder / "register.csv"), ("cbop", folder / "cbop.csv"), ("pracuj", "perfect.csv")):
        wakat("import", kind, file)
    wakat("link")
    counts = wakat.table("export", "counts").set_index(["period", "stratum"]).stack().astype(int)
    assert counts.to_dict() == dict(truth.counts)


def test_demo_prints_truth_beside_estimate_and_leaves_a_queue(wakat, monkeypatch):
    smaller = replace(DEMO, entities=6_000, outside_frame=3_000, outside_advertisers=30, stray_ads=100, p1=0.3)
    monkeypatch.setattr("wakat.demo.tour.DEMO", smaller)
    out = wakat("demo").out
    assert "Truth" in out and "73,237" in out
    assert (wakat.table("--db", "wakat-demo/wakat.db", "export", "links")["status"] == "review").sum() > 15


def test_demo_never_overwrites_a_users_files(wakat):
    Path("register.csv").write_text("mine")
    assert "would overwrite" in wakat.fails("demo", ".")
    assert Path("register.csv").read_text() == "mine"


def test_estimate_from_counts_needs_no_workspace(wakat):
    study_counts().to_csv("counts.csv", index=False)
    (result,) = wakat.json("estimate", "--counts", "counts.csv", "--quarter", "2018Q1")
    assert result["estimate"] == approx(73237.5, abs=0.1)
    assert {"period", "se", "low", "high", "naive", "alpha", "dependence", "deviance", "df", "warnings"} <= set(result)
    assert {"stratum", "both", "cbop_only", "pracuj_only", "estimate", "se"} <= set(result["strata"][0])
    assert not Path("wakat.db").exists()


def test_estimate_says_who_is_not_counted(linked):
    results = linked.json("estimate")
    assert len(results) == 4
    assert sum(each["awaiting_review"] for each in results) > 0 < sum(each["unidentified"] for each in results)
    assert "In review" in linked("estimate").out


def test_exported_counts_give_the_workspaces_estimate(linked):
    linked("export", "counts", "-o", "counts.xlsx")
    from_file, from_workspace = linked.json("estimate", "--counts", "counts.xlsx"), linked.json("estimate")
    assert [each["estimate"] for each in from_file] == [each["estimate"] for each in from_workspace]


@pytest.mark.parametrize("what", ["ads", "links", "entities", "counts"])
def test_every_format_holds_the_same_table(linked, what):
    plain = linked.table("export", what)
    readers = {
        "csv": read,
        "xlsx": lambda path: pd.read_excel(path, dtype=str),
        "parquet": pd.read_parquet,
        "dta": pd.read_stata,
    }
    for extension, reader in readers.items():
        linked("export", what, "-o", f"out.{extension}")
        table = reader(f"out.{extension}")
        column = "regon" if "regon" in plain else "stratum"
        assert list(table) == list(plain) and table[column].fillna("").tolist() == plain[column].tolist()


def test_a_name_never_becomes_a_formula_and_zeros_stay(wakat):
    wakat.load("register", [entity(1, "=Kreskopol(1) S.A.")])
    wakat.load("pracuj", [ad(1, "=Kreskopol(1) S.A.")])
    wakat("link")
    assert wakat.table("export", "entities")["name"][0] == "'=Kreskopol(1) S.A."
    wakat("export", "entities", "-o", "out.xlsx")
    row = openpyxl.load_workbook("out.xlsx").active[2]
    assert [(cell.value, cell.data_type) for cell in (row[1], row[3])] == [(regon(1), "s"), ("=Kreskopol(1) S.A.", "s")]


def test_importing_twice_changes_nothing(linked, market):
    before = dump()
    for kind in ("register", "cbop", "pracuj", "survey"):
        assert " 0 new" in linked("import", kind, market[0] / f"{kind}.csv").out
    assert dump() == before


def test_bad_rows_are_set_aside_with_their_reason(wakat):
    ran = wakat.load("pracuj", [ad(n, "Alfa") for n in range(9)] + [ad(9, "Alfa", published="31.02.2018")])
    assert "9 new, 1 set aside" in ran.out and 'pracuj.csv, row 11: published "31.02.2018" is not a date' in ran.err
    assert wakat.table("export", "set-aside")["row"].tolist() == ["11"]


def test_import_is_all_or_nothing(wakat):
    wakat.load("register", REGISTER)
    before = dump()
    good, bad = write("good.csv", [ad(1, "Alfa")]), write("bad.csv", [ad(2, "Alfa"), ad(3, "Alfa", expires="soon")])
    assert "over a fifth" in wakat.fails("import", "pracuj", good, bad)
    assert dump() == before


def test_missing_expiry_needs_valid_days(wakat):
    wakat.load("register", REGISTER)
    write("ads.csv", [{"Link": "a,oferta,5", "Kto": "Alfa", "Stanowisko": "Kucharz", "Data publikacji": "2018-03-20"}])
    assert "--column employer=HEADER" in wakat.fails("import", "pracuj", "ads.csv")
    assert "--valid-days" in wakat.fails("import", "pracuj", "ads.csv", "--column", "employer=Kto")
    for days, expires in ((30, "2018-04-19"), (5, "2018-03-25"), (30, "2018-04-19")):
        wakat("import", "pracuj", "ads.csv", "--column", "employer=Kto", "--valid-days", days)
        assert wakat.table("export", "ads")[["id", "expires"]].to_numpy().tolist() == [["5", expires]]


def test_each_missing_step_is_named(wakat):
    assert "wakat import register" in wakat.fails("link")
    assert "does not exist" in wakat.fails("import", "register", "nothing.csv")
    wakat.load("register", REGISTER)
    assert "wakat import" in wakat.fails("estimate")
    wakat.load("pracuj", [ad(1, "Alfa")])
    assert "wakat link" in wakat.fails("estimate")
    assert "Next: wakat link" in wakat("status").out
    assert "2018Q1" in wakat.fails("estimate", "--quarter", "spring", code=2)
