"""What is said of an employer, and what that is worth for one candidate."""

from collections.abc import Hashable, Iterable
from enum import IntEnum
from typing import NamedTuple

from linkage.messages import N_

EVERYWHERE = "*"  # In place of a province: all the employer's ads.


class Query(NamedTuple):
    """One way in which ads name and place an employer."""

    name: str
    province: str = ""
    town: str = ""


class Statement(NamedTuple):
    """Something that a field, a profile, an ad's text or a look-up says of an employer, beside its name."""

    kind: str
    origin: str  # One of its kind's.
    value: Hashable
    words: str
    province: str = EVERYWHERE  # Of the ads that it holds for.
    as_read: str = ""  # For the card, if that is not its words.


class ShownStatement(NamedTuple):
    """What a link keeps of a statement that was weighed."""

    kind: str
    origin: str
    words: str
    as_read: str


class Reach(IntEnum):
    """What agreeing in some way can do."""

    SUPPORTS = 0  # Many entities agree so, as in a town. It only adds to what else there is.
    FINDS = 1  # It tells one entity from most others, and so brings it to a clerk whatever its name.
    LINKS = 2  # If the employer says it of itself, it may link too.


class Finding(NamedTuple):
    """What a comparison can show. Rules and workspaces use the code, which never changes; people read the words."""

    code: str
    is_in_favour: bool
    words: str
    reach: Reach = Reach.SUPPORTS


class Evidence(NamedTuple):
    """One piece, for or against one candidate."""

    kind: str
    weight: float | None  # In log odds. None if it is not weighed: it settles the matter, or only tells the clerk.
    findings: tuple[str, ...]  # Codes.
    words: str = ""  # That it came from.


# What review adds to the matcher's evidence.
CLERK, IN_TEXT = "clerk", "text"
NAMED_IN_TEXT = Finding("named_in_text", True, N_("an ad's text names a company like it"))
CHOSEN = Finding("chosen_by_clerk", True, N_("a clerk chose it"))
IN_OTHER_ADS = Finding("in_other_ads", True, N_("other ads of this name give it"))
FOR_SIBLING = Finding("chosen_for_sibling", True, N_("a clerk chose it for a similar name"))
BY_CLERK = Evidence(CLERK, None, (CHOSEN.code,))


def has_finding(evidence: Iterable[Evidence], code: str) -> bool:
    return any(code in piece.findings for piece in evidence)


class FoundFirm(NamedTuple):
    """A firm whose NIP a web search gave, as a registry confirmed it."""

    province: str  # That of the ads that the search was for.
    nip: str
    regon: str
    name: str
    names_employer: bool  # Whether the result that gave it has the employer's name too.
