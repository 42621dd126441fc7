"""The exact plant model against an oracle, a simulation, the engine and published figures."""

from dataclasses import replace

import mpmath as mp
import numpy as np
import plant_oracle
import pytest
from scipy import integrate, stats
from simulation import simulate
from support import QUARTERLY, assert_close, mixed_policies, run_python

import moonpfd
from moonpfd import FIT, YEAR, Channel, FixedPFD, ProofTest, Series, Shared, Vote, assess

YEARLY = ProofTest(YEAR)
STROKE = ProofTest(YEAR / 2, 0.6)


def staggered(rates, **options):
    duration = options.pop("duration", 0)
    return [
        Channel(
            rate, [ProofTest(YEAR, first=YEAR * (i + 1) / len(rates), duration=duration)], **options
        )
        for i, rate in enumerate(rates)
    ]


def valve(rate, **options):
    return Channel(rate, [STROKE, YEARLY], **options)


AIR, POWER = Shared(valve(5e-6, mrt=24)), Shared(Vote(1, [valve(4e-5)] * 2, beta=0.1))
WORN = Channel(
    2e-5, [ProofTest(YEAR / 2, renews=False), ProofTest(YEAR, 0.3, renews=True)], shape=3
)

MODELS = {
    "shared": Vote(2, [Series(AIR, valve(1e-5)), Series(AIR, POWER), Series(POWER, valve(3e-5))]),
    "shared in a common cause": Vote(
        1, [Series(AIR, valve(1e-5)), Series(valve(2e-5), AIR)], beta=0.1
    ),
    "certificate": Series(FixedPFD(1e-4, pfh=1e-9), valve(1e-7)),
    "renews": Vote(1, [WORN] * 2, beta=0.1),
    "staggered ageing": Vote(2, staggered([2e-5, 3e-5, 4e-5], shape=2.5), beta=0.1),
    "named parts": Vote(
        1,
        [
            Series(valve(1e-6, name="a"), valve(2e-5, name="b")),
            Series(valve(3e-6, name="b"), valve(4e-5, name="a")),
        ],
        beta=0.1,
        beta_multiplier=1.5,
    ),
    "trips on detection": valve(1e-7, detected_rate=1e-4, mttr=8, on_detection="trip"),
    "diverse": Vote(2, [valve(1e-6), valve(3e-5), Channel(2e-4, [YEARLY])]),
    "1e-18": Vote(1, [valve(rate) for rate in (5e-9, 1e-8, 1e-8, 1.2e-8)]),
    "nested": Series(
        Vote(1, [Vote(2, [valve(2e-5)] * 3, beta=0.1), Series(valve(1e-6), valve(2e-6))]),
        valve(1e-8),
    ),
    "capacities": Vote(
        1, [valve(r) for r in (1e-5, 2e-5, 3e-5, 4e-5)], capacities=[0.7, 0.1, 0.2, 0.8]
    ),
    "levels": Channel(
        3e-5, [ProofTest(3000, 0.3), ProofTest(at=[500, 9000], coverage=0.6), ProofTest(YEAR, 0.9)]
    ),
    "staggered": Vote(2, staggered([1e-6, 4e-6, 9e-6]), beta=0.1),
    "groups": Vote(
        1,
        [Series(valve(1e-6), Channel(4e-6, [YEARLY])), Series(*staggered([3e-6, 5e-6]))],
        beta=0.2,
    ),
    "bypass": Vote(1, staggered([1e-6, 2e-6], duration=0.01)),
    "detected": Vote(
        1,
        [valve(1e-7, detected_rate=1e-4, mttr=8), valve(1e-7, detected_rate=3e-5, mttr=72)],
        beta_detected=0.01,
    ),
    "repair": Vote(1, [valve(1e-4, mrt=200), valve(2e-4, mrt=8)], beta=0.05),
    "repair past the next test": valve(3e-4, mrt=6000),
    "shape 0.7": Vote(1, staggered([1e-5, 2e-6], shape=0.7), beta=0.02),
    "shape 1.7": Vote(1, [valve(1e-5, shape=1.7, mrt=24), valve(3e-5, shape=0.7)]),
    "shapes at their limits": Series(valve(1e-20, shape=0.1), valve(1e-4, shape=20)),
    "saturated": Vote(2, [valve(1e-2), valve(3e-3), valve(1e-3)]),
}


