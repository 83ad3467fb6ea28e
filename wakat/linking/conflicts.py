"""The conflicts that show only when employers are set side by side."""

from linkage.arrays import Array
from linkage.deciding.outcome import AGREES, CONTRADICTS, DISSIMILAR, DISSIMILAR_NAMES, SEVERAL_IDENTIFIERS
from wakat.workspace import links
from wakat.workspace.database import Connection
from wakat.workspace.register.editions import Edition


def mark_conflicts(db: Connection, edition: Edition, is_outside: Array) -> None:
    """A name that agrees with its identifier's entity is no conflict, however many namesakes it has."""
    for link in links.by_identifier_below(db, edition.id, AGREES):
        conflict, same_name = "", links.same_name_entities(db, edition.id, link.employer)
        if len(same_name) > 1:
            conflict = SEVERAL_IDENTIFIERS
        elif link.agreement < DISSIMILAR:
            is_shared = links.count_names_identifying(db, edition.id, link.entity) > 1
            conflict = DISSIMILAR_NAMES if is_shared else CONTRADICTS
        may_count = not all(is_outside[entity - edition.base] for entity in (link.entity, *same_name))
        links.set_conflict(db, link.id, conflict if may_count else "")
