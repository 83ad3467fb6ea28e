"""Whether CBOP and Pracuj together cover a domain as they do the rest, to judge by the survey's respondents."""

import math
from collections.abc import Iterator
from typing import TypedDict

import pandas as pd

from estimation.capture import strata_of, values_of
from estimation.settings import DOMAINS, SIGNIFICANCE, STUDY_SPLIT

_FEWEST = 20  # Respondents with a vacancy, inside a domain and outside it. The test is a normal approximation.


class UnevenCoverage(TypedDict):
    domain: str
    value: str
    is_higher: bool  # Then the weights make the domain too large.
    p_value: float  # With Bonferroni's allowance for the variable's other values.


def uneven_coverage(probes: pd.DataFrame) -> Iterator[UnevenCoverage]:
    """A score test within the study's strata, among the respondents who report a vacancy."""
    strata, weights = strata_of(probes, STUDY_SPLIT), probes["weight"].astype(float)

    def mean(values: pd.Series) -> pd.Series:
        return (weights * values).groupby(strata).transform("sum") / weights.groupby(strata).transform("sum")

    is_listed = probes["in_cbop"] | probes["in_pracuj"]
    coverage = mean(is_listed)
    for name in (domain for domain in DOMAINS if domain in probes):
        values = values_of(probes, name)
        tested = sorted(
            value for value, count in values.value_counts().items() if _FEWEST <= count <= len(values) - _FEWEST
        )
        for value in tested:
            contrast = weights * ((values == value) - mean(values == value))
            if (variance := (contrast**2 * coverage * (1 - coverage)).sum()) > 1e-9:
                score = (contrast * (is_listed - coverage)).sum() / math.sqrt(variance)
                if (p_value := len(tested) * math.erfc(abs(score) / math.sqrt(2))) < SIGNIFICANCE:
                    yield UnevenCoverage(domain=name, value=str(value), is_higher=bool(score > 0), p_value=p_value)
