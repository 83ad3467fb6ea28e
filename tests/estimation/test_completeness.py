"""The checks of a delivery, each at the limit that the manual gives."""

import math
from collections import Counter
from datetime import date

import pytest
from pytest import approx

from estimation.completeness.checks import (
    LinkingCounts,
    SharedAds,
    check_linking,
    check_lists,
    check_shared,
    check_terms,
)
from estimation.completeness.deliveries import Delivery, counting_days
from estimation.completeness.population import PopulationSizes, check_population
from estimation.completeness.shortfalls import gaps_in, is_beyond_chance, surprise, thin_provinces, working_weight
from estimation.completeness.snapshots import CollectedDay, check_last_day
from linkage.text.places import PROVINCES

DAYS = counting_days(2018 * 4, 30)  # March 2018.


def delivery(employers=3100, dropped=None, provinces=None):
    by_day = dict.fromkeys(DAYS, employers // len(DAYS))
    by_province = provinces or dict.fromkeys(PROVINCES, employers // len(PROVINCES))
    return Delivery(employers, employers, by_day, by_day, by_province, Counter(dropped or {}))


def failed(earlier=(), frame=None, **now):
    lists = {"cbop": delivery(), "pracuj": delivery()} | now
    return [(check.check, check.source) for check in check_lists(lists, earlier, frame or {})]


USUAL = [{"cbop": delivery(), "pracuj": delivery()}] * 4


@pytest.mark.parametrize(
    ("cbop", "pracuj", "too_few"),
    [
        (1100, 3100, []),
        (950, 3100, ["cbop"]),
        (950, 1550, []),  # The other list fell too, so the fall is more likely real.
        (450, 1550, ["cbop"]),
        (1100, 9300, []),  # Its rise asks no more of this one.
        (340, 340, []),
        (280, 280, ["cbop", "pracuj"]),  # Under a tenth is never real.
    ],
)
def test_a_fall_in_volume_is_judged_beside_the_other_lists(cbop, pracuj, too_few):
    assert failed(USUAL, cbop=delivery(cbop), pracuj=delivery(pracuj)) == [("volume", name) for name in too_few]


def test_a_fall_counts_as_shared_only_if_every_other_list_fell():
    earlier = [{"cbop": delivery(), "pracuj": delivery(), "olx": delivery()}]
    assert failed(earlier, cbop=delivery(950), pracuj=delivery(1550), olx=delivery()) == [("volume", "cbop")]


def test_a_small_lists_fall_may_be_chance():
    earlier = [{"cbop": delivery(16), "pracuj": delivery()}]
    assert failed(earlier, cbop=delivery(4)) == []


@pytest.mark.parametrize(
    ("rule", "now", "before", "fails"),
    [
        ("fields", 0.52, None, False),  # Within three standard errors of a half.
        ("fields", 0.54, None, True),
        ("period", 0.88, None, False),
        ("period", 0.92, None, True),
        ("fields", 0.32, 0.1, False),
        ("fields", 0.34, 0.1, True),
    ],
)
def test_a_rule_may_drop_half_of_the_ads_and_twenty_points_more_than_before(rule, now, before, fails):
    earlier = [{"cbop": delivery(dropped={rule: 3100 * before})}] if before else []
    assert failed(earlier, cbop=delivery(dropped={rule: 3100 * now})) == ([("rules", "cbop")] if fails else [])


def test_shares_among_a_few_employers_say_nothing():
    assert failed(cbop=delivery(19, {"fields": 19})) == []
    assert failed([{"cbop": delivery(19)}], cbop=delivery(dropped={"fields": 1400})) == []


def test_a_list_with_no_ads_fails_if_the_estimate_needs_it_or_it_had_some():
    assert failed(cbop=delivery(0)) == [("days", "cbop")]
    assert failed(olx=delivery(0)) == failed([{"olx": delivery(19)}], olx=delivery(0)) == []
    assert failed([{"olx": delivery(0)}, {"olx": delivery(20)}], olx=delivery(0)) == [("days", "olx")]


@pytest.mark.parametrize(
    ("part", "by_past", "by_frame"), [(0.35, False, False), (0.3, True, False), (0.22, True, True)]
)
def test_a_province_may_fall_to_a_third_of_its_past_and_a_quarter_of_its_frame(part, by_past, by_frame):
    thin, fails = delivery(provinces=dict.fromkeys(PROVINCES, 30_000) | {"14": 30_000 * part}), [("provinces", "cbop")]
    assert (failed(USUAL, cbop=thin) == fails) == by_past
    assert (failed(frame=dict.fromkeys(PROVINCES, 9), cbop=thin) == fails) == by_frame
    assert (failed(cbop=thin) == fails) == by_frame  # With no frame, the other lists serve.


@pytest.mark.parametrize(
    ("counts", "checks"),
    [
        (LinkingCounts(1000, 200, 800, 0), []),
        (LinkingCounts(1000, 201, 0, 0), ["unidentified"]),
        (LinkingCounts(1000, 0, 801, 0), ["outside"]),
        (LinkingCounts(20, 20, 20, 0), []),
        (LinkingCounts(21, 21, 21, 0), ["unidentified", "outside"]),
    ],
)
def test_a_fifth_may_be_unidentified_and_four_fifths_outside(counts, checks):
    assert [check.check for check in check_linking("pracuj", counts)] == checks


@pytest.mark.parametrize(("alike", "identical", "fails"), [(1550, 62, False), (1551, 0, True), (63, 63, True)])
def test_two_lists_may_share_half_of_the_smaller_ones_ads(alike, identical, fails):
    lists = {"pracuj": delivery(31_000), "olx": delivery()}
    checks = list(check_shared(SharedAds(("pracuj", "olx"), alike, identical), lists))
    assert [check.source for check in checks] == (["olx"] if fails else [])


def test_a_shortfall_is_beyond_chance_at_one_in_a_hundred_thousand():
    assert surprise(0, 10, 0.5) == approx(10 * math.log(2))
    assert surprise(25, 100, 0.5) == approx(25 * math.log(0.5) + 75 * math.log(1.5))
    assert surprise(60, 100, 0.5) == surprise(0, 0, 0.5) == 0
    assert is_beyond_chance(0, 17, 0.5) and not is_beyond_chance(0, 16, 0.5)


@pytest.mark.parametrize(
    ("days", "employers", "is_gap"),
    [((14,), 3, True), ((14,), 12, False), ((13, 14), 30, False), ((13, 14, 15), 35, True), ((13, 14, 15), 55, False)],
)
def test_three_days_may_fall_to_a_quarter_and_one_to_a_twentieth(days, employers, is_gap):
    by_day = dict.fromkeys(DAYS, 200) | {date(2018, 3, day): employers for day in days}
    expected = [(date(2018, 3, days[0]), date(2018, 3, days[-1]), employers * len(days), 200 * len(days))]
    assert gaps_in(by_day) == (expected if is_gap else [])


def test_two_bulk_uploads_make_no_other_day_look_empty():
    assert gaps_in(dict.fromkeys(DAYS, 200) | {date(2018, 3, 6): 90_000, date(2018, 3, 20): 90_000}) == []


def test_little_is_expected_after_christmas_and_nothing_on_days_off():
    days = [date(2018, 12, day) for day in (21, 22, 24, 25, 27)]
    assert [working_weight(day, {date(2018, 12, 25): "Christmas"}) for day in days] == [1, 0, 0, 0, 0.2]


def test_a_small_empty_province_is_named_only_beside_a_large_one():
    usual = {"14": 300, "24": 690, "16": 10}
    assert thin_provinces({"14": 150, "24": 350}, usual, 1 / 3) == []
    assert thin_provinces({"24": 500}, usual, 1 / 3) == ["14", "16"]


def test_a_province_that_is_short_by_little_more_than_its_limit_allows_may_be_chance():
    usual = {"14": 1, "24": 1}
    assert thin_provinces({"14": 320, "24": 1000}, usual, 1 / 3) == []  # Beyond chance, but not clearly under a third.
    assert thin_provinces({"24": 14}, usual, 1 / 3) == []  # Clearly under, but one in 16,000 is still chance.


@pytest.mark.parametrize(
    ("name", "employers", "unregistered", "fails"),
    [("cbop", 1000, 50, False), ("cbop", 1000, 51, True), ("cbop", 30, 20, False), ("pracuj", 1000, 51, False)],
)
def test_the_register_may_lack_a_twentieth_of_cbops_identifiers(name, employers, unregistered, fails):
    assert any(check_linking(name, LinkingCounts(employers, 0, unregistered, unregistered))) == fails


@pytest.mark.parametrize(("ads", "unknown", "fails"), [(1100, 200, False), (1100, 201, True), (120, 20, False)])
def test_a_fifth_of_the_ads_that_count_may_have_unknown_terms(ads, unknown, fails):
    assert any(check_terms("pracuj", unknown, Delivery(ads, ads, {}, {}, {}, Counter(fields=100)))) == fails


@pytest.mark.parametrize(
    ("sizes", "failed"),
    [
        (PopulationSizes(900, 1000, 900, 1000, 45), []),
        (PopulationSizes(899, 1000), [("size", "register")]),
        (PopulationSizes(frame=899, frame_before=1000), [("size", "frame")]),
        (PopulationSizes(frame=1000, frame_lacking=51), [("register", "frame")]),
        (PopulationSizes(10, 30, 10, 30, 10), []),
    ],
)
def test_the_limits_on_the_register_and_the_frame(sizes, failed):
    assert [(check.check, check.source) for check in check_population(sizes)] == failed


@pytest.mark.parametrize(
    ("earlier", "last", "fails"),
    [
        ([], [], False), ([""], [], True), ([""], [""], False), ([""], [None], True), ([""], ["02"], True),
        ([""], list(PROVINCES), False), (["02", "04"], ["02"], True), (["02140"], ["02"], False),
        ([None], [None], False), ([None], [], True),
    ],
)  # fmt: skip
def test_the_last_day_must_cover_what_the_others_do(earlier, last, fails):
    days = {date(2018, 3, 29): earlier, date(2018, 3, 31): last}
    collected = [CollectedDay(day, scope) for day, scopes in days.items() for scope in scopes]
    assert any(check_last_day(collected, date(2018, 3, 31))) == fails
