"""The tables of domains and of change."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from estimation.findings.headline import rounded_from
from estimation.findings.result import Result
from estimation.industries import OLD_PKD, section_name
from estimation.series import BREAKS
from estimation.settings import UNKNOWN
from estimation.small_counts import FEWEST_SHOWN
from estimation.weighting.domains import CROSS, HIGH_CV, HIGHEST_CV, OVER_FRAME, WITHHELD, Domain
from linkage.messages import MISSING, _, arranged, figure, joined, labelled, notice, period_name, span
from linkage.text.places import PROVINCES
from wakat.reporting.estimate_tables import SMALL_COUNTS, ReportTable

UNEVEN, UNFIT, FAILED_CHECK, UNFINISHED = "uneven_coverage", "unfit", "failed_check", "unfinished"
_FLAG_NOTES = {
    HIGH_CV: _("* This row is imprecise."),
    WITHHELD: _("No figure is given where fewer than {count} entities were seen.", count=FEWEST_SHOWN),
    OVER_FRAME: _("No figure is given where it would exceed the entities in the frame."),
}
_LISTS_ONLY = notice(
    _(
        "These are the entities that the lists show, and no estimates. The lists cover industries and places unevenly, "
        "and no table of the survey was at hand to correct that."
    ),
    _("Load one with: wakat import survey FILE"),
)
_FIGURES = ("estimate", "se", "low", "high")
_SHARES_AND_CHANGES = ("share", "share_change", "percent_change", "percent_change_low", "percent_change_high")
_RANGE, _SHARE_OF_TOTAL = ("range_low", "range_high"), ("share_of_total", "share_of_total_low", "share_of_total_high")
_EXPORTED = [
    "period", "domain", "value", *_FIGURES, "flag", "revision", "seen", "by_cbop", "by_pracuj", "label", "in_frame",
    *_SHARES_AND_CHANGES, "anchored_to", "nace_version", "seen_in_cbop", "seen_in_pracuj", *_RANGE, *_SHARE_OF_TOTAL,
]  # fmt: skip


def value_name(row: Domain, result: Result) -> str:
    def name(variable: str, value: str) -> str:
        if variable == "nace" and value != UNKNOWN:
            return section_name(value, result.nace_version or OLD_PKD)
        return PROVINCES[value] if variable == "province" and value in PROVINCES else labelled(value)

    return joined(map(name, row["domain"].split(CROSS), row["value"].split(CROSS)))


def has_estimate(row: Domain) -> bool:
    """One that a reader may be shown."""
    return not row["lists_only"] and row["flag"] not in (WITHHELD, OVER_FRAME)


def _unevenness(row: Domain, result: Result) -> bool | None:
    """Whether the survey's answers suggest that the lists cover it better than the rest; None if they show nothing."""
    uneven = result.with_survey["uneven_coverage"] if result.with_survey and row["lists_only"] else ()
    return next(
        (
            domain["is_higher"]
            for domain in uneven
            if (domain["domain"], domain["value"]) == (row["domain"], row["value"])
        ),
        None,
    )


class _Column(NamedTuple):
    heading: str
    cell: Callable[[Domain], object]
    is_detail: bool = False  # The release leaves it out.


