"""A simulated clerk, who knows each ad's true entity, and the keys that the answers would take."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from review.cards import card_of
from review.records import Link
from review.search import search_register
from review.worklists.pages import take_page
from review.worklists.state import ReviewState
from wakat.workspace.database import Connection
from wakat.workspace.links import wording_ids
from wakat.workspace.register.entities import entity_of, find_entity

Answers = dict[int, list[tuple[str, str, str]]]  # By wording: each ad's flaw, id and true REGON.
_PAGE = 15  # Lines, on a screen of 24.
_WEB_SEARCH = 2  # Keys: w, and the paste.


def read_answers(folder: Path, db: Connection) -> Answers:
    regons = pd.read_csv(folder / "answers.csv", dtype=str).dropna().set_index("id")["regon"].to_dict()
    answers = defaultdict(list)
    for wording, flaw, ad in db.execute("SELECT wording, flaw, id FROM ad_versions"):
        if ad in regons:
            answers[wording].append((flaw, ad, regons[ad]))
    return answers


def _truth(db: Connection, link: Link, answers: Answers) -> int | None:
    """Where firms share a name, the one with most of the ads."""
    regons = [regon for *_, regon in sorted(ad for wording in wording_ids(db, link.id) for ad in answers[wording])]
    return find_entity(db, link.edition, max(regons, key=regons.count), "") if regons else link.entity


def _truths(db: Connection, links: Sequence[Link], answers: Answers) -> set[int | None]:
    return {_truth(db, link, answers) for link in links}


def _keys_to_select(state: ReviewState, entity: int | None) -> int:
    """A digit, or the search with its arrows, or else the web. Nobody is called absent without a search on the web."""
    links = state.item.in_question
    offered = [each.entity.id for each in card_of(state.workspace, *links).choices]
    if entity in offered:
        return int(entity != offered[0])
    found = [each.id for each in search_register(state.workspace, links[0].edition, links[0].name)[:10]]
    return 2 + found.index(entity) if entity in found else _WEB_SEARCH - (entity is None)


def decide(state: ReviewState, answers: Answers, count_keys: bool = False) -> int:
    """Answer the card, or its first province if they differ. Return the keys, if they are counted."""
    keys = 1
    if len(_truths(state.db, state.item.in_question, answers)) > 1:
        state.take_apart()
        keys += 1
    entity = _truth(state.db, state.link, answers)
    keys += _keys_to_select(state, entity) if count_keys else 0
    state.decide(*(("accept", entity_of(state.db, entity)) if entity else ("absent",)))
    return keys


def decide_pages(state: ReviewState, answers: Answers) -> int:
    """Go through all the pages, and return the keys: arrows down to each exception, Space, and Enter."""
    keys = 2  # To the pages, and back.
    while lines := take_page(state, state.work, _PAGE, state.exceptions):
        offered = [{line.choice.entity.id if line.is_likely else None} for line in lines]
        wrong = [at for at, line in enumerate(lines) if _truths(state.db, line.links, answers) != offered[at]]
        state.exceptions |= {link.id for at in wrong for link in lines[at].links}
        state.decide_page([line.answer for at, line in enumerate(lines) if at not in wrong])
        keys += max(wrong, default=0) + len(wrong) + 1
    return keys


def follow_queue(state: ReviewState, answers: Answers, until_settled: bool = False) -> int:
    """Card by card, in the screen's order. Return the keys."""
    keys = 0
    state.advance()
    while state.link and not (until_settled and state.work.outlook().is_settled):
        keys += decide(state, answers, count_keys=True)
        while state.work.tidy_up():
            pass
    return keys
