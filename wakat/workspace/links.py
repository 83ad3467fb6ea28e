"""Owns `links`, `candidates`, `mention_links` and `former_keys`: what the matcher made of each employer.

No decision is in them, and every read is of the current editions.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from linkage.deciding.outcome import KNOWN_NOT_TO_COUNT, LINKED, REVIEW
from linkage.evidence.records import Evidence, ShownStatement
from review.records import Candidate, Link
from wakat.workspace import bulk
from wakat.workspace.database import Connection, scalar
from wakat.workspace.register.editions import Edition, editions
from wakat.workspace.register.past import editions_for, past_editions
from wakat.workspace.settings import set_setting, setting

if TYPE_CHECKING:
    import pandas as pd

NO_ENTITY = -1
_BY_IDENTIFIER = f"edition = ? AND evidence = 'identifier' AND status = '{LINKED}'"
_DOUBTFUL = f"(status != '{LINKED}' AND evidence NOT IN {KNOWN_NOT_TO_COUNT} OR conflict != '')"
_EMPLOYERS = "(SELECT json_extract(value, '$[0]'), json_extract(value, '$[1]') FROM json_each(?1))"
_OF_EMPLOYERS = f"(source, employer) IN {_EMPLOYERS}"
_PARTS = (("candidates", "link"), ("mention_links", "link"), ("former_keys", "link"), ("links", "id"))
_SPELLINGS = {"a": "ąĄ", "c": "ćĆ", "e": "ęĘ", "l": "łŁ", "n": "ńŃ", "o": "óÓ", "s": "śŚ", "z": "źżŹŻ"}


class NewLink(NamedTuple):
    """A link to be stored, with what it was made from."""

    link: Link
    wordings: list[int]  # Those that it serves.
    agreement: float
    model: str
    is_weighed: bool  # Stored as `presence`.
    fingerprint: int

    def row(self) -> tuple[object, ...]:
        """Of `links`, column for column."""
        link = self.link
        statements = json.dumps(link.statements, ensure_ascii=False) if link.statements else ""
        return (
            link.id, link.edition, link.source, link.employer, link.province, link.name, link.ads, link.status,
            link.probability, link.entity, link.evidence, link.conflict, self.agreement, self.model, self.is_weighed,
            self.fingerprint, statements,
        )  # fmt: skip


class LinkFingerprint(NamedTuple):
    """What tells whether an employer must be linked again."""

    fingerprint: int
    is_weighed: bool


class LinkByIdentifier(NamedTuple):
    id: int
    employer: str
    name: str
    entity: int
    agreement: float
    conflict: str


class WordingLinks(NamedTuple):
    """Which link serves which wording, as two columns."""

    wordings: list[int]
    links: list[int]


class LinkedEntities(NamedTuple):
    """An edition's links, as three columns."""

    ids: list[int]
    is_cbop: list[bool]
    entities: list[int | None]


def replace_links(
    db: Connection, edition: int, employers: Iterable[tuple[str, str]], new_links: list[NewLink]
) -> dict[int, int | None]:
    """Put these in place of the employers' links. Return those whose ads had another entity, with that entity."""
    condition, parameters = f"{_OF_EMPLOYERS} AND edition = ?2", (bulk.given(employers), edition)
    old = bulk.given(sorted(bulk.lists(db, f"links WHERE {condition}", ["id"], *parameters)[0]))
    source = f"links JOIN mention_links ON link = id WHERE id IN {bulk.GIVEN}"
    before = dict(zip(*bulk.lists(db, source, ["mention", "entity"], old), strict=True))
    for table, column in _PARTS:
        db.execute(f"DELETE FROM {table} WHERE {column} IN {bulk.GIVEN}", (old,))
    new_links = sorted(new_links, key=lambda new: new.link.id)
    links = [new.link for new in new_links]
    bulk.insert(db, "INSERT INTO links", map(NewLink.row, new_links))
    candidates = (
        (link.id, rank, candidate.entity, candidate.probability, json.dumps(candidate.evidence, ensure_ascii=False))
        for link in links
        for rank, candidate in enumerate(link.candidates)
    )
    bulk.insert(db, "INSERT INTO candidates", candidates)
    bulk.insert(
        db,
        "INSERT INTO mention_links",
        ((new.link.id, wording) for new in new_links for wording in sorted(new.wordings)),
    )
    bulk.insert(
        db, "INSERT INTO former_keys", ((link.id, link.source, key) for link in links for key in sorted(link.formerly))
    )
    return {
        new.link.id: earlier_entity
        for new in new_links
        for earlier_entity in {before[wording] for wording in new.wordings if wording in before} - {new.link.entity}
    }


