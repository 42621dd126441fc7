"""Test policies and the diverse plant against release 0.3, on one thread."""

import contextlib

import pytest
from policy_workload import CASES, case
from released import Released

OLD = "release 0.3"


@pytest.fixture(scope="module")
def release():
    # The planner has no argument for its threads.
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MOONPFD_NUM_THREADS", "1")
        with contextlib.closing(Released("from policy_workload import case")) as process:
            yield process


@pytest.mark.parametrize("name", CASES)
def test_against_the_release(timed, timer, release, name):
    count, run = case(name)
    release.seconds(f"case({name!r})")
    timer(OLD, lambda: release.seconds(f"case({name!r})[1]()") / count)
    timed(name, run, per=count, rounds=3, against=OLD, target=CASES[name][1], seconds=6)
