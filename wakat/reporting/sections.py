"""The report: one HTML page that needs nothing else."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from estimation import plots
from estimation.findings.result import RATIO, Result
from estimation.lists import title_of
from estimation.model.intervals import wald
from linkage.messages import _, figure, joined, labelled, period_name
from linkage.translator import Translator
from wakat.reporting import alternatives, grids, opening
from wakat.reporting.downloads import csv_address, csv_name, data_address
from wakat.reporting.grids import Grid
from wakat.terminal import numeric_columns, plain

Survey = dict[tuple[str, str], tuple[float, float | None]]  # By period and stratum: estimate and SE.


class Picture(NamedTuple):
    svg: str
    caption: str

    @property
    def address(self) -> str:
        return data_address("image/svg+xml", self.svg.encode())


Part = Grid | Picture | str


def _survey_totals(survey: Survey) -> dict[str, tuple[float, float | None]]:
    sums: dict[str, tuple[float, float | None]] = {}
    for (period, _stratum), (value, _se) in survey.items():
        sums[period] = survey.get((period, "total")) or (sums.get(period, (0, None))[0] + value, None)
    return sums


def _beside_survey(results: list[Result], survey: Survey) -> Grid:
    totals = {(period, "total"): figures for period, figures in _survey_totals(survey).items()}
    ours = [
        (e.period, *figures)
        for e in (result.estimate for result in results)
        for figures in [("total", e.estimate, e.se), *((each.stratum, each.estimate, each.se) for each in e.strata)]
    ]
    return Grid(
        _("Beside the survey"),
        [_("Period"), _("Stratum"), _("Estimate"), _("SE"), _("Survey"), _("SE")],
        [
            [period_name(period), labelled(stratum), *map(figure, (*figures, *theirs))]
            for period, stratum, *figures in ours
            if (theirs := (survey | totals).get((period, stratum)))
        ],
        _("The Demand for Labour survey counts local units separately."),
    )


def _pictures(results: list[Result], survey: Survey, words: Translator) -> list[list[Part]]:
    """Of the estimates, of the model's line and of the ratio of rates. The data may give only the first."""
    estimates = [result.estimate for result in results]
    ranges = {each.estimate.period: each.assumption_range for each in results if each.assumption_range}
    finer = {each.estimate.period: each.size_test for each in results if each.size_test}
    curves = {
        each.estimate.period: [(float(variant.label), variant.estimate) for variant in each.sensitivity[RATIO]]
        for each in results
        if RATIO in each.sensitivity
    }
    first = [
        _("Estimates with 95% intervals."),
        *[_("The wide bars show the range of assumptions, which is not a confidence interval.")] * bool(ranges),
        _("The naive figure takes the two lists to be independent."),
    ]
    line = [
        _("The model holds if a period's strata lie on its line. Two always do."),
        *[_("Hollow marks are small and medium entities apart.")] * bool(finer),
    ]
    fitted = [each for each in estimates if each.p1]
    return [
        [Picture(plots.over_time(estimates, ranges, _survey_totals(survey), words), joined(first, " "))],
        [Picture(plots.on_the_line(fitted, finer, words), joined(line, " "))] if fitted else [],
        [Picture(plots.by_ratio(curves, words), _("The model assumes a ratio of 1."))] if curves else [],
    ]


def _side_by_side(results: list[Result], survey: Survey, words: Translator) -> list[Part]:
    if not any(any(each.others.values()) for each in results):
        return []
    published, series = _survey_totals(survey), defaultdict[str, dict[str, plots.Bar]](dict)
    for result in results:
        found, period = result.estimate, result.estimate.period
        series[_("The paper's model")][period] = found.estimate, found.low, found.high
        if period in published:
            value, se = published[period]
            series[_("Survey")][period] = (value, *wald(value, se)) if se else (value, None, None)
        elif result.with_survey:
            series[_("Survey")][period] = result.with_survey["survey_alone"], None, None
        for title, own in result.other_figures.items():
            series[title][period] = own["estimate"], own["low"], own["high"]
    caption = _("Every estimate, with its 95% interval. Each rests on other assumptions.")
    return [Picture(plots.side_by_side(series, words), caption)]


def _overlaps(results: list[Result], words: Translator) -> list[Part]:
    return [
        Picture(
            plots.overlaps([title_of(name) for name in lists["names"]], lists["histories"], words),
            _("Entities in each combination of lists, {period:quarter}.", period=period),
        )
        for period, lists in [(each.estimate.period, each.lists) for each in results if each.lists][-1:]
    ]


def _sections(
    results: list[Result], survey: Survey, own: dict[str, list[Part]], words: Translator
) -> dict[str, list[Part]]:
    over_time, on_the_line, by_ratio = _pictures(results, survey, words)
    return {
        _("Estimates"): [
            *over_time,
            grids.headline(results),
            grids.assumptions(results),
            _beside_survey(results, survey),
            grids.bootstrap(results),
        ],
        _("Other estimates"): [
            *_side_by_side(results, survey, words),
            *alternatives.with_survey(results),
            *_overlaps(results, words),
            *alternatives.several_lists(results),
        ],
        _("Which ads count"): [*own.get("funnel", []), *own.get("checks", [])],
        _("The model"): [grids.strata(results), *on_the_line, grids.model_test(results)],
        _("Sensitivity"): [*by_ratio, *grids.sensitivity(results), grids.splits(results)],
        _("Linkage"): [*grids.linkage(results), *own.get("linkage", [])],
        _("The lists"): own.get("lists", []),
        _("What produced this"): own["origin"],
    }


def render(
    results: list[Result],
    earlier: list[Result],
    survey: Survey,
    own: dict[str, list[Part]],
    words: Translator,
    notices: Sequence[str] = (),
    bases: Mapping[str, str] | None = None,
) -> str:
    """`own` holds what depends on the input: `origin`, and from a workspace `funnel`, `linkage` and `lists`.

    `bases` says for each period what its figure rests on. `earlier` results serve only for comparison.
    """
    results = [each.withheld() for each in results]
    latest = opening.latest(results)
    sections = {
        title: shown
        for title, parts in _sections(results, survey, own, words).items()
        if (shown := [part for part in parts if not isinstance(part, Grid) or part.rows])
    }
    environment = Environment(
        loader=PackageLoader("wakat.reporting", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else plain(words.show(value)),
    )
    return environment.get_template("report.jinja").render(
        language=words.language,
        title=_("Entities with a vacancy"),
        period=period_name(latest.estimate.period),
        figure=opening.quoted(latest, latest.estimate.estimate),
        sentences=opening.context(latest, [*earlier, *results]),
        figures=opening.figures(results, earlier),
        limits=list(opening.limits(results)),
        claim=opening.claim(latest),
        uncertainties=list(opening.uncertainties(latest)),
        remarks=joined(opening.remarks(latest), " "),
        basis=(bases or {}).get(latest.estimate.period, ""),
        caveats={warning: period_name(", ".join(periods)) for warning, periods in grids.caveats(results).items()},
        notices=[*notices, *[grids.UNTESTED] * grids.is_untested(latest)],
        sections=sections,
        numeric_columns=numeric_columns,
        csv_name=lambda grid: csv_name(grid, words),
        csv_address=lambda grid: csv_address(grid, words),
        save=_("Save as CSV"),
        method=_("Method: Beręsewicz, Cherniaiev and Pater,"),
    )
