"""What a decision is expected to do to the estimate. The application supplies the estimator's side of it."""

from typing import NamedTuple, Protocol

from linkage.deciding.outcome import LINKED
from review.records import Link

# A conflict has no probability of its own: this is the assumed chance that such a link is wrong.
_DOUBT = 0.25


class RunningCounts(Protocol):
    @property
    def quarters(self) -> list[int]: ...
    def quarters_of(self, link: int) -> list[int]: ...
    def has_ads_in(self, link: int, quarter: int) -> bool: ...
    def entity_of(self, link: int) -> int | None: ...
    def pracuj_links(self, quarter: int) -> list[int]: ...
    def is_counted(self, quarter: int, entity: int) -> bool: ...
    def in_cbop(self, quarter: int, entity: int) -> bool: ...
    def table(self, quarter: int) -> dict[str, list[int]]: ...
    def move(self, link: int, entity: int | None) -> None: ...
    def refit(self) -> None: ...
    def estimate(self, quarter: int) -> tuple[float, float] | None: ...
    def usual_shift(self, link: int) -> float: ...
    def shifts(self, link: int, entity: int | None) -> list[float]: ...


class Influence(NamedTuple):
    """For one quarter: the expected size of the move, and its mean and variance with the sign."""

    expected: float
    mean: float
    variance: float


class Outlook(NamedTuple):
    quarter: int
    estimate: float
    se: float
    low: float  # What deciding every open item would add to the estimate, 95 times in 100.
    high: float


def influence_of(link: Link, counts: RunningCounts) -> dict[int, Influence]:
    """By quarter."""
    quarters = counts.quarters_of(link.id)
    if not quarters:
        return {}
    trust = 1 - _DOUBT * (link.status == LINKED)
    answers: list[tuple[int | None, float]] = [(each.entity, trust * each.probability) for each in link.candidates]
    answers.append((None, max(0.0, 1 - sum(chance for _, chance in answers))))
    sizes, means, squares = ([0.0] * len(quarters) for _ in range(3))
    for entity, chance in answers:
        for at, shift in enumerate(counts.shifts(link.id, entity)):
            sizes[at] += chance * abs(shift)
            means[at] += chance * shift
            squares[at] += chance * shift * shift
    return {
        quarter: Influence(size, mean, max(0.0, square - mean * mean))
        for quarter, size, mean, square in zip(quarters, sizes, means, squares, strict=True)
    }