#: A hazard that starts infinite is past the oracle's quadrature.
SINGULAR = ("shape 0.7", "shape 1.7", "shapes at their limits")


@pytest.mark.parametrize("name", MODELS)
def test_against_the_oracle(name):
    model, mission = MODELS[name], 1.7 * YEAR
    found = assess(model, mission)
    assert_close(
        [found.pfd_avg, found.pfd_max], plant_oracle.average_and_peak(model, mission), 1e-11
    )
    times = [mission, 3.0, YEAR / 2, YEAR + 5, 7000.0]
    truth = [plant_oracle.unavailability(model, mission, t) for t in times]
    assert_close(found.unavailability(times), truth, 1e-12)


@pytest.mark.parametrize("name", [name for name in MODELS if name not in SINGULAR])
def test_pfh_against_the_oracle(name):
    model, mission = MODELS[name], 1.2 * YEAR
    assert_close(assess(model, mission).pfh, plant_oracle.pfh(model, mission), 1e-10)


def test_pfh_where_the_hazard_starts_infinite():
    # One device fails at most once between tests, so its PFH is the chance of that over its uptime.
    for shape in (0.1, 0.7):
        found = assess(Channel(1e-6, [YEARLY], shape=shape), 3 * YEAR)
        hazard = (1e-6 * YEAR) ** shape
        uptime = mp.gammainc(1 / shape, 0, hazard) / shape / 1e-6
        assert_close(found.pfh, -np.expm1(-hazard) / uptime, 1e-10)


@pytest.mark.parametrize("hazard", [1e-9, 1e-3, 0.3, 3.5, 100, 1e4, 9e4, 1e6, 1e12])
def test_a_lone_device_gives_its_rate_however_seldom_it_is_tested(hazard):
    every = hazard / 2e-5
    tests = [ProofTest(every, duration=every / 100)]
    for found in assess([Channel(2e-5, tests, mrt=every / 50)] * 2, [None, 2.5 * every]):
        assert_close(found.pfh, 2e-5, 1e-8)


THIRDS, SUPPLY = staggered([8e-5] * 3), Shared(valve(4e-5))
SIMULATED = {
    "staggered common cause": (Vote(2, THIRDS, beta=0.5), Vote(2, [THIRDS[2]] * 3, beta=0.5)),
    "no cross-check": (Vote(2, THIRDS, beta=0.5, cross_check=False), Vote(2, THIRDS, beta=0.5)),
    "repair": (
        Vote(1, [valve(2e-4, mrt=2500)] * 2, beta=0.1),
        Vote(1, [valve(2e-4)] * 2, beta=0.1),
    ),
    "bypass": (Vote(1, staggered([6e-5, 9e-5], duration=1500)), Vote(1, staggered([6e-5, 9e-5]))),
    "ageing with partial tests": (
        Vote(2, [valve(9e-5, shape=2.5)] * 3, beta=0.2),
        Vote(2, [valve(9e-5)] * 3, beta=0.2),
    ),
    "ageing with repair": (valve(1e-4, shape=2, mrt=2000), valve(1e-4, shape=2)),
    "staggered ageing": (
        Vote(1, staggered([1e-4] * 2, shape=2), beta=0.5),
        Vote(1, [Channel(1e-4, [YEARLY], shape=2)] * 2, beta=0.5),
    ),
    "no renewal": (
        Channel(5e-5, [ProofTest(YEAR, renews=False)], shape=3),
        Channel(5e-5, [YEARLY], shape=3),
    ),
    "detected": (valve(2e-5, detected_rate=2e-4, mttr=900), valve(2e-5)),
    "shared": (
        Vote(1, [Series(SUPPLY, valve(3e-5))] * 2),
        Vote(1, [Series(valve(4e-5), valve(3e-5))] * 2),
    ),
}


