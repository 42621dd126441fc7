"""Whole commands, for one function of three groups."""

import csv

import numpy as np
import openpyxl
import pytest

HEADER = "sif,group,architecture,lambda_du,test_interval,beta,pst interval,pst coverage,mission,ptc"
GROUPS = [
    ("sensors", "2oo3", 3e-7, ["1 year", "5%", None, None]),
    ("logic", "1oo1", 1e-8, ["1 year", None, None, None]),
    ("valves", "1oo2", 2e-6, ["1 year", "10%", "1 month", "60%"]),
]


def rows(functions):
    rng = np.random.default_rng(0)
    yield HEADER.split(",")
    for i in range(functions):
        for group, vote, rate, tests in GROUPS:
            yield [
                f"SIF-{i}",
                group,
                vote,
                rate * rng.uniform(0.5, 2),
                *tests,
                "20 years",
                "95%",
            ]


def write_csv(path, functions):
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows(rows(functions))


def command(folder, *arguments):
    """Code that runs a command, and prints its peak memory."""
    return (
        "import contextlib\nfrom moonpfd._cli.main import main\n"
        f"with open({str(folder / 'out.txt')!r}, 'w') as out, contextlib.redirect_stdout(out):\n"
        f"    assert main({list(map(str, arguments))!r}) in (0, 3)\n"
        "print(peak_mb())"
    )


@pytest.mark.parametrize(
    ("functions", "kind"), [(10_000, "csv"), (100_000, "csv"), (10_000, "xlsx")]
)
def test_assess(timed, figure, in_fresh_process, tmp_path, functions, kind):
    path = tmp_path / f"register.{kind}"
    if kind == "csv":
        write_csv(path, functions)
    else:
        book = openpyxl.Workbook()
        for row in rows(functions):
            book.active.append(row)
        book.save(path)
    code = command(tmp_path, "assess", path, "--format", "json")
    name = f"assess, {functions:,} functions in {kind.upper()}"
    (peak,) = timed(name, lambda: in_fresh_process(code), per=functions, rounds=1)
    figure(f"{name}, peak memory", f"{peak:.0f} MB")


@pytest.mark.parametrize(("name", "functions"), [("plan", 1000), ("report", 200)])
def test_other_commands(timed, in_fresh_process, tmp_path, name, functions):
    path = tmp_path / "register.csv"
    write_csv(path, functions)
    if name == "plan":
        options = "--set target_sil=2 --intervals 1y 2y 3y 4y --partial-intervals 1mo 3mo none"
        code = command(tmp_path, "plan", path, *options.split())
    else:
        code = command(tmp_path, "assess", path, "--report", tmp_path / "report.html")
    timed(
        f"{name}, {functions:,} functions", lambda: in_fresh_process(code), per=functions, rounds=1
    )
