"""What users stored with a release must open in every later one. Never regenerate these files."""

import json
import math
import pickle
from dataclasses import replace

import pytest
from support import ROOT, assert_close, run_python

import moonpfd
from moonpfd._cli.main import main

RELEASES = sorted((ROOT / "tests" / "stored").iterdir())


def contents(register):
    """Its functions without their row numbers, since a file of results has no title row."""
    return [replace(function, rows=()) for function in register.functions]


def assert_same_results(results, expected):
    assert [(r.sif, r.sil, r.meets_target) for r in results] == [
        (r.sif, r.sil, r.meets_target) for r in expected
    ]
    assert_close([r.pfd_avg for r in results], [r.pfd_avg for r in expected], 1e-9)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_pickles(release):
    stored = pickle.loads((release / "objects.pickle").read_bytes())
    found = stored["assessment"]
    assert_close(moonpfd.assess(found.model, found.mission).pfd_avg, found.pfd_avg, 1e-9)
    assert "common cause" in str(found)
    assert stored["estimate"].rate_upper_bound() > stored["estimate"].rate
    assert stored["schedule"].times[-1] == 8760
    assert stored["uncertainty"].quantile(0.9) > stored["uncertainty"].quantile(0.1)
    assert (stored["plan"].partial_tests, stored["results"][0].groups[0].architecture) == (
        4,
        "2oo3",
    )
    again = moonpfd.assess_register(stored["register"])
    assert_close([r.pfd_avg for r in again], [r.pfd_avg for r in stored["results"]], 1e-9)
    assert sum(map(sum, stored["records"].failures)) == 12


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_files(release):
    stored = pickle.loads((release / "objects.pickle").read_bytes())
    assert contents(moonpfd.read_register(release / "results.csv")) == contents(stored["register"])
    assert moonpfd.read_records(release / "test-log.csv") == stored["records"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_pickles_open_before_any_import_and_are_saved_without_private_modules(release):
    code = f"""
        import pickle, pathlib
        stored = pickle.loads(pathlib.Path({str(release / "objects.pickle")!r}).read_bytes())
        again = pickle.dumps(stored)
        print(b"moonpfd." in again, pickle.loads(again)["register"] == stored["register"])
    """
    assert run_python(code) == "False True"


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)
def test_what_came_after_the_first_release(release):
    stored = pickle.loads((release / "objects.pickle").read_bytes())
    model = moonpfd.model_from_dict(json.loads((release / "model.json").read_bytes()))
    assert model == stored["study"].model
    assert_close(stored["study"].evaluate(stored["design"].values), stored["design"].pfd_avg, 1e-9)
    assert moonpfd.read_records(release / "operating-hours.csv") == stored["hours"]
    planned = moonpfd.assess_register(moonpfd.read_register(release / "planned.csv"))
    expected = [each.planned for each in stored["register plan"].functions]
    assert_same_results(planned, expected)
    pytest.importorskip("openpyxl")
    assert contents(moonpfd.read_register(release / "results.xlsx")) == contents(stored["register"])


@pytest.mark.parametrize("release", RELEASES[2:], ids=lambda folder: folder.name)
def test_a_mapping_reads_its_register_and_its_log(release):
    stored = pickle.loads((release / "objects.pickle").read_bytes())
    mapping = release / "mapping.toml"
    assert moonpfd.read_records(release / "own-log.csv", mapping=mapping) == stored["own records"]
    for register in (
        moonpfd.read_register(release / "own-register.xlsx", mapping=mapping),
        moonpfd.read_register(release / "own-results.csv"),
    ):
        assert contents(register) == contents(stored["own register"])
        assert_same_results(moonpfd.assess_register(register), stored["own results"])


@pytest.mark.parametrize("release", RELEASES[2:], ids=lambda folder: folder.name)
def test_results_keep_their_route_in_every_format(release):
    stored = pickle.loads((release / "objects.pickle").read_bytes())
    for name in ("results.csv", "results.xlsx", "results.parquet"):
        results = moonpfd.assess_register(moonpfd.read_register(release / name))
        assert {each.route for each in results} == {"1H"}
        assert_same_results(results, stored["results"])


