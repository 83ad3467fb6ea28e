"""The tables of estimates. The terminal and the report show the same ones."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from estimation.model.results import Interval, Variant
from wakat.estimating.estimates import AGE, RATIO, THRESHOLD, Result
from wakat.terminal import figure

UNTESTED = (
    "Two strata cannot test the assumption that CBOP reaches all sizes of entity equally. "
    "The study's own 2018 data reject it when small and medium entities are taken apart."
)
_SENSITIVITIES = {
    RATIO: ("If CBOP reaches the strata unequally", "Second stratum's rate ÷ first's"),
    AGE: ("With another age limit", "Oldest ad, in days"),
    THRESHOLD: ("With another linking threshold, and no further review", "Link from"),
}


class Grid(NamedTuple):
    title: str
    header: Sequence[str]
    rows: list[Sequence[object]]
    note: str = ""


def span(low: float | None, high: float | None) -> str:
    return "-" if low is None else f"{figure(low)} - {figure(high)}"


def share(part: float, whole: float, spec: str = ".1%") -> str:
    return format(part / whole, spec) if whole else "-"


def headline(results: list[Result]) -> Grid:
    estimates = [result.estimate for result in results]
    models = " or ".join(sorted({each.dependence for each in estimates})).replace("none", "no")
    last = "Chapman" if models == "no" else "alpha"
    rows: list[Sequence[object]] = [
        [e.period, figure(e.estimate), figure(e.se), span(e.low, e.high), span(*e.wald or (None, None)),
         figure(e.naive), figure(e.chapman) if models == "no" else figure(e.alpha, ".4f")]
        for e in estimates
    ]  # fmt: skip
    header = ["Period", "Estimate", "SE", "95% log-normal", "95% Wald", "Naive", last]
    closed = ", ".join(f"{each.estimate.period} (revision {each.revision})" for each in results if each.revision)
    return Grid(f"Entities with a vacancy ({models} dependence)", header, rows, closed and f"Closed: {closed}.")


def strata(results: list[Result]) -> Grid:
    rows: list[Sequence[object]] = [
        [e.period, s.stratum, s.both, s.cbop_only, s.pracuj_only, share(s.both, s.both + s.cbop_only, ".4f"),
         figure(s.estimate), figure(s.se)]
        for e in (result.estimate for result in results)
        for s in e.strata
    ]  # fmt: skip
    header = ["Period", "Stratum", "Both", "CBOP only", "Pracuj only", "c", "Estimate", "SE"]
    return Grid("Capture table", header, rows, "c is the share of CBOP's entities that Pracuj has too.")


def bootstrap(results: list[Result]) -> Grid:
    drawn = [(each.estimate.period, each.estimate.bootstrap) for each in results if each.estimate.bootstrap]
    return Grid(
        f"Bootstrap, {drawn[0][1].draws if drawn else 0:,} draws",
        ["Period", "Mean", "SE", "95% log-normal", "95% Wald", "On a bound"],
        [
            [period, figure(b.mean), figure(b.se), span(*b.log_normal), span(*b.wald), f"{b.on_bound:.1%}"]
            for period, b in drawn
        ],
    )


def model_test(results: list[Result]) -> Grid:
    tests = [each.size_test or each.estimate for each in results]
    return Grid(
        "Test of the model" + " on three size classes" * any(each.size_test for each in results),
        ["Period", "Estimate", "Deviance", "df", "p", "Verdict"],
        [
            [
                e.period,
                figure(e.estimate),
                figure(e.deviance, ".2f"),
                e.df,
                f"{e.p_value:.4f}".replace("0.0000", "<0.0001"),
                "rejected" if e.is_rejected else "not rejected",
            ]
            for e in tests
            if e.p_value is not None
        ],
    )


def _interval(interval: Interval | None) -> list[str]:
    return [figure(interval.estimate), span(interval.low, interval.high)] if interval else ["-", "-"]


def linkage(results: list[Result]) -> Iterator[Grid]:
    own = [(each.estimate.period, each) for each in results if each.awaiting_review is not None]
    yield Grid(
        "Employers not counted",
        ["Period", "In review", "N with them", "95% interval", "Unidentified", "N with them"],
        [
            [period, r.awaiting_review, *_interval(r.with_undecided), r.unidentified, figure(r.if_identified)]
            for period, r in own
        ],
        "Links in review are drawn by their probabilities. The unidentified are taken to be in Pracuj alone.",
    )
    yield Grid(
        "Corrected by the audit",
        ["Period", "Estimate", "95% interval"],
        [[period, *_interval(result.audited)] for period, result in own if result.audited],
        "The interval includes the audit's own sampling error.",
    )


def _variants(title: str, label: str, periods: Iterable[tuple[str, list[Variant]]]) -> Grid:
    columns = {period: {each.label: each for each in variants} for period, variants in periods}
    labels = dict.fromkeys(name for column in columns.values() for name in column)

    def cell(variant: Variant | None) -> str:
        return figure(variant.estimate) + " *" * variant.on_bound if variant and variant.estimate else "-"

    rows: list[Sequence[object]] = [[name, *(cell(column.get(name)) for column in columns.values())] for name in labels]
    marks = {"*": "* The fit lies on a bound, so the figure is unsafe.", "-": "A dash: these counts give no figure."}
    note = " ".join(
        text for mark, text in marks.items() if any(str(each).endswith(mark) for row in rows for each in row[1:])
    )
    return Grid(title, [label, *columns], rows, note)


def splits(results: list[Result]) -> Grid:
    grid = _variants(
        "Every two-way split", "Against the rest", ((each.estimate.period, each.splits) for each in results)
    )
    empty = [str(row[0]) for row in grid.rows if set(row[1:]) == {"-"}]
    if not empty or len(empty) == len(grid.rows):
        return grid
    note = f"{grid.note} No figure in any period: {', '.join(empty)}."
    return grid._replace(rows=[row for row in grid.rows if row[0] not in empty], note=note)


def sensitivity(results: list[Result]) -> Iterator[Grid]:
    for name, (title, label) in _SENSITIVITIES.items():
        yield _variants(title, label, ((each.estimate.period, each.sensitivity.get(name, [])) for each in results))


def caveats(results: list[Result]) -> dict[str, list[str]]:
    """Each warning, and the periods that it concerns."""
    periods: dict[str, list[str]] = {}
    for result in results:
        for warning in result.estimate.warnings:
            periods.setdefault(warning, []).append(result.estimate.period)
    return periods


def is_untested(result: Result) -> bool:
    found = result.estimate
    return found.estimate is not None and found.dependence != "none" and (result.size_test or found).p_value is None
