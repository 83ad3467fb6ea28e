"""What the report says, in its order, for a page or a workbook."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import compress
from typing import NamedTuple

from estimation import plots
from estimation.findings.result import RATIO, Result
from estimation.lists import title_of
from estimation.model.intervals import wald
from estimation.settings import UNKNOWN
from linkage.messages import _, arranged, figure, joined, labelled, period_name
from linkage.translator import Translator
from wakat.reporting import alternatives, breakdowns, grids, opening
from wakat.reporting.caveats import caveats, for_readers
from wakat.reporting.grids import Grid
from wakat.reporting.release import notes
from wakat.terminal import numeric_columns, plain

Survey = dict[tuple[str, str], tuple[float, float | None]]  # By period and stratum: estimate and SE.
_DOMAIN_TITLES = {"province": _("Provinces"), "nace": _("Industries")}
_MOST_BARS = 25


class Picture(NamedTuple):
    draw: Callable[[], str]  # As SVG.
    caption: str


class Paragraph(NamedTuple):
    text: str
    heading: str = ""

    def for_readers(self, words: Translator) -> str:
        return for_readers(words.show(self.text))


Part = Grid | Picture | Paragraph


class Opening(NamedTuple):
    title: str
    figure: int | None
    claim: str
    movement: str
    uncertainties: list[opening.Uncertainty]
    caveats: list[Paragraph]
    basis: str
    credit: str

    def lines(self, words: Translator) -> Iterator[str]:
        spans = (arranged("{name}: {span}. {meaning}", **each._asdict()) for each in self.uncertainties)
        said = [joined(filter(None, [self.figure and figure(self.figure), self.claim]), " "), self.movement, *spans]
        lines = [*map(words.show, said), *(each.for_readers(words) for each in self.caveats)]
        return map(plain, filter(None, [*lines, *map(words.show, (self.basis, self.credit))]))


class Report(NamedTuple):
    opening: Opening
    sections: dict[str, list[Part]]
    words: Translator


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
        _("The Demand for Labour survey counts local units separately, and misses the vacancies that go unreported."),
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
        [Picture(partial(plots.over_time, estimates, ranges, _survey_totals(survey), words), joined(first, " "))],
        [Picture(partial(plots.on_the_line, fitted, finer, words), joined(line, " "))] if fitted else [],
        [Picture(partial(plots.by_ratio, curves, words), _("The model assumes a ratio of 1."))] if curves else [],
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
        for title, own in result.other_figures.items():
            series[title][period] = own["estimate"], own["low"], own["high"]
    caption = _("Every estimate, with its 95% interval. Each rests on other assumptions.")
    return [Picture(partial(plots.side_by_side, series, words), caption)]


def _overlaps(results: list[Result], words: Translator) -> list[Part]:
    return [
        Picture(
            partial(plots.overlaps, [title_of(name) for name in lists["names"]], lists["histories"], words),
            _("Entities in each combination of lists, {period:quarter}.", period=period),
        )
        for period, lists in [(each.estimate.period, each.lists) for each in results if each.lists][-1:]
    ]


def _domains(latest: Result, words: Translator) -> dict[str, list[Part]]:
    sections: dict[str, list[Part]] = {}
    for domain in breakdowns.domains_in([latest]):
        own = [row for row in latest.domains if row["domain"] == domain]
        if all(row["value"] == UNKNOWN for row in own):
            continue
        bars = {breakdowns.value_name(row, latest): row for row in own if row["estimate"]}
        caption = _(
            "Entities with a vacancy, {period:quarter}. The lines are 95% intervals, and the marks show what each "
            "list's own shares would give.",
            period=latest.estimate.period,
        )
        chart = [Picture(partial(plots.by_domain, bars, words), caption)] * (0 < len(bars) <= _MOST_BARS)
        grid = breakdowns.domain_grid([latest], domain, is_rounded=True)
        sections[_DOMAIN_TITLES.get(domain, grid.header[0])] = [*chart, grid]
    return sections


def _sections(
    results: list[Result], earlier: list[Result], survey: Survey, own: dict[str, list[Part]], words: Translator
) -> dict[str, list[Part]]:
    (over_time, on_the_line, by_ratio), latest = _pictures(results, survey, words), opening.latest(results)
    return {
        **_domains(latest, words),
        _("Estimates"): [
            opening.figures(results, earlier),
            *over_time,
            breakdowns.changes(results),
            grids.headline(results),
            grids.assumptions(results),
            grids.bootstrap(results),
        ],
        _("Other estimates"): [
            *map(Paragraph, notes.why_they_differ(latest)),
            *_side_by_side(results, survey, words),
            _beside_survey(results, survey),
            *alternatives.with_survey(results),
            *_overlaps(results, words),
            *alternatives.several_lists(results),
        ],
        _("Which ads count"): own.get("funnel", []),
        _("The model"): [grids.strata(results), *on_the_line, grids.model_test(results)],
        _("Sensitivity"): [*by_ratio, *grids.sensitivity(results), grids.splits(results)],
        _("Linkage"): [*grids.linkage(results), *own.get("linkage", [])],
        _("The lists"): own.get("lists", []),
        _("Definitions and method"): own["method"],
        _("Quality"): [*own["quality"], *_caveats([each for each in results if each is not latest])],
        _("What produced this"): own["origin"],
    }


def _caveats(results: list[Result]) -> list[Paragraph]:
    return [Paragraph(text, period_name(", ".join(periods))) for text, periods in caveats(results).items()]


def _without_dashes(part: Part) -> Part:
    """Rows that have no figure at all are left out."""
    if not isinstance(part, Grid) or not any(is_numeric := numeric_columns(part.rows)):
        return part
    return part._replace(rows=[row for row in part.rows if set(compress(row, is_numeric)) != {"-"}])


def compose(
    results: list[Result],
    earlier: list[Result],
    survey: Survey,
    own: dict[str, list[Part]],
    words: Translator,
    basis: str = "",
) -> Report:
    """`own` has what depends on the input: `method`, `quality`, `origin`, and perhaps `funnel`, `linkage` and `lists`.

    The `basis` says what the latest figure rests on. `earlier` results serve only for comparison.
    """
    latest = opening.latest(results)
    sections = {
        title: shown
        for title, parts in _sections(results, earlier, survey, own, words).items()
        if (shown := [part for part in map(_without_dashes, parts) if not isinstance(part, Grid) or part.rows])
    }
    paper = "Estimating the number of entities with vacancies using administrative and online data"
    first = Opening(
        title=joined([_("Entities with a vacancy"), period_name(latest.estimate.period)]),
        figure=opening.quoted(latest, latest.estimate.estimate),
        claim=opening.claim(latest),
        movement=opening.movement(latest, [*earlier, *results]),
        uncertainties=list(opening.uncertainties(latest)),
        caveats=list(map(Paragraph, [*latest.warnings, *[grids.UNTESTED] * grids.is_untested(latest)])),
        basis=basis,
        credit=joined([_("Method: Beręsewicz, Cherniaiev and Pater,"), f"{paper}."], " "),
    )
    return Report(first, sections, words)
