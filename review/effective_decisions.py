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
    bearing = [decision for decision in _not_undone(decisions) if _bears_on(edition, decision, has_entity)]
    standing = _not_overruled(bearing)
    standing = _last_words(_without_links_denied_here(standing, edition))
    # "Not in the register" of an earlier edition has cancelled what it corrected, and says nothing more of this one.
    return [decision for decision in standing if decision.verdict != ABSENT or edition.was_seen_by(decision)]


def _not_undone(decisions: list[Decision]) -> list[Decision]:
    undone = {uid for decision in decisions if decision.verdict == UNDO for uid in decision.replaces.split()}
    return [decision for decision in decisions if decision.verdict in VERDICTS and decision.uid not in undone]


def _bears_on(edition: EditionPeriod, decision: Decision, has_entity: Callable[[Decision], bool]) -> bool:
    if decision.since > edition.start:
        return False
    if edition.was_seen_by(decision):
        return True
    is_from_later_edition = edition.precedes(decision)
    if decision.verdict == ABSENT:
        # In later editions it still cancels the link that it corrected, unless that entity had only left.
        return not is_from_later_edition and not decision.since
    if decision.verdict == ACCEPT and is_from_later_edition:
        return has_entity(decision)
    return True


def _not_overruled(decisions: list[Decision]) -> list[Decision]:
    replaced = {uid for decision in decisions for uid in decision.replaces.split()}
    return [decision for decision in decisions if decision.uid not in replaced]


def _without_links_denied_here(decisions: list[Decision], edition: EditionPeriod) -> list[Decision]:
    """An entity that was chosen in another edition does not dispute "not in this one"."""

    def is_link_from_elsewhere(decision: Decision) -> bool:
        return decision.verdict == ACCEPT and not edition.was_seen_by(decision)

    said_here = _last_words([decision for decision in decisions if not is_link_from_elsewhere(decision)])
    denied = {each.province for each in said_here if each.verdict == ABSENT and edition.was_seen_by(each)}
    return [each for each in decisions if not (is_link_from_elsewhere(each) and each.province in denied)]


def _last_words(live: list[Decision]) -> list[Decision]:
    """A clerk's later word replaces their own earlier one. Another clerk's stays, unless it was seen and overruled."""
    return [
        decision
        for at, decision in enumerate(live)
        if not any(
            (later.clerk, later.province) == (decision.clerk, decision.province) and overrules(later, decision)
            for later in live[at + 1 :]
        )
    ]


def absent_before(decisions: list[Decision], edition: EditionPeriod) -> list[Decision]:
    """The "not in the register" that were said of an earlier edition, and never taken back."""
    gone = {uid for decision in decisions for uid in decision.replaces.split()}
    lapsed = (
        decision for decision in decisions if not edition.was_seen_by(decision) and not edition.precedes(decision)
    )
    return [decision for decision in lapsed if decision.verdict == ABSENT and decision.uid not in gone]


def may_overrule(clerk: str, seen: list[Decision], is_arbiter: bool) -> list[Decision]:
    """Of the decisions that a clerk has seen. To contradict another clerk is a dispute, unless one is the arbiter."""
    return [
        decision
        for decision in seen
        if is_arbiter or decision.verdict == UNSURE or decision.clerk.casefold() == clerk.casefold()
    ]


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
