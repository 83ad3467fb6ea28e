"""Why an entity entered or left a list between two states of a quarter."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from estimation.scope.rules import KEPT
from linkage.messages import _
from review import log
from wakat.estimating.record.quarter import QuarterData
from wakat.workspace.database import Connection
from wakat.workspace.imports import all_imports
from wakat.workspace.links import of_employers


class Cause(NamedTuple):
    kind: str  # import, withdrawal, decision, edition, model, relinking, settings, method or benchmark
    number: int | None = None  # Of the import.
    name: str = ""  # The file, the clerk or the model.

    def __str__(self) -> str:
        return {
            "import": _("import {number} ({name})", number=self.number, name=self.name),
            "withdrawal": _("withdrawal of import {number} ({name})", number=self.number, name=self.name),
            "decision": _("decision by {name}", name=self.name),
            "edition": _("edition of the register, import {number} ({name})", number=self.number, name=self.name),
            "model": _("model {name}", name=self.name),
            "settings": _("other settings"),
            "method": _("another method"),
            "benchmark": _("the level that the survey's answers give"),
            "relinking": _("relinking with other thresholds, look-ups or decisions"),
        }[self.kind]


class Causes:
    def __init__(self, db: Connection, old: QuarterData, new: QuarterData) -> None:
        self.old, self.new, self.imports = (
            old.provenance,
            new.provenance,
            {record.id: record for record in all_imports(db)},
        )
        then, self.now = ({file.number for file in provenance.imports} for provenance in (self.old, self.new))
        self.since, self.has_other_age = sorted(then ^ self.now), old.settings.max_age != new.settings.max_age
        frames = self.old.frame_import, self.new.frame_import
        self._of_frame = self._named(number for number in self.since if number in frames)
        made = log.after(db, self.old.decisions)[: self.new.decisions - self.old.decisions]
        decisions = [decision for decision in made if decision.verdict != log.NOTE]
        self.clerks = {(decision.source, decision.employer): decision.clerk for decision in reversed(decisions)}
        for link in of_employers(db, list(self.clerks)):
            for key in link.formerly:
                if (link.source, key) in self.clerks:
                    self.clerks.setdefault((link.source, link.employer), self.clerks[link.source, key])
        self.by_id: list[dict[Any, list[Any]]] = [defaultdict(list), defaultdict(list)]
        self.counting: list[dict[Any, list[Any]]] = [defaultdict(list), defaultdict(list)]
        for table, by_id, counting in zip((old.ads, new.ads), self.by_id, self.counting, strict=True):
            for ad in () if table is None else table.rename(columns={"import": "number"}).itertuples():
                by_id[ad.in_cbop, ad.id, ad.published].append(ad)
                if ad.step == KEPT:
                    counting[ad.entity, ad.in_cbop].append(ad)

    def _named(self, numbers: Iterable[int]) -> list[Cause]:
        records = (self.imports[number] for number in numbers)
        return [
            Cause("import" if record.id in self.now else "withdrawal", record.id, record.file) for record in records
        ]

    def _of_kinds(self, *kinds: str) -> list[Cause]:
        return self._named(each for each in self.since if self.imports[each].kind.removeprefix("scrape ") in kinds)

    def of_edition(self) -> list[Cause]:
        if self.new.edition == self.old.edition:
            return self._of_frame
        arrived = self._named(number for number in self.since if number in self.new.edition_imports)
        return [cause._replace(kind="edition") for cause in arrived[:1]] + self._of_frame or self._of_kinds("register")

    def of_list(self, entity: str, in_cbop: bool, has_entered: bool) -> list[Cause]:
        source, causes = "cbop" if in_cbop else "pracuj", []
        for ad in self.counting[has_entered][entity, in_cbop]:
            others = self.by_id[not has_entered][in_cbop, ad.id, ad.published]
            same = [each for each in others if each.wording == ad.wording and each.step in (KEPT, "frame")]
            if same:
                causes += self._of_link(source, ad, same[0])
            else:
                numbers = [version.number for version in (ad, *others) if version.number in self.since]
                settings = [Cause("settings")] if self.has_other_age else []
                causes += self._named(numbers[-1:]) or settings or self._of_kinds(source) or self.of_edition()
        return causes or [Cause("relinking")]

    def _of_link(self, source: str, *ads: Any) -> list[Cause]:
        if clerks := [self.clerks[source, ad.key] for ad in ads if (source, ad.key) in self.clerks]:
            return [Cause("decision", name=clerks[0])]
        if any(ad.evidence == "alias" for ad in ads) and (aliases := self._of_kinds("aliases")):
            return aliases
        if edition := self.of_edition():
            return edition
        if self.new.model != self.old.model:
            return [Cause("model", name=self.new.model)]
        # Other ads teach the matcher names and rates.
        return self._of_kinds("cbop", "pracuj", "aliases", "register")[-3:]
