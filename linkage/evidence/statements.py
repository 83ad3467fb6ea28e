"""Gathering what fields and texts say of an employer, for every kind at once."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from linkage.evidence.kind import EmployerStatements, Fields
from linkage.evidence.kinds import KINDS
from linkage.evidence.records import EVERYWHERE, ShownStatement, Statement

if TYPE_CHECKING:
    from linkage.scoring.scorer import Scorer

MOST_STATEMENTS = 50  # Of one kind, that are read from one text or weighed for one employer.
_MOST_SHOWN = 6


def statements_of(fields: Fields, province: str = EVERYWHERE) -> list[Statement]:
    """`province` is that of the ads which have these fields."""
    return [statement._replace(province=province) for kind in KINDS for statement in kind.stated(fields)]


def statements_in(description: str) -> Iterator[Statement]:
    return (statement for kind in KINDS for statement in islice(kind.in_text(description), MOST_STATEMENTS))


def resolved(employers: Sequence[EmployerStatements], scorer: "Scorer") -> list[list[Statement]]:
    """Let each kind make of the employers' statements, which are of all kinds, what it will weigh."""
    by_kind: dict[str, dict[int, list[Statement]]] = defaultdict(lambda: defaultdict(list))
    for at, employer in enumerate(employers):
        for statement in employer.statements:
            by_kind[statement.kind][at].append(statement)
    results: list[list[Statement]] = [[] for _ in employers]
    for kind in KINDS if by_kind else ():
        made = {at: _bounded(statements) for at, statements in by_kind[kind.name].items()}
        if kind.stands_for_name:
            made = {at: [*statements] for at, statements in enumerate(results)}
        asked = [EmployerStatements(employers[at].names, statements) for at, statements in made.items()]
        for at, statements in zip(made, kind.resolve(asked, scorer) if asked else (), strict=True):
            results[at] += _bounded(statements)
    return results


def _bounded(statements: list[Statement]) -> list[Statement]:
    """Each origin and province gets its turn, with what it says most often. The ads' order makes no difference."""
    counts = Counter(statements)
    if len(counts) <= MOST_STATEMENTS:
        return statements
    taken, turns = Counter[tuple[str, str]](), {}
    for statement in sorted(counts, key=lambda statement: (-counts[statement], repr(statement))):
        turns[statement] = taken[statement.origin, statement.province]
        taken[statement.origin, statement.province] += 1
    return sorted(turns, key=turns.__getitem__)[:MOST_STATEMENTS]


def shown_statements(statements: Sequence[Statement]) -> tuple[ShownStatement, ...]:
    """A few of each kind, those that are made most often first."""
    if not statements:
        return ()
    counts = Counter(
        ShownStatement(each.kind, each.origin, each.words, each.as_read or each.words) for each in statements
    )
    shown, taken = [], Counter[str]()
    for statement in sorted(counts, key=lambda statement: (-counts[statement], statement)):
        taken[statement.kind] += 1
        if taken[statement.kind] <= _MOST_SHOWN:
            shown.append(statement)
    return tuple(shown)
