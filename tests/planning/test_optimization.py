"""Optimized schedules against exhaustive dynamic programming, and the planning questions."""

import pickle

import numpy as np
import oracle
import pytest
from support import IDLE_COVERAGE, QUARTERLY, assert_close

import moonpfd
from moonpfd import MONTH, NoPlanError, optimize_schedule, pfd_periodic
from moonpfd._planning import constrained, free

pytestmark = pytest.mark.filterwarnings(IDLE_COVERAGE)

SHUTDOWNS = [(700, 1500), (3000, 3000), (5000, 5600), (7300, 8000)]


def best_on_grid(m, n, rate, tests, coverage, beta=0.0, min_gap=0.0, windows=None, objective="avg"):
    """The textbook recursion over every pair of 439 instants, 20 hours apart."""
    grid = np.linspace(0, 8760, 439)
    start, end = np.triu_indices(len(grid))
    cost = np.full((len(grid), len(grid)), np.inf)
    if objective == "avg":
        pairs = np.column_stack([grid[start], np.maximum(grid[end], 1e-9)])
        means = moonpfd.pfd_intervals(m, n, rate, pairs, coverage, beta=beta)[:, 1]
        cost[start, end] = means * (grid[end] - grid[start]) / 8760
    else:
        cost[start, end] = moonpfd.unavailability(
            grid[end] - coverage * grid[start], m, n, rate, 1e4, beta=beta
        )
    cost[grid[None, :] - grid[:, None] < min_gap] = np.inf
    closed = ~np.any([(a <= grid) & (grid <= b) for a, b in windows or [(0, 8760)]], axis=0)
    combine = np.add if objective == "avg" else np.maximum
    best = cost[0]
    for _ in range(tests):
        best = combine(np.where(closed, np.inf, best)[:, None], cost).min(axis=0)
    return best[-1]


def test_case_study():
    best = optimize_schedule(2, 6, 6.1e-5, 8760, 3, 0.42)
    assert (best.times / MONTH).round(3).tolist() == [4.827, 7.877, 10.147, 12]
    assert (
        f"{best.pfd_avg:.4e} {1 - best.pfd_max / best.periodic_pfd_max:.3f}" == "1.8665e-03 0.209"
    )
    assert_close(best.periodic_pfd_avg, 2.058230126212659e-3, 1e-13)
    slopes = oracle.pfd_gradient(2, 6, 6.1e-5, best.times.tolist(), 0.42)
    assert max(map(abs, slopes)) * 8760 < 1e-10 * best.pfd_avg


def test_the_result_is_frozen_and_picklable():
    best = optimize_schedule(2, 6, 6.1e-5, 8760, 3, 0.42)
    copy = pickle.loads(pickle.dumps(best))
    assert copy == best
    assert "pfd_avg=0.0018665" in repr(copy)
    with pytest.raises(ValueError, match="read-only"):
        copy.times[0] = 0


@pytest.mark.parametrize("tests", [1, 3, 20, 100])
@pytest.mark.parametrize(
    ("m", "n", "rate", "coverage", "beta"),
    [
        (2, 6, 9e-5, 0.42, 0),
        (1, 4, 1e-8, 0.42, 0),
        (25, 50, 2e-5, 0.7, 0),
        (2, 3, 2e-3, 0.9, 0),
        (3, 20, 3e-4, 0.5, 0.05),
    ],
)
def test_the_optimum_is_global(m, n, rate, coverage, beta, tests):
    best = optimize_schedule(m, n, rate, 8760, tests, coverage, beta=beta)
    on_grid = best_on_grid(m, n, rate, tests, coverage, beta)
    assert 0.9 * on_grid < best.pfd_avg <= on_grid * (1 + 1e-12)


@pytest.mark.parametrize("objective", ["avg", "max"])
@pytest.mark.parametrize(("m", "n", "rate"), [(2, 6, 6.1e-5), (1, 4, 1e-8)])
@pytest.mark.parametrize(
    ("tests", "min_gap", "windows"),
    [
        (3, 0, None),
        (3, 1800, None),
        (3, 2190 - 10, None),
        (2, 0, SHUTDOWNS),
        (5, 400, SHUTDOWNS),
        (30, 0, SHUTDOWNS),
        (100, 60, None),
    ],
)
def test_constraints(m, n, rate, tests, min_gap, windows, objective):
    options = {"min_gap": min_gap, "windows": windows, "objective": objective}
    best = optimize_schedule(m, n, rate, 8760, tests, 0.42, **options)
    assert np.diff(best.times, prepend=0).min() >= min_gap - 1e-8
    assert all(any(a <= t <= b for a, b in windows or [(0, 8760)]) for t in best.times[:-1])
    reached = best.pfd_avg if objective == "avg" else best.pfd_max
    on_grid = best_on_grid(m, n, rate, tests, 0.42, **options)
    assert 0.95 * on_grid < reached <= on_grid * (1 + 1e-11)


@pytest.mark.parametrize("objective", ["avg", "max"])
def test_the_obvious_answers(objective):
    for rate, coverage, gap in [(1e-5, 0, 0), (1e-5, 1, 0), (0, 0.5, 0), (1e-5, 0.5, 2190)]:
        best = optimize_schedule(2, 3, rate, 8760, 3, coverage, objective=objective, min_gap=gap)
        assert_close(best.times, QUARTERLY, 1e-11)
    assert optimize_schedule(2, 3, 1e-5, 8760, 0, 0.5, objective=objective).times.tolist() == [8760]


