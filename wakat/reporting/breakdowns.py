"""The tables of domains and of change."""

from collections.abc import Iterator, Sequence

import pandas as pd

from estimation.findings.headline import rounded
from estimation.findings.result import Result
from estimation.industries import OLD_PKD, section_name
from estimation.settings import UNKNOWN
from estimation.weighting.domains import CROSS, FEWEST_SEEN, HIGH_CV, HIGHEST_CV, WITHHELD, Domain
from linkage.messages import _, arranged, figure, joined, labelled, period_name, span
from linkage.text.places import PROVINCES
from wakat.reporting.grids import Grid

UNEVEN, FAILED_CHECK, UNFINISHED = "uneven_coverage", "failed_check", "unfinished"
_FLAGS = {WITHHELD: _("withheld"), HIGH_CV: _("imprecise")}
_COLUMNS = ["period", "domain", "value", "estimate", "se", "low", "high", "flag", "revision"]


def value_name(row: Domain, result: Result) -> str:
    def name(variable: str, value: str) -> str:
        if variable == "nace" and value != UNKNOWN:
            return section_name(value, result.nace_version or OLD_PKD)
        return PROVINCES[value] if variable == "province" and value in PROVINCES else labelled(value)

    return joined(map(name, row["domain"].split(CROSS), row["value"].split(CROSS)))


def _unevenness(row: Domain, result: Result) -> bool | None:
    """Whether its coverage is higher than the rest's; None if the survey shows no difference."""
    found = result.with_survey.get("uneven_coverage", ()) if result.with_survey else ()
    return next((e["is_higher"] for e in found if (e["domain"], e["value"]) == (row["domain"], row["value"])), None)


def _cells(row: Domain, result: Result, is_rounded: bool) -> list[object]:
    def shown(value: float | None) -> float | None:
        return rounded(value, row["se"]) if is_rounded and value and row["se"] else value

    shares = [each for each in (row["by_cbop"], row["by_pracuj"]) if each is not None]
    notes = [_FLAGS[row["flag"]]] if row["flag"] else []
    if (is_higher := _unevenness(row, result)) is not None:
        notes.append(_("too high") if is_higher else _("too low"))
    return [
        value_name(row, result),
        figure(shown(row["estimate"])),
        figure(row["se"]),
        span(shown(row["low"]), shown(row["high"])),
        row["seen"],
        span(shown(min(shares, default=None)), shown(max(shares, default=None))),
        joined(notes),
    ]


def domain_grid(results: list[Result], domain: str, is_rounded: bool = False) -> Grid:
    own = [(each, row) for each in results for row in each.domains if row["domain"] == domain]
    variables, flags = domain.split(CROSS), {row["flag"] for _each, row in own}
    name, periods = (
        joined(map(labelled, variables), " × "),
        list(dict.fromkeys(each.estimate.period for each, _row in own)),
    )
    header = [name, _("Entities"), _("SE"), _("95% interval"), _("Seen"), _("By either list"), _("Note")]
    rows: list[Sequence[object]] = [
        [*[period_name(each.estimate.period)] * (len(periods) > 1), *_cells(row, each, is_rounded)] for each, row in own
    ]
    notes = [_("A province is that of the entity's seat, not of the job.")] * ("province" in variables)
    notes += [
        _("Sections are those of PKD {version}.", version=version)
        for version in sorted({each.nace_version or OLD_PKD for each, _row in own})
        if "nace" in variables
    ]
    notes.append(
        _(
            "The figures assume that the lists cover each row equally. By either list: what "
            "CBOP's shares alone and Pracuj's alone would give."
        )
    )
    notes += [_("Imprecise: the standard error is over {share:.0%} of the figure.", share=HIGHEST_CV)] * (
        HIGH_CV in flags
    )
    notes += [_("Withheld: fewer than {count} entities were seen.", count=FEWEST_SEEN)] * (WITHHELD in flags)
    if any(_unevenness(row, each) is not None for each, row in own):
        notes.append(
            _("Too high, too low: the survey's answers show that the lists cover it better or worse than the rest.")
        )
    title = _(
        "{domain}: entities with a vacancy", domain=joined([name, *map(period_name, periods * (len(periods) == 1))])
    )
    header = [*[_("Period")] * (len(periods) > 1), *header]
    width = len(header) - (not any(row[-1] for row in rows))
    return Grid(title, header[:width], [row[:width] for row in rows], joined(notes, " "))


def domains_in(results: list[Result]) -> list[str]:
    return list(dict.fromkeys(row["domain"] for each in results for row in each.domains))


def changes(results: list[Result]) -> Grid:
    rows: list[Sequence[object]] = [
        [
            *map(period_name, (each.estimate.period, own["since"])),
            *map(
                figure,
                (own["before"], own["difference"], own["se"], own["percent"] / 100),
                (",.0f", "+,.0f", ",.0f", "+.1%"),
            ),
            *(figure(own[end] / 100, "+.1%") for end in ("percent_low", "percent_high")),
        ]
        for each in results
        for own in filter(None, (each.change or {}).values())
    ]
    header = [_("Period"), _("Since"), _("Then"), _("Change"), _("SE"), arranged("%")]
    header += [_("{column}: from", column="95%"), _("{column}: to", column="95%")]
    return Grid(
        _("Change on the quarter and the year before"),
        header,
        rows,
        _("A change is between the figures shown. A quarter that is not shown is taken as it then stood."),
    )


def _tidy_rows(result: Result) -> Iterator[dict[str, object]]:
    found = result.estimate
    common = [FAILED_CHECK] * bool(result.failed_checks) + [UNFINISHED] * (not result.has_ended)
    is_imprecise = bool(found.se and found.estimate and found.se > HIGHEST_CV * found.estimate)
    flags = [WITHHELD] * (not found.is_publishable) + [HIGH_CV] * is_imprecise + common
    figures = {name: getattr(found, name) for name in ("estimate", "se", "low", "high", "seen")}
    yield {"domain": "total", "value": "total", **figures, "flag": " ".join(flags), "label": "total"}
    for row in result.domains:
        flags = [row["flag"], *[UNEVEN] * (_unevenness(row, result) is not None), *common]
        yield {**row, "flag": " ".join(filter(None, flags)), "label": value_name(row, result)}


def estimates_table(results: list[Result]) -> pd.DataFrame:
    rows = [row | {"period": e.estimate.period, "revision": e.revision} for e in results for row in _tidy_rows(e)]
    table = pd.DataFrame(rows, columns=[*_COLUMNS, "seen", "by_cbop", "by_pracuj", "label"])
    return table.astype(
        dict.fromkeys(("estimate", "se", "low", "high", "by_cbop", "by_pracuj"), float) | {"revision": "Int64"}
    )
