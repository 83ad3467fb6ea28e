"""What a decision is expected to do to the estimate. The application supplies the estimator's side of it."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, Protocol

from linkage.deciding.outcome import LINKED
from linkage.evidence.kinds.clause import OTHER_COMPANY
from linkage.evidence.records import has_finding
from linkage.names.legal_forms import forms_in
from review.log import ABSENT, CARD, SEARCH
from review.records import Link

# A conflict has no probability of its own: this is the assumed chance that such a link is wrong.
_DOUBT = 0.25
# How often a search succeeds until the clerks show otherwise, by whether the company's name is known; and how firmly.
_USUAL_SUCCESS, _PRIOR_SEARCHES = {True: 0.05, False: 0.3}, 10
_NEGLIGIBLE = 0.1  # Of the standard error. An error that large adds 0.5% to the root mean square error.


class LiveEstimate(Protocol):
    @property
    def quarters(self) -> list[int]: ...
    def quarters_of(self, link: int) -> list[int]: ...
    def has_ads_in(self, link: int, quarter: int | None) -> bool: ...
    def entity_of(self, link: int) -> int | None: ...
    def pracuj_links(self, quarter: int) -> list[int]: ...
    def is_counted(self, quarter: int, entity: int) -> bool: ...
    def in_cbop(self, quarter: int, entity: int) -> bool: ...
    def table(self, quarter: int) -> dict[str, list[int]]: ...
    def move(self, link: int, entity: int | None) -> None: ...
    def refit(self) -> None: ...
    def estimate(self, quarter: int) -> tuple[float, float] | None: ...
    def usual_shifts(self, link: int) -> list[tuple[float, float, float]]: ...
    def shifts(self, link: int, entity: int | None) -> list[float]: ...


class Influence(NamedTuple):
    """For one quarter: the expected size of the move, and its mean and variance with the sign."""

    expected: float
    mean: float
    variance: float


class QuarterOutlook(NamedTuple):
    quarter: int
    estimate: float
    se: float
    low: float  # What deciding every open item would add to the estimate, 95 times in 100.
    high: float

    @property
    def reach(self) -> float:
        """In standard errors."""
        return max(-self.low, self.high) / max(self.se, 1)

    @property
    def is_settled(self) -> bool:
        return self.reach < _NEGLIGIBLE


class SearchSuccess:
    """How often clerks find an employer that is none of its candidates: where its company's name is known, and not."""

    def __init__(self, decided: Iterable[Link]) -> None:
        outcomes = {
            (link.item, _names_company(link), decision.via == SEARCH)
            for link in decided
            for decision in link.effective_decisions
            if decision.via == SEARCH or (decision.verdict, decision.via) == (ABSENT, CARD)
        }
        self._counts = Counter(outcome[1:] for outcome in outcomes)

    def success_rate(self, link: Link) -> float:
        if link.served.is_gathered:  # Nearly every employer has a NIP, and the register takes any.
            return 1.0
        kind = _names_company(link)
        hits, missed = self._counts[kind, True], self._counts[kind, False]
        return (hits + _USUAL_SUCCESS[kind] * _PRIOR_SEARCHES) / (hits + missed + _PRIOR_SEARCHES)

    def promise(self, link: Link) -> float:
        """The chance that its entity is none of its candidates, and that a search will find it."""
        elsewhere = max(0.0, 1 - sum(candidate.probability for candidate in link.candidates))
        return 0.0 if link.status == LINKED else elsewhere * self.success_rate(link)


def _names_company(link: Link) -> bool:
    """The matcher has then searched by the name that the register would have. A brand's company may have any."""
    in_clause = any(has_finding(candidate.evidence, OTHER_COMPANY.code) for candidate in link.candidates[:1])
    return in_clause or bool(forms_in(link.name))


def influence_of(link: Link, counts: LiveEstimate, promise: float) -> dict[int, Influence]:
    """By quarter."""
    quarters = counts.quarters_of(link.id)
    if not quarters:
        return {}
    trust = 1 - (_DOUBT if link.status == LINKED else 0)
    answers: list[tuple[int | None, float]] = [
        (candidate.entity, trust * candidate.probability) for candidate in link.candidates
    ]
    answers.append((None, max(0.0, 1 - promise - sum(chance for _, chance in answers))))
    sizes, means, squares = (
        [promise * shift for shift in shifts] for shifts in zip(*counts.usual_shifts(link.id), strict=True)
    )
    for entity, chance in answers:
        for at, shift in enumerate(counts.shifts(link.id, entity)):
            sizes[at] += chance * abs(shift)
            means[at] += chance * shift
            squares[at] += chance * shift * shift
    return {
        quarter: Influence(size, mean, max(0.0, square - mean * mean))
        for quarter, size, mean, square in zip(quarters, sizes, means, squares, strict=True)
    }
