"""Arrow reads a CSV file as Python's module does, wherever the blocks end."""

import csv
import io
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkage.errors import UserError
from tests.support import scaled
from wakat.files.columns import layouts
from wakat.files.formats.delimited import csv_sheet
from wakat.files.options import ReadOptions
from wakat.files.reader import Table

CELLS = ["Żak", '"Alfa" S.A.', 'PHU "Łoś"', '"a;b"', '"dwie\nlinie"', '"a ""b"""', "", "NA", '"', "x;y"]
LINES = st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=4).map(";".join), max_size=10)


def without_padding(rows):
    return [row if any(row) else [] for row in rows]


@settings(max_examples=scaled(200))
@given(LINES, st.sampled_from(["\n", "\r\n", "\r"]), st.integers(1, 5))
def test_rows_are_those_of_the_csv_module(lines, end, size):
    text = end.join(["name;nip;town", *lines, ""])
    *expected, last = csv.reader([*io.StringIO(text, newline=""), "END"], delimiter=";")
    parts = text.encode().splitlines(keepends=True)
    blocks = (b"".join(parts[at : at + size]) for at in range(0, len(parts), size))
    rows = csv_sheet(Path("x.csv"), ["name;nip;town"], blocks, lambda row: row.count("nip")).rows
    if last == ["END"]:
        assert without_padding(rows) == without_padding(expected)
    else:
        with pytest.raises(UserError, match=f"row {len(expected) + 1}: a quote opens"):
            list(rows)


def test_rows_keep_their_numbers_across_blocks(tmp_path):
    lines = ["name,town", *(f'"Firma\n{at}",Łódź' for at in range(2, 30_000)), "", "Ostatnia"]
    (path := tmp_path / "names.csv").write_text("\n".join(lines) + "\n", "cp1250")
    read = Table(path, layouts.QUERIES, ReadOptions()).read()
    assert read["name"].to_dict() == {at: f"Firma\n{at}" for at in range(2, 30_000)} | {30_001: "Ostatnia"}


def test_a_polish_letter_past_the_window_is_never_misread(tmp_path):
    text = "name\n" + "Alfa Beta\n" * 30_000 + "Żółw\n"
    (path := tmp_path / "names.csv").write_text(text, "utf-8")
    assert Table(path, layouts.QUERIES, ReadOptions()).read()["name"].iloc[-1] == "Żółw"
    path.write_text(text, "cp1250")
    with pytest.raises(UserError, match=r"line 30002: .* --encoding"):
        Table(path, layouts.QUERIES, ReadOptions()).read()


@pytest.mark.parametrize("encoding", ["cp1250", "iso8859-2", "cp852"])
@pytest.mark.parametrize("name", ["Mleczarnia w Piątnicy", "Urząd Gminy", "Oleśnica", "Żółć Łąka Śląska"])
def test_one_row_is_read_rightly_or_refused(tmp_path, encoding, name):
    (path := tmp_path / "names.csv").write_text(f"name\n{name}\n", encoding)
    try:
        assert Table(path, layouts.QUERIES, ReadOptions()).read()["name"].tolist() == [name]
    except UserError as error:
        assert "--encoding" in str(error)
