"""Computing quarters' records from today's data. The ads are read and judged once, however many are asked for."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from estimation.alternatives.estimators import WITH_SURVEY
from estimation.findings.result import Result
from estimation.on_entities import weighted_periods
from estimation.settings import LAGS, Settings
from estimation.weighting.change import changes_since
from estimation.weighting.weights import Weighted
from wakat.estimating.checking import Checker
from wakat.estimating.counting import JudgedAds
from wakat.estimating.estimates import from_workspace
from wakat.estimating.record import storage
from wakat.estimating.record.description import Describer
from wakat.estimating.record.provenance import provenance_of
from wakat.estimating.record.quarter import Quarter, QuarterData
from wakat.estimating.respondents import Answers
from wakat.reviewing.outlook import review_outlook
from wakat.workspace.ads import Scope
from wakat.workspace.database import Connection
from wakat.workspace.revisions import latest_revisions
from wakat.workspace.survey import survey_in


@dataclass(frozen=True)
class Extras:
    """The parts of a record that take time, and that not every output needs."""

    splits: bool = False
    sensitivity: bool = False
    description: bool = False
    review: bool = False
    ads: bool = False


FOR_THE_REPORT = Extras(splits=True, sensitivity=True, description=True)
EVERYTHING = replace(FOR_THE_REPORT, review=True, ads=True)


class Today:
    """Use it within one transaction."""

    def __init__(
        self,
        db: Connection,
        settings: Settings,
        quarters: Collection[int] | None,
        compared: Collection[int] = (),
        answers: pd.DataFrame | None = None,
        extras: Extras = Extras(),
        live: bool = False,
    ) -> None:
        """It can give the records of `quarters`, or of all if that is None, and the data of those `compared` too.

        A change is against the earlier quarter's latest revision, if that is closed and this is not `live`.
        """
        self.db, self.settings, self._answers, self._extras = db, settings, answers, extras
        self._quarters, self._compared = quarters, compared
        self._revisions = {} if live else latest_revisions(db)
        self._judged: dict[tuple[int, int], JudgedAds] = {}
        self._samples: dict[int, Weighted | None] = {}

    @cached_property
    def all_ads(self) -> JudgedAds:
        wanted = None
        if self._quarters is not None:
            earlier = {quarter - lag for quarter in self._quarters for lag in LAGS.values()}
            wanted = {*self._quarters, *self._compared, *(earlier - self._revisions.keys())}
        scope = Scope.OPEN if self._extras.description or self._extras.ads else Scope.SOUND
        return JudgedAds.of(self.db, wanted, self.settings.max_age, scope)

    @cached_property
    def quarters(self) -> list[int]:
        """Those that were asked for and have ads."""
        with_ads = set(self.all_ads.ads["quarter"].unique().tolist())
        if self._extras.description:
            with_ads |= self._describer.quarters_with_unopened_ads
        return sorted(with_ads if self._quarters is None else with_ads & set(self._quarters))

    def judged(self, quarter: int, max_age: int | None = None) -> JudgedAds:
        max_age = self.settings.max_age if max_age is None else max_age
        if (quarter, max_age) not in self._judged:
            self._judged[quarter, max_age] = self.all_ads.only(quarter).with_age_limit(max_age)
        return self._judged[quarter, max_age]

    def data(self, quarter: int, settings: Settings | None = None) -> QuarterData:
        return self._data(quarter, settings or self.settings, Answers(self.db, quarter, self._answers))

    def _data(self, quarter: int, settings: Settings, answers: Answers) -> QuarterData:
        judged = self.judged(quarter, settings.max_age)
        return QuarterData(
            number=quarter,
            settings=settings,
            provenance=provenance_of(self.db, quarter, settings, answers.digest, self._answers is not None),
            entities=judged.listed,
            survey=survey_in(self.db, quarter),
            ads=judged.traced() if self._extras.ads else None,
        )

    def record(self, quarter: int) -> Quarter:
        judged, answers, extras = self.judged(quarter), Answers(self.db, quarter, self._answers), self._extras
        data, with_survey = self._data(quarter, self.settings, answers), answers.estimate(judged)
        with_variants = replace(self.settings, splits=extras.splits, sensitivity=extras.sensitivity)
        result = from_workspace(judged, quarter, with_variants)
        result = replace(
            result,
            nace_version=data.provenance.nace_version,
            failed_checks=self._checker.failed(quarter, judged) if result.has_ended and data.has_lists else [],
            others=result.others | {WITH_SURVEY: with_survey and with_survey.protected},
        )
        return Quarter(
            **vars(data),
            result=self._with_changes(quarter, result, data.entities),
            exact_with_survey=with_survey.exact if with_survey else None,
            description=self._describer.describe(quarter, judged) if extras.description else None,
            review=review_outlook(self.db, self.settings, quarter) if extras.review else None,
        )

    @cached_property
    def _checker(self) -> Checker:
        quarters = self.all_ads.ads["quarter"].unique().tolist() if self._quarters is None else self._quarters
        return Checker(self.db, self.settings.max_age, [each for each in quarters if self._is_computed(each)])

    def _is_computed(self, quarter: int) -> bool:
        return self._quarters is not None or quarter not in self._revisions

    @cached_property
    def _describer(self) -> Describer:
        return Describer(self.db, self._checker)

    def _with_changes(self, quarter: int, result: Result, entities: pd.DataFrame) -> Result:
        if not (result.has_ended and result.estimate.is_publishable):
            return replace(result, change=dict.fromkeys(LAGS))
        sample = self._samples[quarter] = Weighted(entities, result.estimate, self.settings.strata, self.settings.seed)
        return replace(result, change=changes_since(sample, lambda lag: self._sample_of(quarter - lag)))

    def _sample_of(self, quarter: int) -> Weighted | None:
        if quarter not in self._samples:
            if revision := self._revisions.get(quarter):
                self._samples[quarter] = storage.load(self.db, revision).sample
            elif (judged := self.judged(quarter)).pending or judged.ads.empty:
                self._samples[quarter] = None
            else:
                settings = self.settings
                samples = weighted_periods(judged.listed, settings.strata, settings.dependence, settings.seed)
                self._samples[quarter] = next(iter(samples), None)
        return self._samples[quarter]
