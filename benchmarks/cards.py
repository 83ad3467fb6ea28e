"""What the first 60 cards of a queue show: python benchmarks/cards.py WORKSPACE

With the demo's answers.csv beside the workspace, they are tallied against the truth. Otherwise they are printed, to be
judged by reading. Nothing is decided.
"""

import sys
from collections import Counter
from pathlib import Path

from support.measuring import header, row
from support.perfect_clerk import read_answers, true_entity

from review.cards import Card, card_of
from review.ui.card import CardView
from review.worklists.queue import Filter
from review.worklists.state import ReviewState
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.reviewing.worklists import open_queue
from wakat.translation.language import translator
from wakat.workspace.database import open_workspace

CARDS, SMALL_SCREEN = 60, (79, 20)


def lines_of(state: ReviewState, card: Card, language: str) -> list[str]:
    view = CardView(state.workspace, card, state.item, translator(language), *SMALL_SCREEN)
    return view.text(card.selected, None).plain.splitlines()


def findings(card: Card, truth: int | None) -> list[str]:
    offered = [entity.id for choice in card.choices for entity in (choice.entity, *choice.twins)]
    if truth is None:
        return ["the employer is not in the register"]
    place = "first" if offered[:1] == [truth] else "further down" if truth in offered else "not on the card"
    return [f"its entity is {place}", *(["it is wrongly said to be lacking"] if card.unlisted else [])]


def main(path: Path) -> None:
    with open_workspace(path) as db:
        answers = read_answers(path.parent, db) if path.with_name("answers.csv").exists() else None
        state, tally = ReviewState(SqliteReviewStore(db), "benchmark", open_queue(db, Filter())), Counter[str]()
        state.advance()
        while state.link and tally["cards"] < CARDS:
            card = card_of(state.workspace, *state.item.in_question)
            tally["cards"] += 1
            tally["too long for 80×24"] += any(
                len(lines_of(state, card, each)) > SMALL_SCREEN[1] for each in ("en", "pl")
            )
            if answers:
                tally.update(findings(card, true_entity(db, card.link, answers)))
            else:
                print(*lines_of(state, card, "en"), sep="\n", end="\n\n")
            state.put_off()
        state.leave()
    header("Cards", "Count")
    for name, count in tally.items():
        row(name, count)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
