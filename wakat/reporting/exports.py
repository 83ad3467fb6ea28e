"""The tables that `export` writes."""

from collections.abc import Callable, Sequence

import pandas as pd

from estimation.alternatives.several_lists import history_table
from estimation.capture import model_table
from estimation.scope.rules import KEPT
from estimation.settings import STUDY_SPLIT
from estimation.weighting.weights import weight_names
from linkage.deciding.outcome import NONE, OUTSIDE, OUTSIDE_FRAME, UNCONFIRMED
from linkage.errors import UserError
from linkage.evidence.records import CLERK
from linkage.messages import _
from linkage.text.dates import day_of
from wakat.estimating.counting import LISTED, JudgedAds, labels
from wakat.estimating.inputs import Detail
from wakat.estimating.record.quarter import Quarter, QuarterData
from wakat.estimating.selection import NOTHING_TO_ESTIMATE, Request, select, select_data
from wakat.reporting.breakdowns import estimates_table
from wakat.reviewing.current_links import by_source, current_links, open_candidates, unlisted_firms
from wakat.reviewing.decision_files import decisions_table, province_label
from wakat.reviewing.queue_sheet import queue_sheets
from wakat.reviewing.running_counts import require_links
from wakat.workspace.ads import Scope
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import wording_texts
from wakat.workspace.imports import Import, SetAsideRow, all_imports, set_aside_rows
from wakat.workspace.links import NO_ENTITY
from wakat.workspace.register.editions import required_editions
from wakat.workspace.register.entities import entities_by_id

OF_QUARTERS = ("estimates", "entities", "counts", "histories")  # The tables that come from the quarters' records.
_OF_FIRM = ["regon", "nip", "register_name"]


def ads_table(db: Connection, quarter: int | None, max_age: int) -> pd.DataFrame:
    """One row an ad, as judged at the first quarter end since its publication, or at the one asked for."""
    more = ("id", "url", "title", "expires", "archived", "country", "contract", "level")
    judged = JudgedAds.of(db, None if quarter is None else [quarter], max_age, scope=Scope.ALL, more=more)
    ads, existed = judged.ads, judged.population.existed(judged.ads)
    is_outside = existed | ads["link"].isin(judged.links.index[judged.links["evidence"] == OUTSIDE_FRAME])
    if quarter is None:
        # An age limit of over a quarter can keep an ad twice.
        ads = ads[(ads["quarter"] == ads["first_quarter"]) | (ads["step"] == KEPT)]
    ads = _with_entities(db, ads.join(wording_texts(db), on="wording"))
    step = ads["step"].astype(object)
    detail = (
        ads["flaw"]
        .where(ads["flawed"] == step, "")
        .mask((step == "employer") & (ads["flawed"] != step), "foreign employer")
        .mask((step == "frame") & (ads["entity"] != NO_ENTITY), "the entity did not exist then")
        .mask((step == "frame") & is_outside.loc[ads.index], OUTSIDE_FRAME)
    )
    ads = ads.assign(
        period=labels(ads["quarter"]),
        reason=step.mask(step == KEPT, ""),
        detail=detail,
        vacancies=ads["vacancies"].astype("Int64"),
        **{name: _dates(ads[name]) for name in ("published", "expires", "archived")},
        **{name: ads[name].fillna("") for name in ("regon", "nip", "register_name")},
    )
    columns = ["source", "id", "url", "employer", "company_id", "title", "published", "expires", "archived", "province"]
    columns += ["town", "country", "contract", "level", "vacancies", "period", "reason", "detail", "regon", "nip"]
    return ads.sort_values(["source", "id", "period", "published", "employer", "title"])[[*columns, "register_name"]]


def _with_entities(db: Connection, rows: pd.DataFrame) -> pd.DataFrame:
    entities = entities_by_id(db, rows["entity"], "regon", "nip", "name")
    return rows.join(entities.rename(columns={"name": "register_name"}), on="entity")


def _dates(days: pd.Series) -> pd.Series:
    return days.map({day: day_of(int(day)).isoformat() for day in days.dropna().unique()}).astype(object).fillna("")


def _with_found_firms(db: Connection, links: pd.DataFrame) -> pd.DataFrame:
    """A firm that the register lacks does not count, but its numbers are given all the same."""
    links = _with_entities(db, links).astype(dict.fromkeys(_OF_FIRM, object))
    unlinked = links.index[(links["status"] == NONE) & links["evidence"].isin((OUTSIDE, CLERK, UNCONFIRMED))]
    if firms := unlisted_firms(db, unlinked.tolist()):
        links.loc[list(firms), _OF_FIRM] = [[firm.regon, firm.nip, firm.name] for firm in firms.values()]
    return links


def identifiers_table(db: Connection, quarter: int | None) -> pd.DataFrame:
    """The list for the statistical office. Nothing in it, not even its order, says which list has an entity."""
    numbers = links_table(db, quarter)[["nip", "regon"]]
    return numbers[(numbers != "").any(axis=1)].drop_duplicates().sort_values(["nip", "regon"])


