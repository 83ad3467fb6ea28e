"""Evidence in words."""

from collections.abc import Iterable

from linkage.evidence import name
from linkage.evidence.kinds import KINDS, identifier
from linkage.evidence.records import CHOSEN, CLERK, FOR_SIBLING, IN_OTHER_ADS, NAMED_IN_TEXT, Evidence, Finding
from linkage.messages import N_

FINDINGS = {
    finding.code: finding
    for finding in (
        *name.FINDINGS,
        *(finding for kind in KINDS for finding in (*kind.findings, kind.disagreement, kind.likeness) if finding),
        *(origin.caveat for kind in KINDS for origin in kind.origins.values() if origin.caveat),
        CHOSEN,
        FOR_SIBLING,
        IN_OTHER_ADS,
        NAMED_IN_TEXT,
    )
}
LABELS = {kind.name: kind.label for kind in KINDS} | {
    name.NAME: N_("name"),
    name.KNOWN_NAME: N_("known name"),
    name.CLASS: N_("size and industry"),
    name.OTHER_WAY: N_("the other way"),
    identifier.ALIAS: N_("alias"),
    CLERK: N_("clerk"),
}


def findings_of(evidence: Iterable[Evidence]) -> list[Finding]:
    """Those in favour first."""
    codes = dict.fromkeys(code for piece in evidence for code in piece.findings)
    return sorted((FINDINGS[code] for code in codes), key=lambda finding: not finding.is_in_favour)


def reasons_text(evidence: Iterable[Evidence]) -> str:
    """
    >>> reasons_text([Evidence("name", 2.0, ("same_name", "other_province")), Evidence("address", 1.0, ("same_town",))])
    '+same name; +same town; -other province'
    """
    return "; ".join("-+"[finding.is_in_favour] + finding.words for finding in findings_of(evidence))


def weights_text(evidence: Iterable[Evidence]) -> str:
    """
    >>> weights_text([Evidence("name", -1.04, (), "Alfa"), Evidence("website", 5.5, ("same_website",), "alfa.pl")])
    'name -1.04 "Alfa"; website +5.50 "alfa.pl"'
    """
    weighed = (
        (LABELS[piece.kind], "" if piece.weight is None else f"{piece.weight:+.2f}", piece.words and f'"{piece.words}"')
        for piece in evidence
    )
    return "; ".join(" ".join(filter(None, parts)) for parts in weighed)
