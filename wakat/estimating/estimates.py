"""One quarter's estimates from a workspace, with what its open links and audits say of them."""

from dataclasses import replace
from datetime import date

from estimation.capture import CELLS
from estimation.findings.analysis import from_entities
from estimation.findings.result import AGE, THRESHOLD, Result
from estimation.linkage_error.undecided import if_identified
from estimation.model.estimator import point_estimate
from estimation.model.results import Variant
from estimation.quarters import last_day, quarter_label
from estimation.settings import PUBLIC_APART, Settings
from linkage.messages import _
from wakat.estimating.counting import JudgedAds
from wakat.estimating.linkage_error import audited_interval, undecided_interval

_AGES = (10, 20, 30, 60, 90)
_THRESHOLDS = (0.5, 0.7, 0.85, 0.95, 0.98, 0.995)


def from_workspace(judged: JudgedAds, quarter: int, settings: Settings) -> Result:
    """The paper's result. `judged` has this quarter's ads alone."""
    result = from_entities(judged.entities, quarter_label(quarter), settings)
    result = replace(
        result,
        awaiting_review=int(judged.unlinked["in_review"].sum()),
        unidentified=int(judged.unlinked["unidentified"].sum()),
        has_ended=last_day(quarter) < date.today(),
    )
    if result.estimate.is_publishable:
        result = _with_linkage_error(result, judged, quarter, settings)
    if settings.sensitivity and result.estimate.seen:
        result = replace(
            result, sensitivity=result.sensitivity | _sensitivity(result, judged.newest_by_link(), settings)
        )
    return result


def _with_linkage_error(result: Result, judged: JudgedAds, quarter: int, settings: Settings) -> Result:
    estimate, unlinked = result.estimate, judged.unlinked
    of_cbop = int((unlinked["unidentified"] & (unlinked["source"] == "cbop")).sum())
    with_all = if_identified(
        estimate.table(), result.unidentified or 0, estimate.dependence, of_cbop, estimate.has_public_apart
    )
    result = replace(result, if_identified=with_all)
    if settings.draws < 2:
        return result
    fitted = replace(settings, dependence=estimate.dependence)
    audited, staleness = audited_interval(judged, quarter, fitted, estimate.has_public_apart)
    result = replace(
        result, with_undecided=undecided_interval(judged, quarter, fitted, estimate.has_public_apart)
    ).warned(staleness)
    if audited and judged.counts_cbop_by_name:
        result = result.warned(_("The audit checks Pracuj's links only, and some of CBOP's were made by name too."))
    if audited and audited.se > audited.estimate / 2:
        return result.warned(_("The audit has checked too few employers to correct the estimate."))
    return replace(result, audited=audited)


def _sensitivity(result: Result, judged: JudgedAds, settings: Settings) -> dict[str, list[Variant]]:
    def variant(value: float, varied: JudgedAds) -> Variant:
        counts = varied.counts(settings.strata, result.estimate.has_public_apart)
        has_public = bool((counts["stratum"] == PUBLIC_APART).any())
        return point_estimate(f"{value:g}", counts[CELLS].to_numpy(float), result.estimate.dependence, has_public)

    return {
        AGE: [variant(age, judged.with_age_limit(age)) for age in sorted({*_AGES, settings.max_age})],
        THRESHOLD: [variant(threshold, judged.with_threshold(threshold)) for threshold in _THRESHOLDS],
    }
