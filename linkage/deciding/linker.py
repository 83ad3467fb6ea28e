"""The one linker behind `link` and `match`: it weighs an employer's evidence, strongest first."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.deciding import identifier_rules
from linkage.deciding.agreement import agreement_with, are_one_firm
from linkage.deciding.employer import Employer, FoundFirm, Query
from linkage.deciding.outcome import EVERYWHERE, NONE, Candidate, Outcome, Thresholds
from linkage.scoring.absent_share import absent_share, prior_score
from linkage.scoring.reasons import reason_text
from linkage.scoring.scorer import Progress, Scorer
from linkage.text.identifiers import Identifiers

_TRAVELLER = 0.8


class _Scored(NamedTuple):
    row: int
    score: float
    reasons: int
    is_namesake: bool


class Job(NamedTuple):
    outcomes: list[dict[str, Outcome]]  # For each employer: by province, or one under `EVERYWHERE`.
    in_register: list[float | None]  # For those with only a name: the chance that the register has them.
    absent_share: float


@dataclass(frozen=True)
class Linker:
    scorer: Scorer
    thresholds: Thresholds = field(default_factory=Thresholds)

    def link(
        self, employers: Sequence[Employer], progress: Progress | None = None, others: Sequence[float] = ()
    ) -> Job:
        """`others` is `Job.in_register` of the employers that belong to the same job but were linked before."""
        by_identifier = self.scorer.index.by_identifier
        own = [self._rows(employer.identifiers) for employer in employers]
        in_text = [self._rows(Identifiers(nip, "") for nip in employer.text_nips) for employer in employers]
        agreements = self._agreements(employers, [first or second for first, second in zip(own, in_text, strict=True)])
        scored = self._score(
            employers, [not rows and not each.alias for each, rows in zip(employers, own, strict=True)], progress
        )
        in_register = [
            _in_register(found) if each.has_only_a_name and found else None
            for each, found in zip(employers, scored, strict=True)
        ]
        share = absent_share(np.array([*others, *(each for each in in_register if each is not None)]))
        outcomes = []
        for employer, rows, agreement, found, found_firms in zip(
            employers, own, agreements, scored, self._found_firms(employers), strict=True
        ):
            if employer.alias or rows:
                sure = (
                    identifier_rules.by_alias(by_identifier.rows(employer.alias))
                    if employer.alias
                    else identifier_rules.by_identifier(agreement)
                )
                outcomes.append(dict.fromkeys(_provinces(employer) if employer.must_split else [EVERYWHERE], sure))
            else:
                units = self._by_name(employer, found, share)
                units = {unit: self._with_hints(employer, named, agreement) for unit, named in units.items()}
                outcomes.append(
                    {
                        unit: identifier_rules.with_found_firms(each, unit, found_firms, by_identifier)
                        for unit, each in units.items()
                    }
                )
        return Job(outcomes, in_register, share)

    def _rows(self, identifiers: Iterable[Identifiers]) -> list[int]:
        return sorted({row for each in identifiers for row in self.scorer.index.by_identifier.rows(each)})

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

    def _score(
        self, employers: Sequence[Employer], wanted: list[bool], progress: Progress | None
    ) -> list[dict[Query, list[_Scored]]]:
        asked = [queries_of(each) if is_wanted else [] for each, is_wanted in zip(employers, wanted, strict=True)]
        bare = [each.has_only_a_name for each in employers]
        # Known names serve only employers without an identifier, whose own says more than any borrowed name.
        scores = {}
        for is_bare, scorer in ((False, replace(self.scorer, known=None)), (True, self.scorer)):
            queries = sorted({query for own, kind in zip(asked, bare, strict=True) if kind == is_bare for query in own})
            scores[is_bare] = _candidates(scorer, queries, progress if is_bare else None)
        return [{query: scores[kind][query] for query in own} for own, kind in zip(asked, bare, strict=True)]

    def _by_name(self, employer: Employer, scored: Mapping[Query, list[_Scored]], share: float) -> dict[str, Outcome]:
        together = list(chain.from_iterable(scored.values()))
        favourites = {candidates[0].row for candidates in scored.values() if candidates and candidates[0].score > 0}
        namesakes = {candidate.row for candidate in together if candidate.is_namesake}
        if not (employer.must_split or (employer.may_split and max(len(namesakes), len(favourites)) > 1)):
            return {EVERYWHERE: self._weigh(together, share)}
        # A name that advertises where no namesake has its seat travels, so a namesake at home is weaker evidence.
        provinces = _provinces(employer)
        seats = {f"{self.scorer.index.records.provinces[row]:02}" for row in namesakes | favourites}
        trust = _TRAVELLER if len(provinces) > 1 and set(provinces) - seats - {""} and len(namesakes) > 1 else 1
        return {
            province: self._weigh(
                [each for query, found in scored.items() if query.province == province for each in found], share, trust
            )
            for province in provinces
        }

    def _weigh(self, scored: list[_Scored], share: float, trust: float = 1) -> Outcome:
        best, prior = _best_by_row(scored), prior_score(share)
        odds = [math.exp(min(candidate.score + prior, 40)) for candidate in best]
        total = 1 + sum(odds)
        candidates = [
            Candidate(each.row, round(trust * own / total, 6), reason_text(each.reasons))
            for each, own in zip(best, odds, strict=True)
        ]
        if not candidates:
            return Outcome(NONE, "name", [])
        known = candidates[0].reasons.startswith("+name known")
        status = self.thresholds.for_job(share, len(self.scorer.index)).status(candidates[0].probability)
        return Outcome(status, "known name" if known else "name", candidates)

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


def _candidates(scorer: Scorer, queries: list[Query], progress: Progress | None) -> dict[Query, list[_Scored]]:
    scored = defaultdict(list)
    if queries:
        found = scorer.candidates(pd.DataFrame(queries, columns=Query._fields), progress)
        for query, *values in zip(*(found[name].tolist() for name in ("query", *_Scored._fields)), strict=True):
            scored[queries[query]].append(_Scored(*values))
    return scored


def _best_by_row(scored: Iterable[_Scored]) -> list[_Scored]:
    best: dict[int, _Scored] = {}
    for candidate in sorted(scored, key=lambda each: (-each.score, each.row, each.reasons)):
        best.setdefault(candidate.row, candidate)
    return list(best.values())


def _in_register(scored: Mapping[Query, list[_Scored]]) -> float:
    odds = sum(math.exp(min(each.score, 40)) for each in _best_by_row(chain.from_iterable(scored.values())))
    return odds / (1 + odds)
