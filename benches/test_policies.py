"""Test policies and the diverse plant against release 0.3, on one thread."""

import contextlib

import pytest
from policy_workload import CASES, RANGES, case, sweep
from released import Released

OLD = "release 0.3"


@pytest.fixture(scope="module")
def release():
    setup = "import os; os.environ['MOONPFD_NUM_THREADS'] = '1'; from policy_workload import case"
    with contextlib.closing(Released(setup)) as process:
        yield process


@pytest.mark.parametrize("name", CASES)
def test_against_the_release(timed, timer, release, monkeypatch, name):
    # The planner has no argument for its threads.
    monkeypatch.setenv("MOONPFD_NUM_THREADS", "1")
    count, run = case(name)
    release.seconds(f"case({name!r})")
    timer(OLD, lambda: release.seconds(f"case({name!r})[1]()") / count)
    timed(name, run, per=count, rounds=3, against=OLD, target=CASES[name][1], seconds=8)


def test_two_threads(timed, reference):
    (count, alone), (_, together) = (sweep(64_000, RANGES, threads=each) for each in (1, 2))
    reference("one thread", alone, per=count)
    timed("three intervals, two threads", together, per=count, rounds=3, against="one thread")


def test_memory(in_fresh_process, figure):
    (extra,) = in_fresh_process(
        "from bulk_reference import *\n"
        "intervals = YEAR, YEAR, Parameter('proof', YEAR)\n"
        "study = moonpfd.Study(bulk_function(intervals=intervals), MISSION)\n"
        "out, proof = np.ones(10**6), np.linspace(4000, 40_000, 10**6)\n"
        "before = peak_mb()\n"
        "study.evaluate({'proof': proof}, out=out)\n"
        "print(peak_mb() - before)"
    )
    figure("a million policies, memory beyond input and output", f"{extra:.1f} MB (target 50)")