def _estimate_columns(is_rounded: bool) -> list[_Column]:
    def shown(row: Domain, value: float | None) -> float | None:
        """Rounding must not take a limit past the frame, or under the entities seen, be their number withheld."""
        if not (is_rounded and value and row["se"]):
            return value
        return min(rounded_from(int(row["seen"] or row["low"] or 0), value, row["se"]), row["in_frame"] or float("inf"))

    def change(row: Domain) -> object:
        percent = None if row["percent_change"] is None else round(row["percent_change"])
        return figure(percent and percent / 100, "+.0%" if percent else ".0%")

    def is_beyond_chance(row: Domain) -> str:
        low, high = row["percent_change_low"], row["percent_change_high"]
        return MISSING if low is None or high is None else _("yes") if low > 0 or high < 0 else _("no")

    return [
        _Column(_("Entities"), lambda row: figure(shown(row, row["estimate"]), mark="*" if row["flag"] else "")),
        _Column(_("SE"), lambda row: figure(row["se"]), is_detail=True),
        _Column(_("95% interval"), lambda row: span(shown(row, row["low"]), shown(row, row["high"])), is_detail=True),
        _Column(_("Share of total"), lambda row: figure(row["share_of_total"], ".1%")),
        _Column(
            _("Its 95% interval"),
            lambda row: span(row["share_of_total_low"], row["share_of_total_high"], ".1%"),
        ),
        _Column(_("With a vacancy"), lambda row: figure(row["share"], ".1%")),
        _Column(_("Change on the quarter"), change),
        _Column(_("Beyond chance"), is_beyond_chance),
    ]


def _notes(rows: list[tuple[Result, Domain]], variables: list[str]) -> Iterator[str]:
    estimated = [(result, row) for result, row in rows if not row["lists_only"]]
    if not estimated:
        yield _LISTS_ONLY
    elif len(estimated) < len(rows):
        yield _("A row that the survey's table lacks has only the number of entities seen.")
    if any(row["anchored_to"] == result.estimate.period for result, row in estimated):
        yield _("The figures are anchored to the survey's published table.")
    if estimated:
        yield _("A figure is as uncertain as the national level. Its share of the total is not.")
    carried = {(result.estimate.period, row["anchored_to"]) for result, row in estimated if row["anchored_to"]}
    for period, table in sorted(pair for pair in carried if pair[0] != pair[1]):
        yield _(
            "The survey has no table for {period:quarter} yet. The figures use the ratios of {table:quarter}, and the "
            "intervals include their added error.",
            period=period,
            table=table,
        )
    if any(row["seen"] is None for _result, row in rows):
        yield SMALL_COUNTS
    if "province" in variables:
        yield _("A province is that of the entity's seat, not of the job.")
        if estimated:
            yield _("The survey instead counts a local unit in its own province.")
    if "nace" in variables:
        for version in sorted({result.nace_version or OLD_PKD for result, _row in rows}):
            yield _("Sections are those of PKD {version}.", version=version)
    yield from (note for flag, note in _FLAG_NOTES.items() if any(row["flag"] == flag for _result, row in estimated))


def domain_grid(results: list[Result], domain: str, is_rounded: bool = False, in_detail: bool = True) -> ReportTable:
    """A row that no table of the survey anchors shows the lists' own counts, and never an estimate."""
    rows = [(result, row) for result in results for row in result.domains if row["domain"] == domain]
    variables, periods = domain.split(CROSS), list(dict.fromkeys(result.estimate.period for result, _row in rows))
    name, anchored = joined(map(labelled, variables), " × "), [not row["lists_only"] for _result, row in rows]
    columns: dict[str, list[object]] = {}
    if len(periods) > 1:
        columns[_("Period")] = [period_name(result.estimate.period) for result, _row in rows]
    columns[name] = [value_name(row, result) for result, row in rows]
    for column in (column for column in _estimate_columns(is_rounded) if in_detail or not column.is_detail):
        cells = [column.cell(row) if has_estimate(row) else MISSING for _result, row in rows]
        if any(cell is not MISSING for cell in cells):
            columns[column.heading] = cells
    if not any(anchored):
        columns[_("In {list}", list="CBOP")] = [figure(row["seen_in_cbop"]) for _result, row in rows]
        columns[_("In {list}", list="Pracuj")] = [figure(row["seen_in_pracuj"]) for _result, row in rows]
    if in_detail or not all(anchored):
        columns[_("Seen")] = [figure(row["seen"]) for _result, row in rows]
    suspicions = [_unevenness(row, result) for result, row in rows]
    if in_detail and any(suspicion is not None for suspicion in suspicions):
        words = {True: _("possibly better covered"), False: _("possibly worse covered"), None: ""}
        columns[_("By the survey's answers")] = [words[suspicion] for suspicion in suspicions]
    subject = joined([name, period_name(periods[0])]) if len(periods) == 1 else name
    title = _("{domain}: entities with a vacancy", domain=subject)
    if not any(anchored):
        title = _("{domain}: entities in the lists", domain=subject)
    return ReportTable(
        title, list(columns), list(zip(*columns.values(), strict=True)), joined(_notes(rows, variables), " "), name
    )


