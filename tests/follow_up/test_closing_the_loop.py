"""The command, and the register, the report and the plot that it saves."""

import csv
import io
import json
import pickle
import shlex
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from scipy.integrate import trapezoid
from support import ROOT, assert_close

import moonpfd
from moonpfd._cli.main import main

FILES = "register.csv plant-log.csv --as-of 2026-01-01"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(command, status=3):
        capsys.readouterr()
        returned, printed = main(shlex.split(command)), capsys.readouterr()
        assert returned == status, printed.err
        return printed.err if status == 2 else printed.out

    monkeypatch.chdir(tmp_path)
    run("examples", 0)
    return run


def edit(name, old, new):
    text = Path(name).read_text("utf-8-sig")
    assert old in text
    Path(name).write_text(text.replace(old, new), "utf-8")


def test_json_and_csv_are_the_librarys_result(run):
    found = moonpfd.follow_up("register.csv", "plant-log.csv", as_of="2026-01-01", bypass="TT-404")
    printed = json.loads(run(f"follow-up {FILES} --bypass TT-404 --format json"))
    assert printed == found.to_dict()
    assert (printed["as_of"], printed["devices"][0]["due"]) == ("2026-01-01", "2023-03-15")
    assert printed["kinds"][0]["finding"] == "worse than designed"
    rows = list(csv.DictReader(io.StringIO(run(f"follow-up {FILES} --format csv"))))
    assert [float(row["pfd_avg"]) for row in rows] == [each.pfd_avg for each in found.functions]
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("part", ["functions", "devices", "kinds"])
def test_each_part_as_a_table(run, part):
    found, before = (
        moonpfd.follow_up("register.csv", "plant-log.csv", as_of=day)
        for day in ("2026-01-01", "2000-01-01")
    )
    table, records = found.to_table(part), found.to_dict()[part]
    assert table.schema == before.to_table(part).schema
    assert set(table["as_of"].to_pylist()) == {found.as_of}
    for row, record in zip(table.drop_columns("as_of").to_pylist(), records, strict=True):
        row |= {"notes": [note["text"] for note in row["notes"]]} if "notes" in row else {}
        assert json.loads(json.dumps(row, default=str)) == {name: record[name] for name in row}
    printed = csv.DictReader(io.StringIO(run(f"follow-up {FILES} --format csv --table {part}")))
    assert [list(row) for row in printed] == [[*record, "as_of"] for record in records]


def test_the_exit_status(run):
    run(f"follow-up {FILES} --sif AT-303", 0)
    assert "What if: the next full test of XV-303A is on 2031-01-01" in run(
        f"follow-up {FILES} --sif AT-303 --defer XV-303A=2031-01-01"
    )
    edit("plant-log.csv", "XV-303A", "HV-9")
    assert "NOT JUDGED" in run(f"follow-up {FILES} --sif AT-303")


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet"])
def test_the_saved_register_is_not_updated_twice(run, kind):
    first = json.loads(run(f"follow-up {FILES} -o once.{kind} --format json"))
    rest = "plant-log.csv --as-of 2026-01-01 --format json"
    second = json.loads(run(f"follow-up once.{kind} {rest} -o twice.{kind}"))
    for part in ("kinds", "devices", "functions"):
        assert second[part] == first[part]
    once, twice = (moonpfd.read_register(f"{name}.{kind}") for name in ("once", "twice"))
    assert once.functions == twice.functions
    valve = once.functions[0].model.members[2].members[0]
    assert_close(valve.rate, 2e-6 * first["kinds"][0]["factor"], 1e-15)
    assert valve.source == "follow-up: 2000 FIT x 2.48 by plant-log.csv to 2026-01-01"
    assessed = {
        each["sif"]: each for each in json.loads(run(f"assess once.{kind} --format json", 0))
    }
    for function in first["functions"]:
        assert_close(assessed[function["sif"]]["pfd_avg"], function["on_time_pfd"], 1e-12)
        assert "route" not in assessed[function["sif"]]
    run(f"plan once.{kind} --intervals 6mo 1y 2y -o planned.{kind}", 0)
    assert json.loads(run(f"follow-up planned.{kind} {rest}"))["kinds"] == first["kinds"]


def test_a_registers_own_source_and_route_are_kept(run):
    Path("r.csv").write_text(
        "sif,architecture,tag,lambda_d,dc,mttr,test_interval,source\n"
        "F,1oo1,XV-202,5000 FIT,50%,8 h,1 y,Vendor\n"
    )
    run("follow-up r.csv plant-log.csv --as-of 2026-01-01 -o a.csv", 0)
    run("follow-up a.csv plant-log.csv --as-of 2026-01-02 -o b.csv", 0)
    register = moonpfd.read_register("b.csv")
    valve = register.functions[0].model.members[0].members[0]
    assert valve.source == "Vendor; follow-up: 2500 FIT x 1.79 by plant-log.csv to 2026-01-02"
    assert valve.detected_rate == 2.5e-6
    assert moonpfd.assess_register(register)[0].route == "61511"


