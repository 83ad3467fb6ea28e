"""Signs that a quarter's ads are not whole, or are not what they were imported as."""

import math
import statistics
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from estimation.completeness.deliveries import Delivery
from estimation.completeness.failed_check import FEW, FailedCheck
from estimation.completeness.population import MOST_LACKING, PopulationSizes, check_population, check_sectors
from estimation.completeness.shortfalls import gaps_in, is_beyond_chance, thin_provinces
from estimation.completeness.snapshots import CollectedDay, check_last_day
from estimation.lists import CBOP, PAPERS_LISTS, title_of
from estimation.scope.rules import RULES
from linkage.messages import _, joined
from linkage.text.places import PROVINCES

EARLIER_QUARTERS = 4
# Fractions of what is usual. CBOP's entities really halved within 2018, and Pracuj's share of a province can be half
# of the frame's.
_OF_OWN_PAST, _OF_ANOTHERS_SHARE, _WHATEVER_OTHERS_DO = 1 / 3, 1 / 4, 1 / 10
_MOST_DROPPED, _MOST_ENDED, _MOST_RISE = 0.5, 0.9, 0.2  # The study's rules dropped 31% of CBOP's open ads together.
_MOST_UNIDENTIFIED, _MOST_OUTSIDE = 0.2, 0.8
_MOST_ALIKE, _MOST_IDENTICAL = 0.5, 0.02
_MOST_OF_UNKNOWN_TERMS = 0.2  # If no ad has its terms, the figure is about an eighth too high.


class SharedAds(NamedTuple):
    """Ads that two lists have with the same employer, title, dates and text."""

    lists: tuple[str, str]
    alike: int
    identical: int  # With the same id too.


class LinkingCounts(NamedTuple):
    """A list's employers whose ads pass every other rule."""

    employers: int
    unidentified: int
    outside: int  # Of the register or the frame.
    unregistered: int  # Of those, the ones with a valid identifier that the register lacks.


class CheckInputs(NamedTuple):
    """All that one quarter's checks look at."""

    last_day: date
    deliveries: dict[str, Delivery]
    earlier: list[dict[str, Delivery]]  # It ends with the quarter before.
    frame_by_province: dict[str, int]
    population: PopulationSizes
    shared: list[SharedAds]
    of_unknown_terms: dict[str, int]  # By list: ads that count, with neither a contract nor a text to read it from.
    cbop_collected: list[CollectedDay]  # Empty if its ads come from tables.
    linking: dict[str, LinkingCounts]  # Empty if the employers are not linked yet.
    entities_by_sector: dict[str, int]  # Empty then too, and before the public bodies' duty.


def failed_checks(inputs: CheckInputs) -> list[FailedCheck]:
    now = inputs.deliveries
    return [
        *check_lists(now, inputs.earlier, inputs.frame_by_province),
        *(check for shared in inputs.shared for check in check_shared(shared, now)),
        *(check for name, ads in inputs.of_unknown_terms.items() for check in check_terms(name, ads, now[name])),
        *check_last_day(inputs.cbop_collected, inputs.last_day),
        *(check for name, linking in inputs.linking.items() for check in check_linking(name, linking)),
        *check_population(inputs.population),
        *check_sectors(inputs.entities_by_sector),
    ]


def check_lists(
    now: Mapping[str, Delivery], earlier: Sequence[Mapping[str, Delivery]], frame: Mapping[str, int]
) -> Iterator[FailedCheck]:
    """`earlier` ends with the quarter before. `frame` has the entities of each province."""
    pasts = {name: [each[name] for each in earlier if name in each and each[name].ads] for name in now}
    usual = {name: statistics.median(delivery.employers for delivery in past) for name, past in pasts.items() if past}
    ratios = {name: now[name].employers / level for name, level in usual.items()}
    for name, current in now.items():
        if not current.ads:
            if name in PAPERS_LISTS or any(name in each and each[name].employers >= FEW for each in earlier[-1:]):
                yield _without_ads(name, current)
            continue
        others = [delivery for other, delivery in now.items() if other != name]
        yield from _days(name, current)
        yield from _provinces(name, current, pasts[name], others, frame)
        if name in usual:
            trend = max((ratio for other, ratio in ratios.items() if other != name), default=1)
            yield from _volume(name, current, usual[name], min(1, trend))
        yield from _rules(name, current, pasts[name])


def _without_ads(name: str, delivery: Delivery) -> FailedCheck:
    first, *_rest, last = (day.isoformat() for day in 2 * list(delivery.ads_by_day))
    said = _(
        "{list} has no ads from {first} to {last}, the days that count.", list=title_of(name), first=first, last=last
    )
    return FailedCheck("days", name, said, days=[day.isoformat() for day in delivery.ads_by_day])


def _days(name: str, delivery: Delivery) -> Iterator[FailedCheck]:
    for first, last, employers, expected in gaps_in(delivery.employers_by_day):
        days = [day for day in delivery.ads_by_day if first <= day <= last]
        said = {"list": title_of(name), "first": first.isoformat(), "last": last.isoformat()}
        message = (
            _(
                "{list} has few ads from {first} to {last}: {share:.0%} of what its other days would give.",
                share=employers / expected,
                **said,
            )
            if any(delivery.ads_by_day[day] for day in days)
            else _("{list} has no ads of {first}.", **said)
            if first == last
            else _("{list} has no ads from {first} to {last}.", **said)
        )
        yield FailedCheck("days", name, message, days=[day.isoformat() for day in days])


