"""Rates and coverages from test records."""

import pickle
import re

import mpmath as mp
import numpy as np
import pytest
from scipy import stats
from support import QUARTERLY, assert_close

from moonpfd import ApproximationWarning, GammaPrior, estimate

CASE_STUDY = (QUARTERLY, [5, 5, 6, 35], 96)


def chances(rate, coverage, times):
    hazards = coverage * rate * np.diff(times, prepend=0)
    hazards[-1] += (1 - coverage) * rate * times[-1]
    return -np.expm1(-hazards)


def test_case_study_by_the_papers_estimators():
    with pytest.warns(ApproximationWarning, match="0.53"):
        found = estimate(*CASE_STUDY, method="linear")
    assert_close([found.rate, found.coverage], [51 / 96 / 8760, 4 / 3 * 16 / 51], 1e-14)
    assert f"{found.rate:.1e} {found.coverage:.2f}" == "6.1e-05 0.42"
    of_rate, of_coverage = (
        stats.binomtest(*counts).proportion_ci(0.9) for counts in ((51, 384), (16, 51))
    )
    assert_close(found.rate_interval, np.multiply(of_rate, 4 / 8760), 1e-9)
    assert_close(found.coverage_interval, np.multiply(of_coverage, 4 / 3), 1e-9)


def test_case_study_by_maximum_likelihood():
    # Two parameters and two kinds of test: the maximum reproduces both observed shares.
    revealed = -np.log1p(-16 / 288) / 2190
    rate = (-np.log1p(-35 / 96) + revealed * 6570) / 8760
    found = estimate(*CASE_STUDY)
    assert_close([found.rate, found.coverage], [rate, revealed / rate], 1e-11)
    assert f"{found.rate:.3e} {found.coverage:.4f}" == "7.134e-05 0.3658"


def test_pooled_campaigns_with_different_schedules():
    times = [[2000, 5000, 9000], [4000], [1000, 17000]]
    failures, tested = [[2, 4, 11], [3], [0, 9]], [[50, 48, 52], [30], [20, 21]]

    def log_likelihood(per_million, coverage):
        total = 0
        for instants, found, sizes in zip(times, failures, tested, strict=True):
            for before, t, k, size in zip([0, *instants], instants, found, sizes, strict=False):
                age = coverage * (t - before) + (1 - coverage) * t * (t == instants[-1])
                hazard = per_million * age / 10**6
                total += k * mp.log(-mp.expm1(-hazard)) - (size - k) * hazard
        return total

    with mp.workdps(40):
        slopes = [lambda *x, by=by: mp.diff(log_likelihood, x, by) for by in ((1, 0), (0, 1))]
        per_million, coverage = mp.findroot(slopes, (30, 0.6))
    found = estimate(times, failures, tested)
    assert_close([found.rate * 1e6, found.coverage], [per_million, coverage], 1e-10)


def test_ways_to_write_the_same_records():
    expected = estimate(*CASE_STUDY)
    halves = [[2, 5, 0, 15], [3, 0, 6, 20]]
    assert estimate(QUARTERLY, halves, 48) == expected
    assert estimate([QUARTERLY] * 2, halves, [40, 56]) == expected
    assert estimate([1000, *QUARTERLY], [0, 5, 5, 6, 35], [0, 96, 96, 96, 96]) == expected
    assert pickle.loads(pickle.dumps(expected)) == expected
    assert "rate=7.134" in repr(expected)


def test_no_failures():
    found = estimate(QUARTERLY, [0, 0, 0, 0], 20)
    assert (found.rate, found.coverage, found.coverage_interval) == (0, None, (0, 1))
    assert_close(found.rate_interval, [0, -np.log(0.05) / (20 * 8760)], 1e-12)
    assert_close(found.rate_upper_bound(), -np.log(0.3) / (20 * 8760), 1e-12)


def test_no_failures_are_judged_by_the_least_tested_part():
    found = estimate(QUARTERLY, [0, 0, 0, 0], [1000, 1000, 1000, 5])
    assert_close(found.rate_upper_bound(0.9), -np.log(0.1) / (5 * 8760), 1e-12)


@pytest.mark.parametrize("failures", [1, 7, 39])
def test_full_tests_alone_give_the_exact_binomial_interval(failures):
    found = estimate(8760, failures, 40)
    exact = stats.binomtest(failures, 40).proportion_ci(0.9)
    assert found.coverage is None
    assert_close(found.rate_interval, -np.log1p(-np.array(exact)) / 8760, 1e-8)


