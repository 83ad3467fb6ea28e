"""The one engine behind `link` and `match`: it weighs an employer's evidence, strongest first."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from linkage.identifiers import Identifiers
from linkage.matcher import Matcher, Progress
from linkage.outcome import (
    DISSIMILAR,
    EVERYWHERE,
    FITS,
    LINKED,
    NONE,
    OUTSIDE,
    REVIEW,
    Candidate,
    Outcome,
    Thresholds,
)
from linkage.reasons import reason_text

_Query = tuple[str, str, str]
_TRAVELLER = 0.8


class Mention(NamedTuple):
    """One way in which ads name and place an employer."""

    name: str
    province: str = ""
    town: str = ""


@dataclass
class Employer:
    mentions: list[Mention]
    identifiers: list[Identifiers] = field(default_factory=list)  # From its own field or profile.
    alias: Identifiers | None = None
    text_nips: list[str] = field(default_factory=list)
    may_split: bool = False  # Known by name alone, so its ads in two provinces may be two firms'.


class _Scored(NamedTuple):
    row: int
    score: float
    reasons: int
    is_namesake: bool


@dataclass(frozen=True)
class Engine:
    matcher: Matcher
    thresholds: Thresholds = field(default_factory=Thresholds)

    def link(self, employers: Sequence[Employer], progress: Progress | None = None) -> list[dict[str, Outcome]]:
        """For each employer, an outcome by province, or one under `EVERYWHERE`."""
        directory = self.matcher.index.directory
        own = [sorted({row for each in employer.identifiers for row in directory.rows(each)}) for employer in employers]
        in_text = [
            sorted({row for nip in employer.text_nips for row in directory.rows(Identifiers(nip, ""))})
            for employer in employers
        ]
        fits = self._fits(employers, [first or second for first, second in zip(own, in_text, strict=True)])
        queries = [[] if rows or each.alias else _queries(each) for each, rows in zip(employers, own, strict=True)]
        # Known names serve only employers without an identifier, whose own says more than any borrowed name.
        bare, numbered = (
            {
                query
                for each, asked in zip(employers, queries, strict=True)
                if bool(each.identifiers) == has
                for query in asked
            }
            for has in (False, True)
        )
        scores = (_score(self.matcher, bare, progress), _score(replace(self.matcher, known=None), numbered, None))
        outcomes = []
        for employer, rows, fit, asked in zip(employers, own, fits, queries, strict=True):
            if employer.alias:
                outcomes.append({EVERYWHERE: self._by_alias(employer.alias)})
            elif rows:
                outcomes.append({EVERYWHERE: _by_identifier(fit)})
            else:
                scored = scores[bool(employer.identifiers)]
                units = self._by_name(employer, {query: scored.get(query, []) for query in asked})
                outcomes.append({unit: self._with_hints(employer, named, fit) for unit, named in units.items()})
        return outcomes

    def _fits(self, employers: Sequence[Employer], rows: list[list[int]]) -> list[dict[int, float]]:
        pairs = [
            (at, name, row)
            for at, employer in enumerate(employers)
            if rows[at]
            for name in {mention.name for mention in employer.mentions}
            for row in rows[at]
        ]
        values = self.matcher.fit_of([name for _, name, _ in pairs], np.array([row for *_, row in pairs], np.int64))
        fits: list[dict[int, float]] = [{} for _ in employers]
        for (at, name, row), value in zip(pairs, values.tolist(), strict=True):
            fits[at][row] = max(fits[at].get(row, 0), value if name else math.inf)
        return fits

    def _by_alias(self, alias: Identifiers) -> Outcome:
        rows = self.matcher.index.directory.rows(alias)
        candidates = [Candidate(row, 1 / len(rows), "+imported alias") for row in rows]
        return (
            Outcome(LINKED if len(rows) == 1 else REVIEW, "alias", candidates) if rows else Outcome(NONE, OUTSIDE, [])
        )

    def _by_name(self, employer: Employer, scored: Mapping[_Query, list[_Scored]]) -> dict[str, Outcome]:
        together = [candidate for candidates in scored.values() for candidate in candidates]
        provinces = sorted({mention.province for mention in employer.mentions})
        favourites = {candidates[0].row for candidates in scored.values() if candidates and candidates[0].score > 0}
        namesakes = {candidate.row for candidate in together if candidate.is_namesake}
        if not employer.may_split or (len(namesakes) < 2 and len(favourites) < 2):
            return {EVERYWHERE: self._weigh(together)}
        # A name that advertises where no namesake has its seat travels, so a namesake at home is weaker evidence.
        seats = {f"{self.matcher.index.records.provinces[row]:02}" for row in namesakes | favourites}
        trust = _TRAVELLER if len(provinces) > 1 and set(provinces) - seats - {""} and len(namesakes) > 1 else 1
        return {
            province: self._weigh(
                [each for query, found in scored.items() if query[1] == province for each in found], trust
            )
            for province in provinces
        }

    def _weigh(self, scored: list[_Scored], trust: float = 1) -> Outcome:
        best: dict[int, _Scored] = {}
        for candidate in sorted(scored, key=lambda each: (-each.score, each.row, each.reasons)):
            best.setdefault(candidate.row, candidate)
        odds = [math.exp(min(candidate.score, 40)) for candidate in best.values()]
        total = 1 + sum(odds)
        candidates = [
            Candidate(each.row, round(trust * share / total, 6), reason_text(each.reasons))
            for each, share in zip(best.values(), odds, strict=True)
        ]
        if not candidates:
            return Outcome(NONE, "name", [])
        known = candidates[0].reasons.startswith("+name known")
        return Outcome(self.thresholds.status(candidates[0].probability), "known name" if known else "name", candidates)

    def _with_hints(self, employer: Employer, named: Outcome, text_fits: dict[int, float]) -> Outcome:
        """Set a result by name against the identifiers that did not settle the matter."""
        directory = self.matcher.index.directory
        if any(map(directory.covers, employer.identifiers)):
            if named.status != LINKED:
                return Outcome(NONE, OUTSIDE, named.candidates)
            if any(directory.contradicts(named.candidates[0].row, each) for each in employer.identifiers):
                # Its own number says "another firm", which is the likelier of the two.
                doubted = [each._replace(probability=round(each.probability * 0.3, 6)) for each in named.candidates]
                return Outcome(REVIEW, "name", doubted, "identifier contradicts name")
            return named
        fitting = [row for row, fit in text_fits.items() if FITS <= fit < math.inf]
        if len(fitting) == 1:
            found = Candidate(fitting[0], 0.999, "+NIP in the ad's text; +name fits")
            return Outcome(LINKED, "NIP in text", _merged([found], named.candidates))
        if text_fits and named.status != LINKED:
            share = 0.3 / len(text_fits)
            hinted = [Candidate(row, share, "+NIP in the ad's text; -may be an agency's") for row in sorted(text_fits)]
            return Outcome(REVIEW, "NIP in text", _merged(hinted, named.candidates))
        return named


def _score(matcher: Matcher, asked: set[_Query], progress: Progress | None) -> dict[_Query, list[_Scored]]:
    scored, queries = defaultdict(list), sorted(asked)
    if queries:
        found = matcher.candidates(pd.DataFrame(queries, columns=Mention._fields), progress)
        for query, *values in zip(*(found[name].tolist() for name in ("query", *_Scored._fields)), strict=True):
            scored[queries[query]].append(_Scored(*values))
    return scored


def _queries(employer: Employer) -> list[_Query]:
    """One query for each name and province. A chain's many towns say nothing of its seat, so only a lone one counts."""
    towns = defaultdict(set)
    for name, province, town in employer.mentions:
        towns[name, province].add(town)
    lone = {place: found - {""} for place, found in towns.items() if place[0]}
    return [(*place, min(found) if len(found) == 1 else "") for place, found in sorted(lone.items())]


