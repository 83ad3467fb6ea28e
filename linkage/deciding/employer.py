"""What is known of an employer before it is linked."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from linkage.active_period import FOREVER
from linkage.evidence.records import Query, Statement
from linkage.text.identifiers import Identifiers


@dataclass
class Employer:
    queries: list[Query]
    identifiers: list[Identifiers] = field(default_factory=list)  # From its own field or profile.
    alias: Identifiers | None = None
    statements: list[Statement] = field(default_factory=list)
    quarters: tuple[int, int] = (FOREVER, FOREVER)  # The first and last of its ads; by default, from now on.
    may_split: bool = False  # Known by name alone, so its ads in two provinces may be two firms'.
    must_split: bool = False  # A clerk has decided one of its provinces apart.

    @property
    def has_only_a_name(self) -> bool:
        return not self.identifiers and self.alias is None

    @property
    def provinces(self) -> list[str]:
        return sorted({query.province for query in self.queries})

    @property
    def names(self) -> set[str]:
        return {query.name for query in self.queries}

    def asked(self) -> list[Query]:
        """One for each name and province. Of a chain's many towns, none helps to find its seat."""
        towns = defaultdict(set)
        for name, province, town in self.queries:
            towns[name, province].add(town)
        lone = {place: found - {""} for place, found in towns.items() if place[0]}
        return [Query(*place, min(found) if len(found) == 1 else "") for place, found in sorted(lone.items())]


class UsedWording(NamedTuple):
    """A wording as linking needs it, with the ads that use it."""

    id: int
    source: str
    employer: str
    name: str
    nip: str
    regon: str
    text_nips: str
    province: str
    town: str
    workplace: str  # Its street and number, if the ads give them.
    employer_address: str
    website: str
    more_fields: str  # Those of further kinds of evidence, as JSON.
    ads: int
    first_quarter: int
    last_quarter: int


def employer_key(company_id: str, cleaned_name: str, nip: str, regon: str) -> str:
    """The source's company id, or else the cleaned name with any identifiers beside it; "" if there is neither.

    Decisions are stored under these keys, so changing how one is made needs a migration.

    >>> employer_key("", "alfa S.A.", "", ""), employer_key("17", "alfa S.A.", "", "")
    ('alfa S.A.', '#17')
    """
    if company_id and (cleaned_name or nip or regon):
        return f"#{company_id}"
    return f"{cleaned_name}|{nip}|{regon}" if nip or regon else cleaned_name


def is_known_by_name(key: str) -> bool:
    return not key.startswith("#") and "|" not in key