def test_a_log_that_has_lost_its_failures_lowers_no_rate(run):
    first = json.loads(run(f"follow-up {FILES} -o a.csv --format json"))
    edit("plant-log.csv", ",fail", ",pass")
    for saved, again in ("ab", "bc"):
        command = f"follow-up {saved}.csv plant-log.csv --as-of 2026-01-01 -o {again}.csv"
        later = json.loads(run(f"{command} --format json"))
        assert later["kinds"][0]["factor"] == first["kinds"][0]["factor"]
        assert any("fewer failures" in note for note in later["notes"])


def test_a_rate_that_was_retyped_is_refused(run):
    run(f"follow-up {FILES} -o a.csv")
    edit("a.csv", "1500 FIT,2 years", "3000 FIT,2 years")
    assert "new design rate" in run("follow-up a.csv plant-log.csv", 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o plant-log.csv", "the log itself"),
        ("-o register.csv", "the register itself"),
        ("-o out.csv --report r.pdf", "must end in .html"),
        ("-o out.csv --bypass XV-9", "in no function"),
        ("--defer XV-202=2027-01-01 --defer XV-202=2028-01-01", "two dates"),
        ("--as-of soon", "is not a date"),
    ],
)
def test_bad_input_changes_no_file(run, options, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in run(f"follow-up {FILES} {options}", 2)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_report_and_the_plot(run):
    edit("register.csv", "UY-202,,,Relay", "UY-9,,,<b>$Relay$")
    edit("register.csv", "Shutdown valve\n", "<i>valve\n")
    run(f"follow-up {FILES} --report r.html --plot p.svg")
    page = Path("r.html").read_text("utf-8")
    for words in ("as operated on 2026-01-01", "1,023 days", "Not judged: <b>1</b>", "&lt;i&gt;"):
        assert words in page
    assert "<i>" not in page
    assert "every test is done on time" not in page
    assert '<span class="missed">NOT JUDGED</span>LSHH-202' in page
    assert Path("p.svg").stat().st_size

    found = moonpfd.follow_up("register.csv", "plant-log.csv", as_of="2026-01-01")
    results = moonpfd.assess_register(found.register)
    moonpfd.write_report("s.html", found.register, results, follow_up=found)
    assert Path("s.html").read_text("utf-8") == page
    other = found.updated_register
    with pytest.raises(ValueError, match="its own register"):
        moonpfd.write_report("s.html", other, moonpfd.assess_register(other), follow_up=found)


def test_the_report_has_the_figures_and_the_curve_of_the_real_dates(run):
    case = ROOT / "tests" / "cases" / "follow-up" / "late-repair"
    files = f"'{case}.csv' '{case}-log.csv' --as-of 2025-06-01 --prior-weight 1e9"
    run(f"follow-up {files} --report r.html --plot p.svg --sif S1")
    summary, page = (
        Path("r.html")
        .read_text("utf-8")
        .split("<h2>Functions and their targets")[1]
        .split("<section")
    )
    assert '<td class="number">1.01e-01</td>' in summary
    for words in ("<b>SIL 0</b>", "<th>PFDavg</th><td>1.01e-01", "<th>PFD now</th><td>6.81e-04"):
        assert words in page
    # The 344 days of 3,430 in which it was down.
    assert '<rect class="down" x="314.3" width="59.1"' in page
    assert "as recorded, mean 1.01e-01" in Path("p.svg").read_text("utf-8")


def test_the_plot_of_a_record(run):
    found = moonpfd.follow_up("register.csv", "plant-log.csv", as_of="2026-01-01")
    found = pickle.loads(pickle.dumps(found))
    function = next(each for each in found.functions if each.sif == "LSHH-202")
    ax = moonpfd.plot_record(found, "LSHH-202", Figure().subplots())
    recorded, punctual, target, *marks = ax.get_lines()
    for line, mean in ((recorded, function.recorded_pfd), (punctual, function.punctual_pfd)):
        days, pfd = line.get_xydata().T
        assert_close(trapezoid(pfd, days) / (days[-1] - days[0]), mean, 1e-4)
    assert_close([recorded.get_ydata()[-1], target.get_ydata()[0]], [function.pfd_now, 0.1], 1e-6)
    (failures,) = (line for line in marks if line.get_label() == "failure")
    assert list(map(str, failures.get_xdata())) == ["2023-06-03T00:00:00"]
    with pytest.raises(ValueError, match="no function 'F'"):
        moonpfd.plot_record(found, "F")


def test_progress_goes_through_every_stage(run):
    stages = []
    moonpfd.follow_up(
        "register.csv", "plant-log.csv", progress=lambda name, *_: stages.append(name)
    )
    assert {"Reading", "Joining", "Rates", "Assessing", "Finding the last days"} <= set(stages)
