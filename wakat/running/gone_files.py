"""Contents whose files are gone. They stay in the workspace, but cannot be read again under other keys."""

import re

from linkage.messages import _
from wakat.importing import withdrawal
from wakat.running.ledger import RETURNED, Ledger
from wakat.running.sources import Scan
from wakat.workspace.ads import quarters_supplied_by
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import Import
from wakat.workspace.register.editions import editions
from wakat.workspace.register.frames import frames
from wakat.workspace.revisions import closed_quarters
from wakat.workspace.source_files import ImportedContent

# These say what a file is, and not how to read it. A source with others is another source.
_DESCRIBING = re.compile(r" --(?:from|day|scope)=\S+")


def settle_gone_files(db: Connection, scans: list[Scan]) -> tuple[list[str], list[str]]:
    """Where keys were changed back, restore the earlier reading. Return what needs a person, and what was restored."""
    needs, notes = list[str](), list[str]()
    with transaction(db):
        ledger = Ledger(db, scans)
        for reading in ledger.gone():
            record, todays_keys = ledger.import_of(reading), _todays_keys(reading, scans)
            if not record or not todays_keys or reading.source_keys in {*todays_keys, RETURNED, ""}:
                continue
            if earlier := _superseded_under(ledger, reading, todays_keys):
                withdrawal.supersede(db, [record])
                withdrawal.restore(db, earlier)
                notes.append(_("{file} counts again as it was read under these keys before.", file=record.file))
            elif _bears_on_open_quarters(db, record):
                needs.append(
                    _(
                        'Import {number} ({file}) was read as "{keys}". No source has those keys now, and the file is '
                        "gone, so it cannot be read again. Put it back, keep a source with those keys, or withdraw it.",
                        number=record.id,
                        file=record.file,
                        keys=reading.source_keys,
                    )
                )
    return list(dict.fromkeys(needs)), notes


def _todays_keys(reading: ImportedContent, scans: list[Scan]) -> set[str]:
    """Of the sources that it may have come from."""
    described = _DESCRIBING.findall(reading.source_keys)
    sources = (scan.source for scan in scans if scan.source.kind == reading.kind)
    return {source.keys for source in sources if _DESCRIBING.findall(source.keys) == described}


def _superseded_under(ledger: Ledger, reading: ImportedContent, keys: set[str]) -> list[Import]:
    """The latest such import of the same content, if there is one."""
    same = (
        content
        for content in ledger.readings[reading.content]
        if content.kind == reading.kind and content.source_keys in keys
    )
    return [record for record in map(ledger.import_of, same) if record and record.is_superseded][-1:]


def _bears_on_open_quarters(db: Connection, record: Import) -> bool:
    if record.kind == "register":
        return any(edition.id == record.edition for edition in editions(db))
    if record.kind == "frame":
        return any(frame.id == record.id for frame in frames(db))
    if record.kind in ("survey", "aliases"):
        return True
    return bool(quarters_supplied_by(db, record.id) - closed_quarters(db))
