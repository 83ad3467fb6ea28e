"""Estimates from counts or from a workspace, with all that must stand beside them."""

import dataclasses
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import pandas as pd

from estimation.alternatives.several_lists import SeveralLists, from_several_lists, history_table
from estimation.alternatives.survey import WithSurvey
from estimation.capture import CELLS, capture_table, in_order, without_unknown
from estimation.linkage_error.undecided import if_identified
from estimation.lists import PAPERS_LISTS, lists_among
from estimation.model import cautions
from estimation.model.estimator import DRAWS, estimate, point_estimate
from estimation.model.results import AssumptionRange, Bootstrap, Estimate, Interval, StratumEstimate, Variant
from estimation.model.sensitivity import assumption_range, by_ratio, two_way_splits
from estimation.quarters import last_day, parse_quarter, quarter_label
from estimation.settings import MAX_AGE, SIZES, SPLITS, STUDY_SPLIT, UNKNOWN, column_of, stratum_of
from linkage import messages
from linkage.errors import UserError
from linkage.messages import _
from wakat.estimating.counting import JudgedAds
from wakat.estimating.linkage_error import audited_interval, undecided_interval
from wakat.estimating.respondents import survey_estimate
from wakat.workspace.register.frames import nace_version_in

RATIO, AGE, THRESHOLD = "ratio", "max_age", "link_at"
_AGES = (10, 20, 30, 60, 90)
_THRESHOLDS = (0.5, 0.7, 0.85, 0.95, 0.98, 0.995)


@dataclass(frozen=True)
class Settings:
    dependence: str = "negative"
    by: str | None = None  # None: the study's split of a workspace, or a file's own strata.
    max_age: int = MAX_AGE
    draws: int = DRAWS
    seed: int = 0
    splits: bool = False
    sensitivity: bool = False


@dataclass(frozen=True)
class Result:
    """What only a workspace can tell is None for a file of counts."""

    estimate: Estimate
    size_test: Estimate | None = None  # The fit to three size classes.
    assumption_range: AssumptionRange | None = None
    has_ended: bool = True
    awaiting_review: int | None = None
    unidentified: int | None = None
    if_identified: float | None = None
    with_undecided: Interval | None = None
    audited: Interval | None = None
    splits: list[Variant] = field(default_factory=list)
    sensitivity: dict[str, list[Variant]] = field(default_factory=dict)
    revision: int | None = None  # None while the quarter is open.
    closed_at: str | None = None
    nace_version: str | None = None  # PKD 2007 or 2025, for the letters of sections.
    with_survey: WithSurvey | None = None
    lists: SeveralLists | None = None

    @property
    def other_warnings(self) -> list[str]:
        return [warning for each in (self.with_survey, self.lists) if each for warning in each["warnings"]]

    def to_stored(self) -> dict[str, Any]:
        """With the warnings' templates, so that they can be shown in any language."""
        said = (*self.estimate.warnings, *self.other_warnings)
        warnings = [each.to_stored() for each in said if isinstance(each, messages.Message)]
        return {**dataclasses.asdict(self), "warnings": warnings}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Result":
        fields = dict(stored)
        fields |= {name: stored[name] and Interval(**stored[name]) for name in ("with_undecided", "audited")}
        fields |= {name: stored[name] and _estimate_from(stored[name]) for name in ("estimate", "size_test")}
        fields["splits"] = _variants_from(stored["splits"])
        fields["sensitivity"] = {name: _variants_from(own) for name, own in stored["sensitivity"].items()}
        if own := stored["assumption_range"]:
            fields["assumption_range"] = AssumptionRange(**own | {"variants": _variants_from(own["variants"])})
        said: dict[str, str] = {each: each for each in map(messages.from_stored, fields.pop("warnings"))}
        for name in ("with_survey", "lists"):
            if own := stored.get(name):
                fields[name] = own | {"warnings": [said.get(each, each) for each in own["warnings"]]}
        warnings = tuple(said.get(each, each) for each in fields["estimate"].warnings)
        return cls(**fields | {"estimate": replace(fields["estimate"], warnings=warnings)})

    def to_dict(self) -> dict[str, Any]:
        fields = dataclasses.asdict(self)
        return dict(fields.pop("estimate")) | fields


