"""An employer and one entity side by side. The marks and weights are the matcher's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from linkage.active_period import FOREVER
from linkage.evidence import name
from linkage.evidence.explaining import FINDINGS
from linkage.evidence.kind import EvidenceKind
from linkage.evidence.kinds import KINDS, address
from linkage.evidence.kinds.clause import OTHER_NAMES
from linkage.evidence.kinds.identifier import NUMBERS
from linkage.evidence.records import Evidence, Finding, Reach, has_finding
from linkage.messages import N_, _, joined, period_name
from linkage.names.legal_forms import form_label, forms_in, stated_form, with_short_forms
from linkage.scoring.reasons import Reason
from linkage.text.cleaning import fold
from linkage.text.places import town_key
from review.cards import Card, Choice
from review.marking import Mark, marked
from review.records import Entity, EntityDetails

NAME, JOB_TITLES = N_("name"), N_("job titles")
_FEW = 3
_SIZES = (N_("small"), N_("medium"), N_("large"))
_SHOWN_BY_MARKS = (
    Reason.SAME_NAME | Reason.SAME_CORE | Reason.NEARLY_SAME_NAME | Reason.RARE_WORD | Reason.SIMILAR_SPELLING
    | Reason.LITTLE_IN_COMMON | Reason.LONGER_IN_AD | Reason.LONGER_IN_REGISTER | Reason.SAME_FORM | Reason.OTHER_FORM
    | Reason.SAME_PROVINCE | Reason.OTHER_PROVINCE | Reason.PRUNED
)  # fmt: skip
_IN_ROWS = {
    *map(name.code_of, _SHOWN_BY_MARKS),
    name.AS_A_BRAND.code,
    *(each.code for kind in KINDS for each in (*kind.findings, kind.disagreement, kind.likeness) if each),
}
_NO_DETAILS = EntityDetails("", {}, "", (0, FOREVER), [], [], [])


class Sign(IntEnum):
    NONE = 0
    DIFFERS = 1
    CLOSE = 2
    AGREES = 3


class ComparisonRow(NamedTuple):
    label: str
    ours: str  # The employer's.
    theirs: str
    sign: Sign = Sign.NONE
    weight: float | None = None


def compare(
    card: Card, choice: Choice | None, details: EntityDetails | None, with_weights: bool = False
) -> list[ComparisonRow]:
    """The rows that say something. With no candidate, the employer's side alone."""
    choice, details = choice or Choice(Entity(0, "", "", "", "", "", "")), details or _NO_DETAILS
    kinds_by_row = defaultdict[str, list[EvidenceKind]](list)
    for kind in reversed(KINDS):
        kinds_by_row[kind.row or kind.label].insert(0, kind)
    of_kinds = {label: _of_kinds(label, kinds, card, choice, details) for label, kinds in kinds_by_row.items()}
    of_kinds[address.KIND.label] = _with_ads_town(of_kinds[address.KIND.label], card, choice.entity)
    for kind in (kind for kind in KINDS if kind.stands_for_name and not with_weights):
        del of_kinds[kind.row or kind.label]
    industry = joined(filter(None, [details.industry, *size_and_frame(choice.entity)]))
    rows = [
        *_names(card, choice, details, of_kinds.pop(OTHER_NAMES)),
        _form(card, choice, details),
        *(row for label, row in of_kinds.items() if label != NUMBERS),
        *_local_units(card, details),
        ComparisonRow(JOB_TITLES, "; ".join(card.titles), ""),
        ComparisonRow(N_("industry"), "", industry, weight=_weight(choice.evidence, name.CLASS)),
        *_dates(card.quarters, details.quarters),
        of_kinds[NUMBERS],
    ]
    rows = [*rows, *_ways(choice.evidence)] if with_weights else [row._replace(weight=None) for row in rows]
    return [row for row in rows if row.ours or row.theirs or row.weight]


