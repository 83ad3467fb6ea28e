"""Arrow's CSV reader, for as much of a file as is so well formed that Python's would read it in the same way."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from linkage.arrays import ahead
from wakat.files.formats.sheet import LONGEST_FIELD
from wakat.files.formats.unpacking import opened

BLOCK = 8 << 20
_ENCODINGS = ("utf-8", "utf-8-sig", "utf8", "cp1250", "iso8859-2")
_WIDEST = 200


class QuickCsv:
    """The rows after a header in the first line. `is_finished` says whether they were all the file's."""

    def __init__(self, path: Path, encoding: str, delimiter: str, width: int) -> None:
        self.path, self.encoding, self.delimiter, self.width = path, encoding.lower(), delimiter, width
        self.is_finished, self.share = False, 0.0
        mark = re.escape(delimiter) if delimiter != "\t" else delimiter
        field = f'(?:"(?:[^"]|"")*"|[^ "{mark}\\r\\n][^"{mark}\\r\\n]*|)'
        self._well_formed = f"\\A(?:(?:{field}{mark}){{{width - 1}}}{field}\\r?\\n)*\\z"

    def batches(self, size: int) -> Iterator[pa.Table]:
        """Of exactly `size` rows, but for the file's last."""
        if self.encoding not in _ENCODINGS or not 2 <= self.width <= _WIDEST or self.delimiter not in ",;\t|":
            return
        held = None
        for table in ahead(self._tables()):
            held = table.slice(1) if held is None else pa.concat_tables([held, table])
            while len(held) >= size:
                yield held.slice(0, size).combine_chunks()
                held = held.slice(size)
        if self.is_finished and held:
            yield held.combine_chunks()

    def _tables(self) -> Iterator[pa.Table]:
        with opened(self.path) as (content, file):
            rest, size = content.read(3), max(1, self.path.stat().st_size)
            rest = rest.removeprefix(b"\xef\xbb\xbf") if self.encoding.startswith("utf") else rest
            while True:
                data = rest + (more := content.read(BLOCK))
                if data.endswith(b"\0"):
                    return
                if not more:
                    data, rest = (data + b"\n" if data and not data.endswith(b"\n") else data), b""
                elif end := _end_of_records(data):
                    data, rest = data[:end], data[end:]
                elif len(rest := data) < 4 * LONGEST_FIELD:
                    continue
                else:
                    return
                if data:
                    if (table := self._table(data)) is None:
                        return
                    self.share = file.tell() / size
                    yield table
                if not more:
                    self.is_finished = True
                    return

    def _table(self, data: bytes) -> Any:
        names = [str(at) for at in range(self.width)]
        try:
            data = data if self.encoding.startswith("utf") else data.decode(self.encoding).encode()
            if data.startswith(b"\xef\xbb\xbf"):  # Arrow would drop it.
                return None
            text = pa.Array.from_buffers(
                pa.binary(), 1, [None, pa.py_buffer(np.array([0, len(data)], np.int32)), pa.py_buffer(data)]
            )
            if not pc.match_substring_regex(text, self._well_formed)[0].as_py():
                return None
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=True),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
        except (UnicodeError, pa.ArrowInvalid):
            return None
        return table if sum(pc.max(pc.binary_length(each)).as_py() for each in table.columns) < LONGEST_FIELD else None


def _end_of_records(data: bytes) -> int:
    """Just after the last line break that lies outside quotes; 0 if there is none near the end."""
    end = data.rfind(b"\n")
    quotes = int(np.count_nonzero(np.frombuffer(data, np.uint8, max(0, end)) == ord('"')))
    while end > 0 and quotes % 2:
        earlier = data.rfind(b"\n", 0, end)
        quotes, end = quotes - data.count(b'"', max(0, earlier), end), earlier
    return end + 1