def drop_edition(db: Connection, edition: int) -> None:
    for table, column in _PARTS:
        db.execute(f"DELETE FROM {table} WHERE {column} IN (SELECT id FROM links WHERE edition = ?)", (edition,))


def set_conflict(db: Connection, link: int, conflict: str) -> None:
    db.execute("UPDATE links SET conflict = ? WHERE id = ?", (conflict, link))


def _evidence(stored: str | None) -> tuple[Evidence, ...]:
    pieces = json.loads(stored) if stored else ()
    return tuple(Evidence(kind, weight, tuple(codes), words) for kind, weight, codes, words in pieces)


def _statements(stored: str | None) -> tuple[ShownStatement, ...]:
    return tuple(map(ShownStatement._make, json.loads(stored))) if stored else ()


def _links(db: Connection, where: str, *parameters: object, in_full: bool = True) -> list[Link]:
    """Unless `in_full`, only the first candidate has its evidence, and there are no statements."""
    current = {edition.id: edition.served for edition in editions(db)}
    candidates, formerly, ids_sql = defaultdict(list), defaultdict(list), f"(SELECT id FROM links WHERE {where})"
    columns = f"link, entity, probability, {'evidence' if in_full else 'iif(rank, NULL, evidence)'}"
    sql = f"SELECT {columns} FROM candidates WHERE link IN {ids_sql} ORDER BY link, rank"
    for link, entity, probability, stored in db.execute(sql, parameters):
        candidates[link].append(Candidate(entity, probability, _evidence(stored)))
    for link, key in db.execute(f"SELECT link, key FROM former_keys WHERE link IN {ids_sql}", parameters):
        formerly[link].append(key)
    columns = "id, edition, source, employer, province, name, ads, status, probability, entity, evidence, conflict"
    sql = f"SELECT {columns}, {'statements' if in_full else 'NULL'} FROM links WHERE {where}"
    return [
        Link._make(
            (
                link,
                edition,
                current[edition],
                *rest,
                tuple(candidates[link]),
                (),
                tuple(formerly[link]),
                _statements(said),
            )
        )
        for link, edition, *rest, said in db.execute(sql, parameters)
        if edition in current
    ]


def by_id(db: Connection, ids: Iterable[int]) -> list[Link]:
    return _links(db, f"id IN {bulk.GIVEN}", bulk.given(ids))


def of_employers(db: Connection, employers: Iterable[tuple[str, str]]) -> list[Link]:
    """By source and key, present or former."""
    former = f"SELECT link FROM former_keys WHERE (source, key) IN {_EMPLOYERS}"
    return _links(db, f"id IN (SELECT id FROM links WHERE {_OF_EMPLOYERS} UNION {former})", bulk.given(employers))


def in_review(db: Connection, among: list[Edition]) -> list[tuple[int, str, str]]:
    """The id, source and employer of each, those with most ads first."""
    return db.execute(
        f"SELECT id, source, employer FROM {_of(among)} AND status = '{REVIEW}' ORDER BY ads DESC, id"
    ).fetchall()


def count_links(db: Connection) -> int:
    return int(scalar(db, "SELECT count(*) FROM links"))


