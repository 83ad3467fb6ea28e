"""A file gives the clean result or an error, and never a third outcome."""

import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkage.errors import UserError
from tests.support import ad, call, write
from wakat.files.columns import layouts
from wakat.files.options import ReadOptions
from wakat.files.reader import Table
from wakat.importing.figures import read_counts
from wakat.importing.survey import read_survey
from wakat.terminal import command_line

COUNTS = "stratum,both,cbop_only,pracuj_only\nsmall,200,9000,2000\nlarge,600,2500,1800\n"
ADS = [ad(at, f"Firma {at}", title=f"Spawacz {at}", vacancies=1 + at % 3) for at in range(1, 13)]


@pytest.mark.parametrize("label", ["Łącznie", "Suma końcowa", "Grand Total", "Polska", "wszystkie podmioty", ""])
def test_a_sum_is_a_total_whatever_its_label(wakat, label):
    Path("counts.csv").write_text(f"{COUNTS}{label},800,11500,3800\n", encoding="utf-8")
    ran = wakat("estimate", "--counts", "counts.csv", "--json", "--draws", 0)
    assert round(json.loads(ran.out)[0]["estimate"]) == 38_306 and "row 4: left out, as the sum of rows 2, 3" in ran.err


def test_a_sum_that_could_be_a_stratum_stops(wakat):
    Path("counts.csv").write_text(f"{COUNTS}medium,800,11500,3800\n", encoding="utf-8")
    assert "--keep-sums" in wakat.fails("estimate", "--counts", "counts.csv")
    assert len(wakat.json("estimate", "--counts", "counts.csv", "--keep-sums", "--draws", 0)[0]["strata"]) == 3


def test_a_surveys_total_is_kept_as_its_total_and_a_subtotal_is_not_added_twice(tmp_path):
    rows = ["2018Q1,małe,30100", "2018Q1,średnie,12050", "2018Q1,małe i średnie,42150", "2018Q1,duże,9000"]
    rows += ["2018Q2,małe,30500", "2018Q2,duże,8000", "2018Q2,Polska,38501"]
    (path := tmp_path / "survey.csv").write_text("\n".join(["period,stratum,estimate", *rows]), encoding="utf-8")
    assert [figure.stratum for figure in read_survey(path, ReadOptions()).figures] == [
        "small",
        "medium",
        "large",
        "small",
        "large",
        "total",
    ]


CELLS = st.tuples(*[st.integers(20, 9_000)] * 3)
LABELS = st.sampled_from(["Razem", "Grand Total", "Polska", "MŚP", "wszystko", "Suma częściowa", "", "C", "unknown"])


@given(st.lists(st.tuples(CELLS, CELLS, CELLS), min_size=1, max_size=3), st.data())
def test_counts_with_totals_are_the_clean_counts_or_an_error(tmp_path_factory, quarters, data):
    def total(period, rows):
        return [period, data.draw(LABELS), *map(sum, zip(*(row[2:] for row in rows), strict=True))]

    clean, dirty = [], []
    for number, strata in enumerate(quarters, 1):
        own = [
            [f"2018Q{number}", name, *cells] for name, cells in zip(("small", "medium", "large"), strata, strict=True)
        ]
        clean += own
        for parts in data.draw(st.sets(st.sampled_from([2, 3]))):
            row = total(f"2018Q{number}", clean[-3:][:parts])
            if parts == 3 or row[1] not in ("C", "unknown"):
                own.insert(data.draw(st.integers(0, len(own))), row)
        dirty += own
    if data.draw(st.booleans()):
        dirty.append(total(data.draw(st.sampled_from(["", "Razem", "2018"])), clean))
    header = ["period", "stratum", "both", "cbop_only", "pracuj_only"]
    path = write(tmp_path_factory.mktemp("counts") / "c.csv", [dict(zip(header, row, strict=True)) for row in dirty])
    try:
        found = read_counts(path, ReadOptions())[0]
    except UserError:
        return
    assert found.to_numpy().tolist() == clean


