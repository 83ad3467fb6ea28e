"""Estimates from a workspace, with what its open links, audits and survey say of them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from estimation.alternatives.estimators import WITH_SURVEY
from estimation.capture import CELLS
from estimation.findings.analysis import from_entities
from estimation.findings.result import AGE, THRESHOLD, Result
from estimation.linkage_error.undecided import if_identified
from estimation.model.estimator import point_estimate
from estimation.quarters import last_day, parse_quarter
from estimation.settings import MAX_AGE, STUDY_SPLIT, Settings
from linkage.errors import UserError
from linkage.messages import _
from wakat.estimating.checking import Checker
from wakat.estimating.counting import JudgedAds
from wakat.estimating.linkage_error import audited_interval, undecided_interval
from wakat.estimating.respondents import survey_estimate
from wakat.workspace.register.frames import nace_version_in

_AGES = (10, 20, 30, 60, 90)
_THRESHOLDS = (0.5, 0.7, 0.85, 0.95, 0.98, 0.995)


def from_workspace(
    judged: JudgedAds, settings: Settings, checker: Checker | None = None, responses: pd.DataFrame | None = None
) -> list[Result]:
    judged.require_links()
    if not (judged.entities["in_cbop"] | judged.entities["in_pracuj"]).any():
        raise UserError(
            "No ad counts at a quarter's end, so there is nothing to estimate. See why with: wakat export ads"
        )
    by, results = settings.by or STUDY_SPLIT, from_entities(judged.entities, settings)
    results = [_with_linkage(result, judged, by, settings) for result in results]
    quarters = [parse_quarter(each.estimate.period) for each in results]
    checker = checker or Checker(judged.db, settings.max_age, quarters)
    results = [
        replace(each, failed_checks=checker.failed(quarter, judged) if each.has_ended else [])
        for each, quarter in zip(results, quarters, strict=True)
    ]
    for each in results:
        each.others[WITH_SURVEY] = survey_estimate(judged, parse_quarter(each.estimate.period), responses)
    if settings.sensitivity:
        ages = sorted({*_AGES, settings.max_age})
        for name, values, vary in ((AGE, ages, judged.with_age_limit), (THRESHOLD, _THRESHOLDS, judged.with_threshold)):
            _add_sensitivity(results, name, values, vary, by)
    return results


def _with_linkage(result: Result, judged: JudgedAds, by: str, settings: Settings) -> Result:
    found, quarter = result.estimate, parse_quarter(result.estimate.period)
    unlinked = judged.unlinked[judged.unlinked["quarter"] == quarter]
    waiting, unidentified = int(unlinked["in_review"].sum()), int(unlinked["unidentified"].sum())
    result = replace(result, awaiting_review=waiting, unidentified=unidentified)
    result = replace(
        result, has_ended=last_day(quarter) < date.today(), nace_version=nace_version_in(judged.db, quarter)
    )
    if not result.has_ended:
        result = result.warned(_("The quarter has not ended, so its lists are incomplete."))
    if found.se is None:
        return result
    of_cbop = int((unlinked["unidentified"] & (unlinked["source"] == "cbop")).sum())
    result = replace(result, if_identified=if_identified(found.table(), unidentified, found.dependence, of_cbop))
    if settings.draws < 2:
        return result
    drawing = found.dependence, settings.draws, settings.seed
    is_as_audited = (by, settings.max_age) == (STUDY_SPLIT, MAX_AGE)
    audited, staleness = audited_interval(judged, quarter, *drawing) if is_as_audited else (None, "")
    result = replace(result, with_undecided=undecided_interval(judged, quarter, by, *drawing)).warned(staleness)
    if audited and judged.only(quarter).counts_cbop_by_name:
        result = result.warned(_("The audit checks Pracuj's links only, and some of CBOP's were made by name too."))
    if audited and audited.se > audited.estimate / 2:
        return result.warned(_("The audit has checked too few employers to correct the estimate."))
    return replace(result, audited=audited)


def _add_sensitivity(
    results: list[Result], name: str, values: Iterable[Any], vary: Callable[[Any], JudgedAds], by: str
) -> None:
    for value in values:
        counts = vary(value).counts(by)
        for result in results:
            table = counts.loc[counts["period"] == result.estimate.period, CELLS].to_numpy(float)
            variant = point_estimate(f"{value:g}", table, result.estimate.dependence)
            result.sensitivity.setdefault(name, []).append(variant)
