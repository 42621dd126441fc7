"""The moonpfd command."""

import csv
import io
import itertools
import json
import shlex
import sys
from pathlib import Path

import pytest
from support import assert_close

from moonpfd._cli import output
from moonpfd._cli.main import main

CASE = "2oo6 --rate 6.1e-5 --interval 1y --partial-tests 3 --coverage 42%"
COMMANDS = [
    f"pfd {CASE}",
    f"optimize {CASE}",
    "estimate test-log.csv",
    "assess register.csv --iec",
    "assess register.csv --sif at-303",
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(command, status=0):
        capsys.readouterr()
        try:
            returned = main(shlex.split(command))
        except SystemExit as stop:
            returned = stop.code
        printed = capsys.readouterr()
        assert returned == status, printed.err
        return printed.err if status == 2 else printed.out

    monkeypatch.chdir(tmp_path)
    run("examples")
    return run


def test_pfd(run):
    assert_close(
        json.loads(run(f"pfd {CASE} --format json"))["pfd_avg"], 2.058230126212659e-3, 1e-13
    )
    assert "2.058e-03" in run(f"pfd {CASE}")
    assert json.loads(run("pfd 1oo1 --rate 0 --interval 1y --format json"))["rrf"] is None


def test_optimize(run):
    found = json.loads(run(f"optimize {CASE} --start '1 Jan 2027' --format json"))
    assert found["dates"] == ["2027-05-27", "2027-08-28", "2027-11-05", "2028-01-01"]
    assert found["periodic_times"] == [2190, 4380, 6570, 8760]
    constrained = json.loads(
        run(f"optimize {CASE} --window 2mo 3mo --window 7mo 8mo --min-gap 1mo --format json")
    )
    assert_close(constrained["times"], [2190, 5110, 5840, 8760], 1e-12)


def test_estimate(run):
    found = json.loads(run("estimate test-counts.csv --format json"))
    assert f"{found['rate']:.3e} {found['coverage']:.4f}" == "7.134e-05 0.3658"
    Path("one.csv").write_text("time,failures,tested\n8000,1,50\n")
    assert "unknown" in run("estimate one.csv")
    assert_close(
        json.loads(run("estimate one.csv --prior 1000FIT --format json"))["rate"], 2 / 1.4e6, 0.005
    )


def test_assess(run):
    functions = json.loads(run("assess register.csv --format json"))
    assert [(f["sif"], f["sil"], len(f["groups"])) for f in functions] == [
        ("PSHH-101", 2, 3),
        ("LSHH-202", 1, 3),
        ("AT-303", 2, 2),
        ("TSHH-404", 2, 5),
    ]
    assert_close(functions[1]["pfd_avg"], 1600e-9 * 8760 + 2500e-9 * 4380, 0.02)
    assert "MISSED" in run("assess register.csv --set test_interval=5y -o out.csv", status=3)
    assert "test_interval = 5y" in Path("out.csv").read_text()


@pytest.mark.parametrize("command", COMMANDS)
def test_csv_and_plot(run, command):
    pytest.importorskip("matplotlib")
    header, *rows = csv.reader(io.StringIO(run(f"{command} --format csv --plot p.png")))
    assert {len(row) for row in rows} == {len(header)}
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("command", ["pfd", "optimize", "estimate", "assess", "examples"])
def test_the_example_in_each_help_runs(run, command):
    example = run(f"{command} --help").partition("example:")[2].strip().splitlines()[0]
    assert run(example.removeprefix("moonpfd "))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("pfd 2oo3 --rate 1e-6 --interval 12", "'12 months'"),
        ("pfd 3oo2 --rate 1e-6 --interval 1y", "m is 3"),
        ("pfd 2oo3 --rate 1e-6 --interval 1y --partial-tests 3", "needs --coverage"),
        ("pfd 2oo3 --rate 1e-6 --interval 1y --coverage 90%", "give --partial-tests"),
        (f"optimize {CASE} --min-gap 4mo", "need an interval"),
        (f"optimize {CASE} --start 01/02/2027", "could be swapped"),
        ("assess nothing.csv", "nothing.csv: No such file"),
        ("assess test-log.csv", "--column"),
        ("assess register.csv --set beta=5", "'5%'"),
        ("assess register.csv --sif X", "no sif 'X'"),
        ("assess register.csv -o register.csv", "the register itself"),
        ("assess register.csv -o out.pdf", "must end in"),
        ("assess register.csv -o nowhere/out.csv", "folder does not exist"),
    ],
)
def test_bad_input(run, command, message):
    assert message in run(command, status=2)


def test_a_failed_run_changes_no_file(run):
    pytest.importorskip("matplotlib")
    for name in ("out.csv", "p.png"):
        Path(name).write_text("old")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    run("assess test-log.csv -o out.csv --plot p.png", status=2)
    run("assess register.csv -o out.csv --plot p.unknown", status=2)
    run("assess register.csv -o nowhere/out.csv --plot p.png", status=2)
    run("examples")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_text_cannot_steer_a_terminal_or_a_spreadsheet(run):
    Path("r.csv").write_text(
        "sif,group,architecture,lambda_du,test_interval\n=1+1,\x1b[2J,1oo1,1e-6,1y"
    )
    assert "\x1b" not in run("assess r.csv")
    assert "\n'=1+1," in run("assess r.csv --format csv")
    assert json.loads(run("assess r.csv --format json"))[0]["sif"] == "=1+1"


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(run, monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(output.time, "monotonic", itertools.count().__next__)
    run("assess register.csv")
    assert ("Assessing 0 of 4" in screen.getvalue()) == terminal


def test_the_table_counts_the_votes_without_a_beta(run):
    rows = ["A,g,1oo2,1e-6,1y,", "A,g,1oo2,1e-6,1y,", "A,h,2oo3,1e-6,1y,0", "A,i,1oo2,1e-6,1y,5%"]
    Path("r.csv").write_text(
        "\n".join(["sif,group,architecture,lambda_du,test_interval,beta", *rows])
    )
    assert "with no common cause: 2." in run("assess r.csv")
