"""Sites: of the register's websites and e-mail addresses, against those that an employer gives.

Another subdomain or path is another tenant of the host. Only a side that owns the whole domain shows otherwise: it
gives the domain bare, or the domain bears its name.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import as_list, hash_strings, map_distinct, matching, strings
from linkage.evidence.kind import Columns, EmployerStatements, EvidenceKind, Fields, InputColumn, Keys, Origin
from linkage.evidence.levels import ByAnyKey, ByKey, Level
from linkage.evidence.records import Finding, Reach, Statement
from linkage.messages import N_
from linkage.text.cleaning import fold
from linkage.text.columns.column_type import OF_ANOTHER, ColumnType
from linkage.text.domains import (
    HOST,
    PLAIN,
    PUBLIC,
    find_sites,
    glued,
    is_filler_site,
    is_in_name,
    own_labels,
    owner_of_subdomains,
    registered_domain,
    site_of,
)

if TYPE_CHECKING:
    from linkage.blocking.index import Index
    from linkage.scoring.scorer import Scorer

NAME = "website"
OWN, IN_TEXT = "own", "text"
SAME_SITE = Finding("same_website", True, N_("same website or e-mail domain"), Reach.LINKS)
SAME_OWNER = Finding("same_registered_domain", True, N_("same registered domain"), Reach.LINKS)
UNDER_ITS_DOMAIN = Finding("under_its_domain", True, N_("a site under its domain"), Reach.FINDS)
_OF_RECRUITERS = re.compile(r"recruit|rekrut|headhunt|personnel|staffing|jobs?\b|\bhr\b")
_SHARED_BY = 3
_COLUMNS = ("website", "email")
_EMAIL = ColumnType(
    "email", [r"mail|poczt[ay] elektroniczn"], OF_ANOTHER, lambda value: "@" in value or re.match(HOST, value.lower())
)
_WEBSITE = ColumnType(
    "website",
    [r"\bwww\b|web ?site|stron[ay] ?(?:www|internet)|home ?page|^(?:strona|domain|domena|web)$"],
    OF_ANOTHER,
    lambda value: re.match(HOST, value.lower()),
)
_IN_ADS = _WEBSITE._replace(like=[*_WEBSITE.like, r"(?:compan|firm|employer|pracodaw|organi)\w* (?:url|site|web)$"])


class WebAddress(NamedTuple):
    address: str
    is_of_whole_domain: bool


def _stated(fields: Fields) -> Iterator[Statement]:
    sites = (site_of(fields[name]) for name in _COLUMNS if fields.get(name))
    return (Statement(NAME, OWN, site, site) for site in sites if site)


def _in_text(text: str) -> Iterator[Statement]:
    return (Statement(NAME, IN_TEXT, site, site) for site in find_sites(text))


def _owns_domain(site: str, name: str) -> bool:
    return site == registered_domain(site) or any(is_in_name(label, name) for label in own_labels(site)[-1:])


def _resolve(employers: Sequence[EmployerStatements], _scorer: "Scorer") -> list[list[Statement]]:
    def resolved(statement: Statement, names: frozenset[str]) -> Statement:
        site = min((site_of(str(statement.value), name) for name in names), key=len)
        is_owner = any(_owns_domain(site, name) for name in names)
        return statement._replace(value=WebAddress(site, is_owner), words=site)

    advertisers = defaultdict[str, set[str]](set)
    for names, statements in employers:
        for statement in (statement for statement in statements if statement.origin == IN_TEXT):
            advertisers[registered_domain(str(statement.value))].add(_first_word(min(names)))

    def is_recruiters(statement: Statement, names: frozenset[str]) -> bool:
        """A text's site that has nothing of the name, and that says so or serves several strangers."""
        domain = registered_domain(str(statement.value))
        if statement.origin != IN_TEXT or any(_first_word(name) in glued(str(statement.value)) for name in names):
            return False
        return bool(_OF_RECRUITERS.search(domain)) or len(advertisers[domain]) >= _SHARED_BY

    return [
        [
            resolved(statement, names)
            for statement in statements
            if not (is_filler_site(str(statement.value)) or is_recruiters(statement, names))
        ]
        for names, statements in employers
    ]


def _first_word(name: str) -> str:
    return next((word for word in fold(name).split() if len(word) > 2 and word != "grupa"), fold(name))


def _clean(column: Columns, present: Set[str]) -> dict[str, pa.Array]:
    return {name: _sites(column(name), column("name")) for name in _COLUMNS if name in present}


