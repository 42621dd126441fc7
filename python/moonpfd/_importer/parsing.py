"""From the cells of one column to its values, and to what is wrong with the others."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._formats.cells import Cell, Formatted, Uncomputed, Unreadable, as_text, label
from .._formats.coded import Coded, Mask, is_given, objects, places_of
from .._formats.numerals import is_bare_number, tidy
from . import mapping_hints
from .headers import Heading, squash
from .quantities import UnitInDoubtError

#: Converts a cell that is not blank. Its `ValueError` completes the sentence "'12' ...".
Parser: TypeAlias = Callable[[Cell], Any]

PLACEHOLDERS = frozenset(("", "-", "--", "none"))
YES, NO = "yes, y, true, x, 1, ja", "no, n, false, 0, nein"
#: Opening and saving is not enough: LibreOffice then keeps the 0 that stands for no value.
RECALCULATE = (
    "recalculate the whole workbook (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice), and "
    "save it"
)
_WITHOUT_VALUE = (Uncomputed, Unreadable)
_NOT_STATED = frozenset(("n/a", "na"))
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0_]{3,}[!?]|#+)|Err:\d+")
_BOUNDS = {
    ">": re.compile(r"(?i)\s*(>=?|≥|min\.?|at least)\s*"),
    "<": re.compile(r"(?i)\s*(<=?|≤|max\.?|at most)\s*"),
}


class Fault(NamedTuple):
    """What is wrong with a cell, and the lines of a mapping that would settle it."""

    message: str
    mapping: str = ""
    code: str = "ambiguous"


#: Of a cell that says "n/a", which may mean "not applicable" or "not available".
_UNSTATED = Fault("")


class UnknownWordError(ValueError):
    """A word may be the plant's own for one that is known."""


@dataclass
class Parsed:
    """One column, with an entry for each row. A blank is NaN among figures, and otherwise None."""

    values: NDArray[Any]
    given: Mask
    not_stated: Mask
    faulty: Mask
    faults: dict[int, Fault]
    #: The same values, until one is changed.
    _coded: Coded | None = None

    @classmethod
    def blank(cls, rows: int, is_figure: bool) -> Parsed:
        """Make the column that a table lacks."""
        values = np.full(rows, np.nan if is_figure else None)
        given, not_stated, faulty = np.zeros((3, rows), bool)
        coded = Coded.as_given([None], np.zeros(rows, np.intp))
        return cls(values, given, not_stated, faulty, {}, coded)

    @property
    def filled(self) -> Mask:
        """Where a cell holds something, whether or not it could be read."""
        return self.given | self.faulty

    @property
    def coded(self) -> Coded:
        """The values of a column of names or words, each different one once."""
        if self._coded is None:
            self._coded = Coded(self.values.tolist())
        return self._coded

    def set(self, where: Any, values: Any) -> None:
        """Give some rows other values."""
        self.values[where], self.given[where] = values, True
        self._coded = None

    def clear(self, where: Any) -> None:
        """Make some rows blank."""
        self.values[where] = None if self.values.dtype == object else np.nan
        self.given[where] = self.faulty[where] = False
        self._coded = None

    def refuse(self, place: int, fault: Fault) -> None:
        """Give a row a fault in place of its value."""
        self.clear(place)
        self.faulty[place], self.faults[place] = True, fault


