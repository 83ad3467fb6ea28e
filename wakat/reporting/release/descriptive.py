"""The study's descriptive tables, and those on linkage, summed over the quarters that the report shows."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from estimation.lists import PAPERS_LISTS, lists_among, title_of, with_papers_lists
from estimation.quarters import parse_quarter, quarter_label
from estimation.scope.rules import KEPT, RULES, STEPS
from estimation.settings import UNKNOWN, stratum_order
from linkage.deciding.outcome import OUTSIDE_FRAME
from linkage.messages import _, figure, joined, labelled, period_name
from review.worklists.audits import LABELS, Rate
from wakat.estimating.description import AGES, Description, commonest
from wakat.reporting.grids import Grid, share

Described = Mapping[int, Description]  # By quarter.
_TITLES = 15


def _lists(described: Described) -> list[str]:
    return with_papers_lists(name for each in described.values() for name in each.get("lists", ()))


def _by_list(description: Description, values: list[Any]) -> dict[str, Any]:
    """Quarters that were closed with the paper's two lists alone do not name them."""
    return dict(zip(description.get("lists", PAPERS_LISTS), values, strict=False))


def _sum(described: Described, parts: Sequence[str], key: str) -> list[int]:
    counts = [_by_list(each, each[part].get(key, [])) for each in described.values() for part in parts]
    return [sum(own.get(name, 0) for own in counts) for name in _lists(described)]


def funnel(described: Described, is_one_quarter: bool) -> Grid:
    parts = ("funnel", "carried")[: 1 + is_one_quarter]
    steps = {step: _sum(described, parts, step) for step in (*STEPS, OUTSIDE_FRAME)}
    rows: list[Sequence[object]] = [[_("Ads collected"), *map(sum, zip(*steps.values(), strict=True))]]
    rows += [[_("Dropped: {reason}", reason=rule.description), *steps[rule.step]] for rule in RULES]
    rows.append([_("Dropped: {reason}", reason=_("employer outside the frame")), *steps[OUTSIDE_FRAME]])
    rows.append([_("Ads that count"), *steps[KEPT]])
    note = _("Each ad stands once, under the first rule that drops it.")
    if not all(OUTSIDE_FRAME in each["funnel"] for each in described.values()):
        older = _("Quarters closed before wakat knew of frames count those outside the frame as not identified.")
        note = joined([note, older], " ")
    return Grid(_("From ads collected to ads that count"), [_("Step"), *map(title_of, _lists(described))], rows, note)


def ages(described: Described) -> Grid:
    rows: list[Sequence[object]] = [[labelled(band), *_sum(described, ["ages"], band)] for band in AGES]
    note = _("Ads that pass every rule but that of age.")
    return Grid(_("Age of ads at the quarter's end"), [_("Days"), *map(title_of, _lists(described))], rows, note)


def entities_and_vacancies(entities: pd.DataFrame) -> Grid:
    rows: list[Sequence[object]] = []
    names = lists_among(entities)
    columns = [each for name in names for each in (f"in_{name}", f"{name}_vacancies")]
    for period, own in entities.groupby("period"):
        sums = own.groupby(own["size"].replace("", UNKNOWN))[columns].sum()
        rows += [
            [period_name(str(period)), labelled(size), *sums.loc[size].tolist()]
            for size in sorted(sums.index, key=stratum_order)
        ]
        rows.append([period_name(str(period)), labelled("all"), *sums.sum().tolist()])
    header = [
        _("Period"),
        _("Size"),
        *(
            each
            for name in map(title_of, names)
            for each in (_("{list} entities", list=name), _("{list} vacancies", list=name))
        ),
    ]
    return Grid(
        _("Entities and vacancies"),
        header,
        rows,
        _("Ads are not de-duplicated, and one that gives no number offers one job."),
    )


def shares(described: Described, entities: pd.DataFrame) -> Iterator[Grid]:
    """A letter means one industry under PKD 2007 and another under PKD 2025, so each has its own table."""
    parts = [
        ("sector", _("Sector"), _("The frame and the lists by sector"), entities),
        ("size", _("Size"), _("The frame and the lists by size"), entities),
        *(
            (
                "nace",
                _("NACE section"),
                _("The frame and the lists by NACE section (PKD {version})", version=version),
                own,
            )
            for version, own in entities.groupby("nace_version")
        ),
    ]
    for name, label, title, own in parts:
        if (own[name] != "").any():
            rows = _shares(described[parse_quarter(own["period"].max())]["register"][name], own, name)
            yield Grid(
                title,
                [label, _("Frame"), "%", *(each for name in lists_among(own) for each in (title_of(name), "%"))],
                rows,
            )


def _shares(frame: dict[str, int], entities: pd.DataFrame, name: str) -> list[Sequence[object]]:
    """Against the frame as it stood in the last quarter."""
    sides = (
        entities[entities[side] == 1].drop_duplicates(["regon", "nip"], keep="last")
        for side in entities.filter(regex="^in_")
    )
    columns = [Counter(frame), *(Counter(side[name]) for side in sides)]
    return [
        [
            labelled(level or UNKNOWN),
            *(cell for each in columns for cell in (each[level], share(each[level], each.total()))),
        ]
        for level in sorted(frame, key=lambda level: stratum_order(level or UNKNOWN))
    ]


def _wordings(described: Described, side: str, lemma: str) -> Counter[str]:
    found = Counter[str]()
    for each in described.values():
        if wording := _by_list(each, each.get("wordings", [])).get(side, {}).get(lemma):
            found[wording] += _by_list(each, each["titles"])[side].get(lemma, 0)
    return found


def titles(described: Described) -> Grid:
    columns = []
    for side in PAPERS_LISTS:
        lemmas = sum((Counter(_by_list(each, each["titles"])[side]) for each in described.values()), Counter[str]())
        worded = [
            (commonest(wordings), count)
            for lemma, count in sorted(lemmas.items(), key=lambda pair: (-pair[1], pair[0]))[:_TITLES]
            if (wordings := _wordings(described, side, lemma))
        ]
        columns.append([*worded, *[("", "")] * _TITLES])
    rows: list[Sequence[object]] = [
        [*first, *second] for first, second in zip(*columns, strict=False) if first[0] or second[0]
    ]
    return Grid(
        _("Commonest job titles"),
        ["CBOP", _("Ads"), "Pracuj", _("Ads")],
        rows,
        _("Each is counted with its other forms and spellings."),
    )


def link_quality(described: Described) -> Grid:
    table = pd.DataFrame([row for each in described.values() for row in each["evidence"]], columns=range(6))
    rows: list[Sequence[object]] = [
        [title_of(source), labelled(evidence), *counts, figure(doubt, ",.1f")]
        for source, evidence, *counts, doubt in table.groupby([0, 1], as_index=False).sum().itertuples(index=False)
    ]
    return Grid(
        _("Employers by evidence"),
        [_("Source"), _("Evidence"), _("Linked"), _("In review"), _("No link"), _("Wrong links expected")],
        rows,
        _(
            "An employer counts in each of its quarters. The last column adds up the matcher's own doubt; only an "
            "audit measures it."
        ),
    )


def audit_rates(described: Described) -> Grid:
    rows: list[Sequence[object]] = [
        [period_name(quarter_label(quarter)), LABELS[rate.kind], rate.checked, rate.errors, *rate.figures()]
        for quarter, each in sorted(described.items())
        for rate in map(Rate._make, each["audits"])
    ]
    return Grid(
        _("Audits"), [_("Period"), _("Sample"), _("Checked"), _("Errors"), _("Rate"), _("Exact 95% interval")], rows
    )
