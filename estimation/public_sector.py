"""Public bodies have had to post their vacancies in CBOP since June 2025, which breaks the model's common CBOP rate."""

import math
from dataclasses import dataclass

from estimation.model.likelihood import Floats
from estimation.settings import APART, AUTO

DUTY_FROM = 2025 * 4 + 1  # The first quarter that ended under the duty.
_LEAST_RATIO = 2  # Below this, Chapman's bias for the public entities is the larger of the two errors.
_LEVEL = 0.01  # Stricter than usual, since it is tried every quarter and a false alarm breaks the series twice.


@dataclass(frozen=True)
class PublicSectorTest:
    """How many of Pracuj's entities CBOP has too."""

    public_share: float
    private_share: float  # Of private entities with the public ones' sizes.
    p_value: float

    @property
    def shows_duty(self) -> bool:
        return self.public_share >= _LEAST_RATIO * self.private_share and self.p_value < _LEVEL


def public_sector_test(counts: Floats) -> PublicSectorTest | None:
    """Mantel and Haenszel's, one-sided. None if no size has both sectors in Pracuj.

    The axes of `counts` are the size, the sector (private, public), and whether CBOP has the entity too (no, yes).

    >>> import numpy as np
    >>> public_sector_test(np.array([[[880.0, 120], [20, 30]]])).shows_duty
    True
    """
    counts = counts[counts.sum(2).all(1)]
    if not len(counts):
        return None
    (private, public), in_both, everyone = counts.sum(2).T, counts[:, :, 1].sum(1), counts.sum((1, 2))
    excess = (counts[:, 1, 1] - public * in_both / everyone).sum()
    variance = (public * private * in_both * (everyone - in_both) / (everyone**2 * (everyone - 1))).sum()
    score = (excess - 0.5) / math.sqrt(variance) if variance else 0.0
    return PublicSectorTest(
        public_share=float(counts[:, 1, 1].sum() / public.sum()),
        private_share=float((public * counts[:, 0, 1] / private).sum() / public.sum()),
        p_value=math.erfc(score / math.sqrt(2)) / 2,
    )


def is_apart(choice: str, test: PublicSectorTest | None, has_public: bool) -> bool:
    return has_public and (choice == APART or (choice == AUTO and test is not None and test.shows_duty))
