"""Broadcasting, memory layouts, and the promise that none of it changes a bit."""

import tracemalloc
from datetime import timedelta
from fractions import Fraction
from importlib import import_module
from importlib.util import find_spec

import numpy as np
import pytest
from support import IDLE_COVERAGE, QUARTERLY, assert_same_bits, mixed_policies

import moonpfd
from moonpfd import pfd_avg, pfd_periodic

pytestmark = pytest.mark.filterwarnings(IDLE_COVERAGE)


def one_by_one(function, arguments):
    count = len(arguments["rate"])
    return np.array(
        [function(**{k: v[i].tolist() for k, v in arguments.items()}) for i in range(count)]
    )


def test_a_policy_has_the_same_bits_alone_and_in_a_mixed_batch():
    policies = mixed_policies(2500)
    for function in (pfd_avg, moonpfd.pfd_max, moonpfd.pfd_intervals, moonpfd.pfd_gradient):
        assert_same_bits(function(**policies), one_by_one(function, policies))
    policies["interval"] = policies.pop("times")[:, -1]
    policies["partial_tests"] = np.random.default_rng(0).choice([0, 1, 3, 11, 200], 2500)
    assert_same_bits(pfd_periodic(**policies), one_by_one(pfd_periodic, policies))


@pytest.mark.parametrize("beta", [0.0, 0.05, None])
@pytest.mark.parametrize("tests", [1, 2, 3, 4, 5, 130])
def test_same_bits_in_a_batch_of_one_architecture(tests, beta):
    rng = np.random.default_rng(tests)
    policies = mixed_policies(1061) | {
        "m": np.full(1061, 2),
        "n": np.full(1061, 3),
        "times": np.sort(rng.uniform(0, 8760, (1061, tests))),
        "beta": rng.random(1061) if beta is None else np.full(1061, beta),
    }
    assert_same_bits(pfd_avg(**policies), one_by_one(pfd_avg, policies))


@pytest.mark.parametrize("beta", [0.0, 0.05])
@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("tests", [1, 2, 3, 4, 5])
def test_every_quantity_has_the_same_bits_in_registers(tests, shared, beta):
    rng, count = np.random.default_rng(tests), 77
    # So few values give tests at time 0, and tests at one instant.
    times = np.sort(rng.choice([0, 1000.1, 5000.7, 8760], (count, tests)))
    times[:, -1] = 8760
    policies = {
        "m": np.full(count, 2),
        "n": np.full(count, 3),
        "rate": 10 ** rng.uniform(-8, -3.8, count),
        "times": np.broadcast_to(times[0], times.shape) if shared else times,
        "coverage": rng.choice([0, 0.37, 1], count),
        "beta": np.full(count, beta),
    }
    for function in (pfd_avg, moonpfd.pfd_max, moonpfd.pfd_intervals, moonpfd.pfd_gradient):
        assert_same_bits(function(**policies), one_by_one(function, policies))
    policies["t"] = rng.uniform(0, 30_000, count)
    for function in (moonpfd.unavailability, moonpfd.availability):
        assert_same_bits(function(**policies), one_by_one(function, policies))


def test_threads_do_not_change_the_bits():
    policies = mixed_policies(40_000)
    for threads in (2, 7, None):
        assert_same_bits(pfd_avg(**policies, threads=threads), pfd_avg(**policies, threads=1))


