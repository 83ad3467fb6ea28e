"""The capture tables that the queue keeps up to date, read without pandas so that the review opens at once."""

from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from estimation.linkage_error.running_counts import RunningCounts
from estimation.quarters import last_day, quarter_label
from estimation.settings import Settings, column_of, stratum_of
from linkage.errors import UserError
from linkage.evidence.records import CLERK
from linkage.messages import _, counted
from linkage.text.dates import day_number
from review.resolution import decided_links
from wakat.reviewing.handover import Handover
from wakat.workspace.ads import quarters_with_ads, wordings_published
from wakat.workspace.database import Connection
from wakat.workspace.employers import other_boards_wordings
from wakat.workspace.links import entities_in_question, has_links, linked_entities, placements
from wakat.workspace.register.editions import required_editions
from wakat.workspace.register.entities import classes_and_lives
from wakat.workspace.register.frames import CLASSES, Frame, classes_in, frame_serving, frames


class _Strata:
    """Each entity's stratum in each quarter, read when it is first needed."""

    def __init__(self, workspace: Handover, by: str) -> None:
        self.workspace, self._by, self._frames = workspace, by, frames(workspace.db)
        self._lives: dict[int, tuple[int, int]] = {}
        self._classes: dict[Frame | None, dict[int, str]] = defaultdict(dict)  # None stands for the register.
        self._serving = cache(lambda quarter: frame_serving(workspace.db, quarter))

    def read(self, entities: Collection[int]) -> None:
        db, column = self.workspace.db, column_of(self._by)
        ids, classes, firsts, lasts = classes_and_lives(db, entities, column)
        self._lives.update(zip(ids, zip(firsts, lasts, strict=True), strict=True))
        self._classes[None].update(zip(ids, classes, strict=True))
        for frame in self._frames:
            if column in CLASSES:
                self._classes[frame] |= classes_in(db, frame, entities, column)
            else:  # A frame gives no provinces.
                self._classes[frame] |= {each: self._classes[None][each] for each in classes_in(db, frame, entities)}

    def __call__(self, quarter: int, entity: int) -> str | None:
        if entity not in self._lives:
            self.read([entity])
        value = self._classes[self._serving(quarter)].get(entity)
        if value is None or not self._lives[entity][0] <= quarter <= self._lives[entity][1]:
            return None
        return stratum_of(value, self._by)


def require_links(db: Connection) -> None:
    required_editions(db)
    if not has_links(db):
        raise UserError("Nothing has been linked yet. Run: wakat link")


def running_counts(workspace: Handover, settings: Settings = Settings()) -> RunningCounts:
    """Of the matcher's links. The queue lays the decisions over them."""
    db, strata = workspace.db, _Strata(workspace, settings.strata)
    counts = RunningCounts(strata, settings.dependence)
    placed, elsewhere = placements(db, workspace.editions), other_boards_wordings(db)
    for edition in workspace.editions:
        stored = linked_entities(db, edition.id)
        links = dict(zip(stored.ids, zip(*stored, strict=True), strict=True))
        strata.read({*filter(None, stored.entities), *entities_in_question(db, edition.id)})
        link_of = {wording: link for wording, link in zip(placed.wordings, placed.links, strict=True) if link in links}
        for quarter in quarters_with_ads(db, edition.start, edition.stop):
            counting = link_of.keys() & counting_wordings(db, quarter, settings.max_age)
            for wording in counting & elsewhere:
                counts.on_other_boards[link_of[wording]].add(quarter)
            if own := sorted({link_of[wording] for wording in counting - elsewhere}):
                counts.enter(quarter, [links[link] for link in own])
    return counts


def counting_wordings(db: Connection, quarter: int, max_age: int) -> list[int]:
    return wordings_published(db, quarter, day_number(last_day(quarter)) - max_age)


class Move(NamedTuple):
    quarter: int
    links: int
    before: float | None
    after: float | None

    def warning(self, is_closed: bool) -> str:
        said = self._asdict() | {"period": quarter_label(self.quarter), "count": counted(self.links, "link", "links")}
        if is_closed:
            return _(
                "{period} is closed, so its figure stays, though this changed {count}. See: wakat diff {period}", **said
            )
        if self.before is None or self.after is None:
            return _("{period} is open, and this changed {count} in it, so its estimate can move.", **said)
        return _(
            "{period} is open, and this changed {count} in it: its estimate moves from {before:,.0f} to {after:,.0f}.",
            **said,
        )


def moves_by(workspace: Handover, moved: dict[int, int | None], settings: Settings) -> list[Move]:
    """What it did to each quarter that `link` gave these links another entity than the one stated."""
    if not moved:
        return []
    counts, moved = running_counts(workspace, settings), dict(moved)
    for link in decided_links(workspace):
        counts.move(link.id, link.entity)
        if link.evidence == CLERK:
            moved.pop(link.id, None)
    changed = Counter(quarter for link in moved for quarter in counts.quarters_of(link))

    def estimates() -> list[float | None]:
        return [fitted[0] if (fitted := counts.estimate(quarter)) else None for quarter in sorted(changed)]

    after = estimates()
    for link_id, entity in moved.items():
        counts.move(link_id, entity)
    return [Move(*each, *figures) for each, *figures in zip(sorted(changed.items()), estimates(), after, strict=True)]
