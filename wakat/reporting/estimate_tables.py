"""The tables of estimates. The terminal and the report show the same ones."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

from estimation.alternatives.estimators import ESTIMATORS, PAPERS_TITLE
from estimation.findings.result import AGE, RATIO, THRESHOLD, Result
from estimation.model.cautions import DEPENDENCE_NAMES
from estimation.model.results import Estimate, Interval, StratumEstimate, Variant
from estimation.model.sensitivity import RANGE_RATIOS
from estimation.settings import BENCHMARKED, PAPER
from estimation.small_counts import is_small
from linkage.messages import (
    MISSING,
    Number,
    NumberRange,
    _,
    arranged,
    either,
    figure,
    joined,
    labelled,
    period_name,
    span,
)

UNTESTED = _(
    "Two strata cannot test the assumption that CBOP reaches all sizes of entity equally. "
    "The study's own 2018 data reject it when small and medium entities are taken apart."
)
SMALL_COUNTS = _("Counts of one or two entities are withheld, and so are those that would give them away.")
_SENSITIVITIES = {
    RATIO: (_("If CBOP reaches the strata unequally"), _("Second stratum's rate ÷ first's"), _("Unequal reach")),
    AGE: (_("With another age limit"), _("Oldest ad, in days"), _("Age limit")),
    THRESHOLD: (_("With another linking threshold, and no further review"), _("Link from"), _("Linking threshold")),
}
ESTIMATOR_TITLES = {estimator.choice: estimator.title for estimator in ESTIMATORS} | {
    PAPER: PAPERS_TITLE,
    BENCHMARKED: _("Benchmarked to the survey's answers"),
}
# Only closed revisions have these.
_REGROUPINGS = {"two_size_classes": _("Two size classes"), "three_size_classes": _("Three size classes")}


class ReportTable(NamedTuple):
    title: str
    header: Sequence[str]
    rows: list[Sequence[object]]
    note: str = ""
    short_title: str = ""  # For a sheet's name, if the title has over 27 characters in either language.


def with_numbers(table: ReportTable) -> ReportTable:
    """Without the rows whose figures are all missing. A table of words alone stays as it is."""

    def is_empty(row: Sequence[object]) -> bool:
        has_number = any(isinstance(cell, Integral | Number | NumberRange) for cell in row[1:])
        return not has_number and any(cell is MISSING for cell in row)

    return table._replace(rows=[row for row in table.rows if not is_empty(row)])


def without_empty_columns(table: ReportTable, optional: Collection[str]) -> ReportTable:
    kept = [
        at
        for at, heading in enumerate(table.header)
        if heading not in optional or any(row[at] is not MISSING for row in table.rows)
    ]
    return table._replace(
        header=[table.header[at] for at in kept], rows=[[row[at] for at in kept] for row in table.rows]
    )


def _wald_span(ends: tuple[float, float] | None, seen: int) -> str:
    return span(max(ends[0], seen), ends[1]) if ends else MISSING


def share(part: float, whole: float, spec: str = ".1%") -> str:
    return figure(part / whole if whole else None, spec)


def _marked(estimate: Estimate, value: float | None) -> str:
    return figure(value, mark="" if estimate.is_publishable else "*")


def _unsound(results: list[Result]) -> str:
    fits = (result.paper.estimate for result in results)
    has_any = any(fit.estimate is not None and not fit.is_publishable for fit in fits)
    return _("* This figure must not be published: see the warning.") if has_any else ""


def headline(results: list[Result]) -> ReportTable:
    estimates = [result.paper.estimate for result in results]
    models = sorted({estimate.dependence for estimate in estimates})
    is_naive = models == ["none"]
    rows: list[Sequence[object]] = [
        [
            period_name(estimate.period),
            _marked(estimate, estimate.estimate),
            figure(estimate.se),
            span(estimate.low, estimate.high),
            _wald_span(estimate.wald, estimate.seen),
            figure(estimate.naive),
            figure(estimate.chapman) if is_naive else figure(estimate.alpha, ".4f"),
        ]
        for estimate in estimates
    ]
    header = [_("Period"), _("Estimate"), _("SE"), _("95% log-normal"), _("95% Wald"), _("Naive")]
    return ReportTable(
        _("Entities with a vacancy ({model})", model=either(DEPENDENCE_NAMES[model] for model in models)),
        [*header, "Chapman" if is_naive else _("alpha")],
        rows,
        joined(filter(None, [closed(results), unfit(results), _unsound(results)]), " "),
        _("The paper's model"),
    )


def leading(results: list[Result]) -> ReportTable:
    """Empty while the paper's estimate leads."""
    rows: list[Sequence[object]] = [
        [
            period_name(estimate.period),
            ESTIMATOR_TITLES[result.estimator],
            figure(estimate.estimate),
            figure(estimate.se),
            span(estimate.low, estimate.high),
            assumed_span(result),
        ]
        for result, estimate in ((result, result.estimate) for result in results)
        if result.estimator != PAPER
    ]
    header = [_("Period"), _("Estimator"), _("Estimate"), _("SE"), _("95% interval"), _("Range")]
    return ReportTable(_("The headline"), header, rows, joined(filter(None, [closed(results), unfit(results)]), " "))


