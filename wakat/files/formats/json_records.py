"""JSON: an array of records, one record a line, or records somewhere inside a wrapper."""

import json
import tempfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from linkage.errors import RowError, UserError
from wakat.files.formats.sheet import HeaderScore, Rows, cell_text, chosen

_DEEPEST = 8
_SAMPLE = 20
Record = dict[str, Any]


def json_rows(path: Path, lines: Iterator[str], score: HeaderScore, asked: str | None) -> Rows:
    # A record may leave out its empty fields, so the header needs them all: they wait on disk, not in memory.
    with tempfile.TemporaryFile("w+", encoding="utf-8") as spool:
        keys: Record = {}
        for record in _records(path, _values(path, lines), score, asked):
            keys.update(record)
            spool.write(json.dumps(record) + "\n")
        yield list(keys)
        spool.seek(0)
        for record in map(json.loads, spool):
            yield [cell_text(record.get(key)).encode(errors="replace").decode() for key in keys]


def _values(path: Path, lines: Iterator[str]) -> Iterator[tuple[int, Any]]:
    first = next(line for line in lines if line.strip())
    is_whole = first.lstrip().startswith("[") or not first.rstrip().endswith("}")
    for number, line in enumerate([first + "".join(lines)] if is_whole else chain([first], lines), 1):
        try:
            value = json.loads(line) if line.strip() else {}
        except (ValueError, RecursionError) as error:
            raise RowError(path, number, "not valid JSON ({error}). Mend or remove it.", error=error) from None
        yield from ((number, each) for each in _listed(value))


def _listed(value: Any) -> list[Any]:
    """A list of pages is as good as one list."""
    parts = value if isinstance(value, list) else [value]
    return [each for part in parts for each in (part if isinstance(part, list) else [part])]


def _records(path: Path, values: Iterator[tuple[int, Any]], score: HeaderScore, asked: str | None) -> Iterator[Record]:
    """The first value shows where the records are. A collector may have saved many replies of that shape."""
    place = None
    for number, value in values:
        if not isinstance(value, dict):
            raise RowError(path, number, "it is JSON, but not a table: each record must be an object.")
        place = _place_of_records(path, value, score, asked) if place is None else place
        found = dict(_lists_in(value, or_empty=True)).get(place) if place else [value]
        if found is None and value:
            raise RowError(path, number, 'unlike the first, it has no list "{place}".', place=place)
        yield from map(_flat, found or [])


def _lists_in(value: Record, start: str = "", or_empty: bool = False) -> Iterator[tuple[str, list[Record]]]:
    for key, each in value.items():
        if isinstance(each, dict) and start.count(".") < _DEEPEST:
            yield from _lists_in(each, f"{start}{key}.", or_empty)
        elif isinstance(each, list) and (each or or_empty):
            records = [item for item in _listed(each) if item is not None]
            if all(isinstance(item, dict) for item in records):
                yield start + key, records


def _place_of_records(path: Path, value: Record, score: HeaderScore, asked: str | None) -> str:
    """The path to the list whose keys look most like our columns; "" if the value is itself a record."""
    lists = dict(_lists_in(value))
    if asked and lists:
        return chosen(path, list(lists), asked)[0]
    scores = {
        place: score(list(dict.fromkeys(key for each in records[:_SAMPLE] for key in _flat(each))))
        for place, records in lists.items()
    }
    best = [place for place, own in scores.items() if own == max(scores.values())]
    own = [key for key, each in _flat(value).items() if not isinstance(each, list)]
    if not best or score(own) >= max(scores[best[0]], 3):
        return ""
    if len(best) > 1 and scores[best[0]]:
        raise UserError(
            "{path} has several lists of records ({list}). Choose one with --sheet.", path=path, list=", ".join(best)
        )
    return max(best, key=lambda place: len(lists[place]))


def _flat(record: Record, start: str = "") -> Record:
    if record.get("type") == "Feature" and isinstance(record.get("properties"), dict):  # GeoJSON.
        return {key: record[key] for key in record.keys() & {"id"}} | _flat(record["properties"])
    flat: Record = {}
    for key, each in record.items():
        is_nested = isinstance(each, dict) and start.count(".") < _DEEPEST
        flat |= _flat(each, f"{start}{key}.") if is_nested else {start + key: each}
    return flat
