"""Tying domains to the survey's published table (Fay and Herriot 1979).

The lists cover industries very unevenly. The survey's level is too low, most of all for large entities. For each domain
d of one variable:

    L   the sum of the base weights        S   the survey's figure, scaled so that the domains add up as the L do
    m = how fully the survey sees the domain's mix of sizes
    v = (the survey's SE / its figure)²
    r = log(share of S / share of L m), taken as normal with mean 0 and variance A + v
    g = A / (A + v), with A fitted by maximum likelihood
    T = L exp(g r), scaled likewise, and held between the entities seen and those in the frame
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from estimation.industries import sections_under
from estimation.model.likelihood import Floats
from estimation.settings import UNKNOWN
from estimation.weighting.design import Anchor, AnchoredDomain
from estimation.weighting.replicates import normal_draws

STUDY_CV = 0.04  # Of the survey's total in 2018. It serves where a table has no errors at all.
_ROUNDING = 0.005  # Of the total. A remainder under this is the table's rounding, and no domain.
_VARIANCES = np.r_[0, np.geomspace(1e-5, 10, 2_000)]  # The values of A that are tried.


class SurveyRow(NamedTuple):
    values: tuple[str, ...]
    estimate: float
    se: float | None


class SurveyTable(NamedTuple):
    variable: str
    period: str
    rows: list[SurveyRow]
    total: SurveyRow | None = None
    by_size: Mapping[str, float] = {}  # The survey's totals, by such names as large and small_medium.

    def total_of(self, size: str) -> float | None:
        parts = size.split("_")
        if size in self.by_size or all(part in self.by_size for part in parts):
            return self.by_size.get(size) or sum(self.by_size.get(part, 0) for part in parts)
        has_rest = size == "small_medium" and "large" in self.by_size
        return self.total.estimate - self.by_size["large"] if has_rest and self.total else None


def in_classification(rows: Sequence[SurveyRow], version: str, written_in: str) -> list[SurveyRow]:
    """Rows of sections, under the other PKD. Two that become one section are added up."""
    merged: dict[tuple[str, ...], list[SurveyRow]] = {}
    for row in finest_rows(rows):
        merged.setdefault(sections_under(version, row.values, written_in), []).append(row)
    return [_sum_of(letters, parts) for letters, parts in merged.items()]


def _sum_of(values: tuple[str, ...], rows: Sequence[SurveyRow]) -> SurveyRow:
    errors = [row.se for row in rows if row.se is not None]
    se = math.hypot(*errors) if len(errors) == len(rows) else None
    return SurveyRow(values, sum(row.estimate for row in rows), se)


def finest_rows(rows: Sequence[SurveyRow]) -> list[SurveyRow]:
    """A subtotal such as "industry, B to E" stands for what its finer rows leave of it."""
    kept: list[SurveyRow] = []
    for row in sorted(rows, key=lambda row: (len(row.values), row.values)):
        within = [finer for finer in kept if set(finer.values) & set(row.values)]
        rest = tuple(value for value in row.values if not any(value in finer.values for finer in within))
        remainder = row.estimate - sum(finer.estimate for finer in within)
        if not within:
            kept.append(row)
        elif rest and remainder > _ROUNDING * row.estimate:
            kept.append(SurveyRow(rest, remainder, None))
    return kept


def _usable_rows(table: SurveyTable, seen_values: Collection[str]) -> list[SurveyRow]:
    """Those with an entity seen. What the total leaves over is one more, of all the domains that the table lacks."""
    rows = [row for row in finest_rows(table.rows) if row.estimate > 0]
    lacking = sorted(set(seen_values) - {value for row in rows for value in row.values} - {UNKNOWN})
    remainder = table.total.estimate - sum(row.estimate for row in rows) if table.total else 0
    if lacking and table.total and remainder > _ROUNDING * table.total.estimate:
        rows.append(SurveyRow(tuple(lacking), remainder, None))
    return [row for row in rows if set(row.values) & set(seen_values)]


def _variances(table: SurveyTable, rows: list[SurveyRow]) -> Floats:
    """v. A row with no SE gets the total's squared CV, divided by its share."""
    whole = table.total.estimate if table.total else sum(row.estimate for row in rows)
    implied = [row.se**2 / (row.estimate * whole) for row in rows if row.se is not None]
    if table.total and table.total.se is not None:
        squared_cv = (table.total.se / whole) ** 2
    else:
        squared_cv = float(np.mean(implied)) if implied else STUDY_CV**2
    variances = [squared_cv * whole / row.estimate if row.se is None else (row.se / row.estimate) ** 2 for row in rows]
    return np.asarray(np.maximum(variances, 1e-10))


