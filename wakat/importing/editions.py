"""Storing an edition of the register, with its index."""

import hashlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.industries import OLD_PKD
from linkage.active_period import ACTIVE_PERIOD, FOREVER
from linkage.arrays import Array, string_bytes, strings
from linkage.blocking.index import Index
from linkage.evidence.register import Register
from linkage.messages import _, counted
from wakat.terminal import progress
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import in_force
from wakat.workspace.links import drop_edition
from wakat.workspace.register import editions, entities, stored_index
from wakat.workspace.register.fingerprints import NEW, fingerprints, sources
from wakat.workspace.settings import note_new_facts

_AT_ONCE = 200_000  # Rows.
_MOST_NEW = 0.25  # Of the rows. With more, sharing the others would save little.


class Donor(NamedTuple):
    """An earlier edition that has most of a new one's rows."""

    edition: editions.Edition
    source: Array  # For each new row, the donor's, or `NEW`.


class NewEdition(NamedTuple):
    edition: editions.Edition  # With no id yet.
    nace_version: str
    rows: pd.DataFrame
    other_names: pd.DataFrame
    fingerprints: Array | None
    donor: Donor | None

    @classmethod
    def of(cls, db: Connection, register: Register, start: int, nace_version: str) -> "NewEdition":
        rows, edition = (
            register.entities,
            editions.Edition(0, start, 0, _digest(db, register, start, nace_version), len(register.entities)),
        )
        hashes = fingerprints(rows[[name for name in (*entities.COLUMNS, *entities.OPTIONAL) if name in rows]])
        hashes += entities.fingerprints_of_evidence(rows)
        return cls(edition, nace_version, rows, register.other_names, hashes, _find_donor(db, hashes))


def _find_donor(db: Connection, hashes: Array) -> Donor | None:
    for edition in reversed(editions.editions(db)):
        if (theirs := entities.fingerprints_of(db, edition.id)) is not None:
            source = sources(hashes, theirs)
            if np.mean(source == NEW) <= _MOST_NEW:
                return Donor(edition, source)
    return None


@contextmanager
def storing(db: Connection, new: NewEdition) -> Iterator[tuple[int, Index]]:
    """Gives its id and index, within the transaction that stores it. One that is stored already is not stored again."""
    edition = new.edition
    with (
        progress(_("Storing the register")) as tell,
        stored_index.building(db, edition) as build,
        ThreadPoolExecutor(1) as beside,
        transaction(db),
    ):
        indexing = beside.submit(build, new.rows)
        if (number := editions.edition_with(db, edition.start, edition.digest)) is None:
            number = editions.add_edition(db, edition.start, edition.digest, edition.entities, new.nace_version)
            if new.fingerprints is not None:
                entities.store_fingerprints(db, number, new.fingerprints)
            unshared = new.rows[new.donor.source == NEW] if new.donor else new.rows
            entities.store_entities(db, number, unshared, new.other_names, tell)
            if new.donor:
                entities.share_rows(db, number, new.donor.edition, new.donor.source)
        yield number, indexing.result()


def stored(db: Connection, new: NewEdition) -> int:
    with storing(db, new) as (edition, _index):
        return edition


def settle_editions(db: Connection) -> None:
    """For each start, the edition of the latest import in force serves. What was derived from the others goes."""
    before = {each.id for each in editions.editions(db)}
    records = in_force(db, "register")
    places = {record.id: record.position for record in records}
    records.sort(key=lambda record: (places.get(record.basis or 0, record.position), record.basis or 0))
    editions.make_current(db, [record.edition for record in records if record.edition])
    for edition in before - {each.id for each in editions.editions(db)}:
        drop_edition(db, edition)
    note_new_facts(db)


def twins_warning(db: Connection, edition: int, index: Index) -> list[str]:
    parts = np.array_split(np.arange(len(index)), 1 + len(index) // _AT_ONCE)
    keys = np.concatenate([index.records.take(rows).twin_keys() for rows in parts])
    keys[index.last_quarters != FOREVER] = 0
    rows = np.flatnonzero((keys > 0) & pd.Series(keys).duplicated(keep=False).to_numpy())
    if not len(rows):
        return []
    twins = pd.Series(rows + (edition << editions.ROW_BITS)).groupby(keys[rows], sort=False)
    examples = ([entities.entity_of(db, entity_id) for entity_id in ids[:4]] for _, ids in islice(twins, 3))
    shown = [
        f"  {entities[0].name}: {', '.join(entity.regon or entity.nip for entity in entities)}" for entities in examples
    ]
    return [
        _(
            "{firms} may be listed twice, with one name and place but other identifiers. A clerk will be "
            "asked which row to use. For example:",
            firms=counted(twins.ngroups, "firm", "firms"),
        ),
        *shown,
    ]


def _digest(db: Connection, register: Register, start: int, nace_version: str) -> str:
    """A hash of all the content. Its start labels the edition in decisions, and is of what format 3 read alone.

    So "not in the register" still holds when the same register is imported again with its addresses.
    """
    rows, others = register.entities, register.other_names
    content = hashlib.sha256(b"" if nace_version == OLD_PKD else nace_version.encode())
    for column in [*(rows[name] for name in entities.COLUMNS), others["name"]]:
        for array in string_bytes(strings(column)):
            content.update(array.data)
    for name in ("legal_form", *ACTIVE_PERIOD):
        if name in rows:
            content.update(pd.util.hash_pandas_object(rows[name], index=False).to_numpy().tobytes())
    earlier, of_evidence = content.hexdigest(), entities.fingerprints_of_evidence(rows)
    if not of_evidence.any():
        stored = editions.edition_with(db, start, earlier)
        listed = (
            set(entities.other_names(db, editions.Edition(stored, start, 0, earlier, len(rows)))) if stored else set()
        )
        if listed == set(others.itertuples(index=False, name=None)):
            return earlier
    content.update(of_evidence.tobytes() + others["row"].to_numpy(np.int64).tobytes())
    return earlier[:8] + content.hexdigest()[8:]
