"""What a cell can hold, whichever kind of file it came from."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from .._naming import stored
from . import number_formats


@stored
@dataclass(frozen=True)
class Percent:
    """A number that its spreadsheet shows as a percentage: 0.6 for 60%."""

    fraction: float

    def __str__(self) -> str:
        return f"{_digits(Decimal(repr(self.fraction)).scaleb(2))}%"


@stored
@dataclass(frozen=True)
class Formatted:
    """A stored number with its format, which may give it a unit or make a name of it."""

    value: float
    code: str

    def __str__(self) -> str:
        """Give every digit of the number, and any unit that the format shows."""
        try:
            number, unit = number_formats.meaning(self.code, self.value)
        except ValueError:
            return as_text(self.value)
        return f"{_digits(number)}{'' if unit.startswith('%') else ' '}{unit}".rstrip()


def _digits(number: Decimal) -> str:
    return format(number.normalize(), "f" if 1e-4 <= abs(number) < 1e16 or not number else "e")


@stored
@dataclass(frozen=True)
class Uncomputed:
    """A formula whose value was never saved."""

    formula: str

    def __str__(self) -> str:
        return self.formula


@stored
@dataclass(frozen=True)
class Unreadable:
    """Text that stands for no value, such as one with some of its characters struck through."""

    text: str
    #: It completes the sentence "'12' ...".
    fault: str

    def __str__(self) -> str:
        return self.text


Cell: TypeAlias = (
    str
    | float
    | datetime.date
    | datetime.time
    | datetime.timedelta
    | Percent
    | Formatted
    | Uncomputed
    | Unreadable
    | None
)
#: The cells whose text is a number, with any unit.
NUMBERS = (float, Percent, Formatted, datetime.timedelta)
#: A row's number as a spreadsheet shows it, and its cells.
Row: TypeAlias = tuple[int, list[Cell]]


def as_text(cell: Cell) -> str:
    """Write a cell much as its spreadsheet shows it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    if isinstance(cell, datetime.timedelta):
        return f"{as_text(cell.total_seconds() / 3600)} h"
    return "" if cell is None else str(cell)


def is_blank(cell: Cell) -> bool:
    """Tell whether a cell holds nothing but space."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def label(cell: Cell) -> str:
    """Read a name, which is what its cell shows."""
    if isinstance(cell, Formatted) and number_formats.kind(cell.code, cell.value) == "number":
        cell = number_formats.shown(cell.code, cell.value)
    return " ".join(as_text(cell).split())


def cell_at(cells: list[Cell], position: int) -> Cell:
    """Give a row's cell. A row may end before its last blank cells."""
    return cells[position] if position < len(cells) else None


def column_number(letters: str) -> int:
    """Count a column from 0."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - 64
    return number - 1


def column_letter(position: int) -> str:
    """Name a column as a spreadsheet does."""
    before, last = divmod(position, 26)
    return (column_letter(before - 1) if before else "") + chr(65 + last)
