"""The company that a brand's data-protection clauses name."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from linkage.evidence.kind import EmployerStatements, EvidenceKind, Origin
from linkage.evidence.levels import ByRow, Level
from linkage.evidence.records import Finding, Query, Reach, Statement
from linkage.messages import N_
from linkage.names.other_readings import are_firms
from linkage.names.parsing import parse_names
from linkage.text.clauses import Controller, find_controllers
from linkage.text.cleaning import fold
from linkage.text.dictionary import look_up
from linkage.text.placeholders import is_hidden

if TYPE_CHECKING:
    from linkage.blocking.index import Index
    from linkage.scoring.scorer import Scorer

NAME = "data-protection clause"
IN_TEXT, RELATED, UNRELATED, DOUBTFUL = "text", "related", "unrelated", "doubtful"
NAMED = Finding("named_in_clause", True, N_("named in the data-protection clause"), Reach.LINKS)
RESEMBLES = Finding("like_company_in_clause", True, N_("resembles the company in the data-protection clause"))
OTHER_COMPANY = Finding("clause_names_another", False, N_("the data-protection clause names another company"))
MAY_BE_ANOTHER = Finding("may_be_agency_or_sister", False, N_("may be an agency or a sister company"))
OTHER_NAMES = N_("other names")  # The card's row.
_SHARED_BY = 3  # Brands. A company that so many name is more likely their agency than all of them.
_LEAST_CHANCE = 0.1


class _Company(NamedTuple):
    controller: Controller
    origin: str


def _in_text(text: str) -> Iterator[Statement]:
    return (Statement(NAME, IN_TEXT, controller, controller.quote) for controller in find_controllers(text))


def _resolve(said: Sequence[EmployerStatements], scorer: "Scorer") -> list[list[Statement]]:
    """Only for brands: a name with a legal form says who the employer is, and its clause may name anyone."""
    names = sorted({name for statements in said for name in statements.names})
    firms = {name for name, is_firm in zip(names, are_firms(names), strict=True) if is_firm or is_hidden(name)}
    companies = _named_companies(
        [
            EmployerStatements(statements.names, [] if statements.names <= firms else statements.statements)
            for statements in said
        ]
    )
    # A clause that only repeats the name would have the name weighed twice.
    companies = [
        None if company and fold(company.controller.name) in map(fold, statements.names) else company
        for company, statements in zip(companies, said, strict=True)
    ]
    seats = {each: _town(each.controller.seat) for each in companies if each}
    provinces = scorer.index.fill_provinces([""] * len(seats), list(seats.values()))
    queries = [
        Query(company.controller.name, code, town)
        for (company, town), code in zip(seats.items(), provinces, strict=True)
    ]
    chances = dict(zip(seats, scorer.chances(queries, _LEAST_CHANCE), strict=True))
    resolved: list[list[Statement]] = []
    for company in companies:
        # An unrelated company that the register lacks may be a misreading, and says nothing.
        is_usable = company and (company.origin == RELATED or sum(chances[company].values()) >= 0.5)
        rows = tuple(chances[company].items()) if company else ()
        resolved.append(
            [Statement(NAME, company.origin, rows, company.controller.quote, as_read=company.controller.name)]
            if company and is_usable
            else []
        )
    return resolved


def _town(seat: str) -> str:
    return look_up(seat.lower()).place or (seat if seat in ("Warsaw", "Cracow") else "")


def _named_companies(said: Sequence[EmployerStatements]) -> list[_Company | None]:
    """For each employer, the company that its clauses name most often."""
    controllers = [
        sorted({cast(Controller, statement.value) for statement in statements.statements}) for statements in said
    ]
    texts = sorted(
        {name for statements in said for name in statements.names}
        | {controller.name for of_employer in controllers for controller in of_employer}
    )
    names = parse_names(texts)
    in_core = names.in_core & ~names.vocabulary.is_filler[names.words]
    cores = dict(zip(texts, names.text(in_core).to_pylist(), strict=True))
    naming = Counter(core for of_employer in controllers for core in {cores[named.name] for named in of_employer})
    companies: list[_Company | None] = []
    for (brands, _statements), own_controllers in zip(said, controllers, strict=True):
        related = {
            each for each in own_controllers if any(_are_related(cores[brand], cores[each.name]) for brand in brands)
        }
        if not (
            named := [
                controller
                for controller in own_controllers
                if cores[controller.name] and (controller in related or not controller.is_go_between)
            ]
        ):
            companies.append(None)
            continue
        counts = Counter(cores[controller.name] for controller in named)
        chosen = max(
            named, key=lambda controller: (counts[cores[controller.name]], controller in related, bool(controller.seat))
        )
        is_alone = len(counts) == 1 and not any(controller.is_one_of_several for controller in named)
        may_be_agency = (
            any(controller.may_be_agency for controller in named) or naming[cores[chosen.name]] >= _SHARED_BY
        )
        origin = RELATED if chosen in related else DOUBTFUL if may_be_agency else UNRELATED
        companies.append(_Company(chosen, origin if is_alone else DOUBTFUL))
    return companies


def _are_related(brand: str, company: str) -> bool:
    first = brand.partition(" ")[0]
    return bool(first) and (first in company.split() or (len(first) > 4 and first in company.replace(" ", "")))


def _levels(statements: Sequence[Statement], index: "Index") -> list[Level]:
    rows = [dict(cast(Sequence[tuple[int, float]], statement.value)) for statement in statements]
    return [ByRow(NAMED, rows, np.ones(len(index), bool), may_mean_none=True)]


KIND = EvidenceKind(
    NAME,
    N_("data-protection clause"),
    {
        RELATED: Origin(m=0.98, u_of_relatives=0.02, is_own=True),
        UNRELATED: Origin(m=0.97, u_of_relatives=0.02, is_own=True),
        DOUBTFUL: Origin(m=0.5, u_of_relatives=0.3, caveat=MAY_BE_ANOTHER),
    },
    (NAMED,),
    OTHER_COMPANY,
    _levels,
    in_text=_in_text,
    resolve=_resolve,
    row=OTHER_NAMES,
    likeness=RESEMBLES,
)
