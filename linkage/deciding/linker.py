"""The one linker behind `link` and `match`: it weighs an employer's evidence, strongest first."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array
from linkage.deciding import identifier_rules
from linkage.deciding.agreement import agreements, found_firms
from linkage.deciding.clause_rules import named_companies, with_clause
from linkage.deciding.employer import Employer, FoundFirm, Query
from linkage.deciding.name_rules import Scored, by_name, weigh
from linkage.deciding.outcome import EVERYWHERE, NONE, OUTSIDE_FRAME, REVIEW, Limits, Outcome, Thresholds
from linkage.scoring.classes import Classes
from linkage.scoring.job_prior import JobPrior
from linkage.scoring.memory import Memory
from linkage.scoring.scorer import Progress, Scorer
from linkage.scoring.scores import Scores
from linkage.text.identifiers import Identifiers

Outcomes = dict[str, Outcome]  # An employer's: by province, or one under `EVERYWHERE`.


class Job(NamedTuple):
    outcomes: list[Outcomes]
    by_name: list[bool]  # Whose result rests on the name, and so on the rest of the job.
    limits: Limits
    absent_share: float


class _Hints(NamedTuple):
    """What is known of an employer beside its name."""

    agreements: dict[int, float]  # With the rows of its own identifiers, or else of the NIPs in its ads' texts.
    firms: dict[FoundFirm, bool]


@dataclass(frozen=True)
class Linker:
    scorer: Scorer
    thresholds: Thresholds = field(default_factory=Thresholds)
    memory: Memory | None = None

    def link(
        self, employers: Sequence[Employer], progress: Progress | None = None, identified: Array | None = None
    ) -> Job:
        """`identified` are rows that show what kind of entity advertises; by default, those that identifiers give."""
        own_rows = [self._own_rows(each) for each in employers]
        if identified is None:
            identified = np.array([rows[0] for rows in own_rows if len(rows) == 1], np.int64)
        needs_name = [not rows and not each.alias for each, rows in zip(employers, own_rows, strict=True)]
        named = list(compress(employers, needs_name))
        weighed, prior = self._weigh_names(named, identified, progress)
        limits = self.thresholds.for_job(_best_probabilities(named, weighed))

        outcomes, pending = [], iter(weighed)
        for employer, is_named, hints in zip(employers, needs_name, self._hints(employers, own_rows), strict=True):
            own = self._settled(employer, next(pending), limits, hints) if is_named else self._sure(employer, hints)
            outcomes.append({province: self._if_it_counts(each, limits) for province, each in own.items()})
        return Job(outcomes, needs_name, limits, prior.share)

    def _rows(self, identifiers: Iterable[Identifiers]) -> list[int]:
        return sorted({row for each in identifiers for row in self.scorer.index.by_identifier.rows(each)})

    def _own_rows(self, employer: Employer) -> list[int]:
        """An entity that did not exist at the time is a candidate only where there is no other."""
        if len(rows := self._rows(employer.identifiers)) < 2:
            return rows
        return [row for row in rows if self.scorer.index.existed(row, employer.quarters)] or rows

    def _hints(self, employers: Sequence[Employer], own_rows: list[list[int]]) -> Iterable[_Hints]:
        index, in_texts = self.scorer.index, ((Identifiers(nip, "") for nip in each.text_nips) for each in employers)
        rows = [own or self._rows(in_text) for own, in_text in zip(own_rows, in_texts, strict=True)]
        return map(_Hints, agreements(index, employers, rows), found_firms(index, employers))

    def _sure(self, employer: Employer, hints: _Hints) -> Outcomes:
        """An alias beats an identifier, and either beats the name."""
        if employer.alias:
            outcome = identifier_rules.by_alias(self.scorer.index.by_identifier.rows(employer.alias))
        else:
            outcome = identifier_rules.by_identifier(hints.agreements)
        return dict.fromkeys(employer.provinces if employer.must_split else [EVERYWHERE], outcome)

    def _weigh_names(
        self, employers: list[Employer], identified: Array, progress: Progress | None
    ) -> tuple[list[Outcomes], JobPrior]:
        """Score the names, learn from all of them what kind of job this is, and weigh each in that light."""
        index, asked = self.scorer.index, [each.asked() for each in employers]
        companies = named_companies(employers, index)
        bare = sorted({tuple(own) for own, each in zip(asked, employers, strict=True) if each.has_only_a_name and own})
        queries = sorted({*chain.from_iterable(bare), *(each.query for each in companies if each)})
        scores = self._scores(self.scorer, queries, progress)
        prior = JobPrior.learned(_by_employer(scores, queries, bare), len(bare), Classes.of(index), identified)
        of_bare = _by_query(scores, queries, prior)
        # Known names serve only employers without an identifier, whose own says more than any borrowed name.
        others = sorted({*chain.from_iterable(compress(asked, (not each.has_only_a_name for each in employers)))})
        of_others = _by_query(self._scores(replace(self.scorer, known=None), others, None), others, prior)

        weighed = []
        for employer, own, company in zip(employers, asked, companies, strict=True):
            scored = of_bare if employer.has_only_a_name else of_others
            outcomes = by_name(employer, {query: scored[query] for query in own}, index)
            if company:
                by_clause = weigh(of_bare[company.query])
                outcomes = {province: with_clause(each, company, by_clause) for province, each in outcomes.items()}
            weighed.append(outcomes)
        return weighed, prior

    def _scores(self, scorer: Scorer, queries: list[Query], progress: Progress | None) -> Scores:
        table = pd.DataFrame(queries, columns=Query._fields, dtype=object)
        return self.memory.scores(scorer, table, progress) if self.memory else scorer.scores(table, progress)

    def _settled(self, employer: Employer, weighed: Outcomes, limits: Limits, hints: _Hints) -> Outcomes:
        """Give each result by name its status, and set the weaker hints against it."""
        numbers, settled = self.scorer.index.by_identifier, {}
        for province, outcome in weighed.items():
            outcome = limits.with_status(outcome)
            if any(map(numbers.covers, employer.identifiers)):
                outcome = identifier_rules.with_unlisted_identifiers(outcome, employer.identifiers, numbers)
            else:
                outcome = identifier_rules.with_text_nips(outcome, hints.agreements)
            settled[province] = identifier_rules.with_found_firms(outcome, province, hints.firms, numbers)
        return settled

    def _if_it_counts(self, outcome: Outcome, limits: Limits) -> Outcome:
        """No clerk is asked to choose among entities that are all outside the frame."""
        if outcome.status != REVIEW:
            return outcome
        least = min(limits.review, outcome.probability)
        if all(self.scorer.index.is_outside[each.row] for each in outcome.candidates if each.probability >= least):
            return outcome._replace(status=NONE, evidence=OUTSIDE_FRAME, conflict="")
        return outcome


def _best_probabilities(employers: list[Employer], weighed: list[Outcomes]) -> list[float]:
    """Of those known by name alone. A name that stands in many rows of a table is one question."""
    bare = compress(weighed, (each.has_only_a_name for each in employers))
    return [
        best.probability for best in {each.candidates[0] for own in bare for each in own.values() if each.candidates}
    ]


def _by_employer(scores: Scores, queries: list[Query], asked: list[tuple[Query, ...]]) -> Scores:
    numbers = {query: number for number, query in enumerate(queries)}
    pairs = [(numbers[query], employer) for employer, own in enumerate(asked) for query in own]
    query, employer = np.array(pairs, np.int64).reshape(-1, 2).T
    return scores.of(query).under(employer).in_order()


def _by_query(scores: Scores, queries: list[Query], prior: JobPrior) -> dict[Query, list[Scored]]:
    scored, found = defaultdict(list), scores.candidates()
    columns = (column.tolist() for column in found._replace(score=prior.adjusted(found)).in_order())
    for query, *values in zip(*columns, strict=True):
        scored[queries[query]].append(Scored(*values))
    return scored
