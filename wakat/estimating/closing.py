"""Closing a quarter: storing all that it shows, so that nothing later can move it."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import pandas as pd

from estimation.findings.result import Result
from estimation.quarters import quarter_label
from estimation.scope.rules import KEPT
from estimation.settings import Settings
from linkage.errors import UserError
from linkage.messages import _
from wakat.estimating.checking import Checker
from wakat.estimating.counting import JudgedAds
from wakat.estimating.description import MORE_COLUMNS, Describer, origin_of
from wakat.estimating.estimates import from_workspace
from wakat.estimating.respondents import for_publication
from wakat.estimating.weighted_quarters import EarlierQuarters, weighted
from wakat.workspace.ads import Scope
from wakat.workspace.database import Connection, transaction
from wakat.workspace.links import are_current, link_table
from wakat.workspace.register.editions import editions
from wakat.workspace.register.entities import entities_by_id
from wakat.workspace.revisions import Revision, add_revision

TRACED = ("id", "import")
_NEGLIGIBLE = 0.05  # Of the standard error.


class Draft(NamedTuple):
    quarter: int
    result: Result
    figures: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    doubts: list[str]  # What whoever signs the figure should know.

    @property
    def objections(self) -> list[str]:
        found = self.result.estimate
        unsound = (
            () if found.is_publishable else (*found.warnings, _("These data give no estimate that can be published."))
        )
        return [*(each.message for each in self.result.failed_checks), *unsound]


def draft(db: Connection, quarter: int, settings: Settings, responses: pd.DataFrame | None = None) -> Draft:
    """The revision as of one moment. Nothing is locked, so a person can take time over it."""
    with transaction(db, "DEFERRED"):
        judged = JudgedAds.of(db, quarter, settings.max_age, Scope.OPEN, (*MORE_COLUMNS, *TRACED))
        if judged.ads.empty:
            raise UserError(
                "No ad is open at the end of {period}, so there is nothing to close.", period=quarter_label(quarter)
            )
        checker = Checker(db, settings.max_age, [quarter])
        (plain,) = from_workspace(judged, settings, checker, responses)
        plain = EarlierQuarters(db, settings).with_changes(plain, weighted(judged.listed, settings))
        (full,) = from_workspace(judged, replace(settings, splits=True, sensitivity=True), checker)
        origin = origin_of(db, quarter)
        # Exact figures of two revisions would give answers away to anyone who can open the workspace.
        kept = plain if responses is None else for_publication(plain, origin)
        figures = {"settings": asdict(settings), "plain": kept.to_stored(), "full": full.to_stored(), "origin": origin}
        figures["description"] = Describer(judged, checker).describe(quarter)
        ads = traced_ads(judged)
        tables = {"entities": judged.listed, "ads": ads[ads["step"].isin((KEPT, "frame"))]}
        return Draft(quarter, plain, figures, tables, list(_doubts(db, quarter, plain, bool(origin["audit"]))))


def close(db: Connection, drafted: Draft, note: str) -> Revision:
    with transaction(db):
        return add_revision(db, drafted.quarter, note, drafted.figures, **drafted.tables)


def traced_ads(judged: JudgedAds) -> pd.DataFrame:
    """What it takes to say later why an entity came or went. `entity` is its REGON, or else its NIP."""
    ads = judged.of_papers_lists.assign(in_cbop=lambda ads: ads["source"] == "cbop").join(
        link_table(judged.db, editions(judged.db), in_full=True)[["key", "evidence"]], on="link"
    )
    entities = entities_by_id(judged.db, ads["entity"], "regon", "nip")
    entity = ads["entity"].map(entities["regon"].mask(entities["regon"] == "", entities["nip"]))
    ads = ads.assign(entity=entity, step=ads["step"].astype(str), published=ads["published"].fillna(0).astype(int))
    texts = ["entity", "key", "evidence"]
    return ads[["in_cbop", *TRACED, "published", "wording", "step"]].join(ads[texts].astype(object).fillna(""))


def _doubts(db: Connection, quarter: int, result: Result, is_audited: bool) -> Iterator[str]:
    se, reach = result.estimate.se, result.reach_of_review
    said = {"awaiting_review": result.awaiting_review, "period": quarter_label(quarter)}
    if reach is not None and se:
        if reach > _NEGLIGIBLE * se:
            yield _(
                "Links still in review: {awaiting_review:,}. They can move the estimate by about {reach:,.0f}, "
                "against a standard error of {se:,.0f}. Run: wakat review --quarter {period}",
                **said | {"reach": reach, "se": se},
            )
    elif result.awaiting_review:
        yield _("Links still in review: {awaiting_review:,}. Run: wakat review --quarter {period}", **said)
    if not is_audited:
        yield _("No audit has checked this quarter's links. Run: wakat audit --quarter {period}", **said)
    if not are_current(db, quarter):
        yield _("The links are stale: something was imported or changed since they were made. Run: wakat link")
