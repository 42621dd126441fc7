"""Test logs and tables of counts."""

import datetime

import pytest
from support import assert_close

from moonpfd import InputError, Records, estimate, example_path, read_records, read_records_by
from moonpfd._formats import limits
from moonpfd._importer.logs import opening

LOG = "Tag,Test date,Partial or full,Pass or fail"
HISTORY = [
    ("2023-01-13", "full", "pass"),
    ("2023-04-02", "PST", "Fail"),
    ("2024-01-13", "Full", "OK"),
]
EXPECTED = Records(((79 * 24.0, 8760.0),), ((1, 0),), ((1, 1),), ())


def read(folder, *lines, **options):
    (folder / "t.csv").write_text("\n".join(lines), encoding="utf-8")
    records = read_records(folder / "t.csv", **options)
    return Records(records.times, records.failures, records.tested, ())


def test_the_example_counts_are_the_case_study():
    records = read_records(example_path("test-counts.csv"))
    assert estimate(records.times, records.failures, records.tested) == estimate(
        [2190, 4380, 6570, 8760], [5, 5, 6, 35], 96
    )


@pytest.mark.parametrize(
    "style",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y%m%d",
        "%d.%m.%Y",
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d-%m-%Y",
        "%d-%b-%y",
        "%d %B %Y",
        "%a, %b %d, %Y",
        "%Y-%m-%dT08:30:00Z",
        "%m/%d/%Y 2:15 PM",
    ],
)
def test_dates(tmp_path, style):
    rows = [
        f'A,"{datetime.date.fromisoformat(day).strftime(style)}",{kind},{result}'
        for day, kind, result in HISTORY
    ]
    assert read(tmp_path, LOG, *reversed(rows)) == EXPECTED


def test_excel_dates(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(LOG.split(","))
    for day, *rest in HISTORY:
        book.active.append([101, datetime.date.fromisoformat(day), *rest])
    book.save(tmp_path / "t.xlsx")
    assert read_records(tmp_path / "t.xlsx").times == EXPECTED.times


def test_a_day_and_month_that_could_be_swapped(tmp_path):
    rows = ["A,2023-01-13,full,pass", "A,02/04/2023,partial,fail", "A,2024-01-13,full,pass"]
    with pytest.raises(InputError, match=r"row 3, column 'Test date'.*swapped.*date_order="):
        read(tmp_path, LOG, *rows)
    assert read(tmp_path, LOG, *rows, date_order="dmy") == EXPECTED
    with pytest.raises(InputError, match="swapped"):
        read(tmp_path, LOG, "A,13/01/2023,full,pass", rows[1], "A,01/13/2024,full,pass")


def test_the_clock_needs_a_start(tmp_path):
    rows = ["A,2023-04-02,partial,fail", "A,2024-01-13,full,pass"]
    with pytest.raises(InputError, match="start="):
        read(tmp_path, LOG, *rows)
    assert read(tmp_path, LOG, *rows, start="13 Jan 2023") == EXPECTED
    assert read(tmp_path, LOG, *rows, "a,2023-01-13,installed,pass") == EXPECTED
    read(tmp_path, LOG, *rows, "A,2025-01-13,full,pass")
    assert "2 rows, with 1 failures" in read_records(tmp_path / "t.csv").notes[0]


def test_a_retest_adds_nothing_and_an_open_cycle_counts(tmp_path):
    rows = [f"A,{','.join(test)}" for test in HISTORY]
    records = read(tmp_path, LOG, "A,2023-04-02,partial,pass", *rows, "A,2024-01-23,partial,fail")
    assert records == Records((*EXPECTED.times, (240, 240)), ((1, 0), (1, 0)), ((1, 1), (1, 0)), ())


def test_campaigns_and_cycles_of_counts(tmp_path):
    expected = Records(((4380, 8760),), ((3, 7),), ((30, 30),), ())
    assert (
        read(
            tmp_path,
            "campaign;time;failed;tested",
            "a;6 mo;1;10",
            "a;1y;3;10",
            "b;4380;2;20",
            "b;8760;4;20",
        )
        == expected
    )
    rows = ["0.5,partial,1,10", "1,full,3,10", "1.5,partial,2,20", "2,full,4,20"]
    assert read(tmp_path, "Time (years),Test,Failures,Tested", *rows) == expected
    assert (
        read(
            tmp_path,
            "date,failures,tested",
            "2023-07-02 12:00,3,30",
            "2024-01-01,7,30",
            start="2023-01-01",
        )
        == expected
    )


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["time,failures,tested", "12,1,5"], "row 2, column 'time'.*'12 months'"),
        (["time,failures,tested", "1y,6,5"], "more than the 5 tested"),
        (["time,failures,tested", "1y,0.5,5"], "whole number"),
        (["time,failures,tested", "6mo,0,5", "1y,1,5", "6mo,0,5"], "row 4.*campaign"),
        (["time,failures,tested,campain", "1y,1,5,a"], "looks like campaign"),
        ([LOG, "A,2023-02-30,full,pass"], "is not a date"),
        ([LOG, "A,23-02-01,full,pass"], "is not a date"),
        ([LOG, "A,2023-02-01,full,yes"], "write pass or fail"),
        ([LOG, "A,2022-02-01,new,", "A,2023-02-01,full,"], "row 3, column '.*': is empty"),
        ([LOG, "A,2022-02-01,new,", "A,2150-02-01,full,pass"], "row 3.*future"),
        (["operating hours,failures", "12,1"], "has no unit"),
    ],
)
def test_bad_records(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, *lines)


