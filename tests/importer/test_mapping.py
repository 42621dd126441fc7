"""A mapping, and the commands that show how a file is read."""

import csv
import json
import re
import tomllib
import zipfile

import pytest
from support import ROOT, assert_close

import moonpfd
from moonpfd import InputError
from moonpfd._cli.main import main

FILES = ROOT / "tests" / "cases" / "files"
PLANT = """
sheet = "Devices"
[columns]
A = { column = "sif", pattern = '^(\\d+\\.\\d+)\\.' }
Stimmung = "architecture"
Ausfallrate = { column = "lambda_du", unit = "FIT" }
"Prüfintervall" = { column = "test_interval", unit = "months" }
Hersteller = "ignore"
Messstelle = "tag"
Datum = "date"
Ergebnis = "result"
[words]
"i.O." = "pass"
"n.i.O." = "fail"
"1 aus 2" = "1oo2"
[[fill]]
where = { tag = "SPS" }
fixed_pfd = 1.2e-4
[[fill]]
beta = "10%"
target_sil = 3
"""
REGISTER = [
    "Werk Nord",
    "Pos.;Messstelle;Stimmung;Ausfallrate;Prüfintervall;Hersteller;Target SIL",
    "1.1.1;Ventile;1 aus 2;2000;12;X;",
    "1.1.2;SPS;;;12;Y;",
    "1.10.1;Schalter;1oo1;500;24;Z;",
    "1.10.2;SPS;;;12;Y;2",
]


@pytest.fixture
def saved(tmp_path):
    def save(name, *lines):
        (tmp_path / name).write_text("\n".join(lines), "utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return run


def test_one_mapping_reads_a_plants_register_and_its_log(saved, tmp_path):
    mapping, path = saved("plant.toml", PLANT), saved("register.csv", *REGISTER)
    register = moonpfd.read_register(path, mapping=mapping)
    assert register == moonpfd.read_register(path, mapping=tomllib.loads(PLANT))
    results = moonpfd.assess_register(register)
    assert [(each.sif, each.target_sil) for each in results] == [("1.1", 3), ("1.10", 2)]
    valves = moonpfd.pfd_avg(1, 2, 2e-6, [8760], beta=0.1)
    switch = moonpfd.pfd_avg(1, 1, 5e-7, [17_520])
    expected = [1 - (1 - own) * (1 - 1.2e-4) for own in (valves, switch)]
    assert_close([each.pfd_avg for each in results], expected, 1e-9)
    assert "row 3: the mapping fills in beta: '10%'" in register.notes
    assert not any("Hersteller" in note for note in register.notes)

    moonpfd.write_results(tmp_path / "out.csv", register, results)
    for again in (None, mapping):
        found = moonpfd.assess_register(moonpfd.read_register(tmp_path / "out.csv", mapping=again))
        assert [each.to_dict() for each in found] == [each.to_dict() for each in results]

    log = saved(
        "log.csv", "Messstelle;Datum;Ergebnis", "V1;2021-01-01;i.O.", "V1;2022-01-01;n.i.O."
    )
    assert moonpfd.read_records(log, mapping=mapping).failures == ((1,),)


def test_columns_by_their_letters_alone(saved):
    path = saved("r.csv", "Anlage", "Nr;Art;Wert;Wert;Zeit", "F1;1oo1;7;500;2")
    letters = {"A": "sif", "B": "architecture", "E": {"column": "test_interval", "unit": "y"}}
    letters["D"] = {"column": "lambda_du", "unit": "FIT"}
    (result,) = moonpfd.assess_register(moonpfd.read_register(path, mapping={"columns": letters}))
    assert_close(result.pfd_avg, moonpfd.pfd_avg(1, 1, 5e-7, [17_520]), 1e-9)
    with pytest.raises(InputError, match="no header"):
        moonpfd.read_register(saved("r.csv", "F1;1oo1;7;500;2"), mapping={"columns": letters})


def test_a_fill_leaves_a_dash_and_a_figure_alone(saved):
    header = "sif,group,architecture,lambda_du,test_interval,partial_interval,partial_coverage"
    path = saved(
        "r.csv",
        header,
        *(f"{n},V,1oo1,1e-6,1y,{c}" for n, c in zip("ABC", (",", "-,", "6mo,"), strict=True)),
    )
    fills = [{"partial_interval": "1 month"}, {"partial_coverage": 0.6}]
    functions = moonpfd.read_register(path, mapping={"fill": fills}).functions
    tests = [function.model.members[0].members[0].tests[1:] for function in functions]
    assert [[test.every for test in own] for own in tests] == [[730], [], [4380]]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("[words]", "[word]", "no key 'word'"),
        ("[words]", "[words", "not sound TOML"),
        ('"architecture"', '"votting"', "'votting', which is no column"),
        ("Stimmung", "Abstimmung", "not among the headers"),
        ('"months"', '"moons"', "unknown unit 'moons'"),
        ('"months"', '"?"', "put the answer"),
        ('unit = "FIT"', 'units = "FIT"', "no key 'units'"),
        ("'^(", "'^((", "no regular expression"),
        ("'^(", "'^2(", "does not match"),
        ('"10%"', "10", "no percent sign"),
        ("beta =", "betta =", "'betta', which is no column"),
        ("{ tag =", "{ Tagg =", "asks for 'Tagg'"),
        ('"SPS"', '"PLC"', "is empty"),
        ('"Devices"', "3", "must be text"),
    ],
)
def test_a_faulty_mapping_is_named(saved, old, new, said):
    with pytest.raises(InputError, match=said):
        moonpfd.read_register(
            saved("r.csv", *REGISTER), mapping=saved("m.toml", PLANT.replace(old, new))
        )


