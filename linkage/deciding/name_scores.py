"""Scoring the names of a job's employers, and learning from them what kind of job it is."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.deciding.cases import NameScore, ProvinceQuery
from linkage.deciding.employer import Employer
from linkage.deciding.weighing import StatementIndex
from linkage.evidence.records import EVERYWHERE, Query, Statement
from linkage.scoring.classes import EntityClasses
from linkage.scoring.job_prior import JobPrior
from linkage.scoring.scorer import Progress, RequiredPairs, Scorer
from linkage.scoring.scores import OWN_NAME, Scores

ScoresByQuery = dict[ProvinceQuery, list[NameScore]]


class UnsettledEmployer(NamedTuple):
    """An employer that no alias or single identifier settles."""

    employer: Employer
    listed_rows: list[int]  # If it has identifiers of several entities.
    statements: list[Statement]
    queries: list[ProvinceQuery]


class _ScoredQueries(NamedTuple):
    queries: list[Query]  # Sorted. The scores give each by its position.
    scores: Scores


def score_names(
    scorer: Scorer,
    employers: list[UnsettledEmployer],
    statement_indexes: Sequence[StatementIndex],
    identified: Array,
    progress: Progress | None,
) -> tuple[list[ScoresByQuery], JobPrior]:
    """Each employer's candidates, and what those that have only a name show of the job."""
    rows_by_statement = defaultdict[Statement, set[int]](set)
    for statement_index in statement_indexes:
        for statement, row in statement_index.found():
            rows_by_statement[statement].add(row)
    name_only = [unsettled for unsettled in employers if unsettled.employer.has_only_a_name]
    with_identifiers = [unsettled for unsettled in employers if not unsettled.employer.has_only_a_name]
    # An employer's own identifier says more than any name that is borrowed from other employers.
    of_identified = _scored(replace(scorer, known=None), with_identifiers, rows_by_statement, None)
    of_name_only = _scored(scorer, name_only, rows_by_statement, progress)

    prior = _learned_prior(scorer, name_only, of_name_only, identified)
    identified_scores, name_only_scores = (_by_query(scorer, part, prior) for part in (of_identified, of_name_only))
    by_employer = []
    for unsettled in employers:
        scores = name_only_scores if unsettled.employer.has_only_a_name else identified_scores
        by_employer.append({(province, query): scores[query] for province, query in unsettled.queries})
    return by_employer, prior


def _scored(
    scorer: Scorer,
    employers: list[UnsettledEmployer],
    rows_by_statement: dict[Statement, set[int]],
    progress: Progress | None,
) -> _ScoredQueries:
    """The entities that other evidence finds are scored too, however unlike their names are."""
    required_rows = defaultdict[Query, set[int]](set)
    for unsettled in employers:
        rows_by_province = {EVERYWHERE: set(unsettled.listed_rows)}
        for statement in unsettled.statements:
            rows_by_province.setdefault(statement.province, set()).update(rows_by_statement.get(statement, ()))
        for province, query in unsettled.queries:
            required_rows[query].update(rows_by_province.get(province, ()), rows_by_province[EVERYWHERE])
    queries = sorted(required_rows)
    pairs = [(at, row) for at, query in enumerate(queries) for row in sorted(required_rows[query])]
    required = RequiredPairs(*np.array(pairs, np.int64).T) if pairs else None
    table = pd.DataFrame(queries, columns=Query._fields, dtype=object)
    return _ScoredQueries(queries, scorer.scores(table, progress, required))


def _learned_prior(
    scorer: Scorer, employers: list[UnsettledEmployer], scored: _ScoredQueries, identified: Array
) -> JobPrior:
    """Employers with the very same queries count as one."""
    query_sets = {tuple(sorted({query for _province, query in unsettled.queries})) for unsettled in employers}
    distinct = sorted(query_sets - {()})
    positions = {query: position for position, query in enumerate(scored.queries)}
    pairs = [(positions[query], number) for number, queries in enumerate(distinct) for query in queries]
    query_positions, employer_numbers = np.array(pairs, np.int64).reshape(-1, 2).T
    by_employer = scored.scores.of(query_positions).under(employer_numbers).in_order()
    return JobPrior.learned(by_employer, len(distinct), EntityClasses.of(scorer.index), identified)


def _by_query(scorer: Scorer, scored: _ScoredQueries, prior: JobPrior) -> dict[Query, list[NameScore]]:
    """With the scores that the job's prior makes of them, the best first."""
    name_scores, candidates = defaultdict(list), scored.scores.candidates()
    columns = (column.tolist() for column in candidates._replace(score=prior.adjusted(candidates)).in_order())
    for position, row, score, reasons, known_name in zip(*columns, strict=True):
        query = scored.queries[position]
        words = query.name if scorer.known is None or known_name == OWN_NAME else scorer.known.names[known_name]
        name_scores[query].append(NameScore(row, score, reasons, words))
    return name_scores
