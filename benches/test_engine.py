"""The array functions on the standard workload. Times are for one policy."""

import numpy as np
import pyarrow
import pytest
from reference import loop_pfd_avg, numpy_pfd_avg, s_coefficients, workload

import moonpfd
from moonpfd import pfd_avg

RATE, TIMES, COVERAGE = workload()
COUNT = len(RATE)
OUT = np.empty(COUNT)
# The targets are for AVX-512; half of each is asked of the other instruction sets.
SCALE = 1 if moonpfd.show_config("dict")["simd"] == "avx512" else 0.5
TARGETS = {(2, 6): 25, (2, 3): 15, (1, 2): 15, (3, 4): 15}


def standard(m, n, threads=1, **options):
    return lambda: pfd_avg(m, n, RATE, TIMES, COVERAGE, out=OUT, threads=threads, **options)


@pytest.mark.parametrize("engine", ["NumPy", "moonpfd"])
@pytest.mark.parametrize(("m", "n"), TARGETS)
def test_standard(timed, m, n, engine):
    if engine == "NumPy":
        timed(
            f"NumPy {m}oo{n}",
            lambda: numpy_pfd_avg(m, n, RATE, TIMES, COVERAGE),
            per=COUNT,
            rounds=7,
        )
        return
    ours = timed(
        f"{m}oo{n}",
        standard(m, n),
        per=COUNT,
        rounds=100,
        against=f"NumPy {m}oo{n}",
        target=TARGETS[m, n] * SCALE,
    )
    # The reference's error is absolute, so only its larger results can be compared.
    large = ours > 1e-4
    np.testing.assert_allclose(ours[large], numpy_pfd_avg(m, n, RATE, TIMES, COVERAGE)[large], 1e-8)


def test_standard_beta(timed):
    timed(
        "2oo3, beta 0.05",
        standard(2, 3, beta=0.05),
        per=COUNT,
        rounds=60,
        against="NumPy 2oo3",
        target=6 * SCALE,
    )


@pytest.mark.parametrize("engine", [numpy_pfd_avg, pfd_avg])
def test_standard_scalar(timed, engine):
    times = [2190.0, 4380.0, 6570.0, 8760.0]
    name, against = (
        ("one call", "NumPy, one call") if engine is pfd_avg else ("NumPy, one call", None)
    )
    timed(
        name,
        lambda: engine(2, 3, 6.1e-5, times, 0.42),
        rounds=50,
        calls=500,
        against=against,
        target=10 * SCALE,
    )


@pytest.mark.parametrize(("m", "n"), [(2, 6), (2, 3)])
def test_numba(timed, m, n):
    loop, coefficients = (
        pytest.importorskip("numba").njit(loop_pfd_avg),
        np.array(s_coefficients(m, n), float),
    )
    timed(
        f"Numba {m}oo{n}",
        lambda: loop(m, coefficients, RATE, TIMES, COVERAGE, OUT),
        per=COUNT,
        rounds=5,
        against=f"NumPy {m}oo{n}",
    )


def test_beyond_the_tables(timed):
    rate = RATE * 100
    timed(
        "2oo3, rates times 100",
        lambda: pfd_avg(2, 3, rate, TIMES, COVERAGE, out=OUT, threads=1),
        per=COUNT,
        rounds=3,
        against="NumPy 2oo3",
    )


@pytest.mark.parametrize("n", [1000, 10_000, 100_000])
def test_large_votes(timed, n):
    some = slice(50_000)
    timed(
        f"{n // 2}oo{n}",
        lambda: pfd_avg(n // 2, n, RATE[some], TIMES[some], COVERAGE[some], threads=1),
        per=some.stop,
        rounds=3,
    )


@pytest.mark.parametrize(("tests", "threads"), [(100, 1), (100, 2), (1000, 1)])
def test_long_schedules(timed, tests, threads):
    policies = workload(20_000_000 // tests, tests)
    name, against = f"2oo6, {tests} tests", "2oo6, 100 tests"
    options = {"against": against, "target": 1.6} if threads == 2 else {}
    timed(
        name + ", two threads" * (threads == 2),
        lambda: pfd_avg(2, 6, *policies, threads=threads),
        per=len(policies[0]),
        rounds=30,
        **options,
    )


@pytest.mark.parametrize("form", ["Arrow", "lists"])
def test_unequal_lengths(timed, reference, form):
    """From no partial test to three. A schedule is padded with its full test."""
    count = 200_000
    rate, coverage = RATE[:count], COVERAGE[:count]
    rows = [row[i % 4 :] for i, row in enumerate(TIMES[:count].tolist())]
    padded = np.array([row + row[-1:] * (4 - len(row)) for row in rows])
    times = pyarrow.array(rows) if form == "Arrow" else rows
    reference("padded", lambda: pfd_avg(2, 3, rate, padded, coverage, threads=1), per=count)
    found = timed(
        f"2oo3, unequal lengths, {form}",
        lambda: pfd_avg(2, 3, rate, times, coverage, threads=1),
        per=count,
        against="padded",
    )
    np.testing.assert_allclose(found, pfd_avg(2, 3, rate, padded, coverage), 1e-12)


def test_ten_million(timed):
    policies, out = workload(10_000_000), np.empty(10_000_000)
    timed(
        "2oo3, ten million",
        lambda: pfd_avg(2, 3, *policies, out=out, threads=1),
        per=len(out),
        against="2oo3",
    )


def test_memory(in_fresh_process, figure):
    (extra,) = in_fresh_process(
        "n, rate, out = np.full(10**7, 3), np.full(10**7, 1e-6), np.ones(10**7)\n"
        "times = np.full((10**7, 4), 8760.0)\n"
        "before = peak_mb()\n"
        "moonpfd.pfd_avg(2, n, rate, times, 0.5, out=out)\n"
        "print(peak_mb() - before)"
    )
    figure("ten million policies, memory beyond input and output", f"{extra:.1f} MB (target 50)")
