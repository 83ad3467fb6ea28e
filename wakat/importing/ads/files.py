"""Importing files of ads: all of them, or none."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path

from estimation.lists import MOST_LISTS, PAPERS_LISTS, with_papers_lists
from estimation.quarters import last_day, quarter_label
from estimation.scope.history import UNDATED
from linkage.errors import UserError
from linkage.messages import _
from linkage.text.cleaning import fold
from linkage.text.dates import day_in_name, day_number
from scrapers.cbop.portal import keys_in
from wakat.files.columns import layouts
from wakat.files.formats.unpacking import digest
from wakat.files.options import ReadOptions
from wakat.files.read_report import ImportResult, ReadReport
from wakat.files.reader import Table
from wakat.importing.ads import cbop_snapshots, saved_pages
from wakat.importing.ads.cbop_snapshots import AdImportOptions
from wakat.importing.ads.cleaning import store_ads
from wakat.importing.ads.history import DoubtfulSnapshot, History
from wakat.importing.ads.remarks import doubts_about_flaws, lacking_fields, likely_source
from wakat.importing.ads.saved_pages import SavedPages, day_of_file
from wakat.terminal import Tell, command_line, progress
from wakat.workspace.ad_versions import sightings_in_force
from wakat.workspace.ads import adding_many, count_ads, latest_quarter, source_totals
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import Import, begin_import, finish_import, with_content
from wakat.workspace.links import has_links

_RULES_VERSION = 6  # Raise it when the same file would give other ads, so that importing it again is of use.
_BYTES_AN_AD = 1_500  # In a table with descriptions. It only tells a large file from a small one.
_CBOP_NEEDS = tuple(
    (each, _("none of its ads will count. Name one with --column.")) for each in ("nip|regon", "vacancies")
)


def import_ads(
    db: Connection, source: str, paths: Sequence[Path], options: ReadOptions, given: AdImportOptions
) -> ImportResult:
    if source == "cbop":
        paths = [file for path in paths for file in _files_in(path)]
    pages = [path for path in paths if source == "pracuj" and saved_pages.is_saved_page(path)]
    saved = set(pages)
    if options.where and (
        others := pages or [path for path in paths if source == "cbop" and cbop_snapshots.is_offer_file(path)]
    ):
        raise UserError("--where chooses rows of a table, and {path} is not one. Leave it out.", path=others[0])
    with transaction(db):
        if len(names := with_papers_lists([*source_totals(db), source])) > MOST_LISTS:
            raise UserError(
                "A workspace takes five lists at most, and these would be: {list}. Withdraw one first.",
                list=", ".join(names),
            )
        before, latest = count_ads(db, source), latest_quarter(db) or 0
        job = _Import(db, History(db, source, given.by_name), options, given)
        for path in (path for path in paths if path not in saved):
            with progress(_("Importing {name}", name=path.name)) as tell:
                job.file(path, tell)
        if pages:
            with progress(_("Importing saved pages")) as tell:
                job.pages(pages, tell)
        job.result.warnings += _ending_most(job.history.settle(given.force), source, job.files)
        job.result.new = max(0, count_ads(db, source) - before)
        job.result.corrected = job.history.corrected
        job.result.warnings += changes_warning(db, job.history, latest)
        job.result.warnings += lacking_fields(job.history.flaws)
        job.result.doubts += doubts_about_flaws(job.history.flaws)
    return job.result


def _ending_most(doubted: list[DoubtfulSnapshot], source: str, files: dict[int, Path]) -> list[str]:
    if doubted and source == "cbop":
        number, lacking, total = doubted[0]
        raise UserError(
            "{files} would end {lacking:,} of the {total:,} offers that are open, so nothing was imported. "
            "If it covers one province or office, or is only a part, say so with --scope 02, --scope 02140 "
            "or --scope part. If those offers did end, add --force.",
            files=files[number],
            lacking=lacking,
            total=total,
        )
    return [snapshot.warning() for snapshot in doubted]


def changes_warning(db: Connection, history: History, latest: int) -> list[str]:
    """New ads are no news in the import's own last quarter, nor is any change in a quarter that has not ended."""
    earlier = Counter({each: count for each, count in history.added.items() if each < max(history.added)})
    changed = [
        f"{quarter_label(quarter)} ({count:,})"
        for quarter, count in sorted((history.changed + earlier).items())
        if 0 < quarter <= latest and last_day(quarter) < date.today()
    ]
    if not changed or not has_links(db):  # Before anything is linked there is no estimate to move.
        return []
    return [
        _(
            "This changes the ads of earlier quarters, whose estimates can move unless closed: {list}.",
            list=", ".join(changed),
        )
    ]


def offer_files_in(folder: Path) -> list[Path]:
    return sorted(file for file in folder.rglob("[!.]*") if file.name.lower().endswith((".json", ".json.gz", ".zip")))


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if files := offer_files_in(path):
        return files
    raise UserError("The folder {path} has no JSON or zip files. Name the files themselves.", path=path)


