"""A simulated clerk, who knows each ad's true entity, and the keys that the answers would take."""

import random
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from review.cards import card_of
from review.records import Link
from review.search import search_register
from review.worklists.state import ReviewState
from wakat.workspace.database import Connection
from wakat.workspace.links import wording_ids
from wakat.workspace.register.entities import entity_of, find_entity

Answers = dict[int, list[tuple[str, str, str]]]  # By wording: each ad's flaw, id and true REGON.
_WEB_SEARCH = 2  # Keys: w, and the paste.


def read_answers(folder: Path, db: Connection) -> Answers:
    regons = pd.read_csv(folder / "answers.csv", dtype=str).dropna().set_index("id")["regon"].to_dict()
    answers = defaultdict(list)
    for wording, flaw, ad in db.execute("SELECT wording, flaw, id FROM ad_versions"):
        if ad in regons:
            answers[wording].append((flaw, ad, regons[ad]))
    return answers


def true_entity(db: Connection, link: Link, answers: Answers) -> int | None:
    """Where firms share a name, the one with most of the ads."""
    regons = [regon for *_, regon in sorted(ad for wording in wording_ids(db, link.id) for ad in answers[wording])]
    return find_entity(db, link.edition, max(regons, key=regons.count), "") if regons else link.entity


def _truths(db: Connection, links: Sequence[Link], answers: Answers) -> set[int | None]:
    return {true_entity(db, link, answers) for link in links}


def _keys_to_select(state: ReviewState, entity: int | None) -> tuple[int, bool]:
    """A digit, or the search with its arrows, or else the web. Nobody is called absent without a search on the web.

    Also return whether it took the web.
    """
    card = card_of(state.workspace, *state.item.in_question)
    offered = [choice.entity.id for choice in card.choices]
    if entity in offered:
        return int(entity != offered[0]), False
    found = [each.id for each in search_register(state.workspace, card.link.edition, card.link.name, card.place)[:10]]
    return (2 + found.index(entity), False) if entity in found else (_WEB_SEARCH - (entity is None), True)


def decide(state: ReviewState, answers: Answers, count_keys: bool = False, web_fails: float = 0) -> int:
    """Answer the card, or its first province if they differ. Return the keys, if they are counted.

    For the share `web_fails` of the employers, the web shows nothing, and the clerk takes them to be absent.
    """
    keys = 1
    if len(_truths(state.db, state.item.in_question, answers)) > 1:
        state.take_apart()
        keys += 1
    entity = true_entity(state.db, state.link, answers)
    if count_keys:
        to_select, takes_web = _keys_to_select(state, entity)
        if entity and takes_web and random.Random(state.link.employer).random() < web_fails:
            entity, to_select = None, to_select - 1
        keys += to_select
    state.decide(*(("accept", entity_of(state.db, entity)) if entity else ("absent",)))
    return keys


def follow_queue(state: ReviewState, answers: Answers, until_settled: bool = False, web_fails: float = 0) -> int:
    """Card by card, in the screen's order. Return the keys."""
    keys = 0
    state.advance()
    while state.link and not (until_settled and state.work.outlook().is_settled):
        keys += decide(state, answers, count_keys=True, web_fails=web_fails)
        while state.work.tidy_up():
            pass
    return keys
