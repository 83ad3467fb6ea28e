"""A clerk's action in words, for the lines that say what was just done or undone."""

from linkage.messages import N_
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from review import log
from review.log import ABSENT, ACCEPT, NOTE, REJECT, UNSURE, Decision
from review.ui.render import printable, short_name
from review.workspace import ReviewStore

_VERDICTS = {
    ACCEPT: N_("Accepted"),
    REJECT: N_("Rejected"),
    ABSENT: N_("Not in the register"),
    UNSURE: N_("Unsure"),
    NOTE: N_("Note"),
}


def action_text(workspace: ReviewStore, decisions: list[Decision], say: Translator) -> str:
    first, others = decisions[0], len({(decision.source, decision.employer) for decision in decisions}) - 1
    names = (
        say("{name} and {count} more", name=short_name(first.name), count=others) if others else short_name(first.name)
    )
    answer = printable(first.note) if first.verdict == NOTE else _entity_name(workspace, first)
    if others and len({(decision.regon, decision.nip) for decision in decisions}) > 1:
        answer = say("each its own candidate")
    day = "" if first.decided_at[:10] in ("", log.now()[:10]) else f" ({first.decided_at[:10]})"
    return f"{say(_VERDICTS[first.verdict])}{day}: " + " → ".join(filter(None, (names, answer)))


def _entity_name(workspace: ReviewStore, decision: Decision) -> str:
    if not (decision.regon or decision.nip):
        return ""
    for link in workspace.links_of([(decision.source, decision.employer)]):
        if entity := workspace.find_entity(link.edition, decision.regon, decision.nip):
            found = workspace.entity(entity)  # Namesakes read alike without their towns.
            place = printable(found.town) or PROVINCES.get(found.province)
            return short_name(found.name) + (f" ({place})" if place else "")
    return decision.regon or decision.nip