@pytest.mark.parametrize("method", ["mle", "linear"])
@pytest.mark.parametrize(("failures", "coverage"), [([2, 1, 1, 0], 1), ([0, 0, 0, 3], 0)])
def test_coverage_at_its_ends(method, failures, coverage):
    found = estimate(QUARTERLY, failures, 200, method=method)
    low, high = found.coverage_interval
    assert found.coverage == coverage
    assert 0 <= low <= coverage <= high <= 1
    assert high - low > 0.3


@pytest.mark.parametrize("shape", [0.05, 0.5, 1, 400])
@pytest.mark.parametrize("failures", [0, 1, 30])
def test_a_gamma_prior_is_conjugate_in_the_first_order_model(shape, failures):
    found = estimate(400, failures, 1000, method="linear", prior=GammaPrior(1e-6, shape))
    exact = stats.gamma(shape + failures, scale=1 / (shape / 1e-6 + 400_000))
    assert_close([found.rate, found.rate_interval[1]], [exact.mean(), exact.ppf(0.95)], 1e-4)
    assert_close(found.rate_upper_bound(), exact.ppf(0.7), 1e-4)


def test_a_prior_with_the_exact_likelihood():
    def density(x):  # x is the rate in units of 1e-4; two of two channels failed in 10,000 h.
        return mp.exp(-x) * mp.expm1(-x) ** 2

    mean = mp.quad(lambda x: x * density(x), [0, mp.inf]) / mp.quad(density, [0, mp.inf])
    assert_close(estimate(10_000, 2, 2, prior=GammaPrior(1e-4)).rate, mean * 1e-4, 1e-5)


@pytest.mark.parametrize(
    ("method", "rate", "coverage", "tested", "most"),
    [
        ("mle", 7e-5, 0.37, 96, 0.98),
        ("mle", 1e-5, 0.6, [400, 300, 500, 350], 0.98),
        ("linear", 2e-6, 0.5, 2500, 0.98),
        ("mle", 2e-6, 0.6, 85, 1),
        ("mle", 2e-6, 0.95, 180, 1),
        ("mle", 7e-6, 0.05, [500, 500, 500, 30], 1),
        ("linear", 2e-6, 0.6, 180, 1),
    ],
)
def test_intervals_hold_the_truth(method, rate, coverage, tested, most):
    draws = np.random.default_rng(0).binomial(tested, chances(rate, coverage, QUARTERLY), (500, 4))
    held = []
    for failures in draws:
        found = estimate(QUARTERLY, failures, tested, method=method)
        intervals = (found.rate_interval, found.coverage_interval)
        held.append(
            [low <= x <= high for x, (low, high) in zip((rate, coverage), intervals, strict=True)]
        )
    shares = np.mean(held, axis=0)
    assert shares.min() >= 0.86
    assert shares.max() <= most


@pytest.mark.parametrize(
    ("records", "message"),
    [
        (([1, 2], [1, 9], 5), "failures[1] is 9; it must be at most the number of channels"),
        (([1, 2], [-1, 1], 5), "failures[0] is -1; it must be a whole number"),
        (([1, 2], [1, 1], 5.5), "tested[0] is 5.5"),
        (([1, 2], [1, float("nan")], 5), "failures[1] is nan"),
        (([1, 2], [1, 1, 1], 5), "lengths 2, 3 and 1"),
        (([2, 1], [1, 1], 5), "times[1] is 1"),
        (([[1, 2], [3]], [[0, 1], [9]], 5), "failures[1][0] is 9"),
        (([[1, 2], [3]], [0, 1], 5), "times has 2 campaigns and failures has 1"),
        (([1, 2], [[0, 1], [1, 1]], [5, 6]), "for each campaign or for each test"),
        (([1, 1, 2], [0, 1, 0], 5), "no time has passed"),
        (([1, 2], [1, 0], [5, 0]), "no full test"),
        (([1, 2], [1, 5], 5), "every channel failed"),
    ],
)
def test_bad_records(records, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        estimate(*records)


def test_bad_options():
    with pytest.raises(ValueError, match="confidence is 90"):
        estimate(*CASE_STUDY, confidence=90)
    with pytest.raises(TypeError, match="GammaPrior"):
        estimate(*CASE_STUDY, prior=1e-6)
    with pytest.raises(ValueError, match="mean is 0"):
        GammaPrior(0)
