"""An empty register as a workbook, which says how to fill it in."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .._extras import import_extra
from .._formats.cells import column_letter
from .._importer.source import HELP_HEADER
from .._typed.columns import DECLARED, Declaration

NAME = "empty-register.xlsx"
_ROWS = 2000
_LEVELS = ("1", "2", "3", "4")
_VOTES = ("1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "3oo3", "1oo4", "2oo4", "3oo4", "4oo4")
_LISTS = {"Vote": _VOTES, "Flag": ("yes", "no"), "Level": _LEVELS, "TargetLevel": _LEVELS}
_COLUMNS = [column for column in DECLARED.values() if column.header]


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
        is_text = column.sort in ("Name", "Text", "Tag")
        sheet.column_dimensions[letter].width = max(len(column.header) + 3, 18 if is_text else 0)
        if is_text:
            # Or a spreadsheet would make 1.1 of the name 1.10.
            sheet.column_dimensions[letter].number_format = "@"
        sheet.add_data_validation(_validation(openpyxl, column, f"{letter}2:{letter}{_ROWS}"))
        guide.append([column.header, column.help])
    guide["A1"].font = styles.Font(bold=True)
    guide.column_dimensions["A"].width, guide.column_dimensions["B"].width = 28, 90
    book.save(path)


def _validation(openpyxl: Any, column: Declaration, cells: str) -> Any:
    """Show a column's help in its cells, with any list to pick from. Other entries stay allowed."""
    words = list(_LISTS.get(column.sort, column.choices))
    if column.name == "demand":
        words.append("continuous")
    choices = {"type": "list", "formula1": f'"{",".join(words)}"'} if words else {}
    return openpyxl.worksheet.datavalidation.DataValidation(
        sqref=cells,
        allow_blank=True,
        showInputMessage=True,
        promptTitle=column.header,
        prompt=column.help,
        **choices,
    )