def _sites(typed: pa.Array, names: pa.Array) -> pa.Array:
    """What `site_of` gives, for a whole column."""
    is_filled = pc.not_equal(typed, "")
    texts = pc.utf8_lower(typed.filter(is_filled))
    hosts = pc.extract_regex(texts, HOST).field("host").fill_null("")
    sites = pc.if_else(matching(hosts, PUBLIC), "", hosts)
    if (is_odd := ~matching(texts, PLAIN)).any():
        odd = map(site_of, as_list(texts.filter(is_odd)), as_list(names.filter(is_filled).filter(is_odd)))
        sites = pc.replace_with_mask(sites, pa.array(is_odd), strings(list(odd)))
    return pc.replace_with_mask(typed, is_filled, sites)


def _pages_above(site: str) -> list[str]:
    """The nearest first. A registered domain is none of them, since all its tenants are under it."""
    steps = site.split("/")
    above = ["/".join(steps[:depth]) for depth in range(len(steps) - 1, 0, -1)]
    return [page for page in above if "/" in page or registered_domain(site) not in ("", page)]


def _attributes(column: Columns) -> Iterator[tuple[str, Keys]]:
    filled = [np.flatnonzero(pc.not_equal(column(name), "")) for name in _COLUMNS]
    sites = pa.concat_arrays([column(name).take(rows) for name, rows in zip(_COLUMNS, filled, strict=True)])
    rows = np.concatenate(filled)
    hosts = pc.replace_substring_regex(sites, "/.*", "")
    owners = map_distinct(pc.replace_substring_regex(hosts, r"^[^.]*\.?", "", max_replacements=1), owner_of_subdomains)
    domains = pc.if_else(pc.equal(owners, ""), hosts, owners)
    is_owner = np.array(pc.equal(sites, domains), bool)
    deeper = np.flatnonzero(~is_owner)
    deeper_sites = as_list(sites.take(deeper))
    is_owner[deeper] = list(map(_owns_domain, deeper_sites, as_list(column("name").take(rows[deeper]))))
    above = [_pages_above(site) if "/" in site else [] for site in deeper_sites]
    yield "site", (hash_strings(sites), rows)
    yield "under domain", (hash_strings(domains), rows)
    yield "whole domain", (hash_strings(domains) * is_owner, rows)
    pages = strings([page for pages in above for page in pages])
    yield "under page", (hash_strings(pages), np.repeat(rows[deeper], np.array(list(map(len, above)), np.int64)))


def _levels(statements: Sequence[Statement], index: "Index") -> list[Level]:
    sites = [cast(WebAddress, statement.value) for statement in statements]
    addresses = hash_strings(strings([site.address for site in sites]))
    domains = hash_strings(strings([registered_domain(site.address) for site in sites]))
    is_owner = np.array([site.is_of_whole_domain for site in sites])
    above = [[*_pages_above(site.address), "", "", ""][:3] for site in sites]
    same_site = [
        ByKey(SAME_SITE, index.attribute("site"), addresses),
        ByKey(SAME_SITE, index.attribute("under page"), addresses),
        *(
            ByKey(SAME_SITE, index.attribute("site"), hash_strings(strings(pages)))
            for pages in zip(*above, strict=True)
        ),
    ]
    return [
        ByAnyKey(same_site),
        ByKey(SAME_OWNER, index.attribute("under domain"), domains * is_owner),
        ByKey(UNDER_ITS_DOMAIN, index.attribute("whole domain"), domains * ~is_owner),
    ]


KIND = EvidenceKind(
    NAME,
    N_("website"),
    {OWN: Origin(m=0.85, u_of_relatives=0.3, is_own=True), IN_TEXT: Origin(m=0.65, u_of_relatives=0.3)},
    (SAME_SITE, SAME_OWNER, UNDER_ITS_DOMAIN),
    Finding("other_website", False, N_("other website")),
    _levels,
    level_shares={SAME_SITE: 0.7, SAME_OWNER: 0.15, UNDER_ITS_DOMAIN: 0.15},
    inputs=[
        InputColumn(_EMAIL, "e mail", is_unmistakable=re.compile(r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+").fullmatch),
        InputColumn(_WEBSITE, "strona www, strona internetowa, www", _IN_ADS),
    ],
    stored=_COLUMNS,
    clean=_clean,
    attributes=_attributes,
    stated=_stated,
    in_text=_in_text,
    resolve=_resolve,
    shown=lambda entity: [entity[name] for name in _COLUMNS if entity.get(name)],
)
