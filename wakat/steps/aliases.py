"""Brand names that the user knows the entity of."""

from pathlib import Path

from linkage.identifiers import Identifiers, read_identifiers
from linkage.name_parts import clean_names
from linkage.names import parse_names
from wakat.errors import UserError
from wakat.files import layouts
from wakat.files.options import ReadOptions
from wakat.files.reader import Table
from wakat.files.unpacking import digest
from wakat.steps.imports import Imported, record_import
from wakat.workspace.database import Connection, note_new_facts, transaction


def import_aliases(db: Connection, path: Path, options: ReadOptions) -> Imported:
    """A name that is imported again takes its new identifier."""
    table, result = Table(path, layouts.ALIASES, options), Imported()
    rows = table.read()
    aliases: dict[str, tuple[str, Identifiers]] = {}
    for (number, name, nip, regon), key in zip(rows.itertuples(), clean_names(rows["name"]), strict=True):
        identifiers = read_identifiers(nip, regon)
        if not key or not any(identifiers):
            table.account.lose(number, "its NIP or REGON fails the checksum" if key else "its name has no letters")
        elif aliases.setdefault(key, (name, identifiers))[1] != identifiers:
            raise UserError(f'{path}, row {number}: "{name}" is given a second identifier. Keep the right one.')
    table.account.check()
    result.add(table.account)
    with transaction(db):
        stored = {key: (nip, regon) for key, nip, regon in db.execute("SELECT key, nip, regon FROM aliases")}
        new = [(key, name, *found) for key, (name, found) in aliases.items() if stored.get(key) != found]
        db.executemany("INSERT OR REPLACE INTO aliases VALUES (?, ?, ?, ?)", new)
        if new:
            note_new_facts(db)
        record_import(db, "aliases", path, digest(path), str(options), table.account)
    result.new = len(new)
    return result


def find_aliases(db: Connection, names: list[str]) -> dict[str, Identifiers]:
    """An alias fits a name with its words and legal form; one that has no form fits the words under any."""
    aliases = {key: Identifiers(nip, regon) for key, nip, regon in db.execute("SELECT key, nip, regon FROM aliases")}
    if not aliases:
        return {}
    spellings = zip(names, clean_names(names), parse_names(names).text().to_pylist(), strict=True)
    return {name: found for name, key, words in spellings if (found := aliases.get(key) or aliases.get(words))}
