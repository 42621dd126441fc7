"""No row is lost inside a cell."""

import io

import pytest

import moonpfd
from moonpfd import InputError

REGISTER = ["sif,group,architecture,lambda_du,test_interval,source", "S-1,Sensor,1oo1,300 FIT,1y,"]
VALVE = ["S-1", "Valve", "1oo1", "5000 FIT", "1y", "Vendor"]
LOG = ["tag,date,result,remark", "XV-1,2021-03-05,pass,", "XV-1,2022-03-05,pass,"]
FAILURE = ["XV-1", "2023-03-05", "fail", "stem"]
FILES = [(moonpfd.read_register, REGISTER, VALVE), (moonpfd.read_records, LOG, FAILURE)]


def file(*lines):
    return io.BytesIO("\n".join(lines).encode())


@pytest.mark.parametrize(("read", "lines", "row"), FILES)
@pytest.mark.parametrize("between", [";", ",", "\t", "|", "   ", " ", " / "])
@pytest.mark.parametrize("indent", [0, 1, 3])
def test_a_row_that_was_pasted_into_one_cell(read, lines, row, between, indent):
    with pytest.raises(InputError, match=f"row {len(lines) + 1}"):
        read(file(*lines, "," * indent + f'"{between.join(row)}"'))


@pytest.mark.parametrize(("read", "lines", "row"), FILES)
def test_a_stray_quote_in_any_column(read, lines, row):
    for position in range(len(row)):
        opened, closed = list(row), list(row)
        opened[position], closed[position] = f'"{row[position]}', f'{row[position]}"'
        with pytest.raises(InputError, match="stray quotation mark"):
            read(file(*lines, ",".join(opened), ",".join(closed)))
    header = ',"'.join(lines[0].rsplit(",", 1))
    with pytest.raises(InputError, match="stray quotation mark"):
        read(file(header, ",".join(row) + '"', *lines[1:]))


def test_a_pasted_row_whose_names_have_several_words():
    with pytest.raises(InputError, match="row 3"):
        moonpfd.read_register(file(*REGISTER, "S-1 Main gas shutdown valve 1oo1 5000 FIT 1y"))


@pytest.mark.parametrize(
    "rows",
    [
        ['S-1,Sensor,1oo1,300 FIT,1y,,"Vendor', 'S-1,PLC,,,,8e-3,Rack of 19"'],
        ["S-1,Sensor,1oo1,300 FIT,1y,,", "S-1;PLC;;;;8e-3;"],
    ],
)
def test_a_certificate_has_only_one_figure(rows):
    with pytest.raises(InputError, match=r"8e-3.*seems to be a row"):
        moonpfd.read_register(file(REGISTER[0].replace("source", "fixed_pfd,source"), *rows))


@pytest.mark.parametrize(("read", "lines", "_"), FILES)
@pytest.mark.parametrize(
    "prose",
    [
        "Rev 2, checked, signed, filed; see 2024, page 3",
        "Changed from 1oo1 to 1oo2 in 2024\nTested on 2024-03-05, pass, no remarks, JD",
    ],
)
def test_prose_is_no_row(read, lines, _, prose):
    found = read(file(*lines[:-1], f'{lines[-1]}"{prose}"', f'"{prose}"'))
    assert "title_passed_over" in [note.code for note in found.notes]


def test_numbers_in_prose_are_no_row():
    header, prose = "SIF,Group,Voting,λDU (FIT),TI (years),Target SIL,Note", "as in sheet 12 of 3"
    rows = f'A,Valve,1oo1,900,1,2,"New\n{prose}"', prose
    assert len(moonpfd.read_register(file(header, *rows)).functions) == 1


def test_a_stray_quote_where_lines_end_in_a_carriage_return():
    text = "\r".join([REGISTER[0], f'{REGISTER[1]}"Vendor', ",".join(VALVE) + '"'])
    with pytest.raises(InputError, match="stray quotation mark"):
        moonpfd.read_register(file(text))
