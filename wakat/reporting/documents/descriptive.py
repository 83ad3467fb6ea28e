"""The study's descriptive tables, and those on linkage, summed over the quarters that the report shows."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from estimation.lists import PAPERS_LISTS, lists_among, title_of, with_papers_lists
from estimation.quarters import parse_quarter, quarter_label
from estimation.scope.rules import KEPT, RULES, STEPS
from estimation.settings import UNKNOWN, stratum_order
from estimation.small_counts import is_small
from linkage.deciding.outcome import OUTSIDE_FRAME
from linkage.messages import _, figure, joined, labelled, period_name
from review.worklists.audits import LABELS
from wakat.estimating.record.description import AGES, AdsByList, Description, EvidenceCount, commonest
from wakat.reporting.disclosure import withheld_values
from wakat.reporting.estimate_tables import SMALL_COUNTS, ReportTable, share

Described = Mapping[int, Description]  # By quarter.
_TITLES = 15


def _lists(described: Described) -> list[str]:
    return with_papers_lists(name for description in described.values() for name in description.lists)


def _sum(described: Described, counts: Iterable[AdsByList]) -> list[int]:
    totals = sum(map(Counter, counts), Counter[str]())
    return [totals[name] for name in _lists(described)]


def funnel(described: Described, is_one_quarter: bool) -> ReportTable:
    parts = [description.funnel for description in described.values()]
    if is_one_quarter:
        parts += [description.carried for description in described.values()]
    steps = {step: _sum(described, (part[step] for part in parts)) for step in (*STEPS, OUTSIDE_FRAME)}
    rows: list[Sequence[object]] = [[_("Ads collected"), *map(sum, zip(*steps.values(), strict=True))]]
    rows += [[_("Dropped: {reason}", reason=rule.description), *steps[rule.step]] for rule in RULES]
    rows.append([_("Dropped: {reason}", reason=_("employer outside the frame")), *steps[OUTSIDE_FRAME]])
    rows.append([_("Ads that count"), *steps[KEPT]])
    note = _("Each ad stands once, under the first rule that drops it.")
    return ReportTable(
        _("From ads collected to ads that count"),
        [_("Step"), *map(title_of, _lists(described))],
        rows,
        note,
        _("Which ads count"),
    )


def ages(described: Described) -> ReportTable:
    rows: list[Sequence[object]] = [
        [labelled(band), *_sum(described, (description.ages[band] for description in described.values()))]
        for band in AGES
    ]
    note = _("Ads that pass every rule but that of age.")
    return ReportTable(
        _("Age of ads at the quarter's end"),
        [_("Days"), *map(title_of, _lists(described))],
        rows,
        note,
        _("Age of ads"),
    )


def entities_and_vacancies(described: Described, entities: pd.DataFrame) -> ReportTable:
    rows: list[Sequence[object]] = []
    names = lists_among(entities)
    notes = dict.fromkeys([_("Ads are not de-duplicated, and one that gives no number offers one job.")])
    columns = [each for name in names for each in (f"in_{name}", f"{name}_vacancies")]
    for period, of_period in entities.groupby("period"):
        sums = of_period.groupby(of_period["size"].replace("", UNKNOWN))[columns].sum()
        withheld = withheld_values(of_period, ["size"], described[parse_quarter(str(period))].frame.get("size", {}))
        sizes = sorted(set(sums.index) - withheld, key=stratum_order)
        rows += [[period_name(str(period)), labelled(size), *sums.loc[size].tolist()] for size in sizes]
        if not any(map(is_small, sums.filter(regex="^in_").sum())):
            rows.append([period_name(str(period)), labelled("all"), *sums.sum().tolist()])
        notes |= dict.fromkeys([SMALL_COUNTS] if withheld else [])
    header = [
        _("Period"),
        _("Size"),
        *(
            heading
            for name in map(title_of, names)
            for heading in (_("{list} entities", list=name), _("{list} vacancies", list=name))
        ),
    ]
    return ReportTable(
        _("Entities and vacancies"),
        header,
        rows,
        joined(notes, " "),
        _("Entities and jobs"),
    )


def shares(described: Described, entities: pd.DataFrame) -> Iterator[ReportTable]:
    """A letter means one industry under PKD 2007 and another under PKD 2025, so each has its own table."""
    parts = [
        ("sector", _("Sector"), _("The frame and the lists by sector"), entities),
        ("size", _("Size"), _("The frame and the lists by size"), entities),
        *(
            (
                "nace",
                _("NACE section"),
                _("The frame and the lists by NACE section (PKD {version})", version=version),
                of_version,
            )
            for version, of_version in entities.groupby("nace_version")
        ),
    ]
    for name, label, title, part_entities in parts:
        if (part_entities[name] != "").any():
            frame = described[parse_quarter(part_entities["period"].max())].frame[name]
            rows = _shares(frame, part_entities, name)
            yield ReportTable(
                title,
                [
                    label,
                    _("Frame"),
                    "%",
                    *(heading for name in lists_among(part_entities) for heading in (title_of(name), "%")),
                ],
                rows,
                SMALL_COUNTS if len(rows) < len(frame) else "",
                _("Lists: {variable}", variable=label),
            )


def _shares(frame: dict[str, int], entities: pd.DataFrame, name: str) -> list[Sequence[object]]:
    """Against the frame as it stood in the last quarter."""
    sides = [
        entities[entities[side] == 1].drop_duplicates(["regon", "nip"], keep="last")[[name, side]]
        for side in entities.filter(regex="^in_")
    ]
    withheld = withheld_values(pd.concat(sides), [name], frame)
    columns = [Counter(frame), *(Counter(side[name]) for side in sides)]
    return [
        [
            labelled(level or UNKNOWN),
            *(cell for each in columns for cell in (each[level], share(each[level], each.total()))),
        ]
        for level in sorted(frame, key=lambda level: stratum_order(level or UNKNOWN))
        if (level or UNKNOWN) not in withheld
    ]


def titles(described: Described) -> ReportTable:
    columns = []
    for source in PAPERS_LISTS:
        ads, wordings = Counter[str](), defaultdict[str, Counter[str]](Counter)
        for title in (title for description in described.values() for title in description.titles[source]):
            ads[title.lemma] += title.ads
            wordings[title.lemma][title.wording] += title.ads
        lemmas = sorted(ads, key=lambda lemma: (-ads[lemma], lemma))[:_TITLES]
        worded = [(commonest(wordings[lemma]), ads[lemma]) for lemma in lemmas]
        columns.append([*worded, *[("", "")] * _TITLES])
    rows: list[Sequence[object]] = [
        [*first, *second] for first, second in zip(*columns, strict=False) if first[0] or second[0]
    ]
    return ReportTable(
        _("Commonest job titles"),
        ["CBOP", _("Ads"), "Pracuj", _("Ads")],
        rows,
        _("Each is counted with its other forms and spellings."),
        _("Job titles"),
    )


def link_quality(described: Described) -> ReportTable:
    table = pd.DataFrame(
        [row for description in described.values() for row in description.evidence], columns=EvidenceCount._fields
    )
    rows: list[Sequence[object]] = [
        [title_of(source), labelled(evidence), *counts, figure(doubt, ",.1f")]
        for source, evidence, *counts, doubt in table.groupby(["source", "evidence"], as_index=False)
        .sum()
        .itertuples(index=False)
    ]
    return ReportTable(
        _("Employers by evidence"),
        [_("Source"), _("Evidence"), _("Linked"), _("In review"), _("No link"), _("Wrong links expected")],
        rows,
        _(
            "An employer counts in each of its quarters. The last column adds up the matcher's own doubt; only an "
            "audit measures it."
        ),
        _("Evidence"),
    )


def audit_rates(described: Described) -> ReportTable:
    rows: list[Sequence[object]] = [
        [period_name(quarter_label(quarter)), LABELS[rate.kind], rate.checked, rate.errors, *rate.figures()]
        for quarter, description in sorted(described.items())
        for rate in description.audit_rates
    ]
    return ReportTable(
        _("Audits"), [_("Period"), _("Sample"), _("Checked"), _("Errors"), _("Rate"), _("Exact 95% interval")], rows
    )
