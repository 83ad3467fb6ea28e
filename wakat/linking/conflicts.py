"""The conflicts that show only when employers are set side by side."""

from linkage.deciding.outcome import AGREES, CONTRADICTS, DISSIMILAR, DISSIMILAR_NAMES, SEVERAL_IDENTIFIERS
from wakat.workspace import links
from wakat.workspace.database import Connection


def mark_conflicts(db: Connection, edition: int) -> None:
    """A name that agrees with its identifier's entity is no conflict, however many namesakes it has."""
    for link in links.by_identifier_below(db, edition, AGREES):
        conflict = ""
        if len(links.same_name_entities(db, edition, link.employer)) > 1:
            conflict = SEVERAL_IDENTIFIERS
        elif link.agreement < DISSIMILAR:
            conflict = DISSIMILAR_NAMES if links.count_names_identifying(db, edition, link.entity) > 1 else CONTRADICTS
        links.set_conflict(db, link.id, conflict)
