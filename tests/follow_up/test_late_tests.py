"""Tests that are overdue, and the verdict and the dates that follow from them."""

import math
from datetime import date

import pytest
from logged_plants import on, passes
from support import assert_close

import moonpfd
from moonpfd import DAY, MONTH, YEAR, Channel, ProofTest, Vote, assess

RATE = 1e-6
VALVE = {"tag": "XV-1", "lambda_du": RATE, "test_interval": YEAR, "target_sil": 2}
PAIR = VALVE | {"tag": "XV-1A/B", "architecture": "1oo2", "beta": 0.0}
STROKED = VALVE | {"partial_interval": 3 * MONTH, "partial_coverage": 0.6}


def alone(days, rate=RATE):
    """The long-run PFD of one device with perfect tests."""
    return 1 + math.expm1(-rate * days * DAY) / (rate * days * DAY)


def test_an_overdue_valve_misses_its_target(follow):
    found = follow([VALVE], passes("XV-1", 0, 365), 4 * 365)
    (function,), (device,) = found.functions, found.devices
    assert (device.last_test, device.due, device.overdue_days) == (on(365), on(730), 730)
    assert_close([function.designed_pfd, function.pfd_avg], [alone(365), alone(1095)], 1e-9)
    assert (function.meets_target, function.sil, function.moved_by) == (False, 1, ("late tests",))
    last = max(day for day in range(365, 2000) if alone(day) < 1e-2)
    assert function.latest_test == on(365 + last) < found.as_of
    assert moonpfd.assess_register(found.register)[0].pfd_avg == function.pfd_avg


@pytest.mark.parametrize(
    ("days", "today", "interval", "overdue"),
    [((0, 200, 400), 500, 365, 0), ((0, 365), 730, 365, 0), ((0, 365, 730), 1100, 370, 5)],
)
def test_an_overdue_test_counts_as_if_it_always_were(follow, days, today, interval, overdue):
    found = follow([VALVE], passes("XV-1", *days), today)
    assert_close(found.functions[0].pfd_avg, alone(interval), 1e-9)
    assert found.devices[0].overdue_days == overdue


@pytest.mark.parametrize(
    "rows", [[PAIR], [PAIR | {"tag": f"XV-1{leg}", "leg": leg} for leg in "AB"]]
)
def test_a_vote_goes_by_its_worst_device(follow, rows):
    found = follow(rows, passes("XV-1A", 0, 365, 730) + passes("XV-1B", 0), 800)
    both_late = assess(Vote(1, [Channel(RATE, [ProofTest(800 * DAY)])] * 2))
    assert_close(found.functions[0].pfd_avg, both_late.pfd_avg, 1e-12)


@pytest.mark.parametrize(
    ("strokes", "interval"),
    [((91, 182, 273, 456), 3 * MONTH), ((91, 182, 273), 135 * DAY), ((), YEAR)],
)
def test_partial_tests_earn_only_what_was_done(follow, strokes, interval):
    records = passes("XV-1", 0, 364) + passes("XV-1", *strokes, kind="partial")
    today = 499 if strokes else 729
    found = follow([STROKED], records, today)
    tests = [ProofTest(YEAR), ProofTest(interval, 0.6)]
    assert_close(found.functions[0].pfd_avg, assess(Channel(RATE, tests)).pfd_avg, 1e-12)
    assert found.devices[0].partial_overdue_days == max(today - max(*strokes, 0, 364) - 91, 0)


def test_partial_tests_that_have_lapsed_do_not_extend_the_wait(follow):
    records = passes("XV-1", 0, 365, 730)
    lapsed, without = (follow([row], records, 800).functions[0] for row in (STROKED, VALVE))
    done = follow([STROKED], records + passes("XV-1", *range(60, 800, 91), kind="partial"), 800)
    assert lapsed.latest_test == without.latest_test < done.functions[0].latest_test


def test_no_credit_for_the_bypass_of_a_test_that_was_not_done(follow):
    row = VALVE | {"lambda_du": 1e-8, "test_duration": 100.0}
    (function,) = follow([row], passes("XV-1", 0), 1000).functions
    assert function.pfd_avg == function.designed_pfd > 1e-2
    assert function.meets_target is False


@pytest.mark.parametrize("end", ["mission", "lifetime"])
def test_the_end_of_a_life_does_not_stand_in_for_a_test(follow, end):
    (function,) = follow([VALVE | {end: YEAR}], passes("XV-1", 0), 1095).functions
    assert_close(function.pfd_avg, alone(1095), 1e-9)
    assert any("past its lifetime or mission" in note for note in function.notes)


