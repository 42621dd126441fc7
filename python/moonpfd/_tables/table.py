"""A source with its columns identified, which reads cells and gathers what is wrong with them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from .cells import Cell, Row, Uncomputed, as_text, is_blank
from .headers import Column, Heading, recognise, resembled, squash
from .numerals import decimal_marks, tidy
from .problems import InputError, Problem
from .source import Source

#: Converts a cell that is not blank. Its `ValueError` completes the sentence "'12' ...".
Parser: TypeAlias = Callable[[Cell], Any]

_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0_]{3,}[!?]|#+)|Err:\d+")
_PLACEHOLDERS = frozenset(("", "-", "--", "none"))

#: The value of "n/a" in an optional column, which may mean "not applicable" or "not available".
_NOT_STATED = object()


class Table:
    """Raises `InputError` for a faulty header; faults in rows wait for `raise_problems`."""

    def __init__(
        self,
        source: Source,
        columns: Sequence[Column],
        ignore: Collection[str],
        harmless: Collection[str] = (),
    ) -> None:
        self.source = source
        self.problems: list[Problem] = []
        self.positions: dict[str, int] = {}
        self._headings: dict[str, Heading] = {}
        self._identify(columns, [ignore] if isinstance(ignore, str) else ignore, harmless)
        self.raise_problems()
        numeric = (name for name, heading in self._headings.items() if heading.column.quantity)
        marks = decimal_marks(
            {cell for name in numeric for cell in self.cells(name) if isinstance(cell, str)}
        )
        if not marks and source.delimiter == ",":
            marks = {"."}
        self.decimal_mark = marks.pop() if len(marks) == 1 else None

    def _identify(
        self, columns: Sequence[Column], ignore: Collection[str], harmless: Collection[str]
    ) -> None:
        ignored, unknown = set(map(tidy, ignore)), []
        # Beside "SIF", a column "SIF name" is a description. Two columns of figures stay an error.
        headers = {squash(header) for header in self.source.header if tidy(header) not in ignored}
        by_own_name = {c for c in columns if c.quantity is None and squash(c.name) in headers}
        for position, header in enumerate(self.source.header):
            if not header or tidy(header) in ignored:
                continue
            heading = recognise(header, columns)
            if heading is None:
                unknown.append(header)
            elif heading.column in by_own_name and squash(header) != squash(heading.column.name):
                continue
            elif (name := heading.column.name) in self.positions:
                twin = self.source.header[self.positions[name]]
                self._header_problem(
                    header,
                    f"means {name}, and so does {twin!r}; rename one, "
                    "or ignore it (--ignore-column)",
                )
            else:
                self.positions[name], self._headings[name] = position, heading
                if heading.unknown_unit is not None and heading.column.quantity:
                    self._header_problem(
                        header,
                        f"has the unknown unit {heading.unknown_unit!r}; "
                        f"use {heading.column.quantity.units}",
                    )
        absent = [column for column in columns if column.name not in self.positions]
        suspected = set()
        for header in unknown:
            if meant := resembled(header, absent, frozenset(map(squash, harmless))):
                suspected.add(meant)
                self._header_problem(
                    header,
                    f"is unknown, but looks like {meant.name}; rename it, "
                    "or ignore it (--ignore-column)",
                )
        for column in absent:
            if column.required and column not in suspected:
                self._header_problem(column.name, "is missing; add this column")

    def _header_problem(self, header: str, message: str) -> None:
        self.problems.append(Problem(self.source.file, self.source.header_row, header, message))

    def cells(self, name: str) -> Iterator[Cell]:
        """Give every cell of a column."""
        position = self.positions[name]
        return (cells[position] for _, cells in self.source.rows if position < len(cells))

    def complain(self, row: int | None, name: str | None, message: str) -> None:
        """Note a problem, under the header that the file itself gives the column."""
        header = self.source.header[self.positions[name]] if name in self.positions else name
        self.problems.append(Problem(self.source.file, row, header, message))

    def raise_problems(self) -> None:
        """Raise all that was noted, in the order of the rows."""
        if self.problems:
            raise InputError(*sorted(self.problems, key=lambda problem: problem.row or 0))

    def number(self, name: str) -> Parser:
        """Give the parser of a column that holds a quantity."""
        heading = self._headings[name]
        quantity = heading.column.quantity
        assert quantity is not None
        return lambda cell: quantity.read(cell, heading.unit, self.decimal_mark)

    def records(
        self, parsers: Mapping[str, Parser], skip: Collection[str] = ()
    ) -> Iterator[tuple[int, dict[str, Any], list[str]]]:
        """Give each faultless row's number, its values, and the columns in which it says "n/a"."""
        readers = [
            (name, position, self._reader(name, parsers.get(name) or self.number(name)))
            for name, position in self.positions.items()
            if name not in skip
        ]
        usual_length = Counter(len(cells) for _, cells in self.source.rows).most_common(1)[0][0]
        for row in self.source.rows:
            number, cells = row
            if self._has_spilled(row, usual_length):
                continue
            own = [cells[position] if position < len(cells) else None for _, position, _ in readers]
            if all(map(is_blank, own)):
                continue
            values, not_stated, faults = {}, [], len(self.problems)
            for (name, _, read), cell in zip(readers, own, strict=True):
                value, fault = read(cell)
                if fault:
                    self.complain(number, name, fault)
                elif value is _NOT_STATED:
                    not_stated.append(name)
                elif value is not None:
                    values[name] = value
            if len(self.problems) == faults:
                yield number, values, not_stated

    def _has_spilled(self, row: Row, usual_length: int) -> bool:
        """Notice a delimiter inside a cell, which moves all after it into the wrong columns."""
        (number, cells), width = row, len(self.source.header)
        if self.source.delimiter is None or len(cells) <= width:
            return False
        if all(map(is_blank, cells[width:])) and (
            len(cells) <= usual_length or self.source.delimiter != ","
        ):
            return False
        self.complain(
            number,
            None,
            f"has {len(cells)} cells under {width} headers; "
            f"put quotation marks around any cell that holds {self.source.delimiter!r}",
        )
        return True

    def _reader(self, name: str, parse: Parser) -> Callable[[Cell], tuple[Any, str | None]]:
        required = self._headings[name].column.required

        def read(cell: Cell) -> tuple[Any, str | None]:
            text = as_text(cell).strip()
            if isinstance(cell, Uncomputed):
                return (
                    None,
                    f"the formula {text!r} has no saved value; open the file in a spreadsheet, "
                    "and save it again",
                )
            if _SPREADSHEET_ERROR.fullmatch(text):
                return None, f"holds the error {text}; mend its formula, or type the value"
            if not text and required:
                return None, "is empty; fill it in"
            if not required and (word := tidy(text)) in _PLACEHOLDERS | {"n/a", "na"}:
                return None if word in _PLACEHOLDERS else _NOT_STATED, None
            try:
                return parse(cell), None
            except ValueError as error:
                return None, f"{text[:60]!r} {error}"

        # Registers repeat a few values many times.
        return lru_cache(maxsize=4096, typed=True)(read)


def label(cell: Cell) -> str:
    """Read a name."""
    return " ".join(as_text(cell).split())
