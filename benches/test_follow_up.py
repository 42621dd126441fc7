"""The whole command follow-up, from the start of its process."""

import pytest
from follow_up_workload import AS_OF, write_workload
from released import SITE
from test_registers import command

STANDARD = "follow-up, 2,000 functions"
CASES = {
    STANDARD: (2000, {}),
    "follow-up, 20,000 functions": (20_000, {}),
    "follow-up, in the long run": (2000, {"in_long_run": True}),
    "follow-up, each row a kind": (2000, {"kinds": 0}),
}


@pytest.mark.parametrize("name", CASES)
def test_follow_up(timed, figure, in_fresh_process, tmp_path, name):
    functions, options = CASES[name]
    files = write_workload(tmp_path, functions, **options)
    code = command(tmp_path, "follow-up", *files, "--as-of", AS_OF)
    (peak,) = timed(
        name,
        lambda: in_fresh_process(code),
        per=functions / 2000,
        rounds=2 if functions == 2000 else 1,
        against=None if name == STANDARD else STANDARD,
        most=1.5,
    )
    figure(f"{name}, peak memory", f"{peak:.0f} MB")


@pytest.mark.skipif(not SITE.exists(), reason="release 0.3 is not built; run make bench")
def test_against_the_release(timed, reference, in_fresh_process, tmp_path):
    code = command(tmp_path, "follow-up", *write_workload(tmp_path, 2000), "--as-of", AS_OF)
    reference("follow-up in 0.3", lambda: in_fresh_process(code, SITE))
    name = "follow-up, against 0.3"
    timed(
        name,
        lambda: in_fresh_process(code),
        rounds=2,
        against="follow-up in 0.3",
        target=2,
        seconds=60,
    )
