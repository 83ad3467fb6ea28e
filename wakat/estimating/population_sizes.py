"""The sizes of a quarter's register and frame, beside those of the ones before."""

from estimation.completeness.failed_check import FEW
from estimation.completeness.population import PopulationSizes
from wakat.estimating.counting import JudgedAds
from wakat.workspace.database import Connection
from wakat.workspace.imports import in_force
from wakat.workspace.register import editions, frames
from wakat.workspace.register.editions import Edition
from wakat.workspace.register.entities import entities_identified
from wakat.workspace.register.frames import Frame
from wakat.workspace.revisions import populations_closed_before

_NEARLY_ALL = 0.9


def population_sizes(db: Connection, quarter: int, judged: JudgedAds | None) -> PopulationSizes:
    """One with which a person has closed an earlier quarter is accepted, and is compared with no other."""
    if (edition := editions.serving(db, quarter)) is None:
        return PopulationSizes()
    accepted = populations_closed_before(db, quarter)
    is_accepted = edition.is_gathered or edition.label in {population.edition for population in accepted}
    sizes = PopulationSizes(edition.entities, 0 if is_accepted else _register_before(db, edition))
    if (frame := frames.frame_serving(db, quarter)) is None:
        return sizes
    if frame.is_reply:
        return sizes._replace(never_sent=len(never_sent(judged, frame, edition)) if judged else 0)
    members = frames.count_members(db, frame, edition)
    if edition.is_gathered:
        return sizes._replace(is_unmarked_reply=members > _NEARLY_ALL * frame.size)
    entities = frame.size if frame.size - members <= FEW else _entities_in(db, frame)
    sizes = sizes._replace(frame=entities, frame_lacking=max(0, entities - members))
    if frame.id in {population.frame_import for population in accepted}:
        return sizes
    before = [*frames.replaced_by(db, frame), *(other for other in frames.frames(db) if other.stop == frame.start)]
    larger = (_entities_in(db, other) for other in before if other.size - entities > FEW and not other.is_reply)
    return sizes._replace(frame_before=max(larger, default=0))


def never_sent(judged: JudgedAds, reply: Frame, edition: Edition) -> set[int]:
    """The entities that would count if they were in the frame, and that the office was not asked about."""
    ads = judged.ads[(judged.ads["step"] == "frame") & judged.ads["quarter"].between(reply.start, reply.stop, "left")]
    asked = entities_identified(judged.db, edition, frames.asked_rows(judged.db, reply))["entity"]
    return set(ads["entity"][judged.population.existed(ads)]) - set(asked)


def _register_before(db: Connection, edition: Edition) -> int:
    """The largest of the edition that it follows, and of those that it replaced."""
    imported = {record.edition for record in in_force(db, "register") if record.edition}
    replaced = [editions.size_of(db, other) for other in imported if editions.start_of(db, other) == edition.start]
    return max([*replaced, *(other.entities for other in editions.editions(db) if other.stop == edition.start)])


def _entities_in(db: Connection, frame: Frame) -> int:
    """Its local units count as their parents."""
    rows = frames.frame_rows(db, frame)
    return int(rows["regon"].mask(rows["regon"] == "", rows["nip"]).nunique())
