"""What may be published of the estimate with the survey.

Plain rounding is not enough: a figure that moves at all when one firm leaves the frame tells that firm's answer. So
figures are rounded up or down at random, afresh whenever any fact changes, to a step several times what one respondent
can do. The rest is withheld.
"""

import hashlib
import math
import random

from estimation.alternatives.domain_coverage import UnevenCoverage
from estimation.alternatives.survey import (
    FEW,
    NO_FIGURE,
    IntervalEstimate,
    RateRatio,
    SurveyBasedEstimate,
    at_ratio,
)
from estimation.alternatives.survey_checks import FAILURES
from estimation.model.intervals import Z, log_normal
from estimation.model.likelihood import Floats
from estimation.settings import SIGNIFICANCE
from linkage.messages import _

_STEPS_PER_RESPONDENT = 4


def protected(unprotected: SurveyBasedEstimate, table: Floats, secret: str) -> SurveyBasedEstimate:
    """`secret` seeds the draws, so nobody without the answers may know it.

    It must change with every row of the answers, and with all else that could move the figure. It must hold no
    freshly computed figure, whose last digits differ between machines.

    `table` has the paper's counts.
    """
    rng = random.Random(hashlib.sha256(secret.encode()).digest())

    def is_told(p_value: float | None) -> bool:
        """A fixed level would flip with one respondent, and tell of it."""
        return p_value is not None and p_value < SIGNIFICANCE * 10 ** -rng.random()

    total, ratio, checks = NO_FIGURE, None, unprotected["checks"]
    if rounded := _rounded(unprotected, unprotected["most_influence"], rng):
        seen = sum(stratum["seen"] for stratum in unprotected["strata"])
        size, se = max(seen, rounded[0]), rounded[1]
        low, high = map(float, log_normal(size, se, seen))
        total = IntervalEstimate(estimate=size, se=se, low=low, high=high)
    if (exact := unprotected["rate_ratio"]) and (rounded := _rounded(exact, exact["most_influence"], rng)):
        size, se = rounded
        low, high = (size * math.exp(side * Z * se / size) for side in (-1, 1))
        ratio = at_ratio(
            RateRatio(
                estimate=size,
                se=se,
                low=low,
                high=high,
                papers_estimate=None,
                is_within_range=None,
                most_influence=None,
            ),
            table,
        )
    tested = (checks["by_age"], checks["by_list"]) if checks else ()
    warnings: list[str] = [text for text, check in zip(FAILURES, tested, strict=False) if is_told(check["p_value"])]
    uneven: list[UnevenCoverage] = [
        {**domain, "p_value": SIGNIFICANCE} for domain in unprotected["uneven_coverage"] if is_told(domain["p_value"])
    ]
    fewest = min((size_class["respondents"] for size_class in unprotected["strata"]), default=math.inf)
    if not total["estimate"]:
        warnings.append(_("Too few respondents report a vacancy, so the estimate with the survey is withheld."))
    elif fewest < FEW * 2 ** rng.uniform(-0.5, 0.5):
        warnings.append(_("The survey has few listed respondents in some size class, so its interval is rough."))
    return SurveyBasedEstimate(
        **total,
        strata=[],
        survey_alone=None,
        rate_ratio=ratio,
        found_in_cbop=None,
        by_readiness={},
        checks=None,
        warnings=warnings,
        uneven_coverage=uneven,
        most_influence=None,
        is_protected=True,
    )


def _rounded(exact: IntervalEstimate, influence: float | None, rng: random.Random) -> tuple[float, float] | None:
    """The figure, and its error with the rounding's added. None if the step would leave nothing of it."""
    if not (exact["estimate"] and exact["se"] and influence):
        return None
    step = _round_step(_STEPS_PER_RESPONDENT * influence)
    if step > exact["estimate"] / 2:
        return None
    se = math.hypot(exact["se"], step / math.sqrt(6))
    return _at_random(exact["estimate"], step, rng), _at_random(se, _round_step(se / 5), rng)


def _round_step(least: float) -> float:
    """
    >>> _round_step(130), _round_step(0.04), _round_step(600)
    (200.0, 0.05, 1000.0)
    """
    power = 10.0 ** math.floor(math.log10(least))
    return next(each * power for each in (1, 2, 5, 10) if each * power >= least)


def _at_random(value: float, step: float, rng: random.Random) -> float:
    return round(math.floor(value / step + rng.random()) * step, 9)
