"""Optimization, for one system, and uncertainty, for one draw."""

import numpy as np
from reference import YEAR, numpy_pfd_avg, workload
from scipy import optimize, stats

import moonpfd

RATE, _, COVERAGE = workload(10_000)
DRAWS = 1_000_000
SOURCES = {
    "rate": stats.lognorm(0.7, scale=2e-6),
    "coverage": stats.beta(6, 4),
    "beta": stats.beta(2, 38),
}


def scipy_optimum(rate, coverage):
    def pfd(shares):
        return numpy_pfd_avg(2, 3, rate, np.append(np.sort(shares), 1) * YEAR, coverage)

    start = np.array([0.25, 0.5, 0.75])
    periodic = pfd(start)
    found = optimize.minimize(
        lambda x: pfd(x) / periodic, start, method="SLSQP", bounds=[(0, 1)] * 3
    )
    return found.fun * periodic


def test_scipy_loop(timed):
    timed(
        "loop of scipy.optimize.minimize",
        lambda: list(map(scipy_optimum, RATE, COVERAGE)),
        per=len(RATE),
        rounds=1,
    )


def test_optimize_schedule(timed):
    best = timed(
        "optimize_schedule, 10,000 systems",
        lambda: moonpfd.optimize_schedule(2, 3, RATE, YEAR, 3, COVERAGE),
        per=len(RATE),
        against="loop of scipy.optimize.minimize",
        target=100,
    )
    theirs = np.array(list(map(scipy_optimum, RATE[:100], COVERAGE[:100])))
    assert (best.pfd_avg[:100] <= theirs * (1 + 1e-7)).all()


def test_drawing(timed):
    rng = np.random.default_rng(0)
    timed(
        "drawing alone",
        lambda: [d.rvs(DRAWS, random_state=rng) for d in SOURCES.values()],
        per=DRAWS,
        rounds=7,
    )


def test_uncertainty(timed):
    timed(
        "pfd_uncertainty, a million draws",
        lambda: moonpfd.pfd_uncertainty(
            2, 3, times=[2190, 4380, 6570, 8760], **SOURCES, draws=DRAWS
        ),
        per=DRAWS,
        rounds=7,
        against="drawing alone",
    )
