"""The sizes of a quarter's register and frame, beside those of the ones before."""

from estimation.completeness.failed_check import FEW
from estimation.completeness.population import PopulationSizes
from wakat.workspace.database import Connection
from wakat.workspace.imports import in_force
from wakat.workspace.register import editions, frames
from wakat.workspace.register.editions import Edition
from wakat.workspace.register.frames import Frame
from wakat.workspace.revisions import populations_closed_before


def population_sizes(db: Connection, quarter: int) -> PopulationSizes:
    """One with which a person has closed an earlier quarter is accepted, and is compared with no other."""
    if (edition := editions.serving(db, quarter)) is None:
        return PopulationSizes()
    accepted = populations_closed_before(db, quarter)
    is_accepted = edition.label in {population.edition for population in accepted}
    sizes = PopulationSizes(edition.entities, 0 if is_accepted else _register_before(db, edition))
    if (frame := frames.frame_serving(db, quarter)) is None:
        return sizes
    members = frames.count_members(db, frame, edition)
    entities = frame.size if frame.size - members <= FEW else _entities_in(db, frame)
    sizes = sizes._replace(frame=entities, frame_lacking=max(0, entities - members))
    if frame.id in {population.frame_import for population in accepted}:
        return sizes
    before = [*frames.replaced_by(db, frame), *(other for other in frames.frames(db) if other.stop == frame.start)]
    larger = (_entities_in(db, other) for other in before if other.size - entities > FEW)
    return sizes._replace(frame_before=max(larger, default=0))


def _register_before(db: Connection, edition: Edition) -> int:
    """The largest of the edition that it follows, and of those that it replaced."""
    imported = {record.edition for record in in_force(db, "register") if record.edition}
    replaced = [editions.size_of(db, other) for other in imported if editions.start_of(db, other) == edition.start]
    return max([*replaced, *(other.entities for other in editions.editions(db) if other.stop == edition.start)])


def _entities_in(db: Connection, frame: Frame) -> int:
    """Its local units count as their parents."""
    rows = frames.frame_rows(db, frame)
    return int(rows["regon"].mask(rows["regon"] == "", rows["nip"]).nunique())
