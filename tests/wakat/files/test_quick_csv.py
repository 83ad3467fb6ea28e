"""Arrow's reader and Python's give the same rows and the same errors."""

import csv
import io
import tempfile
from pathlib import Path
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from linkage.errors import UserError
from tests.support import nip, scaled
from wakat.files import layouts, reader
from wakat.files.formats import quick_csv
from wakat.files.formats.quick_csv import QuickCsv
from wakat.files.options import ReadOptions

HEADER = ["name", "nip", "province"]
NAMES = st.sampled_from(["Żak S.A.", 'PHU "Łoś", Łódź', "a;b", "NA", "", " ", "dwie\nlinie", "'=1", "Razem", "name"])
ROWS = st.tuples(NAMES, st.sampled_from([nip(1), "", "5,2E+09"]), st.sampled_from(["14", "śląskie", "", "Marsjańskie"]))
DAMAGE = st.sampled_from([b'"', b"\n", b"\r", b",", b";", b" ", b"\0", b"\xff", b"\xef\xbb\xbf", b'""', b"\n\n"])


@st.composite
def files(draw):
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows([HEADER, *[("Alfa", nip(2), "14")] * 12, *draw(st.lists(ROWS, max_size=12))])
    data = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "cp1250"])))
    for back, damage in draw(st.lists(st.tuples(st.integers(0, 200), DAMAGE), max_size=2)):
        data = data[: len(data) - back] + damage + data[len(data) - back :]
    return data.rstrip(b"\r\n") if draw(st.booleans()) else data


def outcome(path):
    try:
        table = reader.Table(path, layouts.QUERIES, ReadOptions())
        rows = table.read(keep_cells=True)
    except UserError as error:
        return str(error)
    return rows.to_csv(), table.read_report


@settings(max_examples=scaled(60))
@given(files(), st.sampled_from([40, 100, 1 << 20]), st.sampled_from([7, 1000]))
def test_both_readers_agree(data, block, batch):
    with tempfile.TemporaryDirectory() as folder, patch.object(reader, "BATCH", batch):
        (path := Path(folder, "names.csv")).write_bytes(data)
        with patch.object(quick_csv, "BLOCK", block):
            with_arrow = outcome(path)
        with patch.object(QuickCsv, "batches", lambda *_: ()):
            assert with_arrow == outcome(path)


def test_arrow_takes_a_clean_file_and_leaves_a_stray_quote(tmp_path):
    for text, rows in (('a,b\n1,"x\ny"\n2,z', [["1", "2"], ["x\ny", "z"]]), ('a,b\n1,x"y\n', None)):
        (path := tmp_path / "table.csv").write_bytes(text.encode())
        quick = QuickCsv(path, "utf-8", ",", 2)
        assert [list(each.to_pydict().values()) for each in quick.batches(10)] == ([rows] if rows else [])
        assert quick.is_finished == bool(rows)
