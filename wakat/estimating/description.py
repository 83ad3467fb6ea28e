"""What the report says of one quarter beside its estimate, as plain values that a revision can store."""

import platform
from collections import Counter, defaultdict
from functools import cached_property
from importlib.metadata import version
from typing import Any

import pandas as pd

from estimation.lists import PAPERS_LISTS, with_papers_lists
from estimation.scope.rules import KEPT, STEPS
from linkage.deciding.outcome import LINKED, NONE, OUTSIDE_FRAME, REVIEW
from linkage.text.titles import clean_title
from review import log
from review.worklists import audits
from wakat import __version__
from wakat.estimating.checking import Checker
from wakat.estimating.counting import JudgedAds
from wakat.reviewing.handover import Handover
from wakat.workspace.ads import never_open
from wakat.workspace.database import Connection
from wakat.workspace.employers import wording_texts
from wakat.workspace.imports import all_imports
from wakat.workspace.links import model_versions
from wakat.workspace.register.editions import editions_labelled, serving
from wakat.workspace.register.entities import class_counts
from wakat.workspace.register.frames import Frame, frame_serving, member_counts
from wakat.workspace.responses import imports_for
from wakat.workspace.settings import setting

MORE_COLUMNS = ("title",)
AGES = {"0": 0, "1-10": 10, "11-20": 20, "21-30": 30, "31-60": 60, "61-365": 365, "over a year": 10**6}
CLASSES = ("sector", "size", "nace")
_TITLES = 300  # Far more than are shown, so that the sum over quarters is right.
Description = dict[str, Any]


class Describer:
    """`judged` must hold every ad that is open at a quarter's end, with the `MORE_COLUMNS`."""

    def __init__(self, judged: JudgedAds, checker: Checker) -> None:
        self._checker = checker
        self.judged, self.db, self._never_open = judged, judged.db, never_open(judged.db)
        self._lists = with_papers_lists([*judged.ads["source"].unique(), *(each.source for each in self._never_open)])
        self._registers: dict[tuple[int, Frame | None], pd.DataFrame] = {}

    @property
    def quarters(self) -> list[int]:
        return sorted({*self.judged.ads["quarter"].unique().tolist(), *(each.quarter for each in self._never_open)})

    def describe(self, quarter: int) -> Description:
        """Counts are in the order of `lists`. `funnel` has the quarter's own ads, and `carried` earlier ones."""

        def by_source(ads: pd.DataFrame, is_counted: pd.Series) -> list[int]:
            return list(ads["source"][is_counted].value_counts().reindex(self._lists, fill_value=0).tolist())

        ads, is_outside = (judged := self.judged.only(quarter)).ads, judged.is_outside
        is_own, steps = ads["first_quarter"] == quarter, ads["step"].astype(object)
        steps = steps.mask(is_outside & (steps == "frame"), OUTSIDE_FRAME)
        own, carried = (
            {step: by_source(ads, part & (steps == step)) for step in (*STEPS, OUTSIDE_FRAME)}
            for part in (is_own, ~is_own)
        )
        own["period"] = [
            sum(each.ads for each in self._never_open if each[:2] == (quarter, side)) for side in self._lists
        ]
        aged = ads[ads["step"].isin(("age", KEPT)) & ads["is_linked"]]
        bands = pd.cut(aged["age"], [-1, *AGES.values()], labels=list(AGES))
        kept = ads[ads["step"] == KEPT]
        titles = [self._titles(kept[kept["source"] == side]) for side in PAPERS_LISTS]
        return {
            "lists": self._lists,
            "funnel": own,
            "carried": carried,
            "ages": {band: by_source(aged, bands == band) for band in AGES},
            "titles": [{lemma: own.total() for lemma, own in each.items()} for each in titles],
            "wordings": [{lemma: commonest(own) for lemma, own in each.items()} for each in titles],
            "evidence": self._evidence(ads),
            "audits": [
                list(rate)
                for audit in audits.audits(self.db)
                if audit.plan.quarter == quarter
                for rate in audits.error_rates(self.db, audit.id)
                if rate.checked
            ],
            "days": {
                name: {day.isoformat(): count for day, count in each.ads_by_day.items()}
                for name, each in self._checker.deliveries(quarter).items()
            },
            "register": self._register(quarter) if len(kept) else {},
        }

    @cached_property
    def _towns(self) -> pd.Series:
        return wording_texts(self.db)["town"]

    def _titles(self, ads: pd.DataFrame) -> dict[str, Counter[str]]:
        """The commonest lemmas, each with the titles that it stands for."""
        lemmas = defaultdict[str, Counter[str]](Counter)
        # A town matters only where the title may name it, which spares cleaning a common title once for each town.
        pairs = zip(ads["title"], ads["wording"].map(self._towns), strict=True)
        for (title, town), count in Counter((t, town * (town[:3].lower() in t.lower())) for t, town in pairs).items():
            lemmas[clean_title(title, town)][title] += count
        return dict(
            sorted((pair for pair in lemmas.items() if pair[0]), key=lambda pair: (-pair[1].total(), pair[0]))[:_TITLES]
        )

    def _evidence(self, ads: pd.DataFrame) -> list[list[Any]]:
        links = ads.loc[ads["step"].isin(("frame", KEPT)), ["link", "source"]].drop_duplicates().astype({"source": str})
        links = links.join(self.judged.links[["evidence", "status", "probability"]], on="link", how="inner")
        return [
            [
                *group,
                *(int((own["status"] == status).sum()) for status in (LINKED, REVIEW, NONE)),
                float((1 - own["probability"][own["status"] == LINKED]).sum()),
            ]
            for group, own in links.groupby(["source", "evidence"])
        ]

    def _register(self, quarter: int) -> dict[str, dict[str, int]]:
        if (edition := serving(self.db, quarter)) is None:
            return {}
        if (key := (edition.id, frame := frame_serving(self.db, quarter))) not in self._registers:
            self._registers[key] = member_counts(self.db, frame, edition) if frame else class_counts(self.db, edition)
        counts = self._registers[key].query("first_quarter <= @quarter <= last_quarter")
        return {name: counts.groupby(name)["count"].sum().to_dict() for name in CLASSES}


def commonest(counts: Counter[str]) -> str:
    return min(counts, key=lambda text: (-counts[text], len(text), text))


def versions() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pandas", "scipy", "lightgbm"))
    return f"wakat {__version__}, Python {platform.python_version()}, {libraries}"


def origin_of(db: Connection, quarter: int) -> dict[str, Any]:
    """All that today's figure for a quarter rests on."""
    edition, audit = serving(db, quarter), audits.audit_in_use(Handover(db), quarter)
    imports = [each for each in all_imports(db) if not each.withdrawn_at]
    frame, parts = frame_serving(db, quarter), editions_labelled(db, edition.label) if edition else []
    files = {each.edition: each.file for each in imports if each.edition in parts}
    return {
        "frame": next(([each.id, each.file] for each in imports if frame and each.id == frame.id), None),
        "edition": edition.label if edition else "",
        "edition_file": ", ".join(files.values()),
        "model": ", ".join(model_versions(db, edition.id) if edition else ()),
        "links_from": edition and setting(db, f"links from {edition.id}"),
        "audit": audit and {"drawn_on": audit.drawn_at[:10], "checked": len(audits.checked_items(db, audit.id))},
        "imports": [[each.id, each.kind, each.file, each.sha256] for each in imports],
        "responses": imports_for(db, quarter),
        "decisions": log.length(db),
        "versions": versions(),
    }
