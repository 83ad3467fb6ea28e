"""Domains: of the register's websites and e-mail addresses, against those that an employer gives."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import Array, hash_strings, map_distinct, strings
from linkage.evidence.kind import ByKey, Columns, Keys, Kind, Level, Origin
from linkage.evidence.records import EVERYWHERE, Finding, Statement
from linkage.messages import N_
from linkage.text.domains import domain_of, find_domains, owner_of_subdomains

if TYPE_CHECKING:
    from linkage.blocking.index import Index

NAME = "website"
OWN, IN_TEXT = "own", "text"
SAME_SITE = Finding("same_website", True, N_("same website or e-mail domain"))
SAME_OWNER = Finding("same_registered_domain", True, N_("same registered domain"))
_COLUMNS = ("website", "email")


def stated(text: str, province: str = EVERYWHERE) -> list[Statement]:
    return [Statement(NAME, OWN, domain, domain, province)] if (domain := domain_of(text)) else []


def _in_text(text: str) -> Iterator[Statement]:
    return (Statement(NAME, IN_TEXT, domain, domain) for domain in find_domains(text))


def _keys(domains: pa.Array) -> tuple[Array, Array]:
    """Of the domains themselves, and of the registered ones that they are under."""
    owners = map_distinct(
        pc.replace_substring_regex(domains, r"^[^.]*\.?", "", max_replacements=1), owner_of_subdomains
    )
    return hash_strings(domains), hash_strings(pc.if_else(pc.equal(owners, ""), domains, owners))


def _attributes(column: Columns) -> Iterator[tuple[str, Keys]]:
    rows = [np.flatnonzero(pc.not_equal(column(name), "")) for name in _COLUMNS]
    domains = pa.concat_arrays([column(name).take(own) for name, own in zip(_COLUMNS, rows, strict=True)])
    for name, keys in zip(("domain", "registered domain"), _keys(domains), strict=True):
        yield name, (keys, np.concatenate(rows))


def _levels(statements: Sequence[Statement], index: "Index") -> list[Level]:
    domains, registered = _keys(strings([each.value for each in statements]))
    return [
        ByKey(SAME_SITE, index.attribute("domain"), domains),
        ByKey(SAME_OWNER, index.attribute("registered domain"), registered),
    ]


KIND = Kind(
    NAME,
    N_("website"),
    {OWN: Origin(m=0.85, u_of_relatives=0.3, is_own=True), IN_TEXT: Origin(m=0.65, u_of_relatives=0.3)},
    (SAME_SITE, SAME_OWNER),
    Finding("other_website", False, N_("other website")),
    _levels,
    in_text=_in_text,
    columns=_COLUMNS,
    attributes=_attributes,
)
