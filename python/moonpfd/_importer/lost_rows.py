"""Rows that stand inside one cell, since they were pasted there or a stray quote took them in."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import pairwise

from .._formats.cells import Cell, is_blank
from .._formats.coded import Mask, places_of
from .._formats.delimited import DELIMITERS
from .parsing import Fault
from .table import Table
from .tags import names_a_device

_BETWEEN_CELLS = re.compile(r"[,;\t|]| {2,}")
_IN_ONE_CELL = "is a whole row in one cell; split it into the columns"
_AFTER_A_QUOTE = "seems to be a row, but is inside a cell; look for a stray quotation mark"
#: No row of a table is longer, and longer text is not searched for one.
_LONGEST = 5000


def refuse_rows_in_cells(table: Table, passed_over: Mask) -> None:
    """Search each cell of several lines, and each cell of the rows that would be passed over."""
    header = table.source.header
    for position in range(len(header)):
        _refuse_lines(table, table.source.header_row, position, header[position])
        cells = table.cells_at(position)
        if broken := {cell for cell in cells.distinct if isinstance(cell, str) and "\n" in cell}:
            for place in places_of(cells.where(broken.__contains__) & ~passed_over):
                _refuse_lines(table, int(table.numbers[place]), position, cells[place])
    for place in places_of(passed_over):
        row, of_row = table.source.rows[place]
        for position, cell in enumerate(of_row):
            if not isinstance(cell, str) or is_blank(cell):
                continue
            if "\n" in cell:
                _refuse_lines(table, row, position, cell)
            elif _is_a_row(table, cell, position) or _has_a_row_in_words(table, cell):
                _refuse(table, row, cell, _IN_ONE_CELL)


def _refuse(table: Table, row: int, line: str, what: str) -> None:
    table.complain_of_all(row, None, Fault(f"{line[:80]!r} {what}", code="bad_value"))


def _refuse_lines(table: Table, row: int, position: int, cell: str) -> None:
    lines = cell.splitlines()
    found = (line for line in lines if len(lines) > 1 and _is_a_row(table, line, position))
    if line := next(found, None):
        _refuse(table, row, line, _AFTER_A_QUOTE)


def _is_a_row(table: Table, line: str, position: int) -> bool:
    """Tell whether a line's pieces can be read under their headers, from the first or its own."""
    return any(
        sum(_can_read(table, at, piece) for at, piece in enumerate(pieces, start)) > 1
        for pieces in _split(line[:_LONGEST])
        for start in {0, position}
    )


def _split(line: str) -> Iterator[list[str]]:
    if len(_BETWEEN_CELLS.findall(line)) > 1:
        yield re.split(" {2,}", line)
        for delimiter in (each for each in DELIMITERS if each in line):
            yield next(csv.reader([line.replace("\r", " ")], delimiter=delimiter))


def _has_a_row_in_words(table: Table, line: str) -> bool:
    """Tell whether a line has a code, and then words that can be read in the columns' order."""
    words, unread, found = line[:_LONGEST].split(), sorted(table.meanings.headings), 0
    for word, unit in pairwise([*words, ""]) if words and names_a_device(words[0]) else ():
        forms = (word, f"{word} {unit}")
        at = next((at for at in unread for form in forms if _can_read(table, at, form)), None)
        if at is not None:
            unread, found = unread[unread.index(at) + 1 :], found + 1
    return found > 2 or (found == 2 and len(words) <= 4)


def _can_read(table: Table, position: int, piece: Cell) -> bool:
    """Tell whether a column of figures, votes or known words takes a piece. Names take any."""
    reader = table.reader_at(position)
    return bool(reader and reader.is_particular and reader.cell(piece)[0] is not None)
