"""Bringing the workspace to what the sources' contents give, in their order of arrival and under today's keys.

Each step withdraws, imports and records in one transaction, so a kill leaves nothing half done.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path

from linkage.errors import UserError
from linkage.messages import _, joined
from wakat.files.read_report import ImportResult
from wakat.importing import withdrawal
from wakat.importing.register import RegisterFile, import_register
from wakat.running.gone_files import settle_gone_files
from wakat.running.ledger import RETURNED, Ledger, note_scans
from wakat.running.sources import InputFile, Scan, Source, cause_of, scan
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import Import
from wakat.workspace.register import stored_index
from wakat.workspace.register.editions import start_of
from wakat.workspace.source_files import ImportedContent, add_readings, forget_readings, known_files

_FIRST = ("register", "frame")  # The others' rows are looked up in these.
Item = tuple[Source, InputFile]


@dataclass(frozen=True)
class SourceImport:
    command: str
    files: list[Path]
    imported: ImportResult

    @property
    def name(self) -> str:
        if len(self.files) == 1:
            return str(self.files[0])
        return joined([self.files[0], _("and {count:,} more", count=len(self.files) - 1)], " ")


@dataclass
class SourceImports:
    arrivals: list[SourceImport] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)  # With any of these, the data are not whole.
    needs: list[str] = field(default_factory=list)  # Other causes for a person.
    notes: list[str] = field(default_factory=list)


def take_in(db: Connection, sources: list[Source], tell: Callable[[SourceImport], None]) -> SourceImports:
    """A file that is refused does not hold up the other sources, and is tried again by the next run."""
    known = known_files(db)
    scans = [
        scan(source, known) for source in sorted(sources, key=lambda source: (*_FIRST, source.kind).index(source.kind))
    ]
    note_scans(db, scans)
    importing = _Importing(db, scans, tell)
    for group in _groups(scans):
        importing.group(group)
    if not importing.intake.refusals:  # A file that cannot be read is not gone.
        needs, notes = settle_gone_files(db, scans)
        importing.intake.needs += needs
        importing.intake.notes += notes
    return importing.intake


def _groups(scans: list[Scan]) -> Iterator[list[Scan]]:
    """The registers that start in one quarter are one edition. Any other source stands alone."""
    registers = [scanned for scanned in scans if scanned.source.kind == "register"]
    for start in dict.fromkeys(scanned.source.importer.start for scanned in registers):
        yield [scanned for scanned in registers if scanned.source.importer.start == start]
    yield from ([scanned] for scanned in scans if scanned.source.kind != "register")


class _Importing:
    def __init__(self, db: Connection, scans: list[Scan], tell: Callable[[SourceImport], None]) -> None:
        self.db, self.scans, self.tell, self.intake = db, scans, tell, SourceImports()

    def group(self, scans: list[Scan]) -> None:
        for pattern in (pattern for scanned in scans for pattern in scanned.never_matched):
            self.intake.needs.append(_("No file fits {list}.", list=pattern))
        if causes := [cause for scanned in scans for cause in scanned.unreadable.values()]:
            self.intake.refusals += causes
            return
        ledger, source = Ledger(self.db, self.scans), scans[0].source
        items = self._not_withdrawn(ledger, scans)
        if source.kind == "register":
            batches = [self._due_for_edition(ledger, items, source.importer.start)]
        else:
            due = [(source, file) for source, file in items if not ledger.has(source, file)]
            batches = [due] if source.importer.takes_several else [[item] for item in due]
        if all(self._load(batch) for batch in batches if batch) and not self.intake.refusals:
            with transaction(self.db):
                self._supersede(
                    [file for scanned in scans for file in scanned.files if scanned.source.kind != "register"]
                )

    def _not_withdrawn(self, ledger: Ledger, scans: list[Scan]) -> list[Item]:
        """In their order of arrival. A copy of a file is the same content, and is left out."""
        items: dict[tuple[str, str], Item] = {}
        for source, file in ((scanned.source, file) for scanned in scans for file in scanned.files):
            if number := ledger.withdrawal_of(source, file):
                self.intake.notes.append(
                    _(
                        "{path} is left out, because import {number} was withdrawn. Importing it by hand restores it.",
                        path=file.path,
                        number=number,
                    )
                )
            else:
                items.setdefault((source.keys, file.content), (source, file))
        return sorted(items.values(), key=lambda item: ledger.position_of(item[1]) or math.inf)

    def _due_for_edition(self, ledger: Ledger, items: list[Item], start: int) -> list[Item]:
        """All of them, unless the latest edition that a run made has them all."""
        parts = self._latest_edition(ledger, start)
        held = {(reading.content, reading.source_keys) for reading in parts}
        has_all = all((file.content, source.keys) in held for source, file in items)
        if has_all and not ledger.obsolete([file for _source, file in items]):
            return []
        gone = [record for reading, record in parts.items() if not ledger.is_present(reading.content)]
        kept = [record for reading, record in parts.items() if ledger.is_present(reading.content)]
        has_news = any(file.content not in {reading.content for reading in parts} for _source, file in items)
        said = {"files": ", ".join(record.file for record in gone), "number": gone[0].id if gone else 0}
        if gone and not has_news:
            self.intake.refusals.append(
                _(
                    "The register's keys have changed, but it cannot be read again without {files}. Put that back, or "
                    "withdraw import {number}.",
                    **said,
                )
            )
            return []
        if gone and any(record.position == min(part.position for part in parts.values()) for record in kept):
            self.intake.notes.append(_("The register's new edition is made without {files}, which is gone.", **said))
        return items

    def _latest_edition(self, ledger: Ledger, start: int) -> dict[ImportedContent, Import]:
        parts = {
            reading: record
            for readings in ledger.readings.values()
            for reading in readings
            if reading.kind == "register" and (record := ledger.import_of(reading)) and not record.withdrawn_at
            if start_of(self.db, record.edition or 0) == start
        }
        bases = [ledger.imports[record.basis or record.id] for record in parts.values()]
        latest = max(bases, key=lambda basis: (basis.position, basis.id), default=None)
        return {reading: record for reading, record in parts.items() if latest and record.basis == latest.id}

    def _load(self, batch: list[Item]) -> bool:
        """Return whether it was taken."""
        source, paths = batch[0][0], [file.path for _source, file in batch]
        try:
            with stored_index.locked(self.db) if source.kind == "register" else nullcontext(), transaction(self.db):
                imported = self._import(batch)
        except (OSError, UserError) as error:
            self.intake.refusals.append(cause_of(error, paths[0]))
            return False
        self.intake.arrivals.append(arrival := SourceImport(source.command, paths, imported))
        self.tell(arrival)
        return True

    def _import(self, batch: list[Item]) -> ImportResult:
        ledger, importer = Ledger(self.db, self.scans), batch[0][0].importer
        positions = {file.path: ledger.position_of(file) for _source, file in batch}
        self._supersede([file for _source, file in batch])
        if importer.kind == "register":
            files = [RegisterFile(file.path, source.importer.reading) for source, file in batch]
            imported = import_register(self.db, files, importer.start)
            places = _place_of_edition(self.db, imported, positions)
        else:
            imported = importer.load(self.db, list(positions))
            places = {number: positions[path] for path, numbers in imported.imports.items() for number in numbers}
        add_readings(
            self.db,
            (
                ImportedContent(file.content, source.kind, source.keys, number)
                for source, file in batch
                for number in imported.imports.get(file.path, [None])
            ),
        )
        withdrawal.reposition(self.db, {n: place for n, place in places.items() if place and n not in ledger.imports})
        return imported

    def _supersede(self, files: list[InputFile]) -> None:
        ledger = Ledger(self.db, self.scans)
        if obsolete := ledger.obsolete(files):
            withdrawal.supersede(self.db, ledger.replaceable(obsolete))
            # The rest have no place in the order to keep.
            forget_readings(
                self.db,
                (content for content in obsolete if content.source_keys == RETURNED or content.import_number is None),
            )


def _place_of_edition(
    db: Connection, imported: ImportResult, positions: dict[Path, int | None]
) -> dict[int, int | None]:
    """An edition that is only read again keeps its place. Its local units follow it, wherever it stands."""
    records = [record for record in Ledger(db, []).imports.values() if [record.id] in imported.imports.values()]
    place = None if None in positions.values() else min(filter(None, positions.values()))
    return {record.id: place for record in records if record.position == record.basis}