@pytest.mark.parametrize("path", sorted(FILES.glob("*.[cx]*")), ids=lambda path: path.name)
def test_inspect_agrees_with_the_readers_and_its_draft_settles_nothing(run, tmp_path, path):
    if path.suffix == ".xlsx":
        pytest.importorskip("openpyxl")
    status, out, _ = run("inspect", path, "--format", "json", "-o", tmp_path / "m.toml")
    found = json.loads(out)
    assert status == 0
    is_log = path.name.startswith(("log", "hours", "counts"))
    assert (found["kind"] not in ("register", "unknown")) == is_log
    command = "estimate" if is_log else "assess", path, "--format", "json"
    plain = run(*command)
    assert (plain[0] == 2) == bool(found["problems"])
    assert run(*command, "--mapping", tmp_path / "m.toml")[:2] == plain[:2]
    assert run("inspect", path, "-o", tmp_path / "m.toml")[0] == 2


def test_inspect_shows_a_refused_file(run):
    status, out, _ = run("inspect", FILES / "sif-continued.csv")
    assert status == 0
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert {"E TI (years) test_interval years 1", "SIF-101 rows 2-3", "It is refused:"} <= {*lines}


def test_keep_going(run, saved, tmp_path):
    header = "sif,group,architecture,lambda_du,test_interval,pst interval,pstc,mission,target_sil"
    rows = ["A,V,1oo1,1e-7,1y,,,,2", "B,V,1oo1,1e-7,1y,,,,2", "B,W,1oo1,x,1y,,,,2"]
    rows += ["C,V,1oo1,1e-7,1y,1 min,50%,99y,2", "D,V,1oo1,1e-5,1y,,,,2"]
    path = saved("r.csv", header, *rows)
    assert run("assess", path)[:2] == (2, "")
    status, out, said = run(
        "assess", path, "--keep-going", "--format", "json", "-o", tmp_path / "o.csv"
    )
    found = [(each["sif"], each["meets_target"], "error" in each) for each in json.loads(out)]
    assert found == [("A", True, False), ("B", None, True), ("C", None, True), ("D", False, False)]
    assert (status, "row 4" in said, "row 5" in said) == (2, True, True)
    saved_rows = csv.DictReader((tmp_path / "o.csv").read_text("utf-8").splitlines())
    verdicts = [(row["meets_target"], bool(row["error"])) for row in saved_rows]
    assert verdicts == [("yes", False), ("", True), ("", True), ("", True), ("no", False)]
    assert "Targets met: 1 of 2. NOT JUDGED: 2 more." in run("assess", path, "--keep-going")[1]
    assert run("assess", path, "--keep-going", "--sif", "A")[0] == 0
    for style in ("table", "json", "csv"):
        status, out, _ = run("assess", path, "--keep-going", "--sif", "B", "--format", style)
        assert (status, "not a number" in out) == (2, True)


