"""What a cell can hold, whichever kind of file it came from."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import TypeAlias

from .._naming import stored


@stored
@dataclass(frozen=True)
class Percent:
    """A number that its spreadsheet shows as a percentage: 0.6 for 60%."""

    fraction: float

    def __str__(self) -> str:
        return f"{100 * self.fraction:.15g}%"


@stored
@dataclass(frozen=True)
class Uncomputed:
    """A formula whose value was never saved."""

    formula: str

    def __str__(self) -> str:
        return self.formula


Cell: TypeAlias = (
    str | float | datetime.date | datetime.time | datetime.timedelta | Percent | Uncomputed | None
)
#: A row's number as a spreadsheet shows it, and its cells.
Row: TypeAlias = tuple[int, list[Cell]]


def as_text(cell: Cell) -> str:
    """Write a cell much as its spreadsheet shows it."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return "" if cell is None else str(cell)


def is_blank(cell: Cell) -> bool:
    """Tell whether a cell holds nothing but space."""
    return cell is None or (isinstance(cell, str) and not cell.strip())