def _by_identifier(fits: dict[int, float]) -> Outcome:
    ranked = sorted(fits, key=lambda row: (-fits[row], row))
    best = min(1.0, fits[ranked[0]])
    if len(ranked) == 1:
        reasons = "+own identifier" + ("; -names differ" if best < DISSIMILAR else "")
        conflict = "identifier contradicts name" if best < DISSIMILAR else ""
        return Outcome(LINKED, "identifier", [Candidate(ranked[0], 1.0, reasons)], conflict, best)
    if best >= FITS and fits[ranked[1]] < DISSIMILAR:
        others = [Candidate(row, 0.0, "+own identifier; -names differ") for row in ranked[1:]]
        return Outcome(LINKED, "identifier", [Candidate(ranked[0], 0.999, "+own identifier; +name fits"), *others])
    candidates = [Candidate(row, round(1 / len(ranked), 6), "+own identifier") for row in ranked]
    return Outcome(REVIEW, "identifier", candidates, "one name, several identifiers", best)


def _merged(hinted: list[Candidate], named: list[Candidate]) -> list[Candidate]:
    """Give the hinted candidates their probability, and let those by name share what is left."""
    rest = 1 - sum(candidate.probability for candidate in hinted)
    merged = {each.row: each._replace(probability=round(each.probability * rest, 6)) for each in named}
    for candidate in hinted:
        by_name = merged[candidate.row].probability if candidate.row in merged else 0
        merged[candidate.row] = candidate._replace(probability=round(candidate.probability + by_name, 6))
    return sorted(merged.values(), key=lambda each: (-each.probability, each.row))
