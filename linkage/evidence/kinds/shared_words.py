"""Words of an entity's name in a domain or a brand: trawimpol.com.pl finds TRAWIMPOL, which has no website listed.

The two are one kind, because a brand and its domain mostly say the same.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from linkage.arrays import Array, hash_strings, strings
from linkage.blocking.attributes import Attribute
from linkage.evidence.kind import EmployerStatements, EvidenceKind, Origin
from linkage.evidence.kinds import website
from linkage.evidence.levels import MOST_FOUND, ByRow, Level
from linkage.evidence.records import Finding, Reach, Statement
from linkage.messages import N_
from linkage.names.other_readings import are_firms
from linkage.names.parsing import Names, Role, parse_names
from linkage.text.addresses.records import Address
from linkage.text.domains import glued, is_in_name, own_labels

if TYPE_CHECKING:
    from linkage.blocking.index import Index
    from linkage.scoring.scorer import Scorer

NAME, HOST, BRAND = "shared words", "host", "brand"
DOMAIN_IS_NAME = Finding("domain_is_its_name", True, N_("the domain is its name"), Reach.LINKS)
DOMAIN_HAS_WORD = Finding("domain_has_its_word", True, N_("the domain has a word of its name"), Reach.FINDS)
BRAND_HAS_NAME = Finding("brand_has_its_name", True, N_("the brand has its whole name"), Reach.FINDS)
BRAND_HAS_WORD = Finding("brand_has_its_word", True, N_("the brand has a rare word of its name"), Reach.FINDS)
_SHORTEST, _SHORTEST_PART, _LONGEST = 3, 5, 40  # Letters.
_MOST_WITH_WORD = 5  # Entities. Each is one more name to compare, for every brand of the job.
Found = dict[int, dict[int, float]]  # By statement and row: the chance that the words mean that row.


def _labels(statement: Statement) -> list[Statement]:
    """Of a site: the registered label, and that which may be a tenant's."""
    site = cast(website.WebAddress, statement.value)
    labels, path = own_labels(site.address), site.address.split("/")[1:]
    origins = dict.fromkeys([] if site.is_of_whole_domain else path[-1:] or labels[:1], statement.origin)
    origins |= dict.fromkeys(labels[-1:], statement.origin if site.is_of_whole_domain else HOST)
    return [statement._replace(kind=NAME, origin=origin, value=label) for label, origin in origins.items()]


def _resolve(employers: Sequence[EmployerStatements], _scorer: "Scorer") -> list[list[Statement]]:
    """A label that only repeats a company's name, or all of a brand's, would have the name weighed twice."""
    all_names = sorted({name for employer in employers for name in employer.names})
    firms = {name for name, is_firm in zip(all_names, are_firms(all_names), strict=True) if is_firm}

    def is_news(label: str, names: frozenset[str]) -> bool:
        is_repeated = any(is_in_name(label, name) if name in firms else glued(label) == glued(name) for name in names)
        return _SHORTEST <= len(glued(label)) <= _LONGEST and not is_repeated

    # Only a house or a site can show how often a brand's words are right, and most jobs of bare names have neither.
    can_be_proved = any(map(_may_prove, (statement for employer in employers for statement in employer.statements)))
    resolved = []
    for names, statements in employers:
        labels = [
            label._replace(value=glued(str(label.value)))
            for statement in statements
            if statement.kind == website.NAME
            for label in _labels(statement)
            if is_news(str(label.value), names)
        ]
        brands = sorted(names - firms - {""}) if can_be_proved else []
        resolved.append(labels + [Statement(NAME, BRAND, name, name) for name in brands])
    return resolved


def _may_prove(statement: Statement) -> bool:
    return not isinstance(statement.value, Address) or bool(statement.value.house_number)


def _distinctive(names: Names) -> Array:
    return np.asarray(names.in_core & ~names.vocabulary.is_filler[names.words] & (names.roles & Role.LOCATION == 0))


def _heads(names: Names) -> list[str]:
    """Each name up to its legal form, as one word."""
    return list(names.text(_distinctive(names) & (names.roles & Role.AFTER_FORM == 0), "").to_pylist())