def benchmarks(results: list[Result]) -> ReportTable:
    rows: list[Sequence[object]] = [
        [
            period_name(result.estimate.period),
            joined(period_name(each.period) for each in result.benchmark),
            figure(sum(each.by_survey for each in result.benchmark)),
            figure(sum(each.by_lists for each in result.benchmark)),
        ]
        for result in results
        if result.benchmark
    ]
    return ReportTable(
        _("The benchmark"),
        [_("Period"), _("Quarters"), _("Sum with the answers"), _("Sum from the lists")],
        rows,
        _("The headline is the paper's estimate, times the first sum, divided by the second."),
    )


def closed(results: list[Result]) -> str:
    periods = joined(
        _("{period:quarter} (revision {number})", period=result.estimate.period, number=result.revision)
        for result in results
        if result.revision
    )
    return periods and _("Closed: {periods}.", periods=periods)


def unfit(results: list[Result]) -> str:
    periods = joined(period_name(result.estimate.period) for result in results if not result.is_fit)
    return periods and _("Not fit to publish: {periods}.", periods=periods)


def assumed_span(result: Result) -> str:
    return (
        span(assumption_range.low, assumption_range.high) if (assumption_range := result.assumption_range) else MISSING
    )


def assumptions(results: list[Result]) -> ReportTable:
    ranges = [(result, assumption_range) for result in results if (assumption_range := result.paper.assumption_range)]
    names = {label: _("Rate × {ratio:g}", ratio=ratio) for label, ratio in RANGE_RATIOS.items()} | _REGROUPINGS
    figures = [{variant.label: variant for variant in found.variants} for _each, found in ranges]
    labels = [label for label in names if any(label in figure for figure in figures)]
    rows: list[Sequence[object]] = [
        [
            period_name(result.estimate.period),
            span(found.low, found.high),
            *(_cell(range_figures.get(label)) for label in labels),
        ]
        for (result, found), range_figures in zip(ranges, figures, strict=True)
    ]
    rate = _(
        "Rate: how often CBOP reaches the stratum '{stratum}' against the rest. The estimate assumes 1.",
        stratum=joined(map(labelled, dict.fromkeys(found.stratum for _each, found in ranges))),
    )
    meanings = {
        True: _(
            "The range is of the paper's estimate. It allows for chance, for unequal CBOP rates and for stale ads."
        ),
        False: _("A range of assumptions alone is not a confidence interval."),
    }
    notes = [
        *dict.fromkeys(meanings[found.includes_chance] for _each, found in ranges),
        *([rate] if set(labels) & set(RANGE_RATIOS) else []),
        *_marks(rows),
    ]
    return ReportTable(
        _("The range, and other assumptions"),
        [_("Period"), _("Range"), *map(names.__getitem__, labels)],
        rows,
        joined(notes, " "),
        _("Assumptions"),
    )


def _stratum(name: str, result: Result) -> str:
    return f"{name} (PKD {result.nace_version})" if result.nace_version and len(name) == 1 else labelled(name)


def strata(results: list[Result], is_public: bool = False) -> ReportTable:
    """In public, a period with a small cell shows none, since the lists' totals tie them all together."""
    withheld = [is_public and any(map(is_small, result.paper.estimate.table().ravel())) for result in results]

    def cells(stratum: StratumEstimate) -> list[object]:
        overlap_rate = share(stratum.both, stratum.both + stratum.cbop_only, ".4f")
        return [stratum.both, stratum.cbop_only, stratum.pracuj_only, overlap_rate]

    rows: list[Sequence[object]] = [
        [
            period_name(result.estimate.period),
            _stratum(stratum.stratum, result),
            *([MISSING] * 4 if is_withheld else cells(stratum)),
            _marked(result.paper.estimate, stratum.estimate),
            figure(stratum.se),
        ]
        for result, is_withheld in zip(results, withheld, strict=True)
        for stratum in result.paper.estimate.strata
    ]
    header = [_("Period"), _("Stratum"), _("Both"), _("CBOP only"), _("Pracuj only"), "c", _("Estimate"), _("SE")]
    notes = [_("c is the share of CBOP's entities that Pracuj has too."), _unsound(results)]
    notes += [SMALL_COUNTS] if any(withheld) else []
    return ReportTable(_("Capture table"), header, rows, joined(filter(None, notes), " "))


def bootstrap(results: list[Result]) -> ReportTable:
    drawn = [(fit, fit.bootstrap) for fit in (result.paper.estimate for result in results) if fit.bootstrap]
    return ReportTable(
        _("Bootstrap, {draws:,} draws", draws=drawn[0][1].draws if drawn else 0),
        [_("Period"), _("Mean"), _("SE"), _("95% log-normal"), _("95% Wald"), _("On a bound")],
        [
            [
                period_name(fit.period),
                figure(b.mean),
                figure(b.se),
                span(*b.log_normal),
                _wald_span(b.wald, fit.seen),
                figure(b.on_bound, ".1%"),
            ]
            for fit, b in drawn
        ],
        short_title=_("Bootstrap"),
    )


