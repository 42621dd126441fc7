"""Whole numbers come back with 64 bits, though NumPy 1's default on Windows has 32."""

import dask.array
import numpy as np
import pytest

from moonpfd import cheapest_plan, fewest_tests, sil

TARGETS = np.array([5e-3, 2e-3])
SYSTEM = (2, 6, 6.1e-5, 8760, 0.42)
COSTS = {"partial_cost": 100, "full_cost": 5000}


@pytest.mark.parametrize(
    "result",
    [
        lambda: fewest_tests(TARGETS, *SYSTEM),
        lambda: fewest_tests(TARGETS, *SYSTEM, unreachable="mask"),
        lambda: fewest_tests(dask.array.from_array(TARGETS), *SYSTEM),
        lambda: cheapest_plan(TARGETS, 2, 6, 6.1e-5, 0.42, **COSTS).partial_tests,
        lambda: sil(TARGETS),
        lambda: sil(dask.array.from_array(TARGETS)),
    ],
)
def test_counts_and_levels_have_64_bits(result):
    assert result().dtype == np.int64
