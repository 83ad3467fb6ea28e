"""Reading a register, and storing it as an edition."""

from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from estimation.industries import NEW_FROM, NEW_PKD, OLD_PKD
from linkage.blocking.register import Register, prepare_register
from linkage.lives import FOREVER
from linkage.messages import _, counted
from wakat.files import layouts
from wakat.files.account import Account, Imported
from wakat.files.formats.unpacking import digest
from wakat.files.options import ReadOptions
from wakat.files.reader import Table
from wakat.importing.editions import NewEdition, settle_editions, storing, twins_warning
from wakat.importing.entity_rows import read_entity_rows, with_sections
from wakat.importing.frame import lack_warnings
from wakat.importing.local_units import is_report_of_units, with_units
from wakat.terminal import progress
from wakat.workspace.database import Connection
from wakat.workspace.imports import record_import, set_edition, with_content
from wakat.workspace.register import editions, stored_index

_UNITS = replace(layouts.REGISTER, sought=(), if_lacking=())
_REPLACES = _(
    "This edition replaces the one that served the same quarters, so the estimates of open quarters can change. "
    "To keep those, withdraw this import, and import the file with --from QUARTER."
)


def read_register(
    path: Path, options: ReadOptions, layout: layouts.Layout = layouts.REGISTER, start: int = 0
) -> tuple[Register, Account, str]:
    """Also return the classification of its sections."""
    with progress(_("Reading {name}", name=path.name)) as tell:
        table = Table(path, layout, options, tell)
        rows = read_entity_rows(table, needs_sizes=layout is layouts.REGISTER)
        rows, nace_version = with_sections(
            rows, table, NEW_PKD if start >= NEW_FROM else OLD_PKD, layout is layouts.REGISTER
        )
        register = prepare_register(rows, any_key=layout is not layouts.REGISTER)
    table.account.lose_unidentified(rows.index[register.unidentified])
    table.account.check()
    del rows
    pa.default_memory_pool().release_unused()
    return register, table.account, nace_version or OLD_PKD


def import_register(db: Connection, path: Path, start: int, options: ReadOptions) -> Imported:
    """An edition with the same start as an earlier one takes its place; the earlier one is kept."""
    if editions.serving(db, start) and is_report_of_units(table := Table(path, _UNITS, options)):
        return _import_units(db, table, start)
    register, account, nace_version = read_register(path, options, start=start)
    result = _summary(register, account)
    with stored_index.locked(db):
        new = NewEdition.of(db, register, start, nace_version)
        del register  # A whole one leaves little room.
        pa.default_memory_pool().release_unused()
        with storing(db, new) as (edition, index):
            result.warnings += twins_warning(db, edition, index)
            current = editions.current_edition(db, start)
            sha256, settings = digest(path), f"{start} {options}"
            if edition != current or not any(each.options == settings for each in with_content(db, sha256)):
                set_edition(db, record_import(db, "register", path, sha256, settings, account), edition)
            if edition != current:
                result.new = result.rows
                settle_editions(db)
                result.warnings += [*lack_warnings(db), *[_REPLACES] * (current is not None)]
    return result


def _import_units(db: Connection, table: Table, start: int) -> Imported:
    """They make a new edition of the one that has their parents, so that a withdrawal takes them back."""
    rows, account = read_entity_rows(table, needs_sizes=False), table.account
    with stored_index.locked(db):
        parents = editions.serving(db, start)
        assert parents is not None
        new = with_units(db, parents, start, rows, account)
        account.check()
        result = Imported().add(account)
        result.loaded = counted(result.rows, "local unit", "local units")
        if new:
            with storing(db, new) as (edition, _index):
                settings = f"{start} {table.options}"
                set_edition(
                    db, record_import(db, "register", table.path, digest(table.path), settings, account), edition
                )
                settle_editions(db)
                result.new, result.warnings = result.rows, result.warnings + lack_warnings(db)
    return result


def _summary(register: Register, account: Account) -> Imported:
    result = Imported().add(account)
    merged, result.rows = result.rows - len(register.entities), len(register.entities)
    if merged:
        rows = counted(merged, "row", "rows")
        result.warnings.append(_("Merged {rows} into other rows of the same entity (local units, repeats).", rows=rows))
    if register.unchecked:
        kept = counted(register.unchecked, "entity", "entities")
        result.warnings.append(_("Kept {entities} whose identifier fails its checksum.", entities=kept))
    if "last_quarter" in register.entities:
        result.ended = int((register.entities["last_quarter"] < FOREVER).sum())
    return result
