"""Importing files of ads: all of them, or none."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from wakat.errors import UserError
from wakat.files import layouts
from wakat.files.options import ReadOptions
from wakat.files.reader import Account, Table
from wakat.files.unpacking import digest
from wakat.importing import cbop_snapshots, pracuj_pages
from wakat.importing.ad_cleaning import store_ads
from wakat.importing.scraped_rows import batches_of
from wakat.importing.summary import Imported
from wakat.terminal import Tell, progress
from wakat.workspace.ads import count_ads
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import recount_wordings
from wakat.workspace.imports import next_import, record_import, was_imported


def import_ads(
    db: Connection,
    source: str,
    paths: Sequence[Path],
    valid_days: int | None,
    options: ReadOptions,
    day: date | None = None,
) -> Imported:
    if source == "cbop":
        paths = [file for path in paths for file in _files_in(path)]
    pages = [path for path in paths if source == "pracuj" and pracuj_pages.is_saved_page(path)]
    saved = set(pages)
    with transaction(db):
        before, job = count_ads(db, source), _Import(db, source, next_import(db), valid_days, options, day)
        for path in (path for path in paths if path not in saved):
            with progress(f"Importing {path.name}") as tell:
                job.file(path, tell)
        if pages:
            with progress("Importing saved pages") as tell:
                job.pages(pages, tell)
        if job.has_offers:
            cbop_snapshots.archive_vanished(db)
        if job.has_changed:
            recount_wordings(db)
        job.result.new = count_ads(db, source) - before
    return job.result


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if files := sorted(
        each for each in path.rglob("[!.]*") if each.name.lower().endswith((".json", ".json.gz", ".zip"))
    ):
        return files
    raise UserError(f"The folder {path} has no JSON or zip files. Name the files themselves.")


@dataclass
class _Import:
    db: Connection
    source: str
    run: int
    valid_days: int | None
    options: ReadOptions
    day: date | None
    result: Imported = field(default_factory=Imported)
    has_changed: bool = False
    has_offers: bool = False

    def _record(self, path: Path, sha256: str, settings: str, account: Account) -> None:
        record_import(self.db, self.source, path, sha256, settings, account)
        self.result.add(account)
        self.has_changed = True

    def file(self, path: Path, tell: Tell) -> None:
        sha256, is_offers = digest(path), self.source == "cbop" and cbop_snapshots.is_offer_file(path)
        # A snapshot's name can give its date, and two days may have the same offers.
        settings = f"{self.valid_days} " + (f"{self.day} {path.name}" if is_offers else f"{self.options}")
        if (rows := was_imported(self.db, self.source, sha256, settings)) is not None:
            self.result.rows += rows
        else:
            self._record(path, sha256, settings, self._offers(path) if is_offers else self._table(path, tell))

    def _offers(self, path: Path) -> Account:
        account, snapshot = cbop_snapshots.import_offers(self.db, path, self.day, self.run, self.valid_days)
        if snapshot == (None, ""):
            self.result.warnings.append(
                f"{path} has no date in its name, so it cannot show which offers ended early. Give one with --day."
            )
        self.has_offers = True
        return account

    def _table(self, path: Path, tell: Tell) -> Account:
        table = Table(path, layouts.ADS, self.options, tell)
        if "expires" not in table.positions and self.valid_days is None:
            raise UserError(
                f"{path} has no column for expires; add --valid-days 30 to say how long an ad stays open, or name the "
                "column with --column expires=HEADER."
            )
        self.result.warnings += _absent_columns(table, self.source)
        store_ads(self.db, self.source, table.batches(), self.run, self.valid_days)
        return table.account

    def pages(self, paths: list[Path], tell: Tell) -> None:
        total = sum(1 for path in paths for _ in pracuj_pages.saved_pages(path))
        if not total:
            raise UserError(f"The folder {paths[0]} has no .html files. Name a table, or a folder of saved pages.")
        account, content = Account(paths[0] if len(paths) == 1 else paths[0].parent), hashlib.sha256()

        def files() -> Iterator[Path]:
            for done, file in enumerate(file for path in paths for file in pracuj_pages.saved_pages(path)):
                content.update(digest(file).encode())
                tell(done, total)
                yield file

        rows = pracuj_pages.saved_rows(files(), account, self.valid_days)
        store_ads(self.db, self.source, batches_of(rows), self.run, self.valid_days)
        account.check()
        self._record(account.path.resolve(), content.hexdigest(), f"{self.valid_days}", account)


def _absent_columns(table: Table, source: str) -> list[str]:
    """Columns that an import can do without, but that the scope rules cannot."""
    needs = [("province", "town", "place"), *([("nip", "regon"), ("vacancies",)] if source == "cbop" else [])]
    return [
        f"{table.path} has no column for {' or '.join(names)}, so none of its ads will count. Name one with --column."
        for names in needs
        if not table.positions.keys() & names
    ]