@pytest.mark.parametrize(("second", "is_kept"), [(182, True), (3, False), (360, False)])
def test_overdue_legs_keep_their_stagger_only_if_they_had_it(follow, second, is_kept):
    rows = [PAIR | {"tag": "XV-1A", "leg": "A"}]
    rows.append(PAIR | {"tag": "XV-1B", "leg": "B", "first_test": YEAR / 2})
    log = passes("XV-1A", *range(-3650, 1, 365)) + passes("XV-1B", *range(-3468, 0, 365), second)
    on_time, overdue = (follow(rows, log, day, prior_weight=1e9).functions[0] for day in (365, 500))
    first = 250 * DAY if is_kept else None
    legs = [Channel(RATE, [ProofTest(500 * DAY, first=own)]) for own in (None, first)]
    assert_close(overdue.pfd_avg, assess(Vote(1, legs)).pfd_avg, 1e-8)
    assert [own.code for own in on_time.notes] == ["stagger_assumed"] * (not is_kept)


def test_a_certificate_follows_its_interval_and_its_failures_are_named(follow):
    row = {"tag": "UC-1", "fixed_pfd": 1e-4, "test_interval": YEAR, "target_sil": 3}
    found = follow([row], [*passes("UC-1", 0), ("UC-1", 365, "full", "fail")], 365 + 730)
    assert_close(found.functions[0].pfd_avg, 2e-4, 1e-12)
    assert (found.kinds, found.devices[0].failures) == ((), 1)
    assert any("certificate is not updated" in note and "UC-1" in note for note in found.notes)
    assert found.functions[0].latest_test == on(365 + 3649)


def test_high_demand_goes_by_the_pfh(follow):
    row = PAIR | {"lambda_du": 5e-6, "demand": "high"}
    records = passes("XV-1A", 0) + passes("XV-1B", 0)
    (function,) = follow([row], records, 730).functions
    pair = Vote(1, [Channel(5e-6, [ProofTest(2 * YEAR)])] * 2)
    assert_close(function.pfh, assess(pair).pfh, 1e-12)
    assert function.meets_target
    assert function.pfd_avg > 1e-3 > 1e-6 > function.pfh > 1.8 * function.designed_pfh
    last = (function.latest_test - on(0)).days
    verdicts = [follow([row], records, day).functions[0].meets_target for day in (last, last + 1)]
    assert verdicts == [True, False]


@pytest.mark.parametrize(
    ("change", "day", "ends_by"),
    [
        ({"lambda_du": 1e-9}, None, "nothing"),
        ({"lambda_du": 1e-9, "mission": 10 * YEAR}, on(3650), "mission"),
        ({"lambda_du": 1e-5}, None, None),
        ({"target_sil": None}, None, None),
    ],
)
def test_where_no_target_sets_the_last_day(follow, change, day, ends_by):
    (function,) = follow([VALVE | change], passes("XV-1", 0), 100).functions
    assert (function.latest_test, function.wait_ends_by) == (day, ends_by)


def test_the_worst_come_first_and_an_unknown_device_is_never_met(follow):
    rates = {"fine": 1e-7, "near": 2e-6, "unknown": 1e-7, "hopeless": 1e-5, "free": 1e-4}
    rows = [
        VALVE | {"sif": sif, "lambda_du": rate, "tag": f"XV-{i}"}
        for i, (sif, rate) in enumerate(rates.items(), 1)
    ]
    rows[-1]["target_sil"] = None
    found = follow(rows, passes("XV-1", 0) + passes("XV-2", 0), 100)
    assert [(each.sif, each.meets_target) for each in found.functions] == [
        ("hopeless", False),
        ("unknown", None),
        ("near", True),
        ("fine", True),
        ("free", None),
    ]
    assert found.tags_without_records == ("XV-3", "XV-4", "XV-5")


def test_partial_tests_alone_can_show_a_miss_but_no_pass(follow):
    verdicts = [
        follow([VALVE], passes("XV-1", 0, kind="partial"), day).functions[0].meets_target
        for day in (100, 1500)
    ]
    assert verdicts == [None, False]


def test_the_barriers_count(follow):
    row = VALVE | {"lambda_du": 1e-8, "target_sil": 3, "capability": 3}
    (function,) = follow([row], passes("XV-1", 0), 100).functions
    assert (function.meets_target, function.sil, function.latest_test) == (False, 2, None)
    assert function.notes == ("its architecture allows only SIL 2",)


def test_a_failure_on_demand_is_no_test(follow):
    found = follow([VALVE], [*passes("XV-1", 0), ("XV-1", 700, "demand", "fail")], 730)
    assert (found.kinds[0].failures, found.devices[0].last_test) == (1, on(0))
    assert any("taken as repaired" in note for note in found.notes)


def test_the_default_day_is_today():
    files = moonpfd.example_path("register.csv"), moonpfd.example_path("plant-log.csv")
    before = date.today()
    assert before <= moonpfd.follow_up(*files).as_of <= date.today()