@dataclass
class _Import:
    db: Connection
    history: History
    options: ReadOptions
    given: AdImportOptions
    result: ImportResult = field(default_factory=ImportResult)
    files: dict[int, Path] = field(default_factory=dict)  # By the number of the import.

    @property
    def source(self) -> str:
        return self.history.source

    def _known_import(self, sha256: str, settings: str) -> Import | None:
        """Reading a file again changes nothing, unless a later import may have corrected its rows."""
        same = [
            record
            for record in with_content(self.db, sha256)
            if (record.kind, record.options) == (self.source, settings)
        ]
        if not same:
            return None
        sightings = sightings_in_force(self.db, self.source)
        days = {sighting.day for sighting in sightings if sighting.import_number == same[-1].id}
        if any(
            sighting.repeats and sighting.position > same[-1].position and sighting.day in days
            for sighting in sightings
        ):
            return None
        return None if UNDATED in days and self.history.has_repeats else same[-1]

    def _read(self, path: Path, sha256: str, settings: str, read: Callable[[int], ReadReport]) -> int:
        """Return the number of the import that holds it."""
        given = self.given
        settings = f"{_RULES_VERSION} {given.valid_days} {given.day} {given.scope} {given.by_name} {settings}"
        if known := self._known_import(sha256, settings):
            self.result.rows += known.rows
            return known.id
        read_report = read(number := begin_import(self.db, self.source, path.name, sha256, settings))
        finish_import(self.db, number, read_report)
        self.files[number] = path
        self.result.add(read_report)
        return number

    def file(self, path: Path, tell: Tell) -> None:
        if self.source == "cbop" and cbop_snapshots.is_offer_file(path):
            # A snapshot's name can give its date, and two days may have the same offers.
            number = self._read(path, digest(path), path.name, partial(self._offers, path))
        else:
            number = self._read(
                path,
                sha256 := digest(path),
                f"{self.options} {day_in_name(path.name) if self.source == 'cbop' else ''}",
                partial(self._table, path, sha256, tell),
            )
        self.result.imports[path] = [number]

    def _offers(self, path: Path, number: int) -> ReadReport:
        read_report, notes = cbop_snapshots.import_offers(self.history, number, path, self.given)
        self.result.warnings += notes
        return read_report

    def _table(self, path: Path, sha256: str, tell: Tell, number: int) -> ReadReport:
        day = self.given.day
        needed = [
            *layouts.ADS.needed,
            *([] if day else ["published|downloaded"]),
            *(["expires"] if self.given.valid_days is None else []),
        ]
        strict = _CBOP_NEEDS if self.source == "cbop" and not self.given.by_name else ()
        layout = replace(layouts.ADS, needed=tuple(needed), if_lacking=(*layouts.ADS.if_lacking, *strict))
        table = Table(path, layout, self.options, tell)
        if self.source == "cbop" and keys_in(table.header) and not self.options.columns:
            return cbop_snapshots.import_listings(self.history, number, table, self.given)
        batches, likeness = table.batches(), ""
        if (first := next(batches, None)) is not None and len(first):
            batches, likeness = (
                chain([first], batches),
                likely_source(first.head(2_000), self.source == "cbop" and not self.given.by_name),
            )
        if not table.positions.keys() & {"published", "downloaded"} and day:
            batches = (batch.assign(downloaded=day_number(day)) for batch in batches)
        with adding_many(self.db, path.stat().st_size // _BYTES_AN_AD):
            store_ads(self.history, number, batches, self.given.valid_days, is_from_file=True)
        self.result.doubts += _mixed_lists(table, self.source)
        same = (
            record
            for record in with_content(self.db, sha256)
            if not (self.options.where and "--where" in record.options)
        )
        twins = (record.kind for record in same if record.kind in source_totals(self.db))
        for other in sorted({likeness if self.source in PAPERS_LISTS else "", *twins} - {"", self.source})[:1]:
            self.result.warnings.append(
                _(
                    "{path} looks like a file of {other}, and was imported as {source}. That would distort the "
                    "estimate. If it is a mistake, run: wakat withdraw {number}",
                    path=path,
                    other=other,
                    source=self.source,
                    number=number,
                )
            )
        return table.read_report

    def pages(self, paths: list[Path], tell: Tell) -> None:
        files = [file for path in paths for file in saved_pages.files_in(path)]
        if not files:
            raise UserError(
                "The folder {paths} has no .html files. Name a table, or a folder of saved pages.", paths=paths[0]
            )
        read_report = ReadReport(paths[0] if len(paths) == 1 else paths[0].parent)

        def told() -> Iterator[Path]:
            for done, file in enumerate(files):
                tell(done, len(files))
                yield file

        def read(number: int) -> ReadReport:
            SavedPages(self.history, number, read_report, self.given.valid_days, self.given.day).store(told())
            read_report.check()
            return read_report

        content = "".join(f"{digest(file)} {day_of_file(file)}" for file in files)
        number = self._read(read_report.path.resolve(), hashlib.sha256(content.encode()).hexdigest(), "", read)
        self.result.imports |= {path: [number] for path in paths}


def _mixed_lists(table: Table, source: str) -> list[str]:
    header, names = table.lists_named()
    if (
        len(names) < 2
        or table.options.where
        or not any(name in fold(value) for value in names for name in PAPERS_LISTS)
    ):
        return []
    likeliest = next((name for name in names if source in fold(name)), "VALUE")
    return [
        _(
            'The column "{header}" of {path} names several lists ({names}), and all its rows were imported as '
            "{source}. If that is a mistake, withdraw this import, and add: {flag}",
            header=header,
            path=table.path,
            names=", ".join(names[:5]),
            source=source,
            flag=command_line("--where", f"{header}={likeliest}"),
        )
    ]
