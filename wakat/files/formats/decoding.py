"""Which encoding a text file is in."""

import codecs
import re
from pathlib import Path

import numpy as np
import pyarrow as pa

from linkage.errors import UserError
from wakat.files.formats.unpacking import opened

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 1 << 20
_POLISH_UTF8 = re.compile(rb"\xc4[\x84-\x87\x98\x99]|\xc5[\x81-\x84\x9a\x9b\xb9-\xbc]|\xc3[\x93\xb3]")
_BINARY = bytes([*range(1, 9), *range(14, 26)])
_ASCII = bytes(range(128))
_LETTERS = "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ"
_LEGACY = {
    "cp1250": (_LETTERS + "„”–—’…").encode("cp1250"),
    "iso8859-2": _LETTERS.encode("iso8859-2"),
}
_DOS = _LETTERS.encode("cp852")


def _is_utf8(block: bytes) -> bool:
    """Several times faster than decoding it."""
    try:
        pa.array([block], pa.binary()).cast(pa.string())
    except pa.ArrowInvalid:
        return False
    return True


def detect_encoding(path: Path) -> str:
    """Judge by the whole file, since the first Polish letter can come late."""
    decoder, line, is_utf8, has_utf8 = codecs.getincrementaldecoder("utf-8")(), 1, True, False
    scores, high = dict.fromkeys(_LEGACY, 0), b""
    with opened(path) as (content, _size):
        start = content.peek(400)[:400]
        for mark, encoding in _MARKS:
            if start.startswith(mark):
                return encoding
        if start.count(0) > len(start) // 4:
            return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
        if len(start.translate(None, _BINARY)) < 0.95 * len(start) or b"\0" in start.partition(b"\n")[0]:
            raise UserError("{path} is not a table. Use CSV, XLSX, Parquet or JSON Lines.", path=path)
        while len(high) < _BLOCK:
            block = content.read(_BLOCK)
            try:
                if is_utf8 and (decoder.getstate()[0] or not _is_utf8(block)):
                    decoder.decode(block, final=not block)
            except UnicodeDecodeError as error:
                is_utf8, line = False, line + block.count(b"\n", 0, error.start)
            line += int(np.count_nonzero(np.frombuffer(block, np.uint8) == 10)) if is_utf8 else 0
            if not block:
                break
            has_utf8 = has_utf8 or len(_POLISH_UTF8.findall(block)) * 20 > len(block.translate(None, _ASCII))
            high += b"" if is_utf8 else block.translate(None, _ASCII)
    if is_utf8:
        return "utf-8-sig"
    if has_utf8:
        raise UserError(
            "{path}, line {line}: the file is UTF-8 but this line is not. Mend it, or give --encoding.",
            path=path,
            line=line,
        )
    for encoding, letters in _LEGACY.items():
        scores[encoding] = len(high) - len(high.translate(None, letters))
    best = max(scores, key=scores.__getitem__)
    tied = len(set(scores.values())) == 1 and len({high.decode(name, "replace") for name in scores}) > 1
    if (tied and not any(0x80 <= byte < 0xA0 for byte in high)) or len(high) - len(high.translate(None, _DOS)) > scores[
        best
    ]:
        raise UserError(
            "{path}, line {line}: cannot tell the encoding. Give it, as in --encoding cp1250 or iso8859-2.",
            path=path,
            line=line,
        )
    return best