def fit_anchor(table: SurveyTable, totals: Mapping[str, Floats], mixes: Mapping[str, float] = {}) -> Anchor | None:
    """`totals` has each value's sum of base weights: the sample's, and then each replicate's. `mixes` has its m."""
    if len(rows := _usable_rows(table, totals)) < 2:
        return None
    by_lists = np.array([sum(totals[value] for value in row.values if value in totals) for row in rows])
    shares = by_lists / by_lists.sum(0)
    survey, variances = np.array([row.estimate for row in rows]), _variances(table, rows)
    in_sight = np.array(
        [sum(totals[value][0] * mixes.get(value, 1) for value in row.values if value in totals) for row in rows]
    )
    log_ratios = np.log(survey / survey.sum() / (in_sight / in_sight.sum()))
    spreads = _VARIANCES[:, None] + variances
    between = _VARIANCES[(np.log(spreads) + log_ratios**2 / spreads).sum(1).argmin()]
    lists_variances = ((shares[:, 1:] / shares[:, :1] - 1) ** 2).mean(1)
    shrinkage, size_mixes = between / (between + variances), (in_sight / by_lists[:, 0]).round(12)
    columns = np.transpose([survey, variances, shrinkage, log_ratios, lists_variances, size_mixes]).tolist()
    domains = [AnchoredDomain(list(row.values), *figures) for row, figures in zip(rows, columns, strict=True)]
    return Anchor(table.variable, table.period, domains)


def carried_over(anchor: Anchor, version: str, written_in: str) -> Anchor | None:
    """For a later period, which may have the other PKD. None if its domains cannot be told apart there."""
    if anchor.variable != "nace" or version == written_in:
        return anchor
    domains = [
        replace(domain, values=list(sections_under(version, domain.values, written_in))) for domain in anchor.domains
    ]
    values = [value for domain in domains for value in domain.values]
    return replace(anchor, domains=domains) if len(set(values)) == len(values) else None


def anchored_totals(anchor: Anchor, by_lists: Floats, period: str, seed: int | None, readiness_sd: float = 0) -> Floats:
    """T, before its bounds. `by_lists` has a row for each of the anchor's domains, and a column for each replicate.

    With no `seed` it is the sample's. A replicate works r out again, keeps g, and adds a normal draw of variance g v. A
    later period keeps the table's r, and so also has the error that the lists' shares had then. The draw for a domain's
    readiness to report is the same in every period.
    """
    survey, variances, shrinkage, log_ratios, lists_variances, mixes = np.array(
        [
            (domain.survey, domain.variance, domain.shrinkage, domain.log_ratio, domain.lists_variance, domain.size_mix)
            for domain in anchor.domains
        ]
    ).T[..., None]
    whole, is_seen = by_lists.sum(0), by_lists > 0
    if anchor.period == period:
        scaled = survey * (by_lists * mixes).sum(0) / (survey * is_seen).sum(0).clip(1e-9)
        log_ratios = np.log(scaled / np.where(is_seen, by_lists * mixes, scaled).clip(1e-9) + 1e-300)
    shifts = shrinkage * log_ratios
    if seed is not None:
        keys = [f"{anchor.period} {anchor.variable} {at}" for at in range(len(anchor.domains))]
        shifts = shifts + np.sqrt(shrinkage * variances) * normal_draws(keys, by_lists.shape[1], seed)
        lasting = [f"readiness {anchor.variable} {' '.join(domain.values)}" for domain in anchor.domains]
        shifts = shifts + readiness_sd * normal_draws(lasting, by_lists.shape[1], seed)
        if anchor.period != period:
            added = normal_draws([f"lists {key}" for key in keys], by_lists.shape[1], seed)
            shifts = shifts + shrinkage * np.sqrt(lists_variances) * added
    totals = by_lists * np.exp(shifts)
    return np.asarray(totals * whole / totals.sum(0).clip(1e-9))


def within_bounds(totals: Floats, fewest: Floats, most: Floats) -> Floats:
    """Each column keeps its sum, and the domains that lie within their bounds keep their proportions.

    >>> within_bounds(np.array([[33.0], [30], [37]]), np.array([[8], [8], [8]]), np.array([[21], [99], [99]])).round()
    array([[21.],
           [35.],
           [44.]])
    """
    wanted, low, high = totals.sum(0), np.full(totals.shape[1], -20.0), np.full(totals.shape[1], 20.0)
    for _ in range(60):  # Bisection on the log of the common factor.
        middle = (low + high) / 2
        is_short = np.clip(totals * np.exp(middle), fewest, most).sum(0) < wanted
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    bounded = np.clip(totals * np.exp(high), fewest, most)
    return np.asarray(bounded * wanted / bounded.sum(0).clip(1e-9))
