"""The one linker behind `link` and `match`: it weighs an employer's evidence, strongest first."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.arrays import Array, occurrences, spans
from linkage.deciding import identifier_rules
from linkage.deciding.agreement import agreement_with, are_one_firm
from linkage.deciding.clause_rules import named_companies, with_clause
from linkage.deciding.employer import Employer, FoundFirm, Query
from linkage.deciding.outcome import (
    EVERYWHERE,
    LINKED,
    LISTED_TWICE,
    NONE,
    OUTSIDE_FRAME,
    REVIEW,
    Candidate,
    Limits,
    Outcome,
    Thresholds,
)
from linkage.scoring.classes import Classes
from linkage.scoring.job_prior import JobPrior
from linkage.scoring.memory import Memory
from linkage.scoring.reasons import NAMESAKE, bit_of, reason_text
from linkage.scoring.scorer import Progress, Scorer
from linkage.scoring.scores import Scores
from linkage.text.identifiers import Identifiers
from linkage.text.places import PROVINCES


class _Scored(NamedTuple):
    row: int
    score: float  # With what the job has taught.
    reasons: int


class Job(NamedTuple):
    outcomes: list[dict[str, Outcome]]  # For each employer: by province, or one under `EVERYWHERE`.
    by_name: list[bool]  # Whose result rests on the name, and so on the rest of the job.
    limits: Limits
    absent_share: float


@dataclass(frozen=True)
class Linker:
    scorer: Scorer
    thresholds: Thresholds = field(default_factory=Thresholds)
    memory: Memory | None = None

    def link(
        self, employers: Sequence[Employer], progress: Progress | None = None, identified: Array | None = None
    ) -> Job:
        """`identified` are rows that show what kind of entity advertises; by default, those that identifiers give."""
        by_identifier = self.scorer.index.by_identifier
        own = [self._living(self._rows(employer.identifiers), employer) for employer in employers]
        in_text = [self._rows(Identifiers(nip, "") for nip in employer.text_nips) for employer in employers]
        agreements = self._agreements(employers, [first or second for first, second in zip(own, in_text, strict=True)])
        by_name = [not rows and not each.alias for each, rows in zip(employers, own, strict=True)]
        if identified is None:
            identified = np.array([rows[0] for rows in own if len(rows) == 1], np.int64)

        named, share = self._weigh_names(
            [each for each, wanted in zip(employers, by_name, strict=True) if wanted], identified, progress
        )
        bare = (each.has_only_a_name for each, wanted in zip(employers, by_name, strict=True) if wanted)
        # A name that stands in many rows of a table is one question.
        answers = {
            (each.candidates[0])
            for units, is_bare in zip(named, bare, strict=True)
            if is_bare
            for each in units.values()
            if each.candidates
        }
        limits = self.thresholds.for_job(each.probability for each in answers)

        outcomes, pending = [], iter(named)
        for employer, rows, agreement, firms in zip(
            employers, own, agreements, self._found_firms(employers), strict=True
        ):
            if employer.alias or rows:
                sure = (
                    identifier_rules.by_alias(by_identifier.rows(employer.alias))
                    if employer.alias
                    else identifier_rules.by_identifier(agreement)
                )
                outcomes.append(dict.fromkeys(_provinces(employer) if employer.must_split else [EVERYWHERE], sure))
                continue
            units = {}
            for unit, each in next(pending).items():
                hinted = self._with_hints(employer, _with_status(each, limits), agreement)
                units[unit] = identifier_rules.with_found_firms(hinted, unit, firms, by_identifier)
            outcomes.append(units)
        outcomes = [{unit: self._if_it_counts(each, limits) for unit, each in units.items()} for units in outcomes]
        return Job(outcomes, by_name, limits, share)

    def _if_it_counts(self, outcome: Outcome, limits: Limits) -> Outcome:
        """No clerk is asked to choose among entities that are all outside the frame."""
        if outcome.status != REVIEW:
            return outcome
        least = min(limits.review, outcome.probability)
        if all(self.scorer.index.is_outside[each.row] for each in outcome.candidates if each.probability >= least):
            return outcome._replace(status=NONE, evidence=OUTSIDE_FRAME, conflict="")
        return outcome

    def _rows(self, identifiers: Iterable[Identifiers]) -> list[int]:
        return sorted({row for each in identifiers for row in self.scorer.index.by_identifier.rows(each)})

    def _living(self, rows: list[int], employer: Employer) -> list[int]:
        """An entity that did not exist at the time is a candidate only where there is no other."""
        if len(rows) < 2:
            return rows
        return [row for row in rows if self.scorer.index.existed(row, employer.quarters)] or rows

    def _without_ended(self, scored: list[_Scored], employer: Employer) -> list[_Scored]:
        living = [each for each in scored if self.scorer.index.existed(each.row, employer.quarters)]
        if not living or living[0].score < 0:
            return scored
        # With its namesakes gone it is no longer one of a pair.
        is_alone = len(living) < len(scored) and not any(each.reasons & bit_of(LISTED_TWICE) for each in living[1:])
        return [living[0]._replace(reasons=living[0].reasons & ~(bit_of(LISTED_TWICE) * is_alone)), *living[1:]]

    def _agreements(self, employers: Sequence[Employer], rows: list[list[int]]) -> list[dict[int, float]]:
        agreements: list[dict[int, float]] = [{} for _ in employers]
        pairs = [
            (at, name, row)
            for at, employer in enumerate(employers)
            if rows[at]
            for name in {query.name for query in employer.queries}
            for row in rows[at]
        ]
        if pairs:
            values = agreement_with(
                self.scorer.index, [name for _, name, _ in pairs], np.array([row for *_, row in pairs])
            )
            for (at, name, row), value in zip(pairs, values.tolist(), strict=True):
                agreements[at][row] = max(agreements[at].get(row, 0), value if name else identifier_rules.HIDDEN)
        return agreements

    def _found_firms(self, employers: Sequence[Employer]) -> list[dict[FoundFirm, bool]]:
        """The firms that look-ups found for each employer, and whether the registered name is the employer's."""
        found: list[dict[FoundFirm, bool]] = [{} for _ in employers]
        pairs = [
            (at, name, firm)
            for at, employer in enumerate(employers)
            for firm in employer.found_firms
            for name in {query.name for query in employer.queries}
        ]
        if pairs:
            agreements = are_one_firm(
                self.scorer.index, [name for _, name, _ in pairs], [firm.name for *_, firm in pairs]
            )
            for (at, _, firm), agreement in zip(pairs, agreements.tolist(), strict=True):
                found[at][firm] = agreement or found[at].get(firm, False)
        return found

    def _weigh_names(
        self, employers: list[Employer], identified: Array, progress: Progress | None
    ) -> tuple[list[dict[str, Outcome]], float]:
        """Probabilities, with the status still to be set, and the share of absent employers."""
        index, asked = self.scorer.index, [queries_of(each) for each in employers]
        companies = named_companies(employers, index)
        bare = sorted({tuple(own) for own, each in zip(asked, employers, strict=True) if each.has_only_a_name and own})
        queries = sorted({query for own in bare for query in own} | {each.query for each in companies if each})
        scores = self._scores(self.scorer, queries, progress)
        prior = JobPrior.learned(_by_employer(scores, queries, bare), len(bare), Classes.of(index), identified)
        # Known names serve only employers without an identifier, whose own says more than any borrowed name.
        others = sorted(
            {query for own, each in zip(asked, employers, strict=True) if not each.has_only_a_name for query in own}
        )
        scored = {
            True: _by_query(scores, queries, prior),
            False: _by_query(self._scores(replace(self.scorer, known=None), others, None), others, prior),
        }
        weighed = []
        for employer, own, company in zip(employers, asked, companies, strict=True):
            found = scored[employer.has_only_a_name]
            units = self._by_name(employer, {query: self._without_ended(found[query], employer) for query in own})
            if company:
                by_clause = _weigh(scored[True][company.query])
                units = {unit: with_clause(each, company, by_clause) for unit, each in units.items()}
            weighed.append(units)
        return weighed, prior.share

    def _scores(self, scorer: Scorer, queries: list[Query], progress: Progress | None) -> Scores:
        table = pd.DataFrame(queries, columns=Query._fields, dtype=object)
        return self.memory.scores(scorer, table, progress) if self.memory else scorer.scores(table, progress)

    def _by_name(self, employer: Employer, scored: Mapping[Query, list[_Scored]]) -> dict[str, Outcome]:
        together = list(chain.from_iterable(scored.values()))
        favourites = {candidates[0].row for candidates in scored.values() if candidates and candidates[0].score > 0}
        namesakes = {candidate.row for candidate in together if candidate.reasons & NAMESAKE}
        if not (employer.must_split or (employer.may_split and max(len(namesakes), len(favourites)) > 1)):
            return {EVERYWHERE: _weigh(together)}
        units = {
            province: [each for query, found in scored.items() if query.province == province for each in found]
            for province in _provinces(employer)
        }
        # A firm that advertises in many provinces without a namesake may well be the advertiser in one with a namesake.
        seats = {f"{self.scorer.index.records.provinces[row]:02}" for row in namesakes | favourites}
        away = sorted(units.keys() - seats - {""}) if len(namesakes) > 1 else []
        traveller, reach = (
            _weigh([each for at in away for each in units[at]]),
            len(away) / (len(PROVINCES.keys() - seats) + 1),
        )
        weighed = {
            at: _mixed(_weigh(own), traveller, reach) if away and at in seats else _weigh(own)
            for at, own in units.items()
        }
        # A company may advertise anywhere, so it takes ads at two namesakes' seats to suggest that there are two.
        are_companies = all(self.scorer.index.records.names.forms[row] for row in namesakes | favourites)
        if are_companies and len(at_seats := units.keys() & seats) < 2 and not employer.must_split:
            return {EVERYWHERE: weighed[at_seats.pop()] if at_seats else _weigh(together)}
        return weighed

    def _with_hints(self, employer: Employer, named: Outcome, text_agreements: dict[int, float]) -> Outcome:
        by_identifier = self.scorer.index.by_identifier
        if any(map(by_identifier.covers, employer.identifiers)):
            return identifier_rules.with_unlisted_identifiers(named, employer.identifiers, by_identifier)
        return identifier_rules.with_text_nips(named, text_agreements)


