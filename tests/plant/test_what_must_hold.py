"""What must hold of any plant, whatever the rules of the model, and figures that follow from it."""

import dataclasses
import warnings
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_close

import moonpfd
from moonpfd import (
    FIT,
    YEAR,
    Channel,
    FixedPFD,
    ModelWarning,
    ProofTest,
    Series,
    Shared,
    Vote,
    assess,
)

ROUNDING = 1 + 1e-11
rates = st.floats(-9, -4.5).map(lambda exponent: 10**exponent)
betas = st.sampled_from([0.0, 0.02, 0.1, 0.5, 1.0])


def yearly(rate, first=None, **options):
    return Channel(rate, [ProofTest(YEAR, first=first)], **options)


def hidden(rate):
    return yearly(rate)


def detected(rate):
    return yearly(0, detected_rate=100 * rate, mttr=8)


def pfd(model, mission=20 * YEAR):
    return assess(model, mission).pfd_avg


@st.composite
def votes(draw):
    """What makes a vote of some rates, with its m and those rates."""
    own = draw(st.lists(rates, min_size=2, max_size=5))
    beta, device = draw(betas), draw(st.sampled_from([hidden, detected]))

    def make(m, rates):
        return Vote(m, [device(rate) for rate in rates], beta=beta, beta_detected=beta)

    return make, draw(st.integers(1, len(own))), own


@given(votes(), st.floats(1, 100))
def test_no_rise_of_a_rate_lowers_the_pfd(vote, factor):
    make, m, own = vote
    assert pfd(make(m, own)) <= pfd(make(m, [own[0] * factor, *own[1:]])) * ROUNDING


@given(votes())
def test_a_vote_is_no_better_than_a_set_that_defeats_it(vote):
    make, m, own = vote
    worst = max(pfd(make(1, cut)) for cut in combinations(own, len(own) - m + 1))
    assert worst <= pfd(make(m, own)) * ROUNDING


@given(votes())
def test_a_member_that_never_fails_is_one_less_to_need(vote):
    make, m, own = vote
    assert_close(pfd(make(m + 1, [*own, 0])), pfd(make(m, own)), 1e-11)


@given(
    st.lists(st.tuples(rates, rates, st.sampled_from([0.25, 0.5, 1.0])), min_size=2, max_size=3),
    betas,
    st.booleans(),
    st.booleans(),
    st.randoms(use_true_random=False),
)
def test_order_is_immaterial(legs, beta, named, cross_check, random):
    parts = [
        [
            yearly(rate, first * YEAR, name=name if named else None)
            for rate, name in ((a, "a"), (b, "b"))
        ]
        for a, b, first in legs
    ]
    shuffled = [random.sample(leg, 2) for leg in random.sample(parts, len(parts))]
    both = [
        Vote(len(legs) - 1, [Series(*leg) for leg in each], beta=beta, cross_check=cross_check)
        for each in (parts, shuffled)
    ]
    assert_close(pfd(both[0]), pfd(both[1]), 1e-11)


@given(rates, betas, st.integers(1, 3))
def test_a_cross_check_never_harms(rate, beta, m):
    apart = [yearly(rate, YEAR * i / 3) for i in (1, 2, 3)]
    assert (
        pfd(Vote(m, apart, beta=beta))
        <= pfd(Vote(m, apart, beta=beta, cross_check=False)) * ROUNDING
    )
    together = Vote(m, [yearly(rate)] * 3, beta=beta)
    assert_close(pfd(dataclasses.replace(together, cross_check=False)), pfd(together), 1e-11)


def test_unlike_members():
    assert_close(pfd(Vote(2, [yearly(2.4e-7), yearly(1e-9)], beta=0.1)), 1.0544e-3, 1e-4)
    assert_close(pfd(Vote(2, [yearly(2e-6), yearly(2e-6), yearly(0)], beta=0.1)), 9.573e-4, 1e-4)


def test_staggered_by_thirds():
    apart = [yearly(2e-6, YEAR * i / 3) for i in (1, 2, 3)]
    assert_close(pfd(Vote(2, apart, beta=0.1, cross_check=False)), 1.02e-3, 0.02)
    assert "cross_check=False" in str(assess(Vote(2, apart, beta=0.1)))
    assert not assess(Vote(2, [yearly(2e-6)] * 3, beta=0.1)).notes


def test_a_shared_device_is_one_in_series():
    regulator, leg = yearly(500 * FIT, name="regulator"), yearly(1000 * FIT)
    shared = Shared(regulator)
    found = assess(Vote(1, [Series(shared, leg), Series(leg, shared)]), YEAR)
    assert_close(found.pfd_avg, 2.212e-3, 3e-4)
    assert_close(found.pfd_avg, pfd(Series(regulator, Vote(1, [leg] * 2)), YEAR), 1e-12)


