"""Which contents the workspace holds under which keys, against those that today's sources ask for."""

import re
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from wakat.running.sources import InputFile, Scan, Source
from wakat.workspace.database import Connection
from wakat.workspace.imports import Import, all_imports
from wakat.workspace.source_files import ImportedContent, all_readings

# These say what a file is, and not how to read it, so they change when it is overwritten.
_DESCRIBING = re.compile(r" --(?:from|day|scope)=\S+")


class WantedFile(NamedTuple):
    source: Source
    file: InputFile

    @property
    def reading(self) -> tuple[str, str, str]:
        return self.file.content, self.source.kind, self.source.keys


class Ledger:
    """As of one moment."""

    def __init__(self, db: Connection, scans: list[Scan]) -> None:
        self.imports, self._scans = {record.id: record for record in all_imports(db)}, scans
        self.of_import: dict[int, list[ImportedContent]] = defaultdict(list)
        self._of_content: dict[str, list[ImportedContent]] = defaultdict(list)
        self._of_name: dict[str, list[ImportedContent]] = defaultdict(list)
        for reading in all_readings(db):
            self.of_import[reading.import_number or 0].append(reading)
            self._of_content[reading.content].append(reading)
            self._of_name[reading.name].append(reading)
        files = [WantedFile(scan.source, file) for scan in scans for file in scan.files]
        self.left_out = [(each, number) for each in files if (number := self._withdrawal_of(each))]
        self.wanted: dict[tuple[str, str, str], WantedFile] = {}
        for each in (each for each in files if not self._withdrawal_of(each)):
            self.wanted.setdefault(each.reading, each)  # A copy is the same content.
        self.contents = {content for content, *_rest in self.wanted}

    def _withdrawal_of(self, wanted: WantedFile) -> int | None:
        """The import by which a person took this content back. Other keys do not bring it in again."""
        readings = [reading for reading in self._of_content[wanted.file.content] if reading.kind == wanted.source.kind]
        records = {reading: self.imports[reading.import_number] for reading in readings if reading.import_number}
        is_also_in_force = any(not record.withdrawn_at for record in records.values())  # For other rows of it.
        withdrawn = (
            record.id
            for reading, record in records.items()
            if record.withdrawn_at and not record.is_superseded
            if reading.source_keys == wanted.source.keys or not is_also_in_force
        )
        return next(withdrawn, None)

    def restored_by_hand(self) -> list[ImportedContent]:
        """The readings that a person withdrew, and has since imported again."""
        by_hand = {
            (record.kind, record.sha256): record.id
            for record in self.imports.values()
            if not record.withdrawn_at and record.id not in self.of_import
        }
        withdrawn = (record for record in self.imports.values() if record.withdrawn_at and not record.is_superseded)
        restored = (record.id for record in withdrawn if by_hand.get((record.kind, record.sha256), 0) > record.id)
        return [reading for number in restored for reading in self.of_import.get(number, ())]

    @property
    def kinds(self) -> list[str]:
        return sorted({reading.kind for readings in self.of_import.values() for reading in readings})

    def held(self, kind: str) -> list[Import]:
        """The imports in force that runs have made or taken over."""
        records = (record for record in self.imports.values() if record.kind == kind and not record.withdrawn_at)
        return [record for record in records if record.id in self.of_import]

    def is_current(self, record: Import) -> bool:
        """Whether today's sources ask for all that it holds."""
        readings = self.of_import[record.id]
        return {each.content for each in readings} == {each.content for each in readings if each[:3] in self.wanted}

    def is_kept(self, record: Import) -> bool:
        """Whether it came from a source whose files come and go, and was read as that source reads today."""
        return any(
            _DESCRIBING.sub("", reading.source_keys) == _DESCRIBING.sub("", source.keys)
            and (not reading.name or source.may_have_had(reading.name))
            for source in (scan.source for scan in self._scans if scan.source.keeps)
            for reading in self.of_import[record.id]
        )

    @cached_property
    def due(self) -> list[WantedFile]:
        return [each for each in self.wanted.values() if not self._has(each)]

    def _has(self, wanted: WantedFile) -> bool:
        for reading in self._of_content[wanted.file.content]:
            if reading.kind == wanted.source.kind == "decisions":  # They are never taken back, under any keys.
                return True
            record = self.imports.get(reading.import_number or 0)
            is_whole = record is None or (not record.withdrawn_at and (self.is_current(record) or self.is_kept(record)))
            if reading[:3] == wanted.reading and is_whole:
                return True
        return False

    def is_read_otherwise(self, record: Import) -> bool:
        """Whether all its contents are still there, and are due under other keys."""
        due = {each.file.content for each in self.due}
        return not self.is_current(record) and all(reading.content in due for reading in self.of_import[record.id])

    def predecessor(self, wanted: WantedFile) -> Import | None:
        """The import whose place it takes: of the same content, or else of what its name held before."""
        same = [
            self.imports[each.import_number] for each in self._of_content[wanted.file.content] if each.import_number
        ]
        if in_force := [record for record in same if not record.withdrawn_at]:
            return in_force[0]
        named = [
            each for each in self._of_name[wanted.file.name] if each.import_number and each.kind == wanted.source.kind
        ]
        if wanted.source.keeps or not named or (last := named[-1]).content in self.contents - {wanted.file.content}:
            return None
        return self.imports[last.import_number or 0]
