"""Importing files of ads: all of them, or none."""

from collections.abc import Sequence
from pathlib import Path

from wakat.errors import UserError
from wakat.files import layouts
from wakat.files.options import ReadOptions
from wakat.files.reader import Table
from wakat.files.unpacking import digest
from wakat.steps.ads import count_ads, refresh_mentions, store_ads
from wakat.steps.imports import Imported, next_import, record_import, was_imported
from wakat.terminal import progress
from wakat.workspace.database import Connection, transaction


def import_ads(
    db: Connection, source: str, paths: Sequence[Path], valid_days: int | None, options: ReadOptions
) -> Imported:
    result, settings, changed = Imported(), f"{valid_days} {options}", False
    with transaction(db):
        run, before = next_import(db), count_ads(db, source)
        for path in paths:
            with progress(f"Importing {path.name}") as tell:
                sha256 = digest(path)
                if (rows := was_imported(db, source, sha256, settings)) is not None:
                    result.rows += rows
                    continue
                table = Table(path, layouts.ADS, options, tell)
                if "expires" not in table.positions and valid_days is None:
                    raise UserError(
                        f"{path} has no column for expires; add --valid-days 30 to say how long an ad stays open, or "
                        "name the column with --column expires=HEADER."
                    )
                result.warnings += _absent_columns(table, source)
                store_ads(db, source, table.batches(), run, valid_days)
            record_import(db, source, path, sha256, settings, table.account)
            result.add(table.account)
            changed = True
        if changed:
            refresh_mentions(db)
        result.new = count_ads(db, source) - before
    return result


def _absent_columns(table: Table, source: str) -> list[str]:
    """Columns that an import can do without, but that the scope rules cannot."""
    needs = [("province", "town", "place"), *([("nip", "regon"), ("vacancies",)] if source == "cbop" else [])]
    return [
        f"{table.path} has no column for {' or '.join(names)}, so none of its ads will count. Name one with --column."
        for names in needs
        if not table.positions.keys() & names
    ]