def test_the_command_prints_what_to_dict_gives(run):
    register = moonpfd.read_register(path := ROOT / "examples" / "verification.csv")
    log = moonpfd.read_records(moonpfd.example_path("test-log.csv"))
    vote = "1oo2 --rate 2e-6 --interval 1y --partial-tests 2 --coverage 60%"
    for command, results in (
        (["assess", path, "--iec"], moonpfd.assess_register(register, iec=True)),
        (["plan", path, "--intervals", "1y"], moonpfd.plan_register(register, [8760]).functions),
        (
            ["estimate", moonpfd.example_path("test-log.csv")],
            moonpfd.estimate(log.times, log.failures, log.tested),
        ),
        (["optimize", *vote.split()], moonpfd.optimize_schedule(1, 2, 2e-6, 8760, 2, 0.6)),
    ):
        data = results.to_dict() if hasattr(results, "to_dict") else [r.to_dict() for r in results]
        assert json.loads(run(*command, "--format", "json")[1]) == data


def test_the_empty_register_is_read_quietly_once_it_is_filled_in(run, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    assert run("examples", tmp_path)[0] == 0
    book = openpyxl.load_workbook(path := tmp_path / "empty-register.xlsx")
    sheet = book["Register"]
    headers = [cell.value for cell in sheet[1]]
    helps = sheet.data_validations.dataValidation
    assert [each.promptTitle for each in helps] == headers
    assert all(0 < len(each.prompt) <= 255 and len(each.promptTitle) <= 32 for each in helps)
    row = {
        "SIF": "A",
        "Group": "V",
        "Voting": "1oo1",
        "λDU (FIT)": 900,
        "Test interval (months)": 24,
    }
    lists = {
        each.promptTitle: each.formula1.strip('"').split(",") for each in helps if each.formula1
    }
    sheet.append([row.get(header) for header in headers])
    book.save(path)
    (result,) = moonpfd.assess_register(moonpfd.read_register(path, strict=True))
    assert_close(result.pfd_avg, moonpfd.pfd_avg(1, 1, 9e-7, [17_520]), 1e-9)
    columns = json.loads(run("inspect", path, "--format", "json")[1])["columns"]
    assert all(
        each["unit_is_stated"] for each in columns if each["unit"] and "PFD" not in each["header"]
    )
    for header, choices in lists.items():
        for choice in choices:
            sheet.append(
                [(row | {"SIF": f"F{sheet.max_row}", header: choice}).get(h) for h in headers]
            )
    book.save(path)
    assert "passed over" not in " ".join(moonpfd.read_register(path).notes)


def test_formulas_that_were_not_calculated_get_a_note(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.active.append(["sif", "group", "architecture", "λDU (FIT)", "test_interval"])
    book.active.append(["A", "V", "1oo1", "=2*450", "1y"])
    book.save(tmp_path / "a.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx") as old,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(
                name, re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>450</v>", old.read(name))
            )
    (note,) = moonpfd.read_register(tmp_path / "b.xlsx").notes
    assert note.startswith("row 2: formulas were saved without being calculated")


def test_fills_act_in_turn_however_many_there_are(saved):
    rows = [f"F{i // 2},G{i},T-{i},1oo1,,," for i in range(40)]
    path = saved("r.csv", "sif,group,tag,architecture,lambda_du,test_interval,kind", *rows)
    fills = [{"where": {"tag": "T-0"}, "fixed_pfd": 1e-3, "kind": "PLC"}]
    for i in range(40):
        cells = {"lambda_du": f"{100 + i} FIT", "kind": "Valve", "target_sil": 1 + i % 2}
        fills.append({"where": {"tag": f"T-{i}"}, **cells})
    fills += [{"where": {"kind": "valve"}, "test_interval": "1 y"}, {"test_interval": "2 y"}]
    functions = moonpfd.read_register(path, mapping={"fill": fills}).functions
    assert {function.target_sil for function in functions} == {1}
    certificate, *votes = (member for each in functions for member in each.model.members)
    assert certificate.pfd == 1e-3
    assert_close(
        [vote.members[0].rate for vote in votes], [i * 1e-9 for i in range(101, 140)], 1e-12
    )
    assert {vote.members[0].tests[0].every for vote in votes} == {8760}