def queries_of(employer: Employer) -> list[Query]:
    """One query for each name and province. A chain's many towns say nothing of its seat, so only a lone one counts."""
    towns = defaultdict(set)
    for name, province, town in employer.queries:
        towns[name, province].add(town)
    lone = {place: found - {""} for place, found in towns.items() if place[0]}
    return [Query(*place, min(found) if len(found) == 1 else "") for place, found in sorted(lone.items())]


def _provinces(employer: Employer) -> list[str]:
    return sorted({query.province for query in employer.queries})


def _by_employer(scores: Scores, queries: list[Query], asked: list[tuple[Query, ...]]) -> Scores:
    """The same scores under the employers' numbers."""
    numbers = {query: number for number, query in enumerate(queries)}
    own = np.array([numbers[query] for each in asked for query in each], np.int64)
    counts = occurrences(scores.query, own)
    employer = np.repeat(np.arange(len(asked)), np.array([len(each) for each in asked], np.int64))
    found = scores.take(spans(np.searchsorted(scores.query, own), counts))
    return found._replace(query=np.repeat(employer, counts)).in_order()


def _by_query(scores: Scores, queries: list[Query], prior: JobPrior) -> dict[Query, list[_Scored]]:
    scored, scores = defaultdict(list), scores.candidates()
    for query, *values in zip(
        *(column.tolist() for column in scores._replace(score=prior.adjusted(scores)).in_order()), strict=True
    ):
        scored[queries[query]].append(_Scored(*values))
    return scored


