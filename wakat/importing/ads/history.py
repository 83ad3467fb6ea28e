"""Adding what an import saw to the ads' history, and working out again what the history says of the ads it touched."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import compress, groupby, repeat
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from estimation.scope.history import ENDED, FULL, AdVersion, QuarterRange, Sighting, SnapshotDay, quarter_of, spans_of
from estimation.scope.rules import open_quarters
from linkage.arrays import Array, run_starts
from linkage.messages import _
from wakat.workspace import ad_versions, ads
from wakat.workspace.ad_versions import CONTENT, Sightings
from wakat.workspace.ads import AdRow
from wakat.workspace.database import Connection
from wakat.workspace.employers import employer_of, recount_wordings

_AT_ONCE = 100_000  # Ids.
_FEW = 5  # Ads. So few can well end together.


class _Occasion(NamedTuple):
    """On which ads were seen."""

    import_number: int
    day: int
    kind: str
    scope: str


class DoubtfulSnapshot(NamedTuple):
    import_number: int
    lacking: int
    open: int

    def warning(self) -> str:
        return _(
            "Import {import_number} lacks {lacking:,} of the {open:,} open ads, so it is taken to be "
            "incomplete, and ends none.",
            import_number=self.import_number,
            lacking=self.lacking,
            open=self.open,
        )


@dataclass
class History:
    """One source's ads, within one transaction. Nothing counts until `settle`."""

    db: Connection
    source: str
    by_name: bool = False  # Whether ads without an identifier are to count, in a list that usually has them.
    flaws: Counter[str] = field(default_factory=Counter)  # Of the rows added, with "" for none.
    changed: Counter[int] = field(default_factory=Counter)  # By quarter: known ads that now count otherwise.
    added: Counter[int] = field(default_factory=Counter)  # By quarter: new ads that can count.
    corrected: int = 0  # Ads of earlier imports that now read otherwise.
    _touched: set[str] = field(default_factory=set)
    _seen: dict[_Occasion, list[int]] = field(default_factory=lambda: defaultdict(list))
    _repeating: set[int] = field(default_factory=set)
    _whole: set[tuple[int, int, str]] = field(default_factory=set)

    @property
    def has_repeats(self) -> bool:
        return bool(self._repeating)

    def add(self, number: int, cleaned: pd.DataFrame) -> None:
        """The frame has the `CONTENT`, and each row's day `seen`, `kind` and `scope`."""
        self.flaws.update(cleaned["flaw"].tolist())
        columns = {name: _plain(cleaned[name]) for name in CONTENT}
        stored = ad_versions.store_versions(self.db, self.source, list(columns.values()))
        versions = np.array(stored.versions)
        for (day, kind, scope), at in cleaned.groupby(["seen", "kind", "scope"]).indices.items():
            self._seen[_Occasion(number, int(day), kind, scope)] += versions[at].tolist()
        if stored.contested:
            self._repeating.add(number)
        # The one row of a new id needs no weighing against others, and that is nearly every row of a large table.
        is_plain = ~cleaned["id"].isin(stored.contested) & (cleaned["seen"] == 0) & (cleaned["kind"] == FULL)
        self._touched.update(cleaned["id"][~is_plain])
        quarters, counts = (column.tolist() for column in open_quarters(cleaned))
        rest = (columns[name] for name in ("wording", "flaw", "published", "expires", "archived", "vacancies"))
        rows = zip(stored.versions, quarters, counts, repeat(True), repeat(self.source), *rest, repeat(number))
        ads.add_ads(self.db, compress(rows, is_plain.tolist()))
        self.added.update(compress(quarters, (is_plain & (cleaned["flaw"] == "") & (np.array(counts) > 0)).tolist()))

    def mark_whole(self, number: int, day: int, scope: str) -> None:
        """That import saw every ad of this scope that was open on that day."""
        self._whole.add((number, day, scope))

    def touch_imports(self, numbers: Collection[int]) -> None:
        """Their sightings must be in force: call this before they are hidden."""
        in_force = ad_versions.sightings_in_force(self.db, self.source)
        self._touch([sightings for sightings in in_force if sightings.import_number in numbers], in_force)

    def _touch(self, new_sightings: list[Sightings], in_force: list[Sightings]) -> None:
        # A snapshot also bears on the ads that it lacks, back to the snapshot before it.
        others = [each for each in in_force if each not in new_sightings]
        starts = [_day_of_snapshot_before(each, others) for each in new_sightings if each.is_whole]
        affected = {*new_sightings, *(each for each in in_force if starts and each.day >= min(starts))}
        versions = self._versions_in(affected)
        self._touched |= ad_versions.ids_of(self.db, versions)

    def _versions_in(self, sightings: Iterable[Sightings]) -> Array:
        versions = np.zeros(0, np.int64)
        for each in sightings:
            versions = np.union1d(versions, ad_versions.versions_in(self.db, each))
        return versions

    def settle(self, force: bool = False) -> list[DoubtfulSnapshot]:
        """A snapshot that would end most of the open ads ends none unless forced, and is returned."""
        for (number, day, kind, scope), versions in self._seen.items():
            is_whole, repeats = (number, day, scope) in self._whole, number in self._repeating
            sightings = Sightings(0, number, day, kind, scope, is_whole, repeats, 0)
            ad_versions.add_sightings(self.db, self.source, sightings, versions)
        in_force = ad_versions.sightings_in_force(self.db, self.source)
        doubted = []
        for sightings in [] if force else self._own_snapshots(in_force):
            if snapshot := self._doubt(sightings, in_force):
                ad_versions.mark_partial(self.db, sightings)
                doubted.append(snapshot)
        in_force = ad_versions.sightings_in_force(self.db, self.source)
        self._touch(self._own_snapshots(in_force), in_force)
        ids = sorted(self._touched)
        for start in range(0, len(ids), _AT_ONCE):
            self._derive(ids[start : start + _AT_ONCE], in_force)
        if self._seen or ids:
            recount_wordings(self.db)
            ads.note_totals(self.db)
        return doubted

    def _own_snapshots(self, in_force: list[Sightings]) -> list[Sightings]:
        return [
            sightings
            for sightings in in_force
            if sightings.is_whole and (sightings.import_number, sightings.day, sightings.scope) in self._whole
        ]

    def _doubt(self, snapshot: Sightings, in_force: list[Sightings]) -> DoubtfulSnapshot | None:
        before = self._versions_in(_last_seen_before(snapshot, in_force))
        today = self._versions_in(each for each in in_force if each.day == snapshot.day)
        if 3 * len(np.setdiff1d(before, today)) <= len(before):
            return None
        still_open = ad_versions.ids_of(self.db, before, snapshot.day)
        lacking = len(still_open - ad_versions.ids_of(self.db, today))
        is_most = lacking >= _FEW and 2 * lacking > len(still_open)
        return DoubtfulSnapshot(snapshot.import_number, lacking, len(still_open)) if is_most else None

    def _derive(self, ids: list[str], in_force: list[Sightings]) -> None:
        """Replace the rows of these ads by what their sightings say now."""
        by_id = ad_versions.versions_of(self.db, self.source, ids)
        versions = {each.version: each for of_ad in by_id.values() for each in of_ad}
        sightings, snapshots = _sightings_of(self.db, versions, in_force), defaultdict(list)
        for snapshot in sorted((each for each in in_force if each.is_whole), key=lambda each: each.day):
            snapshots[snapshot.scope].append(SnapshotDay(snapshot.day, snapshot.import_number))
        employer = cache(partial(employer_of, self.db))
        removed, rows = defaultdict(list), []
        for row in ads.remove_ads(self.db, versions):
            removed[row.version].append(row)
        own_imports = {occasion.import_number for occasion in self._seen}
        for of_ad in by_id.values():
            seen = [sighting for each in of_ad for sighting in sightings[each.version]]
            new = [self._row(span) for span in spans_of(seen, snapshots, employer)]
            self._tally([row for each in of_ad for row in removed[each.version]], new, own_imports)
            rows += new
        ads.add_ads(self.db, rows)

    def _row(self, span: QuarterRange) -> AdRow:
        ad = span.ad
        return AdRow(
            ad.version, span.quarter, span.open_quarters, span.is_first, self.source, ad.wording, ad.flaw,
            ad.published, ad.expires, ad.archived, ad.vacancies, span.import_number,
        )  # fmt: skip

    def _tally(self, old: list[AdRow], new: list[AdRow], own_imports: set[int]) -> None:
        """Note how one ad has changed, for the import's report."""
        if not old:
            self.added.update(row.quarter for row in new[:1] if _counted([row]))
            return
        self.changed.update({quarter for quarter, _wording in _counted(old) ^ _counted(new)})
        was_known = old[0].import_number not in own_imports
        is_published_again = sum(row.is_first for row in new) > sum(row.is_first for row in old)
        reads_otherwise = {row.version for row in new} != {row.version for row in old}
        self.corrected += was_known and reads_otherwise and not is_published_again


