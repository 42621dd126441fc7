"""An empty register as a workbook, which says how to fill it in."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from .._extras import import_extra
from .._formats.cells import column_letter
from .._importer.source import HELP_HEADER

NAME = "empty-register.xlsx"
_ROWS = 2000
_LEVELS = ("1", "2", "3", "4")
_VOTES = ("1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "3oo3", "1oo4", "2oo4", "3oo4", "4oo4")
_YES_OR_NO = ("yes", "no")


class _Column(NamedTuple):
    header: str
    #: A spreadsheet shows at most 255 characters of it.
    help: str
    choices: tuple[str, ...] = ()
    is_text: bool = False


_COLUMNS = (
    _Column("SIF", "The safety function's ID, the same in each of its rows.", is_text=True),
    _Column(
        "Group",
        "The voted group, such as Transmitters. A function's groups are in series.",
        is_text=True,
    ),
    _Column(
        "Tag",
        "The device's tag or name. Rows of one group and vote are in series in each leg.",
        is_text=True,
    ),
    _Column("Kind", "What sort of device it is, in your own words.", is_text=True),
    _Column(
        "Leg",
        "Only for diverse legs: A, B, ... Leave it blank for a device in every leg.",
        is_text=True,
    ),
    _Column("Voting", "MooN: the group works while M of its N channels do.", _VOTES),
    _Column("λDU (FIT)", "Dangerous undetected rate of one device. 1 FIT is 1e-9 per hour."),
    _Column("λDD (FIT)", "Dangerous detected rate. Blank is 0. It needs an MTTR."),
    _Column("λS (FIT)", "Safe rate, for spurious trips and the safe failure fraction."),
    _Column("Test interval (months)", "Time between proof tests."),
    _Column(
        "Test coverage (%)",
        "Share of λDU that a proof test finds. Blank is 100. Less needs a mission time.",
    ),
    _Column(
        "Partial interval (months)",
        "Time between partial tests, such as partial strokes. Blank is none.",
    ),
    _Column("Partial coverage (%)", "Share of λDU that a partial test finds."),
    _Column(
        "Beta (%)", "Common cause share of λDU in a redundant group. Blank counts no common cause."
    ),
    _Column("Beta D (%)", "The same for λDD."),
    _Column("MTTR (hours)", "Time to restore a detected failure."),
    _Column("MRT (hours)", "Time to repair what a test finds. Blank is 0."),
    _Column(
        "Test duration (hours)", "Time for which a proof test bypasses the device. Blank is 0."
    ),
    _Column("On detection", "What a detected failure does. Blank is alarm.", ("alarm", "trip")),
    _Column("Shared", "Whether it is one device for several legs.", _YES_OR_NO),
    _Column("Device type", "A (simple) or B (complex), after IEC 61508-2.", ("A", "B")),
    _Column("Systematic capability", "The device's SC.", _LEVELS),
    _Column("Certificate PFD", "A certified subsystem's PFDavg, in place of the rates."),
    _Column("Certificate PFH (/h)", "Its PFH, for a function in high demand."),
    _Column("Certificate SIL", "The SIL that it is certified for.", _LEVELS),
    _Column(
        "Mission time (years)", "Time until the function is renewed. One of its rows may give it."
    ),
    _Column(
        "Demand mode",
        "Low demand goes by the PFD, and high by the PFH. Blank is low.",
        ("low", "high", "continuous"),
    ),
    _Column("Target SIL", "The SIL that the function must reach.", _LEVELS),
    _Column("Target RRF", "A risk reduction factor that it must reach too."),
    _Column("Test cost", "What one proof test of one device costs, for moonpfd plan."),
    _Column("Data source", "Where the rates are from, for the report.", is_text=True),
)


def write_template(path: Path) -> None:
    """Save the workbook. It needs the extra ``excel``."""
    openpyxl = import_extra("openpyxl", "excel")
    book, styles = openpyxl.Workbook(), openpyxl.styles
    sheet, guide = book.active, book.create_sheet("Help")
    sheet.title, sheet.freeze_panes = "Register", "B2"
    sheet.append([column.header for column in _COLUMNS])
    guide.append([HELP_HEADER])
    guide.append(
        ["A row is a device in each leg of a vote. A cell's unit goes before its header's."]
    )
    for position, column in enumerate(_COLUMNS):
        letter = column_letter(position)
        sheet[f"{letter}1"].font = styles.Font(bold=True)
        sheet[f"{letter}1"].fill = styles.PatternFill("solid", fgColor="E4E8EC")
        sheet.column_dimensions[letter].width = max(len(column.header) + 3, 18 * column.is_text)
        if column.is_text:
            # Or a spreadsheet would make 1.1 of the name 1.10.
            sheet.column_dimensions[letter].number_format = "@"
        sheet.add_data_validation(_validation(openpyxl, column, f"{letter}2:{letter}{_ROWS}"))
        guide.append([column.header, column.help])
    guide["A1"].font = styles.Font(bold=True)
    guide.column_dimensions["A"].width, guide.column_dimensions["B"].width = 28, 90
    book.save(path)


def _validation(openpyxl: Any, column: _Column, cells: str) -> Any:
    """Show a column's help in its cells, with any list to pick from. Other entries stay allowed."""
    choices = (
        {"type": "list", "formula1": f'"{",".join(column.choices)}"'} if column.choices else {}
    )
    return openpyxl.worksheet.datavalidation.DataValidation(
        sqref=cells,
        allow_blank=True,
        showInputMessage=True,
        promptTitle=column.header,
        prompt=column.help,
        **choices,
    )
