"""Bad input to the array functions."""

import itertools
import re

import numpy as np
import pytest
from support import IDLE_COVERAGE, QUARTERLY

import moonpfd

GOOD = {"m": 2, "n": 3, "rate": 1e-6, "times": QUARTERLY, "coverage": 0.5}
NAN, INF = float("nan"), float("inf")


@pytest.mark.parametrize("function", ["pfd_avg", "pfd_max", "pfd_intervals", "pfd_gradient"])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"m": 4}, "m is 4; it must be a whole number from 1 to n, which is 3"),
        ({"m": [1, 1.5]}, "m[1] is 1.5; it must be a whole number"),
        ({"n": 100_001}, "n is 100001; it must be a whole number from 1 to 100000"),
        ({"n": 10**400}, "n is too large"),
        ({"rate": [[1e-6], [-1e-6]], "beta": [0, 0.1]}, "rate[1, 0] is -1e-6; it must be finite"),
        ({"rate": NAN, "times": 8760}, "rate is nan"),
        ({"coverage": 90}, "coverage is 90; it must be between 0 and 1"),
        ({"coverage": None}, "call pfd_periodic"),
        (
            {"times": [[1, 2], [5, 4]]},
            "times[1, 1] is 4; it must be at least the instant before it, 5",
        ),
        ({"times": [[1], [3, 2, 4]]}, "times[1, 1] is 2"),
        ({"times": 0}, "times is 0; it must be finite and greater than 0"),
        ({"times": []}, "schedule of 0 instants"),
        ({"times": [[1], []]}, "schedule of 0 instants"),
        ({"times": np.arange(100_002)}, "at most 100000 partial tests"),
        ({"rate": [1e-6] * 2, "beta": [0.1] * 3}, "rate has shape (2,), beta has shape (3,)"),
        ({"rate": np.ma.array([1e-6, 1], mask=[0, 1])}, "rate[1] is masked"),
        ({"times": [np.ma.array([1, 2], mask=[1, 0])]}, "times[0][0] is masked"),
        ({"method": "fast"}, "method is 'fast'; it must be 'exact' or 'approx'"),
        ({"threads": 0}, "threads is 0"),
        ({"out": np.empty(9)}, "out has shape (9,)"),
        ({"out": np.broadcast_to(0.0, 3)}, "out is read-only"),
    ],
)
def test_value_errors(function, changes, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        getattr(moonpfd, function)(**GOOD | changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"rate": "1e-6"},
        {"rate": None},
        {"m": True},
        {"rate": 1e-6 + 0j},
        {"beta": [0.1, None]},
        {"times": np.timedelta64(365, "D")},
        {"out": np.empty((), np.float32)},
        {"out": [0.0]},
    ],
)
def test_type_errors(changes):
    with pytest.raises(TypeError, match=f"^{next(iter(changes))}"):
        moonpfd.pfd_avg(**GOOD | changes)


@pytest.mark.parametrize("bad", [NAN, INF, -INF, -1.0, -2.0, -1e-300])
@pytest.mark.parametrize(
    "name", ["m", "n", "rate", "interval", "partial_tests", "coverage", "beta"]
)
@pytest.mark.parametrize("rate", [0.0, 1e-6])
def test_the_vector_kernel_lets_nothing_through(name, bad, rate):
    good = {
        "m": 2,
        "n": 3,
        "rate": rate,
        "interval": 8760,
        "partial_tests": 3,
        "coverage": 1,
        "beta": 0.1,
    }
    column = np.full(100, float(good[name]))
    column[41] = bad
    with pytest.raises(ValueError, match=rf"^{name}\[41\] is"):
        moonpfd.pfd_periodic(**good | {name: column})


@pytest.mark.parametrize("bad", [NAN, INF, -INF, -1.0])
@pytest.mark.parametrize("test", range(4))
@pytest.mark.parametrize("rate", [0.0, 1e-6])
def test_the_vector_kernel_lets_no_instant_through(test, bad, rate):
    times = np.tile(QUARTERLY, (100, 1))
    times[41, test] = bad
    with pytest.raises(ValueError, match=rf"^times\[41, {test}\] is"):
        moonpfd.pfd_avg(2, 3, rate, times, 1.0)


@pytest.mark.filterwarnings(IDLE_COVERAGE)
@pytest.mark.parametrize("tests", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("rate", [0.0, 1e-6])
@pytest.mark.parametrize(
    "function", ["pfd_avg", "pfd_max", "pfd_intervals", "pfd_gradient", "unavailability"]
)
def test_no_quantity_lets_anything_through(function, rate, tests):
    good = {"rate": rate, "coverage": 0.5, "beta": 0.1, "times": np.arange(1.0, tests + 1)}
    good |= {"t": 0.5} if function == "unavailability" else {}
    for name, value in good.items():
        for bad, place in itertools.product([NAN, INF, -INF, -1.0], np.ndindex(np.shape(value))):
            column = np.array([value] * 100)
            column[41, *place] = bad
            with pytest.raises(ValueError, match=rf"^{name}\[41"):
                getattr(moonpfd, function)(m=2, n=3, **good | {name: column})


def test_the_first_bad_element_is_named_whatever_the_threads():
    rate = np.full(2_000_000, 1e-6)
    rate[1_234_567:] = -1
    with pytest.raises(ValueError, match=r"rate\[1234567\]"):
        moonpfd.pfd_avg(2, 3, rate, 8760)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: moonpfd.pfd_periodic(1, 2, 1e-6, 8760, [0, 2]), "coverage is required"),
        (lambda: moonpfd.pfd_periodic(1, 2, 1e-6, 8760, 2.5, 0.5), "partial_tests is 2.5"),
        (lambda: moonpfd.pfd_periodic(1, 2, 1e-6, 8760, 10**9, 0.5), "from 0 to 100000"),
        (lambda: moonpfd.unavailability([1, -1], 1, 2, 1e-6, 8760), "t[1] is -1"),
        (lambda: moonpfd.sil([0.1, NAN]), "pfd[1] is nan"),
        (lambda: moonpfd.s_coefficient(2, 4, 5), "x is 5; it must be a whole number from 2 to 4"),
        (lambda: moonpfd.log_s_coefficient(2, 4, [2, 1]), "x[1] is 1"),
    ],
)
def test_other_arguments(call, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        call()