def test_twenty_shared_devices_and_the_limit():
    supplies, leg = [Shared(yearly(1e-7 * (i + 1))) for i in range(20)], yearly(1e-6)
    whole = Series(*(Vote(2, [Series(supply, leg)] * 3) for supply in supplies))
    factored = Series(*(Series(supply.member, Vote(2, [leg] * 3)) for supply in supplies))
    assert_close(pfd(whole), pfd(factored), 1e-12)
    rng, many = np.random.default_rng(0), [Shared(yearly(1e-6)) for _ in range(300)]
    tangle = [Series(*(many[i] for i in rng.choice(300, 5, replace=False))) for _ in range(200)]
    with pytest.raises(ValueError, match="shar"):
        pfd(Vote(100, tangle))


def test_a_test_that_is_no_overhaul():
    def worn(coverage, renews):
        return pfd(Channel(2e-6, [ProofTest(YEAR, coverage, renews=renews)], shape=3))

    assert_close(worn(1, False), worn(0.9999999, None), 1e-5)
    assert_close(worn(1, None), worn(0.9999999, True), 1e-5)


def test_the_long_run_counts_the_last_bypass():
    valve = Channel(1e-7, [ProofTest(YEAR, duration=8)])
    assert_close([pfd(valve, None), pfd(valve, YEAR)], [1.35e-3, 4.4e-4], 5e-3)
    assert "long run" in assess(valve, YEAR).notes[0]
    with pytest.raises(ValueError, match="no long run"):
        assess(Channel(1e-7, [ProofTest(YEAR, 0.9)]))


def test_the_long_run_is_the_limit_of_long_missions():
    legs = [
        yearly(1e-5, 0.3 * YEAR, mrt=500, detected_rate=1e-4, mttr=50),
        Channel(2e-5, [ProofTest(1.5 * YEAR, duration=9)]),
    ]
    model = Vote(1, legs, beta=0.1)
    first, second = (pfd(model, years * YEAR) * years for years in (60, 120))
    assert_close(pfd(model, None), (second - first) / 60, 1e-10)


def test_an_average_cannot_be_voted_on():
    with pytest.raises(ValueError, match="FixedPFD"):
        pfd(Vote(1, [Series(FixedPFD(1e-3), yearly(1e-6))] * 2))


@pytest.mark.parametrize(
    "call",
    [
        lambda: moonpfd.pfd_periodic(1, 1, 1e-6, YEAR, 0, 0.9),
        lambda: moonpfd.pfd_avg(1, 1, 1e-6, [YEAR], 0.9),
        lambda: moonpfd.longest_interval(1e-3, 1, 1, 1e-6, 0, 0.9),
        lambda: yearly(1e-6, detected_rate=1e-6),
        lambda: pfd(
            Vote(
                1,
                [Series(air := yearly(1e-6, name="air"), yearly(1e-7)), Series(air, yearly(2e-7))],
            )
        ),
    ],
)
def test_a_non_conservative_call_warns(call):
    with pytest.warns(ModelWarning):
        call()


def test_a_sound_call_does_not():
    with warnings.catch_warnings(record=True, action="always") as caught:
        moonpfd.pfd_periodic(1, 1, 1e-6, YEAR, [0, 3], 0.9)
        pfd(Vote(2, [yearly(1e-6, name="transmitter", detected_rate=1e-6, mttr=0)] * 3))
    assert not caught


@given(
    rates,
    st.integers(1, 4),
    st.sampled_from([(1, 1), (1, 2), (2, 3), (2, 6), (7, 9)]),
    st.integers(1, 40),
)
def test_a_plan_meets_its_target_by_every_function(rate, level, vote, tests):
    (m, n), target = vote, 10.0**-level
    interval = moonpfd.longest_interval(target, m, n, rate, tests, 0.6, beta=0.05)
    plan = moonpfd.cheapest_plan(target, m, n, rate, 0.6, partial_cost=1, full_cost=20, beta=0.05)
    assert moonpfd.fewest_tests(target, m, n, rate, interval, 0.6, beta=0.05) == tests
    for every, count in ((interval, tests), (plan.interval, plan.partial_tests)):
        channel = Channel(rate, [ProofTest(every), ProofTest(every / (count + 1), 0.6)])
        times = np.linspace(0, every, count + 2)[1:]
        assert assess(Vote(m, [channel] * n, beta=0.05), 7 * every).sil == level
        assert (
            moonpfd.sil(moonpfd.pfd_avg(m, n, rate, times, 0.6 * bool(count), beta=0.05)) == level
        )


def test_a_series_survives_replace_and_repr():
    model = Series(yearly(1e-6), Vote(1, [yearly(2e-6)] * 2, beta=0.1), FixedPFD(1e-4), name="a")
    assert dataclasses.replace(model, name="b").members == model.members
    assert eval(repr(model), {name: getattr(moonpfd, name) for name in moonpfd.__all__}) == model
