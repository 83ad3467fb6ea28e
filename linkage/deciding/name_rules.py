"""From the scores of an employer's names to probabilities: for all its ads, or for each province apart."""

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import NamedTuple

from linkage.blocking.index import Index
from linkage.deciding.employer import Employer, Query
from linkage.deciding.outcome import EVERYWHERE, LISTED_TWICE, NONE, Candidate, Outcome, in_order
from linkage.scoring.reasons import NAMESAKE, bit_of, reason_text
from linkage.text.places import PROVINCES


class Scored(NamedTuple):
    row: int
    score: float  # With what the job has taught.
    reasons: int


def weigh(scored: Iterable[Scored]) -> Outcome:
    """The status is still to be set."""
    best: dict[int, Scored] = {}
    for each in sorted(scored, key=lambda each: (-each.score, each.row, each.reasons)):
        best.setdefault(each.row, each)
    odds = [math.exp(min(each.score, 40)) for each in best.values()]
    total = 1 + sum(odds)
    candidates = [
        Candidate(each.row, round(own / total, 6), reason_text(each.reasons))
        for each, own in zip(best.values(), odds, strict=True)
    ]
    is_known = candidates and candidates[0].reasons.startswith("+name known for this entity")
    return Outcome(NONE, "known name" if is_known else "name", candidates)


def by_name(employer: Employer, scored: Mapping[Query, list[Scored]], index: Index) -> dict[str, Outcome]:
    """An employer is one case, unless namesakes make each province a case of its own."""
    scored = {query: _without_ended(own, employer, index) for query, own in scored.items()}
    together = list(chain.from_iterable(scored.values()))
    favourites = {own[0].row for own in scored.values() if own and own[0].score > 0}
    namesakes = {each.row for each in together if each.reasons & NAMESAKE}
    if not (employer.must_split or (employer.may_split and max(len(namesakes), len(favourites)) > 1)):
        return {EVERYWHERE: weigh(together)}

    def in_provinces(*provinces: str) -> Outcome:
        return weigh(each for query, own in scored.items() if query.province in provinces for each in own)

    seats = {f"{index.records.provinces[row]:02}" for row in namesakes | favourites}
    apart = {province: in_provinces(province) for province in employer.provinces}
    if len(namesakes) > 1:
        apart = _with_traveller(apart, seats, in_provinces)
    # A company may advertise anywhere, so it takes ads at two namesakes' seats to suggest that there are two.
    are_companies = all(index.records.names.forms[row] for row in namesakes | favourites)
    if are_companies and len(at_seats := apart.keys() & seats) < 2 and not employer.must_split:
        return {EVERYWHERE: apart[at_seats.pop()] if at_seats else weigh(together)}
    return apart


def _without_ended(scored: list[Scored], employer: Employer, index: Index) -> list[Scored]:
    """An entity that did not exist at the time is a candidate only where there is no good other."""
    living = [each for each in scored if index.existed(each.row, employer.quarters)]
    if len(living) == len(scored) or not living or living[0].score < 0:
        return scored
    if not any(each.reasons & bit_of(LISTED_TWICE) for each in living[1:]):  # It is no longer one of a pair.
        living[0] = living[0]._replace(reasons=living[0].reasons & ~bit_of(LISTED_TWICE))
    return living


def _with_traveller(
    apart: dict[str, Outcome], seats: set[str], in_provinces: Callable[..., Outcome]
) -> dict[str, Outcome]:
    """A firm that advertises in many provinces without a namesake may well be the advertiser in one with a namesake."""
    if not (away := apart.keys() - seats - {""}):
        return apart
    traveller, reach = in_provinces(*away), len(away) / (len(PROVINCES.keys() - seats) + 1)
    return {at: _mixed(own, traveller, reach) if at in seats else own for at, own in apart.items()}


def _mixed(own: Outcome, other: Outcome, share: float) -> Outcome:
    """`other` holds for this share of the cases."""
    merged = {each.row: each._replace(probability=(1 - share) * each.probability) for each in own.candidates}
    for each in other.candidates:
        before = merged.get(each.row, each._replace(probability=0))
        merged[each.row] = before._replace(probability=before.probability + share * each.probability)
    return own._replace(candidates=in_order(merged.values()))
