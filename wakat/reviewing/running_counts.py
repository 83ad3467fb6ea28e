"""The capture tables that the queue keeps up to date, read without pandas so that the review opens at once."""

from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cache, partial
from typing import NamedTuple

from estimation.linkage_error.running_counts import RunningCounts
from estimation.quarters import last_day, quarter_label
from estimation.settings import DUTY_FROM, PUBLIC, PUBLIC_PREFIX, Settings, column_of, private_split, stratum_of
from linkage.errors import UserError
from linkage.evidence.records import CLERK
from linkage.messages import _, counted
from linkage.text.dates import day_number
from review.resolution import decided_links
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.workspace.ads import quarters_with_ads, wordings_published
from wakat.workspace.database import Connection
from wakat.workspace.employers import other_boards_wordings
from wakat.workspace.links import entities_in_question, has_links, linked_entities, placements
from wakat.workspace.register.editions import required_editions
from wakat.workspace.register.entities import classes_and_lives
from wakat.workspace.register.frames import CLASSES, Frame, classes_in, frame_serving, frames


class _Strata(NamedTuple):
    """An entity's stratum before the public bodies' duty, and under it."""

    pooled: str
    apart: str


class _Classes:
    """Each entity's class in each quarter, read when it is first needed."""

    def __init__(self, workspace: SqliteReviewStore, by: str) -> None:
        self.workspace, self._frames = workspace, frames(workspace.db)
        self._lives: dict[int, tuple[int, int]] = {}
        self._classes: dict[Frame | None, dict[int, _Strata]] = defaultdict(dict)  # None stands for the register.
        self._serving = cache(lambda quarter: frame_serving(workspace.db, quarter))
        self._class_of = cache(partial(_entity_class, by))

    def read(self, entities: Collection[int]) -> None:
        db, columns = self.workspace.db, [*CLASSES, "province"]
        ids, *classes, provinces, firsts, lasts = classes_and_lives(db, entities, columns)
        self._lives.update(zip(ids, zip(firsts, lasts, strict=True), strict=True))
        self._classes[None].update(zip(ids, map(self._class_of, *classes, provinces), strict=True))
        seats = dict(zip(ids, provinces, strict=True))  # A frame gives none.
        for frame in self._frames:
            members, *classes = classes_in(db, frame, entities)
            self._classes[frame].update(
                zip(members, map(self._class_of, *classes, map(seats.get, members)), strict=True)
            )

    def __call__(self, quarter: int, entity: int) -> str | None:
        if entity not in self._lives:
            self.read([entity])
        first, last = self._lives[entity]
        strata = self._classes[self._serving(quarter)].get(entity) if first <= quarter <= last else None
        return None if strata is None else strata.apart if quarter >= DUTY_FROM else strata.pooled


def _entity_class(by: str, size: str, sector: str, nace: str, province: str) -> _Strata:
    values = {"size": size, "sector": sector, "nace": nace, "province": province}
    pooled, private = (stratum_of(values[column_of(split)], split) for split in (by, private_split(by)))
    return _Strata(pooled, PUBLIC_PREFIX + private if sector == PUBLIC else private)


def require_links(db: Connection) -> None:
    required_editions(db)
    if not has_links(db):
        raise UserError("Nothing has been linked yet. Run: wakat link")


def running_counts(workspace: SqliteReviewStore, settings: Settings = Settings()) -> RunningCounts:
    """Of the matcher's links. The queue lays the decisions over them."""
    db, classes = workspace.db, _Classes(workspace, settings.strata)
    counts = RunningCounts(classes, settings)
    placed, elsewhere = placements(db, workspace.editions), other_boards_wordings(db)
    for edition in workspace.editions:
        stored = linked_entities(db, edition.id)
        links = dict(zip(stored.ids, zip(*stored, strict=True), strict=True))
        classes.read({*filter(None, stored.entities), *entities_in_question(db, edition.id)})
        link_of = {wording: link for wording, link in zip(placed.wordings, placed.links, strict=True) if link in links}
        for quarter in quarters_with_ads(db, edition.start, edition.stop):
            counting = link_of.keys() & counting_wordings(db, quarter, settings.max_age)
            for wording in counting & elsewhere:
                counts.on_other_boards[link_of[wording]].add(quarter)
            if link_ids := sorted({link_of[wording] for wording in counting - elsewhere}):
                counts.enter(quarter, [links[link] for link in link_ids])
    return counts


def counting_wordings(db: Connection, quarter: int, max_age: int) -> list[int]:
    return wordings_published(db, quarter, day_number(last_day(quarter)) - max_age)


class EstimateMove(NamedTuple):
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


def moves_by(workspace: SqliteReviewStore, moved: dict[int, int | None], settings: Settings) -> list[EstimateMove]:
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
    return [
        EstimateMove(*quarter_and_links, *figures)
        for quarter_and_links, *figures in zip(sorted(changed.items()), estimates(), after, strict=True)
    ]
