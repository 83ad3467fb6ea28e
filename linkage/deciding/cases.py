"""Whether an employer is one case or one for each province, and each case's candidates by name."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from linkage.blocking.index import Index
from linkage.deciding.employer import Employer
from linkage.evidence.records import EVERYWHERE, Query, Statement
from linkage.scoring.reasons import Reason
from linkage.text.places import PROVINCES

_NAMESAKE, _LISTED_TWICE = Reason.NAMESAKE.value, Reason.LISTED_TWICE.value


class NameScore(NamedTuple):
    row: int
    score: float  # With what the job has taught.
    reasons: int
    words: str  # The name that was compared.


class Case(NamedTuple):
    """An employer, or its ads in one province."""

    names: frozenset[str]
    scored: list[NameScore]  # The best first.
    statements: list[Statement]
    is_bare: bool  # It has no identifier, so the job is measured by it.
    is_listed: bool  # Its own identifiers show that it is one of its candidates.


ProvinceQuery = tuple[str, Query]  # The province of some ads, and how their employer is looked for.


def best_of_each(scored: Iterable[NameScore]) -> list[NameScore]:
    best: dict[int, NameScore] = {}
    for name_score in sorted(scored, key=lambda each: (-each.score, each.row, each.reasons, each.words)):
        best.setdefault(name_score.row, name_score)
    return list(best.values())


def by_province(
    employer: Employer, scored: Mapping[ProvinceQuery, list[NameScore]], index: Index
) -> dict[str, list[NameScore]]:
    """An employer is one case, unless namesakes make each province a case of its own."""
    if index.has_active_periods:
        scored = {asked: _without_ended(name_scores, employer, index) for asked, name_scores in scored.items()}
    together = list(chain.from_iterable(scored.values()))
    favourites = {name_scores[0].row for name_scores in scored.values() if name_scores and name_scores[0].score > 0}
    namesakes = {name_score.row for name_score in together if name_score.reasons & _NAMESAKE}
    if not (employer.must_split or (employer.may_split and max(len(namesakes), len(favourites)) > 1)):
        return {EVERYWHERE: best_of_each(together)}
    if len({query for _, query in scored}) < min(2, len(scored)) and not employer.must_split:
        return {EVERYWHERE: best_of_each(together)}  # The ads of every province state one seat.

    def in_provinces(*provinces: str) -> list[NameScore]:
        return best_of_each(
            name_score
            for (province, _), name_scores in scored.items()
            if province in provinces
            for name_score in name_scores
        )

    seats = {f"{index.records.provinces[row]:02}" for row in namesakes | favourites}
    apart = {province: in_provinces(province) for province in employer.provinces}
    if len(namesakes) > 1:
        apart = _with_traveller(apart, seats, in_provinces)
    # A company may advertise anywhere, so it takes ads at two namesakes' seats to suggest that there are two.
    are_companies = all(index.records.names.forms[row] for row in namesakes | favourites)
    if are_companies and len(at_seats := apart.keys() & seats) < 2 and not employer.must_split:
        return {EVERYWHERE: apart[at_seats.pop()] if at_seats else best_of_each(together)}
    return apart


def _without_ended(scored: list[NameScore], employer: Employer, index: Index) -> list[NameScore]:
    """An entity that did not exist at the time is a candidate only where there is no good other."""
    living = [name_score for name_score in scored if index.existed(name_score.row, employer.quarters)]
    if len(living) == len(scored) or not living or living[0].score < 0:
        return scored
    if not any(name_score.reasons & _LISTED_TWICE for name_score in living[1:]):  # It is no longer one of a pair.
        living[0] = living[0]._replace(reasons=living[0].reasons & ~_LISTED_TWICE)
    return living


def _with_traveller(
    apart: dict[str, list[NameScore]], seats: set[str], in_provinces: Callable[..., list[NameScore]]
) -> dict[str, list[NameScore]]:
    """A firm that advertises in many provinces without a namesake may well be the advertiser in one with a namesake."""
    if not (away := apart.keys() - seats - {""}):
        return apart
    traveller, reach = in_provinces(*away), len(away) / (len(PROVINCES.keys() - seats) + 1)
    return {
        at: _mixed(name_scores, traveller, reach) if at in seats else name_scores for at, name_scores in apart.items()
    }


def _mixed(local: Sequence[NameScore], other: Sequence[NameScore], share: float) -> list[NameScore]:
    """`other` holds for this share of the cases."""
    chances, absent = dict.fromkeys((name_score.row for name_score in (*local, *other)), 0.0), 0.0
    for scored, weight in ((local, 1 - share), (other, share)):
        total = 1 + sum(math.exp(name_score.score) for name_score in scored)
        absent += weight / total
        for candidate in scored:
            chances[candidate.row] += weight * math.exp(candidate.score) / total
    rows = {name_score.row: name_score for name_score in (*other, *local)}
    return best_of_each(name_score._replace(score=math.log(chances[row] / absent)) for row, name_score in rows.items())
