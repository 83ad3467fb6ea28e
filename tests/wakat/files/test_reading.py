"""Files as people save them."""

import csv
import gzip
import io
import json
import unicodedata
import zipfile
from contextlib import suppress
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linkage.errors import UserError
from linkage.text.dates import parse_date
from tests.support import ad, nip, regon, write
from wakat.files.cells import values
from wakat.files.columns import layouts
from wakat.files.options import ReadOptions
from wakat.files.reader import Table
from wakat.files.writer import write_table
from wakat.importing.register import read_register

HEADER = ["regon", "nip", "name", "province", "size"]
ROWS = [
    [regon(1), nip(1), 'Świeży Kąsek "Źródło", Łódź', "10", "small"],
    [regon(2), nip(2), "NA", "24", "medium"],
    [regon(3), nip(3), "NULL", "02", "large"],
]


def text(header=HEADER, rows=ROWS, delimiter=",", above=(), below=()):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows([*above, header, *rows, *below])
    return file.getvalue()


def column(name, *cells):
    at = HEADER.index(name)
    return text(rows=[[*row[:at], cell, *row[at + 1 :]] for row, cell in zip(ROWS, cells, strict=True)])


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"{name}.csv", content)
    return data.getvalue()


def workbook(*titles):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Objaśnienia do rejestru"])
    for title in titles:
        sheet = book.create_sheet(title)
        for row in [
            ["Rejestr"],
            [],
            [None, *HEADER],
            *([None, int(r), int(n), name, int(p), s] for r, n, name, p, s in ROWS),
        ]:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