HEADERS = {
    "employer": ["pracodawca", "nazwaPracodawcy", "hiringCompany"],
    "title": ["stanowisko", "jobTitle"],
    "published": ["dataDodania", "postedOn"],
    "expires": ["ważna do", "dataWaznDo", "validTo"],
    "vacancies": ["liczba wolnych miejsc", "liczbaMiejscPracy", "openings"],
}
DECOYS = {
    "ważna od": "2018-03-21", "dataWaznOd": "2018-03-21", "validFrom": "2018-03-21", "umowa do": "2019-12-31",
    "data rozpoczęcia": "2018-05-01", "liczba miejsc dla stażystów": 7, "liczbaWolnychMiejscDlaNiepeln": 0,
    "liczba zajętych miejsc": 9, "liczba miejsc X": 0, "mapaOsmUrl": "https://osm.org/?mlat=1", "msg": "OK",
    "link 2": "https://openstreetmap.org/x", "osoba do kontaktu w firmie": "Jan Nowak", "agencja firmy": "Workolux",
    "termin X": "2018-03-21", "stanowisko osoby do kontaktu": "Kadrowa",
}  # fmt: skip


def saved(folder, rows, way):
    path, csv = folder / "ads", write(folder / "ads.csv", rows).read_text(encoding="utf-8")
    reply = {"status": "200", "msg": "OK", "links": [{"rel": "self"}], "payload": {"page": {"content": rows}}}
    cells = [list(rows[0]), ["---"] * len(rows[0]), *(map(str, row.values()) for row in rows)]
    texts = {
        "csv": csv,
        "total": f"{csv}Łącznie\n",
        "fence": f"Here is the table:\n\n```csv\n{csv}```\nAnything else?\n",
        "pipes": "\n".join(["# Ads", "", *(f"| {' | '.join(row)} |" for row in cells), "", "That is all."]),
        "reply": json.dumps(reply, indent=1),
        "replies": "\n".join(json.dumps({"data": {"items": part}}) for part in (rows[:5], [], rows[5:])),
        "geojson": json.dumps({"features": [{"type": "Feature", "geometry": None, "properties": row} for row in rows]}),
    }
    if way in texts:
        path.write_text(texts[way], encoding="utf-8")
        return path
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("CREATE TABLE runs (id, started)")
        db.execute(f"CREATE TABLE jobs ({', '.join(f'[{name}]' for name in rows[0])})")
        db.executemany(f"INSERT INTO jobs VALUES ({','.join('?' * len(rows[0]))})", [[*row.values()] for row in rows])
    if way == "packed sqlite":
        path.write_bytes(gzip.compress(path.read_bytes()))
    return path


WAYS = ["csv", "total", "fence", "pipes", "reply", "replies", "geojson", "sqlite", "packed sqlite"]


def ads_in(path):
    table = Table(path, layouts.ADS, ReadOptions())
    ads = table.read()
    assert all("was not taken" in doubt for doubt in table.read_report.doubts)
    return ads[[*HEADERS, "id", "url"]].to_numpy().tolist()


@pytest.mark.parametrize("way", WAYS)
def test_each_wrapping_gives_the_clean_table(tmp_path, way):
    assert ads_in(saved(tmp_path, ADS, way)) == ads_in(tmp_path / "ads.csv")


@given(st.data(), st.sets(st.sampled_from(sorted(DECOYS)), max_size=5), st.sampled_from(WAYS))
def test_ads_with_decoy_columns_are_the_clean_ads_or_an_error(tmp_path_factory, data, decoys, way):
    folder, names = (
        tmp_path_factory.mktemp("ads"),
        {ours: data.draw(st.sampled_from(own)) for ours, own in HEADERS.items()},
    )
    rows = [
        {names.get(key, key): value for key, value in row.items()} | {key: DECOYS[key] for key in sorted(decoys)}
        for row in ADS
    ]
    order = data.draw(st.permutations(list(rows[0])))
    try:
        found = ads_in(
            saved(folder, [{key: row[key] for key in order} for row in rows], way if way != "total" else "csv")
        )
    except UserError:
        assert decoys & {"liczba miejsc X", "termin X", "link 2"}
        return
    assert found == ads_in(write(folder / "clean.csv", ADS))