def _counted(rows: list[AdRow]) -> set[tuple[int, int]]:
    """The quarters, up to a year on, in which the rows can count, each with its wording."""
    return {
        (row.quarter + later, row.wording) for row in rows if not row.flaw for later in range(min(row.open_quarters, 4))
    }


def _day_of_snapshot_before(snapshot: Sightings, others: list[Sightings]) -> int:
    covering = (each for each in others if each.is_whole and snapshot.scope.startswith(each.scope))
    return max((each.day for each in covering if each.day < snapshot.day), default=1)


def _last_seen_before(snapshot: Sightings, in_force: list[Sightings]) -> list[Sightings]:
    """For each scope within the snapshot's, the sightings of its last day, back to the snapshot before."""
    earlier = [
        each
        for each in in_force
        if 0 < each.day < snapshot.day and each.scope.startswith(snapshot.scope) and each.kind != ENDED
    ]
    since = max((each.day for each in earlier if each.is_whole and each.scope == snapshot.scope), default=0)
    last_day = {each.scope: each.day for each in sorted(earlier, key=lambda each: each.day) if each.day >= since}
    return [each for each in earlier if each.day == last_day.get(each.scope)]


def _sightings_of(
    db: Connection, versions: dict[int, AdVersion], in_force: list[Sightings]
) -> dict[int, list[Sighting]]:
    """Of a version's daily sightings within one quarter, only the first and the last can matter."""

    def likeness(sightings: Sightings) -> tuple[int, str, str]:
        return sightings.day and quarter_of(sightings.day), sightings.kind, sightings.scope

    wanted, by_version = np.array(sorted(versions)), defaultdict(list)
    relevant = [sightings for sightings in in_force if len(wanted) and sightings.highest >= wanted[0]]
    for (is_dated, *_rest), alike in groupby(
        sorted(relevant, key=lambda sightings: (likeness(sightings), sightings.day)), likeness
    ):
        group = list(alike)
        parts = [own[np.isin(own, wanted)] for own in (ad_versions.versions_in(db, sightings) for sightings in group)]
        numbers, at = np.concatenate(parts), np.repeat(np.arange(len(group)), [len(part) for part in parts])
        order = np.argsort(numbers, kind="stable")
        starts = run_starts(numbers[order])
        order = order[starts | np.roll(starts, -1)] if is_dated else order
        for version, position in zip(numbers[order].tolist(), at[order].tolist(), strict=True):
            seen = group[position]
            by_version[version].append(
                Sighting(
                    seen.day, (seen.position, seen.id), seen.kind, seen.scope, seen.import_number, versions[version]
                )
            )
    return by_version


def _plain(column: pd.Series) -> list[Any]:
    if column.dtype != float:
        return list(column.tolist())
    values = column.fillna(0).to_numpy(np.int64).astype(object)
    values[column.isna().to_numpy()] = None
    return list(values.tolist())
