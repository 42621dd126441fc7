"""Registers as people really save them, and the cells that must not be guessed at."""

import csv
import datetime
import pickle
import re
import zipfile
from dataclasses import replace

import pytest
from support import assert_close

import moonpfd
from moonpfd import YEAR, Channel, InputError, ProofTest, Series, Vote, assess, read_register
from moonpfd._formats import limits

openpyxl = pytest.importorskip("openpyxl")

CLEAN = {
    "sif": "Zoë",
    "group": "valves",
    "architecture": "1oo2",
    "lambda_du": "2.5e-6",
    "test_interval": "8760",
    "lambda_dd": "1e-6",
    "beta": "0.1",
    "beta_d": "0.05",
    "mttr": "8",
    "mrt": "24",
    "test_coverage": "0.9",
    "partial_interval": "2190",
    "partial_coverage": "0.6",
    "mission": "87600",
    "target_sil": "2",
}
VALVE = Channel(
    2.5e-6, [ProofTest(YEAR, 0.9), ProofTest(2190, 0.6)], detected_rate=1e-6, mttr=8, mrt=24
)
MODEL = Series(Vote(1, [VALVE] * 2, beta=0.1, beta_detected=0.05, name="valves"), name="Zoë")
SIMPLE = "sif,group,architecture,lambda_du,test_interval"


def changed(column, header, cell):
    return {
        (header or key) if key == column else key: cell if key == column else value
        for key, value in CLEAN.items()
    }


def save_csv(folder, *rows):
    with (folder / "r.csv").open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([rows[0], *(row.values() for row in rows)])
    return folder / "r.csv"


def save_text(folder, text):
    (folder / "r.csv").write_text(text, encoding="utf-8")
    return folder / "r.csv"


