"""The register workload for one function, against one design of the NumPy reference."""

import dask.dataframe
import distributed
import pytest
from bulk_reference import numpy_in_batches
from register_workload import numeric_frame, write_workload
from test_registers import command
from test_studies import FEW, NUMPY, best_batch

import moonpfd

FUNCTIONS = 30_000
FRAME = "assess_table, a numeric frame"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_workload(tmp_path_factory.mktemp("workload") / "register.csv", FUNCTIONS)


@pytest.fixture(autouse=True)
def one_thread(monkeypatch, reference):
    monkeypatch.setenv("MOONPFD_NUM_THREADS", "1")
    # It runs about as long as what it is compared with, so that both see the same drift.
    batch, repeats = best_batch(), 20
    reference(
        NUMPY, lambda: [numpy_in_batches(FEW, batch) for _ in range(repeats)], per=1024 * repeats
    )


def test_frame(timed, path):
    frame = numeric_frame(path)
    found = timed(
        FRAME, lambda: moonpfd.assess_table(frame), per=FUNCTIONS, rounds=3, against=NUMPY, most=1
    )
    assert found["sil_by_capability"].notna().sum() == FUNCTIONS


def test_growth(timed, tmp_path):
    frame = numeric_frame(write_workload(tmp_path / "large.csv", 10 * FUNCTIONS))
    name = "assess_table, ten times as many"
    timed(name, lambda: moonpfd.assess_table(frame), per=10 * FUNCTIONS, rounds=1)


def test_csv(timed, path):
    def assess():
        return moonpfd.assess_register(moonpfd.read_register(path))

    timed(
        "from CSV, with every row's results", assess, per=FUNCTIONS, rounds=1, against=NUMPY, most=5
    )


@pytest.mark.parametrize("functions", [FUNCTIONS, 10 * FUNCTIONS])
def test_command(timed, figure, in_fresh_process, tmp_path, functions):
    path = write_workload(tmp_path / "register.csv", functions)
    code = command(tmp_path, "assess", path, "-o", tmp_path / "results.csv")
    name = f"assess -o, {functions * 10 // 3:,} rows"
    against = NUMPY if functions == FUNCTIONS else None
    (peak,) = timed(name, lambda: in_fresh_process(code), per=functions, rounds=1, against=against)
    figure(f"{name}, peak memory", f"{peak:.0f} MB" + " (target 2000)" * (against is None))


@pytest.mark.filterwarnings("default")
def test_partitions_on_a_cluster(timed, path):
    frame = numeric_frame(path)
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, distributed.Client(cluster):
        # The shuffle puts all the rows of a function in one partition.
        devices = dask.dataframe.from_pandas(frame, npartitions=4).shuffle(on="sif").persist()
        meta = moonpfd.assess_table(frame[:0])
        lazy = devices.map_partitions(moonpfd.assess_table, route="61511", meta=meta)
        # Only once, since the cluster would remember the result.
        found = timed("assess_table on two Dask workers", lazy.compute, per=FUNCTIONS, rounds=1)
    expected = moonpfd.assess_table(frame).set_index("sif")
    found = found.set_index("sif").loc[expected.index]
    assert (found["pfd_avg"] / expected["pfd_avg"] - 1).abs().max() < 1e-12
    assert found["meets_target"].equals(expected["meets_target"])