def without(name, **more):
    return [{key: value for key, value in row.items() if key != name} | more for row in ADS]


def test_two_columns_that_fit_equally_are_both_named(wakat):
    write("ads.csv", without("expires", **{"koniec naboru": "2018-04-19", "koniec emisji": "2018-04-30"}))
    error = wakat.fails("import", "pracuj", "ads.csv")
    assert '"koniec naboru" and "koniec emisji"' in error and error.endswith(
        command_line("--column", "expires=koniec naboru") + "\n"
    )


@pytest.mark.parametrize(
    ("ours", "header", "value"),
    [("expires", "termin", "2018-03-21"), ("vacancies", "wakaty2", 0)],
)
def test_a_guess_that_the_values_belie_stops_until_a_flag_settles_it(wakat, ours, header, value):
    write("ads.csv", without(ours, **{header: value}))
    assert f'"{header}" was taken for {ours}, but in 12 of 12 rows' in wakat.fails("import", "pracuj", "ads.csv")
    assert "12 new" in wakat("import", "pracuj", "ads.csv", "--column", f"{ours}=-", "--valid-days", 30).out
    wakat("import", "pracuj", "ads.csv", "--column", f"{ours}={header}")


def test_an_import_of_which_no_ad_can_count_says_so_last(wakat):
    last = wakat.load("pracuj", without("province")).err.splitlines()[-2:]
    assert "can ever count" in last[0] and "--column place=" in last[1]


def test_hidden_sheets_are_not_chosen_and_hidden_rows_are_told(wakat):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, ADS[:2]), (book.create_sheet("Nowe"), ADS)):
        for row in (rows[0], *(each.values() for each in rows)):
            sheet.append(list(row))
    book.worksheets[0].sheet_state, book.active = "hidden", 1
    book["Nowe"].row_dimensions[3].hidden = True
    book.save("ads.xlsx")
    ran = wakat("import", "pracuj", "ads.xlsx")
    assert "12 new" in ran.out and "filtered rows (1)" in ran.err and "not read (Sheet)" in ran.err
    book["Nowe"].delete_cols(2, 2)
    book.save("ads.xlsx")
    assert "only on a hidden sheet (Sheet)" in wakat.fails("import", "pracuj", "ads.xlsx")
    assert "Imported 2 ads" in wakat("import", "pracuj", "ads.xlsx", "--sheet", "Sheet").out


def test_two_lists_of_records_need_a_choice(wakat):
    Path("ads.json").write_text(json.dumps({"open": ADS[:3], "data": {"closed": ADS[3:]}}), encoding="utf-8")
    assert "(open, data.closed)" in wakat.fails("import", "pracuj", "ads.json")
    assert "9 new" in wakat("import", "pracuj", "ads.json", "--sheet", "data.closed").out


@pytest.mark.parametrize(
    ("start", "name"), [(b"%PDF-1.7", "PDF"), (b"<stata_dta><header>", "Stata"), (b"$FL2", "SPSS")]
)
def test_other_formats_are_named(wakat, start, name):
    Path("ads.csv").write_bytes(start + bytes(200))
    assert f"in the {name} format" in wakat.fails("import", "pracuj", "ads.csv")


def test_a_pattern_that_the_shell_left_alone_is_expanded_and_commands_suit_windows(wakat, monkeypatch):
    write("a1.csv", ADS[:4]), write("a2.csv", ADS[4:])
    assert "12 new" in wakat("import", "pracuj", "a*.csv").out
    write("my ads.csv", without("expires"))
    monkeypatch.setattr("sys.platform", "win32")
    assert 'wakat import pracuj "my ads.csv" --valid-days 30' in call("import", "pracuj", "my ads.csv").err


def test_a_column_of_links_to_a_map_is_left_out(wakat):
    write("ads.csv", without("url", link="https://osm.org/?mlat=52"))
    ran = wakat("import", "pracuj", "ads.csv")
    assert "12 new" in ran.out and '"link" was not taken for url' in ran.err