def _parts(label: str) -> Iterator[str]:
    """The label itself, and its starts and ends, any of which may be a word or two of a name."""
    yield label
    for length in range(_SHORTEST_PART, len(label)):
        yield from (label[:length], label[-length:])


def _in_domains(labels: dict[int, str], index: "Index") -> tuple[Found, Found]:
    """The rows whose whole name a label is; and those whose name it has or is part of."""
    parts = [(at, part) for at, label in labels.items() for part in _parts(label)]
    numbers, rows = Attribute(index.postings, len(index)).rows(hash_strings(strings([p for _, p in parts])), MOST_FOUND)
    names = index.records.names.take(rows)
    whole, partial = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
    cores = names.text(_distinctive(names), "").to_pylist()
    for number, row, head, core in zip(numbers.tolist(), rows.tolist(), _heads(names), cores, strict=True):
        at, part = parts[number]
        if labels[at] in (head, core):
            whole[at].add(row)
        elif part in core and part in (labels[at], head):
            partial[at].add(row)
    return _shared_equally(labels, whole), _shared_equally(labels, partial)


def _in_brands(brands: dict[int, str], index: "Index") -> tuple[Found, Found]:
    """The rows whose whole name a brand has; and those with which it shares a word, or two in a row, that few have."""
    from linkage.blocking import keys  # It needs pandas, which the clerk's screen must not wait for.

    statements, filed, parsed = list(brands), Attribute(index.postings, len(index)), parse_names(list(brands.values()))
    parsed = parsed.only(_distinctive(parsed) & (parsed.vocabulary.lengths[parsed.words] >= _SHORTEST))
    hashes, owners = map(np.concatenate, zip(keys.words(parsed), keys.glued(parsed, 1), strict=True))
    numbers, rows = filed.rows(hashes, _MOST_WITH_WORD)
    whole, partial = defaultdict[int, set[int]](set), {at: dict[int, float]() for at in brands}
    heads = _heads(index.records.names.take(rows))
    for owner, holders, row, head in zip(
        owners[numbers], filed.holders(hashes)[numbers], rows.tolist(), heads, strict=True
    ):
        at = statements[owner]
        partial[at][row] = max(partial[at].get(row, 0), 1 / holders)
        if len(head) >= _SHORTEST and head in glued(brands[at]) and is_in_name(head, brands[at]):
            whole[at].add(row)
    return _shared_equally(brands, whole), partial


def _shared_equally(statements: dict[int, str], rows: defaultdict[int, set[int]]) -> Found:
    return {at: dict.fromkeys(rows[at], 1 / max(1, len(rows[at]))) for at in statements}


def _levels(statements: Sequence[Statement], index: "Index") -> list[Level]:
    labels = {at: str(statement.value) for at, statement in enumerate(statements) if statement.origin != BRAND}
    brands = {at: str(statement.value) for at, statement in enumerate(statements) if statement.origin == BRAND}
    everyone = np.ones(len(index), bool)
    return [
        ByRow(finding, [rows_by_statement.get(at) for at in range(len(statements))], everyone)
        for finding, rows_by_statement in zip(
            KIND.findings, (*_in_domains(labels, index), *_in_brands(brands, index)), strict=True
        )
    ]


KIND = EvidenceKind(
    NAME,
    N_("shared words"),
    {
        website.OWN: Origin(m=0.5, u_of_relatives=0.1, is_own=True),
        website.IN_TEXT: Origin(m=0.4, u_of_relatives=0.1),
        HOST: Origin(m=0.2, u_of_relatives=0.1),  # The employer may be only its tenant.
        BRAND: Origin(m=0.2, u_of_relatives=0.1, needs_proof=True),
    },
    (DOMAIN_IS_NAME, DOMAIN_HAS_WORD, BRAND_HAS_NAME, BRAND_HAS_WORD),
    None,
    _levels,
    level_shares={DOMAIN_IS_NAME: 0.4, DOMAIN_HAS_WORD: 0.2, BRAND_HAS_NAME: 0.2, BRAND_HAS_WORD: 0.2},
    resolve=_resolve,
    stands_for_name=True,
)
