"""The one comparison of two records of a quarter. It serves `diff`, and every notice that today's data differ."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from estimation.capture import CELLS, strata_of
from estimation.industries import differs_between_versions
from estimation.lists import PAPERS_LISTS, lists_among
from estimation.series import BY_COMPLIANCE, Method
from estimation.settings import DOMAINS, PUBLIC
from linkage.messages import _, counted
from wakat.estimating.record.provenance import Provenance
from wakat.estimating.record.quarter import Quarter, QuarterData


class TablePosition(NamedTuple):
    """Where an entity stands in the capture table."""

    stratum: str
    cell: str


class EntityMove(NamedTuple):
    name: str
    regon: str
    nip: str
    before: TablePosition | None
    after: TablePosition | None


@dataclass(frozen=True)
class QuarterComparison:
    moves: list[EntityMove]  # The entities that entered, left or changed cell.
    reclassified: int  # Others, whose size, sector, industry or province changed.
    in_other_lists: int  # Those that entered or left a list beyond the paper's two.
    has_other_answers: bool
    has_other_survey: bool
    has_other_pkd: bool
    has_other_public: bool  # In how the public entities are estimated.

    def beside_the_model(self) -> list[str]:
        """The differences that leave the paper's estimate alone, in words."""
        reclassified, elsewhere = (counted(n, "entity", "entities") for n in (self.reclassified, self.in_other_lists))
        facts = {
            _("another size, sector, industry or province for {entities}", entities=reclassified): self.reclassified,
            _("other job boards differ in {entities}", entities=elsewhere): self.in_other_lists,
            _("the sections are of another PKD"): self.has_other_pkd,
            _("the survey responses have changed"): self.has_other_answers,
            _("the survey's published figures have changed"): self.has_other_survey,
        }
        return [fact for fact, holds in facts.items() if holds]

    def in_words(self) -> list[str]:
        """Empty if nothing differs."""
        entities = counted(len(self.moves), "entity", "entities")
        moved = [_("{entities} entered, left or changed cell", entities=entities)] if self.moves else []
        public = [_("the public entities are treated otherwise")] if self.has_other_public else []
        return moved + public + self.beside_the_model()


def compare(old: QuarterData, new: QuarterData) -> QuarterComparison:
    """The strata are those of the new one."""
    before, after = (_by_identifier(data.entities, new) for data in (old, new))
    before, after = before.align(after, join="outer")
    before, after = before.where(before.notna(), ""), after.where(after.notna(), "")
    has_moved = (before["place"] != after["place"]).to_numpy(bool)
    stays = (before["name"] != "") & (after["name"] != "") & ~has_moved
    has_other_pkd = old.provenance.nace_version != new.provenance.nace_version
    differs = (before[list(DOMAINS)] != after[list(DOMAINS)]).any(axis=1)
    differs |= has_other_pkd & before["nace"].map(differs_between_versions).astype(bool)
    boards = [f"in_{name}" for name in lists_among(before) if name not in PAPERS_LISTS]
    shown = after[has_moved].mask(after["place"] == "", before)
    return QuarterComparison(
        moves=[
            EntityMove(row.name, row.regon, row.nip, was or None, is_now or None)
            for row, was, is_now in zip(
                shown.itertuples(), before["place"][has_moved], after["place"][has_moved], strict=True
            )
        ],
        reclassified=int((stays & differs).sum()),
        in_other_lists=int(((before[boards] == 1) != (after[boards] == 1)).any(axis=1).sum()),
        has_other_answers=_has_other_answers(old.provenance, new.provenance),
        has_other_survey={*old.survey, *old.survey_domains} != {*new.survey, *new.survey_domains},
        has_other_pkd=has_other_pkd,
        has_other_public=_public_method(old) != _public_method(new),
    )


def _public_method(data: QuarterData) -> str:
    if isinstance(data, Quarter):
        return Method.of(data.result.paper.estimate, data.settings).public
    is_listed = data.entities[["in_cbop", "in_pracuj"]].any(axis=1)
    return BY_COMPLIANCE if data.has_public_apart and (data.entities["sector"][is_listed] == PUBLIC).any() else ""


def _by_identifier(entities: pd.DataFrame, model: QuarterData) -> pd.DataFrame:
    """With each one's `place`, which is "" if only other boards have it."""
    cells = dict(zip(((1, 1), (1, 0), (0, 1)), CELLS, strict=True))
    lists = zip(entities["in_cbop"], entities["in_pracuj"], strict=True)
    places = [
        TablePosition(stratum, cells[listed]) if listed in cells else ""
        for stratum, listed in zip(
            strata_of(entities, model.settings.strata, model.has_public_apart), lists, strict=True
        )
    ]
    rows = entities.astype(object).assign(place=pd.Series(places, entities.index, object))
    return rows.set_axis(entities["regon"].mask(entities["regon"] == "", entities["nip"]).to_numpy())


def _has_other_answers(old: Provenance, new: Provenance) -> bool:
    """That the file was not given this time does not say that it has changed."""
    return bool(new.answers_digest) and old.answers_digest not in (None, new.answers_digest)
