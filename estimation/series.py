"""Whether two quarters' figures can be compared."""

from typing import NamedTuple

from estimation.model.results import Estimate
from estimation.public_sector import DUTY_FROM
from estimation.quarters import is_quarter, parse_quarter
from estimation.settings import PAPER, SURVEY, Settings
from linkage.messages import _

OTHER_METHOD, PUBLIC_DUTY = "method", "public_duty"
BREAKS = {
    OTHER_METHOD: _("the two figures come from different methods"),
    PUBLIC_DUTY: _("the law on posting in CBOP changed on 1 June 2025"),
}


class Method(NamedTuple):
    """All the choices that set a figure's level. Those that its estimator ignores are blank."""

    estimator: str
    dependence: str
    strata: str
    has_public_apart: bool
    max_age: int

    @classmethod
    def of(cls, estimate: Estimate, settings: Settings) -> "Method":
        dependence = estimate.dependence if settings.estimator == PAPER else ""
        strata = "" if settings.estimator == SURVEY else settings.strata
        return cls(settings.estimator, dependence, strata, estimate.has_public_apart, settings.max_age)


def series_break(earlier: str, earlier_method: Method, later: str, later_method: Method) -> str | None:
    """One of the `BREAKS`, if there is any between two periods."""
    if is_quarter(earlier) and is_quarter(later) and parse_quarter(earlier) < DUTY_FROM <= parse_quarter(later):
        return PUBLIC_DUTY
    return OTHER_METHOD if earlier_method != later_method else None
