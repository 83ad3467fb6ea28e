"""Gathering from the workspace what the linker needs to know of each employer."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache

import pandas as pd

from linkage.blocking.index import Index
from linkage.blocking.known_names import KnownNames
from linkage.deciding.employer import Employer, Query
from linkage.deciding.outcome import EVERYWHERE
from linkage.names.other_readings import are_firms
from linkage.text.clauses import find_controllers
from linkage.text.identifiers import Identifiers
from linkage.text.placeholders import is_hidden
from review import log
from review.standing import standing_in
from wakat.collecting.lookups import found_firms
from wakat.importing.aliases import find_aliases, stored_aliases
from wakat.linking.identity import former_keys, with_boards_together, with_identifiers_apart
from wakat.workspace import pages
from wakat.workspace.ads import latest_ads
from wakat.workspace.database import Connection
from wakat.workspace.employers import UsedWording, is_known_by_name, wordings_in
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
    wordings: list[UsedWording]
    first_quarter: int
    last_quarter: int
    decisions: list[log.Decision] = field(default_factory=list)
    formerly: list[str] = field(default_factory=list)

    @property
    def is_cbop(self) -> bool:
        return self.source == "cbop"

    @property
    def takes_aliases(self) -> bool:
        """CBOP's own identifier says more than a brand's name."""
        return not (self.is_cbop and self.employer.identifiers)

    def usual_name(self, province: str | None) -> str:
        counts: Counter[str] = Counter()
        for wording in self.wordings:
            counts[wording.name] += wording.ads if province in (None, wording.province) else 0
        return min(counts, key=lambda name: (-counts[name], name))


def gather_cases(db: Connection, edition: Edition, index: Index) -> list[Case]:
    """Every employer with an ad in the edition's quarters."""
    wordings = with_identifiers_apart(with_boards_together(wordings_in(db, edition)), index.by_identifier)
    provinces = index.fill_provinces([each.province for each in wordings], [each.town for each in wordings])
    cases: dict[tuple[str, str], Case] = {}
    for wording, province in zip(wordings, provinces, strict=True):
        source, key, first, last = wording.source, wording.employer, wording.first_quarter, wording.last_quarter
        case = cases.get((source, key))
        if case is None:
            case = cases[source, key] = Case(
                source, key, Employer([], may_split=is_known_by_name(key)), [], first, last
            )
        employer, identifiers = case.employer, Identifiers(wording.nip, wording.regon)
        name = "" if key[0] in "|#" and is_hidden(wording.name) else wording.name
        employer.queries.append(Query(name, province, wording.town))
        if any(identifiers) and identifiers not in employer.identifiers:
            employer.identifiers.append(identifiers)
        employer.text_nips += wording.text_nips.split()
        case.wordings.append(wording if province == wording.province else wording._replace(province=province))
        case.first_quarter, case.last_quarter = min(first, case.first_quarter), max(last, case.last_quarter)
    for case in cases.values():
        case.employer.quarters = max(case.first_quarter, edition.start), min(case.last_quarter, edition.stop - 1)
    _add_web_evidence(db, cases)
    names = sorted({each.name for case in cases.values() if case.takes_aliases for each in case.employer.queries})
    _add_clauses(db, [case for case in cases.values() if not case.is_cbop and case.employer.has_only_a_name])
    aliases, decisions = find_aliases(db, names), log.by_employer(log.read(db))
    former = former_keys(wordings, decisions)
    served = log.Served(edition.start, edition.stop, edition.label)

    def is_listed(decision: log.Decision) -> bool:
        return bool(index.by_identifier.rows(Identifiers(decision.nip, decision.regon)))

    for named, case in cases.items():
        found = {aliases[each.name] for each in case.employer.queries if each.name in aliases} if aliases else set()
        case.employer.alias = found.pop() if len(found) == 1 and case.takes_aliases else None
        case.formerly = former.get(named, [])
        if own := [each for key in (*case.formerly, case.key) for each in decisions.get((case.source, key), ())]:
            case.decisions = standing_in(sorted(own, key=lambda each: each.decided_at), served, is_listed)
            case.employer.must_split = any(each.province != EVERYWHERE for each in case.decisions)
    return list(cases.values())


def _add_clauses(db: Connection, cases: list[Case]) -> None:
    """Only for brands: a name with a legal form says who the employer is, and its clause may name anyone."""
    names = [case.usual_name(None) for case in cases]
    controllers = cache(find_controllers)
    for case, name, is_firm in zip(cases, names, are_firms(names), strict=True):
        if not is_firm and not is_hidden(name):
            wordings = sorted(case.wordings, key=lambda each: (-each.ads, each.name, each.town))[:_FEW]
            texts = {ad.description for wording in wordings for ad in latest_ads(db, wording.id, _FEW)}
            case.employer.controllers = sorted({each for text in texts for each in controllers(text)})


def _add_web_evidence(db: Connection, cases: dict[tuple[str, str], Case]) -> None:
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
