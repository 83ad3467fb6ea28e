"""Estimates as the terminal shows them."""

import textwrap
from collections import defaultdict

from wakat.steps.estimating import Result
from wakat.terminal import figure, say, show_table, warn


def span(bounds: tuple[float | None, float | None] | None) -> str:
    return "-" if not bounds or bounds[0] is None else f"{figure(bounds[0])} - {figure(bounds[1])}"


def show_estimates(results: list[Result]) -> None:
    estimates = [result.estimate for result in results]
    models = " or ".join(sorted({each.dependence for each in estimates})).replace("none", "no")
    say(f"Entities with a vacancy ({models} dependence)\n")
    show_table(
        ["Period", "Estimate", "SE", "95% log-normal", "95% Wald", "Naive", "alpha"],
        (
            [
                e.period,
                figure(e.estimate),
                figure(e.se),
                span((e.low, e.high)),
                span(e.wald),
                figure(e.naive),
                figure(e.alpha, ".4f"),
            ]
            for e in estimates
        ),
    )
    say()
    show_table(
        ["Period", "Stratum", "Both", "CBOP only", "Pracuj only", "Estimate", "SE"],
        (
            [e.period, s.stratum, s.both, s.cbop_only, s.pracuj_only, figure(s.estimate), figure(s.se)]
            for e in estimates
            for s in e.strata
        ),
    )
    if drawn := [(each.period, each.bootstrap) for each in estimates if each.bootstrap]:
        say(f"\nBootstrap, {drawn[0][1].draws:,} draws\n")
        show_table(
            ["Period", "Mean", "SE", "95% log-normal", "95% Wald", "On a bound"],
            (
                [period, figure(b.mean), figure(b.se), span(b.log_normal), span(b.wald), f"{b.on_bound:.1%}"]
                for period, b in drawn
            ),
        )
    if results[0].in_review is not None:
        say("\nEmployers not counted\n")
        show_table(
            ["Period", "Awaiting review", "Unidentified"],
            ([result.estimate.period, result.in_review, result.unidentified] for result in results),
        )
    show_warnings(results)


def show_warnings(results: list[Result]) -> None:
    periods = defaultdict(list)
    for result in results:
        for warning in result.estimate.warnings:
            periods[warning].append(result.estimate.period)
    for warning, names in periods.items():
        warn("", textwrap.fill(f"Warning, {', '.join(names)}: {warning}", 80, subsequent_indent="  "))
