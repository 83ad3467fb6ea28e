"""What is known of an employer before it is linked."""

from dataclasses import dataclass, field
from typing import NamedTuple

from linkage.lives import FOREVER
from linkage.text.clauses import Controller
from linkage.text.identifiers import Identifiers


class Query(NamedTuple):
    """One way in which ads name and place an employer."""

    name: str
    province: str = ""
    town: str = ""


class FoundFirm(NamedTuple):
    """A firm whose NIP a web search gave, as a registry confirmed it."""

    province: str  # That of the ads that the search was for.
    nip: str
    regon: str
    name: str
    names_employer: bool  # Whether the result that gave it has the employer's name too.


@dataclass
class Employer:
    queries: list[Query]
    identifiers: list[Identifiers] = field(default_factory=list)  # From its own field or profile.
    alias: Identifiers | None = None
    text_nips: list[str] = field(default_factory=list)
    found_firms: list[FoundFirm] = field(default_factory=list)
    controllers: list[Controller] = field(default_factory=list)  # Named in its ads' data-protection clauses.
    quarters: tuple[int, int] = (FOREVER, FOREVER)  # The first and last of its ads; by default, from now on.
    may_split: bool = False  # Known by name alone, so its ads in two provinces may be two firms'.
    must_split: bool = False  # A clerk has decided one of its provinces apart.

    @property
    def has_only_a_name(self) -> bool:
        return not self.identifiers and self.alias is None
