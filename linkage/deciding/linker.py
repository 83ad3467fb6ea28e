"""The one linker behind `link`, `match` and every measure of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.deciding.cases import Case, NameScore, ProvinceQuery, by_province
from linkage.deciding.conflicts import Conflict
from linkage.deciding.employer import Employer
from linkage.deciding.outcome import (
    DISSIMILAR,
    LINKED,
    NONE,
    OUTSIDE,
    REVIEW,
    JobThresholds,
    Outcome,
    RankedCandidate,
    Thresholds,
)
from linkage.deciding.ranking import rank_candidates
from linkage.deciding.status import if_it_counts, outcome_of
from linkage.deciding.weighing import StatementIndex
from linkage.evidence.kind import EmployerStatements
from linkage.evidence.kinds import identifier
from linkage.evidence.kinds.address import seat_among
from linkage.evidence.records import EVERYWHERE, Query, Statement
from linkage.evidence.statements import resolved
from linkage.scoring.agreement import agreements
from linkage.scoring.classes import EntityClasses
from linkage.scoring.job_prior import JobPrior
from linkage.scoring.scorer import Progress, RequiredPairs, Scorer
from linkage.scoring.scores import OWN_NAME, Scores

Outcomes = dict[str, Outcome]  # An employer's: by province, or one under `EVERYWHERE`.


class JobResult(NamedTuple):
    outcomes: list[Outcomes]
    is_weighed: list[bool]  # Whose result rests on the weighing, and so on the rest of the job.
    limits: JobThresholds
    absent_share: float


class _UnsettledEmployer(NamedTuple):
    """An employer that no alias or single identifier settles."""

    employer: Employer
    own_rows: list[int]  # If it has identifiers of several entities.
    statements: list[Statement]
    asked: list[ProvinceQuery]


@dataclass(frozen=True)
class Linker:
    scorer: Scorer
    thresholds: Thresholds = field(default_factory=Thresholds)

    def link(
        self, employers: Sequence[Employer], progress: Progress | None = None, identified: Array | None = None
    ) -> JobResult:
        """`identified` are rows that show what kind of entity advertises; by default, those that identifiers give."""
        own_rows = [self._own_rows(employer) for employer in employers]
        if identified is None:
            identified = np.array([rows[0] for rows in own_rows if len(rows) == 1], np.int64)
        is_weighed = [len(rows) != 1 and not employer.alias for employer, rows in zip(employers, own_rows, strict=True)]
        is_settled = [not each for each in is_weighed]
        opened = self._opened(list(compress(employers, is_weighed)), list(compress(own_rows, is_weighed)))
        weighed, limits, prior = self._weighed(opened, identified, progress)
        settled = self._settled(list(compress(employers, is_settled)), list(compress(own_rows, is_settled)))
        sources, index = (iter(settled), iter(weighed)), self.scorer.index
        outcomes = [
            {province: if_it_counts(outcome, limits, index) for province, outcome in next(sources[was_weighed]).items()}
            for was_weighed in is_weighed
        ]
        return JobResult(outcomes, is_weighed, limits, prior.share)

    def _own_rows(self, employer: Employer) -> list[int]:
        """An entity that did not exist at the time is a candidate only where there is no other."""
        index = self.scorer.index
        if (
            len(
                rows := sorted(
                    {row for identifiers in employer.identifiers for row in index.by_identifier.rows(identifiers)}
                )
            )
            < 2
        ):
            return rows
        return [row for row in rows if index.existed(row, employer.quarters)] or rows

    def _settled(self, employers: list[Employer], own_rows: list[list[int]]) -> Iterable[Outcomes]:
        """An alias beats an identifier. No name outweighs either, so none is looked for."""
        rows = [
            None if employer.alias else listed_rows[0]
            for employer, listed_rows in zip(employers, own_rows, strict=True)
        ]
        index = self.scorer.index
        for employer, row, agreement in zip(
            employers, rows, agreements(index, [each.names for each in employers], rows), strict=True
        ):
            if employer.alias:
                alias_rows, evidence = index.by_identifier.rows(employer.alias), (identifier.by_alias(employer.alias),)
                candidates = [RankedCandidate(alias_row, 1 / len(alias_rows), evidence) for alias_row in alias_rows]
                status = LINKED if len(alias_rows) == 1 else REVIEW
                outcome = Outcome(status, identifier.ALIAS, candidates) if alias_rows else Outcome(NONE, OUTSIDE, [])
            else:
                assert row is not None
                candidate = RankedCandidate(
                    row, 1.0, (identifier.listed(employer.identifiers, agreement < DISSIMILAR),)
                )
                conflict = Conflict.CONTRADICTS if agreement < DISSIMILAR else ""
                outcome = Outcome(LINKED, identifier.NAME, [candidate], conflict, agreement)
            yield dict.fromkeys(employer.provinces if employer.must_split else [EVERYWHERE], outcome)

    def _opened(self, employers: list[Employer], own_rows: list[list[int]]) -> list[_UnsettledEmployer]:
        made = []
        for employer, rows in zip(employers, own_rows, strict=True):
            unlisted = [] if rows else map(identifier.unlisted, sorted(employer.identifiers))
            made.append(EmployerStatements(frozenset(employer.names), [*employer.statements, *unlisted]))
        return [
            _UnsettledEmployer(employer, rows, statements, _asked(employer, statements))
            for employer, rows, statements in zip(employers, own_rows, resolved(made, self.scorer), strict=True)
        ]

    def _weighed(
        self, opened: list[_UnsettledEmployer], identified: Array, progress: Progress | None
    ) -> tuple[list[Outcomes], JobThresholds, JobPrior]:
        index = self.scorer.index
        stated = StatementIndex.by_kind([unsettled.statements for unsettled in opened], index)
        scored, prior = self._by_name(opened, _found_rows(opened, stated), identified, progress)
        cases, places = list[Case](), list[tuple[int, str]]()
        for at, ((employer, own_rows, statements, _), scores_by_query) in enumerate(zip(opened, scored, strict=True)):
            for province, candidates in by_province(employer, scores_by_query, index).items():
                own_statements = [
                    statement
                    for statement in statements
                    if EVERYWHERE in (province, statement.province) or statement.province == province
                ]
                candidates = _among(candidates, own_rows) if own_rows else candidates
                cases.append(
                    Case(
                        frozenset(employer.names), candidates, own_statements, employer.has_only_a_name, bool(own_rows)
                    )
                )
                places.append((at, province))
        weighed = list(rank_candidates(cases, stated, index, prior, self.scorer.at_least))
        # A name that stands in many rows of a table is one question.
        bare = compress(weighed, (each.is_bare for each in cases))
        limits = self.thresholds.for_job(
            row_and_probability[1]
            for row_and_probability in {
                ranked_candidates.candidates[0][:2] for ranked_candidates in bare if ranked_candidates.candidates
            }
        )
        outcomes: list[Outcomes] = [{} for _ in opened]
        for (at, province), case, own_weighed in zip(places, cases, weighed, strict=True):
            identifiers = opened[at].employer.identifiers
            is_unlisted = not case.is_listed and any(map(index.by_identifier.covers, identifiers))
            if case.is_listed:
                piece = identifier.listed(identifiers, False)
                own_weighed.candidates[:] = [
                    candidate._replace(evidence=(piece, *candidate.evidence)) for candidate in own_weighed.candidates
                ]
            outcome = outcome_of(case, own_weighed, limits, is_unlisted)
            outcomes[at][province] = outcome._replace(statements=case.statements)
        return outcomes, limits, prior

    def _by_name(
        self,
        opened: list[_UnsettledEmployer],
        found_rows: list[dict[str, set[int]]],
        identified: Array,
        progress: Progress | None,
    ) -> tuple[list[dict[ProvinceQuery, list[NameScore]]], JobPrior]:
        """Score the names, and learn from those that stand alone what kind of job this is."""
        is_bare = [unsettled.employer.has_only_a_name for unsettled in opened]
        wanted: tuple[dict[Query, set[int]], ...] = (defaultdict(set), defaultdict(set))
        for employer, rows, side in zip(opened, found_rows, is_bare, strict=True):
            for province, query in employer.asked:
                wanted[side][query].update(rows.get(province, ()), rows.get(EVERYWHERE, ()))
        # Known names serve only employers without an identifier, whose own says more than any borrowed name.
        scorers = replace(self.scorer, known=None), self.scorer
        queries = [sorted(own) for own in wanted]
        scores = [_scores(scorers[side], queries[side], wanted[side], progress if side else None) for side in (0, 1)]
        bare = sorted(
            {tuple(sorted({query for _, query in unsettled.asked})) for unsettled in compress(opened, is_bare)} - {()}
        )
        by_employer = _by_employer(scores[True], queries[True], bare)
        prior = JobPrior.learned(by_employer, len(bare), EntityClasses.of(self.scorer.index), identified)
        scored = [self._by_query(own, asked, prior) for own, asked in zip(scores, queries, strict=True)]
        return [
            {asked: scored[side][asked[1]] for asked in unsettled.asked}
            for unsettled, side in zip(opened, is_bare, strict=True)
        ], prior

    def _by_query(self, scores: Scores, queries: list[Query], prior: JobPrior) -> dict[Query, list[NameScore]]:
        scored, candidates, known = defaultdict(list), scores.candidates(), self.scorer.known
        columns = (column.tolist() for column in candidates._replace(score=prior.adjusted(candidates)).in_order())
        for at, row, score, reasons, known_name in zip(*columns, strict=True):
            words = queries[at].name if known is None or known_name == OWN_NAME else known.names[known_name]
            scored[queries[at]].append(NameScore(row, score, reasons, words))
        return scored


def _asked(employer: Employer, statements: list[Statement]) -> list[ProvinceQuery]:
    """A name is looked for at the seat, where one is stated, and else at the place of work."""
    asked = []
    for query in employer.asked():
        seat = seat_among(statements, query.province) if statements else None
        asked.append((query.province, Query(query.name, seat.province, seat.town) if seat else query))
    return asked


def _found_rows(opened: list[_UnsettledEmployer], stated: list[StatementIndex]) -> list[dict[str, set[int]]]:
    """For each employer, by the province of its ads, the entities that its evidence finds without the name."""
    rows = defaultdict(set)
    for statement, row in (each for index in stated for each in index.found()):
        rows[statement].add(row)
    by_employer = []
    for unsettled in opened:
        rows_by_province = {EVERYWHERE: set(unsettled.own_rows)}
        for statement in unsettled.statements:
            rows_by_province.setdefault(statement.province, set()).update(rows.get(statement, ()))
        by_employer.append(rows_by_province)
    return by_employer


def _among(scored: list[NameScore], rows: list[int]) -> list[NameScore]:
    """A hidden name scores none of them."""
    return [name_score for name_score in scored if name_score.row in rows] or [
        NameScore(row, 0.0, 0, "") for row in rows
    ]


def _scores(
    scorer: Scorer, queries: list[Query], found_rows: dict[Query, set[int]], progress: Progress | None
) -> Scores:
    pairs = [(at, row) for at, query in enumerate(queries) for row in sorted(found_rows[query])]
    required = RequiredPairs(*np.array(pairs, np.int64).T) if pairs else None
    return scorer.scores(pd.DataFrame(queries, columns=Query._fields, dtype=object), progress, required)


def _by_employer(scores: Scores, queries: list[Query], asked: list[tuple[Query, ...]]) -> Scores:
    numbers = {query: number for number, query in enumerate(queries)}
    pairs = [(numbers[query], employer) for employer, own in enumerate(asked) for query in own]
    query, employer = np.array(pairs, np.int64).reshape(-1, 2).T
    return scores.of(query).under(employer).in_order()