def counted(folder, *rows, header="tag,date,type,result,failure mode"):
    """The failures, the hours that they were found in, and the notes."""
    (folder / "t.csv").write_text("\n".join([header, "A,2021-01-01,installed,", *rows]), "utf-8")
    found = read_records(folder / "t.csv")
    hours = sum(t[-1] * n[-1] for t, n in zip(found.times, found.tested, strict=True))
    return sum(map(sum, found.failures)), hours / 24, " ".join(found.notes)


@pytest.mark.parametrize(
    ("rows", "failures", "days", "said"),
    [
        (["A,2021-01-31,full,fail"] * 2, 1, 30, "count as one"),
        (["A,2021-01-31 08:00,full,pass", "A,2021-01-31 09:00,full,fail"], 1, 30 + 1 / 3, "as one"),
        (["A,2021-01-31,full,fail", "A,2021-02-02,full,fail"], 1, 30, "the same one"),
        (["A,2021-01-31,full,fail", "A,2021-03-02,full,fail"], 2, 60, ""),
        (["A,2021-01-31,full,fail", "A,2021-02-20,retest,fail"], 1, 30, "retest"),
        (["A,2021-01-31,demand,fail"], 1, 30, "outside a test"),
        (["A,2021-01-11,demand,pass", "A,2021-01-31,full,pass"], 0, 30, "demand that was met"),
        (["A,2021-01-31,replaced,", "A,2021-01-31,full,fail"], 1, 30, ""),
        (
            ["A,2021-01-31,replaced,", "A,2021-01-31,full,pass", "A,2021-02-10,full,pass"],
            0,
            10,
            "clock",
        ),
        (["A,2021-01-31,full,spurious trip"], 0, 30, "safe"),
        (["A,2021-01-11,spurious trip,", "A,2021-01-31,full,pass"], 0, 30, "trip is not counted"),
        (["A,2021-01-31,full,pass", "A,2021-02-10,spurious trip,fail"], 0, 30, "taken as safe"),
        (["A,2021-01-31,spurious trip,fail,DU"], 1, 30, "outside a test"),
        (["A,2021-01-31,full,pass", "A,2021-02-05,bypass,", "A,2021-02-09,restored,"], 0, 30, "by"),
        (["A,2021-01-21,overhaul,", "A,2021-01-31,full,pass"], 0, 10, ""),
        (["A,2021-01-31,full,fail,stuck open"], 1, 30, "taken as dangerous"),
        (["A,2021-01-31,full,pass,DU"], 1, 30, "whatever the result"),
        (["A,2021-01-31,full,pass", "A,2150-01-01,full,"], 0, 30, "planned"),
        (["A,2021-01-31,full,pass", "Checked by the site"], 0, 30, "a note"),
    ],
)
def test_each_dangerous_failure_counts_once(tmp_path, rows, failures, days, said):
    found = counted(tmp_path, *rows)
    assert (found[0], round(found[1], 9)) == (failures, round(days, 9))
    assert said in found[2]


def test_a_spurious_trip_is_no_test_in_a_log_without_types(tmp_path):
    rows = ("A,2021-01-01,pass", "A,2021-01-31,pass", "A,2021-03-01,spurious trip")
    assert read(tmp_path, "tag,date,result", *rows).times == ((720.0,),)


def test_kinds_of_device(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "Kind of device,Operating years,DU failures\nValve,100,2\nPT,400,1\nvalve,50,1\nTotal,550,4"
    )
    kinds = read_records_by(path, "kind of device")
    rates = {kind: estimate(r.times, r.failures, r.tested).rate * 8760 for kind, r in kinds.items()}
    assert list(rates) == ["Valve", "PT"]
    assert_close(list(rates.values()), [3 / 150, 1 / 400], 1e-12)
    assert any("pooled" in note for note in read_records(path).notes)
    with pytest.raises(InputError, match="not among the headers"):
        read_records_by(path, "model")


def test_records_have_a_limit_of_their_own(tmp_path, monkeypatch):
    lines = [LOG, *(f"XV-1,{year}-01-13,full,pass" for year in range(2010, 2020))]
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    assert sum(map(sum, read(tmp_path, *lines).tested)) == 9
    monkeypatch.setattr(opening, "MAX_RECORDS", 5)
    with pytest.raises(InputError, match="more than 5 rows"):
        read(tmp_path, *lines)


@pytest.mark.parametrize("after", ["", "\n", "\n,,,\n\n"])
@pytest.mark.parametrize("remark", ["", '"on\ntwo lines"'])
def test_the_limit_counts_the_rows_under_the_header(tmp_path, monkeypatch, after, remark):
    rows = [f"XV-1,{year}-01-13,full,pass,{remark}{after}" for year in range(2010, 2020)]
    monkeypatch.setattr(opening, "MAX_RECORDS", 9)
    assert read(tmp_path, "A title", f"{LOG},Remark", *rows[:9]).times
    with pytest.raises(InputError, match="more than 9 rows"):
        read(tmp_path, "A title", f"{LOG},Remark", *rows)