def links_table(db: Connection, quarter: int | None) -> pd.DataFrame:
    require_links(db)
    editions = required_editions(db)
    links = current_links(db, editions, in_full=True)
    if quarter is not None:
        links = links[links.index.isin(JudgedAds.of(db, [quarter], scope=Scope.ALL).ads["link"])]
    best = open_candidates(db, links).sort_values(["probability", "entity"], ascending=[False, True])
    best = best.drop_duplicates("link").set_index("link")
    offered = best.join(entities_by_id(db, best["entity"], "regon", "nip", "name"), on="entity")
    offered = offered[["regon", "nip", "name"]].add_prefix("candidate_")
    links = by_source(db, _with_found_firms(db, links).join(offered))
    links = links.assign(
        province=links["province"].map(province_label),
        register_from=labels(links["edition"].map({edition.id: edition.start for edition in editions})),
    )
    columns = ["source", "employer", "province", "status", "probability", "regon", "nip", "register_name", "evidence"]
    links = links.sort_values(["source", "key", "province", "register_from"])
    links = links[[*columns, "clerk", "decided_at", "model", "ads", "register_from", *offered]]
    return links.assign(
        **{name: links[name].astype(object).fillna("") for name in ("regon", "nip", "register_name", *offered)}
    )


def imports_table(db: Connection) -> pd.DataFrame:
    table = pd.DataFrame(all_imports(db), columns=Import._fields).rename(
        columns={"id": "number", "imported_at": "time"}
    )
    table["state"] = ["withdrawn" if each else "active" for each in table["withdrawn_at"]]
    return table[["number", "kind", "file", "time", "rows", "state", "set_aside", "withdrawn_at", "sha256"]]


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Of several quarters' entities. A list that a quarter lacks has none of them."""
    rows = pd.concat([table for table in tables if len(table)] or [pd.DataFrame(columns=LISTED)], ignore_index=True)
    return rows.fillna(0).astype(dict.fromkeys(rows.columns.difference(LISTED), int))


def entities_of(quarters: Sequence[QuarterData]) -> pd.DataFrame:
    rows = _stacked([quarter.entities for quarter in quarters])
    versions = {quarter.period: quarter.provenance.nace_version for quarter in quarters}
    return rows.assign(nace_version=rows["period"].map(versions).astype(object))


def weighted_entities(quarters: Sequence[Quarter], replicates: int) -> tuple[pd.DataFrame, list[str]]:
    """Also return a notice if some have no weights."""
    quarters = [quarter for quarter in quarters if len(quarter.entities)]
    blank = pd.DataFrame(columns=weight_names(replicates), dtype=float)
    weights = [
        quarter.sample.columns(replicates) if quarter.sample else blank.reindex(quarter.entities.index)
        for quarter in quarters
    ]
    table = entities_of(quarters).join(pd.concat(weights or [blank], ignore_index=True))
    if lacking := ", ".join(quarter.period for quarter in quarters if not quarter.sample):
        return table, [
            _("The weights are blank where there is no figure that can be published: {periods}.", periods=lacking)
        ]
    return table, []


def counts_table(quarters: Sequence[QuarterData], as_histories: bool = False) -> pd.DataFrame:
    """Each quarter by its own strata."""
    entities, count = entities_of(quarters), history_table if as_histories else model_table
    strata = {quarter.period: (quarter.settings.strata, quarter.has_public_apart) for quarter in quarters}
    tables = [count(rows, *strata[period]) for period, rows in entities.groupby("period")]
    table = pd.concat(tables or [count(entities, STUDY_SPLIT, False)], ignore_index=True)
    if as_histories and table.empty:
        raise UserError(NOTHING_TO_ESTIMATE)
    return table


def table_of_quarters(
    what: str, quarters: list[Quarter], domains: Sequence[Sequence[str]], replicates: int
) -> tuple[pd.DataFrame, list[str]]:
    """One of the `OF_QUARTERS`, and what must be said beside it."""
    if what == "entities":
        return weighted_entities(quarters, replicates)
    if what == "estimates":
        return estimates_table([quarter.result_with(domains) for quarter in quarters]), []
    return counts_table(quarters, what == "histories"), []


def table_of_workspace(db: Connection, what: str, request: Request) -> pd.DataFrame:
    """A table that has no revisions."""
    tables: dict[str, Callable[[], pd.DataFrame]] = {
        "ads": lambda: ads_table(db, request.quarter, request.settings.max_age),
        "links": lambda: links_table(db, request.quarter),
        "identifiers": lambda: identifiers_table(db, request.quarter),
        "decisions": lambda: decisions_table(db),
        "set-aside": lambda: pd.DataFrame(set_aside_rows(db), columns=SetAsideRow._fields),
        "imports": lambda: imports_table(db),
        "queue": lambda: queue_sheets(db, request.quarter, request.settings)[0],
    }
    with transaction(db, "DEFERRED"):
        return tables[what]()


def export_table(db: Connection, what: str, request: Request, replicates: int = 0) -> tuple[pd.DataFrame, list[str]]:
    """The table, and what must be said beside it."""
    if what not in OF_QUARTERS:
        return table_of_workspace(db, what, request), []
    with transaction(db, "DEFERRED"):
        if what in ("counts", "histories"):
            data, notices = select_data(db, request)
            return counts_table(data, what == "histories"), notices
        selection = select(db, request, Detail.DOMAINS if what == "entities" or request.domains else Detail.TOTAL)
    quarters = selection.estimated() if what == "estimates" else selection.quarters
    table, notices = table_of_quarters(what, quarters, request.domains, replicates)
    return table, selection.notices + notices
