"""Each quarter's entities with their weights, from its revision or from today's data."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date

import pandas as pd

from estimation.findings.result import Result
from estimation.on_entities import weighted_periods
from estimation.quarters import last_day, parse_quarter
from estimation.settings import LAGS, STUDY_SPLIT, Settings
from estimation.weighting.change import change_between
from estimation.weighting.weights import Weighted
from linkage.errors import UserError
from wakat.estimating.counting import JudgedAds
from wakat.workspace.ads import quarters_with_ads
from wakat.workspace.database import Connection
from wakat.workspace.revisions import Revision, all_revisions, stored_table


def own_settings(revision: Revision) -> Settings:
    return Settings(**revision.figures["settings"])


def weighted(entities: pd.DataFrame, settings: Settings, revision: Revision | None = None) -> Weighted | None:
    """None if there is no figure. A revision's weights add up to its stored figure, whatever release reads it."""
    by = settings.by or STUDY_SPLIT
    if revision and (settings.dependence, by) == ((own := own_settings(revision)).dependence, own.by or STUDY_SPLIT):
        found = Result.from_stored(revision.figures["plain"]).estimate
        return Weighted(entities, found, by, settings.seed) if found.is_publishable else None
    return next(iter(weighted_periods(entities, by, settings.dependence, settings.seed)), None)


class EarlierQuarters:
    """What a quarter is compared with: the latest revision of a closed one, unless `live`."""

    def __init__(
        self,
        db: Connection,
        settings: Settings,
        live: bool = False,
        settings_of: Callable[[Revision], Settings] = own_settings,
    ) -> None:
        self.db, self.settings, self.live, self.settings_of = db, settings, live, settings_of
        self._known: dict[tuple[int, int | None, int], Weighted | None] = {}

    def with_changes(self, result: Result, own: Weighted | None, closed_by: str | None = None) -> Result:
        """With `closed_by`, only the revisions that there were at that time will do."""
        quarter, changes = parse_quarter(result.estimate.period), dict.fromkeys(LAGS)
        if own and last_day(quarter) < date.today():
            self._known[quarter, result.revision, own.seed] = own
            for name, lag in LAGS.items():
                changes[name] = (earlier := self._of(quarter - lag, own.seed, closed_by)) and change_between(
                    earlier, own
                )
        return replace(result, change=changes)

    def _of(self, quarter: int, seed: int, closed_by: str | None) -> Weighted | None:
        revisions = [] if self.live else all_revisions(self.db, quarter)
        revision = next((e for e in reversed(revisions) if closed_by is None or e.closed_at <= closed_by), None)
        if closed_by and not revision:
            return None
        if (key := (quarter, revision and revision.number, seed)) not in self._known:
            entities = stored_table(self.db, revision, "entities") if revision else self._today(quarter)
            settings = replace(self.settings_of(revision) if revision else self.settings, seed=seed)
            self._known[key] = None if entities is None else weighted(entities, settings, revision)
        return self._known[key]

    def _today(self, quarter: int) -> pd.DataFrame | None:
        if not quarters_with_ads(self.db, quarter, quarter + 1):
            return None
        with suppress(UserError):
            if not (judged := JudgedAds.of(self.db, quarter, self.settings.max_age)).pending:
                return judged.listed
        return None
