"""What identifiers say of an employer, alone or set against a result by name."""

import math

from linkage.directory import Directory
from linkage.employer import Lead
from linkage.identifiers import Identifiers
from linkage.outcome import (
    CONTRADICTS,
    DISSIMILAR,
    EVERYWHERE,
    FITS,
    LINKED,
    NONE,
    OUTSIDE,
    REVIEW,
    SEVERAL_IDENTIFIERS,
    Candidate,
    Outcome,
)

LOOKUP = "lookup"
HIDDEN = math.inf  # The fit of a name that is not shown, and so contradicts nothing.
_HINT = 0.3  # The probability given to evidence that is right less often than not.


def by_alias(rows: list[int]) -> Outcome:
    candidates = [Candidate(row, 1 / len(rows), "+imported alias") for row in rows]
    return Outcome(LINKED if len(rows) == 1 else REVIEW, "alias", candidates) if rows else Outcome(NONE, OUTSIDE, [])


def by_identifier(fits: dict[int, float]) -> Outcome:
    """`fits` says how well the employer's name agrees with each entity that its identifiers point to."""
    ranked = sorted(fits, key=lambda row: (-fits[row], row))
    best = min(1.0, fits[ranked[0]])
    if len(ranked) == 1:
        reasons = "+own identifier" + ("; -names differ" if best < DISSIMILAR else "")
        conflict = CONTRADICTS if best < DISSIMILAR else ""
        return Outcome(LINKED, "identifier", [Candidate(ranked[0], 1.0, reasons)], conflict, best)
    if best >= FITS and fits[ranked[1]] < DISSIMILAR:
        others = [Candidate(row, 0.0, "+own identifier; -names differ") for row in ranked[1:]]
        return Outcome(LINKED, "identifier", [Candidate(ranked[0], 0.999, "+own identifier; +name fits"), *others])
    candidates = [Candidate(row, round(1 / len(ranked), 6), "+own identifier") for row in ranked]
    return Outcome(REVIEW, "identifier", candidates, SEVERAL_IDENTIFIERS, best)


def with_unlisted_identifiers(named: Outcome, identifiers: list[Identifiers], directory: Directory) -> Outcome:
    """The employer has a valid number, and the register does not list it."""
    if named.status != LINKED:
        return Outcome(NONE, OUTSIDE, _scaled(named.candidates, 0.01))
    if any(directory.contradicts(named.candidates[0].row, each) for each in identifiers):
        return Outcome(REVIEW, "name", _scaled(named.candidates, _HINT), CONTRADICTS)
    return named


def with_text_nips(named: Outcome, fits: dict[int, float]) -> Outcome:
    """A NIP in an ad's text is often the recruiting agency's, so it links only if the name fits."""
    fitting = [row for row, fit in fits.items() if FITS <= fit < HIDDEN]
    if len(fitting) == 1:
        found = Candidate(fitting[0], 0.999, "+NIP in the ad's text; +name fits")
        return Outcome(LINKED, "NIP in text", _merged([found], named.candidates))
    if fits and named.status != LINKED:
        hinted = [
            Candidate(row, _HINT / len(fits), "+NIP in the ad's text; -may be an agency's") for row in sorted(fits)
        ]
        return Outcome(REVIEW, "NIP in text", _merged(hinted, named.candidates))
    return named


def with_leads(named: Outcome, province: str, leads: dict[Lead, bool], directory: Directory) -> Outcome:
    """Results are full of other firms' NIPs, so a lead links only if it alone has the employer's name."""
    if named.status == LINKED or not leads:
        return named
    own = {
        lead: fits
        for lead, fits in leads.items()
        if lead.province == province or EVERYWHERE in (lead.province, province)
    }
    rows = {lead: directory.rows(Identifiers(lead.nip, lead.regon)) for lead in own}
    fitting = sorted({row for lead, fits in own.items() if fits for row in rows[lead]})
    is_outside = any(fits and not rows[lead] for lead, fits in own.items())
    if len(fitting) == 1 and not is_outside:
        found = Candidate(fitting[0], 0.99, "+found on the web; +name fits")
        return Outcome(LINKED, LOOKUP, _merged([found], named.candidates))
    if fitting:
        hinted = [Candidate(row, 0.8 / (len(fitting) + is_outside), "+found on the web; +name fits") for row in fitting]
        return Outcome(REVIEW, LOOKUP, _merged(hinted, named.candidates))
    if is_outside:
        return named if named.probability >= 0.5 else Outcome(NONE, OUTSIDE, _scaled(named.candidates, 0.01))
    if brands := sorted({row for lead in own if lead.names_employer for row in rows[lead]}):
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
        merged[candidate.row] = candidate._replace(probability=round(candidate.probability + by_name, 6))
    return sorted(merged.values(), key=lambda each: (-each.probability, each.row))