def _with_ads_town(row: ComparisonRow, card: Card, entity: Entity) -> ComparisonRow:
    """The matcher weighs only some of many places. The row must not deny a town that the ads have."""
    same = [place.town for place in card.places if place.town and town_key(place.town) == town_key(entity.town)]
    if not same or row.sign > Sign.DIFFERS:
        return row
    return row._replace(ours=row.ours if same[0] in row.ours else joined([same[0], row.ours], "; "), sign=Sign.CLOSE)


def reasons(choice: Choice, with_weights: bool) -> list[Finding]:
    """Those that the rows do not show."""
    return [finding for finding in choice.findings if with_weights or finding.code not in _IN_ROWS]


def _weight(evidence: Sequence[Evidence], *kinds: str) -> float | None:
    weights = [piece.weight for piece in evidence if piece.kind in kinds and piece.weight is not None]
    return sum(weights) if weights else None


def _sign(piece: Evidence) -> Sign:
    finding = FINDINGS[piece.findings[0]]
    if not finding.is_in_favour:
        return Sign.DIFFERS
    return Sign.AGREES if finding.reach == Reach.LINKS else Sign.CLOSE


def _of_kinds(
    label: str, kinds: list[EvidenceKind], card: Card, choice: Choice, details: EntityDetails
) -> ComparisonRow:
    """What was compared with this candidate comes first."""
    by_name = {kind.name: kind for kind in kinds}
    pieces = [piece for piece in choice.evidence if piece.kind in by_name and piece.findings]
    compared = [piece.words for piece in sorted(pieces, key=_sign, reverse=True)]
    stated = {kind.name for kind in kinds if not kind.stands_for_name}
    statements = [statement for statement in card.statements if statement.kind in stated]
    ours = {}
    for statement in sorted(statements, key=lambda statement: statement.words not in compared):
        origin = by_name[statement.kind].origins.get(statement.origin)
        shown = joined([_(origin.label), statement.as_read], ": ") if origin and origin.label else statement.as_read
        ours[statement.words] = shown
    lacking = [words for words in compared if words not in ours and label != NUMBERS]
    theirs = [text for kind in kinds for text in kind.shown(details.fields)]
    sign = max(map(_sign, pieces), default=Sign.NONE)
    return ComparisonRow(label, _some([*lacking, *ours.values()]), _some(theirs), sign, _weight(pieces, *by_name))


def _some(texts: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(filter(None, texts)))
    more = [f"+{len(distinct) - _FEW}"] if len(distinct) > _FEW else []
    return joined([*distinct[:_FEW], *more], "; ")


def _has(evidence: Sequence[Evidence], reasons: Reason) -> bool:
    return any(has_finding(evidence, name.code_of(reason)) for reason in reasons)


def _name_sign(ours: str, theirs: str, evidence: Sequence[Evidence]) -> Sign:
    is_identical = bool(evidence) and fold(with_short_forms(ours)) == fold(with_short_forms(theirs))
    if is_identical or _has(evidence, Reason.SAME_NAME | Reason.SAME_CORE):
        return Sign.AGREES
    if _has(evidence, Reason.LITTLE_IN_COMMON):
        return Sign.DIFFERS
    return Sign.CLOSE if any(piece.kind == name.NAME and piece.findings for piece in evidence) else Sign.NONE


