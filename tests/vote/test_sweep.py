"""Labelled grids, in memory and on a real Dask cluster."""

import itertools
import tracemalloc

import numpy as np
import pytest
from support import IDLE_COVERAGE, assert_same_bits, run_python

from moonpfd import Channel, Parameter, ProofTest, Study, Vote, pfd_periodic, sweep
from moonpfd._vote import policies

pytestmark = pytest.mark.filterwarnings(IDLE_COVERAGE)

xr = pytest.importorskip("xarray")
distributed = pytest.importorskip("distributed")

GRID = {
    "architecture": ["1oo2", "2oo3", "40oo80"],
    "rate": np.geomspace(1e-7, 1e-3, 7),
    "interval": [4380, 8760],
    "partial_tests": range(3),
    "coverage": (0.3, 0.9),
    "beta": [0, 0.1],
}


def test_every_point_is_the_policy_of_its_labels():
    result = sweep(**GRID)
    assert result.dims == tuple(GRID)
    expected = [
        pfd_periodic(*map(int, vote.split("oo")), *others, beta=beta)
        for vote, *others, beta in itertools.product(*GRID.values())
    ]
    assert_same_bits(result.to_numpy().ravel(), expected)
    assert all(result[name].to_numpy().tolist() == list(values) for name, values in GRID.items())


@pytest.mark.parametrize("chunks", [None, "auto"])
def test_scalars_are_coordinates(chunks):
    result = sweep(architecture="2oo3", rate=[1e-6], interval=8760, chunks=chunks)
    assert (result.dims, result.architecture.item(), result.interval.item()) == (
        ("rate",),
        "2oo3",
        8760,
    )
    assert float(sweep(architecture="2oo3", rate=1e-6, interval=8760, chunks=chunks)) == float(
        result[0]
    )
    assert sweep(architecture=["2oo3"], rate=[], interval=8760, chunks=chunks).to_numpy().shape == (
        1,
        0,
    )


def test_the_grid_is_not_expanded():
    axis = np.linspace(0.01, 0.9, 100)
    sweep(**GRID)
    tracemalloc.start()
    result = sweep(
        architecture=["1oo2"], rate=axis * 1e-5, interval=axis * 1e4, partial_tests=1, coverage=axis
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.05 * result.nbytes


def test_too_large_for_memory():
    axis = np.linspace(0.1, 0.9, 10_000)
    huge = {"architecture": "1oo2", "rate": axis, "interval": axis, "beta": axis}
    with pytest.raises(MemoryError, match="chunks"):
        sweep(**huge)
    assert float(sweep(**huge, chunks="auto")[0, 0, 0]) == pfd_periodic(1, 2, 0.1, 0.1, beta=0.1)


@pytest.mark.parametrize("chunks", [None, "auto"])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"architecture": ["3oo2"]}, "architecture is '3oo2': m is 3"),
        ({"architecture": "2/3"}, "written MooN"),
        ({"coverage": [0.5, 60]}, r"coverage\[1\] is 60"),
        ({"coverage": None}, "coverage is required"),
        ({"rate": [[1e-6]]}, "flat list"),
        ({"chunks": {"rates": 2}}, "chunks names"),
    ],
)
def test_bad_input_is_refused_before_any_work(changes, message, chunks):
    with pytest.raises(ValueError, match=message):
        sweep(**GRID | {"chunks": chunks} | changes)


@pytest.mark.parametrize("chunks", [2, "auto", {"rate": 3, "architecture": 1}])
def test_lazy_equals_eager(chunks):
    lazy = sweep(**GRID, chunks=chunks)
    assert lazy.chunks is not None
    xr.testing.assert_identical(lazy.compute(), sweep(**GRID))


def test_a_dask_task_uses_one_thread(monkeypatch):
    seen = []

    def spy(name, arguments, threads, compute=policies.compute, **options):
        seen.extend([threads] * (name == "pfd_periodic"))
        return compute(name, arguments, threads, **options)

    lazy = sweep(**GRID, chunks={"rate": 4})
    monkeypatch.setattr(policies, "compute", spy)
    lazy.compute(scheduler="sync")
    assert seen == [1, 1]


@pytest.mark.parametrize(("missing", "extra"), [("xarray", "xarray"), ("dask", "dask")])
def test_a_missing_extra_says_what_to_install(missing, extra):
    code = f"""
        import sys, xarray, moonpfd
        sys.modules["{missing}"] = None
        try:
            moonpfd.sweep(architecture="1oo2", rate=[1e-6], interval=8760, chunks=1)
        except ImportError as error:
            print(error)
    """
    assert f"moonpfd[{extra}]" in run_python(code)


def held_at_the_gate(block):
    distributed.Event("gate").wait(120)
    return block


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_on_a_cluster_that_loses_a_worker():
    grid = GRID | {"architecture": "2oo3", "rate": np.geomspace(1e-7, 1e-3, 1600)}
    expected = sweep(**grid).to_numpy()
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        processes=True,
    )
    with cluster, distributed.Client(cluster) as client:
        lazy = sweep(**grid, chunks={"rate": 100})
        assert_same_bits(lazy.compute().to_numpy(), expected)

        valve = Channel(Parameter("rate", 1e-6), [ProofTest(Parameter("every", 8760), 0.9)])
        study = Study(Vote(1, [valve] * 2, beta=0.1), 87600)
        axes = {"rate": grid["rate"], "every": [4380, 8760]}
        assert_same_bits(study.sweep(axes, chunks={"rate": 400}).compute(), study.sweep(axes))

        # One worker dies with finished chunks in its memory, and more waiting at the gate.
        early = lazy.data[:400].persist()
        distributed.wait(early)
        late = lazy.data[400:].map_blocks(held_at_the_gate, meta=expected[:0]).persist()
        victim = next(iter(client.who_has(distributed.futures_of(early)).values()))[0]
        assert not any(chunk.done() for chunk in distributed.futures_of(late))
        client.restart_workers([victim])
        distributed.Event("gate").set()
        assert_same_bits(np.concatenate([early, late]).compute(), expected)
        assert victim not in client.nthreads()
