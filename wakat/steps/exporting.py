"""The tables that `export` writes."""

from collections.abc import Callable

import pandas as pd

from estimation.scope import KEPT
from wakat.files.dates import day_of
from wakat.steps.counting import Tally, labels
from wakat.steps.decisions import decisions_table, province_label
from wakat.steps.links import current_links, entities_by_id
from wakat.steps.reviewing import QUEUE_COLUMNS, queue_rows
from wakat.steps.stakes import require_links
from wakat.workspace.bulk import frame
from wakat.workspace.database import Connection, transaction
from wakat.workspace.editions import required_editions

_IDENTITY = "regon, nip, name AS register_name"


def ads_table(db: Connection, quarter: int | None, max_age: int) -> pd.DataFrame:
    """One row an ad, as judged at the first quarter end since its publication, or at the one asked for."""
    more = "source, id, url, title, expires, archived, country, contract, level, quarter AS first_quarter"
    ads = Tally.of(db, quarter, max_age, where="1", more=more).ads
    if quarter is None:
        # An age limit of over a quarter can keep an ad twice.
        ads = ads[(ads["quarter"] == ads["first_quarter"]) | (ads["step"] == KEPT)]
    mentions = frame(db, "SELECT id, name AS employer, company_id, province, town FROM mentions").set_index("id")
    ads = ads.join(mentions, on="mention").join(entities_by_id(db, ads["entity"], _IDENTITY), on="entity")
    step = ads["step"].astype(object)
    detail = (
        ads["flaw"]
        .where(ads["flawed"] == step, "")
        .mask((step == "employer") & (ads["flawed"] != step), "foreign employer")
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
    return ads.sort_values(["source", "id", "period"])[[*columns, "register_name"]]


def _dates(days: pd.Series) -> pd.Series:
    return days.map({day: day_of(int(day)).isoformat() for day in days.dropna().unique()}).astype(object).fillna("")


def links_table(db: Connection, quarter: int | None) -> pd.DataFrame:
    require_links(db)
    editions = required_editions(db)
    links = current_links(db, key="employer", employer="name", province="province", ads="ads", model="model")
    if quarter is not None:
        links = links[links.index.isin(Tally.of(db, quarter, where="1").ads["link"])]
    links = links.join(entities_by_id(db, links["entity"], _IDENTITY), on="entity")
    links = links.assign(
        province=links["province"].map(province_label),
        register_from=labels(links["edition"].map({edition.id: edition.start for edition in editions})),
    )
    columns = ["source", "employer", "province", "status", "probability", "regon", "nip", "register_name", "evidence"]
    links = links.sort_values(["source", "key", "province", "register_from"])
    links = links[[*columns, "clerk", "decided_at", "model", "ads", "register_from"]]
    return links.assign(**{name: links[name].astype(object).fillna("") for name in ("regon", "nip", "register_name")})


def entities_table(tally: Tally) -> pd.DataFrame:
    tally.require_links()
    rows = tally.entities.join(entities_by_id(tally.db, tally.entities["entity"], "regon, nip, name"), on="entity")
    columns = ["period", "regon", "nip", "name", "size", "sector", "nace", "province", "in_cbop", "in_pracuj"]
    columns += ["cbop_ads", "pracuj_ads", "vacancies", "cbop_vacancies", "pracuj_vacancies"]
    return rows.sort_values(["period", "regon", "nip"])[columns].astype({"in_cbop": int, "in_pracuj": int})


def queue_table(db: Connection, quarter: int | None) -> pd.DataFrame:
    table = pd.DataFrame(queue_rows(db, quarter), columns=QUEUE_COLUMNS)
    return table.assign(province=table["province"].map(province_label))


def set_aside_table(db: Connection) -> pd.DataFrame:
    return frame(
        db, "SELECT file, imported_at, row, reason FROM set_aside JOIN imports ON import = id ORDER BY id, row"
    )


def counts_table(tally: Tally, by: str) -> pd.DataFrame:
    tally.require_links()
    return tally.counts(by)


def export_table(db: Connection, what: str, quarter: int | None, by: str, max_age: int) -> pd.DataFrame:
    tables: dict[str, Callable[[], pd.DataFrame]] = {
        "ads": lambda: ads_table(db, quarter, max_age),
        "links": lambda: links_table(db, quarter),
        "entities": lambda: entities_table(Tally.of(db, quarter, max_age)),
        "counts": lambda: counts_table(Tally.of(db, quarter, max_age), by),
        "queue": lambda: queue_table(db, quarter),
        "decisions": lambda: decisions_table(db),
        "set-aside": lambda: set_aside_table(db),
    }
    with transaction(db, "DEFERRED"):
        return tables[what]()
