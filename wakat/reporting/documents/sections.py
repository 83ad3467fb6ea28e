"""What the quality report says, in its order."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from estimation import plots
from estimation.alternatives.estimators import PAPERS_TITLE
from estimation.findings.beside_survey import PublishedFigure, pairs, survey_total
from estimation.findings.result import RATIO, Result
from estimation.lists import title_of
from estimation.model.intervals import wald
from estimation.settings import PAPER, UNKNOWN
from estimation.small_counts import is_small
from linkage.messages import _, figure, joined, labelled, period_name
from linkage.translator import Translator
from wakat.reporting import alternatives, breakdowns, estimate_tables, headline_text
from wakat.reporting.caveats import caveats
from wakat.reporting.documents import notes
from wakat.reporting.documents.document import CREDIT, Document, Headline, Paragraph, Part, Picture, worth_showing
from wakat.reporting.estimate_tables import ReportTable

Survey = dict[str, dict[str, PublishedFigure]]  # By period and stratum.
_DOMAIN_TITLES = {"province": _("Provinces"), "nace": _("Industries")}
_MOST_BARS = 25


def _survey_totals(survey: Survey) -> dict[str, PublishedFigure]:
    return {period: total for period, figures in survey.items() if (total := survey_total(figures))}


def _beside_survey(results: list[Result], survey: Survey) -> ReportTable:
    rows: list[Sequence[object]] = [
        [period_name(result.estimate.period), labelled(pair.stratum), *map(figure, (*pair.ours, *pair.survey))]
        for result in results
        for pair in pairs(result.estimate, survey.get(result.estimate.period, {}))
    ]
    return ReportTable(
        _("Beside the survey"),
        [_("Period"), _("Stratum"), _("Estimate"), _("SE"), _("Survey"), _("SE")],
        rows,
        _("The Demand for Labour survey counts local units separately, and misses the vacancies that go unreported."),
    )


def _over_time(results: list[Result], survey: Survey, words: Translator) -> list[Part]:
    """It has only the figures that are fit to publish, and one alone makes no chart."""
    if len(results := [result for result in results if result.is_fit]) < 2:
        return []
    ranges = {result.estimate.period: result.assumption_range for result in results if result.assumption_range}
    caption = [_("Estimates with 95% intervals.")]
    if ranges:
        caption.append(_("The wide bars show the ranges, which allow for assumptions that are off."))
    if any(result.estimate.naive for result in results):
        caption.append(_("The naive figure takes the two lists to be independent."))
    estimates = [result.estimate for result in results]
    return [Picture(partial(plots.over_time, estimates, ranges, _survey_totals(survey), words), joined(caption, " "))]


def _on_the_line(results: list[Result], words: Translator) -> list[Part]:
    finer = {result.estimate.period: result.paper.size_test for result in results if result.paper.size_test}
    caption = [_("The model holds if a period's strata lie on its line. Two always do.")]
    if finer:
        caption.append(_("Hollow marks are small and medium entities apart."))
    fitted = [result.paper.estimate for result in results if result.paper.estimate.p1]
    return [Picture(partial(plots.on_the_line, fitted, finer, words), joined(caption, " "))] if fitted else []


def _by_ratio(results: list[Result], words: Translator) -> list[Part]:
    curves = {
        result.estimate.period: [
            (float(variant.label), variant.estimate) for variant in result.paper.sensitivity[RATIO]
        ]
        for result in results
        if RATIO in result.paper.sensitivity
    }
    return [Picture(partial(plots.by_ratio, curves, words), _("The model assumes a ratio of 1."))] if curves else []


def _side_by_side(results: list[Result], survey: Survey, words: Translator) -> list[Part]:
    if not any(any(each.others.values()) for each in results):
        return []
    published, series = _survey_totals(survey), defaultdict[str, dict[str, plots.Bar]](dict)
    for result in results:
        estimate, period = result.paper.estimate, result.estimate.period
        series[PAPERS_TITLE][period] = estimate.estimate, estimate.low, estimate.high
        if result.benchmark:
            headline = result.estimate
            series[_("The headline")][period] = headline.estimate, headline.low, headline.high
        if period in published:
            value, se = published[period]
            series[_("Survey")][period] = (value, *wald(value, se)) if se else (value, None, None)
        for title, other in replace(result, estimator=PAPER).other_figures.items():
            series[title][period] = other["estimate"], other["low"], other["high"]
    caption = _("Every estimate, with its 95% interval. Each rests on other assumptions.")
    return [Picture(partial(plots.side_by_side, series, words), caption)]


def _overlaps(results: list[Result], words: Translator) -> list[Part]:
    return [
        Picture(
            partial(plots.overlaps, [title_of(name) for name in lists["names"]], lists["histories"], words),
            _("Entities in each combination of lists, {period:quarter}.", period=period),
        )
        for period, lists in [(result.estimate.period, result.lists) for result in results if result.lists][-1:]
        if not any(map(is_small, lists["histories"]))
    ]


def _domains(latest: Result, words: Translator) -> dict[str, list[Part]]:
    sections: dict[str, list[Part]] = {}
    for domain in breakdowns.domains_in([latest]):
        domain_rows = [row for row in latest.domains if row["domain"] == domain]
        if all(row["value"] == UNKNOWN for row in domain_rows):
            continue
        bars = {breakdowns.value_name(row, latest): row for row in domain_rows if breakdowns.has_estimate(row)}
        caption = _(
            "Entities with a vacancy, {period:quarter}. The lines are 95% intervals.",
            period=latest.estimate.period,
        )
        chart = [Picture(partial(plots.by_domain, bars, words), caption)] if 0 < len(bars) <= _MOST_BARS else []
        grid = breakdowns.domain_grid([latest], domain, is_rounded=True)
        sections[_DOMAIN_TITLES.get(domain, grid.header[0])] = [*chart, grid]
    return sections


def _sections(
    results: list[Result],
    earlier: list[Result],
    survey: Survey,
    workspace_parts: dict[str, list[Part]],
    words: Translator,
) -> dict[str, list[Part]]:
    latest = headline_text.latest(results)
    return {
        **_domains(latest, words),
        _("Estimates"): [
            headline_text.figures(results, earlier),
            *_over_time(results, survey, words),
            breakdowns.changes(results),
            estimate_tables.leading(results),
            estimate_tables.benchmarks(results),
            estimate_tables.headline(results),
            estimate_tables.assumptions(results),
            estimate_tables.bootstrap(results),
        ],
        _("Other estimates"): [
            *map(Paragraph, notes.why_they_differ(latest)),
            *_side_by_side(results, survey, words),
            _beside_survey(results, survey),
            *alternatives.with_survey(results),
            *_overlaps(results, words),
            *alternatives.several_lists(results),
        ],
        _("Which ads count"): workspace_parts.get("funnel", []),
        _("The model"): [
            estimate_tables.strata(results, is_public=True),
            *_on_the_line(results, words),
            estimate_tables.model_test(results),
        ],
        _("Sensitivity"): [
            *_by_ratio(results, words),
            *estimate_tables.sensitivity(results),
        ],
        _("Linkage"): [*estimate_tables.linkage(results), *workspace_parts.get("linkage", [])],
        _("The lists"): workspace_parts.get("lists", []),
        _("Definitions and method"): workspace_parts["method"],
        _("Quality"): [*workspace_parts["quality"], *_caveats([result for result in results if result is not latest])],
        _("What produced this"): workspace_parts["origin"],
        _("Appendix"): _other_strata(results),
    }


def _other_strata(results: list[Result]) -> list[Part]:
    if not (table := estimate_tables.with_numbers(estimate_tables.splits(results))).rows:
        return []
    caution = _(
        "These totals are not estimates to quote. Each assumes that CBOP reaches two other groups of entities equally, "
        "and they show only how much hangs on such an assumption."
    )
    return [Paragraph(caution), table]


def _caveats(results: list[Result]) -> list[Paragraph]:
    return [Paragraph(text, period_name(", ".join(periods))) for text, periods in caveats(results).items()]


def compose(
    results: list[Result],
    earlier: list[Result],
    survey: Survey,
    workspace_parts: dict[str, list[Part]],
    words: Translator,
    status: str = "",
) -> Document:
    """`workspace_parts` depend on the input: `method`, `quality`, `origin`, and perhaps `funnel`, `linkage`, `lists`.

    The `status` says whether the latest figure is closed. `earlier` results serve only for comparison.
    """
    latest = headline_text.latest(results)
    sections = {
        title: shown
        for title, parts in _sections(results, earlier, survey, workspace_parts, words).items()
        if (shown := worth_showing(parts))
    }
    first = Headline(
        title=_("Entities with a vacancy, {period:quarter}: quality report", period=latest.estimate.period),
        figure=headline_text.quoted(latest, latest.estimate.estimate),
        claim=partial(headline_text.claim, latest),
        movement=joined(
            filter(None, [headline_text.movement(latest, [*earlier, *results]), headline_text.on_precision(latest)]),
            " ",
        ),
        uncertainties=list(headline_text.uncertainties(latest, with_interval=True)),
        caveats=[*latest.warnings, estimate_tables.UNTESTED]
        if estimate_tables.is_untested(latest)
        else latest.warnings,
        status=joined(filter(None, [status, CREDIT]), " "),
        mark="" if latest.is_fit else headline_text.NOT_FIT,
    )
    return Document(first, sections, words)
