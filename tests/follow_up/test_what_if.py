"""A test that is deferred, and a device that is in bypass."""

import math
import random
from datetime import timedelta

import pytest
from logged_plants import on, passes, random_function, random_log
from support import assert_close

from moonpfd import DAY, YEAR, Channel, ProofTest, Series, Vote, assess

ROW = {"lambda_du": 1e-6, "test_interval": YEAR, "beta": 0.1, "target_sil": 2}
TRIPLE = ROW | {"tag": "PT-1A/B/C", "architecture": "2oo3"}
LOG = [each for tag in ("PT-1A", "PT-1B", "PT-1C", "BR-1A", "BR-1B") for each in passes(tag, 0)]


def channel(rate=1e-6, days=365):
    return Channel(rate, [ProofTest(days * DAY)])


def test_a_deferred_test(follow):
    found = follow([TRIPLE], LOG, 100, defer={"pt 1b": on(900)})
    expected = assess(Vote(2, [channel(days=900)] * 3, beta=0.1))
    assert_close(found.functions[0].pfd_avg, expected.pfd_avg, 1e-12)
    assert found.functions[0].latest_test == follow([TRIPLE], LOG, 100).functions[0].latest_test
    assert [(d.tag, d.deferred_to) for d in found.devices if d.deferred_to] == [("PT-1B", on(900))]


def test_a_function_is_deferred_by_its_name(follow):
    rows = [TRIPLE | {"sif": "SIF-1"}, ROW | {"sif": "SIF-2", "tag": "BR-1A"}]
    by_name, by_tags = (
        follow(rows, LOG, 100, defer={own: on(900)}) for own in ("sif 1", "PT-1A/B/C")
    )
    assert (by_name.functions, by_name.devices) == (by_tags.functions, by_tags.devices)
    assert [each.moved_by for each in by_name.functions] == [(), ("late tests",)]


def test_a_deferral_adds_to_past_downtime(follow):
    """Alone, the valve could wait for 839 days."""
    row = ROW | {"tag": "XV-1"}
    log = [*passes("XV-1", 0, 365), ("XV-1", 100, "bypass", ""), ("XV-1", 103, "restored", "")]
    last = follow([row], log, 700, prior_weight=1e9).functions[0].latest_test
    days = (last - on(0)).days
    assert 730 < days < 365 + 800
    for day, meets in ((days, True), (days + 1, False)):
        (deferred,) = follow([row], log, 700, defer={"XV-1": on(day)}, prior_weight=1e9).functions
        (then,) = follow([row], log, day, prior_weight=1e9).functions
        assert (deferred.meets_target, then.meets_target) == (meets, meets)
        assert_close(deferred.pfd_avg, then.pfd_avg, 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_all_tests_can_be_deferred_to_the_last_day_and_no_further(follow, seed):
    rng = random.Random(seed)
    rows, tags = random_function(rng)
    rows = [row | {"mission": 20 * YEAR} for row in rows]
    log = random_log(rng, rows, tags, 1000)
    limit = 1.5 * follow(rows, log, 1000).functions[0].pfd_avg
    rows = [row | {"target_pfd": limit} for row in rows]
    (function,) = follow(rows, log, 1000).functions

    def meets_until(day):
        defer = {tag: day for own in tags for tag in own}
        return follow(rows, log, 1000, defer=defer).functions[0].meets_target

    assert meets_until(function.latest_test)
    if function.wait_ends_by == "target":
        assert not meets_until(function.latest_test + timedelta(1))


def legs(*rates, tag="PT-1", architecture="1oo2"):
    return [
        ROW | {"architecture": architecture, "tag": tag + leg, "leg": leg, "lambda_du": rate}
        for leg, rate in zip("ABC", rates, strict=False)
    ]


BARRIERS = ROW | {"architecture": "1oo2", "tag": "BR-1A/B", "lambda_du": 1e-7}


@pytest.mark.parametrize(
    ("rows", "bypass", "left"),
    [
        ([TRIPLE], ["PT-1A"], Vote(2, [channel()] * 2, beta=0.1)),
        ([TRIPLE], ["PT-1A", "PT-1C"], None),
        ([TRIPLE], "PT-1A/B", None),
        ([TRIPLE | {"architecture": "1oo3"}], ["PT-1B"], Vote(1, [channel()] * 2, beta=0.1)),
        (legs(1e-6, 2e-6), ["PT-1A"], channel(2e-6)),
        (legs(1e-6, 2e-6), ["PT-1B"], channel(1e-6)),
        # Nothing says which leg the barrier is in, so it is in the better one.
        ([*legs(1e-6, 2e-6), BARRIERS], ["BR-1A"], Series(channel(2e-6), channel(1e-7))),
        ([*legs(1e-6, 2e-6), BARRIERS], ["BR-1A", "PT-1A"], None),
        ([*legs(1e-6, 2e-6), BARRIERS | {"tag": "BR-1A", "shared": "yes"}], ["BR-1A"], None),
        ([ROW | {"tag": "PT-1A"}], ["PT-1A"], None),
    ],
)
def test_a_bypass(follow, rows, bypass, left):
    found = follow(rows, LOG, 100, bypass=bypass)
    (function,) = found.functions
    worse = 1.0 if left is None else assess(left).pfd_avg
    assert_close(function.bypassed_pfd, worse, 1e-12)
    assert function.pfd_avg == follow(rows, LOG, 100).functions[0].pfd_avg
    share = function.bypass_hours / YEAR
    if worse < 1e-2:
        assert share == 1
    else:
        assert_close(share * worse + (1 - share) * function.pfd_avg, 1e-2, 1e-12)


def test_no_hours_without_a_margin(follow):
    rows = [
        ROW | {"sif": "missed", "tag": "PT-1A", "target_sil": 3},
        ROW | {"sif": "high", "tag": "PT-1A", "target_sil": 1, "demand": "high"},
        TRIPLE | {"sif": "unknown", "tag": "PT-1A/B/D"},
        ROW | {"sif": "other", "tag": "BR-1A"},
    ]
    found = {each.sif: each for each in follow(rows, LOG, 100, bypass=["PT-1A"]).functions}
    hours = {sif: each.bypass_hours for sif, each in found.items()}
    assert hours == {"missed": 0, "high": 0, "unknown": None, "other": None}
    assert (found["high"].bypassed_pfh, found["other"].bypassed_pfd) == (math.inf, None)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"bypass": ["PT-1D"]}, ValueError, "'PT-1D', which is in no function"),
        ({"bypass": [1]}, TypeError, "must be text"),
        ({"defer": {"TP-1A": on(200)}}, ValueError, "is it 'PT-1A'"),
        ({"defer": {"PT-1A": on(99)}}, ValueError, "put it in the log"),
        ({"defer": {"PT-1A": "01/02/2030"}}, ValueError, "could be swapped"),
        ({"defer": {"PT-1A": 30}}, TypeError, "date or text"),
        ({"defer": ["PT-1A"]}, TypeError, "must be a dict"),
        ({"prior_weight": 0}, ValueError, "prior_weight is 0"),
        ({"prior_weight": math.nan}, ValueError, "prior_weight"),
        ({"start": on(101)}, ValueError, "is after"),
    ],
)
def test_bad_arguments(follow, options, error, message):
    with pytest.raises(error, match=message):
        follow([TRIPLE], LOG, 100, **options)
