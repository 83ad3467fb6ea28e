"""What has changed in a quarter since it was last closed, and why."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from estimation.findings.analysis import from_entities
from estimation.findings.result import Result
from estimation.linkage_error.running_counts import size_and_slopes
from estimation.quarters import quarter_label
from estimation.scope.rules import KEPT
from estimation.settings import STUDY_SPLIT, Settings, column_of, stratum_of
from linkage.errors import UserError
from linkage.messages import _
from review import log
from wakat.estimating.closing import TRACED, traced_ads
from wakat.estimating.counting import LISTED, JudgedAds
from wakat.workspace.ads import Scope, has_ads
from wakat.workspace.database import Connection, transaction
from wakat.workspace.imports import all_imports
from wakat.workspace.links import model_versions, of_employers
from wakat.workspace.register.editions import serving
from wakat.workspace.register.frames import frame_serving
from wakat.workspace.revisions import Revision, latest_revisions, stored_table

_CELLS = {(1, 1): "both", (1, 0): "cbop_only", (0, 1): "pracuj_only"}


class Place(NamedTuple):
    stratum: str
    cell: str


@dataclass(frozen=True)
class Change:
    name: str
    regon: str
    nip: str
    change: str  # entered, left or moved
    before: Place | None
    after: Place | None
    causes: list["Cause"]
    move: float | None  # Roughly what it alone does to the estimate.


class Cause(NamedTuple):
    kind: str  # import, withdrawal, decision, edition, model or relinking
    number: int | None = None  # Of the import.
    name: str = ""  # The file, the clerk or the model.

    def __str__(self) -> str:
        return {
            "import": _("import {number} ({name})", number=self.number, name=self.name),
            "withdrawal": _("withdrawal of import {number} ({name})", number=self.number, name=self.name),
            "decision": _("decision by {name}", name=self.name),
            "edition": _("edition of the register, import {number} ({name})", number=self.number, name=self.name),
            "model": _("model {name}", name=self.name),
            "relinking": _("relinking with other thresholds, look-ups or decisions"),
        }[self.kind]


class Differences(NamedTuple):
    revision: Revision
    before: float | None
    after: float | None
    changes: list[Change]


def differences(db: Connection, quarter: int) -> Differences:
    with transaction(db, "DEFERRED"):
        if (revision := latest_revisions(db).get(quarter)) is None:
            period = quarter_label(quarter)
            raise UserError(
                "{period} has not been closed, so there is nothing to compare. Run: wakat close {period}", period=period
            )
        settings, old_ads = Settings(**revision.figures["settings"]), stored_table(db, revision, "ads")
        listed, new_ads = pd.DataFrame(columns=LISTED), old_ads.head(0)
        if has_ads(db) and serving(db, quarter):
            judged = JudgedAds.of(db, quarter, settings.max_age, Scope.ALL, TRACED)
            judged.require_links()
            listed, new_ads = judged.listed, traced_ads(judged)
        closed = Result.from_stored(revision.figures["plain"]).estimate
        fitted = size_and_slopes(closed.table()) if closed.dependence != "none" else None
        slopes = {
            Place(stratum.stratum, cell): float(slope)
            for stratum, own in zip(closed.strata, fitted[1] if fitted else (), strict=False)
            for cell, slope in zip(_CELLS.values(), own, strict=True)
        }
        causes, by = _Causes(db, revision, old_ads, new_ads), settings.by or STUDY_SPLIT
        changes = list(_changes(stored_table(db, revision, "entities"), listed, by, causes, slopes))
    after = from_entities(listed, replace(settings, draws=0))[0].estimate.estimate if len(listed) else None
    return Differences(revision, closed.estimate, after, sorted(changes, key=lambda each: -abs(each.move or 0)))


def _changes(
    old: pd.DataFrame, new: pd.DataFrame, by: str, causes: "_Causes", slopes: dict[Place, float]
) -> Iterator[Change]:
    then, now = (
        {row.regon or row.nip: row for row in table.itertuples() if row.in_cbop or row.in_pracuj}
        for table in (old, new)
    )
    for entity in sorted(then.keys() | now.keys()):
        rows = then.get(entity), now.get(entity)
        before, after = (
            row and Place(stratum_of(getattr(row, column_of(by)), by), _CELLS[row.in_cbop, row.in_pracuj])
            for row in rows
        )
        if before == after:
            continue
        found = causes.of_edition() if before and after and before.stratum != after.stratum else []
        for in_cbop, side in ((True, "in_cbop"), (False, "in_pracuj")):
            was, is_now = (bool(row and getattr(row, side)) for row in rows)
            found += causes.of_list(entity, in_cbop, is_now) if was != is_now else []
        shown = now.get(entity) or then[entity]
        change = "moved" if before and after else "entered" if after else "left"
        move = sum(sign * slopes.get(each, 0) for sign, each in ((-1, before), (1, after)) if each) if slopes else None
        yield Change(shown.name, shown.regon, shown.nip, change, before, after, list(dict.fromkeys(found)), move)


class _Causes:
    def __init__(self, db: Connection, revision: Revision, old_ads: pd.DataFrame, new_ads: pd.DataFrame) -> None:
        self.origin, self.imports = revision.figures["origin"], {each.id: each for each in all_imports(db)}
        then = {number for number, *_ in self.origin["imports"]}
        self.since = sorted(then ^ {number for number, each in self.imports.items() if not each.withdrawn_at})
        self.edition = serving(db, revision.quarter)
        self.model = ", ".join(model_versions(db, self.edition.id)) if self.edition else ""
        frames = {each[0] for each in (self.origin.get("frame"), frame_serving(db, revision.quarter)) if each}
        self._of_frame = self._named(each for each in self.since if each in frames)
        decisions = [each for each in log.after(db, self.origin["decisions"]) if each.verdict != log.NOTE]
        self.clerks = {(each.source, each.employer): each.clerk for each in reversed(decisions)}
        for link in of_employers(db, list(self.clerks)):
            for key in link.formerly:
                if (link.source, key) in self.clerks:
                    self.clerks.setdefault((link.source, link.employer), self.clerks[link.source, key])
        self.by_id: list[dict[Any, list[Any]]] = [defaultdict(list), defaultdict(list)]
        self.counting: list[dict[Any, list[Any]]] = [defaultdict(list), defaultdict(list)]
        for table, by_id, counting in zip((old_ads, new_ads), self.by_id, self.counting, strict=True):
            for ad in table.rename(columns={"import": "number"}).itertuples():
                by_id[ad.in_cbop, ad.id, ad.published].append(ad)
                if ad.step == KEPT:
                    counting[ad.entity, ad.in_cbop].append(ad)

    def _named(self, numbers: Iterable[int]) -> list[Cause]:
        own = (self.imports[number] for number in numbers)
        return [Cause("withdrawal" if each.withdrawn_at else "import", each.id, each.file) for each in own]

    def _of_kinds(self, *kinds: str) -> list[Cause]:
        return self._named(each for each in self.since if self.imports[each].kind.removeprefix("scrape ") in kinds)

    def of_edition(self) -> list[Cause]:
        if self.edition and self.edition.label == self.origin["edition"]:
            return self._of_frame
        own = [each for each in self.since if self.edition and self.imports[each].edition == self.edition.id]
        return [each._replace(kind="edition") for each in self._named(own[-1:])] + self._of_frame or self._of_kinds(
            "register"
        )

    def of_list(self, entity: str, in_cbop: bool, has_entered: bool) -> list[Cause]:
        source, found = "cbop" if in_cbop else "pracuj", []
        for ad in self.counting[has_entered][entity, in_cbop]:
            others = self.by_id[not has_entered][in_cbop, ad.id, ad.published]
            same = [each for each in others if each.wording == ad.wording and each.step in (KEPT, "frame")]
            if same:
                found += self._of_link(source, ad, same[0])
            else:
                own = [each.number for each in (ad, *others) if each.number in self.since]
                found += self._named(own[-1:]) or self._of_kinds(source) or self.of_edition()
        return found or [Cause("relinking")]

    def _of_link(self, source: str, *ads: Any) -> list[Cause]:
        if clerks := [self.clerks[source, ad.key] for ad in ads if (source, ad.key) in self.clerks]:
            return [Cause("decision", name=clerks[0])]
        if any(ad.evidence == "alias" for ad in ads) and (aliases := self._of_kinds("aliases")):
            return aliases
        if edition := self.of_edition():
            return edition
        if self.model != self.origin["model"]:
            return [Cause("model", name=self.model)]
        # Other ads teach the matcher names and rates.
        return self._of_kinds("cbop", "pracuj", "aliases", "register")[-3:]
