"""Gathering from the workspace what the linker needs to know of each employer."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache, lru_cache
from operator import attrgetter

import pandas as pd

from estimation.lists import PAPERS_LISTS
from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.deciding.employer import Employer, UsedWording, is_known_by_name
from linkage.deciding.identity import EmployerKey, former_keys, with_boards_together, with_identifiers_apart
from linkage.evidence.kinds import address, lookup, nip
from linkage.evidence.records import EVERYWHERE, Query, Statement
from linkage.evidence.statements import statements_in, statements_of
from linkage.text.addresses.reading import read_address
from linkage.text.identifiers import Identifiers
from linkage.text.placeholders import is_hidden
from review import log
from review.effective_decisions import effective_in
from scrapers.records import Profile
from wakat.collecting.lookup_cache import found_firms
from wakat.importing.aliases import find_aliases, stored_aliases
from wakat.workspace import pages
from wakat.workspace.ads import description_of, latest_descriptions
from wakat.workspace.database import Connection
from wakat.workspace.employers import wordings_in
from wakat.workspace.more_fields import unpacked
from wakat.workspace.register.editions import Edition
from wakat.workspace.register.entities import names_elsewhere, other_names

_STATING = ("province", "town", "workplace", "employer_address", "website", "text_nips")
_stating_fields = attrgetter(*_STATING)
_SHARED_BY = 3
_MOST_TEXTS = 24  # Of an employer's ads, that are read.


@dataclass
class EmployerCase:
    """An employer, and where its ads are."""

    source: str
    key: str
    employer: Employer
    wordings: list[UsedWording] = field(default_factory=list)
    decisions: list[log.Decision] = field(default_factory=list)
    formerly: list[str] = field(default_factory=list)
    fingerprint: int = 0  # Of all its evidence.

    @property
    def named(self) -> EmployerKey:
        return self.source, self.key

    @property
    def is_cbop(self) -> bool:
        return self.source == "cbop"

    @property
    def takes_aliases(self) -> bool:
        """CBOP's own identifier says more than a brand's name."""
        return not (self.is_cbop and self.employer.identifiers)

    def usual_name(self, province: str = EVERYWHERE) -> str:
        counts: Counter[str] = Counter()
        for wording in self.wordings:
            counts[wording.name] += wording.ads if province in (EVERYWHERE, wording.province) else 0
        return min(counts, key=lambda name: (-counts[name], name))


def gather_cases(db: Connection, edition: Edition, index: Index) -> list[EmployerCase]:
    """Every employer with an ad in the edition's quarters."""
    wordings = with_boards_together(wordings_in(db, edition), *PAPERS_LISTS)
    wordings = with_identifiers_apart(wordings, index.by_identifier)
    cases = _by_employer(wordings, edition, index)
    _add_web_evidence(db, cases)
    _add_texts(db, edition, [case for case in cases.values() if not case.is_cbop and case.employer.has_only_a_name])
    _add_aliases(db, [case for case in cases.values() if case.takes_aliases])
    _add_decisions(db, cases, wordings, edition, index)
    return list(cases.values())


def _by_employer(wordings: list[UsedWording], edition: Edition, index: Index) -> dict[EmployerKey, EmployerCase]:
    provinces = index.fill_provinces([wording.province for wording in wordings], [wording.town for wording in wordings])
    cases: dict[EmployerKey, EmployerCase] = {}
    for wording, province in zip(wordings, provinces, strict=True):
        source, key = wording.source, wording.employer
        if (case := cases.get((source, key))) is None:
            case = cases[source, key] = EmployerCase(source, key, Employer([], may_split=is_known_by_name(key)))
        employer, identifiers = case.employer, Identifiers(wording.nip, wording.regon)
        name = "" if key[0] in "|#" and is_hidden(wording.name) else wording.name
        employer.queries.append(Query(name, province, wording.town))
        if any(identifiers) and identifiers not in employer.identifiers:
            employer.identifiers.append(identifiers)
        case.wordings.append(
            wording := wording if province == wording.province else wording._replace(province=province)
        )
        if not any(identifiers):
            employer.statements += _statements_of(wording)
    for case in cases.values():
        first, last = (
            min(wording.first_quarter for wording in case.wordings),
            max(wording.last_quarter for wording in case.wordings),
        )
        case.employer.quarters = max(first, edition.start), min(last, edition.stop - 1)
    return cases


def _statements_of(wording: UsedWording) -> list[Statement]:
    return _statements(_stating_fields(wording), wording.more_fields)


@lru_cache(maxsize=10_000)  # Most wordings state a town alone.
def _statements(values: tuple[str, ...], more_fields: str) -> list[Statement]:
    fields = dict(zip(_STATING, values, strict=True)) | unpacked(more_fields)
    return statements_of(fields, fields["province"])


def _add_aliases(db: Connection, cases: list[EmployerCase]) -> None:
    aliases = find_aliases(db, sorted({name for case in cases for name in case.employer.names}))
    for case in cases if aliases else ():
        identifiers = {aliases[name] for name in case.employer.names if name in aliases}
        case.employer.alias = identifiers.pop() if len(identifiers) == 1 else None


