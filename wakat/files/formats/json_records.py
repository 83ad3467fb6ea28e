"""JSON: an array of records, one record a line, or records somewhere inside a wrapper."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from linkage.errors import RowError, UserError
from scrapers.cbop.portal import keys_in
from wakat.files.formats.sheet import HeaderScore, Rows, cell_text, chosen

_DEEPEST = 8
_SAMPLE = 20
_KEYS, _VALUES = ("key", "klucz", "code", "name", "nazwa", "label"), ("value", "values", "wartosc")
_WIDEST_PAIR = 6  # Fields. One with more is a record that happens to have a name and a value.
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
    place, is_nested = None, False
    for number, value in values:
        if not isinstance(value, dict):
            raise RowError(path, number, "it is JSON, but not a table: each record must be an object.")
        if place is None:
            place = _place_of_records(path, value, score, asked)
            is_nested = bool(asked and place) and (
                place not in dict(_lists_in(value)) or score(list(_flat(value))) >= 3
            )
        if is_nested:
            yield from _nested_records(value, place)
            continue
        records = dict(_lists_in(value, or_empty=True)).get(place) if place else [value]
        if records is None and value:
            raise RowError(path, number, 'unlike the first, it has no list "{place}".', place=place)
        yield from map(_flat, records or [])


def _lists_in(value: Record, start: str = "", or_empty: bool = False) -> Iterator[tuple[str, list[Record]]]:
    for key, content in value.items():
        if isinstance(content, dict) and start.count(".") < _DEEPEST:
            yield from _lists_in(content, f"{start}{key}.", or_empty)
        elif isinstance(content, list) and (content or or_empty):
            records = [item for item in _listed(content) if item is not None]
            if all(isinstance(item, dict) for item in records):
                yield start + key, records


def _places_in(value: Record, depth: int = 0) -> Iterator[str]:
    """The paths of its lists, and of the lists in their records."""
    for place, records in _lists_in(value, or_empty=True):
        yield place
        for record in records if depth < _DEEPEST else ():
            yield from (f"{place}.{inner}" for inner in _places_in(record, depth + 1))


def _nested_records(value: Record, place: str) -> Iterator[Record]:
    """Each has its parent's fields too, under a name that is never guessed to be its own."""
    for start, records in _lists_in(value):
        if start == place:
            parents = {f"parent.{key}": each for key, each in _flat(value).items() if not isinstance(each, list)}
            yield from (_flat(record) | parents for record in records)
        elif place.startswith(f"{start}."):
            yield from (inner for record in records for inner in _nested_records(record, place[len(start) + 1 :]))


def _as_fields(value: Any) -> Any:
    """A list of keys and values, as an object."""
    if not (isinstance(value, list) and value and all(isinstance(each, dict) for each in value)):
        return value
    key, content = (
        next((name for name in names if all(name in pair for pair in value)), "") for names in (_KEYS, _VALUES)
    )
    if not (key and content) or any(len(each) > _WIDEST_PAIR for each in value):
        return value
    fields = defaultdict(list)
    for key_value in value:
        fields[cell_text(key_value[key])].append(key_value[content])
    return {name: own[0] if len(own) == 1 else own for name, own in fields.items()}


def _place_of_records(path: Path, value: Record, score: HeaderScore, asked: str | None) -> str:
    """The path to the list whose keys look most like our columns; "" if the value is itself a record."""
    lists = dict(_lists_in(value))
    if asked and (places := list(dict.fromkeys(_places_in(value)))):
        ending = [place for place in places if place.endswith(f".{asked}")]
        return ending[0] if asked not in places and len(ending) == 1 else chosen(path, places, asked)[0]
    if keys_in(list(_flat(value))):  # One offer of ePraca, whose lists are its requirements.
        return ""
    scores = {
        place: score(list(dict.fromkeys(key for record in records[:_SAMPLE] for key in _flat(record))))
        for place, records in lists.items()
    }
    best = [place for place, own in scores.items() if own == max(scores.values())]
    scalar_keys = [key for key, content in _flat(value).items() if not isinstance(content, list)]
    if not best or score(scalar_keys) >= max(scores[best[0]], 3):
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
    for key, content in zip(record, map(_as_fields, record.values()), strict=True):
        is_nested = isinstance(content, dict) and start.count(".") < _DEEPEST
        flat |= _flat(content, f"{start}{key}.") if is_nested else {start + key: content}
    return flat
