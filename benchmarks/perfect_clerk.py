"""A simulated clerk, who knows each Pracuj ad's true entity."""

from pathlib import Path

import pandas as pd

from review.state import ReviewState
from wakat.workspace.entities import entity_of, find_entity

_ADS = (
    "SELECT id FROM ad_versions WHERE wording IN (SELECT mention FROM mention_links WHERE link = ?) ORDER BY flaw, id"
)


def read_answers(folder: Path) -> dict[str, str]:
    return pd.read_csv(folder / "answers.csv", dtype=str).dropna().set_index("id")["regon"].to_dict()


def decide(state: ReviewState, answers: dict[str, str]) -> None:
    """Where firms share a name, it takes the one with most of the ads."""
    db, link = state.db, state.link
    regons = [answers[ad] for (ad,) in db.execute(_ADS, (link.id,)) if ad in answers]
    entity = find_entity(db, link.edition, max(regons, key=regons.count), "") if regons else link.entity
    state.decide(*(("accept", entity_of(db, entity)) if entity else ("absent",)))
