"""The standard workload, and the plain implementations that moonpfd is timed against."""

from math import comb

import numpy as np

YEAR = 8760.0


def workload(policies=1_000_000, tests=4):
    rng = np.random.default_rng(61508)
    rate = 10 ** rng.uniform(-7, -4, policies)
    coverage = rng.random(policies)
    times = np.full((policies, tests), YEAR)
    times[:, :-1] = np.sort(rng.uniform(0, YEAR, (policies, tests - 1)))
    return rate, times, coverage


def s_coefficients(m, n):
    return [(-1) ** (x - m) * comb(n, x) * comb(x - 1, m - 1) for x in range(m, n + 1)]


def numpy_pfd_avg(m, n, rate, times, coverage):
    """Equation (5), vectorised over policies and intervals."""
    rate, times, coverage = np.asarray(rate), np.asarray(times), np.asarray(coverage)
    starts = np.zeros_like(times)
    starts[..., 1:] = times[..., :-1]
    hidden = (rate * (1 - coverage))[..., None] * starts
    growth = rate[..., None] * (times - starts)
    total = 0.0
    for x, s in enumerate(s_coefficients(m, n), m):
        total = total + s / x * (np.exp(-x * hidden) * np.expm1(-x * growth)).sum(axis=-1)
    return 1 + total / (rate * times[..., -1])


def loop_pfd_avg(m, coefficients, rate, times, coverage, out):
    """Equation (5) as loops, for Numba to compile."""
    for p in range(len(rate)):
        total, start = 0.0, 0.0
        for end in times[p]:
            hidden, growth = rate[p] * (1 - coverage[p]) * start, rate[p] * (end - start)
            for j, s in enumerate(coefficients):
                total += s / (m + j) * np.exp(-(m + j) * hidden) * np.expm1(-(m + j) * growth)
            start = end
        out[p] = 1 + total / (rate[p] * start)
