"""How far to trust the company that an employer's data-protection clauses name."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from linkage.blocking.index import Index
from linkage.deciding.employer import Employer, Query
from linkage.deciding.outcome import CLAUSE, Candidate, Outcome, in_order
from linkage.names.parsing import parse_names
from linkage.text.dictionary import look_up

_SHARED_BY = 3  # Brands. A company that so many name is more likely their agency than all of them.
_IF_RELATED, _IF_UNRELATED, _IF_DOUBTFUL = 0.995, 0.97, 0.4


class NamedCompany(NamedTuple):
    query: Query
    is_related: bool  # It has the brand in its name.
    is_safe: bool


def named_companies(employers: Sequence[Employer], index: Index) -> list[NamedCompany | None]:
    """For each employer, the company that its clauses name most often."""
    own = {query.name for one in employers if one.controllers for query in one.queries}
    texts = sorted(own | {each.name for one in employers for each in one.controllers})
    names = parse_names(texts)
    cores = dict(
        zip(texts, names.text(names.in_core & ~names.vocabulary.is_filler[names.words]).to_pylist(), strict=True)
    )
    naming = Counter(core for one in employers for core in {cores[each.name] for each in one.controllers})
    found: list[NamedCompany | None] = []
    for employer in employers:
        brands = {cores[query.name] for query in employer.queries} if employer.controllers else set()
        related = {each for each in employer.controllers if any(_are_related(b, cores[each.name]) for b in brands)}
        named = sorted(
            each for each in employer.controllers if cores[each.name] and (each in related or not each.is_go_between)
        )
        if not named:
            found.append(None)
            continue
        counts = Counter(cores[each.name] for each in named)
        chosen = max(named, key=lambda each: (counts[cores[each.name]], each in related, bool(each.seat)))
        is_alone = len(counts) == 1 and not any(each.is_one_of_several for each in named)
        may_be_agency = any(each.may_be_agency for each in named) or naming[cores[chosen.name]] >= _SHARED_BY
        town = look_up(chosen.seat.lower()).place or chosen.seat * (chosen.seat in ("Warsaw", "Cracow"))
        query = Query(chosen.name, index.fill_provinces([""], [town])[0], town)
        found.append(NamedCompany(query, chosen in related, is_alone and (chosen in related or not may_be_agency)))
    return found


def _are_related(brand: str, company: str) -> bool:
    first = brand.partition(" ")[0]
    return bool(first) and (first in company.split() or (len(first) > 4 and first in company.replace(" ", "")))


def with_clause(named: Outcome, company: NamedCompany, by_clause: Outcome) -> Outcome:
    """Mix what the employer's own name gives with what the company's does. The status is still to be set."""
    is_found = sum(each.probability for each in by_clause.candidates) >= 0.5
    is_same = bool(named.candidates) and is_found and named.candidates[0].row == by_clause.candidates[0].row
    if company.is_safe and company.is_related:
        trust = _IF_RELATED if is_found else 1 - _IF_DOUBTFUL
    elif is_same and not company.is_safe:
        return named
    elif company.is_safe and is_found and (is_same or named.probability < 0.5):
        trust = _IF_UNRELATED
    elif company.is_safe or named.probability < 0.85:
        trust = _IF_DOUBTFUL * is_found
    else:
        return named
    merged = {each.row: each._replace(probability=(1 - trust) * each.probability) for each in named.candidates}
    reason = "+named in the data-protection clause" + "; -may be an agency or a sister company" * (not company.is_safe)
    for row, probability, reasons in by_clause.candidates if trust else ():
        own = merged[row].probability if row in merged else 0
        if trust * probability >= own:
            merged[row] = Candidate(
                row, trust * probability + own, f"{reason}; {reasons}" if probability >= 0.25 else reasons
            )
        else:
            merged[row] = merged[row]._replace(probability=trust * probability + own)
    candidates = in_order(merged.values())
    is_by_clause = bool(candidates) and candidates[0].reasons.startswith(reason)
    return named._replace(evidence=CLAUSE if is_by_clause else named.evidence, candidates=candidates)