def _variants_from(stored: list[dict[str, Any]]) -> list[Variant]:
    return [Variant(**each) for each in stored]


def _estimate_from(stored: dict[str, Any]) -> Estimate:
    def frozen(fields: dict[str, Any]) -> dict[str, Any]:
        return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}

    strata = tuple(StratumEstimate(**each) for each in stored["strata"])
    bootstrap = stored["bootstrap"] and Bootstrap(**frozen(stored["bootstrap"]))
    return Estimate(**frozen(stored | {"strata": strata, "bootstrap": bootstrap}))


def from_counts(counts: pd.DataFrame, quarter: int | None, settings: Settings) -> list[Result]:
    if quarter is not None:
        periods = ", ".join(counts["period"].unique())
        if (counts := counts[counts["period"] == quarter_label(quarter)]).empty:
            raise UserError(
                "The counts have no {period}. They have: {periods}.", period=quarter_label(quarter), periods=periods
            )
    if "count" in counts:
        return _from_histories(counts, settings)
    has_sizes = set(counts["stratum"]) - {UNKNOWN} == set(SIZES)
    variables = {"size" if has_sizes else "stratum": counts}
    if has_sizes and settings.by == STUDY_SPLIT:
        merged = counts.assign(stratum=[stratum_of(size, STUDY_SPLIT) for size in counts["stratum"]])
        counts = in_order(merged.groupby(["period", "stratum"], as_index=False)[CELLS].sum())
    return _results(counts, variables, settings)


def _from_histories(histories: pd.DataFrame, settings: Settings) -> list[Result]:
    """The paper's estimate stays the headline, wherever the table has its two lists."""
    names = lists_among(histories)
    pair = names if len(names) == 2 and not set(names) & set(PAPERS_LISTS) else PAPERS_LISTS
    if set(pair) <= set(names):
        first, second = (histories[f"in_{name}"] == 1 for name in pair)
        cells = pd.DataFrame(dict(zip(CELLS, (first & second, first & ~second, ~first & second), strict=True)))
        counts = cells.mul(histories["count"], axis=0).groupby([histories["period"], histories["stratum"]]).sum()
        results = from_counts(counts.reset_index(), None, settings)
    else:
        lacking = (_("The paper's estimate needs lists called cbop and pracuj."),)
        seen = histories.groupby("period")["count"].sum().to_dict()
        results = [
            Result(Estimate(period, settings.dependence, (), count, warnings=lacking)) for period, count in seen.items()
        ]
    return _with_lists(results, histories)


def _with_lists(results: list[Result], histories: pd.DataFrame) -> list[Result]:
    return [
        replace(each, lists=from_several_lists(histories[histories["period"] == each.estimate.period]))
        for each in results
    ]


def _results(counts: pd.DataFrame, variables: dict[str, pd.DataFrame], settings: Settings) -> list[Result]:
    results, variables = [], {name: without_unknown(rows) for name, rows in variables.items()}
    for found in estimate(counts, dependence=settings.dependence, draws=settings.draws, seed=settings.seed):
        own = {name: in_order(rows[rows["period"] == found.period]) for name, rows in variables.items()}
        result = Result(found)
        has_sizes = "size" in own and set(own["size"]["stratum"]) == set(SIZES)
        if has_sizes and len(found.strata) == 2:
            result = _with_size_test(result, own["size"])
        sizes = own["size"][CELLS].to_numpy(float) if has_sizes else None
        result = replace(result, assumption_range=assumption_range(found, sizes))
        if settings.splits or len(found.strata) > 2:
            wanted = own if settings.splits or not settings.by else {k: v for k, v in own.items() if k == settings.by}
            splits = [each for name, rows in wanted.items() for each in two_way_splits(rows, name, settings.dependence)]
            result = replace(result, splits=splits)
        if settings.sensitivity and found.se is not None and found.dependence != "none" and len(found.strata) == 2:
            result = replace(result, sensitivity={RATIO: by_ratio(found.table())})
        results.append(result)
    return results


