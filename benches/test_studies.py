"""Studies on the bulk workload. Times are for one design, on one thread unless they say not."""

import timeit
from functools import cache

import numpy as np
import pytest
from bulk_reference import BATCHES, MISSION, bulk_designs, bulk_function, numpy_in_batches
from scipy import stats

import moonpfd
from moonpfd import YEAR, Study

COUNT = 64_000
DESIGNS, FEW = bulk_designs(COUNT), bulk_designs(1024)
STUDY = Study(bulk_function(), MISSION)
NUMPY, FIRST = "NumPy, bulk workload", "bulk workload"
SCALE = 1 if moonpfd.show_config("dict")["simd"] == "avx512" else 0.5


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
        target=15 * SCALE,
    )
    some = {name: values[:500] for name, values in DESIGNS.items()}
    np.testing.assert_allclose(ours[:500], numpy_in_batches(some, 50), 1e-11)


@pytest.mark.parametrize("case", ["detected failures too", "five intervals"])
def test_variations(timed, case):
    study, designs = Study(bulk_function(detected=case != "five intervals"), MISSION), DESIGNS
    if case == "five intervals":
        designs = designs | {
            "interval": np.random.default_rng(0).choice([0.5, 1, 2, 3, 4], COUNT) * YEAR
        }
    timed(
        f"bulk, {case}",
        lambda: study.evaluate(designs, threads=1),
        per=COUNT,
        rounds=5,
        against=FIRST,
        most=1.5,
    )


def test_own_calendars(timed):
    designs = FEW | {"interval": np.random.default_rng(0).uniform(0.5, 3, 1024) * YEAR}
    timed(
        "bulk, a calendar each",
        lambda: STUDY.evaluate(designs, threads=1),
        per=1024,
        against=NUMPY,
        target=1,
    )


def test_one_assessment(timed):
    model = STUDY.at()
    timed(
        "bulk, one assess",
        lambda: moonpfd.assess(model, MISSION),
        calls=200,
        against=NUMPY,
        target=1,
    )


def test_two_threads(timed):
    timed(
        "bulk, two threads",
        lambda: STUDY.evaluate(DESIGNS, threads=2),
        per=COUNT,
        against=FIRST,
        target=1.7,
    )


def test_pfh(timed):
    timed(
        "bulk, PFH", lambda: STUDY.evaluate(DESIGNS, quantity="pfh", threads=1), per=COUNT, rounds=5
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
