"""Estimates as the terminal shows them."""

import textwrap
from collections.abc import Iterable
from typing import Any

from estimation.quarters import quarter_label
from wakat.estimating.differences import Differences
from wakat.estimating.estimates import Result
from wakat.reporting import grids
from wakat.reporting.grids import Grid
from wakat.terminal import figure, say, show_table, warn


def show_grids(tables: Iterable[Grid]) -> None:
    for at, grid in enumerate(grid for grid in tables if grid.rows):
        say("\n" * bool(at) + f"{grid.title}\n")
        show_table(grid.header, grid.rows)
        if grid.note:
            say(textwrap.fill(grid.note, 80))


def show_estimates(results: list[Result]) -> None:
    main = (grids.headline, grids.strata, grids.bootstrap, grids.model_test)
    show_grids(
        [*(grid(results) for grid in main), *grids.linkage(results), grids.splits(results), *grids.sensitivity(results)]
    )
    show_warnings(results)
    if any(map(grids.is_untested, results)):
        say("\n" + textwrap.fill(grids.UNTESTED, 80))


def show_warnings(results: list[Result]) -> None:
    for warning, periods in grids.caveats(results).items():
        warn("", textwrap.fill(f"Warning, {', '.join(periods)}: {warning}", 80, subsequent_indent="  "))


def differences_as_json(found: Differences) -> dict[str, Any]:
    revision, before, after, changes = found
    return {
        "period": quarter_label(revision.quarter),
        "revision": revision.number,
        "closed_at": revision.closed_at,
        "estimate_before": before,
        "estimate_after": after,
        "move": None if before is None or after is None else after - before,
        "changes": [
            vars(each)
            | {"before": each.before and each.before._asdict(), "after": each.after and each.after._asdict()}
            | {"cause": "; ".join(map(str, each.causes)), "causes": [cause._asdict() for cause in each.causes]}
            for each in changes
        ],
    }


def show_differences(found: Differences) -> None:
    revision, before, after, changes = found
    period = quarter_label(revision.quarter)
    if not changes:
        say(f"No entity of {period} has entered, left or changed cell since revision {revision.number}.")
        return
    show_table(
        ["Entity", "REGON", "Change", "Was", "Is", "Move", "Cause"],
        (
            [
                each.name[:45],
                each.regon or each.nip,
                each.change,
                *(", ".join(place) if place else "-" for place in (each.before, each.after)),
                figure(each.move, "+,.0f"),
                "; ".join(map(str, each.causes)),
            ]
            for each in changes
        ),
    )
    move = figure(None if before is None or after is None else after - before, "+,.0f")
    say(
        f"\nSince revision {revision.number} of {period}, the estimate moves from {figure(before)} to {figure(after)} "
        f"({move})."
    )
    say(f"To publish that: wakat close {period}")
