"""Any file of results reads again, with the same names and the same results."""

import csv
import datetime
import io
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import moonpfd
from moonpfd._formats.escapes import escaped

openpyxl = pytest.importorskip("openpyxl")

HEADER = ["sif", "group", "architecture", "λDU (FIT)", "test_interval", "β", "mrt", "remark"]
AWKWARD = [
    "-20C trip",
    "=1+1",
    "'=A1",
    "+5",
    "@x",
    "007",
    "1.10",
    "a_x000D_b",
    "\x1b[31m",
    "弁",
    'a;"b",c',
    "1,5",
]
names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=8).map(lambda text: f"{text}x")
rows = st.tuples(
    names,
    names,
    st.sampled_from(["1oo1", "1oo2", "2oo3"]),
    st.sampled_from([1.125, 300, "2e-6/h", 1234.5678901234567]),
    st.sampled_from(["1 year", "18 months", 8760, datetime.timedelta(hours=4380)]),
    st.sampled_from(["5%", 0.125, None]),
    st.sampled_from([8, datetime.timedelta(hours=36.5), None]),
    names,
)
overrides = st.sampled_from(
    [{}, {"test_interval": "2y"}, {"beta": "7%", "lambda_du": "1e-7"}, {"mttr": 8}]
)


def save(path, table):
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as stream:
            hours = (
                [
                    f"{c.total_seconds() / 3600} h" if isinstance(c, datetime.timedelta) else c
                    for c in row
                ]
                for row in table
            )
            csv.writer(stream).writerows(hours)
        return
    book = openpyxl.Workbook()
    for row in table:
        book.active.append([escaped(cell) if isinstance(cell, str) else cell for cell in row])
        for cell in book.active[book.active.max_row]:
            cell.data_type = "s" if cell.data_type == "f" else cell.data_type
    book.save(path)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.filter_too_much])
@given(
    st.lists(rows, min_size=1, max_size=3),
    overrides,
    st.sampled_from(["csv", "xlsx"]),
    st.sampled_from(["csv", "tsv", "xlsx"]),
)
def test_results_read_again(tmp_path, table, overrides, before, after):
    save(tmp_path / f"in.{before}", [HEADER, *table])
    try:
        register = moonpfd.read_register(tmp_path / f"in.{before}", overrides=overrides)
    except moonpfd.InputError as error:
        reasons = ("is almost", "zero bytes", "not text")
        assume(not any(reason in str(error) for reason in reasons))
        raise
    results = moonpfd.assess_register(register)
    moonpfd.write_results(tmp_path / f"out.{after}", register, results)
    assert moonpfd.assess_register(moonpfd.read_register(tmp_path / f"out.{after}")) == results


def test_csv_on_standard_output_is_utf_8_without_escapes(tmp_path):
    save(tmp_path / "in.csv", [HEADER, ["\x1b[31mA", "g", "1oo2", 2000, "1y", "10%", 8, ""]])
    code = (
        "import sys; from moonpfd._cli.main import main; "
        "sys.stdout.reconfigure(encoding='cp1252'); main()"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code, "assess", tmp_path / "in.csv", "--format", "csv"]
    )
    assert b"\x1b" not in printed
    (tmp_path / "out.csv").write_bytes(printed)
    assert moonpfd.read_register(tmp_path / "out.csv") == moonpfd.read_register(tmp_path / "in.csv")


def test_a_workbook_is_fit_to_hand_on(tmp_path):
    save(tmp_path / "in.csv", [[*HEADER, "target"], ["A", "g", "1oo1", 9000, "1y", "", 8, "x", 3]])
    register = moonpfd.read_register(tmp_path / "in.csv")
    moonpfd.write_results(tmp_path / "out.xlsx", register, moonpfd.assess_register(register))
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    sheet = book["Results"]
    assert (sheet.freeze_panes, sheet["A1"].font.bold, sheet.auto_filter.ref[:3]) == (
        "A2",
        True,
        "A1:",
    )
    assert (sheet["J2"].number_format, sheet["A2"].fill.fgColor.rgb[2:]) == ("0.00E+00", "FFC7CE")
    assert [cell.value for cell in book["Notes"]["A"][1:]] == ["columns passed over: 'remark'"]


def test_a_cell_that_is_too_long_for_a_workbook_is_not_cut(tmp_path):
    def write(remark):
        text = f"sif,group,architecture,lambda_du,test_interval,Remark\nA,V,1oo1,1e-6,1y,{remark}"
        register = moonpfd.read_register(io.BytesIO(text.encode()))
        moonpfd.write_results(tmp_path / "out.xlsx", register, moonpfd.assess_register(register))

    write(longest := "x" * 32_767)
    with pytest.raises(ValueError, match="32,767 characters"):
        write(f"{longest}y")
    assert longest in list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)[1]
