"""From a quarter's inputs, and the records of earlier quarters, to its own record. Nothing here reads the workspace."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from estimation.alternatives.estimators import WITH_SURVEY
from estimation.capture import CELLS
from estimation.completeness.checks import failed_checks
from estimation.findings.analysis import from_entities
from estimation.findings.beside_survey import far_from_survey
from estimation.findings.result import UNFINISHED, PapersFindings, Result
from estimation.findings.with_benchmark import with_benchmark
from estimation.linkage_error.allowance import check_unidentified, with_linkage_error
from estimation.model.estimator import point_estimate
from estimation.model.results import Variant
from estimation.series import Method
from estimation.settings import LAGS, SERIES_LENGTH
from estimation.weighting.change import changes_since, with_seed_of
from estimation.weighting.weights import WeightedSample
from linkage.messages import _, notice
from wakat.estimating.designs import anchors_of, by_stratum, failed_table_checks, plain_design
from wakat.estimating.inputs import Detail, QuarterInputs
from wakat.estimating.record.quarter import Quarter

STALE_LINKS = notice(
    _("The links are stale: something was imported or changed since they were made."), _("Run: wakat link")
)
NO_CLASSIFICATION = notice(
    _("There are no figures by industry, because nothing shows whether the sections are those of PKD 2007 or 2025."),
    _('Give the register or the frame --pkd, or in wakat.toml the key: pkd = "2007" or "2025"'),
)


def compute(inputs: QuarterInputs, earlier: Mapping[int, Quarter], answered: Iterable[Quarter] = ()) -> Quarter:
    """The `answered` quarters are those that may benchmark it. One that is unfit is in no change, series or anchor."""
    data, fit = inputs.data, {number: quarter for number, quarter in earlier.items() if quarter.result.is_fit}
    samples = {number: quarter.sample for number, quarter in fit.items()}
    result = _result(inputs, answered)
    design = plain_design(result, data.settings)
    sample = WeightedSample(data.entities, design) if design else None
    if sample and inputs.detail >= Detail.DOMAINS:
        sample = sample.anchored(anchors_of(sample, result, data, fit), inputs.frame)
    changes, previous = dict.fromkeys(LAGS), None
    if sample and result.has_ended:
        changes = changes_since(sample, lambda lag: samples.get(data.number - lag))
        previous = samples.get(data.number - 1)
        compared = (earlier.get(data.number - lag) for lag in LAGS.values())
        result = result.warned(*(_not_compared(quarter) for quarter in compared if quarter and quarter.has_lists))
    in_series = (fit.get(number) for number in range(data.number - SERIES_LENGTH + 1, data.number))
    return Quarter(
        **vars(data),
        result=replace(result, change=changes),
        sample=sample,
        previous_sample=with_seed_of(previous, sample) if sample and previous else None,
        series=[point for quarter in in_series if quarter and (point := quarter.series_point)],
        description=inputs.description,
    )


def _result(inputs: QuarterInputs, answered: Iterable[Quarter]) -> Result:
    data, settings = inputs.data, inputs.data.settings
    if inputs.detail >= Detail.REPORT:
        settings = replace(settings, splits=True, sensitivity=True)
    result = from_entities(data.entities, data.period, settings)
    with_survey = inputs.respondents and inputs.respondents.protected_estimate()
    paper = _with_varied_counts(with_linkage_error(result.paper, inputs.linkage, settings), inputs.varied_counts)
    result = replace(
        Result.of(paper),
        others=result.others | {WITH_SURVEY: with_survey},
        has_ended=inputs.has_ended,
        failed_checks=failed_checks(inputs.checks) if inputs.checks else [],
        awaiting_review=inputs.linkage.in_review,
        unidentified=inputs.linkage.unidentified,
        nace_version=data.provenance.nace_version or None,
        has_frame=data.provenance.frame_import is not None,
    )
    method = Method.of(result.paper.estimate, settings)
    alike = (each.result for each in answered if Method.of(each.result.paper.estimate, each.settings) == method)
    result = with_benchmark(result, (other for other in alike if other.is_fit))
    unidentified = check_unidentified(paper, inputs.linkage) if data.provenance.is_gathered else ()
    result = replace(result, failed_checks=[*result.failed_checks, *unidentified, *failed_table_checks(result, data)])
    return result.warned(
        "" if data.provenance.nace_version else NO_CLASSIFICATION,
        "" if inputs.has_ended else UNFINISHED,
        "" if inputs.has_current_links else STALE_LINKS,
        # The answers have measured what the survey misses, so then a gap is no surprise.
        *(() if result.benchmark else far_from_survey(result.estimate, by_stratum(data.survey, data.period))),
    )


def _with_varied_counts(paper: PapersFindings, varied: dict[str, dict[float, pd.DataFrame]]) -> PapersFindings:
    def variant(value: float, counts: pd.DataFrame) -> Variant:
        table, strata = counts[CELLS].to_numpy(float), counts["stratum"].tolist()
        return point_estimate(f"{value:g}", table, paper.estimate.dependence, strata)

    variants = {name: [variant(*pair) for pair in by_value.items()] for name, by_value in varied.items()}
    return replace(paper, sensitivity=paper.sensitivity | variants)


def _not_compared(earlier: Quarter) -> str:
    if earlier.result.is_fit:
        return ""
    return notice(
        _("No change on {period:quarter} is given, because that figure is not fit to publish.", period=earlier.period),
        _("See why with: wakat estimate --quarter {period}", period=earlier.period),
    )
