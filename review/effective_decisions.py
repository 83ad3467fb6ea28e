"""Which of an employer's decisions hold in one edition of the register.

"It is this entity" holds wherever that entity is in the register. "It is not in the register" speaks of the edition
that the clerk saw, and of no other.
"""

from collections.abc import Callable

from review.log import ABSENT, ACCEPT, REJECT, UNDO, UNSURE, VERDICTS, Decision, EditionPeriod


def effective_in(
    decisions: list[Decision], edition: EditionPeriod, has_entity: Callable[[Decision], bool]
) -> list[Decision]:
    """`has_entity` says whether this edition has the entity that a decision names."""
    undone = {uid for each in decisions if each.verdict == UNDO for uid in each.replaces.split()}

    def applies(each: Decision) -> bool:
        if each.verdict not in VERDICTS or each.uid in undone or each.since > edition.start:
            return False
        if edition.was_seen_by(each):
            return True
        if each.verdict == ABSENT:
            # In later editions it still cancels the link that it corrected, unless that entity had only left.
            return not edition.precedes(each) and not each.since
        return each.verdict != ACCEPT or not edition.precedes(each) or has_entity(each)

    live = list(filter(applies, decisions))
    replaced = {uid for each in live for uid in each.replaces.split()}
    live = [each for each in live if each.uid not in replaced]
    # An entity that was chosen in another edition does not dispute "not in this one".
    own = _last_words([each for each in live if each.verdict != ACCEPT or edition.was_seen_by(each)])
    absent = {each.province for each in own if each.verdict == ABSENT and edition.was_seen_by(each)}
    live = [each for each in live if each.verdict != ACCEPT or edition.was_seen_by(each) or each.province not in absent]
    return [each for each in _last_words(live) if each.verdict != ABSENT or edition.was_seen_by(each)]


def _last_words(live: list[Decision]) -> list[Decision]:
    """A clerk's later word replaces their own earlier one. Another clerk's stays, unless it was seen and overruled."""
    return [
        each
        for at, each in enumerate(live)
        if not any(
            (later.clerk, later.province) == (each.clerk, each.province) and overrules(later, each)
            for later in live[at + 1 :]
        )
    ]


def absent_before(decisions: list[Decision], edition: EditionPeriod) -> list[Decision]:
    """The "not in the register" that were said of an earlier edition, and never taken back."""
    gone = {uid for each in decisions for uid in each.replaces.split()}
    lapsed = (each for each in decisions if not edition.was_seen_by(each) and not edition.precedes(each))
    return [each for each in lapsed if each.verdict == ABSENT and each.uid not in gone]


def may_overrule(clerk: str, seen: list[Decision], is_party: bool) -> list[Decision]:
    """Of the decisions that a clerk has seen. A party to a dispute may change their own, but a third settles it."""
    return [decision for decision in seen if not is_party or decision.clerk.casefold() == clerk.casefold()]


def overrules(later: Decision, earlier: Decision) -> bool:
    if later.verdict == earlier.verdict == ABSENT:
        return later.edition == earlier.edition
    if earlier.verdict == UNSURE:
        return later.verdict != REJECT
    if earlier.verdict == REJECT:
        return later.verdict == ACCEPT and same_entity(later, earlier)
    return later.verdict != REJECT or same_entity(later, earlier)


def same_entity(first: Decision, second: Decision) -> bool:
    if first.regon and second.regon:
        return first.regon == second.regon
    return bool(first.nip) and first.nip == second.nip