@pytest.mark.parametrize("name", SIMULATED)
def test_against_a_simulation(name):
    found, without_the_effect = assess(SIMULATED[name], 3 * YEAR)
    (pfd, error), (pfh, pfh_error) = simulate(found.model, 3 * YEAR, 6000, seed=1)
    assert abs(found.pfd_avg - pfd) < 3.5 * error
    assert abs(without_the_effect.pfd_avg - pfd) > 10 * error
    assert abs(found.pfh * (1 - found.pfd_avg) - pfh) < 3.5 * pfh_error


def test_equals_the_array_functions():
    policies = mixed_policies(300)
    for i in range(300):
        policy = {name: values[i] for name, values in policies.items()}
        *partial, full = policy["times"]
        channel = Channel(
            policy["rate"], [ProofTest(at=partial, coverage=policy["coverage"]), ProofTest(full)]
        )
        found = assess(Vote(policy["m"], [channel] * policy["n"], beta=policy["beta"]), full)
        expected = [
            moonpfd.pfd_avg(**policy),
            moonpfd.pfd_max(**policy),
            moonpfd.unavailability(full / 2, **policy),
        ]
        if min(expected) > 1e-280:
            assert_close(
                [found.pfd_avg, found.pfd_max, found.unavailability(full / 2)], expected, 1e-11
            )


def test_the_papers_case_over_many_years():
    transmitter = Channel(6.1e-5, [ProofTest(QUARTERLY[0], 0.42, first=0), YEARLY])
    assert_close(
        assess(Vote(2, [transmitter] * 6), 1000 * YEAR).pfd_avg, 2.058230126212659e-3, 1e-12
    )


@pytest.mark.parametrize("mission", [0.6, 1, 3, 3.3])
@pytest.mark.parametrize("every", [0.1, 1 / 12, 0.3])
def test_skipping_repeated_cycles_changes_nothing(every, mission):
    def figures(renewal):
        pair = [Channel(0.1, [ProofTest(every, 0.6), renewal], shape=1.7)] * 2
        found = assess(Vote(1, pair, beta=0.1), mission)
        return found.pfd_avg, found.pfd_max

    assert_close(figures(ProofTest(1)), figures(ProofTest(at=[1, 2, 3])), 1e-12)


def test_fifty_of_a_hundred_diverse_channels():
    rates = np.geomspace(1e-5, 1e-4, 100)

    def failed(t):
        counts = np.ones(1)
        for q in -np.expm1(-rates * t):
            counts = np.convolve(counts, [1 - q, q])
        return counts[51:].sum()

    expected = integrate.quad(failed, 0, YEAR, epsabs=0, epsrel=1e-13)[0] / YEAR
    assert_close(
        assess(Vote(50, [Channel(r, [YEARLY]) for r in rates]), 20 * YEAR).pfd_avg, expected, 1e-11
    )


def test_a_thousand_members():
    found = assess(Vote(500, [Channel(1e-4)] * 1000), 6000)
    assert_close(found.pfd_max, stats.binom.sf(500, 1000, -np.expm1(-0.6)), 1e-11)


def test_one_channel_as_in_scram():
    found = assess(Channel(1e-5, [YEARLY]), YEAR)
    assert f"{found.pfd_avg:.5f} {found.time_in_sil[1]:.3%}" == "0.04255 88.527%"
    crossings = [-mp.log1p(-limit) / 1e-5 / YEAR for limit in (1e-2, 1e-3, 1e-4)]
    assert_close(list(found.time_in_sil.values()), [0, *-np.diff([1, *crossings, 0])], 1e-12)
    assert (found.sil, found.rrf) == (1, 1 / found.pfd_avg)


