"""The links that stand now, in the editions that stand now, with the clerks' decisions in them."""

import pandas as pd

from linkage.deciding.outcome import REVIEW, UNCONFIRMED
from linkage.evidence.kinds import lookup
from linkage.evidence.records import CLERK
from review.resolution import current_link, decided_links, resolve
from scrapers.records import RegisteredFirm
from wakat.collecting.lookup_cache import confirmed_firms, found_firms
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.workspace.database import Connection
from wakat.workspace.employers import other_boards_wordings, wording_sources
from wakat.workspace.links import NO_ENTITY, candidate_table, link_table, placement_table
from wakat.workspace.register.editions import Edition, editions

_DECIDED = ["status", "entity", "evidence", "probability", "conflict", "clerk", "decided_at"]


def current_links(db: Connection, among: list[Edition], in_full: bool = False) -> pd.DataFrame:
    """The columns of `link_table`, with `clerk`, `decided_at` and `is_decided`."""
    links = link_table(db, among, in_full).assign(clerk="", decided_at="")
    decided = {}
    for link in decided_links(SqliteReviewStore(db, among)):
        by = (
            (link.effective_decisions[-1].clerk, link.effective_decisions[-1].decided_at)
            if link.evidence in (CLERK, UNCONFIRMED, "rejected")
            else ("", "")
        )
        decided[link.id] = (link.status, link.entity or NO_ENTITY, link.evidence, link.probability, link.conflict, *by)
    for name, values in zip(_DECIDED, zip(*decided.values(), strict=True), strict=False):
        links.loc[list(decided), name] = list(values)
    return links.assign(is_decided=links.index.isin(list(decided)))


def open_candidates(db: Connection, links: pd.DataFrame) -> pd.DataFrame:
    """`link`, `entity` and `probability` for each candidate of the current links that are in review."""
    waiting, workspace = links[links["status"] == REVIEW], SqliteReviewStore(db)
    kinds = {"link": "int64", "entity": "int64", "probability": float}
    decided = filter(None, (current_link(workspace, each) for each in waiting.index[waiting["is_decided"]].tolist()))
    rows = [(link.id, candidate.entity, candidate.probability) for link in decided for candidate in link.candidates]
    tables = (
        candidate_table(db, waiting.index[~waiting["is_decided"]].tolist()),
        pd.DataFrame(rows, columns=list(kinds)),
    )
    return pd.concat([table.astype(kinds) for table in tables], ignore_index=True)


def by_source(db: Connection, links: pd.DataFrame) -> pd.DataFrame:
    """A link that serves several boards, once for each, with that board's `source` and `ads`."""
    if not other_boards_wordings(db):
        return links
    wordings = pd.DataFrame(dict(zip(("wording", "source", "ads"), wording_sources(db), strict=True)))
    ads_by_link = (
        placement_table(db, editions(db)).merge(wordings, on="wording").groupby(["link", "source"])["ads"].sum()
    )
    return links.drop(columns=["source", "ads"], errors="ignore").join(ads_by_link.reset_index("source"), how="inner")


def unlisted_firms(db: Connection, links: list[int]) -> dict[int, RegisteredFirm]:
    """By link, the one firm that a clerk or a look-up has found for it outside the register."""
    workspace, confirmed, leads, firms = SqliteReviewStore(db), confirmed_firms(db), found_firms(db), {}
    for link in (resolve(workspace, link) for link in workspace.links_by_id(links)):
        outside = {each.words for each in link.statements if each.origin == lookup.OUTSIDE_REGISTER}
        nips = {firm.nip for firm in leads.get(link.employer, ()) if lookup.stated(firm).words in outside}
        if nip := link.unlisted_nip or (nips.pop() if len(nips) == 1 and link.evidence != CLERK else ""):
            firms[link.id] = next(iter(confirmed.get(nip, ())), RegisteredFirm(nip, "", ""))
    return firms
