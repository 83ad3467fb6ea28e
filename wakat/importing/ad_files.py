"""Importing files of ads: all of them, or none."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from estimation.quarters import last_day, quarter_label
from estimation.scope.history import UNDATED
from wakat.errors import UserError
from wakat.files import layouts
from wakat.files.options import ReadOptions
from wakat.files.reader import Account, Table
from wakat.files.unpacking import digest
from wakat.importing import cbop_snapshots, pracuj_pages
from wakat.importing.ad_cleaning import store_ads
from wakat.importing.ad_history import History
from wakat.importing.scraped_rows import batches_of
from wakat.importing.summary import Imported
from wakat.terminal import Tell, progress
from wakat.workspace.ad_versions import sightings_in_force
from wakat.workspace.ads import count_ads, latest_quarter
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import begin_import, finish_import, with_content
from wakat.workspace.links import has_links

_RULES_VERSION = 2  # Raise it when the same file would give other ads, so that importing it again is of use.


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
        before, latest = count_ads(db, source), latest_quarter(db) or 0
        job = _Import(db, History(db, source), valid_days, options, day)
        for path in (path for path in paths if path not in saved):
            with progress(f"Importing {path.name}") as tell:
                job.file(path, tell)
        if pages:
            with progress("Importing saved pages") as tell:
                job.pages(pages, tell)
        job.history.settle()
        job.result.new = max(0, count_ads(db, source) - before)
        job.result.warnings += changes_warning(db, job.history, latest)
    return job.result


def changes_warning(db: Connection, history: History, latest: int) -> list[str]:
    """New ads are no news in the import's own last quarter, nor is any change in a quarter that has not ended."""
    earlier = Counter({each: count for each, count in history.added.items() if each < max(history.added)})
    changed = [
        f"{quarter_label(each)} ({count:,})"
        for each, count in sorted((history.changed + earlier).items())
        if 0 < each <= latest and last_day(each) < date.today()
    ]
    if not changed or not has_links(db):  # Before anything is linked there is no estimate to move.
        return []
    return [f"This changes the ads of earlier quarters, whose estimates can move unless closed: {', '.join(changed)}."]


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
    history: History
    valid_days: int | None
    options: ReadOptions
    day: date | None
    result: Imported = field(default_factory=Imported)

    @property
    def source(self) -> str:
        return self.history.source

    def _rows_if_known(self, sha256: str, settings: str) -> int | None:
        """Reading a file again changes nothing, unless a later import may have corrected its rows."""
        same = [each for each in with_content(self.db, sha256) if (each.kind, each.options) == (self.source, settings)]
        if not same:
            return None
        sightings = sightings_in_force(self.db, self.source)
        days = {each.day for each in sightings if each.import_number == same[-1].id}
        if any(each.repeats and each.import_number > same[-1].id and each.day in days for each in sightings):
            return None
        return None if UNDATED in days and self.history.has_repeats else same[-1].rows

    def _read(self, path: Path, sha256: str, settings: str, read: Callable[[int], Account]) -> None:
        settings = f"{_RULES_VERSION} {self.valid_days} {settings}"
        if (rows := self._rows_if_known(sha256, settings)) is not None:
            self.result.rows += rows
            return
        account = read(number := begin_import(self.db, self.source, path.name, sha256, settings))
        finish_import(self.db, number, account)
        self.result.add(account)

    def file(self, path: Path, tell: Tell) -> None:
        if self.source == "cbop" and cbop_snapshots.is_offer_file(path):
            # A snapshot's name can give its date, and two days may have the same offers.
            self._read(path, digest(path), f"{self.day} {path.name}", partial(self._offers, path))
        else:
            self._read(path, sha256 := digest(path), str(self.options), partial(self._table, path, sha256, tell))

    def _offers(self, path: Path, number: int) -> Account:
        account, snapshot = cbop_snapshots.import_offers(self.history, number, path, self.day, self.valid_days)
        if snapshot == (None, ""):
            self.result.warnings.append(
                f"{path} has no date in its name, so it cannot show which offers ended early. Give one with --day."
            )
        return account

    def _table(self, path: Path, sha256: str, tell: Tell, number: int) -> Account:
        table = Table(path, layouts.ADS, self.options, tell)
        if "expires" not in table.positions and self.valid_days is None:
            raise UserError(
                f"{path} has no column for expires; add --valid-days 30 to say how long an ad stays open, or name the "
                "column with --column expires=HEADER."
            )
        self.result.warnings += _absent_columns(table, self.source)
        likeness = SourceLikeness()
        store_ads(self.history, number, map(likeness.watch, table.batches()), self.valid_days)
        other = "cbop" if self.source == "pracuj" else "pracuj"
        if likeness.source() == other or any(each.kind == other for each in with_content(self.db, sha256)):
            self.result.warnings.append(
                f"{path} looks like a file of {other}, and was imported as {self.source}. That would distort the "
                f"estimate. If it is a mistake, run: wakat withdraw {number}"
            )
        return table.account

    def pages(self, paths: list[Path], tell: Tell) -> None:
        files = [file for path in paths for file in pracuj_pages.saved_pages(path)]
        if not files:
            raise UserError(f"The folder {paths[0]} has no .html files. Name a table, or a folder of saved pages.")
        account = Account(paths[0] if len(paths) == 1 else paths[0].parent)

        def told() -> Iterator[Path]:
            for done, file in enumerate(files):
                tell(done, len(files))
                yield file

        def read(number: int) -> Account:
            rows = pracuj_pages.saved_rows(told(), account, self.valid_days)
            store_ads(self.history, number, batches_of(rows), self.valid_days)
            account.check()
            return account

        self._read(account.path.resolve(), hashlib.sha256("".join(map(digest, files)).encode()).hexdigest(), "", read)


def _absent_columns(table: Table, source: str) -> list[str]:
    """Columns that an import can do without, but that the scope rules cannot."""
    needs = [("province", "town", "place"), *([("nip", "regon"), ("vacancies",)] if source == "cbop" else [])]
    return [
        f"{table.path} has no column for {' or '.join(names)}, so none of its ads will count. Name one with --column."
        for names in needs
        if not table.positions.keys() & names
    ]


@dataclass
class SourceLikeness:
    """CBOP's ads give an identifier and a number of vacancies. Pracuj's have addresses, and seldom either."""

    rows: int = 0
    identified: int = 0
    counted: int = 0
    addressed: int = 0

    def watch(self, batch: pd.DataFrame) -> pd.DataFrame:
        sample = batch.head(500)
        self.rows += len(sample)
        self.identified += ((sample["nip"] != "") | (sample["regon"] != "")).sum()
        self.counted += sample["vacancies"].notna().sum()
        self.addressed += sample["url"].str.contains("pracuj|,oferta,").sum() if len(sample) else 0
        return batch

    def source(self) -> str:
        if 2 * self.addressed > self.rows or 5 * self.identified < self.rows:
            return "pracuj"
        return "cbop" if min(self.identified, self.counted) > 0.7 * self.rows else ""
