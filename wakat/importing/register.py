"""Reading a register, and storing it as an edition."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from estimation.industries import NEW_FROM, NEW_PKD, OLD_PKD
from linkage.arrays import string_bytes, strings
from linkage.blocking.index import Index
from linkage.blocking.register import Register, prepare_register
from linkage.blocking.revising import NEW, fingerprints
from linkage.lives import FOREVER, LIFE
from linkage.messages import _, counted
from wakat.files import layouts
from wakat.files.account import Account, Imported
from wakat.files.formats.unpacking import digest
from wakat.files.options import ReadOptions
from wakat.files.reader import Table
from wakat.importing.entity_rows import read_entity_rows, with_sections
from wakat.importing.frame import lack_warnings
from wakat.terminal import progress
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import in_force, record_import, set_edition, with_content
from wakat.workspace.links import drop_edition
from wakat.workspace.register import editions, entities, stored_index
from wakat.workspace.register.stored_scores import drop_scores
from wakat.workspace.settings import note_new_facts

_AT_ONCE = 200_000  # Rows.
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
    register, account, nace_version = read_register(path, options, start=start)
    result, rows, other_names = _summary(register, account), register.entities, register.other_names
    new = editions.Edition(0, start, 0, _content_digest(register, nace_version), len(rows))
    hashes = fingerprints(rows[[name for name in (*entities.COLUMNS, *entities.OPTIONAL) if name in rows]])
    if donor := stored_index.find_donor(db, hashes):
        rows = rows[donor.source == NEW]
    del register  # A whole one leaves little room.
    pa.default_memory_pool().release_unused()
    with (
        progress(_("Storing the register")) as tell,
        stored_index.building(db, new, donor) as build,
        ThreadPoolExecutor(1) as beside,
        transaction(db),
    ):
        indexing, current = beside.submit(build, rows), editions.current_edition(db, start)
        if (edition := editions.edition_with(db, start, new.digest)) is None:
            edition = editions.add_edition(db, start, new.digest, new.entities, nace_version)
            entities.store_fingerprints(db, edition, hashes)
            entities.store_entities(db, edition, rows, other_names, tell)
            if donor:
                entities.share_rows(db, edition, donor.edition, donor.source)
        result.warnings += twins_warning(db, edition, indexing.result())
        sha256, settings = digest(path), f"{start} {options}"
        if edition != current or not any(each.options == settings for each in with_content(db, sha256)):
            set_edition(db, record_import(db, "register", path, sha256, settings, account), edition)
        if edition != current:
            result.new = result.rows
            settle_editions(db)
            result.warnings += [*lack_warnings(db), *[_REPLACES] * (current is not None)]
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


def settle_editions(db: Connection) -> None:
    """For each start, the edition of the latest import in force serves. What was derived from the others goes."""
    before = {each.id for each in editions.editions(db)}
    editions.make_current(db, [each.edition for each in in_force(db, "register") if each.edition])
    for edition in before - {each.id for each in editions.editions(db)}:
        drop_scores(db, edition)
        drop_edition(db, edition)
    note_new_facts(db)


def twins_warning(db: Connection, edition: int, index: Index) -> list[str]:
    parts = np.array_split(np.arange(len(index)), 1 + len(index) // _AT_ONCE)
    keys = np.concatenate([index.records.take(rows).twin_keys() for rows in parts])
    keys *= index.last_quarters == FOREVER
    rows = np.flatnonzero((keys > 0) & pd.Series(keys).duplicated(keep=False).to_numpy())
    if not len(rows):
        return []
    twins = pd.Series(rows + (edition << editions.ROW_BITS)).groupby(keys[rows], sort=False)
    examples = ([entities.entity_of(db, each) for each in own[:4]] for _, own in islice(twins, 3))
    shown = [f"  {own[0].name}: {', '.join(each.regon or each.nip for each in own)}" for own in examples]
    return [
        _(
            "{firms} may be listed twice, with one name and place but other identifiers. A clerk will be "
            "asked which row to use. For example:",
            firms=counted(twins.ngroups, "firm", "firms"),
        ),
        *shown,
    ]


def _content_digest(register: Register, nace_version: str) -> str:
    content = hashlib.sha256(b"" if nace_version == OLD_PKD else nace_version.encode())
    for column in [*(register.entities[name] for name in entities.COLUMNS), register.other_names["name"]]:
        for array in string_bytes(strings(column)):
            content.update(array.data)
    for name in ("legal_form", *LIFE):
        if name in register.entities:
            content.update(pd.util.hash_pandas_object(register.entities[name], index=False).to_numpy().tobytes())
    return content.hexdigest()