def _names(card: Card, choice: Choice, details: EntityDetails, of_clause: ComparisonRow) -> list[ComparisonRow]:
    """The name, and the other names of either side. Those that fit the opposite name come first."""
    employer, entity, evidence = card.link.name, choice.entity.name, choice.evidence
    is_brand = has_finding(evidence, name.AS_A_BRAND.code)
    known = [piece.words for piece in evidence if piece.kind == name.KNOWN_NAME]
    others = [*known, *details.former_names, *details.other_names, *(unit.name for unit in details.units)]
    theirs = [text for text in dict.fromkeys([*others, *choice.other_names]) if text and _unlike(text, entity)]
    theirs = sorted(theirs[: 10 * _FEW], key=lambda text: (text not in known, _unlike(employer, text)))[:_FEW]
    shown = [_("formerly {name}", name=text) if text in details.former_names else text for text in theirs]
    ours = [text for text in card.names if fold(text) != fold(employer)][:_FEW]
    weights = [of_clause.weight, None if is_brand else _weight(evidence, name.KNOWN_NAME)]
    return [
        ComparisonRow(
            NAME,
            employer,
            entity,
            _name_sign(employer, entity, evidence),
            None if is_brand else _weight(evidence, name.NAME),
        ),
        ComparisonRow(
            OTHER_NAMES,
            joined(filter(None, [of_clause.ours, *ours]), "; "),
            joined(shown, "; "),
            max(of_clause.sign, Sign.AGREES if known else Sign.NONE),
            None if weights == [None, None] else sum(filter(None, weights)),
        ),
    ]


def _unlike(ours: str, theirs: str) -> int:
    """How many words of the one name the other lacks."""
    return sum(mark not in (Mark.SAME, Mark.PLAIN) for _piece, mark in marked(ours, theirs))


def _form(card: Card, choice: Choice, details: EntityDetails) -> ComparisonRow:
    ours = form_label(forms_in(card.link.name))
    theirs = form_label(forms_in(choice.entity.name) or stated_form(details.legal_form)) or details.legal_form.lower()
    signs = {Reason.SAME_FORM: Sign.AGREES, Reason.OTHER_FORM: Sign.DIFFERS}
    sign = next((sign for reason, sign in signs.items() if _has(choice.evidence, reason)), Sign.NONE)
    return ComparisonRow(N_("form"), ours, theirs, sign)


def _local_units(card: Card, details: EntityDetails) -> Iterator[ComparisonRow]:
    """Those in the ads' towns come first, in full."""
    towns = {town_key(place.town) for place in card.places if place.town}
    near = [unit.address for unit in details.units if town_key(unit.address.town) in towns]
    if details.units:
        far = [unit.address.town for unit in details.units if unit.address not in near]
        yield ComparisonRow(N_("local units"), "", _some([*map(str, near), *far]))


def _ways(evidence: Sequence[Evidence]) -> Iterator[ComparisonRow]:
    """The weights that no field has, without which the rest would not add up to the candidate's log odds."""
    is_brand = has_finding(evidence, name.AS_A_BRAND.code)
    if is_brand:
        said = _("the name is left aside"), _("one entity among all")
        yield ComparisonRow(N_("as a brand"), *said, weight=_weight(evidence, name.NAME, name.KNOWN_NAME))
    if weight := _weight(evidence, name.OTHER_WAY):
        yield ComparisonRow(N_("other way"), _("by its name") if is_brand else _("as a brand"), "", weight=weight)


def size_and_frame(entity: Entity) -> list[str]:
    frame = {True: [_("in the frame")], False: [_("outside the frame")], None: []}[entity.in_frame]
    return [*[_(size) for size in _SIZES if size == entity.size], *frame]


def quarter_name(quarter: int) -> str:
    return period_name(f"{quarter // 4}Q{quarter % 4 + 1}")


def quarters_name(first: int, last: int) -> str:
    return joined(map(quarter_name, dict.fromkeys((first, last))), " - ")


def _dates(ours: tuple[int, int] | None, theirs: tuple[int, int]) -> Iterator[ComparisonRow]:
    first, last = theirs
    since = [_("from {quarter}", quarter=quarter_name(first))] if first else []
    until = [_("until {quarter}", quarter=quarter_name(last))] if last < FOREVER else []
    if ours and (since or until):
        agreement = Sign.AGREES if first <= ours[1] and ours[0] <= last else Sign.DIFFERS
        yield ComparisonRow(N_("dates"), quarters_name(*ours), joined(since + until, " "), agreement)


def numbers_of(entity: Entity) -> list[str]:
    return [f"{kind}\xa0{number}" for kind, number in (("NIP", entity.nip), ("REGON", entity.regon)) if number]
