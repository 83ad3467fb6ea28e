"""The report: one HTML page that needs nothing else."""

import base64
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from estimation import plots
from wakat.estimating.estimates import RATIO, Result
from wakat.reporting import grids
from wakat.reporting.grids import Grid
from wakat.terminal import counted, figure, numeric_columns, plain

Survey = dict[tuple[str, str], tuple[float, float | None]]  # By period and stratum: estimate and SE.


class Picture(NamedTuple):
    svg: str
    caption: str

    @property
    def address(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.svg.encode()).decode()


Part = Grid | Picture | str


def _opening(result: Result) -> Iterator[str]:
    found = result.estimate
    if found.low is not None:
        yield f"The 95% interval runs from {figure(found.low)} to {figure(found.high)}, and allows for chance alone."
    yield f"The two lists show {counted(found.seen, 'entity', 'entities')}; the rest is inferred from their overlap."
    if result.awaiting_review and (both := result.with_undecided):
        yield (
            f"Links still in review: {result.awaiting_review:,}. Deciding them is expected to give "
            f"{figure(both.estimate)} ({figure(both.low)} to {figure(both.high)})."
        )
    if result.unidentified and result.if_identified:
        yield (
            f"Employers not identified: {result.unidentified:,}. If all were in the register, the estimate would be "
            f"{figure(result.if_identified)}."
        )
    if audited := result.audited:
        yield f"The audit corrects it to {figure(audited.estimate)} ({figure(audited.low)} to {figure(audited.high)})."


def _survey_totals(survey: Survey) -> dict[str, tuple[float, float | None]]:
    sums: dict[str, tuple[float, float | None]] = {}
    for (period, _), (value, _) in survey.items():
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
        "Beside the survey",
        ["Period", "Stratum", "Estimate", "SE", "Survey", "SE"],
        [[*row[:2], *map(figure, (*row[2:], *theirs))] for row in ours if (theirs := (survey | totals).get(row[:2]))],
        "The Demand for Labour survey counts local units separately.",
    )


def _sections(results: list[Result], survey: Survey, own: dict[str, list[Part]]) -> dict[str, list[Part]]:
    estimates = [result.estimate for result in results]
    fitted = [each for each in estimates if each.p1]
    finer = {each.estimate.period: each.size_test for each in results if each.size_test}
    curves = {
        each.estimate.period: [(float(variant.label), variant.estimate) for variant in each.sensitivity[RATIO]]
        for each in results
        if RATIO in each.sensitivity
    }
    line = "The model holds if a period's strata lie on its line. Two always do."
    line += " Hollow marks are small and medium entities apart." * bool(finer)
    return {
        "Estimates": [
            Picture(
                plots.over_time(estimates, _survey_totals(survey)),
                "Estimates with 95% intervals. The naive figure takes the two lists to be independent.",
            ),
            grids.headline(results),
            _beside_survey(results, survey),
            grids.bootstrap(results),
        ],
        "Which ads count": own.get("funnel", []),
        "The model": [
            grids.strata(results),
            *([Picture(plots.on_the_line(fitted, finer), line)] if fitted else []),
            grids.model_test(results),
        ],
        "Sensitivity": [
            *(
                [
                    Picture(
                        plots.by_assumption(curves, "CBOP rate: second stratum ÷ first"),
                        "The model assumes a ratio of 1.",
                    )
                ]
                if curves
                else []
            ),
            *grids.sensitivity(results),
            grids.splits(results),
        ],
        "Linkage": [*grids.linkage(results), *own.get("linkage", [])],
        "The two lists": own.get("lists", []),
        "What produced this": own["origin"],
    }


def render(results: list[Result], survey: Survey, own: dict[str, list[Part]], notices: Sequence[str] = ()) -> str:
    """`own` holds what depends on the input: `origin`, and from a workspace `funnel`, `linkage` and `lists`."""
    # A quarter that is still running, or has no interval, makes a poor headline while another has one.
    latest = max(reversed(results), key=lambda each: (each.estimate.se is not None, each.has_ended))
    sections = {
        title: shown
        for title, parts in _sections(results, survey, own).items()
        if (shown := [part for part in parts if not isinstance(part, Grid) or part.rows])
    }
    environment = Environment(
        loader=PackageLoader("wakat.reporting", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: f"{value:,}" if isinstance(value, int) else plain(str(value)),
    )
    return environment.get_template("report.jinja").render(
        period=latest.estimate.period,
        figure=figure(latest.estimate.estimate) if latest.estimate.se is not None else "",
        opening=list(_opening(latest)),
        caveats=grids.caveats(results),
        untested=grids.UNTESTED * grids.is_untested(latest),
        notices=notices,
        sections=sections,
        numeric_columns=numeric_columns,
    )
