"""A simulated clerk, who knows each ad's true entity."""

from collections import defaultdict
from pathlib import Path

import pandas as pd

from review.worklists.state import ReviewState
from wakat.workspace.database import Connection
from wakat.workspace.links import wording_ids
from wakat.workspace.register.entities import entity_of, find_entity

Answers = dict[int, list[tuple[str, str, str]]]  # By wording: each ad's flaw, id and true REGON.


def read_answers(folder: Path, db: Connection) -> Answers:
    regons = pd.read_csv(folder / "answers.csv", dtype=str).dropna().set_index("id")["regon"].to_dict()
    answers = defaultdict(list)
    for wording, flaw, ad in db.execute("SELECT wording, flaw, id FROM ad_versions"):
        if ad in regons:
            answers[wording].append((flaw, ad, regons[ad]))
    return answers


def decide(state: ReviewState, answers: Answers) -> None:
    """Where firms share a name, it takes the one with most of the ads."""
    db, link = state.db, state.link
    regons = [regon for *_, regon in sorted(ad for wording in wording_ids(db, link.id) for ad in answers[wording])]
    entity = find_entity(db, link.edition, max(regons, key=regons.count), "") if regons else link.entity
    state.decide(*(("accept", entity_of(db, entity)) if entity else ("absent",)))
