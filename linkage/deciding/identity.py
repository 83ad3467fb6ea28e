"""Who is the same employer over time, as ads gain or lose a company id or show another identifier."""

from collections import defaultdict
from collections.abc import Mapping

from linkage.blocking.by_identifier import IdentifierIndex
from linkage.deciding.employer import UsedWording, employer_key
from linkage.names.parts import clean_names
from linkage.text.identifiers import Identifiers

EmployerKey = tuple[str, str]  # Source and key.


def with_boards_together(wordings: list[UsedWording], offices: str, board: str) -> list[UsedWording]:
    """A name on any further board is the first `board`'s employer of that name, even one known by its company id."""
    if all(wording.source in (offices, board) for wording in wordings):
        return wordings
    own_wordings = [wording for wording in wordings if wording.source == board]
    keys = defaultdict(set)
    for board_wording, cleaned in zip(
        own_wordings, clean_names([wording.name for wording in own_wordings]), strict=True
    ):
        keys[cleaned].add(board_wording.employer)

    def shared(wording: UsedWording) -> UsedWording:
        same = keys.get(wording.employer, set())
        return wording._replace(source=board, employer=min(same) if len(same) == 1 else wording.employer)

    return [wording if wording.source in (offices, board) else shared(wording) for wording in wordings]


def with_identifiers_apart(wordings: list[UsedWording], index: IdentifierIndex) -> list[UsedWording]:
    """A company id that shows a second firm's identifier is a second employer from then on."""

    def firm(wording: UsedWording) -> object:
        return tuple(index.rows(Identifiers(wording.nip, wording.regon))) or wording.nip or wording.regon

    by_company = defaultdict(list)
    for wording in wordings:
        if wording.employer[0] == "#":
            by_company[wording.source, wording.employer].append(wording)
    keys = {}
    for (_, key), own_wordings in by_company.items():
        firsts: dict[object, UsedWording] = {}
        for wording in sorted(own_wordings, key=lambda each: (each.first_quarter, each.nip, each.regon)):
            if wording.nip or wording.regon:
                firsts.setdefault(firm(wording), wording)
        for first in list(firsts.values())[1:]:
            for wording in own_wordings:
                is_bare = not (wording.nip or wording.regon)
                if firm(wording) == firm(first) or (is_bare and wording.first_quarter > first.first_quarter):
                    keys[wording.id] = f"{key}|{first.nip}|{first.regon}"
    return [each._replace(employer=keys[each.id]) if each.id in keys else each for each in wordings]


def former_keys(wordings: list[UsedWording], decided: Mapping[EmployerKey, str]) -> dict[EmployerKey, list[str]]:
    """The keys that each employer's ads would have had without their company id, or had with one.

    `decided` has the name of each employer that a clerk has decided.
    """
    present = {(wording.source, wording.employer) for wording in wordings}
    numbered = [wording for wording in wordings if wording.employer[0] == "#"]
    orphans = {named: name for named, name in decided.items() if named[1][:1] == "#" and named not in present}
    names = sorted({wording.name for wording in numbered} | set(orphans.values()))
    cleaned, holders = dict(zip(names, clean_names(names), strict=True)), defaultdict(set)
    for with_id in numbered:
        holders[with_id.source, employer_key("", cleaned[with_id.name], with_id.nip, with_id.regon)].add(
            with_id.employer
        )
    former = defaultdict(list)
    for (source, key), companies in sorted(holders.items()):
        # While ads without an id remain, a decision on them says nothing of which namesake is which.
        for company in companies if key and (len(companies) == 1 or (source, key) not in present) else ():
            former[source, company].append(key)
    for (source, company), name in sorted(orphans.items()):
        former[source, cleaned[name]].append(company)
    return {named: keys for named, keys in former.items() if named[1][:1] == "#" or len(keys) == 1}