def _provinces(
    name: str, current: Delivery, past: list[Delivery], others: list[Delivery], frame: Mapping[str, int]
) -> Iterator[FailedCheck]:
    def pooled(deliveries: list[Delivery]) -> Counter[str]:
        return sum((Counter(delivery.employers_by_province) for delivery in deliveries), Counter[str]())

    references = (
        (_("its earlier quarters"), pooled(past), _OF_OWN_PAST),
        (_("the frame"), frame, _OF_ANOTHERS_SHARE)
        if frame
        else (_("the other lists"), pooled(others), _OF_ANOTHERS_SHARE),
    )
    judged = {title: thin_provinces(current.employers_by_province, usual, part) for title, usual, part in references}
    thin_by_reference = {title: thin for title, thin in judged.items() if thin}
    if thin := sorted({province for provinces in thin_by_reference.values() for province in provinces}):
        names = [PROVINCES.get(each, each) for each in thin]
        message = _(
            "{list} has few or no ads from {provinces}, to judge by {references}.",
            list=title_of(name),
            provinces=", ".join(names),
            references=joined(thin_by_reference),
        )
        yield FailedCheck("provinces", name, message, provinces=names)


def _volume(name: str, delivery: Delivery, usual: float, trend: float) -> Iterator[FailedCheck]:
    """`trend` is how the other lists have fared: a fall that they share is more likely real."""
    is_large = delivery.employers < usual * max(_OF_OWN_PAST * trend, _WHATEVER_OTHERS_DO)
    if is_large and is_beyond_chance(delivery.employers, delivery.employers + usual, 0.5):
        message = _(
            "{list} has {employers:,} employers in the days that count, against {usual:,.0f} in its earlier quarters.",
            list=title_of(name),
            employers=delivery.employers,
            usual=usual,
        )
        yield FailedCheck("volume", name, message)


def _rules(name: str, current: Delivery, past: list[Delivery]) -> Iterator[FailedCheck]:
    if current.employers < FEW:
        return
    margin = 1.5 / math.sqrt(current.employers)  # Three standard errors at most, if each employer's ads fare alike.
    for rule in RULES:
        share = current.dropped[rule.step] / current.ads
        shares = [delivery.dropped[rule.step] / delivery.ads for delivery in past if delivery.employers >= FEW]
        said = {"list": title_of(name), "share": share, "reason": rule.description}
        if shares and share > statistics.median(shares) + _MOST_RISE + margin:
            message = _(
                "{share:.0%} of {list}'s ads are dropped ({reason}), against {usual:.0%} in its earlier quarters.",
                usual=statistics.median(shares),
                **said,
            )
            yield FailedCheck("rules", name, message)
        elif share > (_MOST_ENDED if rule.step == "period" else _MOST_DROPPED + margin):
            yield FailedCheck("rules", name, _("{share:.0%} of {list}'s ads are dropped ({reason}).", **said))


def check_shared(shared: SharedAds, now: Mapping[str, Delivery]) -> Iterator[FailedCheck]:
    fewest = min(now[name].ads for name in shared.lists)
    is_copy = shared.alike > max(FEW, _MOST_ALIKE * fewest) or shared.identical > max(FEW, _MOST_IDENTICAL * fewest)
    if is_copy:
        first, second = map(title_of, shared.lists)
        message = _(
            "{first} and {second} share {ads:,} ads, so one list's were probably imported as the other's too.",
            first=first,
            second=second,
            ads=shared.alike,
        )
        yield FailedCheck("shared ads", shared.lists[1], message)


def check_terms(name: str, of_unknown_terms: int, delivery: Delivery) -> Iterator[FailedCheck]:
    counting = delivery.ads - delivery.dropped.total()
    if of_unknown_terms > max(FEW, _MOST_OF_UNKNOWN_TERMS * counting):
        message = _(
            "{ads:,} of {list}'s {counting:,} ads have neither a contract nor a text to read it from, so those that "
            "offer no employment count too.",
            ads=of_unknown_terms,
            list=title_of(name),
            counting=counting,
        )
        yield FailedCheck("contracts", name, message)


def check_linking(name: str, linking: LinkingCounts) -> Iterator[FailedCheck]:
    said = {"list": title_of(name), **linking._asdict()}
    if linking.unidentified > max(FEW, _MOST_UNIDENTIFIED * linking.employers):
        message = _(
            "{unidentified:,} of {list}'s {employers:,} employers are not identified, and do not count.", **said
        )
        yield FailedCheck("unidentified", name, message)
    if linking.outside > max(FEW, _MOST_OUTSIDE * linking.employers):
        message = _("{outside:,} of {list}'s {employers:,} employers are outside the register or the frame.", **said)
        yield FailedCheck("outside", name, message)
    if name == CBOP and linking.unregistered > max(FEW, MOST_LACKING * linking.employers):
        message = _(
            "The register lacks the valid identifiers of {unregistered:,} of {list}'s {employers:,} employers.", **said
        )
        yield FailedCheck("register", name, message)