def _with_size_test(result: Result, sizes: pd.DataFrame) -> Result:
    found = result.estimate
    if found.dependence == "none" or found.estimate is None:
        return result
    (test,) = estimate(sizes, dependence=found.dependence, draws=0)
    return replace(result, size_test=test, estimate=_warned(found, cautions.on_size_test(test)))


def _warned(found: Estimate, warning: str) -> Estimate:
    return replace(found, warnings=(*found.warnings, warning)) if warning else found


def from_entities(entities: pd.DataFrame, settings: Settings) -> list[Result]:
    by = settings.by or STUDY_SPLIT
    given = [name for name in SPLITS if (entities[column_of(name)] != "").any()]
    if settings.dependence != "none" and by not in given:
        raise UserError(
            "The register gives no {column_of}, and the model needs strata. Import a frame that has it, "
            "choose another split with --by, or assume independence with --dependence none.",
            column_of=column_of(by),
        )
    names = [name for name in given if name != STUDY_SPLIT and (settings.splits or name in ("size", by))]
    variables = {name: capture_table(entities, name) for name in names}
    results = _results(capture_table(entities, by), variables, replace(settings, by=by))
    return _with_lists(results, history_table(entities, by)) if len(lists_among(entities)) > 2 else results


def from_workspace(judged: JudgedAds, settings: Settings) -> list[Result]:
    judged.require_links()
    if not (judged.entities["in_cbop"] | judged.entities["in_pracuj"]).any():
        raise UserError(
            "No ad counts at a quarter's end, so there is nothing to estimate. See why with: wakat export ads"
        )
    by, results = settings.by or STUDY_SPLIT, from_entities(judged.entities, settings)
    results = [_with_linkage(result, judged, by, settings) for result in results]
    results = [
        replace(each, with_survey=survey_estimate(judged, parse_quarter(each.estimate.period))) for each in results
    ]
    if settings.sensitivity:
        ages = sorted({*_AGES, settings.max_age})
        for name, values, vary in ((AGE, ages, judged.with_age_limit), (THRESHOLD, _THRESHOLDS, judged.with_threshold)):
            _add_sensitivity(results, name, values, vary, by)
    return results


def _with_linkage(result: Result, judged: JudgedAds, by: str, settings: Settings) -> Result:
    found, quarter = result.estimate, parse_quarter(result.estimate.period)
    unlinked = judged.unlinked[judged.unlinked["quarter"] == quarter]
    waiting, unidentified = int(unlinked["in_review"].sum()), int(unlinked["unidentified"].sum())
    has_ended = last_day(quarter) < date.today()
    found = _warned(found, "" if has_ended else _("The quarter has not ended, so its lists are incomplete."))
    result = replace(result, estimate=found, has_ended=has_ended, awaiting_review=waiting, unidentified=unidentified)
    result = replace(result, nace_version=nace_version_in(judged.db, quarter))
    if found.se is None:
        return result
    of_cbop = int((unlinked["unidentified"] & (unlinked["source"] == "cbop")).sum())
    result = replace(result, if_identified=if_identified(found.table(), unidentified, found.dependence, of_cbop))
    if settings.draws < 2:
        return result
    drawing = found.dependence, settings.draws, settings.seed
    is_as_audited = (by, settings.max_age) == (STUDY_SPLIT, MAX_AGE)
    audited, staleness = audited_interval(judged, quarter, *drawing) if is_as_audited else (None, "")
    found = _warned(found, staleness)
    if audited and judged.only(quarter).counts_cbop_by_name:
        found = _warned(found, _("The audit checks Pracuj's links only, and some of CBOP's were made by name too."))
    if audited and audited.se > audited.estimate / 2:
        audited, found = None, _warned(found, _("The audit has checked too few employers to correct the estimate."))
    return replace(
        result, estimate=found, with_undecided=undecided_interval(judged, quarter, by, *drawing), audited=audited
    )


def _add_sensitivity(
    results: list[Result], name: str, values: Iterable[Any], vary: Callable[[Any], JudgedAds], by: str
) -> None:
    for value in values:
        counts = vary(value).counts(by)
        for result in results:
            table = counts.loc[counts["period"] == result.estimate.period, CELLS].to_numpy(float)
            variant = point_estimate(f"{value:g}", table, result.estimate.dependence)
            result.sensitivity.setdefault(name, []).append(variant)
