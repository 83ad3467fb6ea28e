"""The list's lines."""

from rich.style import Style
from rich.text import Text

from linkage.messages import N_
from linkage.translator import Translator
from review.records import Link
from review.ui import render
from review.ui.render import fitted, printable
from review.worklists import flags
from review.worklists.listing import Narrowing, QueueListing

NARROWINGS = {
    Narrowing.ALL: N_("the whole queue"),
    Narrowing.NO_CANDIDATE: N_("no candidate"),
    Narrowing.GROUP: N_("this group"),
    Narrowing.DOMAIN: N_("this domain"),
    Narrowing.FLAGGED: N_("my flags"),
}


def listing_text(listing: QueueListing, say: Translator, width: int, height: int) -> Text:
    """A heading, and the lines around the one in hand."""
    lines, state = listing.lines(), listing.state
    at = next((at for at, link in enumerate(lines) if listing.is_in_hand(link)), None)
    first = max(0, min((at or 0) - (height - 1) // 2, len(lines) - height + 1))
    selected = sum(link.item in listing.selected for link in lines)
    heading = [
        say("{at} of {count}", at="-" if at is None else at + 1, count=len(lines)),
        say("selected: {count}; a accepts each one's own candidate", count=selected) if selected else "",
        ": ".join(filter(None, (say(NARROWINGS[listing.narrowing]), printable(listing.subject)))),
    ]
    flagged = flags.flagged_by(state.db, state.clerk)
    shown = [
        _line(listing, link, (link.source, link.employer) in flagged, width)
        for link in lines[first : first + height - 1]
    ]
    title = fitted(Text(" · ".join(filter(None, heading)), "bold reverse" if selected else "bold"), width)
    return Text("\n").join([title, *shown])


def _line(listing: QueueListing, link: Link, is_flagged: bool, width: int) -> Text:
    best = listing.best_candidate(link)
    entity, is_in_hand = listing.state.workspace.entity(best.entity).name if best else "", listing.is_in_hand(link)
    marks = {"▶": is_in_hand, "x": link.item in listing.selected, "⚑": is_flagged, "!": bool(link.conflict)}
    side = (width - 11) // 2
    line = Text.assemble(
        ("".join(mark if applies else " " for mark, applies in marks.items()), "bold"),
        " ",
        fitted(Text(render.short_name(link.name)), side, pad=True),
        f"{render.chance_text(best.probability) if best else '':>5} ",
        fitted(Text(render.short_name(entity), "dim"), width - side - 11, pad=True),
    )
    line.stylize_before(Style(bgcolor=render.HIGHLIGHT if is_in_hand else None, meta={"line": link.id}))
    return line
