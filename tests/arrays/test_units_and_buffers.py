"""Numbers that carry more than their value, and results that go elsewhere than memory."""

import tracemalloc

import numpy as np
import pytest
from support import QUARTERLY, assert_same_bits

import moonpfd
from moonpfd import Channel, Parameter, ProofTest, Study, Vote, pfd_periodic

STUDY = Study(Channel(1e-6, [ProofTest(Parameter("every", 8760))]))
TAKERS = [
    lambda x: pfd_periodic(1, 2, 1e-6, x),
    lambda x: pfd_periodic(1, 2, 1e-6, [8760, x]),
    lambda x: moonpfd.pfd_avg(1, 2, 1e-6, [[x]]),
    lambda x: moonpfd.longest_interval(1e-3, 1, 2, x),
    lambda x: moonpfd.optimize_schedule(1, 2, 1e-6, x, 3, 0.5),
    lambda x: moonpfd.estimate([x], [1], [10]),
    lambda x: moonpfd.GammaPrior(x, 1),
    moonpfd.sil,
    Channel,
    ProofTest,
    lambda x: ProofTest(at=[x]),
    lambda x: Vote(1, [Channel(1e-6)] * 2, beta=x),
    lambda x: Parameter("x", x),
    lambda x: moonpfd.assess(Channel(1e-6), x),
    lambda x: STUDY.evaluate({"every": x}),
    lambda x: STUDY.optimize({"every": [x]}),
]
CARRIERS = {
    "pint": lambda: 1.0 * pytest.importorskip("pint").UnitRegistry().year,
    "astropy": lambda: 1.0 * pytest.importorskip("astropy.units").year,
    "unyt": lambda: 1.0 * pytest.importorskip("unyt").year,
    "timedelta": lambda: np.timedelta64(1, "D"),
    "mask": lambda: np.ma.masked_array(1.0, True),
}


@pytest.mark.parametrize("kind", CARRIERS)
def test_a_unit_or_a_mask_is_refused_wherever_a_number_is_taken(kind):
    carrier = CARRIERS[kind]()
    for take in TAKERS:
        with pytest.raises((TypeError, ValueError), match=r"unit|mask|timedelta"):
            take(carrier)


def test_a_memory_map_is_written_in_place(tmp_path):
    rates = np.geomspace(1e-8, 1e-4, 500_000)
    out = np.memmap(tmp_path / "out", float, "w+", shape=rates.shape)
    tracemalloc.start()
    returned = pfd_periodic(2, 3, rates, 8760, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert returned is out
    assert peak < out.nbytes / 4
    assert_same_bits(out, pfd_periodic(2, 3, rates, 8760))


def test_chunks_as_dask_takes_them():
    dask = pytest.importorskip("dask")
    grid = {"architecture": "2oo3", "rate": np.geomspace(1e-8, 1e-4, 4000), "interval": 8760}
    assert moonpfd.sweep(**grid, chunks="8kB").chunks == ((1000,) * 4,)
    with dask.config.set({"array.chunk-size": "16kB"}):
        assert moonpfd.sweep(**grid, chunks="auto").chunks == ((2000,) * 2,)
    with pytest.raises(ValueError, match="chunks"):
        moonpfd.sweep(**grid, chunks=0)


def test_labels_keep_what_they_carry():
    pd, xr = pytest.importorskip("pandas"), pytest.importorskip("xarray")
    rates = xr.DataArray([1e-6, 1e-5], {"tag": ("tag", ["a", "b"], {"site": "north"})})
    assert pfd_periodic(1, 2, rates, 8760).tag.attrs == {"site": "north"}
    table = moonpfd.pfd_intervals(1, 2, pd.Series([1e-6, 1e-5], ["a", "b"]), QUARTERLY, 0.5)
    assert moonpfd.sil(table).loc["b"].tolist() == moonpfd.sil(table.to_numpy())[1].tolist()


def test_a_lazy_graph_has_its_own_copy_of_a_scalar():
    rates, interval = pytest.importorskip("dask.array").full(3, 1e-6), np.array(8760.0)
    lazy = pfd_periodic(1, 2, rates, interval)
    interval[...] = 1
    assert_same_bits(lazy.compute(), [pfd_periodic(1, 2, 1e-6, 8760)] * 3)
