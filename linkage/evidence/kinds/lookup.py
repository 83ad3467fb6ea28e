"""The firms that a web search found. Results are full of other firms' NIPs, so the registered name must fit."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

import numpy as np

from linkage.evidence.kind import EmployerStatements, EvidenceKind, Origin
from linkage.evidence.kinds.identifier import NUMBERS
from linkage.evidence.levels import ByRow, Level
from linkage.evidence.records import Finding, FoundFirm, Reach, Statement
from linkage.messages import N_
from linkage.text.identifiers import Identifiers

if TYPE_CHECKING:
    from linkage.blocking.index import Index
    from linkage.scoring.scorer import Scorer

NAME = "lookup"
FOUND, SAME_NAME, ONE_OF_NAMESAKES, BRAND, OUTSIDE_REGISTER = "found", "same name", "namesakes", "brand", "outside"
ON_THE_WEB = Finding("found_on_web", True, N_("found on the web"), Reach.LINKS)
OTHER_FIRM = Finding("web_shows_another", False, N_("the web shows another firm"))
OTHER_LEGAL_NAME = Finding("legal_name_differs", False, N_("legal name differs"))


def stated(firm: FoundFirm) -> Statement:
    return Statement(NAME, FOUND, firm, f"{firm.name}, NIP {firm.nip}", firm.province)


def _resolve(said: Sequence[EmployerStatements], scorer: "Scorer") -> list[list[Statement]]:
    from linkage.scoring.agreement import are_one_firm

    pairs = sorted(
        {
            (name, cast(FoundFirm, statement.value).name)
            for employer_statements in said
            for name in employer_statements.names
            for statement in employer_statements.statements
        }
    )
    fitting = {pair for pair, is_one in zip(pairs, are_one_firm(scorer.index, pairs), strict=True) if is_one}
    resolved = []
    for names, statements in said:
        firms = {statement: cast(FoundFirm, statement.value) for statement in statements}
        listed = {statement for statement, firm in firms.items() if _rows(firm, scorer.index)}
        if own_statements := [
            statement for statement, firm in firms.items() if any((name, firm.name) in fitting for name in names)
        ]:
            inside = SAME_NAME if listed >= set(own_statements) else ONE_OF_NAMESAKES
            resolved.append(
                [
                    statement._replace(origin=inside if statement in listed else OUTSIDE_REGISTER)
                    for statement in own_statements
                ]
            )
        else:
            resolved.append(
                [
                    statement._replace(origin=BRAND)
                    for statement in statements
                    if statement in listed and firms[statement].names_employer
                ]
            )
    return resolved


def _rows(firm: FoundFirm, index: "Index") -> list[int]:
    return index.by_identifier.rows(Identifiers(firm.nip, firm.regon))


def _levels(statements: Sequence[Statement], index: "Index") -> list[Level]:
    rows = [dict.fromkeys(_rows(cast(FoundFirm, statement.value), index), 1.0) for statement in statements]
    return [ByRow(ON_THE_WEB, rows, np.ones(len(index), bool))]


# Only doubtful employers are looked up, so the job's sure links cannot show how often a look-up is right.
KIND = EvidenceKind(
    NAME,
    N_("web look-up"),
    {
        SAME_NAME: Origin(m=0.97, u_of_relatives=0.03, is_own=True, is_identifier=True, is_measured=False),
        ONE_OF_NAMESAKES: Origin(m=0.5, u_of_relatives=0.5, is_measured=False, caveat=OTHER_FIRM),
        OUTSIDE_REGISTER: Origin(m=0.5, u_of_relatives=0.03, is_measured=False),
        BRAND: Origin(m=0.6, u_of_relatives=0.4, is_measured=False, caveat=OTHER_LEGAL_NAME),
    },
    (ON_THE_WEB,),
    OTHER_FIRM,
    _levels,
    resolve=_resolve,
    row=NUMBERS,
)
