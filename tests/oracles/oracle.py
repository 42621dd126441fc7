"""The paper's model in mpmath. It shares no code, and no formula beyond the paper's, with moonpfd.

Votes of up to 100 channels use equations (2) to (5) as printed, with enough digits to outlast their
cancellation. Larger ones sum equation (25) and integrate it numerically.
"""

from functools import cache
from itertools import pairwise
from math import comb

import mpmath as mp

DIGITS = 400
LARGE = 100


@cache
def s_coefficient(m, n, x):
    return sum(comb(n, x) * comb(x, k) * (-1) ** (x - k) for k in range(m, x + 1))


def relative_error(value, truth):
    if truth == 0:
        return 0.0 if value == 0 else float("inf")
    return float(abs((mp.mpf(float(value)) - truth) / truth))


def _digits(n):
    return mp.workdps(DIGITS if n <= LARGE else 60)


def _terms(m, n, beta):
    """Pairs of S and the exponent's factor: the common mode multiplies each term of (2)."""
    beta = mp.mpf(beta)
    return [(s_coefficient(m, n, x), x * (1 - beta) + beta) for x in range(m, n + 1)]


def _binomial_tail(n, first, p, q):
    """P(at least `first` of n events of probability p), where that is the smaller tail."""
    term = total = mp.binomial(n, first) * p**first * q ** (n - first)
    for k in range(first, n):
        term *= p / q * (n - k) / (k + 1)
        total += term
        if term <= total * mp.eps:
            break
    return total


def _failed_and_working(m, n, exposure, beta):
    if n <= LARGE:
        working = sum(s * mp.exp(-c * exposure) for s, c in _terms(m, n, beta))
        return 1 - working, working
    own, common = (1 - mp.mpf(beta)) * exposure, beta * exposure
    up, down = mp.exp(-own), -mp.expm1(-own)
    if up * n < m:
        working = _binomial_tail(n, m, up, down)
        failed = 1 - working
    else:
        failed = _binomial_tail(n, n - m + 1, down, up)
        working = 1 - failed
    return -mp.expm1(-common) + mp.exp(-common) * failed, mp.exp(-common) * working


def _mean(m, n, start, width, beta):
    if width == 0:
        return _failed_and_working(m, n, start, beta)[0]
    if n <= LARGE:
        terms = _terms(m, n, beta)
        return 1 - sum(
            s * mp.exp(-c * start) * -mp.expm1(-c * width) / (c * width) for s, c in terms
        )
    return _mean_by_parts(m, n, start, width, mp.mpf(beta))


def _mean_by_parts(m, n, start, width, beta):
    """Weigh the density of the vote's failure by the time left, which needs no sum at each node."""
    end, kept, order = start + width, 1 - beta, n - m + 1

    def left_without_common_cause(s):
        return mp.exp(-beta * s) * -mp.expm1(-beta * (end - s)) / beta if beta else end - s

    left = left_without_common_cause(start)
    downtime = (width - left if beta else 0) + left * _failed_and_working(m, n, kept * start, 0)[0]
    if kept == 0:
        return downtime / width
    ways = m * mp.binomial(n, order - 1)
    peak = _failed_and_working(m, n, end, beta)[0] * width

    def integrand(x):
        s = start + x * width
        density = kept * ways * (-mp.expm1(-kept * s)) ** (order - 1) * mp.exp(-m * kept * s)
        return density * left_without_common_cause(s) * width / peak

    centre = mp.harmonic(n) - mp.harmonic(m - 1)
    spread = mp.sqrt(mp.zeta(2, m) - mp.zeta(2, n + 1))
    turning = [centre + sign * j * spread for j in (1, 4, 16, 64) for sign in (-1, 1)]
    cuts = [(s / kept - start) / width for s in turning] + [1 - mp.mpf(4) ** -j for j in range(8)]
    points = sorted({1, *(cut for cut in cuts if 0 <= cut < 1)})
    value, error = mp.quad(integrand, points, method="gauss-legendre", maxdegree=6, error=True)
    assert error < 1e-14 * (value + downtime / peak)
    return (downtime + value * peak) / width


def _spans(rate, times, coverage):
    rate, instants = mp.mpf(rate), [mp.mpf(0), *map(mp.mpf, times)]
    return [(rate * (1 - mp.mpf(coverage)) * a, rate * (b - a)) for a, b in pairwise(instants)]


def pfd_intervals(m, n, rate, times, coverage, beta=0.0):
    with _digits(n):
        return [_mean(m, n, *span, beta) for span in _spans(rate, times, coverage)]


def pfd_avg(m, n, rate, times, coverage, beta=0.0):
    with _digits(n):
        lengths = [mp.mpf(b) - a for a, b in pairwise([0, *times])]
        return mp.fdot(lengths, pfd_intervals(m, n, rate, times, coverage, beta)) / times[-1]


def pfd_periodic(m, n, rate, interval, partial_tests, coverage, beta=0.0):
    with _digits(n):
        tests = partial_tests + 1
        if n > LARGE or coverage == 1:
            times = [mp.mpf(interval) * (i + 1) / tests for i in range(tests)]
            return pfd_avg(m, n, rate, times[:1] if coverage == 1 else times, coverage, beta)
        step, hidden = mp.mpf(rate) * interval / tests, 1 - mp.mpf(coverage)
        return 1 - sum(
            s * -mp.expm1(-c * step) / (c * step)
            * mp.expm1(-c * hidden * step * tests) / mp.expm1(-c * hidden * step) / tests
            for s, c in _terms(m, n, beta)
        )  # fmt: skip


def pfd_max(m, n, rate, times, coverage, beta=0.0):
    with _digits(n):
        ends = (start + width for start, width in _spans(rate, times, coverage))
        return max(_failed_and_working(m, n, end, beta)[0] for end in ends)


def failed_and_working(t, m, n, rate, times, coverage, beta=0.0):
    with _digits(n):
        t = mp.mpf(t) % times[-1]
        last = max([0, *(instant for instant in times if instant <= t)])
        return _failed_and_working(m, n, rate * (t - mp.mpf(coverage) * last), beta)


def pfd_gradient(m, n, rate, times, coverage, beta=0.0):
    with mp.workdps(DIGITS):
        step = mp.mpf(times[-1]) * mp.mpf(10) ** -40

        def moved(i, by):
            instants = [t + by if j == i else t for j, t in enumerate(times)]
            return pfd_avg(m, n, rate, instants, coverage, beta)

        return [(moved(i, step) - moved(i, -step)) / (2 * step) for i in range(len(times) - 1)]
