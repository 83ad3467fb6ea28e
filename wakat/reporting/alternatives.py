"""The tables of the estimates that use the survey's answers, or more than two lists."""

from collections.abc import Iterator

from estimation.alternatives.several_lists import ListModel
from estimation.alternatives.survey import IntervalEstimate
from estimation.findings.result import Result
from estimation.lists import title_of
from linkage.messages import MISSING, _, figure, joined, period_name, span
from wakat.reporting.estimate_tables import ReportTable

_MOST_MODELS = 8


def interval_cells(figures: IntervalEstimate | ListModel, spec: str = ",.0f") -> list[str]:
    if figures["low"] is not None and figures["high"] is None:
        return [figure(figures["estimate"]), _("from {low:,.0f} up", low=figures["low"])]
    return [figure(figures["estimate"], spec), span(figures["low"], figures["high"], spec)]


def with_survey(results: list[Result]) -> Iterator[ReportTable]:
    by_period = [(period_name(result.estimate.period), result.with_survey) for result in results if result.with_survey]
    notes = [
        _("The entities in the lists, divided by the listed share of the respondents who report a vacancy."),
        _("To keep the answers secret, these figures are rounded up or down at random."),
    ]
    yield ReportTable(
        _("With the survey's answers"),
        [_("Period"), _("Estimate"), _("95% interval")],
        [[period, *interval_cells(figures)] for period, figures in by_period],
        joined(notes, " "),
        _("With the survey"),
    )
    yield ReportTable(
        _("CBOP's reach among large entities, against the rest"),
        [_("Period"), _("Ratio"), _("95% interval"), _("0.8 to 1.25"), _("Paper's model at this ratio")],
        [
            [
                period,
                *interval_cells(ratio, ".2f"),
                _("within") if ratio["is_within_range"] else _("outside"),
                figure(ratio["papers_estimate"]),
            ]
            for period, of_period in by_period
            if (ratio := of_period["rate_ratio"])
        ],
        _("The paper assumes 1."),
        _("CBOP's reach"),
    )


def _terms(model: ListModel) -> str:
    return ", ".join("×".join(map(title_of, term)) for term in model["terms"]) or _("independent lists")


def several_lists(results: list[Result]) -> Iterator[ReportTable]:
    by_period = [(period_name(result.estimate.period), result.lists) for result in results if result.lists]
    yield ReportTable(
        _("From all the lists"),
        [_("Period"), _("Interactions"), _("Estimate"), _("95% interval"), _("Models that fit about as well")],
        [
            [period, _terms(chosen), *interval_cells(chosen), span(spread["low"], spread["high"])]
            for period, period_estimate in by_period
            if (chosen := period_estimate["chosen"]) and (spread := period_estimate["spread"])
        ],
        _("A log-linear model in each stratum, chosen by BIC. The interval does not allow for that choice."),
    )
    for period, of_period in by_period[-1:]:
        yield ReportTable(
            joined([_("Log-linear models"), period]),
            [_("Interactions"), _("Estimate"), _("95% interval"), _("Deviance"), _("df"), "AIC"],
            [
                [
                    _terms(model),
                    *(interval_cells(model) if model["is_identified"] else [MISSING, _("not identified")]),
                    figure(model["deviance"], ",.1f"),
                    model["df"],
                    figure(model["aic"], ",.1f"),
                ]
                for model in of_period["models"][:_MOST_MODELS]
            ],
            short_title=_("Log-linear models"),
        )