def _add_decisions(
    db: Connection, cases: dict[EmployerKey, EmployerCase], wordings: list[UsedWording], edition: Edition, index: Index
) -> None:
    def is_listed(decision: log.Decision) -> bool:
        return bool(index.by_identifier.rows(Identifiers(decision.nip, decision.regon)))

    decisions = log.by_employer(log.read(db))
    former = former_keys(wordings, {named: own_decisions[-1].name for named, own_decisions in decisions.items()})
    for named, case in cases.items():
        case.formerly = former.get(named, [])
        if own_identifiers := [
            decision for key in (*case.formerly, case.key) for decision in decisions.get((case.source, key), ())
        ]:
            case.decisions = effective_in(
                sorted(own_identifiers, key=lambda result: result.decided_at), edition.served, is_listed
            )
            case.employer.must_split = any(decision.province != EVERYWHERE for decision in case.decisions)


def _add_texts(db: Connection, edition: Edition, cases: list[EmployerCase]) -> None:
    """What the latest ads' texts say. Reading all of a chain's thousands would add time, and nothing else."""
    wordings = [wording.id for case in cases for wording in case.wordings]
    texts = latest_descriptions(db, wordings, edition.start, edition.stop, _MOST_TEXTS)
    read = cache(lambda number: tuple(statements_in(description_of(db, number))))
    for case in cases:
        own_wordings = sorted(case.wordings, key=lambda each: (-each.ads, each.name, each.town, each.id))
        in_turn = sorted(
            (rank, at, number)
            for at, wording in enumerate(own_wordings)
            for rank, number in enumerate(texts.get(wording.id, ()))
        )
        for _rank, at, number in in_turn[:_MOST_TEXTS]:
            case.employer.statements += [
                statement._replace(province=own_wordings[at].province) for statement in read(number)
            ]


def profiles_with_own_nips(db: Connection) -> list[tuple[Profile, list[str]]]:
    """A NIP that many profiles show is a parent's or the site's."""
    profiles = sorted(pages.profiles(db))
    profiles_with = Counter(number for profile in profiles for number in profile.nips)
    return [(each, [number for number in each.nips if profiles_with[number] < _SHARED_BY]) for each in profiles]


def _add_web_evidence(db: Connection, cases: dict[EmployerKey, EmployerCase]) -> None:
    for (company, nips, legal_name, seat), own_nips in profiles_with_own_nips(db):
        if case := cases.get(("pracuj", f"#{company}")):
            employer = case.employer
            if legal_name:
                employer.queries += [query._replace(name=legal_name) for query in set(employer.queries)]
            employer.statements += address.stated(address.SEAT, read_address(seat), seat)
            # Of several, the name must choose.
            if len(own_nips) == 1 and all(identifiers.nip != own_nips[0] for identifiers in employer.identifiers):
                employer.identifiers.append(Identifiers(own_nips[0], ""))
            elif len(own_nips) != 1:
                employer.statements += map(nip.stated, nips)
    for key, firms in found_firms(db).items():
        if case := cases.get(("pracuj", key)):
            case.employer.statements += map(lookup.stated, firms)


def known_names(
    db: Connection, edition: Edition, index: Index, cases: list[EmployerCase], for_cbop: bool
) -> KnownNames:
    """Names of local units and other editions, aliases, and those of employers that an identifier or a clerk placed.

    Decisions on CBOP's name-only employers never supply names to Pracuj, or the reverse: one mistake would then count
    as an overlap.
    """
    names: dict[int, set[tuple[str, str]]] = defaultdict(set)
    for other in other_names(db, edition):
        names[other.row].add((other.name, ""))
    for elsewhere in names_elsewhere(db, edition):
        for row in index.by_identifier.rows(Identifiers("" if elsewhere.regon else elsewhere.nip, elsewhere.regon)):
            names[row].add((elsewhere.name, ""))
    for alias in stored_aliases(db):
        for row in index.by_identifier.rows(alias.identifiers):
            names[row].add((alias.name, ""))
    for case in (each for each in cases if each.is_cbop == for_cbop or each.employer.identifiers):
        rows = {row for identifiers in _sure_identifiers(case) for row in index.by_identifier.rows(identifiers)}
        if len(rows) == 1:
            names[rows.pop()].update((query.name, query.province) for query in case.employer.queries)
    table = [(row, name, province) for row, found in names.items() for name, province in found]
    return KnownNames(pd.DataFrame(table, columns=["row", "name", "province"]), index)


def _sure_identifiers(case: EmployerCase) -> list[Identifiers]:
    """A clerk's doubt takes nothing away from an identifier. A verdict against its entity does."""
    if verdicts := [decision for decision in case.decisions if decision.verdict in log.FINAL]:
        # A decision for one province is about one of several namesakes, and teaches nothing of the name.
        return [
            Identifiers(decision.nip, decision.regon)
            for decision in verdicts
            if decision.verdict == log.ACCEPT and decision.province == EVERYWHERE
        ]
    rejected = {
        number
        for decision in case.decisions
        if decision.verdict == log.REJECT
        for number in (decision.nip, decision.regon)
    }
    return [identifiers for identifiers in case.employer.identifiers if rejected.isdisjoint(filter(None, identifiers))]
