"""Whether two quarters' figures can be compared."""

from typing import NamedTuple

from estimation.model.results import Estimate
from estimation.quarters import is_quarter, parse_quarter
from estimation.settings import DUTY_FROM, PAPER, PUBLIC_APART, Settings
from linkage.messages import _

OTHER_METHOD, PUBLIC_DUTY = "method", "public_duty"
BY_COMPLIANCE, CHAPMAN = "compliance", "chapman"  # Only closed revisions have the second.
BREAKS = {
    OTHER_METHOD: _("the two figures come from different methods"),
    PUBLIC_DUTY: _("the law on posting in CBOP changed on 1 June 2025"),
}


class Method(NamedTuple):
    """All the choices that set a figure's level."""

    estimator: str
    dependence: str
    strata: str
    public: str  # How the public entities are estimated; blank if with the rest.
    max_age: int

    @classmethod
    def of(cls, estimate: Estimate, settings: Settings, estimator: str = PAPER) -> "Method":
        public = CHAPMAN if PUBLIC_APART in estimate.stratum_names else BY_COMPLIANCE * estimate.has_public_apart
        return cls(estimator, estimate.dependence, settings.strata, public, settings.max_age)

    def fixes(self, variable: str) -> bool:
        """Whether the model gives this variable's totals itself."""
        return variable == self.strata or (variable == "sector" and bool(self.public))


def series_break(earlier: str, earlier_method: Method, later: str, later_method: Method) -> str | None:
    """One of the `BREAKS`, if there is any between two periods."""
    if is_quarter(earlier) and is_quarter(later) and parse_quarter(earlier) < DUTY_FROM <= parse_quarter(later):
        return PUBLIC_DUTY
    return OTHER_METHOD if earlier_method != later_method else None
