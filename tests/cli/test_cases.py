"""Files of the kinds that plants keep, against their known results."""

import csv
import json
import shlex
from pathlib import Path

import pytest
from support import assert_close

from moonpfd._cli.main import main

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text("utf-8").splitlines()))
#: What cannot be read without a guess. Every other file must be read.
REFUSED = {
    "vote-turned-into-date.xlsx",
    "log-future-date.csv",
    "log-dates-half-swapped.xlsx",
    "footnote-mark.xlsx",
    "old-copy-on-hidden-sheet.xlsx",
    "verdicts/lifetime-and-coverage.csv",
}


def run(capsys, case, *more, file=None):
    if case["file"].endswith(".xlsx"):
        pytest.importorskip("openpyxl")
    given = [str(file)] if file else [str(CASES / case["file"]), *shlex.split(case["options"])]
    status = main([case["command"], *given, "--format", "json", *more])
    out, err = capsys.readouterr()
    return status, json.loads(out) if out else None, err


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_the_result_is_right(capsys, case):
    status, found, said = run(capsys, case)
    assert (status == 2) == (case["file"] in REFUSED), said
    if case["status"]:
        assert status == int(case["status"])
    is_said = case["says"].lower() in said.lower()
    assert is_said or (case["expect"] == "say" and case["right"])
    if status != 2 and case["right"] and not (is_said and case["file"].startswith("unknown")):
        figures = [found["rate"]] if "rate" in found else [each["pfd_avg"] for each in found]
        assert_close(figures, [float(figure) for figure in case["right"].split()], 5e-3)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_strict_refuses_just_what_has_a_note(capsys, case):
    said = run(capsys, case)[2]
    assert (run(capsys, case, "--strict")[0] == 2) == bool(said)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "case",
    [case for case in EXPECTED if case["command"] == "assess" and case["file"] not in REFUSED],
    ids=lambda case: case["file"],
)
def test_the_results_read_again(capsys, tmp_path, case, kind):
    if kind == "xlsx":
        pytest.importorskip("openpyxl")
    saved = tmp_path / f"results.{kind}"
    first = run(capsys, case, "-o", str(saved))
    assert run(capsys, case, file=saved)[:2] == first[:2]