def test_arrays_of_systems():
    rates, tests = np.array([1e-7, 1e-5, 1e-3]), np.array([[0], [2], [4]])
    best = optimize_schedule(2, 3, rates, 8760, tests, 0.6, min_gap=[0, 1500, 0])
    assert best.times.shape == (3, 3, 5)
    for i, j in np.ndindex(3, 3):
        alone = optimize_schedule(2, 3, rates[j], 8760, 2 * i, 0.6, min_gap=1500 * (j == 1))
        assert_close(best.times[i, j, : 2 * i + 1], alone.times, 1e-9)
        assert_close(best.pfd_avg[i, j], alone.pfd_avg, 1e-13)
    assert optimize_schedule(2, 3, [], 8760, 3, 0.6).pfd_avg.shape == (0,)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_gap": 3000}, "need an interval of 12000"),
        ({"min_gap": [0, 3000]}, r"system \[1\]"),
        ({"min_gap": 500, "windows": [(1000, 1600)]}, "room for 2 of the 3"),
        ({"windows": [(9000, 9500)]}, "room for 0"),
        ({"windows": []}, "room for 0"),
        ({"windows": [(5, 3)]}, r"windows\[0, 1\] is 3"),
        ({"min_gap": -1}, "min_gap is -1"),
        ({"objective": "min"}, "objective is 'min'"),
        ({"partial_tests": 5000}, "at most 1000"),
    ],
)
def test_impossible_requests(options, message):
    with pytest.raises(ValueError, match=message):
        optimize_schedule(2, 3, 1e-5, 8760, **{"partial_tests": 3, "coverage": 0.5} | options)


def test_a_solver_that_stalls_is_not_believed(monkeypatch):
    monkeypatch.setattr(free, "_MOST_STEPS", 1)
    rescued = optimize_schedule(2, 6, 6.1e-5, 8760, 3, 0.42)
    assert (rescued.times / MONTH).round(3).tolist() == [4.827, 7.877, 10.147, 12]
    monkeypatch.setattr(free, "_MOST_STEPS", 0)
    monkeypatch.setattr(constrained._ScaledProblem, "solve", lambda self: self.start)
    with pytest.raises(moonpfd.ConvergenceError):
        optimize_schedule(2, 6, 6.1e-5, 8760, 3, 0.42)


def test_longest_interval():
    targets = np.array([0.5, 1e-3, 1e-18])
    intervals = moonpfd.longest_interval(targets, 2, 3, 1e-6, 3, 0.6, beta=0.02)
    assert_close(
        [float(oracle.pfd_periodic(2, 3, 1e-6, t, 3, 0.6, 0.02)) for t in intervals],
        targets * (1 - 2.25e-10),
        3e-11,
    )
    assert moonpfd.sil(pfd_periodic(2, 3, 1e-6, intervals[1], 3, 0.6, beta=0.02)) == 3
    assert moonpfd.longest_interval(1e-3, 1, 1, 0) == np.inf
    with pytest.raises(ValueError, match="not a SIL"):
        moonpfd.longest_interval(2, 1, 1, 1e-6)


def test_fewest_tests():
    pfds = np.array([float(oracle.pfd_periodic(2, 6, 6.1e-5, 8760, k, 0.42)) for k in range(70)])
    assert moonpfd.fewest_tests(pfds * (1 + 1e-9), 2, 6, 6.1e-5, 8760, 0.42).tolist() == list(
        range(70)
    )
    assert moonpfd.fewest_tests(0.5, 2, 6, 6.1e-5, 8760, 0) == 0
    with pytest.raises(NoPlanError, match=r"system \[1\].*cannot reveal"):
        moonpfd.fewest_tests([2e-3, 1e-4], 2, 6, 6.1e-5, 8760, 0.42)
    with pytest.raises(NoPlanError, match="up to 100000"):
        moonpfd.fewest_tests(1e-9, 1, 1, 1e-5, 8760, 1)
    some = moonpfd.fewest_tests([2e-3, 1e-4], 2, 6, 6.1e-5, 8760, 0.42, unreachable="mask")
    assert some.tolist() == [4, None]


def test_cheapest_plan():
    # For one channel at a tiny PFD, the interval is 2 target / (rate (1 - E + E / tests)).
    costs, tests = np.array([[1.0], [40.0], [1e4]]), np.arange(1, 400)
    rates = (5000 + (tests - 1) * costs) * 1e-10 * (0.3 + 0.7 / tests) / 2e-9
    plan = moonpfd.cheapest_plan(1e-9, 1, 1, 1e-10, 0.7, partial_cost=costs[:, 0], full_cost=5000)
    assert plan.partial_tests.tolist() == rates.argmin(axis=1).tolist()
    assert_close(plan.cost_rate, rates.min(axis=1), 1e-8)
    assert (plan.pfd_avg < 1e-9).all()


def test_cheapest_plan_needs_a_bound_where_partial_tests_are_perfect():
    costs = {"partial_cost": 1, "full_cost": 100}
    with pytest.raises(NoPlanError, match="still falling"):
        moonpfd.cheapest_plan(1e-3, 1, 1, 1e-6, 1, **costs)
    plan = moonpfd.cheapest_plan(1e-3, 1, 1, 1e-6, 1, **costs, max_interval=9999)
    assert (plan.interval, plan.partial_tests) == (9999, 4)