def doubtful(db: Connection, among: list[Edition]) -> list[Link]:
    """Those in review, in conflict or unidentified."""
    ids = bulk.lists(db, f"{_of(among)} AND {_DOUBTFUL}", ["id"])[0]
    return _links(db, f"id IN {bulk.GIVEN}", bulk.given(ids), in_full=False)


def to_entity(db: Connection, entity: int) -> list[Link]:
    return _links(db, "entity = ? LIMIT 50", entity, in_full=False)


def ids_by_words(db: Connection, words: list[str], most: int) -> list[int]:
    """Of the links whose names hold all these folded words, the shortest first."""
    patterns = ["*" + "".join(f"[{c}{c.upper()}{_SPELLINGS.get(c, '')}]" for c in word) + "*" for word in words]
    sql = f"SELECT id FROM links WHERE {' AND '.join(['name GLOB ?'] * len(words))} ORDER BY length(name) LIMIT ?"
    return [link for (link,) in db.execute(sql, [*patterns, most])]


def ids_stating(db: Connection, kind: str, part: str) -> set[int]:
    rows = db.execute("SELECT id, statements FROM links WHERE instr(statements, ?)", (part,))
    return {
        link
        for link, stored in rows
        if any(statement.kind == kind and f".{part}/" in f".{statement.words}/" for statement in _statements(stored))
    }


def ids_in(db: Connection, province: str, wordings: list[int]) -> set[int]:
    """Of the links that are for this province, or serve one of these wordings."""
    sql = f"SELECT link FROM mention_links WHERE mention IN {bulk.GIVEN} UNION SELECT id FROM links WHERE province = ?"
    return {link for (link,) in db.execute(sql, (bulk.given(wordings), province))}


def wording_ids(db: Connection, link: int) -> list[int]:
    return [wording for (wording,) in db.execute("SELECT mention FROM mention_links WHERE link = ?", (link,))]


def has_links(db: Connection) -> bool:
    return bool(scalar(db, "SELECT 1 FROM links"))


def model_versions(db: Connection, edition: int) -> list[str]:
    return sorted(model for (model,) in db.execute("SELECT DISTINCT model FROM links WHERE edition = ?", (edition,)))


def mark_linked(db: Connection, edition: int, quarter: int | None, facts: int) -> None:
    set_setting(db, f"linked {edition}" + (f" {quarter}" if quarter else ""), facts)


def are_current(db: Connection, quarter: int | None = None) -> bool:
    """Whether `link` has run since the facts last changed."""
    return all(
        setting(db, "facts") in (setting(db, f"linked {edition.id}"), setting(db, f"linked {edition.id} {quarter}"))
        for edition in editions_for(db, quarter)
    )


def is_left_behind(db: Connection, quarter: int) -> bool:
    """Whether its edition is past, and the facts or the other editions' links have moved on since it was linked."""
    return any(
        not are_current(db, quarter) or setting(db, "inputs") not in (None, setting(db, f"inputs {edition.id}"))
        for edition in past_editions(db)
        if edition.serves(quarter)
    )


def weighed(db: Connection, edition: int) -> dict[tuple[str, str], LinkFingerprint]:
    rows = db.execute("SELECT source, employer, fingerprint, presence FROM links WHERE edition = ?", (edition,))
    return {(source, key): LinkFingerprint(fingerprint, bool(own)) for source, key, fingerprint, own in rows}


def by_identifier(db: Connection, edition: int) -> list[LinkByIdentifier]:
    sql = f"SELECT id, employer, name, entity, fit, conflict FROM links WHERE {_BY_IDENTIFIER}"
    return list(map(LinkByIdentifier._make, db.execute(sql, (edition,))))


def same_name_entities(db: Connection, edition: int, employer: str) -> list[int]:
    """The entities that ads under this employer's name identify."""
    name, bar, _ = employer.partition("|")
    if not (name and bar):
        return []
    rows = db.execute(
        f"""SELECT DISTINCT entity FROM links INDEXED BY links_by_employer
        WHERE {_BY_IDENTIFIER} AND employer > ? AND employer < ? ORDER BY entity""",
        (edition, name + "|", name + "}"),
    )
    return [entity for (entity,) in rows]


