"""An employer and one entity side by side, field by field."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from linkage.evidence.records import Evidence
from linkage.lives import FOREVER
from linkage.messages import N_, _, joined, period_name
from linkage.names.legal_forms import form_label, forms_in, stated_form
from linkage.text.addresses.keys import house_key, nominatives, street_key
from linkage.text.addresses.records import Address
from linkage.text.cleaning import fold
from linkage.text.places import PROVINCES, town_key
from review.cards import Card, Choice
from review.marking import Mark, marked
from review.records import Details, Entity

NAME, OTHER_NAMES = N_("name"), N_("other names")
_FEW = 3
# The kinds of evidence that each field shows the weight of.
_KINDS = {
    NAME: ("name",),
    OTHER_NAMES: ("known name", "data-protection clause"),
    N_("form"): (),
    N_("address"): ("address",),
    N_("local units"): (),
    N_("website"): ("website",),
    N_("industry"): ("class",),
    N_("dates"): (),
    N_("numbers"): ("identifier", "KRS number", "NIP in text", "lookup"),
}
_SIZES = (N_("small"), N_("medium"), N_("large"))


class Agreement(IntEnum):
    UNKNOWN = 0
    DIFFERS = 1
    CLOSE = 2
    AGREES = 3


class Field(NamedTuple):
    label: str
    ours: str  # The employer's.
    theirs: str
    agreement: Agreement = Agreement.UNKNOWN
    weight: float | None = None


def compare(card: Card, choice: Choice | None, details: Details | None) -> list[Field]:
    """The fields that say something. With no candidate, the employer's side alone."""
    entity = choice.entity if choice else Entity(0, "", "", "", "", "", "")
    details = details or Details("", Address(), [], "", "", (0, FOREVER), [], [], [])
    others = [*details.other_names, *(each.name for each in details.units), *(choice.other_names if choice else ())]
    fields = [
        Field(NAME, card.link.name, entity.name, _of_names(card.link.name, entity.name)),
        _other_names(card, entity, details.former_names, others),
        _form(card.link.name, entity, details),
        _address(card.seats, card.addresses, details.address),
        *_units(card.addresses, details),
        _websites(card.domains, details.domains),
        Field("industry", "; ".join(card.titles), joined(filter(None, [details.industry, *size_and_frame(entity)]))),
        *_dates(card.quarters, details.quarters),
        _numbers(card, entity, details),
    ]
    weighed = (each._replace(weight=_weight(choice.evidence if choice else (), each.label)) for each in fields)
    return [each for each in weighed if each.ours or each.theirs or each.weight]


def _weight(evidence: Sequence[Evidence], label: str) -> float | None:
    weights = [each.weight for each in evidence if each.kind in _KINDS[label] and each.weight is not None]
    return sum(weights) if weights else None


def size_and_frame(entity: Entity) -> list[str]:
    frame = {True: [_("in the frame")], False: [_("outside the frame")], None: []}[entity.in_frame]
    return [*[_(each) for each in _SIZES if each == entity.size], *frame]


def _of_names(ours: str, theirs: str) -> Agreement:
    if not (ours and theirs):
        return Agreement.UNKNOWN
    marks = {mark for pair in ((ours, theirs), (theirs, ours)) for _piece, mark in marked(*pair)} - {Mark.PLAIN}
    if marks == {Mark.SAME}:
        return Agreement.AGREES
    return Agreement.DIFFERS if marks <= {Mark.DIFFERENT} else Agreement.CLOSE


def _of_whole_names(ours: str, theirs: str) -> Agreement:
    forms = {forms_in(ours), forms_in(theirs)} - {0}
    return min(_of_names(ours, theirs), Agreement.CLOSE if len(forms) > 1 else Agreement.AGREES)


def _other_names(card: Card, entity: Entity, former: list[str], others: list[str]) -> Field:
    """Those that fit the other side's name come first."""
    own = [name for name in [*card.names, *card.controllers] if fold(name) != fold(card.link.name)]
    ours = {name: _of_whole_names(name, entity.name) for name in own[: 3 * _FEW]}
    distinct = (
        name
        for name in dict.fromkeys([*former, *others])
        if name and _of_whole_names(name, entity.name) != Agreement.AGREES
    )
    theirs = {name: _of_whole_names(card.link.name, name) for name in islice(distinct, 10 * _FEW)}
    ours_first, theirs_first = (sorted(own, key=own.__getitem__, reverse=True)[:_FEW] for own in (ours, theirs))
    shown = [_("formerly {name}", name=name) if name in former else name for name in theirs_first]
    best = max([*ours.values(), *theirs.values(), Agreement.UNKNOWN])
    return Field(
        OTHER_NAMES, "; ".join(ours_first), joined(shown, "; "), best if best > Agreement.DIFFERS else Agreement.UNKNOWN
    )


