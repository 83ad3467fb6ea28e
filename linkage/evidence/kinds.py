"""Every kind of evidence, and what they give together: the register's index, an ad's statements, and words."""

import dataclasses
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TYPE_CHECKING

from linkage.arrays import Array
from linkage.blocking.attributes import Attribute
from linkage.evidence import address, clause, identifier, krs, lookup, name, nip, website
from linkage.evidence.records import CHOSEN, CLERK, FOR_SIBLING, IN_OTHER_ADS, Evidence, Finding, Statement
from linkage.messages import N_

if TYPE_CHECKING:
    import pandas as pd

    from linkage.blocking.index import Filing, Index

KINDS = (identifier.KIND, krs.KIND, nip.KIND, lookup.KIND, clause.KIND, website.KIND, address.KIND)

FINDINGS = {
    finding.code: finding
    for finding in (
        *name.FINDINGS,
        *(each for kind in KINDS for each in (*kind.findings, kind.disagreement, kind.likeness) if each),
        *(origin.caveat for kind in KINDS for origin in kind.origins.values() if origin.caveat),
        CHOSEN,
        FOR_SIBLING,
        IN_OTHER_ADS,
    )
}
LABELS = {kind.name: kind.label for kind in KINDS} | {
    name.NAME: N_("name"),
    name.KNOWN_NAME: N_("known name"),
    name.CLASS: N_("size and industry"),
    identifier.ALIAS: N_("alias"),
    CLERK: N_("clerk"),
}


def indexed(register: "pd.DataFrame", filing: "Filing | None" = None) -> "Index":
    """Its names, and the values that each kind compares."""
    from linkage.blocking.index import IN_MEMORY, Index

    with ThreadPoolExecutor(1) as beside:
        attributes = beside.submit(_attributes, register)
        return dataclasses.replace(Index.of(register, filing or IN_MEMORY), attributes=attributes.result())


def _attributes(register: "pd.DataFrame") -> dict[str, Array]:
    from linkage.blocking.register import text_column

    return {
        attribute: Attribute.of(keys, rows, len(register)).postings
        for kind in KINDS
        if any(column in register for column in kind.columns)
        for attribute, (keys, rows) in kind.attributes(partial(text_column, register))
        if keys.any()
    }


def statements_in(description: str) -> Iterator[Statement]:
    return (statement for kind in KINDS for statement in kind.in_text(description))


def findings_of(evidence: Iterable[Evidence]) -> list[Finding]:
    """Those in favour first."""
    codes = dict.fromkeys(code for piece in evidence for code in piece.findings)
    return sorted((FINDINGS[code] for code in codes), key=lambda each: not each.is_in_favour)


def reasons_text(evidence: Iterable[Evidence]) -> str:
    """
    >>> reasons_text([Evidence("name", 2.0, ("same_name", "other_province")), Evidence("address", 1.0, ("same_town",))])
    '+same name; +same town; -other province'
    """
    return "; ".join("-+"[each.is_in_favour] + each.words for each in findings_of(evidence))


def weights_text(evidence: Iterable[Evidence]) -> str:
    """
    >>> weights_text([Evidence("name", -1.04, (), "Alfa"), Evidence("website", 5.5, ("same_website",), "alfa.pl")])
    'name -1.04 "Alfa"; website +5.50 "alfa.pl"'
    """
    weighed = (
        (LABELS[each.kind], "" if each.weight is None else f"{each.weight:+.2f}", each.words and f'"{each.words}"')
        for each in evidence
    )
    return "; ".join(" ".join(filter(None, parts)) for parts in weighed)