SAVED = {
    **{name: text().encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1250", "iso8859-2")},
    "decomposed": unicodedata.normalize("NFD", text()),
    "hard spaces": text().replace(" ", "\xa0"),
    "padded with NUL": text().replace("NA,", "NA\0,"),
    "gzip": gzip.compress(text().encode("cp1250")),
    "zip": zipped(rejestr=text()),
    "semicolons": text(delimiter=";"),
    "tabs": text(delimiter="\t"),
    "sep line": "sep=;\r\n" + text(delimiter=";"),
    "old Mac line ends": text().replace("\r\n", "\r"),
    "title": text(above=[["Rejestr podmiotów, stan na 2018"], []]),
    "empty rows and columns": text(["", *HEADER, ""], [[""] * 7, *(["", *row, ""] for row in ROWS), []]),
    "totals": text(below=[["Razem", "", "", "", "3"]]),
    "Polish headers": text(["REGON", "Nip", "NAZWA FIRMY", "Województwo", "wielkość"]),
    "second sheet": workbook("Dane"),
    "parquet": pd.DataFrame(ROWS, columns=HEADER).to_parquet(),
    "json lines": "\n".join(json.dumps(dict(zip(HEADER, row, strict=True))) for row in ROWS),
    "regons": column("regon", regon(1).lstrip("0"), f'="{regon(2)}"', regon(3).lstrip("0") + ".0"),
    "nips": column("nip", f"PL {nip(1)}", f"{nip(2)[:3]}-{nip(2)[3:]}", f"{int(nip(3)):,}"),
    "provinces": column("province", "woj. łódzkie", "SLASKIE", "2"),
    "sizes in Polish": column("size", "małe", "Średni", "DUŻE"),
    "sizes as ranges": column("size", "0-9", "10–49", "50 i więcej"),
    "head counts": column("size", "9", "49", "1 200"),
    "Polish letters": column("size", "M", "S", "D"),
    "English letters": column("size", "S", "M", "L"),
}
REFUSED = {
    "rounded": (column("regon", "1,2E+07", regon(2), regon(3)), "row 2: REGON .* was rounded"),
    "letters of either language": (column("size", "S", "M", "M"), "--sizes"),
    "two sheets": (workbook("A", "B"), "--sheet"),
    "two files": (zipped(a=text(), b=text()), "holds 2 files"),
    "open quote": (text() + '1,2,"Alfa', "row 5: a quote"),
    "cut-off gzip": (gzip.compress(text().encode())[:-12], "cut-off"),
    "long name": (column("name", "a", "b" * 10_001, "c"), "row 3: name is over the limit"),
    "endless line": (text() + "x" * 5_000_000, "line 5: over the limit"),
    "bomb": (zipped(a=b"a,b\n" * 20_000_000), "past the limit"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0" + bytes(range(256)), "PNG format"),
    "binary": (bytes(range(256)), "not a table"),
    "nothing": ("", "is empty"),
}


def entities(folder, content):
    (path := folder / "register").write_bytes(content.encode() if isinstance(content, str) else content)
    register, read_report, _ = read_register(path, ReadOptions())
    return sorted(register.entities[HEADER].to_numpy().tolist()), read_report.warnings()


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, way):
    said = [f"{tmp_path / 'register'}, row 5: left out as a row of totals."] * (way == "totals")
    assert entities(tmp_path, SAVED[way]) == (ROWS, said)


@pytest.mark.parametrize("way", REFUSED)
def test_what_cannot_be_read_safely_is_refused_with_its_cause(tmp_path, way):
    with pytest.raises(UserError, match=REFUSED[way][1]):
        entities(tmp_path, REFUSED[way][0])


@pytest.mark.parametrize(
    "typed",
    ["15.03.2018", "15/03/18", "15 marca 2018 r.", "czw., 15 mar 2018", "March 15, 2018", "43174,5", "2018-03-15 14:30",
     "2018-03-14T23:30:00Z", "2018-03-15T00:30:00+01:00", "15 III 2018"],
)  # fmt: skip
def test_dates(typed):
    assert parse_date(typed) == date(2018, 3, 15)


def test_month_first_needs_its_flag(wakat):
    decision = {"employer": "Alfa", "verdict": "absent", "decided_at": "3/20/2018"}
    for kind, row in (("pracuj", ad(1, "Alfa", published="3/20/2018")), ("decisions", decision)):
        assert "--month-first" in wakat.fails("import", kind, write("file.csv", [row]))
        assert "1 new" in wakat("import", kind, "file.csv", "--month-first").out


def test_counts_from_a_polish_spreadsheet(wakat):
    rows = [
        "Kwartał;Warstwa;Oba;Tylko CBOP;Tylko Pracuj",
        "I kw. 2018;małe i średnie;100,0;8 900;3\xa0641",
        ";duże;534;2 584;3 780",
    ]
    Path("counts.csv").write_text("\n".join([*rows, "Razem;;634;11 484;7 421"]), encoding="cp1250")
    (result,) = wakat.json("estimate", "--counts", "counts.csv", "--draws", 0)
    assert (result["period"], round(result["estimate"])) == ("2018Q1", 73237)


@given(
    st.data(), st.sampled_from(["utf-16", "cp1250", "gzip", "zip", "second sheet", "parquet", "json lines", "title"])
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path, data, way):
    content = SAVED[way].encode() if isinstance(SAVED[way], str) else SAVED[way]
    at = data.draw(st.integers(0, len(content)))
    damaged = content[:at] + data.draw(st.binary(max_size=6)) + content[at + data.draw(st.integers(0, 20)) :]
    try:
        assert len(entities(tmp_path, damaged)[0]) <= 4
    except UserError as error:
        assert "register" in str(error)


@given(st.text(max_size=20) | st.text("0123456789 .,-+eE<>IQkw", max_size=12))
def test_reading_a_value_twice_changes_nothing(typed):
    options = ReadOptions(decimal=",")
    for read in (
        values.nip,
        values.regon,
        values.quarter,
        values.province,
        values.size,
        values.nace,
        values.stratum,
        values.count,
    ):
        with suppress(ValueError):
            once = str(read(typed, options))
            assert str(read(once, options)) == once


@given(
    st.lists(st.text(st.characters(categories="LNPS"), min_size=1, max_size=12), min_size=1, max_size=4), st.booleans()
)
def test_what_is_exported_reads_back_the_same(tmp_path, names, polish):
    names = [unicodedata.normalize("NFC", name.lstrip("'") + "x") for name in names]
    write_table(pd.DataFrame({"name": names, "nip": nip(1)}), tmp_path / "table.csv", polish)
    assert Table(tmp_path / "table.csv", layouts.ALIASES, ReadOptions()).read()["name"].tolist() == names
