"""How far the clerks' queue can still move a quarter's figure. Every command that speaks of that uses this measure."""

from dataclasses import dataclass

from estimation.quarters import quarter_label
from estimation.settings import Settings
from linkage.messages import _, counted, joined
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

    @property
    def matters(self) -> bool:
        return bool(self.items) and not (self.reach and self.reach.is_settled)

    def sentence(self) -> str:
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

    def request(self, is_of_headline: bool) -> str:
        """The outlook is always of the lists' estimate."""
        outlook = self.sentence()
        if self.reach and not is_of_headline:
            outlook = joined([outlook, _("That is the paper's estimate, not the headline.")], " ")
        return _(
            "{outlook} Run: wakat review --quarter {period}", outlook=outlook, period=quarter_label(self.quarter or 0)
        )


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
    return ReviewOutlook(queue.left() + len(unsure), quarter, queue.outlook())
