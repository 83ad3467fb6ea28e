"""Signs that the register or the frame is not whole. An entity that either lacks cannot count."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from estimation.completeness.failed_check import FEW, FailedCheck
from estimation.settings import PRIVATE, PUBLIC
from linkage.messages import _, counted, notice

MOST_LACKING = 0.05  # The figure falls about as much, and this is its standard error in the study.
_MOST_SHRINKING = 0.1  # From one edition or frame to the next.
SEND_THE_LIST = _(
    "Send the office this list: wakat export identifiers -o sent.csv. Then take in its answer: wakat import frame "
    "reply.csv --asked sent.csv"
)


class PopulationSizes(NamedTuple):
    """In entities. A size before is 0 if there is none to compare with."""

    register: int = 0
    register_before: int = 0
    frame: int = 0
    frame_before: int = 0
    frame_lacking: int = 0  # Of its entities, those that the register lacks.
    never_sent: int = 0  # Those that would count, and of which the office's reply says nothing.
    is_unmarked_reply: bool = False  # The frame has hardly any entity but those that were identified.


def check_population(sizes: PopulationSizes) -> Iterator[FailedCheck]:
    if sizes.frame_lacking > max(FEW, MOST_LACKING * sizes.frame):
        message = _(
            "The register lacks {lacking:,} of the frame's {entities:,} entities, which therefore cannot count.",
            lacking=sizes.frame_lacking,
            entities=sizes.frame,
        )
        yield FailedCheck("register", "frame", message)
    if sizes.never_sent:
        fact = _(
            "The office was never asked about {entities}, so it is not known whether they count.",
            entities=counted(sizes.never_sent, "entity", "entities"),
        )
        yield FailedCheck("not sent", "frame", notice(fact, SEND_THE_LIST))
    if sizes.is_unmarked_reply:
        fact = _(
            "The frame has few entities but those that were identified, so it seems to be a reply to a list. Any "
            "that were found since would count as outside it."
        )
        yield FailedCheck("not sent", "frame", notice(fact, _("Import it again, with that list as --asked.")))
    if _has_shrunk(sizes.register, sizes.register_before):
        message = _(
            "The register has {entities:,} entities, against {before:,} in the edition before.",
            entities=sizes.register,
            before=sizes.register_before,
        )
        yield FailedCheck("size", "register", message)
    if _has_shrunk(sizes.frame, sizes.frame_before):
        message = _(
            "The frame has {entities:,} entities, against {before:,} in the frame before.",
            entities=sizes.frame,
            before=sizes.frame_before,
        )
        yield FailedCheck("size", "frame", message)


def _has_shrunk(size: int, before: int) -> bool:
    return before - size > max(FEW, _MOST_SHRINKING * before)


def check_sectors(entities_by_sector: Mapping[str, int]) -> Iterator[FailedCheck]:
    """For a quarter under the public bodies' duty. A frame may mark only them, and leave the rest blank."""
    counts = Counter(entities_by_sector)
    if counts and not counts[PUBLIC] and 2 * counts[PRIVATE] < counts.total():
        fact = _(
            "Public bodies have had to post in CBOP since June 2025, and the frame does not say which entities are "
            "public."
        )
        yield FailedCheck("sector", "frame", notice(fact, _("Import a frame with a column of sectors.")))