def _of(among: list[Edition]) -> str:
    return f"links WHERE edition IN ({', '.join(str(edition.id) for edition in among)})"


def _placed(among: list[Edition]) -> str:
    return f"mention_links WHERE link IN (SELECT id FROM {_of(among)})"


def link_statuses(db: Connection, among: list[Edition]) -> dict[int, str]:
    return dict(zip(*bulk.lists(db, _of(among), ["id", "status"]), strict=True))


def status_counts(db: Connection, among: list[Edition], but: Iterable[int]) -> dict[tuple[str, str], int]:
    sql = f"SELECT source, status, count(*) FROM {_of(among)} AND id NOT IN {bulk.GIVEN} GROUP BY 1, 2"
    return {(source, status): count for source, status, count in db.execute(sql, (bulk.given(but),))}


def placements(db: Connection, among: list[Edition]) -> WordingLinks:
    return WordingLinks(*bulk.lists(db, _placed(among), ["mention", "link"]))


def linked_entities(db: Connection, edition: int) -> LinkedEntities:
    return LinkedEntities(*bulk.lists(db, "links WHERE edition = ?", ["id", "source = 'cbop'", "entity"], edition))


def entities_in_question(db: Connection, edition: int) -> list[int]:
    """The candidates of the doubtful links."""
    ids_sql = f"SELECT id FROM links WHERE edition = ? AND {_DOUBTFUL}"
    return bulk.lists(db, f"candidates WHERE link IN ({ids_sql})", ["entity"], edition)[0]


def placement_table(db: Connection, among: list[Edition]) -> "pd.DataFrame":
    """`link` and `wording`."""
    return bulk.columns(db, _placed(among), link="link", wording="mention").astype("int64")


def link_table(db: Connection, among: list[Edition], in_full: bool = False) -> "pd.DataFrame":
    """Indexed by id. `in_full` adds `key`, `employer` (the name), `province`, `ads` and `model`."""
    columns = {name: name for name in ("id", "edition", "source", "status", "evidence", "probability", "conflict")}
    columns["entity"] = f"coalesce(entity, {NO_ENTITY})"
    if in_full:
        columns |= {"key": "employer", "employer": "name", "province": "province", "ads": "ads", "model": "model"}
    links = bulk.columns(db, _of(among), **columns)
    return links.astype({"id": "int64", "edition": "int64", "entity": "int64", "probability": float}).set_index("id")


def best_candidates(db: Connection, links: Iterable[int]) -> "pd.Series":
    """Each link's likeliest entity."""
    table = bulk.frame(
        db, f"SELECT link, entity FROM candidates WHERE rank = 0 AND link IN {bulk.GIVEN}", bulk.given(links)
    )
    return table.astype("int64").set_index("link")["entity"]


def candidate_table(db: Connection, links: Iterable[int]) -> "pd.DataFrame":
    """`link`, `entity` and `probability`."""
    return bulk.frame(
        db, f"SELECT link, entity, probability FROM candidates WHERE link IN {bulk.GIVEN}", bulk.given(links)
    )


def employers_of(db: Connection, links: Iterable[int]) -> "pd.DataFrame":
    """`source`, `employer` and `province`, indexed by id."""
    sql = f"SELECT id, source, employer, province FROM links WHERE id IN {bulk.GIVEN}"
    return bulk.frame(db, sql, bulk.given(links)).astype({"id": "int64"}).set_index("id")


def keys_of(db: Connection, links: Iterable[int]) -> "pd.DataFrame":
    """The employer's `key` and the matcher's `evidence`, indexed by id."""
    sql = f"SELECT id, employer AS key, evidence FROM links WHERE id IN {bulk.GIVEN}"
    return bulk.frame(db, sql, bulk.given(links)).astype({"id": "int64"}).set_index("id")
