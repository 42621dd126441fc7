"""The figures and formulas of Brissaud, Barros and Bérenguer."""

from math import comb

import mpmath as mp
import numpy as np
import oracle
import pytest
from support import QUARTERLY, assert_close

import moonpfd
from moonpfd import MONTH, YEAR

TABLE_1 = {
    (1, 1): [1],
    (1, 2): [2, -1],
    (1, 3): [3, -3, 1],
    (1, 4): [4, -6, 4, -1],
    (2, 2): [1],
    (2, 3): [3, -2],
    (2, 4): [6, -8, 3],
    (3, 3): [1],
    (3, 4): [4, -3],
    (4, 4): [1],
}


def test_table_1():
    for (m, n), row in TABLE_1.items():
        assert [moonpfd.s_coefficient(m, n, x) for x in range(m, n + 1)] == row


def test_table_2():
    optimized = np.array([4.8, 7.8, 10.1, 12]) * MONTH
    assert f"{moonpfd.pfd_avg(2, 6, 6.1e-5, YEAR):.2e}" == "1.03e-02"
    assert f"{moonpfd.pfd_periodic(2, 6, 6.1e-5, YEAR, 3, 0.42):.2e}" == "2.06e-03"
    assert f"{moonpfd.pfd_avg(2, 6, 6.1e-5, optimized, 0.42):.2e}" == "1.87e-03"


@pytest.mark.parametrize(("m", "n", "x"), [(3, 9, 7), (25, 50, 38), (1, 65, 64), (500, 1000, 751)])
def test_s_is_the_sum_of_equation_3(m, n, x):
    assert moonpfd.s_coefficient(m, n, x) == oracle.s_coefficient(m, n, x)


def test_log_s_matches_exact_integers():
    rng = np.random.default_rng(0)
    n = np.round(10 ** rng.uniform(0, 4.3, 200)).astype(int)
    m, x = np.sort(rng.integers(1, n + 1, (2, 200)), axis=0)
    exact = [moonpfd.s_coefficient(*row) for row in zip(m, n, x, strict=True)]
    sign, log = moonpfd.log_s_coefficient(m, n, x)
    assert sign.tolist() == [1 if s > 0 else -1 for s in exact]
    assert_close(log, [mp.log(abs(s)) for s in exact], 1e-14)


def test_equation_1():
    expected = np.exp(0.42 * 6.1e-5 * 4380) * np.exp(-6.1e-5 * 5000)
    assert_close(moonpfd.availability(5000, 1, 1, 6.1e-5, QUARTERLY, 0.42), expected, 1e-14)


@pytest.mark.parametrize(("m", "n"), [(1, 1), (2, 3), (2, 6), (4, 4), (95, 100)])
def test_first_order_equations(m, n):
    rate, e, r = 1e-6, 0.42, n - m + 1
    t = np.array([1000.0, 5000.0, 8760.0])
    before = np.array([0.0, 1000.0, 5000.0])
    ways = comb(n, m - 1) * rate**r
    bracket = (t - e * before) ** (r + 1) - (before * (1 - e)) ** (r + 1)
    j = np.arange(4)
    bracket_17 = (1 + j * (1 - e)) ** (r + 1) - (j * (1 - e)) ** (r + 1)
    at_6000 = ways * (6000 - e * 5000) ** r
    later = (t - e * before)[1:] ** r
    gradient = (t - e * before)[:-1] ** r - e * later - (1 - e) * (before[1:] * (1 - e)) ** r
    cases = [
        (moonpfd.availability, (6000, m, n, rate, t, e), 1 - at_6000),  # (6) (7) (15)
        (moonpfd.unavailability, (6000, m, n, rate, t, e), at_6000),
        (moonpfd.pfd_intervals, (m, n, rate, t, e), ways / (r + 1) * bracket / (t - before)),  # (8)
        (moonpfd.pfd_avg, (m, n, rate, t, e), ways / (r + 1) * bracket.sum() / 8760),  # (9)
        (moonpfd.unavailability, (6000, m, n, rate, 8760), ways * 6000**r),  # (11)
        (moonpfd.pfd_avg, (m, n, rate, 8760), ways * 8760.0**r / (r + 1)),  # (13)
        (
            moonpfd.pfd_periodic,
            (m, n, rate, 8760, 3, e),
            ways * 2190.0**r / (r + 1) * bracket_17.mean(),
        ),
        (moonpfd.pfd_max, (m, n, rate, t, e), ways * (8760 - e * 5000) ** r),
        (moonpfd.pfd_gradient, (m, n, rate, t, e), ways * gradient / 8760),
    ]
    for function, arguments, expected in cases:
        assert_close(function(*arguments, method="approx"), expected, 1e-12)


def test_first_order_common_cause():
    expected = 0.1 * 8.76e-3 / 2 + (0.9 * 8.76e-3) ** 2 / 3
    assert_close(moonpfd.pfd_avg(1, 2, 1e-6, YEAR, beta=0.1, method="approx"), expected, 1e-14)


@pytest.mark.parametrize("arguments", [(2, 6, [1e-7, 6.1e-5], YEAR), (100, 100, 1e-5, YEAR)])
def test_first_order_warns_at_the_callers_line(arguments):
    with pytest.warns(moonpfd.ApproximationWarning) as caught:
        moonpfd.pfd_avg(*arguments, method="approx")
    assert caught[0].filename == __file__


def test_first_order_overflow_is_refused():
    with pytest.raises(ValueError, match="overflow"):
        moonpfd.pfd_avg(500, 1000, 1.0, 100, method="approx")


def test_sil_bands():
    pfd = [1, 0.1, 0.0999, 1e-2, 1e-3, np.nextafter(1e-3, 0), 1e-4, 1e-5, 0]
    assert moonpfd.sil(pfd).tolist() == [0, 0, 1, 1, 2, 3, 3, 4, 4]
    assert type(moonpfd.sil(1e-3)) is int
