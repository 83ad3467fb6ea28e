"""Owns `aliases`: brand names that the user knows the entity of."""

from pathlib import Path
from typing import NamedTuple

from linkage.errors import RowError
from linkage.messages import _
from linkage.names.parsing import parse_names
from linkage.names.parts import clean_names
from linkage.text.identifiers import Identifiers, read_identifiers
from wakat.files.columns import layouts
from wakat.files.options import ReadOptions
from wakat.files.read_report import ImportResult
from wakat.files.reader import Table
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import IN_FORCE, ORDER, last_of, record_if_new
from wakat.workspace.links import has_links
from wakat.workspace.settings import note_new_facts


class Alias(NamedTuple):
    key: str  # The cleaned name.
    name: str
    identifiers: Identifiers


def stored_aliases(db: Connection) -> list[Alias]:
    rows = db.execute(f"SELECT key, name, nip, regon FROM aliases WHERE {IN_FORCE} ORDER BY {ORDER}")
    return list({key: Alias(key, name, Identifiers(nip, regon)) for key, name, nip, regon in rows}.values())


def import_aliases(db: Connection, path: Path, options: ReadOptions) -> ImportResult:
    """A name that is imported again takes its new identifier."""
    table, result = Table(path, layouts.ALIASES, options), ImportResult()
    rows = table.read()
    aliases: dict[str, tuple[str, Identifiers]] = {}
    for (number, name, nip, regon), key in zip(rows.itertuples(), clean_names(rows["name"]), strict=True):
        identifiers = read_identifiers(nip, regon)
        if not key or not any(identifiers):
            table.read_report.lose(
                number, _("its NIP or REGON fails the checksum") if key else _("its name has no letters")
            )
        elif aliases.setdefault(key, (name, identifiers))[1] != identifiers:
            raise RowError(path, number, '"{name}" is given a second identifier. Keep the right one.', name=name)
    table.read_report.check()
    result.add(table.read_report)
    with transaction(db):
        stored = {alias.key: alias.identifiers for alias in stored_aliases(db)}
        result.new = sum(stored.get(key) != found for key, (_, found) in aliases.items())
        if number := record_if_new(db, "aliases", table.read_report, options):
            db.executemany(
                "INSERT INTO aliases VALUES (?, ?, ?, ?, ?)",
                ((key, name, *found, number) for key, (name, found) in aliases.items()),
            )
        result.imports[path] = last_of(db, "aliases")
        if result.new:
            note_new_facts(db)
        if result.new and has_links(db):
            result.warnings.append(_("The links do not know these aliases yet. Run: wakat link"))
    return result


def find_aliases(db: Connection, names: list[str]) -> dict[str, Identifiers]:
    """An alias fits a name with its words and legal form; one that has no form fits the words under any."""
    aliases = {alias.key: alias.identifiers for alias in stored_aliases(db)}
    if not aliases:
        return {}
    spellings = zip(names, clean_names(names), parse_names(names, for_keys=True).text().to_pylist(), strict=True)
    return {
        name: identifiers for name, key, words in spellings if (identifiers := aliases.get(key) or aliases.get(words))
    }
