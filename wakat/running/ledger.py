"""Which contents the workspace holds under which keys, against those that today's sources ask for."""

from collections import defaultdict

from wakat.running.sources import InputFile, Scan, Source
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import Import, all_imports
from wakat.workspace.source_files import (
    ImportedContent,
    KnownFile,
    add_readings,
    all_readings,
    forget_readings,
    known_files,
    note_files,
)

RETURNED = "returned"  # In place of a reading's keys: its content has come again, and so goes to the end of the order.


class Ledger:
    """As of one moment. Make a new one after each change."""

    def __init__(self, db: Connection, scans: list[Scan]) -> None:
        self.imports = {record.id: record for record in all_imports(db)}
        self.readings: dict[str, list[ImportedContent]] = defaultdict(list)  # By content.
        for reading in all_readings(db):
            self.readings[reading.content].append(reading)
        self._wanted: dict[str, set[tuple[str, str]]] = defaultdict(set)
        for scan in scans:
            for file in scan.files:
                self._wanted[file.content].add((scan.source.kind, scan.source.keys))

    def import_of(self, reading: ImportedContent) -> Import | None:
        return self.imports.get(reading.import_number or 0)

    def is_in_force(self, reading: ImportedContent) -> bool:
        record = self.import_of(reading)
        return record is None or not record.withdrawn_at

    def is_withdrawn(self, reading: ImportedContent) -> bool:
        """By a person."""
        record = self.import_of(reading)
        return bool(record and record.withdrawn_at and not record.is_superseded)

    def is_present(self, content: str) -> bool:
        return content in self._wanted

    def has(self, source: Source, file: InputFile) -> bool:
        readings = self._of_kind(source, file)
        if source.kind == "decisions":  # They are never taken back, so other keys could change nothing.
            return bool(readings)
        return any(reading.source_keys == source.keys and self.is_in_force(reading) for reading in readings)

    def withdrawal_of(self, source: Source, file: InputFile) -> int | None:
        """The import by which a person took this content back. Other keys do not bring it in again."""
        readings = self._of_kind(source, file)
        is_also_in_force = any(map(self.is_in_force, readings))  # Another source reads other rows of it.
        withdrawn = (
            reading.import_number
            for reading in readings
            if self.is_withdrawn(reading) and (reading.source_keys == source.keys or not is_also_in_force)
        )
        return next(withdrawn, None)

    def position_of(self, file: InputFile) -> int | None:
        """Its place in the order of arrival. None if it is new."""
        readings = self.readings[file.content]
        if any(reading.source_keys == RETURNED for reading in readings):
            return None
        return min((record.position for record in map(self.import_of, readings) if record), default=None)

    def obsolete(self, files: list[InputFile]) -> list[ImportedContent]:
        """The readings of these contents that no source asks for any longer."""
        return [
            reading
            for content in dict.fromkeys(file.content for file in files)
            for reading in self.readings[content]
            if self.is_in_force(reading) and (reading.kind, reading.source_keys) not in self._wanted[content]
        ]

    def replaceable(self, readings: list[ImportedContent]) -> list[Import]:
        """Their imports, but for those that also hold a content whose file is gone."""
        held = {reading.import_number for reading in self.gone()}
        records = {record for record in map(self.import_of, readings) if record}
        return sorted(
            record for record in records if record.id not in held and record.is_exact and record.kind != "decisions"
        )

    def gone(self) -> list[ImportedContent]:
        """Those in force whose content no source has today."""
        return [
            reading
            for content, readings in self.readings.items()
            for reading in readings
            if not self.is_present(content) and self.is_in_force(reading)
        ]

    def _of_kind(self, source: Source, file: InputFile) -> list[ImportedContent]:
        return [reading for reading in self.readings[file.content] if reading.kind == source.kind]


def note_scans(db: Connection, scans: list[Scan]) -> None:
    """Remember what each name holds, and notice the contents that a person has brought back."""
    with transaction(db):
        known, ledger = known_files(db), Ledger(db, scans)
        files = {file.name: file for scan in scans for file in scan.files}
        were_present = {file.content for file in known.values() if file.is_present}
        for name, file in files.items():
            readings = ledger.readings[file.content]
            # An earlier content that takes another's place, under that one's name, is a correction and no rename.
            if name in known and known[name].content != file.content and file.content not in were_present:
                forget_readings(db, readings)
                add_readings(
                    db, (content._replace(source_keys=RETURNED) for content in readings if ledger.is_in_force(content))
                )
            else:
                forget_readings(db, (reading for reading in readings if _was_imported_by_hand(ledger, reading)))
        unreadable = {path for scan in scans for path in scan.unreadable}
        now = {name: file if unreadable else file._replace(is_present=False) for name, file in known.items()}
        now |= {name: KnownFile(file.stamp, file.content, True) for name, file in files.items()}
        note_files(db, {name: file for name, file in now.items() if known.get(name) != file})


def _was_imported_by_hand(ledger: Ledger, reading: ImportedContent) -> bool:
    """After it had been withdrawn."""
    if not ledger.is_withdrawn(reading) or (withdrawn := ledger.import_of(reading)) is None:
        return False
    by_run = {other.import_number for other in ledger.readings[reading.content]}
    return any(
        (record.kind, record.sha256) == (withdrawn.kind, withdrawn.sha256) and not record.withdrawn_at
        for record in ledger.imports.values()
        if record.id > withdrawn.id and record.id not in by_run
    )
