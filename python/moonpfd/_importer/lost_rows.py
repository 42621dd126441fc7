"""Rows that stand inside one cell, since they were pasted there or a stray quote took them in."""

from __future__ import annotations

import csv
import re
from functools import cache, partial
from itertools import product

from .._formats.coded import Mask, places_of
from .._formats.delimited import DELIMITERS
from .parsing import CellReader, Fault
from .table import Table

#: Where a row that has only spaces between its cells is cut. A unit stays with its number.
_SPACES = re.compile(r" +/ +|(?<!\d) +| +(?!(?:FIT|[a-z]{1,2}|years?|months?)\b)")
#: Names of several words move the cells after them by less than this.
_MOST_WORDS = 8


def refuse_rows_in_cells(table: Table, passed_over: Mask) -> None:
    """Search each cell of several lines, and each cell of the rows that would be passed over."""
    every = {position: table.reader_at(position) for position in table.meanings.headings}
    readers = {position: reader for position, reader in every.items() if reader.is_particular}
    is_a_row = cache(partial(_is_a_row, readers, len(table.source.header)))
    for position, header in enumerate(table.source.header):
        cells = table.cells_at(position)
        texts = {c for c in cells.distinct if isinstance(c, str) and ("\n" in c or "\r" in c)}
        places = places_of(cells.where(texts.__contains__) | passed_over if texts else passed_over)
        found = ((int(table.numbers[place]), cells[place], passed_over[place]) for place in places)
        for row, cell, is_title in ((table.source.header_row, header, False), *found):
            lines = cell.splitlines() if isinstance(cell, str) else []
            if line := next((x for x in lines if is_a_row(x[:5000], position, is_title)), None):
                advice = "look for a stray quotation mark" if len(lines) > 1 else "split it"
                message = f"{line[:80]!r} seems to be a row, but is inside one cell; {advice}"
                table.complain_of_all(row, None, Fault(message, code="bad_value"))


def _is_a_row(
    readers: dict[int, CellReader], width: int, line: str, position: int, is_title: bool
) -> bool:
    """Tell whether a line's pieces are figures or known words, each under its own header."""

    def read(pieces: list[str], start: int) -> set[int]:
        placed = ((at, piece) for at, piece in enumerate(pieces, start) if at in readers)
        return {at for at, piece in placed if readers[at].cell(piece)[0] is not None}

    ways = [next(csv.reader([line], delimiter=each)) for each in DELIMITERS if each in line]
    # A stray quote opens in the cell's own column, and takes in the next row from its first.
    for pieces, start in product((*ways, re.split(" {2,}", line)), {0, position}):
        # A certificate's row may have one figure, but its blanks end where the table does.
        least = 1 if start + len(pieces) == width and "" in pieces else 2
        if len(pieces) > 2 and len(read(pieces, start)) >= least:
            return True
    # Any prose has spaces and numbers, so there a vote or a date must be among them.
    if not (is_title and re.search(r"(^| )\d", line)):
        return False
    columns = {at: reader.heading.column for at, reader in readers.items()}
    telling = {at for at, column in columns.items() if column.required and not column.quantity}
    words = _SPACES.split(line)
    shifted = (read(words, -shift) for shift in range(min(len(words) - 2, _MOST_WORDS)))
    return any(telling <= found and len(found) >= min(3, len(readers)) > 1 for found in shifted)