@pytest.mark.parametrize("release", RELEASES[2:], ids=lambda folder: folder.name)
def test_a_follow_up_is_repeated_from_its_register_or_from_the_one_that_it_saved(release):
    stored = pickle.loads((release / "objects.pickle").read_bytes())["follow-up"]
    for register in (release / "register.csv", release / "followed-up.csv"):
        again = moonpfd.follow_up(register, release / "plant-log.csv", as_of=stored.as_of)
        # 0.3 left downtime out, and two of these functions have had a day of it.
        for new, old in zip(again.functions, stored.functions, strict=True):
            assert (new.sif, new.sil, new.meets_target) == (old.sif, old.sil, old.meets_target)
            added = new.recorded_pfd - new.punctual_pfd if "downtime" in new.moved_by else 0
            assert_close(new.pfd_avg, old.pfd_avg + added, 1e-9)
        assert_close([k.factor for k in again.kinds], [k.factor for k in stored.kinds], 1e-9)
        assert again.devices == stored.devices
    first = stored.to_dict()["functions"][0]
    assert (first["moved_by"], first["recorded_pfd"]) == (["rates", "late tests"], None)
    assert_same_results(
        moonpfd.assess_register(moonpfd.read_register(release / "followed-up.csv")),
        moonpfd.assess_register(stored.updated_register),
    )


@pytest.mark.parametrize("release", RELEASES[2:], ids=lambda folder: folder.name)
def test_results_with_a_total_and_a_function_that_was_not_judged(release, capsys):
    file = str(release / "results-with-an-error.csv")
    assert main(["assess", file, "--keep-going", "--format", "json"]) == 2
    judged, faulty = json.loads(capsys.readouterr().out)
    # Two devices in series, of 500 and 1000 FIT, with a perfect test each year.
    hazard = 1500e-9 * 8760
    assert_close(judged["pfd_avg"], 1 + math.expm1(-hazard) / hazard, 1e-9)
    assert (faulty["sif"], faulty["pfd_avg"]) == ("SIF-2", None)


def reopened(register, **changes):
    """Open a register as if 0.2 had pickled it, with these changes to its first function."""
    first, *others = (replace(each, _rows=None) for each in register.functions)
    state = {k: v for k, v in vars(register).items() if k not in ("_as_read", "_route")}
    again = object.__new__(moonpfd.Register)
    again.__setstate__(state | {"functions": (replace(first, **changes), *others)})
    return again


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_stored_register_is_planned_and_written(release, tmp_path):
    stored = pickle.loads((release / "objects.pickle").read_bytes())
    register = stored["register"]
    assert [each.route for each in moonpfd.assess_register(register)] == [
        each.route for each in stored["results"]
    ]
    moonpfd.write_results(tmp_path / "old.csv", register, stored["results"])
    plan = moonpfd.plan_register(register, [moonpfd.YEAR, 2 * moonpfd.YEAR])
    results = [each.planned for each in plan.functions]
    moonpfd.write_results(tmp_path / "plan.csv", plan.register, results)
    assert contents(moonpfd.read_register(tmp_path / "plan.csv")) == contents(plan.register)


@pytest.mark.parametrize(
    ("file", "old_mission"),
    [("long-run-detected", 168), ("long-run-repair", 14_600), ("lifetime-on-one-row", 17_520)],
)
def test_a_stored_register_loses_its_old_long_run_but_keeps_its_edits(file, old_mission):
    register = moonpfd.read_register(ROOT / "tests" / "cases" / "verdicts" / f"{file}.csv")
    assert reopened(register, mission=old_mission).functions == register.functions
    assert reopened(register, mission=old_mission).notes == register.notes
    vote, *others = register.functions[0].model.members
    worse = replace(vote, members=[replace(vote.members[0], rate=1e-4)])
    for changes in (
        {"mission": 2 * old_mission},
        {"target_sil": 4},
        {"model": moonpfd.Series(worse, *others)},
        {"model": moonpfd.Series(replace(vote, m=2, members=[*vote.members] * 2), *others)},
    ):
        edit = {"mission": old_mission} | changes
        assert reopened(register, **edit).functions[0] == replace(register.functions[0], **edit)
        assert "earlier release" in reopened(register, **edit).notes[-1]
