"""The study's descriptive tables, and those on linkage, from a workspace."""

from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from estimation.quarters import quarter_label
from estimation.scope.rules import KEPT, RULES
from estimation.settings import UNKNOWN, stratum_order
from linkage.deciding.outcome import LINKED, NONE, REVIEW
from linkage.text.titles import clean_title
from review.audits import LABELS, audits, error_rates
from wakat.estimating.counting import JudgedAds
from wakat.reporting.grids import Grid, share
from wakat.workspace.editions import required_editions
from wakat.workspace.employers import source_totals, wording_texts
from wakat.workspace.entities import class_counts

MORE_COLUMNS = ("title",)
_SOURCES = {"CBOP": True, "Pracuj": False}
_AGES = {"0": 0, "1-10": 10, "11-20": 20, "21-30": 30, "31-60": 60, "61-365": 365, "over a year": 10**6}
_TITLES = 15


def _by_source(ads: pd.DataFrame, is_counted: pd.Series) -> list[int]:
    return [int((is_counted & (ads["in_cbop"] == side)).sum()) for side in _SOURCES.values()]


def funnel(judged: JudgedAds, quarter: int | None) -> Grid:
    """Only the ads that are open at some quarter's end were read; the first rule has dropped the rest."""
    ads = judged.ads if quarter else judged.ads[judged.ads["quarter"] == judged.ads["first_quarter"]]
    stored = {source: total.ads for source, total in source_totals(judged.db).items()}
    totals = [stored.get(name.lower(), 0) for name in _SOURCES]
    closed = [total - count for total, count in zip(totals, _by_source(ads, ads["is_open"]), strict=True)]
    rows: list[Sequence[object]] = [["Ads collected", *totals], [f"Dropped: {RULES[0].description}", *closed]]
    rows += [[f"Dropped: {rule.description}", *_by_source(ads, ads["step"] == rule.step)] for rule in RULES[1:]]
    rows.append(["Ads that count", *_by_source(ads, ads["step"] == KEPT)])
    return Grid(
        "From ads collected to ads that count",
        ["Step", *_SOURCES],
        rows,
        "Each ad stands once, under the first rule that drops it.",
    )


def ages(judged: JudgedAds) -> Grid:
    ads = judged.ads[judged.ads["step"].isin(("age", KEPT)) & judged.ads["is_linked"]]
    bands = pd.cut(ads["age"], [-1, *_AGES.values()], labels=list(_AGES))
    rows: list[Sequence[object]] = [[band, *_by_source(ads, bands == band)] for band in _AGES]
    return Grid(
        "Age of ads at the quarter's end", ["Days", *_SOURCES], rows, "Ads that pass every rule but that of age."
    )


def entities_and_vacancies(judged: JudgedAds) -> Grid:
    rows: list[Sequence[object]] = []
    columns = ["in_cbop", "cbop_vacancies", "in_pracuj", "pracuj_vacancies"]
    for period, own in judged.entities.groupby("period"):
        sums = own.groupby(own["size"].replace("", UNKNOWN))[columns].sum()
        rows += [[period, size, *sums.loc[size].tolist()] for size in sorted(sums.index, key=stratum_order)]
        rows.append([period, "all", *sums.sum().tolist()])
    header = ["Period", "Size", "CBOP entities", "CBOP vacancies", "Pracuj entities", "Pracuj vacancies"]
    return Grid(
        "Entities and vacancies",
        header,
        rows,
        "Ads are not de-duplicated, and one that gives no number offers one job.",
    )


def shares(judged: JudgedAds) -> Iterator[Grid]:
    edition = [each for each in required_editions(judged.db) if each.start <= judged.entities["quarter"].max()][-1]
    listed = judged.entities[judged.entities["quarter"] >= edition.start]
    register = class_counts(judged.db, edition)
    for name, label in (("sector", "Sector"), ("size", "Size"), ("nace", "NACE section")):
        columns = [register.groupby(name)["count"].sum()]
        columns += [
            listed[listed[side]].drop_duplicates("entity")[name].value_counts() for side in ("in_cbop", "in_pracuj")
        ]
        rows: list[Sequence[object]] = [
            [
                level or UNKNOWN,
                *(cell for each in columns for n in [int(each.get(level, 0))] for cell in (n, share(n, each.sum()))),
            ]
            for level in sorted(columns[0].index, key=lambda level: stratum_order(level or UNKNOWN))
        ]
        if judged.has_column(name):
            yield Grid(
                f"The register and the lists by {label.replace('S', 's')}",
                [label, "Register", "%", "CBOP", "%", "Pracuj", "%"],
                rows,
            )


def titles(judged: JudgedAds) -> Grid:
    kept = judged.ads[judged.ads["step"] == KEPT]
    towns = wording_texts(judged.db)["town"]
    columns = []
    for side in _SOURCES.values():
        own, lemmas = kept[kept["in_cbop"] == side], Counter[str]()
        # A town matters only where the title may name it, which spares cleaning a common title once for each town.
        pairs = zip(own["title"], own["wording"].map(towns), strict=True)
        for (title, town), count in Counter(
            (t, town if town[:3].lower() in t.lower() else "") for t, town in pairs
        ).items():
            lemmas[clean_title(title, town)] += count
        top = sorted((pair for pair in lemmas.items() if pair[0]), key=lambda pair: (-pair[1], pair[0]))[:_TITLES]
        columns.append([*top, *[("", "")] * _TITLES])
    rows: list[Sequence[object]] = [
        [*first, *second] for first, second in zip(*columns, strict=False) if first[0] or second[0]
    ]
    return Grid("Commonest job titles, as lemmas", ["CBOP", "Ads", "Pracuj", "Ads"], rows)


def link_quality(judged: JudgedAds) -> Grid:
    ads = judged.ads[judged.ads["step"].isin(("frame", KEPT))]
    links = judged.links[judged.links.index.isin(ads["link"])]
    rows: list[Sequence[object]] = []
    for (source, evidence), own in links.groupby(["source", "evidence"]):
        linked = own[own["status"] == LINKED]
        counts = [int((own["status"] == status).sum()) for status in (LINKED, REVIEW, NONE)]
        rows.append(
            ["CBOP" if source == "cbop" else "Pracuj", evidence, *counts, f"{(1 - linked['probability']).sum():,.1f}"]
        )
    header = ["Source", "Evidence", "Linked", "In review", "No link", "Wrong links expected"]
    return Grid(
        "Employers by evidence",
        header,
        rows,
        "The last column adds up the matcher's own doubt; only an audit measures it.",
    )


def audit_rates(judged: JudgedAds) -> Grid:
    quarters = set(judged.ads["quarter"])
    rows: list[Sequence[object]] = [
        [quarter_label(audit.plan.quarter), LABELS[r.kind], r.checked, r.errors, *r.figures()]
        for audit in audits(judged.db)
        if audit.plan.quarter in quarters
        for r in error_rates(judged.db, audit.id)
        if r.checked
    ]
    return Grid("Audits", ["Period", "Sample", "Checked", "Errors", "Rate", "Exact 95% interval"], rows)
