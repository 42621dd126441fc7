"""The array functions against the mpmath oracle."""

import numpy as np
import oracle
import pytest
import survey
from support import IDLE_COVERAGE, QUARTERLY, assert_close, run_python

import moonpfd

pytestmark = pytest.mark.filterwarnings(IDLE_COVERAGE)


@pytest.mark.parametrize(
    ("fewest", "most", "policies", "bound"),
    [(1, 32, 500, 1e-13), (33, 100, 25, 1e-10), (101, 100_000, 12, 1e-10)],
)
def test_random_policies(fewest, most, policies, bound):
    worst = survey.worst_errors(fewest, most, policies, seed=1)
    assert len(worst) == 6
    assert all(error <= bound for error, _ in worst.values()), worst


@pytest.mark.parametrize(
    ("m", "n", "rate"),
    [
        (2, 6, 6.1e-5),
        (1, 4, 1e-8),
        (2, 6, 1e-7),
        (25, 50, 6.1e-5),
        (500, 1000, 1e-4),
        (1, 67, 3e-8),
        (50_000, 100_000, 1.1e-4),
    ],
)
def test_where_equation_5_fails_in_doubles(m, n, rate):
    truth = oracle.pfd_avg(m, n, rate, QUARTERLY, 0.42)
    assert_close(moonpfd.pfd_avg(m, n, rate, QUARTERLY, 0.42), truth, 1e-13 if n <= 32 else 1e-10)


@pytest.mark.parametrize(
    ("m", "n", "rate", "beta"),
    [(206, 88_679, 6.1374, 8.4386e-07), (21_837, 87_220, 1.4029, 1.96e-10)],
)
def test_a_faint_common_cause_in_a_huge_vote(m, n, rate, beta):
    assert_close(
        moonpfd.pfd_avg(m, n, rate, 1, beta=beta), oracle.pfd_avg(m, n, rate, [1], 0, beta), 1e-11
    )


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 6, 8, 13, 21, 32])
def test_every_m_up_to_the_end_of_its_table(n):
    # A fit is at its worst at the end of its range, and these are the ends that tables can have.
    rates = 0.875 ** np.arange(0, 16, 1 if n <= 8 else 3)
    for m in range(1, n + 1):
        for beta in (0.0, 0.02):
            truth = [oracle.pfd_intervals(m, n, r, [0.999, 1.0], 0.0, beta) for r in rates]
            assert_close(
                moonpfd.pfd_intervals(m, n, rates, [0.999, 1.0], 0.0, beta=beta), truth, 1e-13
            )


@pytest.mark.parametrize("coverage", [0.0, 0.42, 1.0])
@pytest.mark.parametrize("rate", [1e-6, 1e-3])
def test_the_longest_schedule(coverage, rate):
    truth = oracle.pfd_periodic(2, 3, rate, 8760, 100_000, coverage)
    assert_close(moonpfd.pfd_periodic(2, 3, rate, 8760, 100_000, coverage), truth, 1e-13)


@pytest.mark.parametrize("coverage", [1e-9, 0.42, 1.0])
@pytest.mark.parametrize(
    ("m", "n", "rate", "beta"), [(2, 6, 6.1e-5, 0), (1, 4, 1e-8, 0), (2, 3, 2e-3, 0.1)]
)
def test_gradient(m, n, rate, beta, coverage):
    times = [1000.0, 4000.0, 4001.0, 8760.0]
    truth = oracle.pfd_gradient(m, n, rate, times, coverage, beta)
    assert_close(moonpfd.pfd_gradient(m, n, rate, times, coverage, beta=beta), truth, 1e-10)


@pytest.mark.parametrize(("m", "n"), [(1, 1), (2, 3), (500, 1000)])
@pytest.mark.parametrize("beta", [0, 0.3, 1])
def test_extreme_rates(m, n, beta):
    for function in (moonpfd.pfd_avg, moonpfd.pfd_max):
        assert function(m, n, [0.0, -0.0, 1e308], QUARTERLY, 0.5, beta=beta).tolist() == [0, 0, 1]
        assert not np.signbit(function(m, n, -0.0, QUARTERLY, 0.5, beta=beta))
    assert moonpfd.availability(9.0, m, n, [0, 1e308], 10, beta=beta).tolist() == [1, 0]
    assert not moonpfd.pfd_gradient(m, n, [0, 1e308], QUARTERLY, 0.5, beta=beta).any()


def test_a_test_instant_has_the_value_after_the_test():
    at = moonpfd.unavailability([0, 2190, 8760, 8760 + 2190], 1, 1, 1e-5, QUARTERLY, 0.6)
    after = -np.expm1(-1e-5 * 0.4 * 2190)
    assert_close(at, [0, after, 0, after], 1e-14)


@pytest.mark.parametrize("name", ["avx512", "avx2", "neon", "portable"])
def test_each_instruction_set(name):
    in_use = run_python(
        "import moonpfd; print(moonpfd.show_config('dict')['simd'])", MOONPFD_SIMD=name
    )
    if in_use != name:
        assert name != "portable"
        pytest.skip(f"this CPU has no {name}")
    code = """
        import survey, test_batches
        test_batches.test_a_policy_has_the_same_bits_alone_and_in_a_mixed_batch()
        for tests in (1, 4, 7):
            test_batches.test_same_bits_in_a_batch_of_one_architecture(tests, 0.05)
        for tests in (1, 2, 3, 4):
            test_batches.test_every_quantity_has_the_same_bits_in_registers(tests, False, 0.0)
        print(max(error for error, _ in survey.worst_errors(1, 32, 150, 2).values()))
    """
    assert float(run_python(code, MOONPFD_SIMD=name)) <= 1e-13


@pytest.mark.parametrize("n", [1, 2, 3, 6, 11, 16])
@pytest.mark.parametrize(
    ("tests", "coverage", "beta"), [(0, 0, 0), (3, 0.4, 0), (11, 0.1, 0.05), (40, 1, 0)]
)
def test_just_beyond_the_tables(n, tests, coverage, beta):
    # Here the engine subtracts, and must notice for itself when that costs too many digits.
    rates = np.geomspace(0.3, 100, 25)
    for m in {1, 1 + n // 3, n}:
        truth = [oracle.pfd_periodic(m, n, rate, 1.0, tests, coverage, beta) for rate in rates]
        assert_close(
            moonpfd.pfd_periodic(m, n, rates, 1.0, tests, coverage, beta=beta), truth, 1e-13
        )
