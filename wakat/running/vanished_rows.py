"""What an earlier import holds that today's files do not, and whether an open quarter rests on it."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.quarters import parse_quarter
from estimation.scope.history import quarter_of
from linkage.active_period import FOREVER
from linkage.arrays import Array
from wakat.importing.aliases import stored_aliases
from wakat.workspace import ad_versions, ads
from wakat.workspace.ad_versions import Sightings
from wakat.workspace.database import Connection
from wakat.workspace.imports import Import
from wakat.workspace.register.editions import Edition
from wakat.workspace.register.entities import entities_by_id
from wakat.workspace.register.frames import Frame, frame_rows
from wakat.workspace.revisions import closed_quarters
from wakat.workspace.survey import stored_domains, stored_survey


class Vanished(NamedTuple):
    rows: int
    matter: bool  # Whether an open quarter rests on them.


class VanishedAds:
    """Of one list, after its new files have been imported beside the `stale` imports."""

    def __init__(self, db: Connection, source: str, stale: Collection[Import]) -> None:
        self._db, self._closed, self._stale = db, closed_quarters(db), {record.id for record in stale}
        self._sightings = ad_versions.sightings_in_force(db, source)

    @cached_property
    def _supplied(self) -> dict[int, set[int]]:
        return ads.quarters_supplied(self._db)

    def of(self, record: Import, was_just_replaced: bool) -> Vanished:
        own = [each for each in self._sightings if each.import_number == record.id]
        # A snapshot says what held on its day, so it matters even where a later one has the last word.
        quarters = {quarter_of(each.day) for each in own if each.day}
        has_rows_of_table = any(not each.day for each in own)
        quarters |= self._supplied.get(record.id, set()) if has_rows_of_table else set()
        matter = bool(quarters - self._closed - {0})
        if quarters and not (matter or was_just_replaced):  # An archived file is not read again at every run.
            return Vanished(record.rows, False)
        return Vanished(sum(self._lacking(record, each) for each in own), matter)

    def _lacking(self, record: Import, sightings: Sightings) -> int:
        """A row that its file still has, under the same id, was mended and has not vanished."""
        others = [each for each in self._sightings if each.import_number not in self._stale]
        successors = [each for each in others if each.position == record.position]
        versions = ad_versions.versions_in(self._db, sightings)
        if not sightings.day:
            versions = np.intersect1d(versions, ads.versions_supplied_by(self._db, record.id))
        unseen = np.setdiff1d(versions, self._versions(each for each in others if each.day == sightings.day))
        if not len(unseen):
            return 0
        new = np.setdiff1d(self._versions(successors), ad_versions.versions_in(self._db, sightings))
        lacking: Counter[str] = ad_versions.count_runs(self._db, unseen) - ad_versions.count_runs(self._db, new)
        return lacking.total()

    def _versions(self, sightings: Iterable[Sightings]) -> Array:
        return np.concatenate([np.zeros(0, np.int64), *(ad_versions.versions_in(self._db, each) for each in sightings)])


def serves_open_quarter(db: Connection, served: Edition | Frame) -> bool:
    with_ads = set(ads.quarters_with_ads(db, served.start, served.stop))
    return served.stop == FOREVER or bool(with_ads - closed_quarters(db))


def count_lacking(db: Connection, old: Edition | Frame, new: Edition | Frame) -> int:
    """The rows of the old one whose entities the new one does not have."""
    if old.id == new.id:
        return 0
    before, after = _identifiers(db, old), _identifiers(db, new)
    remains = [(before[name] != "") & before[name].isin(after[name]) for name in ("regon", "nip")]
    return int((~(remains[0] | remains[1])).sum())


def _identifiers(db: Connection, whole: Edition | Frame) -> pd.DataFrame:
    if isinstance(whole, Frame):
        return frame_rows(db, whole)
    return entities_by_id(db, pd.Series(range(whole.base, whole.base + whole.entities)), "regon", "nip")


def facts_of(db: Connection, kind: str) -> dict[tuple[str, ...], object]:
    """All that the survey's figures or the aliases now say. A figure's key starts with its period."""
    if kind == "aliases":
        return {("", alias.key): alias.identifiers for alias in stored_aliases(db)}
    return {row[:2]: row for row in stored_survey(db)} | {row[:3]: row for row in stored_domains(db)}


def facts_lacking(
    db: Connection, before: Mapping[tuple[str, ...], object], after: Mapping[tuple[str, ...], object], is_mended: bool
) -> Vanished:
    """Unless its file `is_mended`, a correction that goes is a row that goes. The latest table serves on."""
    lacking = [key for key in before if key not in after or (after[key] != before[key] and not is_mended)]
    closed, latest = closed_quarters(db), max((key[0] for key in before), default="")
    return Vanished(len(lacking), any(key[0] == latest or parse_quarter(key[0]) not in closed for key in lacking))
