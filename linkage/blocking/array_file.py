"""Named arrays in one file, to be mapped into memory. A list of them and a checksum stand at its end."""

import json
import os
import zlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from linkage.arrays import Array

_END = np.dtype([("listed_at", "<u8"), ("checksum", "<u8")])
_PIECE = 1 << 20  # Bytes.


def _checksum(path: Path, size: int) -> int:
    """Read rather than mapped, since pages that are read through a map stay in our memory."""
    checksum = 0
    with path.open("rb") as file:
        for at in range(0, size, _PIECE):
            checksum = zlib.crc32(file.read(min(_PIECE, size - at)), checksum)
    return checksum


def finish(path: Path, arrays: Mapping[str, Array]) -> None:
    """An array that is mapped from the start of this very file stays where it is."""
    places = {}
    with path.open("r+b") as file:
        file.seek(0, os.SEEK_END)
        for name, array in arrays.items():
            is_there = isinstance(array, np.memmap)
            places[name] = array.dtype.str, 0 if is_there else file.tell(), len(array)
            if not is_there:
                file.writelines([np.ascontiguousarray(array).data, bytes(-array.nbytes % 8)])
        listed_at, listed = file.tell(), json.dumps(places).encode()
        file.write(listed + b" " * (-len(listed) % 8))
        file.flush()
        file.write(np.array((listed_at, _checksum(path, file.tell())), _END).tobytes())


def mapped(path: Path) -> dict[str, Array]:
    """Raises ValueError if the file is unfinished or damaged."""
    whole = np.memmap(path, np.uint8, "r")
    size = len(whole) - _END.itemsize
    listed_at, checksum = whole[size:].view(_END).item()
    if not 0 < listed_at < size or checksum != _checksum(path, size):
        raise ValueError(f"{path} is damaged")
    places = json.loads(whole[listed_at:size].tobytes())
    arrays = {name: np.frombuffer(whole, kind, length, start) for name, (kind, start, length) in places.items()}
    # Only the first is marked as a map, since that makes every operation on it a little slower.
    first = {name for name, (_kind, start, length) in places.items() if length and not start}
    return arrays | {name: np.memmap(path, arrays[name].dtype, "r", 0, len(arrays[name])) for name in first}