def model_test(results: list[Result]) -> ReportTable:
    tests, has_sizes = (
        [result.paper.size_test or result.paper.estimate for result in results],
        any(result.paper.size_test for result in results),
    )
    return ReportTable(
        _("Test of the model on three size classes") if has_sizes else _("Test of the model"),
        [_("Period"), _("Estimate"), _("Deviance"), _("df"), "p", _("Verdict")],
        [
            [
                period_name(estimate.period),
                figure(estimate.estimate if estimate.is_publishable else None),
                figure(estimate.deviance, ".2f"),
                estimate.df,
                figure(estimate.p_value, ".4f") if round(estimate.p_value, 4) else arranged("<{least}", least=0.0001),
                _("rejected") if estimate.is_rejected else _("not rejected"),
            ]
            for estimate in tests
            if estimate.p_value is not None
        ],
        short_title=_("Test of the model"),
    )


def _interval(interval: Interval | None) -> list[str]:
    return [figure(interval.estimate), span(interval.low, interval.high)] if interval else [MISSING, MISSING]


def linkage(results: list[Result]) -> Iterator[ReportTable]:
    by_period = [
        (period_name(result.estimate.period), result) for result in results if result.awaiting_review is not None
    ]
    yield ReportTable(
        _("Employers not counted"),
        [_("Period"), _("In review"), _("N with them"), _("95% interval"), _("Unidentified"), _("N with them")],
        [
            [
                period,
                r.awaiting_review,
                *_interval(r.paper.with_undecided),
                r.unidentified,
                figure(r.paper.if_identified),
            ]
            for period, r in by_period
        ],
        _(
            "Links in review are drawn by their probabilities. The unidentified are taken to be in their own "
            "list alone."
        ),
        _("Not counted"),
    )
    yield ReportTable(
        _("Corrected by the audit"),
        [_("Period"), _("Estimate"), _("95% interval")],
        [[period, *_interval(result.paper.audited)] for period, result in by_period if result.paper.audited],
        _("The interval includes the audit's own sampling error."),
        _("After the audit"),
    )


def _cell(variant: Variant | None) -> str:
    return figure(variant.estimate or None, mark="*" if variant.on_bound else "") if variant else MISSING


def _marks(rows: list[Sequence[object]]) -> list[str]:
    cells, notes = [cell for row in rows for cell in row[1:]], list[str]()
    if any(isinstance(cell, Number) and cell.mark for cell in cells):
        notes.append(_("* The fit lies on a bound, so the figure is unsafe."))
    if any(cell is MISSING for cell in cells):
        notes.append(_("A dash: these counts give no figure."))
    return notes


def _variants(
    title: str, heading: str, periods: Iterable[tuple[str, list[Variant]]], name: Callable[[str], str]
) -> ReportTable:
    columns = {period: {variant.label: variant for variant in variants} for period, variants in periods}
    labels = dict.fromkeys(label for column in columns.values() for label in column)
    rows: list[Sequence[object]] = [
        [name(label), *(_cell(column.get(label)) for column in columns.values())] for label in labels
    ]
    return ReportTable(title, [heading, *map(period_name, columns)], rows, joined(_marks(rows), " "))


def _classified(split: Variant, result: Result) -> Variant:
    """Sections of the two classifications must not share a row."""
    is_section = result.nace_version and re.fullmatch("nace = .", split.label)
    return replace(split, label=f"{split.label} (PKD {result.nace_version})") if is_section else split


def _split_name(label: str) -> str:
    variable, _equals, value = label.partition(" = ")
    return _("All Poland, with {value:label} as one stratum ({variable:label})", value=value, variable=variable)


def splits(results: list[Result]) -> ReportTable:
    grid = _variants(
        _("The national total under other strata"),
        _("Every row is the whole country"),
        (
            (result.estimate.period, [_classified(variant, result) for variant in result.paper.splits])
            for result in results
        ),
        _split_name,
    )
    grid = grid._replace(
        note=joined(filter(None, [_("These are not the figures of the classes named."), grid.note]), " "),
        short_title=_("Other strata"),
    )
    empty = [row[0] for row in grid.rows if all(cell is MISSING for cell in row[1:])]
    if not empty:
        return grid
    note = joined([grid.note, _("Splits left out, with no figure in any period: {splits}.", splits=len(empty))], " ")
    return grid._replace(rows=[row for row in grid.rows if row[0] not in empty], note=note)


def sensitivity(results: list[Result]) -> Iterator[ReportTable]:
    for name, (title, heading, short_title) in _SENSITIVITIES.items():
        periods = ((result.estimate.period, result.paper.sensitivity.get(name, [])) for result in results)
        yield _variants(title, heading, periods, lambda label: figure(float(label), "g"))._replace(
            short_title=short_title
        )


def is_untested(result: Result) -> bool:
    estimate = result.estimate
    return (
        result.estimator == PAPER
        and estimate.estimate is not None
        and estimate.dependence != "none"
        and (result.paper.size_test or estimate).p_value is None
    )