def save_xlsx(folder, *rows, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in [[], ["A title"], list(rows[0]), *(list(row.values()) for row in rows)]:
        book.active.append(row)
    edit(book.active)
    book.save(folder / "r.xlsx")
    return folder / "r.xlsx"


def assert_clean(path, **options):
    (function,) = read_register(path, **options).functions
    assert (function.model, function.mission, function.target_sil) == (MODEL, 10 * YEAR, 2)


def problems(path, **options):
    with pytest.raises(InputError) as caught:
        read_register(path, **options)
    assert pickle.loads(pickle.dumps(caught.value)).problems == caught.value.problems
    assert all(problem.file.startswith(str(path)) for problem in caught.value.problems)
    return caught.value.problems


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_dialects(tmp_path, encoding, delimiter, newline):
    cells = [cell if delimiter == "," else cell.replace(".", ",") for cell in CLEAN.values()]
    lines = [
        "Register; unit 3, rev. 2",
        "",
        delimiter.join(CLEAN).upper(),
        delimiter * 3,
        delimiter.join(cells),
    ]
    (tmp_path / "r.txt").write_bytes(newline.join(lines).encode(encoding))
    assert_clean(tmp_path / "r.txt")


@pytest.mark.parametrize(
    ("column", "header", "cell"),
    [
        ("lambda_du", "λDU", "2500 FIT"),
        ("lambda_du", "Lambda DU (FIT)", "2 500"),
        ("lambda_du", "lambda_du_fit", "2,500"),
        ("lambda_du", "?DU [1/h]", "2,500E-6"),
        ("lambda_du", "λDU (×10⁻⁶/h)", "2.5"),
        ("lambda_du", "λ_DU per 1e9 h", "2500"),
        ("lambda_du", "λDU/y", "0.0219"),
        ("lambda_du", None, "2.5×10⁻⁶ h⁻¹"),
        ("lambda_du", None, "0.0219/y"),
        ("lambda_du", None, "2.5 per million hours"),
        ("test_interval", "Test interval (years)", "1"),
        ("test_interval", "Test interval (years)", "12 Months"),
        ("test_interval", "Proof test interval in days", "365"),
        ("test_interval", "TI, h", "8,760"),
        ("test_interval", None, "Annual"),
        ("partial_interval", "PST interval", "3\u00a0months"),
        ("beta", "Beta (%)", "10"),
        ("beta", "β %", "10%"),
        ("beta_d", "βD [%]", "5"),
        ("test_coverage", "PTC", "90 %"),
        ("test_coverage", "Proof test coverage (PTC)", ".9"),
        ("architecture", "Voting (MooN)", " 1OO2 "),
        ("target_sil", "Target SIL", "SIL 2"),
        ("mttr", "MTTR (min)", "480"),
    ],
)
def test_spellings_and_units(tmp_path, column, header, cell):
    assert_clean(save_csv(tmp_path, changed(column, header, cell)))


@pytest.mark.parametrize(
    ("column", "header", "cell", "fix"),
    [
        ("partial_coverage", None, "60", "'60%'"),
        ("beta", None, "1", "'1%'"),
        ("beta", "Beta (%)", "0.05", "'5%'"),
        ("test_coverage", None, "190%", "at most 100%"),
        ("test_interval", None, "12", "'12 months'"),
        ("test_interval", None, "365", "'365 days'"),
        ("test_interval", None, "3 m", "unknown unit 'm'"),
        ("test_interval", None, "1 y 6 mo", "unknown unit"),
        ("test_interval", None, "0", "greater than 0"),
        ("mission", None, "20", "'20 years'"),
        ("lambda_du", None, "2000", "'2000 FIT'"),
        ("lambda_du", None, "0.02", "'0.02/y'"),
        ("lambda_du", "λDU (FIT)", "2e-6", "too low"),
        ("lambda_du", None, "", "is empty"),
        ("lambda_du", None, "-1e-6", "at least 0"),
        ("lambda_du", None, "nan", "not a number"),
        ("lambda_du", None, "1e-999", "beyond the range"),
        ("lambda_du", None, "1.2.3e-6", "not a number"),
        ("beta", None, "n/a", "write 0%"),
        ("test_coverage", None, "N/A", "write 100%"),
        ("beta", None, "#N/A", "holds the error"),
        ("architecture", None, "2003", "letter o"),
        ("architecture", None, "1oo2X", "not a vote"),
        ("architecture", None, "1oo5000", "5000 members"),
        ("mission", None, "", "test_coverage under 100%"),
        ("mttr", None, "", "needed with a lambda_dd"),
        ("partial_coverage", None, "", "needed with a partial_interval"),
        ("partial_interval", None, "n/a", "needed with a partial_coverage"),
        ("partial_interval", None, "3 y", "longer than"),
        ("partial_coverage", None, "95%", "higher than"),
    ],
)
def test_cells_that_are_not_guessed_at(tmp_path, column, header, cell, fix):
    (problem,) = problems(save_csv(tmp_path, changed(column, header, cell)))
    assert (problem.row, problem.column) == (2, header or column)
    assert fix in problem.message


@pytest.mark.parametrize(
    ("column", "header"),
    [
        ("beta", "Betta"),
        ("beta", "bata"),
        ("beta", "?"),
        ("mrt", "mtr"),
        ("test_coverage", "test_coverge"),
        ("lambda_du", "lamda_du"),
        ("mission", "misson (y)"),
        ("target_sil", "traget_sil"),
    ],
)
def test_a_misspelt_column(tmp_path, column, header):
    problem = problems(save_csv(tmp_path, changed(column, header, CLEAN[column])))[0]
    assert (problem.row, problem.column) == (1, header)
    assert f"looks like {column};" in problem.message


def test_other_columns_are_left_alone(tmp_path):
    others = "Tag,SIF name,MTTF,Diagnostic coverage,Commissioning date,SIL,lambda_su,Notes,Betta"
    path = save_text(tmp_path, f"{SIMPLE},{others}\nA,g,1oo1,1e-6,1y,{',' * 8}\n")
    assert len(read_register(path, ignore=["betta"]).functions) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{SIMPLE},beta,β\nA,g,1oo1,1e-6,1y,0,0", "means beta, and so does"),
        (f"{SIMPLE} (fortnights)\nA,g,1oo1,1e-6,9", "unknown unit"),
        ("sif,group,architecture,lambda_du\nA,g,1oo1,1e-6", "is missing"),
        (f"{SIMPLE},beta\nA,g,1oo2,1e-6,1y,0,05", "7 cells under 6 headers"),
        (f'{SIMPLE},note\nA,g,1oo1,1e-6,1y,"open\nB,g,1oo1,1e-6,1y,', "quotation mark"),
        (f"{SIMPLE} (h)\nA,g,1oo1,1e-6,8.760".replace(",", ";"), "decimals or thousands"),
        (f"{SIMPLE},mission\nA,g,1oo1,1e-6,1y,5y\na,h,1oo1,1e-6,1y,6y", "differs from row 2"),
        (f"{SIMPLE}\nSIF-1,g,1oo1,1e-6,1y\nSIF 1,h,1oo1,2e-6,1y", "almost 'SIF-1' of row 2"),
        (SIMPLE, "no rows"),
        ("", "no header"),
    ],
)
def test_faulty_tables(tmp_path, text, message):
    assert message in problems(save_text(tmp_path, text))[0].message


def test_all_bad_rows_at_once(tmp_path):
    rows = [
        changed("beta", None, "5"),
        CLEAN,
        changed("mttr", None, "") | {"sif": "B"},
        CLEAN | {"group": "", "mrt": "x"},
    ]
    found = [(problem.row, problem.column) for problem in problems(save_csv(tmp_path, *rows))]
    assert found == [(2, "beta"), (4, "mttr"), (5, "group"), (5, "mrt")]


