"""pandas, xarray and Dask arguments."""

import re

import numpy as np
import pytest
from support import QUARTERLY, assert_same_bits

import moonpfd
from moonpfd import pfd_avg, pfd_intervals, pfd_periodic

pd = pytest.importorskip("pandas")
xr = pytest.importorskip("xarray")
da = pytest.importorskip("dask.array")

RATES = np.array([1e-7, 1e-6, 1e-3])
TAGS = ["a", "b", "c"]
SCHEDULES = np.outer([1, 2, 3], QUARTERLY)
KINDS = {
    "pandas": lambda values: pd.Series(values, TAGS),
    "xarray": lambda values: xr.DataArray(values, {"tag": TAGS}),
    "dask": lambda values: da.from_array(values, chunks=2),
    "lazy xarray": lambda values: xr.DataArray(values, {"tag": TAGS}).chunk(2),
}
CALLS = {
    "pfd_avg": lambda x: pfd_avg(2, 3, x, QUARTERLY, 0.5),
    "one full test": lambda x: pfd_avg(2, 3, x, 8760),
    "pfd_periodic": lambda x: pfd_periodic(2, 3, x, x * 1e9, [1, 2, 3], 0.5),
    "pfd_max": lambda x: moonpfd.pfd_max(2, 3, 1e-6, SCHEDULES, 0.5, beta=x),
    "pfd_intervals": lambda x: pfd_intervals(2, 3, x, QUARTERLY, 0.5),
    "pfd_gradient": lambda x: moonpfd.pfd_gradient(2, 3, x, QUARTERLY, 0.5),
    "unavailability": lambda x: moonpfd.unavailability(x, 2, 3, 1e-6, 8760),
    "sil": moonpfd.sil,
    "log_s_coefficient": lambda x: moonpfd.log_s_coefficient(1, 9, x * 0 + 4)[1],
    "longest_interval": lambda x: moonpfd.longest_interval(1e-3, 1, 2, x),
    "fewest_tests": lambda x: moonpfd.fewest_tests(0.05, 1, 1, x, 500, 1),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_same_kind_comes_back(kind, call):
    given = KINDS[kind](RATES)
    result, expected = CALLS[call](given), CALLS[call](RATES)
    assert_same_bits(np.ascontiguousarray(result), expected)
    assert type(result) is (pd.DataFrame if kind == "pandas" and expected.ndim > 1 else type(given))
    if kind == "pandas":
        assert list(result.index) == TAGS
    elif kind != "dask":
        assert list(result.tag) == TAGS
        assert (result.chunks is None) == (given.chunks is None)


def test_schedules_as_tables():
    expected = pfd_intervals(2, 3, RATES, SCHEDULES, 0.5)
    frame = pfd_intervals(
        2, 3, KINDS["pandas"](RATES), pd.DataFrame(SCHEDULES, TAGS, list("wxyz")), 0.5
    )
    pd.testing.assert_frame_equal(
        frame, pd.DataFrame(expected, TAGS, list("wxyz")), check_exact=True
    )
    times = xr.DataArray(SCHEDULES, {"tag": TAGS, "step": list("wxyz")}).chunk(2)
    result = pfd_intervals(2, 3, KINDS["xarray"](RATES), times, 0.5)
    xr.testing.assert_equal(result, times.copy(data=expected))
    ragged = pfd_avg(2, 3, 1e-6, pd.Series([[8760], QUARTERLY], ["x", "y"]), 0.5)
    assert ragged["y"] == pfd_avg(2, 3, 1e-6, pd.Series(QUARTERLY), 0.5)


def test_xarray_broadcasts_by_name():
    rate, beta = xr.DataArray(RATES, dims="rate"), xr.DataArray([0, 0.1, 0.2], dims="beta")
    for interval in (8760, xr.DataArray(8760.0)):
        result = pfd_avg(1, 2, rate, interval, beta=beta)
        assert result.dims == ("rate", "beta")
        assert_same_bits(result.to_numpy(), pfd_avg(1, 2, RATES[:, None], 8760, beta=[0, 0.1, 0.2]))


def test_dask_stays_lazy():
    def explode(block):
        raise AssertionError("computed")

    lazy = da.ones((4, 1), chunks=2).map_blocks(explode, meta=np.empty((0, 0)))
    assert pfd_intervals(1, [2, 3], lazy, QUARTERLY, 0.5).shape == (4, 2, 4)


@pytest.mark.parametrize(
    ("name", "shape", "index"),
    [
        ("rate", (9,), (7,)),
        ("rate", (5, 9), (4, 3)),
        ("beta", (5, 1), (3, 0)),
        ("beta", (9,), (8,)),
    ],
)
def test_an_error_in_a_dask_array_has_the_index_in_the_whole(name, shape, index):
    arguments = {"rate": da.full((5, 9), 1e-6, chunks=(3, 4)), "beta": 0.1}
    values = np.full(shape, 1e-6)
    values[index] = -1
    with pytest.raises(ValueError, match=re.escape(f"{name}{list(index)} is -1")):
        pfd_avg(1, 2, times=8760, **arguments | {name: da.from_array(values, 2)}).compute()


def test_an_error_in_a_dask_schedule_has_its_policy_and_its_test():
    times = np.tile(QUARTERLY, (7, 1))
    times[5, 2] = 1
    with pytest.raises(ValueError, match=r"times\[5, 2\] is 1"):
        pfd_avg(1, 2, 1e-6, da.from_array(times, 2), 0.5).compute()


SERIES, ARRAY = KINDS["pandas"](RATES), KINDS["xarray"](RATES)
UNINDEXED = xr.DataArray(RATES, {"tag": ("row", TAGS)}, "row")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pfd_avg(1, 2, SERIES, 8760, beta=SERIES[::-1]), "different indexes"),
        (lambda: pfd_avg(1, 2, ARRAY, 8760, beta=ARRAY[::-1]), "different 'tag' labels"),
        (lambda: pfd_avg(1, 2, UNINDEXED, 8760, beta=UNINDEXED[::-1]), "different 'tag' labels"),
        (lambda: pfd_avg(1, 2, SERIES, 8760, beta=ARRAY), "cannot be mixed"),
        (lambda: pfd_avg(1, 2, SERIES, SERIES * 1e9, 0.5), "pfd_periodic"),
        (lambda: pfd_avg(1, 2, ARRAY, ARRAY * 1e9, 0.5), "pfd_periodic"),
        (lambda: pfd_avg(1, 2, SERIES, 8760, beta=[[0], [0.1]]), "unlabelled"),
        (lambda: pfd_avg(1, 2, SERIES, 8760, out=np.empty(3)), "out cannot"),
        (
            lambda: pfd_avg(1, 2, pd.Series([1e-6, None], dtype="Float64"), 8760),
            "missing at label 1",
        ),
        (lambda: pfd_avg(1, 2, SERIES.where(SERIES < 1e-4), 8760), r"rate\['c'\] is nan"),
        (
            lambda: pfd_avg(1, 2, da.ma.masked_greater(da.from_array(RATES), 1e-4), 8760).compute(),
            "masked",
        ),
        (
            lambda: moonpfd.optimize_schedule(1, 2, SERIES, 8760, 1, SERIES[::-1]),
            "different indexes",
        ),
        (lambda: moonpfd.estimate(SERIES * 1e9, (SERIES * 0)[::-1], 5), "different indexes"),
    ],
)
def test_nothing_is_paired_by_guess_or_computed_from_a_gap(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
