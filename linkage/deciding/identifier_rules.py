"""What identifiers say of an employer, alone or set against a result by name."""

import math

from linkage.blocking.by_identifier import IdentifierIndex
from linkage.deciding.employer import FoundFirm
from linkage.deciding.outcome import (
    AGREES,
    CONTRADICTS,
    DISSIMILAR,
    EVERYWHERE,
    LINKED,
    NONE,
    OUTSIDE,
    REVIEW,
    SEVERAL_IDENTIFIERS,
    Candidate,
    Outcome,
    in_order,
)
from linkage.text.identifiers import Identifiers

LOOKUP = "lookup"
HIDDEN = math.inf  # The agreement of a name that is not shown, and so contradicts nothing.
_HINT = 0.3  # The probability given to evidence that is right less often than not.


def by_alias(rows: list[int]) -> Outcome:
    candidates = [Candidate(row, 1 / len(rows), "+imported alias") for row in rows]
    return Outcome(LINKED if len(rows) == 1 else REVIEW, "alias", candidates) if rows else Outcome(NONE, OUTSIDE, [])


def by_identifier(agreements: dict[int, float]) -> Outcome:
    """`agreements` says how well the employer's name agrees with each entity that its identifiers point to."""
    ranked = sorted(agreements, key=lambda row: (-agreements[row], row))
    best = min(1.0, agreements[ranked[0]])
    if len(ranked) == 1:
        reasons = "+own identifier" + ("; -names differ" if best < DISSIMILAR else "")
        conflict = CONTRADICTS if best < DISSIMILAR else ""
        return Outcome(LINKED, "identifier", [Candidate(ranked[0], 1.0, reasons)], conflict, best)
    if best >= AGREES and agreements[ranked[1]] < DISSIMILAR:
        others = [Candidate(row, 0.0, "+own identifier; -names differ") for row in ranked[1:]]
        return Outcome(LINKED, "identifier", [Candidate(ranked[0], 0.999, "+own identifier; +name fits"), *others])
    candidates = [Candidate(row, round(1 / len(ranked), 6), "+own identifier") for row in ranked]
    return Outcome(REVIEW, "identifier", candidates, SEVERAL_IDENTIFIERS, best)


def with_unlisted_identifiers(
    named: Outcome, identifiers: list[Identifiers], by_identifier: IdentifierIndex
) -> Outcome:
    """The employer has a valid number, and the register does not list it."""
    if named.status != LINKED:
        return Outcome(NONE, OUTSIDE, _scaled(named.candidates, 0.01))
    if any(by_identifier.contradicts(named.candidates[0].row, each) for each in identifiers):
        return Outcome(REVIEW, "name", _scaled(named.candidates, _HINT), CONTRADICTS)
    return named


def with_text_nips(named: Outcome, agreements: dict[int, float]) -> Outcome:
    """A NIP in an ad's text is often the recruiting agency's, so it links only if the name fits."""
    agreeing = [row for row, agreement in agreements.items() if AGREES <= agreement < HIDDEN]
    if len(agreeing) == 1:
        found = Candidate(agreeing[0], 0.999, "+NIP in the ad's text; +name fits")
        return Outcome(LINKED, "NIP in text", _merged([found], named.candidates))
    if agreements and named.status != LINKED:
        hinted = [
            Candidate(row, _HINT / len(agreements), "+NIP in the ad's text; -may be an agency's")
            for row in sorted(agreements)
        ]
        return Outcome(REVIEW, "NIP in text", _merged(hinted, named.candidates))
    return named


def with_found_firms(
    named: Outcome, province: str, found_firms: dict[FoundFirm, bool], by_identifier: IdentifierIndex
) -> Outcome:
    """Results are full of other firms' NIPs, so a found firm links only if it alone has the employer's name."""
    if named.status == LINKED or not found_firms:
        return named
    own = {
        firm: has_name
        for firm, has_name in found_firms.items()
        if firm.province == province or EVERYWHERE in (firm.province, province)
    }
    rows = {firm: by_identifier.rows(Identifiers(firm.nip, firm.regon)) for firm in own}
    agreeing = sorted({row for firm, has_name in own.items() if has_name for row in rows[firm]})
    is_outside = any(has_name and not rows[firm] for firm, has_name in own.items())
    if len(agreeing) == 1 and not is_outside:
        found = Candidate(agreeing[0], 0.99, "+found on the web; +name fits")
        return Outcome(LINKED, LOOKUP, _merged([found], named.candidates))
    if agreeing:
        hinted = [
            Candidate(row, 0.8 / (len(agreeing) + is_outside), "+found on the web; +name fits") for row in agreeing
        ]
        return Outcome(REVIEW, LOOKUP, _merged(hinted, named.candidates))
    if is_outside:
        return named if named.probability >= 0.5 else Outcome(NONE, OUTSIDE, _scaled(named.candidates, 0.01))
    if brands := sorted({row for firm in own if firm.names_employer for row in rows[firm]}):
        hinted = [Candidate(row, 0.5 / len(brands), "+found on the web; -legal name differs") for row in brands]
        return Outcome(REVIEW, LOOKUP, _merged(hinted, named.candidates))
    return named


def _scaled(candidates: list[Candidate], factor: float) -> list[Candidate]:
    return [each._replace(probability=round(each.probability * factor, 6)) for each in candidates]


def _merged(hinted: list[Candidate], named: list[Candidate]) -> list[Candidate]:
    """Give the hinted candidates their probability, and let those by name share what is left."""
    merged = {each.row: each for each in _scaled(named, 1 - sum(candidate.probability for candidate in hinted))}
    for candidate in hinted:
        by_name = merged[candidate.row].probability if candidate.row in merged else 0
        merged[candidate.row] = candidate._replace(probability=candidate.probability + by_name)
    return in_order(merged.values())
