"""Bounds on the rate, by enumerating every outcome, and input at the ends of the range."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from support import IDLE_COVERAGE, QUARTERLY, assert_close

import moonpfd
from moonpfd import estimate

pytestmark = pytest.mark.filterwarnings("ignore::moonpfd.ApproximationWarning", IDLE_COVERAGE)


def chance_of_holding(tested, rate, coverage, level, method):
    """A lower bound on it: outcomes too rare to list count as misses."""
    exposures = [2190 * coverage] * 3 + [2190 * coverage + 8760 * (1 - coverage)]
    chances = -np.expm1(-rate * np.array(exposures))
    # Like partial tests matter only by their sum.
    partial, full = stats.binom(sum(tested[:3]), chances[0]), stats.binom(tested[3], chances[3])
    held = 0.0
    for a, b in product(*(range(int(each.ppf(0.9999)) + 1) for each in (partial, full))):
        if (weight := partial.pmf(a) * full.pmf(b)) > 1e-5:
            failures = [(a + i) // 3 for i in range(3)] + [b]
            bound = estimate(QUARTERLY, failures, tested, method=method).rate_upper_bound(level)
            held += weight * (bound >= rate)
    return held


@pytest.mark.parametrize("method", ["mle", "linear"])
@pytest.mark.parametrize(
    ("tested", "rate", "coverage", "level"),
    [
        ([500, 500, 500, 30], 4e-6, 0.4, 0.7),
        ([500, 500, 500, 30], 8e-6, 0.1, 0.9),
        ([10, 10, 10, 200], 4e-6, 0.8, 0.7),
        ([100, 100, 100, 100], 6e-6, 0.4, 0.7),
    ],
)
def test_the_upper_bound_holds_at_its_level(tested, rate, coverage, level, method):
    assert chance_of_holding(tested, rate, coverage, level, method) >= level


def test_equal_counts_get_no_more_than_the_poisson_bound():
    found = estimate(QUARTERLY, [1, 0, 1, 3], 10_000)
    assert_close(found.rate_upper_bound(0.7), stats.chi2.ppf(0.7, 12) / 2 / 8760e4, 0.01)


def test_failures_over_operating_hours():
    found = estimate([4e6, 2e5], [2, 1], None)
    expected = [3, stats.chi2.ppf(0.7, 8) / 2, *stats.chi2.ppf([0.05, 0.95], [6, 8]) / 2]
    assert_close(
        [found.rate, found.rate_upper_bound(), *found.rate_interval],
        np.divide(expected, 4.2e6),
        1e-9,
    )
    assert found.coverage is None


def test_a_given_coverage_conditions_the_rate():
    # Only partial tests found these failures, so a lower coverage means a higher rate.
    found = estimate(QUARTERLY, [30, 30, 30, 0], [5000, 5000, 5000, 1])
    low, high = (
        moonpfd.pfd_uncertainty(1, 1, found, 24, coverage=each).mean for each in (0.2, 0.8)
    )
    assert_close(low / high, 4, 0.05)


@pytest.mark.parametrize("method", ["mle", "linear"])
@pytest.mark.parametrize("scale", [5e-324, 1e-300, 1e-100, 1e100, 4e307])
@pytest.mark.parametrize(
    ("failures", "tested"), [(0, 1), (1, 2), (1, 2**53), (2**52, 2**53), (5, 5), (1, 1e300)]
)
def test_extreme_input_gets_a_result_or_our_own_refusal(method, scale, failures, tested):
    try:
        found = estimate(np.arange(1, 5) * scale, [failures] * 4, tested, method=method)
        bound = found.rate_upper_bound()
    except ValueError as error:
        refusal = str(error)
    else:
        assert 0 <= found.rate_interval[0] <= found.rate <= bound
        return
    assert any(name in refusal for name in ("times", "tested", "failures", "every"))


def test_a_subnormal_interval_returns():
    with pytest.raises(ValueError, match="interval"):
        moonpfd.optimize_schedule(
            1, 2, 1e-6, 1e-320, 2, 0.5, objective="max", windows=[(0, 1e-320)]
        )
