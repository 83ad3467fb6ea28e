"""The one linker behind `link`, `match` and every measure of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np

from linkage.arrays import Array
from linkage.deciding.cases import Case, NameScore, ProvinceQuery, by_province
from linkage.deciding.conflict_rules import identifier_conflict
from linkage.deciding.employer import Employer
from linkage.deciding.name_scores import ScoresByQuery, UnsettledEmployer, score_names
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
from linkage.deciding.ranking import RankedCandidates, rank_candidates
from linkage.deciding.status import outcome_of, unless_outside_frame
from linkage.deciding.weighing import StatementIndex
from linkage.evidence.kind import EmployerStatements
from linkage.evidence.kinds import identifier
from linkage.evidence.kinds.address import seat_among
from linkage.evidence.records import EVERYWHERE, Query, Statement
from linkage.evidence.statements import resolved
from linkage.scoring.agreement import agreements
from linkage.scoring.job_prior import JobPrior
from linkage.scoring.scorer import Progress, Scorer
from linkage.text.identifiers import Identifiers

Outcomes = dict[str, Outcome]  # An employer's: by province, or one under `EVERYWHERE`.


class JobResult(NamedTuple):
    outcomes: list[Outcomes]
    is_weighed: list[bool]  # Whose result rests on the weighing, and so on the rest of the job.
    limits: JobThresholds
    absent_share: float


@dataclass(frozen=True)
class Linker:
    scorer: Scorer
    thresholds: Thresholds = field(default_factory=Thresholds)
    is_gathered: bool = False  # Whether the register has only the firms that have been identified so far.

    def link(
        self, employers: Sequence[Employer], progress: Progress | None = None, identified: Array | None = None
    ) -> JobResult:
        """An alias or a single identifier settles an employer, and all the others are weighed together.

        `identified` are rows that show what kind of entity advertises; by default, those that identifiers give.
        """
        listed_rows = [self._listed_rows(employer) for employer in employers]
        if identified is None:
            identified = np.array([rows[0] for rows in listed_rows if len(rows) == 1], np.int64)
        is_settled = [
            len(rows) == 1 or bool(employer.alias) for employer, rows in zip(employers, listed_rows, strict=True)
        ]
        is_weighed = [not settled for settled in is_settled]

        unsettled = self._unsettled(list(compress(employers, is_weighed)), list(compress(listed_rows, is_weighed)))
        weighed, limits, prior = self._weigh(unsettled, identified, progress)
        of_weighed = iter(weighed)
        of_settled = self._settle(list(compress(employers, is_settled)), list(compress(listed_rows, is_settled)))
        in_order = (next(of_settled if settled else of_weighed) for settled in is_settled)
        index = self.scorer.index
        outcomes = [
            {province: unless_outside_frame(outcome, limits, index) for province, outcome in of_employer.items()}
            for of_employer in in_order
        ]
        return JobResult(outcomes, is_weighed, limits, prior.share)

    def _listed_rows(self, employer: Employer) -> list[int]:
        """Those that have its identifiers. One that did not exist at the time counts only where there is no other."""
        index = self.scorer.index
        rows = sorted({row for identifiers in employer.identifiers for row in index.by_identifier.rows(identifiers)})
        if len(rows) < 2:
            return rows
        return [row for row in rows if index.existed(row, employer.quarters)] or rows

    def _settle(self, employers: list[Employer], listed_rows: list[list[int]]) -> Iterator[Outcomes]:
        """An alias beats an identifier. No name outweighs either, so none is looked for."""
        rows = [None if employer.alias else listed[0] for employer, listed in zip(employers, listed_rows, strict=True)]
        name_agreements = agreements(self.scorer.index, [employer.names for employer in employers], rows)
        for employer, listed, agreement in zip(employers, listed_rows, name_agreements, strict=True):
            if employer.alias:
                outcome = self._by_alias(employer.alias)
            else:
                evidence = identifier.listed(employer.identifiers, names_differ=agreement < DISSIMILAR)
                candidate = RankedCandidate(listed[0], 1.0, (evidence,))
                outcome = Outcome(LINKED, identifier.NAME, [candidate], identifier_conflict(agreement), agreement)
            yield dict.fromkeys(employer.provinces if employer.must_split else [EVERYWHERE], outcome)

    def _by_alias(self, alias: Identifiers) -> Outcome:
        if not (rows := self.scorer.index.by_identifier.rows(alias)):
            return Outcome(NONE, OUTSIDE, [])
        candidates = [RankedCandidate(row, 1 / len(rows), (identifier.by_alias(alias),)) for row in rows]
        return Outcome(LINKED if len(rows) == 1 else REVIEW, identifier.ALIAS, candidates)

    def _unsettled(self, employers: list[Employer], listed_rows: list[list[int]]) -> list[UnsettledEmployer]:
        """An identifier that the register lacks becomes one more statement."""
        stated = []
        for employer, rows in zip(employers, listed_rows, strict=True):
            unlisted = [] if rows else map(identifier.unlisted, sorted(employer.identifiers))
            stated.append(EmployerStatements(frozenset(employer.names), [*employer.statements, *unlisted]))
        return [
            UnsettledEmployer(employer, rows, statements, _queries(employer, statements))
            for employer, rows, statements in zip(employers, listed_rows, resolved(stated, self.scorer), strict=True)
        ]

    def _weigh(
        self, employers: list[UnsettledEmployer], identified: Array, progress: Progress | None
    ) -> tuple[list[Outcomes], JobThresholds, JobPrior]:
        index = self.scorer.index
        statement_indexes = StatementIndex.by_kind([unsettled.statements for unsettled in employers], index)
        scores, prior = score_names(self.scorer, employers, statement_indexes, identified, progress)
        cases = {
            (number, province): case
            for number, unsettled in enumerate(employers)
            for province, case in self._cases(unsettled, scores[number])
        }
        rankings = list(rank_candidates(list(cases.values()), statement_indexes, index, prior, self.scorer.at_least))
        # A name that stands in many rows of a table is one question.
        distinct_bests = {
            (ranked.candidates[0].row, ranked.candidates[0].probability)
            for case, ranked in zip(cases.values(), rankings, strict=True)
            if case.is_bare and ranked.candidates
        }
        limits = self.thresholds.for_job((probability for _row, probability in distinct_bests), self.is_gathered)
        outcomes: list[Outcomes] = [{} for _ in employers]
        for ((number, province), case), ranked in zip(cases.items(), rankings, strict=True):
            outcomes[number][province] = self._outcome(employers[number].employer, case, ranked, limits)
        return outcomes, limits, prior

    def _cases(self, unsettled: UnsettledEmployer, scores: ScoresByQuery) -> Iterator[tuple[str, Case]]:
        """By province, or one under `EVERYWHERE`."""
        employer, listed_rows = unsettled.employer, unsettled.listed_rows
        for province, scored in by_province(employer, scores, self.scorer.index).items():
            statements = [
                statement
                for statement in unsettled.statements
                if province == EVERYWHERE or statement.province in (province, EVERYWHERE)
            ]
            candidates = _only_rows(scored, listed_rows) if listed_rows else scored
            names = frozenset(employer.names)
            yield province, Case(names, candidates, statements, employer.has_only_a_name, bool(listed_rows))

    def _outcome(self, employer: Employer, case: Case, ranked: RankedCandidates, limits: JobThresholds) -> Outcome:
        if case.is_listed:
            piece = identifier.listed(employer.identifiers, names_differ=False)
            candidates = [candidate._replace(evidence=(piece, *candidate.evidence)) for candidate in ranked.candidates]
            ranked = ranked._replace(candidates=candidates)
        is_unlisted = not case.is_listed and any(map(self.scorer.index.by_identifier.covers, employer.identifiers))
        return outcome_of(case, ranked, limits, is_unlisted)._replace(statements=case.statements)


def _queries(employer: Employer, statements: list[Statement]) -> list[ProvinceQuery]:
    """A name is looked for at the seat, where one is stated, and else at the place of work."""
    queries = []
    for query in employer.asked():
        seat = seat_among(statements, query.province) if statements else None
        queries.append((query.province, Query(query.name, seat.province, seat.town) if seat else query))
    return queries


def _only_rows(scored: list[NameScore], rows: list[int]) -> list[NameScore]:
    """A hidden name scores none of them, and then they are all equally likely."""
    among_rows = [name_score for name_score in scored if name_score.row in rows]
    return among_rows or [NameScore(row, 0.0, 0, "") for row in rows]