@dataclass(frozen=True)
class CellReader:
    """Reads the cells under one header."""

    header: str
    heading: Heading
    parse: Parser | None
    decimal_mark: str | None

    @property
    def is_particular(self) -> bool:
        """Whether it reads only some texts, and not any name."""
        column = self.heading.column
        return bool(column.quantity) or not (self.parse in (None, label) or column.descriptive)

    @cached_property
    def unit_question(self) -> str:
        """The lines of a mapping that ask for its unit."""
        column = self.heading.column
        units = column.quantity.units if column.quantity else ""
        return mapping_hints.as_column(self.header, column.name, units, unit=mapping_hints.UNKNOWN)

    def suits(self, cells: Coded) -> bool:
        """Tell whether most of a column's first cells can be read, or could be with a unit."""
        read = [self.cell(cell) for cell in cells.distinct[:30]]
        faults = [fault.code for _, fault in read if fault and fault.message]
        fitting = sum(value is not None for value, _ in read) + faults.count("ambiguous")
        return fitting > faults.count("bad_value") and not self.heading.unknown_unit

    def column(self, cells: Coded) -> Parsed:
        """Read every cell."""
        is_figure = self.heading.column.quantity is not None
        if not cells.distinct:
            return Parsed.blank(0, is_figure)
        if (numbers := self._numbers(cells.distinct)) is not None:
            parsed = Parsed.blank(len(cells.codes), is_figure)
            parsed.values = numbers[cells.codes]
            parsed.given = ~np.isnan(parsed.values)
            return parsed
        values, faults = [], {}
        for code, cell in enumerate(cells.distinct):
            value, fault = self.cell(cell)
            values.append(value)
            if fault is not None:
                faults[code] = fault
        unstated = [code for code, fault in faults.items() if fault is _UNSTATED]
        not_stated = np.isin(cells.codes, unstated)
        faulty = np.isin(cells.codes, list(faults)) & ~not_stated
        return Parsed(
            (np.array(values, float) if is_figure else objects(values))[cells.codes],
            is_given(objects(values))[cells.codes],
            not_stated,
            faulty,
            {place: faults[cells.codes[place]] for place in places_of(faulty)},
            None if is_figure else Coded(values, cells.codes),
        )

    def _numbers(self, cells: list[Any]) -> NDArray[np.float64] | None:
        """Read cells that are all numbers or blank, unless one of them has a fault."""
        quantity = self.heading.column.quantity
        if quantity and not self.parse and set(map(type, cells)) <= {float, type(None)}:
            numbers = np.array(cells, float)
            is_number = is_given(objects(cells))
            with contextlib.suppress(ValueError):
                if np.isfinite(given := numbers[is_number]).all():
                    numbers[is_number] = quantity.read_numbers(given.tolist(), self.heading.unit)
                    return numbers
        return None

    def cell(self, cell: Cell) -> tuple[Any, Fault | None]:
        """Give a cell's value, or else its fault."""
        column, parse, text = self.heading.column, self.parse, as_text(cell).strip()
        if isinstance(cell, _WITHOUT_VALUE):
            return None, _fault_of(cell)
        if not text[:1].isdigit():
            if text.startswith(("#", "Err")) and _SPREADSHEET_ERROR.fullmatch(text):
                message = f"holds the error {text}; mend its formula, or type the value"
                return None, Fault(message, code="bad_value")
            # A function may be called "none", but no figure is.
            word = "name" if text and parse is label and column.required else tidy(text)
            if word in PLACEHOLDERS or word in _NOT_STATED:
                return None, None if word in PLACEHOLDERS else _UNSTATED
            if column.bound and (sign := _BOUNDS[column.bound].match(text)):
                cell = text[sign.end() :]
        try:
            if column.quantity:
                value = column.quantity.read(cell, self.heading.unit, self.decimal_mark)
                return parse(value) if parse else value, None
            return (parse or label)(cell), None
        except ValueError as error:
            is_doubt = isinstance(error, UnitInDoubtError | mapping_hints.SettleableError)
            code = "ambiguous" if is_doubt else "bad_value"
            return None, Fault(f"{text[:60]!r} {error}", self._settling(text, error), code)

    def _settling(self, text: str, error: ValueError) -> str:
        if isinstance(error, UnitInDoubtError) and not self.heading.unit:
            return self.unit_question
        if isinstance(error, UnknownWordError):
            return mapping_hints.as_word(text, remark=str(error).partition("write ")[2])
        return error.mapping if isinstance(error, mapping_hints.SettleableError) else ""


def _fault_of(cell: Uncomputed | Unreadable) -> Fault:
    if isinstance(cell, Unreadable):
        return Fault(f"{cell.text[:60]!r} {cell.fault}", code="bad_value")
    message = f"the formula {cell.formula!r} has no saved value; {RECALCULATE}"
    return Fault(message, code="bad_value")


def is_bare(cell: Cell) -> bool:
    """Tell whether a cell is a number without a unit."""
    is_text = isinstance(cell, str | Formatted)
    return is_bare_number(as_text(cell)) if is_text else isinstance(cell, float)


def words(meanings: Mapping[Any, str], allowed: str) -> Parser:
    """Make the parser of a column of words. Each meaning has its spellings, apart by commas."""

    def key(word: str) -> str:
        # A tick has no letters.
        return squash(word) or word.strip()

    known = {key(word): meaning for meaning, each in meanings.items() for word in each.split(",")}

    def parse(cell: Cell) -> Any:
        if (word := key(as_text(cell))) not in known:
            raise UnknownWordError(f"is not understood; write {allowed}")
        return known[word]

    return parse


yes_or_no = words({True: YES, False: NO}, "yes or no")