def _form(name: str, entity: Entity, details: Details) -> Field:
    ours, theirs = form_label(forms_in(name)), form_label(forms_in(entity.name) or stated_form(details.legal_form))
    return Field("form", ours, theirs or details.legal_form.lower(), _of_values([ours], [theirs]))


def _of_values(ours: Sequence[str], theirs: Sequence[str]) -> Agreement:
    if not (any(ours) and any(theirs)):
        return Agreement.UNKNOWN
    return Agreement.AGREES if set(ours) & set(theirs) - {""} else Agreement.DIFFERS


def _of_addresses(ours: Address, theirs: Address) -> Agreement:
    """They agree if all that both say does, and are close if they share the town or, for want of one, the province."""
    province = _of_values([ours.province], [theirs.province])
    if province == Agreement.DIFFERS or not (ours.town and theirs.town):
        return min(province, Agreement.CLOSE)
    # A text declines its towns, and gives no province.
    town = town_key(theirs.town)
    if town != town_key(ours.town) and (ours.province or town not in nominatives(ours.town)):
        return Agreement.DIFFERS
    if not (ours.street or ours.house_number):
        return Agreement.AGREES if not (theirs.street or theirs.house_number) else Agreement.CLOSE
    parts = [(street_key(each.street), house_key(each.house_number)) for each in (ours, theirs)]
    return Agreement.CLOSE if any(a and b and a != b for a, b in zip(*parts, strict=True)) else Agreement.AGREES


def address_line(address: Address) -> str:
    return ", ".join(filter(None, (str(address), PROVINCES.get(address.province))))


def _address(seats: list[Address], others: list[Address], theirs: Address) -> Field:
    """Where a seat is stated, the places of work say nothing of the agreement."""
    agreement = {each: _of_addresses(each, theirs) for each in [*seats, *others]}

    def closeness(own: Address) -> tuple[bool, Agreement, bool, bool]:
        return own in seats, agreement[own], own.province == theirs.province, bool(own.house_number)

    first = sorted(agreement, key=closeness, reverse=True)
    ours = _some(list(map(address_line, first)))
    best = agreement[first[0]] if first else Agreement.UNKNOWN
    return Field("address", _("seat: {address}", address=ours) if seats else ours, address_line(theirs), best)


def _units(ours: list[Address], details: Details) -> Iterator[Field]:
    towns = {town_key(each.town) for each in ours if each.town}
    near = [each.address for each in details.units if town_key(each.address.town) in towns]
    if details.units:
        theirs = [*map(str, near), *(each.address.town for each in details.units if each.address not in near)]
        agreement = max([Agreement.UNKNOWN, *(_of_addresses(own, each) for each in near[:20] for own in ours[:20])])
        yield Field("local units", _some([each.town for each in ours]), _some(theirs), agreement)


def _some(texts: list[str]) -> str:
    distinct = list(dict.fromkeys(filter(None, texts)))
    return "; ".join(distinct[:_FEW]) + f"; +{len(distinct) - _FEW}" * (len(distinct) > _FEW)


def _websites(ours: list[str], theirs: list[str]) -> Field:
    is_under = any(f".{a}".endswith(f".{b}") or f".{b}".endswith(f".{a}") for a in ours for b in theirs)
    ours = sorted(ours, key=lambda each: each not in theirs)
    return Field("website", _some(ours), _some(theirs), Agreement.AGREES if is_under else _of_values(ours, theirs))


def quarter_name(quarter: int) -> str:
    return period_name(f"{quarter // 4}Q{quarter % 4 + 1}")


def quarters_name(first: int, last: int) -> str:
    return joined(map(quarter_name, dict.fromkeys((first, last))), " - ")


def _dates(ours: tuple[int, int] | None, theirs: tuple[int, int]) -> Iterator[Field]:
    first, last = theirs
    since = [_("from {quarter}", quarter=quarter_name(first))] if first else []
    until = [_("until {quarter}", quarter=quarter_name(last))] if last < FOREVER else []
    if ours and (since or until):
        agreement = Agreement.AGREES if first <= ours[1] and ours[0] <= last else Agreement.DIFFERS
        yield Field("dates", quarters_name(*ours), joined(since + until, " "), agreement)


def numbers_of(entity: Entity, krs: str = "") -> list[str]:
    numbers = ("NIP", entity.nip), ("REGON", entity.regon), ("KRS", krs)
    return [f"{kind}\xa0{number}" for kind, number in numbers if number]


def _numbers(card: Card, entity: Entity, details: Details) -> Field:
    theirs = numbers_of(entity, details.krs)
    kinds = {each.partition("\xa0")[0] for each in theirs}
    comparable = [each for each in card.identifiers if each.partition("\xa0")[0] in kinds]
    return Field("numbers", " ".join(card.identifiers), " ".join(theirs), _of_values(comparable, theirs))
