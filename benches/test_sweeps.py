"""Sweeps, for one point: in memory, and a billion on a local Dask cluster."""

import distributed
import numpy as np
import pytest
from memory import peak_mb

import moonpfd

AXES = {
    "rate": np.geomspace(1e-7, 1e-4, 1000),
    "interval": np.linspace(730, 8760, 1000),
    "coverage": np.linspace(0, 1, 100),
}
FIXED = {"partial_tests": 3}
POINTS = 10**8


def test_flat(timed):
    flat = {
        name: grid.ravel()
        for name, grid in zip(AXES, np.meshgrid(*AXES.values(), indexing="ij"), strict=True)
    }
    timed(
        "flat pfd_periodic, 100 million",
        lambda: moonpfd.pfd_periodic(2, 3, **flat, **FIXED),
        per=POINTS,
        rounds=5,
    )


def test_sweep(timed):
    timed(
        "sweep, 100 million",
        lambda: moonpfd.sweep(architecture="2oo3", **AXES, **FIXED),
        per=POINTS,
        rounds=5,
        against="flat pfd_periodic, 100 million",
        target=0.8,
    )


def test_memory(in_fresh_process, figure):
    (extra,) = in_fresh_process(
        "from test_sweeps import AXES, FIXED\n"
        "moonpfd.sweep(architecture='2oo3', rate=[1e-6], interval=8760)\n"
        "before = peak_mb()\n"
        "grid = moonpfd.sweep(architecture='2oo3', **AXES, **FIXED)\n"
        "print(peak_mb() - before - grid.nbytes / 1e6)"
    )
    figure("sweep of 100 million, memory beyond the output", f"{extra:.1f} MB (target 100)")


@pytest.mark.filterwarnings("default")
def test_a_billion_points(timed, figure):
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, distributed.Client(cluster) as client:
        grid = moonpfd.sweep(
            architecture=["1oo1", "1oo2", "2oo3", "2oo4", "1oo3"],
            beta=[0.02, 0.1],
            **AXES,
            **FIXED,
            chunks={"architecture": 1, "beta": 1, "rate": 50},
        )
        longest = grid.interval.where(grid < 1e-2).max("interval")
        found = timed("a billion points reduced on Dask", longest.compute, per=grid.size, rounds=1)
        peak = max(client.run(peak_mb).values())
    figure("a billion points, peak memory of a worker", f"{peak:.0f} MB (target 1000)")
    design = found.sel(architecture="1oo1", beta=0.1).isel(rate=600, coverage=50)
    exact = moonpfd.longest_interval(1e-2, 1, 1, float(design.rate), 3, float(design.coverage))
    assert 0 <= exact - float(design) < np.diff(AXES["interval"])[0]
