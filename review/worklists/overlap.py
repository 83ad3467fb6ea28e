"""The items that go to a second clerk, who is not shown the first one's answer."""

import zlib
from typing import NamedTuple

from linkage.evidence.records import CLERK
from review.log import AUDIT, FINAL, OVERLAP, Decision
from review.records import Link


class Overlap(NamedTuple):
    clerk: str = ""
    percent: float = 0

    def to_repeat(self, link: Link) -> Decision | None:
        """The decision on this link that the clerk is to make again, if there is one."""
        if not self.percent or link.evidence != CLERK or link.conflict:
            return None
        is_drawn = zlib.crc32(link.employer.encode(errors="replace")) % 10_000 < 100 * self.percent
        if not is_drawn or any(
            decision.clerk == self.clerk or decision.via in (AUDIT, OVERLAP) for decision in link.effective_decisions
        ):
            return None
        decisions = [
            decision
            for decision in link.effective_decisions
            if decision.verdict in FINAL and link.served.was_seen_by(decision)
        ]
        return decisions[-1] if len(decisions) == 1 else None
