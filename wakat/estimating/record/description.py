"""What the report says of a quarter's ads and links, beside its estimate."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from estimation.lists import PAPERS_LISTS, with_papers_lists
from estimation.scope.rules import KEPT, STEPS
from estimation.weighting.design import FrameCell
from linkage.deciding.outcome import LINKED, NONE, OUTSIDE_FRAME, REVIEW
from linkage.text.titles import clean_title
from review.worklists import audits
from wakat.estimating.checking import CheckReader
from wakat.estimating.counting import JudgedAds
from wakat.workspace.ads import never_open, titles_of
from wakat.workspace.database import Connection
from wakat.workspace.employers import wording_texts

AGES = {"0": 0, "1-10": 10, "11-20": 20, "21-30": 30, "31-60": 60, "61-365": 365, "over a year": 10**6}
CLASSES = ("sector", "size", "nace")
_TITLES = 300  # Far more than are shown, so that the sum over quarters is right.
AdsByList = dict[str, int]


class JobTitle(NamedTuple):
    lemma: str
    wording: str  # The commonest title with this lemma.
    ads: int


class EvidenceCount(NamedTuple):
    """The employers of one list for which one kind of evidence led."""

    source: str
    evidence: str
    linked: int
    in_review: int
    unlinked: int
    expected_errors: float


@dataclass(frozen=True)
class Description:
    lists: list[str]
    funnel: dict[str, AdsByList]  # The quarter's own ads, by the step that dropped them.
    carried: dict[str, AdsByList]  # The same, of earlier quarters' ads that are still open.
    ages: dict[str, AdsByList]
    titles: dict[str, list[JobTitle]]  # By list.
    evidence: list[EvidenceCount]
    audit_rates: list[audits.ErrorRate]
    ads_by_day: dict[str, dict[str, int]]  # By list.
    frame: dict[str, dict[str, int]]  # Its entities, by variable and value.


class Describer:
    """It reads what the quarters have in common once."""

    def __init__(self, db: Connection, checker: CheckReader, frame_cells: Callable[[int], list[FrameCell]]) -> None:
        self._db, self._checker, self._frame_cells = db, checker, frame_cells
        self._never_open = {(total.quarter, total.source): total.ads for total in never_open(db)}

    def describe(self, quarter: int, judged: JudgedAds) -> Description:
        """`judged` must hold every ad that is open at this quarter's end, and no other."""
        ads = judged.ads
        lists = with_papers_lists([*ads["source"].unique(), *(source for _quarter, source in self._never_open)])

        def count_by(groups: pd.Series, names: list[str]) -> dict[str, AdsByList]:
            counts = groups.groupby([groups, ads["source"][groups.index]], observed=True).size().to_dict()
            return {name: {source: counts.get((name, source), 0) for source in lists} for name in names}

        steps = ads["step"].astype(object)
        steps = steps.mask(judged.is_outside & (steps == "frame"), OUTSIDE_FRAME)
        is_published_now = ads["first_quarter"] == quarter
        funnel = count_by(steps[is_published_now], [*STEPS, OUTSIDE_FRAME])
        funnel["period"] = {source: self._never_open.get((quarter, source), 0) for source in lists}
        ages = ads["age"][ads["step"].isin(("age", KEPT)) & ads["is_linked"]]
        kept = ads[ads["step"] == KEPT]
        return Description(
            lists=lists,
            funnel=funnel,
            carried=count_by(steps[~is_published_now], [*STEPS, OUTSIDE_FRAME]),
            ages=count_by(pd.cut(ages, [-1, *AGES.values()], labels=list(AGES)), list(AGES)),
            titles={source: self._titles(kept[kept["source"] == source]) for source in PAPERS_LISTS},
            evidence=_evidence_counts(judged),
            audit_rates=[
                rate
                for audit in audits.audits(self._db)
                if audit.plan.quarter == quarter
                for rate in audits.error_rates(self._db, audit.id)
                if rate.checked
            ],
            ads_by_day={
                source: {day.isoformat(): count for day, count in delivery.ads_by_day.items()}
                for source, delivery in self._checker.deliveries(quarter).items()
            },
            frame=self._frame(quarter) if len(kept) else {},
        )

    @cached_property
    def _towns(self) -> pd.Series:
        return wording_texts(self._db)["town"]

    def _titles(self, ads: pd.DataFrame) -> list[JobTitle]:
        wordings = defaultdict[str, Counter[str]](Counter)
        titles = titles_of(self._db, ads["version"].tolist())
        pairs = Counter(zip(map(titles.__getitem__, ads["version"]), ads["wording"].map(self._towns), strict=True))
        # A town matters only where the title may name it, which spares cleaning a common title once for each town.
        to_clean = Counter[tuple[str, str]]()
        for (title, town), count in pairs.items():
            to_clean[title, town if town[:3].lower() in title.lower() else ""] += count
        for (title, town), count in to_clean.items():
            wordings[clean_title(title, town)][title] += count
        job_titles = [JobTitle(lemma, commonest(counts), counts.total()) for lemma, counts in wordings.items() if lemma]
        return sorted(job_titles, key=lambda title: (-title.ads, title.lemma))[:_TITLES]

    def _frame(self, quarter: int) -> dict[str, dict[str, int]]:
        sizes = {name: Counter[str]() for name in CLASSES}
        for cell in self._frame_cells(quarter):
            for name in CLASSES:
                sizes[name][getattr(cell, name)] += cell.entities
        return {name: dict(sorted(counts.items())) for name, counts in sizes.items()}


def _evidence_counts(judged: JudgedAds) -> list[EvidenceCount]:
    ads = judged.ads
    links = ads.loc[ads["step"].isin(("frame", KEPT)), ["link", "source"]].drop_duplicates().astype({"source": str})
    links = links.join(judged.links[["evidence", "status", "probability"]], on="link", how="inner")
    counts = []
    for (source, evidence), group in links.groupby(["source", "evidence"]):
        linked, in_review, unlinked = (int((group["status"] == status).sum()) for status in (LINKED, REVIEW, NONE))
        expected_errors = float((1 - group["probability"][group["status"] == LINKED]).sum())
        counts.append(EvidenceCount(source, evidence, linked, in_review, unlinked, expected_errors))
    return counts


def commonest(counts: Counter[str]) -> str:
    return min(counts, key=lambda text: (-counts[text], len(text), text))
