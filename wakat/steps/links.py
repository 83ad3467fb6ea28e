"""The links that stand now, in the editions that stand now, with the clerks' decisions in them."""

import pandas as pd

from linkage.outcome import REVIEW
from review.resolution import CLERK, current_link, decided_links
from wakat.workspace.bulk import columns, frame
from wakat.workspace.database import Connection

NO_ENTITY = -1
_DECIDED = ["status", "entity", "evidence", "probability", "conflict", "clerk", "decided_at"]


def current_links(db: Connection, **more: str) -> pd.DataFrame:
    """Indexed by the link's id, with `edition`, `source`, the columns of `_DECIDED`, and any further ones."""
    plain = {name: name for name in ("id", "edition", "source", "status", "evidence", "probability", "conflict")}
    source = "links WHERE edition IN (SELECT id FROM editions WHERE is_current)"
    links = columns(db, source, **plain, entity=f"coalesce(entity, {NO_ENTITY})", **more)
    numbers = {"id": "int64", "edition": "int64", "entity": "int64", "probability": float}
    links = links.astype(numbers).set_index("id").assign(clerk="", decided_at="")
    decided = {}
    for link in decided_links(db):
        by = (
            (link.standing[-1].clerk, link.standing[-1].decided_at)
            if link.evidence in (CLERK, "rejected")
            else ("", "")
        )
        decided[link.id] = (link.status, link.entity or NO_ENTITY, link.evidence, link.probability, link.conflict, *by)
    for name, values in zip(_DECIDED, zip(*decided.values(), strict=True), strict=False):
        links.loc[list(decided), name] = list(values)
    return links.assign(is_decided=links.index.isin(list(decided)))


def open_options(db: Connection, links: pd.DataFrame) -> pd.DataFrame:
    """`link`, `entity` and `probability` for each candidate of the current links that are in review."""
    waiting = links[links["status"] == REVIEW]
    rows = db.execute(
        "SELECT link, entity, probability FROM candidates WHERE link IN (SELECT value FROM json_each(?))",
        (str(waiting.index[~waiting["is_decided"]].tolist()),),
    ).fetchall()
    for link in filter(None, (current_link(db, link_id) for link_id in waiting.index[waiting["is_decided"]].tolist())):
        rows += [(link.id, option.entity, option.probability) for option in link.options]
    kinds = {"link": "int64", "entity": "int64", "probability": float}
    return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)


def entities_by_id(db: Connection, ids: pd.Series, names: str) -> pd.DataFrame:
    wanted = str(sorted(set(ids.tolist())))
    found = frame(db, f"SELECT id, {names} FROM entities WHERE id IN (SELECT value FROM json_each(?))", wanted)
    return found.astype({"id": "int64"}).set_index("id")