def unaligned(array):
    copy = np.empty(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    copy[...] = array
    assert not copy.flags.aligned
    return copy


LAYOUTS = {
    "list": lambda a: a.tolist(),
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "reversed": lambda a: a[::-1].copy()[::-1],
    "permuted": lambda a: a.swapaxes(0, 1).copy().swapaxes(0, 1),
    "big-endian": lambda a: a.astype(a.dtype.newbyteorder(">")),
    "unaligned": unaligned,
    "object": lambda a: a.astype(object),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    policies = {k: v.reshape(30, 7, *v.shape[1:]) for k, v in mixed_policies(210).items()}
    assert_same_bits(
        pfd_avg(**{k: LAYOUTS[layout](v) for k, v in policies.items()}), pfd_avg(**policies)
    )


def test_other_number_types():
    rate = np.float32([1e-6, 2e-5])
    expected = pfd_avg(2, 3, rate.astype(float), QUARTERLY, 0.5)
    assert_same_bits(
        pfd_avg(np.uint8(2), np.int32([3]), rate, np.int64(QUARTERLY), Fraction(1, 2)), expected
    )


@pytest.mark.parametrize("seed", range(25))
def test_broadcasting_equals_expanding(seed):
    rng = np.random.default_rng(seed)
    shape = rng.choice([1, 2, 3, 5, 40], 3)
    compact = {}
    for name, values in mixed_policies(shape.prod(), seed).items():
        own = np.where(rng.random(3) < 0.5, shape, 1)[rng.integers(0, 4) :]
        compact[name] = values[: own.prod()].reshape((*own, *values.shape[1:]))
    compact["m"], compact["n"] = compact["m"] % 2 + 1, compact["n"] % 5 + 2
    result = np.asarray(pfd_avg(**compact))
    views = {
        k: np.broadcast_to(v, (*result.shape, 4) if k == "times" else result.shape)
        for k, v in compact.items()
    }
    assert_same_bits(result, pfd_avg(**views))
    assert_same_bits(result, pfd_avg(**{k: v.copy() for k, v in views.items()}))


def test_ragged_schedules():
    schedules = [[8760], QUARTERLY, 4380, np.linspace(1, 9000, 300)]
    rates = np.array([[1e-6], [3e-4]])
    for function in (pfd_avg, moonpfd.pfd_max):
        alone = [[function(2, 3, rate, s, 0.6) for s in schedules] for rate in rates[:, 0]]
        assert_same_bits(function(2, 3, rates, schedules, 0.6), alone)
    for function in (moonpfd.pfd_intervals, moonpfd.pfd_gradient):
        for result, schedule in zip(function(2, 3, 1e-6, schedules, 0.6), schedules, strict=True):
            assert_same_bits(result, function(2, 3, 1e-6, schedule, 0.6))


ROWS = [[8760.0], QUARTERLY, [100.0, 9000.0]]


def list_columns(rows):
    pyarrow = pytest.importorskip("pyarrow")
    arrow = pyarrow.array(rows)
    return [
        arrow,
        pyarrow.array([rows[-1], *rows])[1:],
        pyarrow.chunked_array([arrow[:1], arrow[1:]]),
        arrow.cast(pyarrow.large_list(arrow.type.value_type)),
        *([import_module("polars").Series(rows)] if find_spec("polars") else []),
    ]


def test_ragged_schedules_in_every_form():
    alone = [pfd_avg(2, 3, 1e-6, row, 0.6) for row in ROWS]
    whole = [list(map(int, row)) for row in ROWS]
    arrays = list(map(np.array, ROWS))
    strided = [np.repeat(row, 2)[::2] for row in ROWS]
    forms = [ROWS, whole, tuple(map(tuple, ROWS)), arrays, strided, np.array(arrays, object)]
    for times in (*forms, *list_columns(ROWS), *list_columns(whole)):
        assert_same_bits(pfd_avg(2, 3, 1e-6, times, 0.6), alone)
        assert list(map(len, moonpfd.pfd_intervals(2, 3, 1e-6, times, 0.6))) == [1, 4, 2]
    assert moonpfd.pfd_intervals(2, 3, 1e-6, [QUARTERLY] * 3, 0.6).shape == (3, 4)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[1.0], None, [1.0, 2.0]], r"times\[1\] is null"),
        ([[1.0], [None, 2.0]], r"times\[1, 0\] is (?i:nan)"),
        ([[1.0], [], [1.0, 2.0]], "times"),
        ([[1.0], [3.0, 2.0]], r"times\[1, 1\] is 2"),
        ([[True], [True, True]], "real number"),
        ([[timedelta(1)], [timedelta(1), timedelta(2)]], "real number|unit"),
    ],
)
def test_a_column_of_lists_is_refused_by_its_fault(rows, words):
    for times in list_columns(rows):
        with pytest.raises((TypeError, ValueError), match=words):
            pfd_avg(2, 3, 1e-6, times, 0.6)


def test_shapes():
    assert type(pfd_avg(np.int64(1), 2, np.array(1e-6), 8760)) is float
    assert pfd_avg(1, 2, [], QUARTERLY, 0.5).shape == (0,)
    assert pfd_avg(1, 2, 1e-6, np.empty((3, 0, 4)), 0.5).shape == (3, 0)
    assert moonpfd.pfd_intervals(1, 2, [], QUARTERLY, 0.5).shape == (0, 4)
    assert moonpfd.pfd_gradient(1, 2, [1e-6, 1e-5], 8760).shape == (2, 0)
    assert moonpfd.unavailability(np.ones((5, 1)), 1, [2, 3], 1e-6, 8760).shape == (5, 2)


def test_out_may_be_strided_or_an_input():
    rate = np.geomspace(1e-7, 1e-3, 100)
    expected = pfd_avg(1, 2, rate, 8760)
    for out in (np.empty(100), np.empty(200)[::2], unaligned(rate), rate):
        assert pfd_avg(1, 2, rate, 8760, out=out) is out
        assert_same_bits(out.copy(), expected)


def test_large_arguments_are_not_copied():
    count = 400_000
    n, rate, out = np.full(count, 3, np.int64), np.full(count, 1e-6), np.empty(count)
    fortran = np.asfortranarray(np.tile(QUARTERLY, (count, 1)))
    coverage = np.broadcast_to(np.float32(0.5), count)
    tracemalloc.start()
    for times in (fortran, np.broadcast_to(QUARTERLY, (count, 4))):
        pfd_avg(2, n, rate, times, coverage, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < count
