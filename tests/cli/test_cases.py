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
#: The others that are refused, with what the user must put in the lines that the refusal shows.
SETTLED = {
    "description-under-sif.csv": None,
    "sif-continued.csv": None,
    "sif-leading-zeros.csv": None,
    "note-between-titled-rows.csv": None,
    "unit-in-its-own-column.csv": None,
    "target-in-title.xlsx": None,
    "same-sif-number-in-two-units.csv": ('"?"', '"name_prefix"'),
    "log-tag-leading-zeros.csv": None,
    "log-failures-in-another-column.csv": None,
    "log-safe-means-something-else.csv": None,
    "log-same-tags-on-two-sites.csv": ('"?"', '"name_prefix"'),
    "common-column-after-blocks.xlsx": ('"?"', '"80%"'),
    "unit-in-row-above-header.xlsx": ('"?"', '"days"'),
    "counts-two-areas-one-day.csv": ("HEADER OF THE GROUPS", "Area"),
}
UNSETTLED = ("row-shared-by-functions.csv", "hours-cumulative.csv", "struck-characters.xlsx")
REFUSED |= {f"files/{name}" for name in (*SETTLED, *UNSETTLED)}


def run(capsys, case, *more, file=None):
    if case["file"].endswith(".xlsx"):
        pytest.importorskip("openpyxl")
    options = shlex.split(case["options"])
    options = [str(CASES / "files" / each) if each.endswith(".toml") else each for each in options]
    given = [str(file)] if file else [str(CASES / case["file"]), *options]
    status = main([case["command"], *given, "--format", "json", *more])
    out, err = capsys.readouterr()
    return status, json.loads(out) if out else None, err


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_the_result_is_right(capsys, case):
    status, found, said = run(capsys, case)
    assert (status == 2) == (case["file"] in REFUSED), said
    if case["status"] and (status != 2 or not case["file"].startswith("files/")):
        assert status == int(case["status"])
    is_said = case["says"].lower() in said.lower() or (status != 2 and "or" in case["expect"])
    assert is_said or (case["expect"] == "say" and case["right"])
    if status != 2 and case["right"] and not (is_said and case["file"].startswith("unknown")):
        assert_right(found, case)


def assert_right(found, case):
    figures = [found["rate"]] if "rate" in found else [each["pfd_avg"] for each in found]
    assert_close(figures, [float(figure) for figure in case["right"].split()], 5e-3)


@pytest.mark.parametrize("name", SETTLED)
def test_the_lines_that_a_refusal_shows_settle_it(capsys, tmp_path, name):
    (case,) = (case for case in EXPECTED if case["file"] == f"files/{name}")
    lines = "\n".join(line for line in run(capsys, case)[2].splitlines() if line.startswith(" "))
    mapping = tmp_path / "plant.toml"
    if SETTLED[name]:
        mapping.write_text(lines, "utf-8")
        assert run(capsys, case, "--mapping", str(mapping))[0] == 2
        lines = lines.replace(*SETTLED[name])
    mapping.write_text(lines, "utf-8")
    status, found, said = run(capsys, case, "--mapping", str(mapping))
    assert status in ((int(case["status"]),) if case["status"] else (0, 3)), said
    assert_right(found, case)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_strict_refuses_just_what_has_a_note(capsys, case):
    said = run(capsys, case)[2]
    assert (run(capsys, case, "--strict")[0] == 2) == bool(said)


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize(
    "case",
    [
        case
        for case in EXPECTED
        if case["command"] == "assess"
        and case["file"] not in REFUSED
        and "model" not in case["file"]
    ],
    ids=lambda case: case["file"],
)
def test_the_results_read_again(capsys, tmp_path, case, kind):
    pytest.importorskip({"csv": "csv", "xlsx": "openpyxl", "parquet": "pyarrow"}[kind])
    saved = tmp_path / f"results.{kind}"
    first = run(capsys, case, "-o", str(saved))
    assert run(capsys, case, file=saved)[:2] == first[:2]