def test_other_encodings_must_be_named(tmp_path):
    (tmp_path / "r.csv").write_bytes(f"{SIMPLE}\nКлапан,g,1oo1,1e-6,1y".encode("cp1251"))
    assert "encoding" in problems(tmp_path / "r.csv")[0].message
    assert read_register(tmp_path / "r.csv", encoding="cp1251").functions[0].sif == "Клапан"


@pytest.mark.parametrize(
    ("column", "header", "value", "number_format"),
    [
        ("partial_coverage", "PST coverage (%)", 0.6, "0%"),
        ("partial_coverage", "PST coverage (%)", 60, "General"),
        ("partial_coverage", None, 60, '0"%"'),
        ("beta", None, 0.1, "0.00%"),
        ("test_interval", None, 365, '0 "days"'),
        ("lambda_du", None, 2.5e-6, "0.0E+00"),
        ("mrt", None, datetime.timedelta(hours=24), "[h]:mm"),
    ],
)
def test_excel_formats(tmp_path, column, header, value, number_format):
    def edit(sheet):
        sheet.cell(4, list(CLEAN).index(column) + 1).number_format = number_format

    assert_clean(save_xlsx(tmp_path, changed(column, header, value), edit=edit))


def rewrite(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part], count = re.subn(old, new, parts[part])
    assert count
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def test_formulas_count_only_with_a_saved_value(tmp_path):
    path, sheet = save_xlsx(tmp_path, changed("beta", None, "=1/10")), "xl/worksheets/sheet1.xml"
    (problem,) = problems(path)
    assert (problem.row, problem.column) == (4, "beta")
    assert "no saved value" in problem.message
    rewrite(path, sheet, rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>")
    assert "no saved value" in problems(path)[0].message
    rewrite(path, sheet, b"<v>0</v>", b"<v>0.1</v>")
    assert_clean(path)


@pytest.mark.parametrize("cell", ["#DIV/0!", True, datetime.date(2024, 1, 5)])
def test_excel_cells_that_are_no_number(tmp_path, cell):
    assert [p.column for p in problems(save_xlsx(tmp_path, changed("beta", None, cell)))] == [
        "beta"
    ]


def test_merged_cells_count_in_each_row(tmp_path):
    def edit(sheet):
        sheet.merge_cells("A4:A5")
        sheet.merge_cells("G4:G5")

    (function,) = read_register(
        save_xlsx(tmp_path, CLEAN, CLEAN | {"group": "more", "sif": "", "beta": ""}, edit=edit)
    ).functions
    assert function.model.members == (*MODEL.members, replace(MODEL.members[0], name="more"))


def test_sheets(tmp_path):
    assert_clean(
        save_xlsx(tmp_path, CLEAN, edit=lambda sheet: sheet.parent.create_sheet("Cover", 0))
    )
    path = save_xlsx(tmp_path, CLEAN, edit=lambda sheet: sheet.parent.copy_worksheet(sheet))
    assert "sheet=" in problems(path)[0].message
    assert_clean(path, sheet="sheet copy")


@pytest.mark.parametrize("content", [b"PK\x03\x04junk", b"\xd0\xcf\x11\xe0junk", bytes(range(256))])
def test_files_of_other_kinds(tmp_path, content):
    (tmp_path / "r.xlsx").write_bytes(content)
    assert "XLSX" in problems(tmp_path / "r.xlsx")[0].message


def test_size_limits(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(limits.MAX_BYTES + 1)
    assert "larger than 200 MB" in problems(tmp_path / "big.csv")[0].message
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    assert "more than 2 rows" in problems(save_csv(tmp_path, *[CLEAN] * 4))[0].message
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to" in problems(save_xlsx(tmp_path, CLEAN))[0].message


def test_without_a_mission_the_average_is_the_long_runs(tmp_path):
    rows = "A,g,1oo1,1e-6,1y,\nB,g,1oo1,1e-9,1y,1 month\na,h,1oo1,2e-6,18mo,"
    first, second = moonpfd.assess_register(
        read_register(save_text(tmp_path, f"{SIMPLE},mrt\n{rows}"))
    )
    model = Series(Channel(1e-6, [ProofTest(YEAR)]), Channel(2e-6, [ProofTest(1.5 * YEAR)]))
    assert (first.mission, [group.row for group in first.groups]) == (None, [2, 4])
    assert_close(first.pfd_avg, assess(model, 300 * YEAR).pfd_avg, 1e-12)
    assert_close(second.pfd_avg, 1e-9 * (YEAR / 2 + 730), 1e-4)


def test_overrides(tmp_path):
    assert_clean(
        save_csv(tmp_path, changed("test_interval", None, "?")), overrides={"Test interval": "1 y"}
    )
    register = read_register(
        moonpfd.example_path("register.csv"), overrides={"partial_interval": 168}
    )
    tests = [group.members[0].tests[1:] for group in register.functions[0].model.members]
    assert tests == [(), (), (ProofTest(168, 0.6),)]
    for overrides in ({"sif": "A"}, {"test_interval": "2"}):
        with pytest.raises(ValueError, match="override"):
            read_register(tmp_path / "r.csv", overrides=overrides)


def test_a_function_past_the_limits_is_named(tmp_path):
    register = read_register(
        save_csv(tmp_path, CLEAN, CLEAN | {"sif": "B", "partial_interval": "1 min"})
    )
    with pytest.raises(InputError, match=r"row 3.*test instants"):
        moonpfd.assess_register(register)


@pytest.mark.parametrize("name", ["out.csv", "out.tsv", "out.xlsx"])
@pytest.mark.parametrize("save", [save_csv, save_xlsx])
def test_results_keep_the_users_columns_and_can_be_read_again(tmp_path, save, name):
    register = read_register(save(tmp_path, CLEAN | {"SIL": "mine", "Drawing": "007"}))
    results = moonpfd.assess_register(register, iec=True)
    assert results[0].pfd_avg == assess(MODEL, 10 * YEAR).pfd_avg
    assert results[0].pfd_iec == assess(MODEL, 10 * YEAR, method="iec").pfd_avg
    moonpfd.write_results(tmp_path / name, register, results)
    assert_clean(tmp_path / name)
    again = read_register(tmp_path / name)
    moonpfd.write_results(tmp_path / "again.csv", again, moonpfd.assess_register(again, iec=True))
    header, row = csv.reader((tmp_path / "again.csv").read_text("utf-8-sig").splitlines())
    cells = dict(zip(header, row, strict=True))
    assert (len(cells), cells["SIL"], cells["Drawing"], cells["sil (moonpfd)"]) == (
        len(header),
        "mine",
        "007",
        "2",
    )
    assert_close(float(cells["pfd_avg"]), results[0].pfd_avg, 1e-15)


def test_text_stays_text(tmp_path):
    register = read_register(
        save_csv(tmp_path, CLEAN | {"sif": "=1+1", "group": "@x\x07", "=note": "-5"})
    )
    for name in ("out.csv", "out.xlsx"):
        moonpfd.write_results(tmp_path / name, register, moonpfd.assess_register(register))
    header, row = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert (row[0], row[1], header[15], row[15]) == ("'=1+1", "'@x\x07", "'=note", "-5")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert sheet["A2"].value == "=1+1"
    assert all(cell.data_type != "f" for row in sheet for cell in row)


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_an_interrupted_write_leaves_the_old_file(tmp_path, name):
    def interrupt(*_):
        raise KeyboardInterrupt

    register = read_register(save_csv(tmp_path, CLEAN))
    (tmp_path / name).write_text("old")
    with pytest.raises(KeyboardInterrupt):
        moonpfd.write_results(tmp_path / name, register, [], progress=interrupt)
    assert (tmp_path / name).read_text() == "old"
    assert {path.name for path in tmp_path.iterdir()} == {name, "r.csv"}


def test_a_function_is_bit_identical_alone_and_among_others(tmp_path):
    rows = [
        CLEAN
        | {
            "sif": f"F{i}",
            "group": group,
            "lambda_du": f"{i + 1}e-7",
            "test_interval": f"{1 + i % 3}y",
            "mission": mission,
        }
        for i in range(40)
        for group in ("a", "b")
        for mission in [f"{10 + i % 2}y"]
    ]
    register = read_register(save_csv(tmp_path, *rows))
    results = moonpfd.assess_register(register)
    alone = [replace(register, functions=(each,)) for each in register.functions]
    assert results == [moonpfd.assess_register(each)[0] for each in alone]
    assert pickle.loads(pickle.dumps(read_register(tmp_path / "r.csv"))) == register
    shorter = replace(
        register, functions=tuple(replace(each, mission=YEAR) for each in register.functions)
    )
    assert (
        moonpfd.assess_register(shorter)[0].pfd_avg
        == assess(register.functions[0].model, YEAR).pfd_avg
    )


def test_a_line_of_megabytes_is_refused(tmp_path):
    assert "1 MB" in problems(save_text(tmp_path, f"{SIMPLE}\n{'a,' * 10**6}"))[0].message


def test_a_path_is_no_register():
    path = moonpfd.example_path("register.csv")
    for call in (
        lambda: moonpfd.assess_register(path),
        lambda: moonpfd.plan_register(str(path), [8760]),
        lambda: moonpfd.write_results("results.csv", path, []),
        lambda: moonpfd.write_report("report.html", path, []),
    ):
        with pytest.raises(TypeError, match="must be a Register, which read_register makes"):
            call()
