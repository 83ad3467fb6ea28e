"""Estimates as the terminal shows them."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from estimation.findings.result import Result
from estimation.lists import title_of
from estimation.quarters import quarter_label
from linkage.messages import MISSING, _, arranged, figure, joined, labelled, period_name
from wakat.estimating.changes.causes import Cause
from wakat.estimating.changes.differences import Differences, EntityChange
from wakat.estimating.checking import CheckReport
from wakat.reporting import alternatives, breakdowns, estimate_tables, headline_text
from wakat.reporting.caveats import caveats
from wakat.reporting.estimate_tables import ReportTable
from wakat.terminal import command_line, say, show_table, warn


def show_grids(tables: Iterable[ReportTable]) -> None:
    for at, grid in enumerate(grid for grid in map(estimate_tables.with_numbers, tables) if grid.rows):
        if at:
            say()
        say(grid.title, "")
        show_table(grid.header, grid.rows)
        if grid.note:
            say(grid.note, indent="")


def show_figure(result: Result) -> None:
    """With its range and its change."""
    say(joined(filter(None, [headline_text.headline(result), headline_text.context(result, [])]), " "), indent="")
    for uncertainty in headline_text.uncertainties(result):
        say(arranged("{name}: {span}. {meaning}", **uncertainty._asdict()), indent="")


def show_summary(results: list[Result], earlier: list[Result], counts: Path | None) -> None:
    last, grid = headline_text.latest(results), headline_text.figures(results, earlier)
    sentences = [headline_text.headline(last), *filter(None, [headline_text.context(last, [*earlier, *results])])]
    say(joined(sentences, " "), "", indent="")
    if (grid := estimate_tables.with_numbers(grid)).rows:
        show_table(grid.header, grid.rows)
        say(grid.note, *filter(None, [estimate_tables.closed(results)]), indent="")
    for domain in breakdowns.domains_in(results):
        say()
        show_grids([breakdowns.domain_grid(results, domain, is_rounded=True, in_detail=False)])
    for sentence, command in headline_text.limits(results):
        say("", sentence, indent="")
        if command:
            say(f"  {command} {command_line('--counts', counts)}" if counts else f"  {command}")
    show_warnings(results)
    say("", _("For every table, add --tables."))


def show_estimates(results: list[Result]) -> None:
    main = (
        estimate_tables.headline,
        estimate_tables.assumptions,
        estimate_tables.strata,
        estimate_tables.bootstrap,
        estimate_tables.model_test,
    )
    show_grids(
        [
            estimate_tables.leading(results),
            estimate_tables.benchmarks(results),
            *(grid(results) for grid in main),
            breakdowns.changes(results),
            *(breakdowns.domain_grid(results, each) for each in breakdowns.domains_in(results)),
            *estimate_tables.linkage(results),
            estimate_tables.splits(results),
            *estimate_tables.sensitivity(results),
            *alternatives.with_survey(results),
            *alternatives.several_lists(results),
        ]
    )
    show_warnings(results)
    if any(map(estimate_tables.is_untested, results)):
        say("", estimate_tables.UNTESTED, indent="")


def show_warnings(results: list[Result]) -> None:
    for warning, periods in caveats(results).items():
        warn("", _("Warning, {periods:quarter}: {warning}", periods=", ".join(periods), warning=warning), indent="  ")


def show_checks(checked: list[CheckReport]) -> None:
    show_table(
        [
            _("Period"),
            _("List"),
            _("Ads"),
            _("Employers"),
            _("Days with ads"),
            _("Provinces"),
            _("Dropped"),
            _("Checks"),
        ],
        (
            [
                period_name(quarter_label(report.quarter)),
                title_of(name),
                delivery.ads,
                delivery.employers,
                sum(map(bool, delivery.ads_by_day.values())),
                len(delivery.employers_by_province),
                estimate_tables.share(delivery.dropped.total(), delivery.ads, ".0%"),
                _("failed") if any(check.source == name for check in report.failed) else _("passed"),
            ]
            for report in checked
            for name, delivery in report.deliveries.items()
        ),
    )
    say(_("These are the ads of the days that count."))
    for check_report in checked:
        lines = [check.message for check in check_report.failed]
        if not check_report.has_links:
            lines.append(_("Its links were not checked. Run: wakat link"))
        if not check_report.earlier_quarters:
            lines.append(
                _(
                    "There is no earlier quarter, so ads that are missing evenly from all days and provinces would "
                    "not show."
                )
            )
        for line in lines:
            say("", joined([period_name(quarter_label(check_report.quarter)), line], ": "), indent="  ")
    if not any(report.failed for report in checked):
        say("", _("Every check passed."))


def _causes(causes: Sequence[Cause]) -> dict[str, Any]:
    return {"cause": "; ".join(map(str, causes)), "causes": [cause._asdict() for cause in causes]}


def differences_as_json(differences: Differences) -> dict[str, Any]:
    revision, later, before, after, comparison = (
        differences.revision,
        differences.later,
        differences.before,
        differences.after,
        differences.comparison,
    )
    by_cause, changes = differences.by_cause, differences.changes
    return {
        "period": quarter_label(revision.quarter),
        "revision": revision.number,
        "closed_at": revision.closed_at,
        "to_revision": later and later.number,
        "estimate_before": before,
        "estimate_after": after,
        "move": None if before is None or after is None else after - before,
        "by_cause": [{"entities": cause.entities, "move": cause.move} | _causes(cause.causes) for cause in by_cause],
        "changes": [
            vars(change)
            | {"before": change.before and change.before._asdict(), "after": change.after and change.after._asdict()}
            | _causes(change.causes)
            for change in changes
        ],
        "reclassified": comparison.reclassified,
        "in_other_lists": comparison.in_other_lists,
        "responses_changed": comparison.has_other_answers,
        "pkd_changed": comparison.has_other_pkd,
        "survey_changed": comparison.has_other_survey,
    }


def show_differences(differences: Differences, closing_command: str) -> None:
    _show_move(differences)
    if others := differences.comparison.beside_the_model():
        say("", _("Beside the counts: {differences}.", differences=joined(others, "; ")), indent="")
    if not differences.later and (differences.by_cause or others):
        say("", _("To publish that: {command}", command=closing_command))


def _show_move(differences: Differences) -> None:
    revision, later, before, after = differences.revision, differences.later, differences.before, differences.after
    by_cause, changes = differences.by_cause, differences.changes
    said = {"period": quarter_label(revision.quarter), "number": revision.number, "later": later and later.number}
    if not by_cause:
        say(
            _(
                "No entity of {period:quarter} entered, left or changed cell between revisions {number} and {later}.",
                **said,
            )
            if later
            else _("No entity of {period:quarter} has entered, left or changed cell since revision {number}.", **said)
        )
        return
    move = figure(None if before is None or after is None else after - before, "+,.0f")
    said |= {"before": figure(before), "after": figure(after), "move": move}
    say(
        _(
            "From revision {number} to {later}, {period:quarter} moves from {before} to {after} ({move}).",
            **said,
        )
        if later
        else _(
            "Since revision {number} of {period:quarter}, the estimate moves from {before} to {after} ({move}).", **said
        ),
        "",
    )
    rows = ([joined(cause.causes, "; "), cause.entities, figure(cause.move, "+,.0f")] for cause in by_cause)
    show_table([_("Cause"), _("Entities"), _("Move")], rows, fit=True)
    if changes:
        say()
        _show_changes(changes)


def _show_changes(changes: list[EntityChange]) -> None:
    show_table(
        [_("Entity"), "REGON", _("Change"), _("Was"), _("Is"), _("Move"), _("Cause")],
        (
            [
                change.name[:45],
                change.regon or change.nip,
                labelled(change.change),
                *(joined(map(labelled, place)) if place else MISSING for place in (change.before, change.after)),
                figure(change.move, "+,.0f"),
                joined(change.causes, "; "),
            ]
            for change in changes
        ),
    )
