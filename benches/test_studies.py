"""Studies on the bulk workload. Times are for one design, on one thread unless they say not."""

import timeit
from functools import cache

import numpy as np
import pytest
from bulk_reference import BATCHES, MISSION, bulk_designs, bulk_function, numpy_in_batches
from scipy import stats

import moonpfd
from moonpfd import MONTH, YEAR, Channel, Parameter, ProofTest, Series, Study, Vote

COUNT = 64_000
DESIGNS, FEW = bulk_designs(COUNT), bulk_designs(1024)
STUDY = Study(bulk_function(), MISSION)
NUMPY, FIRST = "NumPy, bulk workload", "bulk workload"


@cache
def best_batch():
    def seconds(batch):
        return min(timeit.repeat(lambda: numpy_in_batches(FEW, batch), number=1, repeat=5))

    return min(BATCHES, key=seconds)


def test_standard_numpy(timed, figure):
    timed(NUMPY, lambda: numpy_in_batches(FEW, best_batch()), per=1024)
    figure(NUMPY, f"{best_batch()} designs at a time, its best")


def test_standard_bulk(timed):
    ours = timed(
        FIRST,
        lambda: STUDY.evaluate(DESIGNS, threads=1),
        per=COUNT,
        against=NUMPY,
        target=50,
    )
    some = {name: values[:500] for name, values in DESIGNS.items()}
    np.testing.assert_allclose(ours[:500], numpy_in_batches(some, 50), 1e-11)


def case(count=COUNT, *, mission=MISSION, quantity="pfd_avg", intervals=None, **changes):
    """The workload with some change. `intervals` draws each design's own, in years."""
    study = Study(bulk_function(**changes), mission)
    designs = {name: values[:count] for name, values in DESIGNS.items()}
    if intervals:
        designs["interval"] = intervals(np.random.default_rng(0), count) * YEAR
    return count, lambda: study.evaluate(designs, quantity=quantity, threads=1)


def any_interval(rng, count):
    return rng.uniform(0.5, 3, count)


def five_intervals(rng, count):
    return rng.choice([0.5, 1, 2, 3, 4], count)


LONG_RUN = {"mission": None, "perfect": True, "intervals": any_interval}
#: Each with how many times as fast as NumPy on the plain workload it should be.
CASES = {
    "detected failures too": (case(detected=True), 25),
    "pfd_max": (case(quantity="pfd_max"), 25),
    "pfh": (case(quantity="pfh"), 25),
    "daily strokes, repairs of 8 h": (case(stroke=24.0, repair=8.0), 25),
    "weekly strokes": (case(16_000, stroke=168.0), 10),
    "valves that age": (case(4000, shape=1.5), 2),
    "a calendar each": (case(1024, intervals=any_interval), 2),
    "long run, any interval": (case(200, **LONG_RUN), 0.2),
    "five intervals": (case(intervals=five_intervals), None),
    "staggered legs": (case(16_000, legs="staggered"), None),
    "staggered, no cross-checks": (case(4000, legs="unchecked"), None),
    "a shared device": (case(legs="sharing"), None),
    "ageing, daily strokes": (case(1024, shape=1.5, stroke=24.0, repair=8.0), None),
    "ageing, 200 years": (case(400, shape=1.5, mission=10 * MISSION), None),
    "long run, any interval, pfd_max": (case(40, quantity="pfd_max", **LONG_RUN), None),
}


@pytest.mark.parametrize("name", CASES)
def test_variations(timed, name):
    (count, evaluate), target = CASES[name]
    timed(f"bulk, {name}", evaluate, per=count, rounds=5, against=NUMPY, target=target)


@pytest.mark.parametrize(
    ("name", "changes"),
    [("200 years", {"mission": 10 * MISSION}), ("ten strokes a month", {"stroke": MONTH / 10})],
)
def test_ten_times_the_tests(timed, name, changes):
    count, evaluate = case(**changes)
    timed(f"bulk, {name}", evaluate, per=count, rounds=5, against=FIRST, most=2)


def test_one_assessment(timed):
    model = STUDY.at()
    timed(
        "bulk, one assess",
        lambda: moonpfd.assess(model, MISSION),
        calls=200,
        against=NUMPY,
        target=2.5,
    )


def test_two_threads(timed):
    timed(
        "bulk, two threads",
        lambda: STUDY.evaluate(DESIGNS, threads=2),
        per=COUNT,
        against=FIRST,
        target=1.7,
    )


def costed_function(perfect):
    def device(name, rate, coverage, cost, *partial):
        proof = ProofTest(Parameter(name, YEAR), 1 if perfect else coverage, cost=cost)
        return Channel(rate, [proof, *partial], mrt=24)

    def valve(name):
        stroke = ProofTest(Parameter(f"{name} stroke", MONTH), 0.6, cost=20)
        return device(name, 2e-6, 0.9, 2000, stroke)

    return Series(
        Vote(2, [device("sensors", 3e-7, 0.95, 300)] * 3, beta=0.05),
        device("logic", 1e-8, 1, 500),
        Vote(1, [valve("first"), valve("second")], beta=0.1),
    )


def test_optimize_six_intervals(timed):
    study = Study(costed_function(perfect=False), MISSION)
    bounds = dict.fromkeys(["sensors", "logic", "first", "second"], (YEAR / 2, 4 * YEAR))
    bounds |= dict.fromkeys(["first stroke", "second stroke"], (MONTH / 2, 6 * MONTH))
    timed(
        "optimize, six intervals, all threads",
        lambda: study.optimize(bounds=bounds, target=3e-3),
        rounds=2,
    )


@pytest.mark.parametrize("periods", ["two", "three"])
def test_optimize_in_the_long_run(timed, periods):
    """One interval against monthly strokes, and then against yearly tests as well."""
    is_alone = periods == "two"
    study = Study(bulk_function(perfect=True) if is_alone else costed_function(perfect=True))
    bounds = {"interval" if is_alone else "first": (YEAR / 2, 4 * YEAR)}
    timed(
        f"optimize, long run, {periods} periods, all threads",
        lambda: study.optimize(bounds=bounds, target=None if is_alone else 6e-4),
        rounds=1,
    )


def test_uncertainty(timed):
    sources = {
        "transmitter": stats.loguniform(3e-8, 1e-6),
        "valve": stats.loguniform(3e-7, 1e-5),
        "beta": stats.uniform(0.02, 0.08),
    }
    timed("bulk, all of 100,000 draws, all threads", lambda: STUDY.uncertainty(sources), rounds=5)


def test_memory(in_fresh_process, figure):
    (extra,) = in_fresh_process(
        "from bulk_reference import *\n"
        "study, out = moonpfd.Study(bulk_function(), MISSION), np.ones(10**6)\n"
        "designs = {name: np.tile(each, 1000) for name, each in bulk_designs(1000).items()}\n"
        "before = peak_mb()\n"
        "study.evaluate(designs, out=out)\n"
        "print(peak_mb() - before)"
    )
    figure("a million designs, memory beyond input and output", f"{extra:.1f} MB (target 50)")
