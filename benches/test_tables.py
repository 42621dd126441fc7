"""The register workload for one function, against one design of the NumPy reference."""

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
