"""Adding what an import saw to the ads' history, and working out again what the history says of the ads it touched."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import compress, groupby, repeat
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from estimation.scope.history import ENDED, FULL, AdVersion, Sighting, SnapshotDay, quarter_of, spans_of
from estimation.scope.rules import open_quarters
from linkage.arrays import run_starts
from linkage.messages import _
from wakat.workspace import ad_versions, ads
from wakat.workspace.ad_versions import CONTENT, Sightings
from wakat.workspace.database import Connection
from wakat.workspace.employers import employer_of, recount_wordings

_AT_ONCE = 100_000  # Ids.
_FEW = 5  # Ads. So few can well end together.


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
    _seen: dict[tuple[int, int, str, str], list[int]] = field(default_factory=lambda: defaultdict(list))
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
            self._seen[number, int(day), kind, scope] += versions[at].tolist()
        if stored.contested:
            self._repeating.add(number)
        # The one row of a new id needs no weighing against others, and that is nearly every row of a large table.
        is_plain = ~cleaned["id"].isin(stored.contested) & (cleaned["seen"] == 0) & (cleaned["kind"] == FULL)
        self._touched.update(cleaned["id"][~is_plain])
        quarters, counts = (column.tolist() for column in open_quarters(cleaned))
        rest = (columns[name] for name in ads.COLUMNS[5:-1])
        rows = zip(stored.versions, quarters, counts, repeat(1), repeat(self.source), *rest, repeat(number))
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
        since = [
            max(
                (
                    sightings.day
                    for sightings in in_force
                    if sightings.is_whole
                    and sightings.day < whole.day
                    and whole.scope.startswith(sightings.scope)
                    and sightings not in new_sightings
                ),
                default=1,
            )
            for whole in new_sightings
            if whole.is_whole
        ]
        versions = np.zeros(0, np.int64)
        for sightings in {
            *new_sightings,
            *(sightings for sightings in in_force if since and sightings.day >= min(since)),
        }:
            versions = np.union1d(versions, ad_versions.versions_in(self.db, sightings))
        self._touched |= ad_versions.ids_of(self.db, versions)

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
        earlier = [
            sightings
            for sightings in in_force
            if 0 < sightings.day < snapshot.day
            and sightings.scope.startswith(snapshot.scope)
            and sightings.kind != ENDED
        ]
        since = max(
            (sightings.day for sightings in earlier if sightings.is_whole and sightings.scope == snapshot.scope),
            default=0,
        )
        latest = {
            sightings.scope: sightings.day
            for sightings in sorted(earlier, key=lambda sightings: sightings.day)
            if sightings.day >= since
        }
        before, today = (
            np.unique(
                np.concatenate(
                    [np.zeros(0, np.int64), *(ad_versions.versions_in(self.db, sightings) for sightings in arrays)]
                )
            )
            for arrays in (
                [sightings for sightings in earlier if sightings.day == latest.get(sightings.scope)],
                [sightings for sightings in in_force if sightings.day == snapshot.day],
            )
        )
        if 3 * len(np.setdiff1d(before, today)) <= len(before):
            return None
        still_open = ad_versions.ids_of(self.db, before, snapshot.day)
        lacking = len(still_open - ad_versions.ids_of(self.db, today))
        is_most = lacking >= _FEW and 2 * lacking > len(still_open)
        return DoubtfulSnapshot(snapshot.import_number, lacking, len(still_open)) if is_most else None

    def _derive(self, ids: list[str], in_force: list[Sightings]) -> None:
        by_id = ad_versions.versions_of(self.db, self.source, ids)
        versions = {version.version: version for ad_versions in by_id.values() for version in ad_versions}
        sightings = _sightings_of(self.db, versions, in_force)
        snapshots = defaultdict(list)
        for snapshot in sorted(
            (sightings for sightings in in_force if sightings.is_whole), key=lambda sightings: sightings.day
        ):
            snapshots[snapshot.scope].append(SnapshotDay(snapshot.day, snapshot.import_number))
        employer = cache(partial(employer_of, self.db))
        before, rows, imports = defaultdict(list), [], {number for number, *_rest in self._seen}
        for row in ads.remove_ads(self.db, versions):
            before[row[0]].append(row)
        for own_versions in by_id.values():
            new = [
                (ad.version, quarter, count, is_first, self.source, *ad[1:7], number)
                for ad, quarter, count, is_first, number in spans_of(
                    [sighting for version in own_versions for sighting in sightings[version.version]],
                    snapshots,
                    employer,
                )
            ]
            if old := [row for version in own_versions for row in before[version.version]]:
                self.changed.update({quarter for quarter, _ in set(_counted(old)) ^ set(_counted(new))})
                is_known, is_run_again = (
                    old[0][-1] not in imports,
                    sum(span[3] for span in new) > sum(span[3] for span in old),
                )
                self.corrected += (
                    is_known and not is_run_again and {span[0] for span in new} != {span[0] for span in old}
                )
            else:
                self.added.update(quarter for quarter, _ in _counted(new[:1]) if quarter == new[0][1])
            rows += new
        ads.add_ads(self.db, rows)


def _counted(rows: list[tuple[Any, ...]]) -> Iterator[tuple[int, int]]:
    """The quarters, up to a year on, in which rows of `ads` can count, each with its wording."""
    for quarter, count, wording, flaw in map(itemgetter(1, 2, 5, 6), rows):
        yield from ((open_in, wording) for open_in in range(quarter, quarter + (0 if flaw else min(count, 4))))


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
