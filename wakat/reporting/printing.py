"""Estimates as the terminal shows them."""

import textwrap
from collections.abc import Iterable

from wakat.estimating.estimates import Result
from wakat.reporting import grids
from wakat.reporting.grids import Grid
from wakat.terminal import say, show_table, warn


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
