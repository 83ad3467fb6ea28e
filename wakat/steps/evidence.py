"""Gathering from the workspace what the engine needs to know of each employer."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import pandas as pd

from estimation.flaws import is_hidden
from linkage.employer import Employer, Lead, Mention
from linkage.identifiers import Identifiers
from linkage.index import Index
from linkage.known_names import KnownNames
from linkage.outcome import EVERYWHERE
from review import log
from wakat.steps.aliases import find_aliases
from wakat.workspace.database import Connection
from wakat.workspace.editions import Edition
from wakat.workspace.employers import is_known_by_name

_SHARED_BY = 3


@dataclass
class Case:
    """An employer, and where its ads are."""

    source: str
    key: str
    employer: Employer
    mentions: list[tuple[int, str, str, int]]  # id, name as typed, province, ads
    first_quarter: int
    last_quarter: int
    decisions: list[log.Decision] = field(default_factory=list)

    @property
    def is_cbop(self) -> bool:
        return self.source == "cbop"

    def usual_name(self, province: str | None) -> str:
        counts: Counter[str] = Counter()
        for _, name, here, ads in self.mentions:
            counts[name] += ads if province in (None, here) else 0
        return min(counts, key=lambda name: (-counts[name], name))


def gather_cases(db: Connection, edition: Edition, index: Index) -> list[Case]:
    """Every employer with an ad in the edition's quarters. Later ads are not evidence, so they cannot move the past."""
    rows = db.execute(
        """SELECT source, employer, id, name, nip, regon, text_nips, ads, first_quarter, last_quarter, province, town
        FROM mentions WHERE employer != '' AND first_quarter < ? AND last_quarter >= ?""",
        (edition.stop, edition.start),
    ).fetchall()
    provinces = index.fill_provinces([row[-2] for row in rows], [row[-1] for row in rows])
    cases: dict[tuple[str, str], Case] = {}
    for (source, key, mention, name, nip, regon, text_nips, ads, first, last, _, town), province in zip(
        rows, provinces, strict=True
    ):
        case = cases.get((source, key))
        if case is None:
            case = cases[source, key] = Case(
                source, key, Employer([], may_split=is_known_by_name(key)), [], first, last
            )
        employer = case.employer
        employer.mentions.append(Mention("" if key[0] in "|#" and is_hidden(name) else name, province, town))
        if (nip or regon) and (nip, regon) not in employer.identifiers:
            employer.identifiers.append(Identifiers(nip, regon))
        employer.text_nips += text_nips.split()
        case.mentions.append((mention, name, province, ads))
        case.first_quarter, case.last_quarter = min(first, case.first_quarter), max(last, case.last_quarter)
    _add_web_evidence(db, cases)
    names = sorted({each.name for case in cases.values() if not case.is_cbop for each in case.employer.mentions})
    aliases, decisions = find_aliases(db, names), log.by_employer(log.read(db))
    for key, case in cases.items():
        found = {aliases[each.name] for each in case.employer.mentions if each.name in aliases} if aliases else set()
        case.employer.alias = found.pop() if len(found) == 1 and not case.is_cbop else None
        if key in decisions:
            case.decisions = log.standing(decisions[key], edition.start)
            case.employer.must_split = any(each.province != EVERYWHERE for each in case.decisions)
    return list(cases.values())


def _add_web_evidence(db: Connection, cases: dict[tuple[str, str], Case]) -> None:
    profiles = {company: nips.split() for company, nips in db.execute("SELECT company_id, nips FROM profiles")}
    profiles_with = Counter(nip for nips in profiles.values() for nip in nips)
    for company, nips in profiles.items():
        if case := cases.get(("pracuj", f"#{company}")):
            # One of several, or one that many profiles show, may be a parent's or the site's: the name must fit.
            own = [nip for nip in nips if profiles_with[nip] < _SHARED_BY]
            if len(own) == 1 and all(each.nip != own[0] for each in case.employer.identifiers):
                case.employer.identifiers.append(Identifiers(own[0], ""))
            elif len(own) != 1:
                case.employer.text_nips += nips
    for key, *lead in db.execute(f"SELECT employer, {', '.join(Lead._fields)} FROM leads ORDER BY 1, 2, 3, 4, 5"):
        if case := cases.get(("pracuj", key)):
            case.employer.leads.append(Lead(*lead))


def known_names(db: Connection, edition: Edition, index: Index, cases: list[Case]) -> KnownNames:
    """Names of local units, aliases, and the names of employers that an identifier or a clerk has placed."""
    names: dict[int, set[tuple[str, str]]] = defaultdict(set)
    for entity, name in db.execute("SELECT entity, name FROM other_names WHERE entity BETWEEN ? AND ?", edition.ids):
        names[entity - edition.base].add((name, ""))
    for name, nip, regon in db.execute("SELECT name, nip, regon FROM aliases"):
        for row in index.directory.rows(Identifiers(nip, regon)):
            names[row].add((name, ""))
    for case in cases:
        # A decision for one province is about one of several namesakes, and teaches nothing of the name.
        accepted = [each for each in case.decisions if each.verdict == log.ACCEPT and each.province == EVERYWHERE]
        sure = [Identifiers(each.nip, each.regon) for each in accepted] if case.decisions else case.employer.identifiers
        rows = {row for each in sure for row in index.directory.rows(each)}
        if len(rows) == 1:
            names[rows.pop()].update((mention.name, mention.province) for mention in case.employer.mentions)
    table = [(row, name, province) for row, found in names.items() for name, province in found]
    return KnownNames(pd.DataFrame(table, columns=["row", "name", "province"]), index)
