"""Monte Carlo over failure data and test dates, against closed forms."""

import pickle

import numpy as np
import oracle
import pytest
from scipy import stats
from support import QUARTERLY, assert_close

from moonpfd import estimate, pfd_uncertainty


def assert_mean(result, expected):
    assert result.standard_error < 0.01 * expected
    assert abs(result.mean - expected) < 4 * result.standard_error


def test_an_uncertain_rate():
    rate = stats.lognorm(0.8, scale=2e-7)
    result = pfd_uncertainty(1, 1, rate, 10, draws=200_000)
    assert_mean(result, rate.mean() * 5)
    assert_close(result.quantile([0.05, 0.95]), rate.ppf([0.05, 0.95]) * 5, 0.01)
    yearly = pfd_uncertainty(1, 1, rate, 8760, draws=200_000)
    assert_close(yearly.sil_probability[3], rate.cdf(2e-3 / 8760), 0.01)
    assert list(yearly.sil_probability) == [1, 2, 3, 4]


def test_uncertain_coverage_and_beta():
    result = pfd_uncertainty(1, 3, 1e-9, [50, 100], stats.beta(6, 4), beta=stats.uniform(0, 0.1))
    assert_mean(result, 0.05 * 1e-9 * (0.6 * 25 + 0.4 * 50))


def test_from_an_estimate_quantiles_are_the_exact_upper_bounds():
    result = pfd_uncertainty(1, 2, estimate(8760, 1, 60), 8760, draws=400_000)
    rate = -np.log1p(-stats.beta(2, 59).ppf(0.7)) / 8760
    assert_close(result.quantile(0.7), oracle.pfd_avg(1, 2, rate, [8760], 0), 0.01)


def test_from_an_estimate_with_coverage():
    found = estimate(QUARTERLY, [5333, 5333, 5334, 35_000], 96_000)
    result = pfd_uncertainty(2, 6, found, QUARTERLY)
    assert_close(result.quantile(0.5), oracle.pfd_avg(2, 6, 7.134e-5, QUARTERLY, 0.3658), 2e-3)


def test_skipped_partial_tests():
    done, skipped = (oracle.pfd_avg(1, 2, 1e-5, times, 0.7) for times in ([4000, 8760], [8760]))
    assert_mean(
        pfd_uncertainty(1, 2, 1e-5, [4000, 8760], 0.7, skip=0.3), float(0.7 * done + 0.3 * skipped)
    )


def test_a_slipping_full_test_counts_by_its_length():
    slip = stats.expon(scale=50)
    mean_square = 150**2 + 50**2
    assert_mean(pfd_uncertainty(1, 1, 1e-9, 100, slip=slip), 1e-9 * mean_square / (2 * 150))


def test_slipping_tests_may_cross():
    result = pfd_uncertainty(1, 1, 1e-9, [90, 95, 100], 1.0, slip=stats.uniform(-50, 100))
    assert result.samples.min() >= 1e-9 * 50 / 6
    assert result.samples.max() <= 1e-9 * 150 / 2


def test_it_is_seeded():
    def run(seed):
        return pfd_uncertainty(
            1, 2, stats.expon(scale=1e-6), QUARTERLY, 0.5, skip=0.1, draws=99, seed=seed
        )

    assert run(1) == pickle.loads(pickle.dumps(run(1))) != run(2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rate": stats.norm(1e-6, 1e-6)}, "distribution of rate"),
        ({"rate": estimate(8760, 1, 60), "coverage": None}, "cannot tell the coverage"),
        ({"coverage": None}, "coverage is required"),
        ({"slip": stats.norm(0, 1e4)}, "slip must"),
        ({"skip": 10}, "skip is 10"),
        ({"times": [5, 3], "skip": 0.1}, "ascending"),
        ({"draws": 10**12}, "draws is"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(ValueError, match=message):
        pfd_uncertainty(
            **{"m": 1, "n": 2, "rate": 1e-6, "times": QUARTERLY, "coverage": 0.5} | changes
        )
