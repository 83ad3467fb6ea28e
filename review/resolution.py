"""A link as it stands: the matcher's result with the clerks' decisions laid over it.

Nothing here is stored, so a decision counts at once and outlives any relinking, model or edition.
"""

from collections.abc import Iterator

from linkage.deciding.conflicts import Conflict
from linkage.deciding.outcome import LINKED, NONE, OUTSIDE_FRAME, REVIEW, REVIEW_AT, UNCONFIRMED
from linkage.evidence.records import BY_CLERK, CLERK, EVERYWHERE
from review import log
from review.effective_decisions import absent_before, effective_in
from review.log import ABSENT, ACCEPT, FINAL, REJECT, Decision
from review.records import Candidate, Link
from review.workspace import ReviewStore


def current_link(workspace: ReviewStore, link_id: int) -> Link | None:
    for link in workspace.links_by_id([link_id]):
        return resolve(workspace, link)
    return None


def decided_links(workspace: ReviewStore) -> Iterator[Link]:
    """Every link whose employer is in the log."""
    decisions = log.by_employer(log.read(workspace.db))
    for link in workspace.links_of(decisions):
        yield resolve(workspace, link, None if link.formerly else decisions[link.source, link.employer])


def decisions_on(workspace: ReviewStore, link: Link) -> list[Decision]:
    return log.of_employer(workspace.db, link.source, link.employer, *link.formerly)


def resolve(workspace: ReviewStore, link: Link, decisions: list[Decision] | None = None) -> Link:
    decisions = decisions_on(workspace, link) if decisions is None else decisions
    decisions = [decision for decision in decisions if decision.province in (link.province, EVERYWHERE)]
    link = _with_standing(workspace, link, decisions)
    if link.entity is not None and link.evidence != CLERK:
        # The matcher must not quietly bring back the very link that a clerk took away.
        labels = [label for decision in absent_before(decisions, link.served) for label in decision.edition.split()]
        if any(workspace.was_listed(link.entity, label) for label in labels):
            return link._replace(status=REVIEW, entity=None, conflict=Conflict.REFUSED_BEFORE)
    return link


def _with_standing(workspace: ReviewStore, link: Link, decisions: list[Decision]) -> Link:
    effective = effective_in(
        decisions,
        link.served,
        lambda decision: workspace.find_entity(link.edition, decision.regon, decision.nip) is not None,
    )
    if any(decision.verdict in FINAL and decision.province != EVERYWHERE for decision in effective):
        effective = [each for each in effective if each.province != EVERYWHERE or each.verdict == REJECT]
    if not effective:
        return link
    entities = {decision: workspace.find_entity(link.edition, decision.regon, decision.nip) for decision in effective}
    rejected = {entities[decision] for decision in effective if decision.verdict == REJECT} - {None}
    accepts = [decision for decision in effective if decision.verdict == ACCEPT]
    # The clerk saw that this edition lacks the NIP, so its entity has not left.
    unlisted = {
        decision.nip: decision
        for decision in accepts
        if entities[decision] is None and decision.nip and decision.edition == link.served.label
    }
    accepted = {entities[decision] for decision in accepts if decision.nip not in unlisted}
    is_absent = any(decision.verdict == ABSENT for decision in effective)
    link = link._replace(effective_decisions=tuple(effective))
    if (answers := len(accepted) + len(unlisted) + is_absent) > 1 or accepted & rejected:
        return _disputed(link, sorted(entity for entity in accepted if entity is not None), answers)
    link = _without(workspace, link, rejected)
    if None in accepted:
        return link._replace(status=REVIEW, entity=None, conflict=Conflict.ENTITY_LEFT)
    for nip, decision in unlisted.items():
        if workspace.is_refuted(nip, decision.decided_at):
            return link._replace(status=REVIEW, entity=None, conflict=Conflict.NO_SUCH_FIRM)
        evidence = UNCONFIRMED if link.served.is_gathered else CLERK
        return link._replace(status=NONE, entity=None, probability=0.0, evidence=evidence, conflict="")
    if accepted or is_absent:
        entity = next(iter(accepted), None)
        status = NONE if entity is None else LINKED
        return link._replace(
            status=status, entity=entity, probability=float(bool(accepted)), evidence=CLERK, conflict=""
        )
    # An identifier keeps counting while a clerk wonders about the name beside it.
    if link.is_unsure and not (link.status == LINKED and link.evidence == "identifier"):
        return link._replace(status=REVIEW, entity=None)
    return link


def _disputed(link: Link, accepted: list[int], answers: int) -> Link:
    share = 1 / max(2, answers)
    listed = {candidate.entity: candidate.evidence for candidate in link.candidates}
    candidates = tuple(
        Candidate(entity, share * (entity in accepted), (*listed.get(entity, ()), *[BY_CLERK] * (entity in accepted)))
        for entity in dict.fromkeys([*accepted, *listed])
    )
    return link._replace(
        status=REVIEW, entity=None, probability=share, conflict=Conflict.DISAGREEMENT, candidates=candidates
    )


def _without(workspace: ReviewStore, link: Link, rejected: set[int | None]) -> Link:
    """The other candidates share out a rejected one's probability, but none is linked without a look."""
    lost = sum(candidate.probability for candidate in link.candidates if candidate.entity in rejected)
    candidates = tuple(
        candidate._replace(probability=min(1.0, candidate.probability / max(1 - lost, 1e-3)))
        for candidate in link.candidates
        if candidate.entity not in rejected
    )
    if len(candidates) == len(link.candidates) or (link.status == LINKED and link.entity not in rejected):
        return link._replace(candidates=candidates)
    probability = candidates[0].probability if candidates else 0.0
    plausible = [workspace.entity(candidate.entity) for candidate in candidates if candidate.probability >= REVIEW_AT]
    status = REVIEW if any(entity.in_frame is not False for entity in plausible) else NONE
    evidence = OUTSIDE_FRAME if plausible and status == NONE else "rejected"
    return link._replace(
        status=status, entity=None, probability=probability, conflict="", evidence=evidence, candidates=candidates
    )
