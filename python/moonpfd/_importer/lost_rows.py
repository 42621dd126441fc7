"""Rows that stand inside one cell, since they were pasted there or a stray quote took them in."""

from __future__ import annotations

import csv
import re

from .._formats.coded import Mask, places_of
from .._formats.delimited import DELIMITERS
from .parsing import Fault
from .table import Table

#: Where a row that has only spaces between its cells is cut. A unit stays with its number.
_SPACES = re.compile(r"(?<!\d) +| +(?!(?:FIT|[a-z]{1,2}|years?|months?)\b)")


def refuse_rows_in_cells(table: Table, passed_over: Mask) -> None:
    """Search each cell of several lines, and each cell of the rows that would be passed over."""
    for position, header in enumerate(table.source.header):
        cells = table.cells_at(position)
        texts = {cell for cell in cells.distinct if isinstance(cell, str) and "\n" in cell}
        places = places_of(cells.where(texts.__contains__) | passed_over if texts else passed_over)
        found = ((int(table.numbers[place]), cells[place]) for place in places)
        for row, cell in ((table.source.header_row, header), *found):
            lines = cell.splitlines() if isinstance(cell, str) else []
            if line := next((each for each in lines if _is_a_row(table, each, position)), None):
                advice = "look for a stray quotation mark" if len(lines) > 1 else "split it"
                message = f"{line[:80]!r} seems to be a row, but is inside one cell; {advice}"
                table.complain_of_all(row, None, Fault(message, code="bad_value"))


def _is_a_row(table: Table, line: str, position: int) -> bool:
    """Tell whether two of a line's pieces are figures or known words, each under its header."""
    line = line[:5000]
    ways = [next(csv.reader([line], delimiter=each)) for each in DELIMITERS if each in line]
    readers = {at: table.reader_at(at) for at in table.meanings.headings} if line else {}
    for pieces in (*ways, re.split(" {2,}", line), _SPACES.split(line)):
        # A stray quote opens in the cell's own column, and takes in the next row from its first.
        for start in {0, position} if len(pieces) > 2 else ():
            pairs = ((readers.get(at), piece) for at, piece in enumerate(pieces, start))
            values = [own.cell(piece)[0] for own, piece in pairs if own and own.is_particular]
            if len(values) - values.count(None) > 1:
                return True
    return False
