"""Files that were written without knowledge of the reader's rules, and the advice on any file."""

import csv
import io
import json
import shlex
import tomllib

import pytest
from support import ROOT, assert_close

import moonpfd
from moonpfd import InputError
from moonpfd._cli.main import main

CASES = ROOT / "tests" / "cases"
#: All that invite a guess.
EXPECTED = [
    case | {"file": folder / case["file"]}
    for folder in (CASES, CASES / "guesses")
    for case in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines())
    if (folder / case["file"]).parent.name in ("files", "guesses")
]
GUESSES = [case for case in EXPECTED if case["file"].parent.name == "guesses"]
#: Of the files that are to be read, those whose columns or groups do invite a second look.
WARNED = {"group-lettered-burners.csv", "denied-pass-lamp.csv"}
#: These say nothing of how a file is read.
USUAL = ("pooled as alike", "no type column", "could not be checked")


def run(capsys, case, *more):
    if case["file"].suffix == ".xlsx":
        pytest.importorskip("openpyxl")
    options = shlex.split(case["options"])
    options = [str(case["file"].with_name(each)) if ".toml" in each else each for each in options]
    status = main([case["command"], str(case["file"]), *options, "--format", "json", *more])
    out, said = capsys.readouterr()
    found = json.loads(out) if out else []
    return status, [found["rate"]] if "rate" in found else [each["pfd_avg"] for each in found], said


def assert_right(case, status, figures):
    assert status == int(case["status"] or status)
    assert_close(figures, [float(figure) for figure in case["right"].split()], 5e-3)


def named(case):
    return case["file"].name


@pytest.mark.parametrize("case", GUESSES, ids=named)
def test_it_is_read_or_the_cause_is_named(capsys, case):
    status, figures, said = run(capsys, case)
    warnings = [line for line in said.lower().splitlines() if line.startswith("warning:")]
    if status == 2:
        assert case["expect"] != "read"
        assert case["says"].lower() in said.lower()
    elif case["expect"] == "read":
        assert_right(case, status, figures)
        own = [line for line in warnings if not any(words in line for words in USUAL)]
        assert bool(own) == (named(case) in WARNED)
    elif not any(case["says"].lower() in line for line in warnings):
        assert_right(case, status, figures)
    elif case["expect"] != "warn":
        assert status == int(case["status"])


@pytest.mark.parametrize("case", [c for c in EXPECTED if ".toml" not in c["options"]], ids=named)
def test_advice_that_is_pasted_as_printed_gives_no_wrong_result(capsys, tmp_path, case):
    lines = "\n".join(line for line in run(capsys, case)[2].splitlines() if line.startswith(" "))
    if not tomllib.loads(lines):
        return
    (tmp_path / "m.toml").write_text(lines, "utf-8")
    status, figures, _ = run(capsys, case, "--mapping", str(tmp_path / "m.toml"))
    assert (status == 2) == ('"?"' in lines or "HEADER OF" in lines) or "--column" in case[
        "options"
    ]
    if status != 2:
        assert_right(case, status, figures)


@pytest.mark.parametrize("case", EXPECTED, ids=named)
def test_each_problems_own_lines_and_a_drafts_are_toml(capsys, tmp_path, case):
    if case["file"].suffix == ".xlsx":
        pytest.importorskip("openpyxl")
    if main(["inspect", str(case["file"]), "--format", "json", "-o", str(tmp_path / "m.toml")]):
        assert named(case).startswith(("model", "wrong-advice-year"))
        return
    for problem in json.loads(capsys.readouterr().out)["problems"]:
        tomllib.loads(problem["mapping"])
    draft = (tmp_path / "m.toml").read_text("utf-8").partition("# What else")[0].splitlines()[2:]
    tomllib.loads("\n".join(line.removeprefix("# ") for line in draft if "These would" not in line))


@pytest.mark.parametrize("odd", ['"', "\\", "\x7f", "\x85", "\u2028", "\U000e0001", "\n["])
def test_advice_keeps_odd_characters(odd):
    header = f"Betta{odd}"
    text = io.StringIO()
    rows = [["sif", "voting", "lambda_du", "ti", header], ["A", "1oo2", "1e-6", "1y", "5%"]]
    csv.writer(text).writerows(rows)
    with pytest.raises(InputError) as caught:
        moonpfd.read_register(io.BytesIO(text.getvalue().encode()))
    lines = "\n".join(line for line in str(caught.value).split("\n") if line.startswith(" "))
    assert tomllib.loads(lines) == {"columns": {header.strip(): "?"}}


def test_faults_of_the_header_and_of_the_cells_come_in_one_run():
    for read, lines in (
        (moonpfd.read_register, ["sif,voting,lambda_du,Betta", "A,1oo2,fast,5%", "B,3oo2,1e-6,5%"]),
        (moonpfd.read_records, ["Ventil,date,result", "V1,2021-02-30,pass", "V1,2022-02-01,so-so"]),
    ):
        with pytest.raises(InputError) as caught:
            read(io.BytesIO("\n".join(lines).encode()))
        assert {problem.row for problem in caught.value.problems} == {1, 2, 3}
