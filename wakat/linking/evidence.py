"""Gathering from the workspace what the linker needs to know of each employer."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache

import pandas as pd

from estimation.lists import PAPERS_LISTS
from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.deciding.employer import Employer, Query, UsedWording, is_known_by_name
from linkage.deciding.identity import Named, former_keys, with_boards_together, with_identifiers_apart
from linkage.deciding.outcome import EVERYWHERE
from linkage.names.other_readings import are_firms
from linkage.text.clauses import find_controllers
from linkage.text.identifiers import Identifiers
from linkage.text.placeholders import is_hidden
from review import log
from review.standing import standing_in
from wakat.collecting.lookups import found_firms
from wakat.importing.aliases import find_aliases, stored_aliases
from wakat.workspace import pages
from wakat.workspace.ads import latest_ads
from wakat.workspace.database import Connection
from wakat.workspace.employers import wordings_in
from wakat.workspace.register.editions import Edition
from wakat.workspace.register.entities import other_names

_SHARED_BY = 3
_FEW = 3  # Wordings of an employer, and ads of each, that are read for a clause.


@dataclass
class Case:
    """An employer, and where its ads are."""

    source: str
    key: str
    employer: Employer
    wordings: list[UsedWording] = field(default_factory=list)
    decisions: list[log.Decision] = field(default_factory=list)
    formerly: list[str] = field(default_factory=list)
    fingerprint: int = 0  # Of all its evidence.

    @property
    def named(self) -> Named:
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


def gather_cases(db: Connection, edition: Edition, index: Index) -> list[Case]:
    """Every employer with an ad in the edition's quarters."""
    wordings = with_boards_together(wordings_in(db, edition), *PAPERS_LISTS)
    wordings = with_identifiers_apart(wordings, index.by_identifier)
    cases = _by_employer(wordings, edition, index)
    _add_web_evidence(db, cases)
    _add_clauses(db, [case for case in cases.values() if not case.is_cbop and case.employer.has_only_a_name])
    _add_aliases(db, [case for case in cases.values() if case.takes_aliases])
    _add_decisions(db, cases, wordings, edition, index)
    return list(cases.values())


def _by_employer(wordings: list[UsedWording], edition: Edition, index: Index) -> dict[Named, Case]:
    provinces = index.fill_provinces([each.province for each in wordings], [each.town for each in wordings])
    cases: dict[Named, Case] = {}
    for wording, province in zip(wordings, provinces, strict=True):
        source, key = wording.source, wording.employer
        if (case := cases.get((source, key))) is None:
            case = cases[source, key] = Case(source, key, Employer([], may_split=is_known_by_name(key)))
        employer, identifiers = case.employer, Identifiers(wording.nip, wording.regon)
        name = "" if key[0] in "|#" and is_hidden(wording.name) else wording.name
        employer.queries.append(Query(name, province, wording.town))
        if any(identifiers) and identifiers not in employer.identifiers:
            employer.identifiers.append(identifiers)
        employer.text_nips += wording.text_nips.split()
        case.wordings.append(wording if province == wording.province else wording._replace(province=province))
    for case in cases.values():
        first, last = min(e.first_quarter for e in case.wordings), max(e.last_quarter for e in case.wordings)
        case.employer.quarters = max(first, edition.start), min(last, edition.stop - 1)
    return cases


def _add_aliases(db: Connection, cases: list[Case]) -> None:
    aliases = find_aliases(db, sorted({name for case in cases for name in case.employer.names}))
    for case in cases if aliases else ():
        found = {aliases[name] for name in case.employer.names if name in aliases}
        case.employer.alias = found.pop() if len(found) == 1 else None


def _add_decisions(
    db: Connection, cases: dict[Named, Case], wordings: list[UsedWording], edition: Edition, index: Index
) -> None:
    def is_listed(decision: log.Decision) -> bool:
        return bool(index.by_identifier.rows(Identifiers(decision.nip, decision.regon)))

    decisions = log.by_employer(log.read(db))
    former = former_keys(wordings, {named: own[-1].name for named, own in decisions.items()})
    for named, case in cases.items():
        case.formerly = former.get(named, [])
        if own := [each for key in (*case.formerly, case.key) for each in decisions.get((case.source, key), ())]:
            case.decisions = standing_in(sorted(own, key=lambda each: each.decided_at), edition.served, is_listed)
            case.employer.must_split = any(each.province != EVERYWHERE for each in case.decisions)


def _add_clauses(db: Connection, cases: list[Case]) -> None:
    """Only for brands: a name with a legal form says who the employer is, and its clause may name anyone."""
    names = [case.usual_name() for case in cases]
    controllers = cache(find_controllers)
    for case, name, is_firm in zip(cases, names, are_firms(names), strict=True):
        if not is_firm and not is_hidden(name):
            wordings = sorted(case.wordings, key=lambda each: (-each.ads, each.name, each.town))[:_FEW]
            texts = {ad.description for wording in wordings for ad in latest_ads(db, wording.id, _FEW)}
            case.employer.controllers = sorted({each for text in texts for each in controllers(text)})


def _add_web_evidence(db: Connection, cases: dict[Named, Case]) -> None:
    profiles = pages.profiles(db)
    profiles_with = Counter(nip for profile in profiles for nip in profile.nips)
    for company, nips, legal_name in profiles:
        if case := cases.get(("pracuj", f"#{company}")):
            if legal_name:
                case.employer.queries += [each._replace(name=legal_name) for each in set(case.employer.queries)]
            # One of several, or one that many profiles show, may be a parent's or the site's: the name must fit.
            own = [nip for nip in nips if profiles_with[nip] < _SHARED_BY]
            if len(own) == 1 and all(each.nip != own[0] for each in case.employer.identifiers):
                case.employer.identifiers.append(Identifiers(own[0], ""))
            elif len(own) != 1:
                case.employer.text_nips += nips
    for key, firms in found_firms(db).items():
        if case := cases.get(("pracuj", key)):
            case.employer.found_firms = firms


def known_names(db: Connection, edition: Edition, index: Index, cases: list[Case], for_cbop: bool) -> KnownNames:
    """Names of local units, aliases, and the names of employers that an identifier or a clerk has placed.

    A verdict on a bare name stays on its own side of the overlap. On the other, one mistake would count as a match.
    """
    names: dict[int, set[tuple[str, str]]] = defaultdict(set)
    for other in other_names(db, edition):
        names[other.row].add((other.name, ""))
    for alias in stored_aliases(db):
        for row in index.by_identifier.rows(alias.identifiers):
            names[row].add((alias.name, ""))
    for case in (each for each in cases if each.is_cbop == for_cbop or each.employer.identifiers):
        # A decision for one province is about one of several namesakes, and teaches nothing of the name.
        accepted = [each for each in case.decisions if each.verdict == log.ACCEPT and each.province == EVERYWHERE]
        sure = [Identifiers(each.nip, each.regon) for each in accepted] if case.decisions else case.employer.identifiers
        rows = {row for each in sure for row in index.by_identifier.rows(each)}
        if len(rows) == 1:
            names[rows.pop()].update((query.name, query.province) for query in case.employer.queries)
    table = [(row, name, province) for row, found in names.items() for name, province in found]
    return KnownNames(pd.DataFrame(table, columns=["row", "name", "province"]), index)