def _with_status(outcome: Outcome, limits: Limits) -> Outcome:
    if not outcome.candidates:
        return outcome
    status = limits.status(outcome.probability)
    # A size class may favour one of two rows, but which of them stands for the firm is for a clerk to say.
    return outcome._replace(
        status=REVIEW if status == LINKED and LISTED_TWICE in outcome.candidates[0].reasons else status
    )


def _mixed(own: Outcome, other: Outcome, share: float) -> Outcome:
    """`other` holds for this share of the cases."""
    merged = {each.row: each._replace(probability=(1 - share) * each.probability) for each in own.candidates}
    for each in other.candidates:
        before = merged.get(each.row, each._replace(probability=0))
        merged[each.row] = before._replace(probability=before.probability + share * each.probability)
    candidates = (each._replace(probability=round(each.probability, 6)) for each in merged.values())
    return own._replace(candidates=sorted(candidates, key=lambda each: (-each.probability, each.row)))


def _weigh(scored: list[_Scored]) -> Outcome:
    best = _best_by_row(scored)
    odds = [math.exp(min(candidate.score, 40)) for candidate in best]
    total = 1 + sum(odds)
    candidates = [
        Candidate(each.row, round(own / total, 6), reason_text(each.reasons))
        for each, own in zip(best, odds, strict=True)
    ]
    if not candidates:
        return Outcome(NONE, "name", [])
    return Outcome(
        NONE, "known name" if candidates[0].reasons.startswith("+name known for this entity") else "name", candidates
    )


def _best_by_row(scored: Iterable[_Scored]) -> list[_Scored]:
    best: dict[int, _Scored] = {}
    for candidate in sorted(scored, key=lambda each: (-each.score, each.row, each.reasons)):
        best.setdefault(candidate.row, candidate)
    return list(best.values())