def domains_in(results: list[Result]) -> list[str]:
    return list(dict.fromkeys(row["domain"] for result in results for row in result.domains))


def changes(results: list[Result]) -> ReportTable:
    pairs = [(result, change) for result in results for change in filter(None, (result.change or {}).values())]
    rows: list[Sequence[object]] = [
        [
            period_name(result.estimate.period),
            period_name(change["since"]),
            figure(change["before"]),
            figure(change["difference"], "+,.0f", mark="†" if change["series_break"] else ""),
            figure(change["se"]),
            *(
                figure(percent / 100, "+.1%")
                for percent in (change["percent"], change["percent_low"], change["percent_high"])
            ),
        ]
        for result, change in pairs
    ]
    header = [_("Period"), _("Since"), _("Then"), _("Change"), _("SE"), arranged("%")]
    header += [_("{column}: from", column="95%"), _("{column}: to", column="95%")]
    notes = [_("A change is between the figures shown. A quarter that is not shown is taken as it then stood.")]
    for code in dict.fromkeys(change["series_break"] for _result, change in pairs if change["series_break"]):
        notes.append(_("† A break in the series: {cause}.", cause=BREAKS[code]))
    return ReportTable(_("Change on the quarter and the year before"), header, rows, joined(notes, " "), _("Changes"))


def _exported_rows(result: Result) -> Iterator[dict[str, object]]:
    total, change = result.estimate, (result.change or {}).get("on_quarter")
    common = {UNFIT: not result.is_fit, FAILED_CHECK: bool(result.failed_checks), UNFINISHED: not result.has_ended}
    is_imprecise = bool(total.se and total.estimate and total.se > HIGHEST_CV * total.estimate)
    flags = {WITHHELD: not total.is_publishable, HIGH_CV: is_imprecise} | common
    row: dict[str, object] = {name: getattr(total, name) for name in (*_FIGURES, "seen")}
    if assumed := result.assumption_range:
        row |= {"range_low": assumed.low, "range_high": assumed.high}
    if change and not change["series_break"]:
        percents = change["percent"], change["percent_low"], change["percent_high"]
        row |= dict(zip(_SHARES_AND_CHANGES[2:], percents, strict=True))
    yield row | {"domain": "total", "value": "total", "label": "total", "flag": _joined_flags(flags)}
    for domain in result.domains:
        flags = dict.fromkeys(result.flags_of(domain), True) | {UNEVEN: _unevenness(domain, result) is not None}
        yield {**domain, "flag": _joined_flags(flags | common), "label": value_name(domain, result)}


def _joined_flags(flags: dict[str, bool]) -> str:
    return " ".join(flag for flag, holds in flags.items() if holds)


def estimates_table(results: list[Result]) -> pd.DataFrame:
    rows = [
        row | {"period": result.estimate.period, "revision": result.revision, "nace_version": result.nace_version}
        for result in results
        for row in _exported_rows(result)
    ]
    table = pd.DataFrame(rows, columns=_EXPORTED)
    numbers = dict.fromkeys((*_FIGURES, "by_cbop", "by_pracuj", *_SHARES_AND_CHANGES, *_RANGE, *_SHARE_OF_TOTAL), float)
    table = table.astype(
        numbers | dict.fromkeys(("revision", "in_frame", "seen", "seen_in_cbop", "seen_in_pracuj"), "Int64")
    )
    return table.assign(anchored_to=table["anchored_to"].astype(object).where(table["anchored_to"].notna(), ""))
