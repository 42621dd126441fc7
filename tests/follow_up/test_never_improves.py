"""A target that overdue tests miss is not met as they grow later, or with more failures."""

import random
from functools import partial

import pytest
from logged_plants import passes, random_function, random_log

from moonpfd import MONTH, YEAR, assess_register

#: What lets tests drift against one another, or against a replacement or a bypass.
UNEVEN = ("partial_interval", "partial_coverage", "lifetime", "test_duration", "test_coverage")


def worse_logs(rng, log, day):
    """Each has its tests longer overdue, or one more failure."""
    yield from ((log, day + days) for days in (1, rng.randint(2, 30), rng.randint(30, 1500)))
    if passed := [i for i, own in enumerate(log) if own[3] == "pass" and own[2] != "installed"]:
        i = rng.choice(passed)
        yield [*log[:i], (*log[i][:3], "fail"), *log[i + 1 :]], day
    yield [*log, (rng.choice(log)[0], rng.randint(1, day), "demand", "fail")], day


def check(follow, rng, rows, tags, margin):
    """Put the target just under the figure of the overdue tests, so that any fall would meet it."""
    end = rng.randint(800, 3000)
    log, day = random_log(rng, rows, tags, end), end + rng.choice([0, rng.randint(0, 1000)])
    figure, target = rng.choice([("pfd_avg", "target_pfd")] * 3 + [("pfh", "target_pfh")])
    (result,) = assess_register(follow([row | {target: 1e-30} for row in rows], log, day).register)
    rows = [row | {target: getattr(result, figure) * (1 - margin)} for row in rows]
    assert follow(rows, log, day).functions[0].meets_target is False
    for worse, later in worse_logs(rng, log, day):
        found = follow(rows, worse, later)
        # A device that leaves its kind takes its failures from the others.
        has_outlier = any(note.code == "kind_of_its_own" for note in found.notes)
        assert found.functions[0].meets_target is False or has_outlier


@pytest.mark.parametrize("seed", range(25))
def test_exactly_for_a_vote_with_one_interval(follow, seed):
    rng = random.Random(seed)
    rows, tags = random_function(rng)
    plain = {"test_interval": YEAR, "mission": None} | dict.fromkeys(UNEVEN)
    rows = [row | plain for row in rows if row["group"] == "g0"]
    check(follow, rng, rows, tags[: len(rows)], 1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_within_a_hundredth_for_any_function(follow, seed):
    rng = random.Random(seed)
    check(follow, rng, *random_function(rng), 0.01)


LEG = {"architecture": "1oo2", "lambda_du": 2e-6, "test_interval": YEAR, "beta": 0.0}
ALONE = LEG | {"architecture": "1oo1", "tag": "V-1A"}


@pytest.mark.parametrize(
    "rows",
    [
        [ALONE | {"partial_interval": 6 * MONTH, "partial_coverage": 0.9}],
        [ALONE | {"lifetime": 4 * YEAR}, ALONE | {"tag": "V-1B", "lambda_du": 1e-9}],
        [
            LEG | {"tag": "V-1A", "leg": "A"},
            LEG | {"tag": "V-1B", "leg": "B", "test_interval": 2 * YEAR},
        ],
    ],
    ids=["partial tests", "a replacement", "unlike legs"],
)
def test_tests_that_no_longer_coincide_earn_nothing(follow, rows):
    """After two years the late test falls on the others, and a week later between them."""
    log = passes("V-1A", *range(-7300, 1, 365)) + passes("V-1B", *range(-7330, 701, 365))
    if "partial_interval" in rows[0]:
        log += passes("V-1A", *range(-7300, 730, 146), kind="partial")
    follow = partial(follow, prior_weight=1e9)
    at_two_years, later = (follow(rows, log, day).functions[0].pfd_avg for day in (730, 737))
    assert later < 0.97 * at_two_years
    rows = [row | {"target_pfd": 0.99 * at_two_years} for row in rows]
    (function,) = follow(rows, log, 737).functions
    assert function.meets_target is False
    assert "lesser delay" in function.notes[0]


def test_losing_the_first_pass_does_not_lose_the_failure_after_it(follow):
    row = ALONE | {"target_sil": 2}
    log = [("V-1A", 365, "full", "fail"), *passes("V-1A", 730)]
    for records in (passes("V-1A", 0) + log, log):
        assert follow([row], records, 730).functions[0].meets_target is False


@pytest.mark.parametrize("years", [1, 2])
def test_bypasses_that_would_overlap_earn_nothing(follow, years):
    """With both devices on time, the function is in bypass once for the two of them."""
    first = ALONE | {"lambda_du": 1e-8, "test_duration": 48.0, "mission": 20.5 * YEAR}
    rows = [first, first | {"group": "other", "tag": "V-2", "test_interval": years * YEAR}]
    log = passes("V-1A", 0, 730) + passes("V-2", 730 - 365 * years, 740)
    figure = follow(rows, log + passes("V-1A", 365), 740).functions[0].pfd_avg
    rows = [row | {"target_pfd": 0.97 * figure} for row in rows]
    assert follow(rows, log, 740).functions[0].meets_target is False
