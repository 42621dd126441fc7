"""Every array function and kind of batch, as multiples of the time to stream the arrays."""

import warnings

import numpy as np
import pytest
from reference import YEAR, workload

import moonpfd
from moonpfd import pfd_avg, pfd_periodic

RATE, TIMES, COVERAGE = workload()
COUNT, LOW = len(RATE), RATE / 10
OUT = np.empty(COUNT)
STREAMING = "streaming the arrays"
# The reaches are for AVX-512; twice as much is allowed to the other instruction sets.
SCALE = 1 if moonpfd.show_config("dict")["simd"] == "avx512" else 2
RNG = np.random.default_rng(0)


def listed(function, m=2, n=3, rate=RATE, width=None, before=(), **options):
    out = OUT if width is None else np.empty((COUNT, width))
    return lambda: function(*before, m, n, rate, TIMES, COVERAGE, out=out, threads=1, **options)


def periodic(tests):
    return lambda: pfd_periodic(2, 3, RATE, YEAR, tests, COVERAGE, out=OUT, threads=1)


def mixed():
    n = RNG.integers(1, 7, COUNT)
    return listed(pfd_avg, RNG.integers(1, n + 1), n)


def fleet_arguments():
    m, n = RNG.choice([(1, 1), (1, 2), (2, 2), (2, 3), (1, 3), (2, 4)], COUNT).T.copy()
    return {
        "m": m,
        "n": n,
        "rate": LOW,
        "interval": RNG.choice([0.5, 1, 2, 3, 4], COUNT) * YEAR,
        "partial_tests": RNG.choice([0, 0, 1, 3, 11], COUNT),
        "coverage": COVERAGE,
        "beta": RNG.choice([0.02, 0.05, 0.1], COUNT) * (m < n),
    }


def fleet():
    arguments = fleet_arguments()
    return lambda: pfd_periodic(**arguments, out=OUT, threads=1)


def at_times(function):
    return listed(function, before=[RNG.uniform(0, 3 * YEAR, COUNT)])


CASES = {
    "pfd_avg, 2oo3": (lambda: listed(pfd_avg), 1.6),
    "pfd_avg, 2oo6": (lambda: listed(pfd_avg, 2, 6), 1.9),
    "pfd_avg, rates ten times lower": (lambda: listed(pfd_avg, rate=LOW), 1.4),
    "mixed architectures, N up to 6": (mixed, 5),
    "a fleet by pfd_periodic": (fleet, 6),
    "pfd_max": (lambda: listed(moonpfd.pfd_max), 2),
    "unavailability": (lambda: at_times(moonpfd.unavailability), 3),
    "availability": (lambda: at_times(moonpfd.availability), 3),
    "pfd_intervals": (lambda: listed(moonpfd.pfd_intervals, width=4), 4),
    "pfd_gradient": (lambda: listed(moonpfd.pfd_gradient, width=3), 6),
    "approx": (lambda: listed(pfd_avg, method="approx"), 2),
    "364 partial tests": (lambda: periodic(364), 6),
    "364 to 100,000 partial tests": (lambda: periodic(RNG.integers(364, 100_001, COUNT)), 6),
    "8oo16": (lambda: listed(pfd_avg, 8, 16), 8),
    "14oo16": (lambda: listed(pfd_avg, 14, 16), 8),
    "8oo16, beta 0.05": (lambda: listed(pfd_avg, 8, 16, beta=0.05), 8),
    "50oo100": (lambda: listed(pfd_avg, 50, 100), 40),
    "90oo100": (lambda: listed(pfd_avg, 90, 100), 40),
}


def test_standard_streaming(timed):
    timed(STREAMING, lambda: (TIMES.max(), np.add(RATE, COVERAGE, out=OUT)), per=COUNT)


@pytest.mark.parametrize("case", CASES)
def test_standard_case(timed, case):
    make, reach = CASES[case]
    with warnings.catch_warnings(action="ignore", category=moonpfd.ApproximationWarning):
        timed(case, make(), per=COUNT, against=STREAMING, most=reach * SCALE)


@pytest.mark.parametrize("planner", ["longest_interval", "fewest_tests"])
@pytest.mark.parametrize("systems", ["2oo3", "fleet"])
def test_planners(timed, reference, planner, systems):
    given = {
        "m": 2,
        "n": 3,
        "rate": RATE,
        "interval": YEAR,
        "partial_tests": 3,
        "coverage": COVERAGE,
    }
    given = fleet_arguments() if systems == "fleet" else given
    once = f"pfd_periodic for {planner}, {systems}"
    reference(once, lambda: pfd_periodic(**given, threads=1), per=COUNT)
    unknown = "interval" if planner == "longest_interval" else "partial_tests"
    known = {name: value for name, value in given.items() if name != unknown}
    known |= {"unreachable": "mask"} if planner == "fewest_tests" else {}
    timed(
        f"{planner}, {systems}",
        lambda: getattr(moonpfd, planner)(1e-3, **known, threads=1),
        per=COUNT,
        rounds=5,
        against=once,
        most=30,
    )
