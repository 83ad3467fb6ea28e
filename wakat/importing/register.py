"""Reading a register, in one file or several, and storing it with its local units as an edition."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa

from estimation.industries import NEW_FROM, NEW_PKD, OLD_PKD
from linkage.active_period import FOREVER
from linkage.errors import UserError
from linkage.evidence.register import Register, prepare_register
from linkage.messages import _, counted, joined
from wakat.files.columns import layouts
from wakat.files.formats.unpacking import digest
from wakat.files.options import ReadOptions, TableFile
from wakat.files.read_report import ImportResult, ReadReport
from wakat.files.reader import Table
from wakat.importing.editions import NewEdition, settle_editions, stored, storing, twins_warning
from wakat.importing.entity_rows import Classification, read_entity_rows, with_sections
from wakat.importing.frame import lack_warnings
from wakat.importing.local_units import is_report_of_units, with_units
from wakat.importing.register_parts import RegisterPart, joined_rows, read_parts
from wakat.terminal import progress
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import Import, in_force, mark_pkd_assumed, record_import, set_edition, set_position
from wakat.workspace.register import editions, stored_index

_UNITS = replace(layouts.REGISTER, sought=(), if_lacking=())
_REPLACES = _(
    "This edition replaces the one that served the same quarters, so the estimates of open quarters can change. "
    "To keep those, withdraw this import, and import the file with --from QUARTER."
)


def read_register(
    path: Path, options: ReadOptions, layout: layouts.Layout = layouts.REGISTER, start: int = 0
) -> tuple[Register, ReadReport, Classification]:
    with progress(_("Reading {name}", name=path.name)) as tell:
        table = Table(path, layout, options, tell)
        rows = read_entity_rows(table, needs_sizes=layout is layouts.REGISTER)
        rows, classification = with_sections(rows, table, _usual_version(start), layout is layouts.REGISTER)
        register = prepare_register(rows, any_key=layout is not layouts.REGISTER)
    table.read_report.lose_without_identifier(rows.index[register.without_identifier])
    table.read_report.check()
    del rows
    pa.default_memory_pool().release_unused()
    return register, table.read_report, classification


def _usual_version(start: int) -> str:
    return NEW_PKD if start >= NEW_FROM else OLD_PKD


def import_register(db: Connection, files: Sequence[TableFile], start: int) -> ImportResult:
    """The files make one edition, all of them or none. It takes the place of one with the same start, which is kept.

    Reports of local units alone are added to the edition that serves.
    """
    units = [file for file in files if is_report_of_units(Table(file.path, _UNITS, file.options))]
    parts, result, loaded = [file for file in files if file not in units], ImportResult(), []
    with stored_index.locked(db), transaction(db):
        before = editions.current_edition(db, start)
        if parts:
            _store_entities(db, parts, start, result)
            loaded.append(counted(result.rows, "entity", "entities"))
        if units:
            count = sum(_add_units(db, file, start, result) for file in units)
            loaded.append(counted(count, "local unit", "local units"))
        result.loaded = joined(loaded)
        if editions.current_edition(db, start) != before:
            result.new = result.rows
            result.warnings += lack_warnings(db)
            if parts and before is not None and not editions.edition_numbered(db, before).is_gathered:
                result.warnings.append(_REPLACES)
    return result


def _read(
    files: list[TableFile], start: int, result: ImportResult
) -> tuple[Register, list[ReadReport], Classification]:
    if len(files) == 1:
        register, read_report, classification = read_register(files[0].path, files[0].options, start=start)
        return register, [read_report], classification
    parts: list[RegisterPart] = read_parts([file[:2] for file in files], _usual_version(start))
    rows: pd.DataFrame = joined_rows(parts, result.warnings)
    classification = Classification.of_parts([part.classification for part in parts])
    return prepare_register(rows), [part.read_report for part in parts], classification


def _store_entities(db: Connection, files: list[TableFile], start: int, result: ImportResult) -> None:
    register, read_reports, classification = _read(files, start, result)
    _summarise(register, read_reports, result)
    new = NewEdition.of(db, register, start, classification.version or OLD_PKD)
    del register  # A whole one leaves little room.
    pa.default_memory_pool().release_unused()
    with storing(db, new) as (edition, index):
        result.warnings += twins_warning(db, edition, index)
        is_serving, basis = edition == editions.current_edition(db, start), None
        for file, read_report in zip(files, read_reports, strict=True):
            sha256, options = digest(file.path), f"{start} {file.options}"
            number = _same_import(db, sha256, options, edition) if is_serving and len(files) == 1 else None
            if number is None:
                number = record_import(db, "register", file.path, sha256, options, read_report)
                set_edition(db, number, edition, basis := basis or number)
                set_position(db, number, basis)
                if classification.is_assumed:
                    mark_pkd_assumed(db, number)
            result.imports[file.path] = [number]
        if not is_serving:
            settle_editions(db)


def _same_import(db: Connection, sha256: str, options: str, edition: int) -> int | None:
    basis = _last_import_of(db, edition).basis
    same = (
        record.id
        for record in in_force(db, "register")
        if (record.sha256, record.options, record.basis) == (sha256, options, basis)
    )
    return next(same, None)


def _last_import_of(db: Connection, edition: int) -> Import:
    return [record for record in in_force(db, "register") if record.edition == edition][-1]


def _add_units(db: Connection, file: TableFile, start: int, result: ImportResult) -> int:
    """They make a new edition of the one that has their parents, so that a withdrawal takes them back."""
    if (parents := editions.serving(db, start)) is None or parents.is_gathered:
        raise UserError(
            "{path} is a report of local units, and there is no register with their parents. Import that too.",
            path=file.path,
        )
    table = Table(file.path, _UNITS, file.options)
    rows, read_report = read_entity_rows(table, needs_sizes=False), table.read_report
    new = with_units(db, parents, start, rows, read_report)
    read_report.check()
    result.add(read_report)
    sha256, options, edition = digest(file.path), f"{start} {file.options}", parents.id
    number = None if new else _same_import(db, sha256, options, edition)
    if number is None:
        basis = _last_import_of(db, parents.id).basis
        if new:
            edition = stored(db, new)
        set_edition(
            db, number := record_import(db, "register", file.path, sha256, options, read_report), edition, basis
        )
        if new:
            settle_editions(db)
    result.imports[file.path] = [number]
    return read_report.rows - read_report.lost


def _summarise(register: Register, read_reports: list[ReadReport], result: ImportResult) -> None:
    for read_report in read_reports:
        result.add(read_report)
    merged, result.rows = result.rows - len(register.entities), len(register.entities)
    if merged:
        rows = counted(merged, "row", "rows")
        result.warnings.append(_("Merged {rows} into other rows of the same entity (local units, repeats).", rows=rows))
    if register.unchecked:
        kept = counted(register.unchecked, "entity", "entities")
        result.warnings.append(_("Kept {entities} whose identifier fails its checksum.", entities=kept))
    if "last_quarter" in register.entities:
        result.ended = int((register.entities["last_quarter"] < FOREVER).sum())
