"""Computing quarters' records from today's data. The ads are read and judged once, however many are asked for."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from estimation.alternatives.estimators import WITH_SURVEY
from estimation.completeness.checks import failed_checks
from estimation.findings.analysis import from_entities
from estimation.findings.beside_survey import far_from_survey
from estimation.findings.leading import led_by
from estimation.findings.public_entities import is_public_apart
from estimation.findings.result import Result
from estimation.quarters import quarter_label
from estimation.settings import LAGS, SERIES_LENGTH, SURVEY, Settings
from estimation.weighting.change import changes_since
from estimation.weighting.weights import WeightedSample
from linkage.messages import _, notice
from wakat.estimating.checking import CheckReader
from wakat.estimating.counting import JudgedAds
from wakat.estimating.designs import FrameCounts, anchors_of, by_stratum, plain_design, tables_in_force
from wakat.estimating.estimates import from_workspace
from wakat.estimating.record import storage
from wakat.estimating.record.description import Describer
from wakat.estimating.record.provenance import provenance_of
from wakat.estimating.record.quarter import Quarter, QuarterData, SeriesPoint
from wakat.estimating.respondents import SurveyEstimate, SurveyResponses
from wakat.reviewing.outlook import review_outlook
from wakat.workspace.ads import Scope
from wakat.workspace.database import Connection
from wakat.workspace.links import are_current
from wakat.workspace.register.frames import nace_version_in
from wakat.workspace.revisions import latest_revisions
from wakat.workspace.survey import SurveyDomain, SurveyFigure, stored_domains, survey_in

STALE_LINKS = notice(
    _("The links are stale: something was imported or changed since they were made."), _("Run: wakat link")
)
_UNFINISHED = _("The quarter has not ended, so its lists are incomplete.")


@dataclass(frozen=True)
class OptionalParts:
    """The parts of a record that take time, and that not every output needs."""

    splits: bool = False
    sensitivity: bool = False
    domains: bool = False  # The anchors and the frame, for weights and domains.
    description: bool = False  # With the series of earlier quarters.
    review: bool = False
    ads: bool = False


FOR_THE_REPORT = OptionalParts(splits=True, sensitivity=True, domains=True, description=True)
EVERYTHING = replace(FOR_THE_REPORT, review=True, ads=True)


class LiveQuarters:
    """Use it within one transaction."""

    def __init__(
        self,
        db: Connection,
        settings: Settings,
        quarters: Collection[int] | None,
        compared: Collection[int] = (),
        answers: pd.DataFrame | None = None,
        extras: OptionalParts = OptionalParts(),
        live: bool = False,
    ) -> None:
        """It can give the records of `quarters`, or of all if that is None, and the data of those `compared` too.

        An earlier quarter is taken from its latest revision, if it is closed and this is not `live`.
        """
        self.db, self.settings, self._answers, self._extras = db, settings, answers, extras
        self._quarters, self._compared = quarters, compared
        self._revisions = {} if live else latest_revisions(db)
        self._frame_counts = FrameCounts(db)
        self._judged: dict[tuple[int, int], JudgedAds] = {}
        self._plain_samples: dict[int, WeightedSample | None] = {}
        self._anchored_samples: dict[int, WeightedSample | None] = {}

    @cached_property
    def all_ads(self) -> JudgedAds:
        wanted = None
        if self._quarters is not None:
            lags = range(SERIES_LENGTH + 1) if self._extras.domains or self._extras.description else LAGS.values()
            earlier = {quarter - lag for quarter in self._quarters for lag in lags}
            wanted = {*self._quarters, *self._compared, *(earlier - self._revisions.keys())}
        scope = Scope.OPEN if self._extras.description or self._extras.ads else Scope.SOUND
        return JudgedAds.of(self.db, wanted, self.settings.max_age, scope)

    @cached_property
    def _with_ads(self) -> set[int]:
        return set(self.all_ads.ads["quarter"].unique().tolist())

    @cached_property
    def quarters(self) -> list[int]:
        """Those that were asked for and have ads."""
        with_ads = self._with_ads | (self._describer.quarters_with_unopened_ads if self._extras.description else set())
        return sorted(with_ads if self._quarters is None else with_ads & set(self._quarters))

    def judged(self, quarter: int, max_age: int | None = None) -> JudgedAds:
        max_age = self.settings.max_age if max_age is None else max_age
        if (quarter, max_age) not in self._judged:
            self._judged[quarter, max_age] = self.all_ads.only(quarter).with_age_limit(max_age)
        return self._judged[quarter, max_age]

    def data(self, quarter: int, settings: Settings | None = None) -> QuarterData:
        return self._data(quarter, settings or self.settings, SurveyResponses(self.db, quarter, self._answers))

    def record(self, quarter: int) -> Quarter:
        judged, answers, extras = self.judged(quarter), SurveyResponses(self.db, quarter, self._answers), self._extras
        data, with_survey = self._data(quarter, self.settings, answers), self._with_survey(quarter, answers)
        with_variants = replace(self.settings, splits=extras.splits, sensitivity=extras.sensitivity)
        result = self._headline(quarter, from_workspace(judged, quarter, with_variants), with_survey)
        self._plain_samples[quarter] = plain = self._sample_from(quarter, result)
        self._anchored_samples.pop(quarter, None)
        sample = self._anchored_sample(quarter) if extras.domains else plain
        previous = self._anchored_sample(quarter - 1) if extras.domains and result.has_ended else None
        changes = dict.fromkeys(LAGS)
        if plain and result.has_ended:
            changes = changes_since(plain, lambda lag: self._plain_sample(quarter - lag))
        result = replace(
            result,
            change=changes,
            failed_checks=failed_checks(self._checker.read(quarter, judged))
            if result.has_ended and data.has_lists
            else [],
        ).warned(
            "" if result.has_ended else _UNFINISHED,
            "" if are_current(self.db, quarter) else STALE_LINKS,
            *far_from_survey(result.estimate, by_stratum(data.survey, data.period)),
        )
        return Quarter(
            **vars(data),
            result=result,
            exact_with_survey=with_survey.exact if with_survey else None,
            design=sample.design if sample else None,
            previous_design=previous.design if previous else None,
            previous_entities=previous.entities if previous else None,
            series=self._series(quarter) if extras.description else [],
            description=self._describer.describe(quarter, judged) if extras.description else None,
            review=review_outlook(self.db, self.settings, quarter) if extras.review else None,
        )

    def _data(self, quarter: int, settings: Settings, answers: SurveyResponses) -> QuarterData:
        judged, (figures, domains) = self.judged(quarter, settings.max_age), self._survey(quarter)
        return QuarterData(
            number=quarter,
            settings=settings,
            provenance=provenance_of(self.db, quarter, settings, answers.digest, self._answers is not None),
            entities=judged.listed,
            has_public_apart=is_public_apart(judged.listed, settings.public),
            survey=figures,
            survey_domains=domains,
            ads=judged.traced() if self._extras.ads else None,
        )

    @cached_property
    def _survey_domains(self) -> list[SurveyDomain]:
        return stored_domains(self.db)

    def _survey(self, quarter: int) -> tuple[list[SurveyFigure], list[SurveyDomain]]:
        domains = tables_in_force(self._survey_domains, quarter)
        return survey_in(self.db, sorted({quarter_label(quarter), *(row.period for row in domains)})), domains

    def _with_survey(self, quarter: int, answers: SurveyResponses) -> SurveyEstimate | None:
        return answers.estimate(self.judged(quarter), with_strata=self.settings.estimator == SURVEY)

    def _headline(self, quarter: int, of_paper: Result, with_survey: SurveyEstimate | None) -> Result:
        others = of_paper.others | {WITH_SURVEY: with_survey and with_survey.protected}
        result = led_by(replace(of_paper, others=others), self.settings.estimator, self.judged(quarter).listed)
        return replace(result, nace_version=nace_version_in(self.db, quarter))

    @cached_property
    def _checker(self) -> CheckReader:
        quarters = self._with_ads - self._revisions.keys() if self._quarters is None else self._quarters
        return CheckReader(self.db, self.settings.max_age, quarters)

    @cached_property
    def _describer(self) -> Describer:
        return Describer(self.db, self._checker, self._frame_counts.cells)

    def _sample_from(self, quarter: int, result: Result) -> WeightedSample | None:
        design = plain_design(result, self.settings)
        return WeightedSample(self.judged(quarter).listed, design) if design else None

    def _is_stored(self, quarter: int) -> bool:
        return quarter in self._revisions and quarter not in (self._quarters or ())

    def _plain_sample(self, quarter: int) -> WeightedSample | None:
        """It may lack its anchors, on which no total depends."""
        if quarter not in self._plain_samples:
            if self._is_stored(quarter):
                self._plain_samples[quarter] = storage.load(self.db, self._revisions[quarter]).sample
            elif quarter not in self._with_ads or (judged := self.judged(quarter)).pending:
                self._plain_samples[quarter] = None
            else:
                of_paper = from_entities(judged.listed, quarter_label(quarter), replace(self.settings, draws=0))
                with_survey = None
                if self.settings.estimator == SURVEY:
                    with_survey = self._with_survey(quarter, SurveyResponses(self.db, quarter, self._answers))
                self._plain_samples[quarter] = self._sample_from(
                    quarter, self._headline(quarter, of_paper, with_survey)
                )
        return self._plain_samples[quarter]

    def _anchored_sample(self, quarter: int) -> WeightedSample | None:
        if (plain := self._plain_sample(quarter)) is None or self._is_stored(quarter):
            return plain
        if quarter not in self._anchored_samples:
            figures, domains = self._survey(quarter)
            anchors = anchors_of(plain, domains, figures, self._plain_sample)
            design = replace(plain.design, anchors=anchors, frame=self._frame_counts.cells(quarter))
            self._anchored_samples[quarter] = WeightedSample(plain.entities, design)
        return self._anchored_samples[quarter]

    def _series(self, quarter: int) -> list[SeriesPoint]:
        points = []
        for earlier in range(quarter - SERIES_LENGTH + 1, quarter):
            if self._is_stored(earlier):
                points.append(storage.series_point(self.db, self._revisions[earlier]))
            elif sample := self._plain_sample(earlier):
                points.append(SeriesPoint.of(sample.estimate, sample.design.method, None))
        return [point for point in points if point]
