"""How far the clerks' queue can still move a quarter's figure. Every command that speaks of that uses this measure."""

from dataclasses import dataclass

from estimation.quarters import quarter_label
from estimation.settings import PAPER, Settings
from linkage.messages import _, counted
from review.worklists.influence import QuarterOutlook
from review.worklists.queue import Filter
from wakat.reviewing.worklists import open_queue
from wakat.workspace.database import Connection
from wakat.workspace.links import has_links


@dataclass(frozen=True)
class ReviewOutlook:
    items: int
    quarter: int | None  # The one that was asked for.
    reach: QuarterOutlook | None  # None if there is no estimate to move.
    is_of_headline: bool = True  # It is always of the paper's estimate.

    @property
    def matters(self) -> bool:
        return bool(self.items) and not (self.reach and self.reach.is_settled)

    def sentence(self) -> str:
        if self.reach and not self.is_of_headline:
            return _("{outlook} That is the paper's estimate, not the headline.", outlook=self._of_paper())
        return self._of_paper()

    def _of_paper(self) -> str:
        items = counted(self.items, "item", "items")
        if self.reach is None:
            return _("The clerks' queue has {items}.", items=items)
        if self.reach.is_settled:
            return _(
                "The clerks' queue has {items}, which can no longer matter: together they can move no estimate by a "
                "tenth of its standard error.",
                items=items,
            )
        return _(
            "The clerks' queue has {items}, which can move the estimate for {period:quarter} by {low:+,.0f} to "
            "{high:+,.0f}. Its standard error is {se:,.0f}.",
            items=items,
            period=quarter_label(self.reach.quarter),
            low=round(self.reach.low),
            high=round(self.reach.high),
            se=self.reach.se,
        )

    def request(self) -> str:
        period = quarter_label(self.quarter or 0)
        return _("{outlook} Run: wakat review --quarter {period}", outlook=self.sentence(), period=period)


def review_outlook(db: Connection, settings: Settings, quarter: int | None = None) -> ReviewOutlook:
    """With no quarter, it speaks of the one that the queue can move furthest."""
    if not has_links(db):
        return ReviewOutlook(0, quarter, None)
    queue = open_queue(db, Filter(quarter=quarter), settings=settings)
    unsure = {
        link.item
        for link in queue.links.values()
        if link.is_unsure and (quarter is None or queue.counts.has_ads_in(link.id, quarter))
    }
    return ReviewOutlook(queue.left() + len(unsure), quarter, queue.outlook(), settings.estimator == PAPER)
