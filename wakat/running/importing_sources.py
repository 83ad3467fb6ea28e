"""Bringing the workspace to what the sources' files hold today, under today's keys.

Whatever replaces an import is taken in one transaction with that import's withdrawal. If rows would vanish from an open
quarter, nothing of it is kept, and a person must answer.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path

from linkage.errors import UserError
from linkage.messages import _, counted, joined
from wakat.files.options import TableFile
from wakat.files.read_report import ImportResult
from wakat.importing import withdrawal
from wakat.importing.frame import import_frame
from wakat.importing.register import import_register
from wakat.running import vanished_rows
from wakat.running.ledger import Ledger, WantedFile
from wakat.running.sources import Scan, Source, cause_of, scan
from wakat.running.vanished_rows import Vanished, VanishedAds
from wakat.workspace import source_files
from wakat.workspace.database import Connection, transaction, trial
from wakat.workspace.imports import Import, all_imports
from wakat.workspace.register import editions, frames, stored_index
from wakat.workspace.source_files import ImportedContent, KnownFile

_WHOLES = ("register", "frame")  # Their files are parts of one. They come first, as other rows are looked up in them.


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


class _StoppedError(Exception):
    """Its arguments are the causes."""


def take_in(db: Connection, sources: list[Source], tell: Callable[[SourceImport], None]) -> SourceImports:
    """What is refused does not hold up the other kinds, and is tried again by the next run."""
    known = source_files.known_files(db)
    scans = [scan(source, known) for source in sources]
    with transaction(db):
        source_files.forget_readings(db, Ledger(db, scans).restored_by_hand())
    importing = _Importing(db, scans, tell, {file.content for file in known.values() if file.is_present})
    for kind in dict.fromkeys([*_WHOLES, *(source.kind for source in sources), *importing.ledger.kinds]):
        importing.kind(kind)
    _note_files(db, scans, known, is_whole=not importing.intake.refusals)
    return importing.intake


def _note_files(db: Connection, scans: list[Scan], known: dict[str, KnownFile], is_whole: bool) -> None:
    files = [file for scanned in scans for file in scanned.files]
    now = {name: file._replace(is_present=False) for name, file in known.items() if is_whole}
    now |= {file.name: KnownFile(file.stamp, file.content, True) for file in files}
    names, moved = {(file.content, file.name) for file in files}, {file.content: file.name for file in reversed(files)}
    with transaction(db):
        source_files.note_files(db, {name: file for name, file in now.items() if known.get(name) != file})
        renamed = (each.content for each in source_files.all_readings(db) if (each.content, each.name) not in names)
        source_files.note_names(db, {content: moved[content] for content in renamed if content in moved})


class _Importing:
    def __init__(
        self, db: Connection, scans: list[Scan], tell: Callable[[SourceImport], None], were_present: set[str]
    ) -> None:
        self.db, self.scans, self.tell, self.were_present = db, scans, tell, were_present
        self.ledger, self.intake, self._pending = Ledger(db, scans), SourceImports(), SourceImports()
        self.intake.needs += [_("No file fits {list}.", list=each) for own in scans for each in own.never_matched]
        self.intake.notes += [
            _(
                "{path} is left out, because import {number} was withdrawn. Importing it by hand restores it.",
                path=wanted.file.path,
                number=number,
            )
            for wanted, number in self.ledger.left_out
        ]

    def kind(self, kind: str) -> None:
        scans = [scanned for scanned in self.scans if scanned.source.kind == kind]
        if causes := [cause for scanned in scans for cause in scanned.unreadable.values()]:
            self.intake.refusals += causes  # A file that cannot be read is not gone.
            return
        held = [record for record in self.ledger.held(kind) if record.is_exact and kind != "decisions"]
        if kind in _WHOLES:
            with self._step(kind):
                self._wholes(kind, held)
            return
        otherwise = [record for record in held if self.ledger.is_read_otherwise(record)]
        stale = [record for record in held if not (self.ledger.is_current(record) or self.ledger.is_kept(record))]
        if not stale and not otherwise:
            for batch in self._batches(scans):
                with self._step(kind):
                    self._import(batch)
            return
        with self._step(kind):
            withdrawal.supersede(self.db, otherwise)
            for batch in self._batches(scans):
                self._import(batch)
            self._retire(kind, [record for record in stale if record not in otherwise])

    @contextmanager
    def _step(self, kind: str) -> Iterator[None]:
        self._pending = SourceImports()
        try:
            with stored_index.locked(self.db) if kind == "register" else nullcontext(), transaction(self.db):
                yield
        except _StoppedError as stop:
            self.intake.refusals += stop.args
            return
        self.intake.arrivals += self._pending.arrivals
        self.intake.notes += self._pending.notes
        for arrival in self._pending.arrivals:
            self.tell(arrival)

    def _batches(self, scans: list[Scan]) -> Iterator[list[WantedFile]]:
        for source in (scanned.source for scanned in scans):
            due = self._in_order([wanted for wanted in self.ledger.due if wanted.source is source])
            yield from filter(None, [due] if source.importer.takes_several else ([wanted] for wanted in due))

    def _in_order(self, files: list[WantedFile]) -> list[WantedFile]:
        """Of arrival."""

        def place(wanted: WantedFile) -> tuple[float, int]:
            earlier = self.ledger.predecessor(wanted)
            return (earlier.position, earlier.id) if earlier else (math.inf, 0)

        return sorted(files, key=place)

    def _import(self, batch: list[WantedFile]) -> list[int]:
        """Return the numbers of the imports that hold it."""
        importer, paths = batch[0].source.importer, [wanted.file.path for wanted in batch]
        parts = [TableFile(each.file.path, each.source.importer.reading, each.source.importer.asked) for each in batch]
        try:
            if importer.kind in _WHOLES:
                load = import_register if importer.kind == "register" else import_frame
                imported = load(self.db, parts, importer.start)
            else:
                imported = importer.load(self.db, paths)
        except (OSError, UserError) as error:
            raise _StoppedError(cause_of(error, paths[0])) from None
        numbers: dict[object, Sequence[int | None]] = {
            wanted.reading: imported.imports.get(wanted.file.path) or (None,) for wanted in batch
        }
        source_files.add_readings(
            self.db,
            (
                ImportedContent(*each.reading, number, each.file.name)
                for each in batch
                for number in numbers[each.reading]
            ),
        )
        earlier = {
            number: self.ledger.predecessor(each) for each in batch for number in numbers[each.reading] if number
        }
        places = {number: record.position for number, record in earlier.items() if record}
        if importer.kind in _WHOLES:  # It keeps its place unless it has a new part. Local units follow wherever it is.
            first = (record.id for record in all_imports(self.db) if record.position == record.basis)
            is_as_before = len(places) == len(earlier)
            places = {number: min(places.values()) for number in first if number in earlier and is_as_before}
        withdrawal.reposition(self.db, {n: place for n, place in places.items() if n not in self.ledger.imports})
        self._pending.arrivals.append(SourceImport(batch[0].source.command, paths, imported))
        return list(earlier)

    def _retire(self, kind: str, stale: list[Import]) -> None:
        """Withdraw those of which nothing is lost."""
        if not stale:
            return
        new = [record for record in all_imports(self.db) if record.id not in self.ledger.imports]
        if kind in ("survey", "aliases"):
            vanished = {record: self._facts_lacking(record, stale) for record in stale}
        else:
            ads, replaced = VanishedAds(self.db, kind, stale), {record.position for record in new}
            vanished = {record: ads.of(record, record.position in replaced) for record in stale}
        self._judge({(record,): rows for record, rows in vanished.items()})
        withdrawal.supersede(self.db, [record for record, own in vanished.items() if not own.rows])

    def _facts_lacking(self, record: Import, stale: list[Import]) -> Vanished:
        before = vanished_rows.facts_of(self.db, record.kind)
        with trial(self.db):
            withdrawal.supersede(self.db, [record])
            after, others = vanished_rows.facts_of(self.db, record.kind), all_imports(self.db)
        places = {other.position for other in others if not other.withdrawn_at and other not in stale}
        return vanished_rows.facts_lacking(self.db, before, after, is_mended=record.position in places)

    def _judge(self, vanished: dict[tuple[Import, ...], Vanished]) -> None:
        """Stop if rows are gone that matter. Others stay, which is said once."""
        causes = []
        for records, (rows, matter) in vanished.items():
            said = {
                "rows": counted(rows, "row", "rows"),
                "files": ", ".join(dict.fromkeys(record.file for record in records)),
                "number": records[0].id,  # The other parts of a whole go with it.
            }
            readings = (reading for record in records for reading in self.ledger.of_import[record.id])
            if rows and matter:
                causes.append(
                    _(
                        "Today's files lack {rows} of import {number} ({files}), on which an open quarter rests. If "
                        "they are wrong, run: wakat withdraw {number}. If they were lost, put them back. If such files "
                        "are archived or overwritten, give their source: keep = true",
                        **said,
                    )
                )
            elif rows and any(reading.content in self.were_present for reading in readings):
                self._pending.notes.append(
                    _(
                        "Today's files lack {rows} of import {number} ({files}). They stay, since only closed "
                        "quarters rest on them. If they are wrong, run: wakat withdraw {number}",
                        **said,
                    )
                )
        if causes:
            raise _StoppedError(*causes)

    def _wholes(self, kind: str, held: list[Import]) -> None:
        """All the files with one `from` are one edition, or one frame."""
        otherwise = [record for record in held if self.ledger.is_read_otherwise(record)]
        wanted = [each for each in self.ledger.wanted.values() if each.source.kind == kind]
        starts = {record: self._whole_of(record).start for record in held}
        groups = {
            start: (
                [each for each in wanted if each.source.importer.start == start],
                [r for r in held if starts[r] == start],
            )
            for start in sorted({*starts.values(), *(each.source.importer.start for each in wanted)})
        }
        # Those with files first, since they decide which quarters the others still serve.
        for files, old in sorted(groups.values(), key=lambda group: not group[0]):
            self._whole(self._in_order(files), old, otherwise)

    def _whole_of(self, record: Import) -> editions.Edition | frames.Frame:
        if record.kind == "register":
            return editions.edition_numbered(self.db, record.edition or 0)
        return frames.frame_numbered(self.db, record.basis or record.id)

    def _serves_open_quarter(self, record: Import) -> bool:
        serving = editions.editions(self.db) if record.kind == "register" else frames.frames(self.db)
        own = self._whole_of(record).id
        return any(whole.id == own and vanished_rows.serves_open_quarter(self.db, whole) for whole in serving)

    def _whole(self, files: list[WantedFile], old: list[Import], otherwise: list[Import]) -> None:
        ledger = self.ledger
        last = max(
            old, key=lambda record: (ledger.imports[record.basis or record.id].position, record.id), default=None
        )
        parts = [record for record in old if last and record.basis == last.basis]
        gone = tuple(record for record in parts if not ledger.is_current(record) and record not in otherwise)
        are_kept = all(map(ledger.is_kept, gone))
        matter = last is not None and self._serves_open_quarter(last)
        held = {reading[:3] for record in parts for reading in ledger.of_import[record.id]}
        if all(each.reading in held for each in files):
            if gone and not are_kept:
                self._judge({gone: Vanished(sum(record.rows for record in gone), matter)})
            replaced = [record for record in old if record not in parts and not ledger.is_kept(record)]
            if files and any(record in otherwise for record in parts) and not gone:
                numbers = self._import(files)
                replaced += [record for record in parts if record.id not in numbers]
            withdrawal.supersede(self.db, {*replaced, *(record for record in old if record in otherwise and not files)})
            return
        if last and last.basis not in {record.id for record in parts}:  # Local units, of an edition imported by hand.
            withdrawal.supersede(self.db, old)
        numbers = self._import(files)
        new = next(record for record in all_imports(self.db) if record.id == max(numbers))
        names = {each.file.name for each in files}
        # Every part that went was overwritten; or else all went, and others came. Anything between has lost a part.
        overwritten = {each.name in names for record in gone for each in ledger.of_import[record.id]}
        is_replaced = overwritten == {True} or (overwritten == {False} and len(gone) == len(parts))
        if last and gone and not (are_kept and is_replaced):
            self._judge(
                {
                    gone: Vanished(
                        vanished_rows.count_lacking(self.db, self._whole_of(last), self._whole_of(new)), matter
                    )
                }
            )
        stays = set(numbers) | {record.id for record in old if gone and are_kept and record not in otherwise}
        withdrawal.supersede(self.db, [record for record in old if record.id not in stays])
