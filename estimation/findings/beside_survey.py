"""Our figures beside the survey's published ones."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from estimation.model.intervals import Z
from estimation.model.results import Estimate
from linkage.messages import _

TOTAL = "total"
_FAR = 1.5  # As a ratio. Vacancies that go unreported make the survey up to 30% too low, which is within it.


class PublishedFigure(NamedTuple):
    estimate: float
    se: float | None


class StratumComparison(NamedTuple):
    stratum: str
    ours: PublishedFigure
    survey: PublishedFigure

    @property
    def is_far(self) -> bool:
        """By more than the survey's known shortfall, and by more than chance."""
        smaller, larger = sorted((self.ours.estimate, self.survey.estimate))
        return larger > _FAR * smaller and larger - smaller > Z * math.hypot(self.ours.se or 0, self.survey.se or 0)


def survey_total(survey: Mapping[str, PublishedFigure]) -> PublishedFigure | None:
    """`survey` has one period's figures, by stratum."""
    if TOTAL in survey or not survey:
        return survey.get(TOTAL)
    return PublishedFigure(sum(figure.estimate for figure in survey.values()), None)


def for_stratum(survey: Mapping[str, PublishedFigure], stratum: str) -> PublishedFigure | None:
    """A stratum such as small_medium is the sum of its classes."""
    if stratum in survey or not all(name in survey for name in stratum.split("_")):
        return survey.get(stratum)
    sizes, errors = zip(*(survey[name] for name in stratum.split("_")), strict=True)
    return PublishedFigure(sum(sizes), None if None in errors else math.hypot(*errors))


def pairs(estimate: Estimate, survey: Mapping[str, PublishedFigure]) -> Iterator[StratumComparison]:
    """The total first. With the public entities apart, our strata lack them and so are not the survey's."""
    if estimate.estimate is not None and (total := survey_total(survey)):
        yield StratumComparison(TOTAL, PublishedFigure(estimate.estimate, estimate.se), total)
    for stratum in () if estimate.has_public_apart else estimate.strata:
        if stratum.estimate is not None and (theirs := for_stratum(survey, stratum.stratum)):
            yield StratumComparison(stratum.stratum, PublishedFigure(stratum.estimate, stratum.se), theirs)


def far_from_survey(estimate: Estimate, survey: Mapping[str, PublishedFigure]) -> list[str]:
    """A warning for each figure that is."""
    return [
        _(
            "The survey's own figure ({stratum:label}) is {survey:,.0f}, far from our {ours:,.0f}. The survey misses "
            "vacancies that go unreported, but a gap this wide suggests that one of the two is off.",
            stratum=pair.stratum,
            survey=pair.survey.estimate,
            ours=pair.ours.estimate,
        )
        for pair in pairs(estimate, survey)
        if pair.is_far and estimate.is_publishable
    ]