def test_time_in_sil_against_sampling():
    found = assess(Vote(1, staggered([2e-5, 3e-5], duration=300)), 3 * YEAR)
    samples = found.unavailability((np.arange(500_000) + 0.5) / 500_000 * 3 * YEAR)
    assert_close(
        list(found.time_in_sil.values()), np.bincount(moonpfd.sil(samples)) / 500_000, 1e-3
    )


def test_a_valve_is_three_modes():
    tests = [ProofTest(730, 880 / 1980), ProofTest(YEAR, 1188 / 1980)]
    modes = Series(
        Channel(880 * FIT, [ProofTest(730)]), Channel(308 * FIT, [YEARLY]), Channel(792 * FIT)
    )
    whole, parts = assess([Channel(1980 * FIT, tests), modes], 10 * YEAR)
    assert_close(whole.pfd_avg, parts.pfd_avg, 1e-13)
    assert_close(whole.pfd_avg, FIT * (880 * 730 + 308 * YEAR + 792 * 10 * YEAR) / 2, 0.03)


def test_instants_that_differ_by_rounding_coincide():
    # In floats 0.1 + 0.2 is after 0.3, which would bypass both channels for a moment.
    first, second = (Channel(1e-6, [ProofTest(at=[t], duration=0.2)]) for t in (0.1, 0.3))
    assert assess(Vote(1, [first, second]), 1).pfd_max < 1e-6


def test_a_short_bypass_late_in_the_mission_keeps_its_digits():
    channel = Channel(0, [ProofTest(YEAR, duration=1e-4)])
    assert_close(assess(channel, 100.5 * YEAR).pfd_avg, 1e-2 / (100.5 * YEAR), 1e-13)


def test_extremes():
    assert (assess(Channel(0), 1).pfd_avg, assess(Channel(0), 1).rrf) == (0, np.inf)
    for shape in (0.5, 1, 3):
        assert_close(
            assess(
                valve(1e300, shape=shape, mrt=5, detected_rate=1e300, mttr=1e300), 2 * YEAR
            ).pfd_avg,
            1,
            1e-10,
        )


def test_contributions():
    sensor, solver = valve(2e-6, name="PT"), Channel(1e-8, [YEARLY], name="PLC")
    found = assess(Series(Vote(2, [sensor] * 3, beta=0.1, name="sensors"), solver), YEAR)
    sensors, logic = found.contributions
    independent, common = sensors.parts
    assert [c.name for c in (sensors, logic, common, *independent.parts)] == [
        "sensors",
        "PLC",
        "common cause",
        *["PT"] * 3,
    ]
    alone = [Vote(2, [replace(sensor, rate=1.8e-6)] * 3), replace(sensor, rate=2e-7), sensor]
    truth = [plant_oracle.average_and_peak(model, YEAR)[0] for model in alone]
    assert_close([independent.pfd_avg, common.pfd_avg, independent.parts[0].pfd_avg], truth, 1e-11)
    assert 1 < independent.share + common.share + logic.share < 1.001
    assert independent.parts[0].share is None


def test_a_list_of_models_has_the_same_bits():
    models = list(MODELS.values()) * 20
    missions = np.linspace(YEAR, 9 * YEAR, len(models))
    assert assess(models, missions) == [
        assess(*case) for case in zip(models, missions, strict=True)
    ]
    assert assess([], YEAR) == []


@pytest.mark.parametrize("name", ["avx2", "portable"])
def test_every_instruction_set_gives_the_same_bits(name):
    code = "import test_plant as t; print([a.pfd_avg for a in t.assess(t.MODELS.values(), 1e5)])"
    assert run_python(code, MOONPFD_SIMD=name) == str(
        [a.pfd_avg for a in assess(MODELS.values(), 1e5)]
    )
