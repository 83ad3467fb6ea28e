"""From the linker's outcomes to stored links, and the conflicts that show only when those are set side by side."""

from collections import defaultdict
from collections.abc import Iterator

from linkage.arrays import Array
from linkage.deciding.conflict_rules import identifier_conflict
from linkage.deciding.linker import JobResult
from linkage.deciding.outcome import (
    AGREES,
    LINKED,
    Outcome,
    RankedCandidate,
)
from linkage.deciding.ranking import LEAST_CHANCE
from linkage.evidence.kinds.krs import SAME_KRS
from linkage.evidence.kinds.nip import NIP_IN_TEXT
from linkage.evidence.name import HAS_NAMESAKES, may_have_converted
from linkage.evidence.records import EVERYWHERE
from linkage.evidence.statements import shown_statements
from review import records
from wakat.linking.evidence import EmployerCase
from wakat.workspace import links
from wakat.workspace.database import Connection
from wakat.workspace.employers import stable_id
from wakat.workspace.links import NewLink
from wakat.workspace.register.editions import Edition

_STORED_CANDIDATES = 5


def new_links(edition: Edition, model: str, cases: list[EmployerCase], job: JobResult) -> Iterator[NewLink]:
    for case, by_province, is_weighed in zip(cases, job.outcomes, job.is_weighed, strict=True):
        for province, outcome in by_province.items():
            wordings = [wording for wording in case.wordings if province in (EVERYWHERE, wording.province)]
            link = records.Link(
                id=stable_id(edition.id, case.source, case.key, province),
                edition=edition.id,
                served=edition.served,
                source=case.source,
                employer=case.key,
                province=province,
                name=case.usual_name(province),
                ads=sum(wording.ads for wording in wordings),
                status=outcome.status,
                probability=outcome.probability,
                entity=edition.base + outcome.candidates[0].row if outcome.status == LINKED else None,
                evidence=outcome.evidence,
                conflict=outcome.conflict,
                statements=shown_statements(outcome.statements),
                candidates=tuple(
                    records.Candidate(edition.base + candidate.row, candidate.probability, candidate.evidence)
                    for candidate in _worth_showing(outcome)
                ),
                formerly=tuple(case.formerly),
            )
            wording_ids = [wording.id for wording in wordings]
            yield NewLink(link, wording_ids, outcome.agreement, model, is_weighed, case.fingerprint)


def _worth_showing(outcome: Outcome) -> list[RankedCandidate]:
    """The likely candidates and, however unlikely, their namesakes and those whose numbers the ads give."""
    likely = [
        candidate for candidate in outcome.candidates[:_STORED_CANDIDATES] if candidate.probability >= LEAST_CHANCE
    ]
    shown = likely or outcome.candidates[:1]
    has_namesakes = any(HAS_NAMESAKES in candidate.findings for candidate in shown)
    named = {NIP_IN_TEXT.code, SAME_KRS.code, *([HAS_NAMESAKES] if has_namesakes else [])}
    return shown + [
        candidate
        for candidate in outcome.candidates[len(shown) :]
        if candidate.findings & named or may_have_converted(candidate.findings)
    ]


def mark_conflicts(db: Connection, edition: Edition, is_outside: Array) -> None:
    """Of the links by identifier. No clerk is asked about entities that are all outside the frame."""
    identified = links.by_identifier(db, edition.id)
    entities_by_name, names_by_entity = defaultdict[str, set[int]](set), defaultdict[int, set[str]](set)
    for link in identified:
        entities_by_name[_name_in_key(link.employer)].add(link.entity)
        names_by_entity[link.entity].add(link.name)
    entities_by_name.pop("", None)
    for link in (link for link in identified if link.agreement < AGREES):
        same_name = entities_by_name.get(_name_in_key(link.employer), set())
        conflict = identifier_conflict(link.agreement, len(same_name), len(names_by_entity[link.entity]))
        if all(is_outside[entity - edition.base] for entity in (link.entity, *same_name)):
            conflict = ""
        if conflict != link.conflict:
            links.set_conflict(db, link.id, conflict)


def _name_in_key(employer: str) -> str:
    """Empty unless the key is a name with an identifier."""
    name, bar, _identifier = employer.partition("|")
    return name if bar else ""
