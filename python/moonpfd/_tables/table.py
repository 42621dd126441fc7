"""A source with its columns identified, which reads cells and gathers what is wrong with them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import zip_longest
from typing import Any, NamedTuple, TypeAlias

from .caller import column_option, option
from .cells import Cell, PartlyStruck, Row, Uncomputed, as_text, cell_at, is_blank, label
from .headers import Column, Heading, Vocabulary, resembled, squash
from .notes import Notes
from .numerals import decimal_marks, tidy
from .problems import InputError, Problem
from .source import Source

#: Converts a cell that is not blank. Its `ValueError` completes the sentence "'12' ...".
Parser: TypeAlias = Callable[[Cell], Any]

_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0_]{3,}[!?]|#+)|Err:\d+")
_PLACEHOLDERS = frozenset(("", "-", "--", "none"))
_NOT_STATED = frozenset(("n/a", "na"))
_DITTOS = frozenset(
    ('"', '""', "''", "〃", "„", "”", "“", "″", '-"-', "-„-", "ditto", "Ditto", "do.")
)


class Values(NamedTuple):
    """What one row says."""

    #: Its position among the source's rows, and its number in the file.
    place: int
    row: int
    values: dict[str, Any]
    #: The columns that say "n/a", which may mean "not applicable" or "not available".
    not_stated: list[str]
    #: What is wrong with each cell that could not be read.
    faults: dict[str, str]


class Table:
    """Raises `InputError` for a faulty header; faults in rows wait for `raise_problems`."""

    def __init__(
        self, source: Source, vocabulary: Vocabulary, parsers: Mapping[str, Parser]
    ) -> None:
        self.source, self._vocabulary, self._parsers = source, vocabulary, parsers
        self.problems: list[Problem] = []
        self.notes = Notes()
        self.positions: dict[str, int] = {}
        self._headings: dict[str, Heading] = {}
        #: Columns that mean the same under another header or unit, in rows of their own.
        self._twins: list[tuple[int, Heading]] = []
        self._unknown: list[int] = []
        self._unused: set[int] = set()
        self._columns: list[list[Cell]] = list(
            map(list, zip_longest(*[own for _, own in source.rows]))
        )
        self._identify()
        self._repeat_dittos()
        numeric = (position for position, heading in self.known() if heading.column.quantity)
        cells = set().union(*map(self._column, numeric))
        marks = decimal_marks(cell for cell in cells if isinstance(cell, str))
        if not marks and source.delimiter == ",":
            marks = {"."}
        self.decimal_mark = marks.pop() if len(marks) == 1 else None

    def known(self) -> list[tuple[int, Heading]]:
        """Give the position and the meaning of every column that is read."""
        return [(self.positions[name], each) for name, each in self._headings.items()] + self._twins

    def _identify(self) -> None:
        header, vocabulary = self.source.header, self._vocabulary
        for name in vocabulary.own.keys() - map(vocabulary.own_name, header):
            self._header_problem(name, f"is not among the headers, which are {header}")

        def precedence(position: int) -> int:
            heading = vocabulary.recognise(header[position])
            if heading and vocabulary.own_name(header[position]):
                return 0
            return 1 if heading and squash(header[position]) == squash(heading.column.name) else 2

        for position in sorted(range(len(header)), key=precedence):
            heading = vocabulary.recognise(header[position])
            if heading is None:
                self._unknown += [position] * (not vocabulary.ignores(header[position]))
            elif precedence(position) and not self._fits(position, heading.column):
                self._unused.add(position)
            elif (first := self.positions.setdefault(heading.column.name, position)) == position:
                self._headings[heading.column.name] = heading
            else:
                self._add_twin(first, position, heading, precedence(first) < precedence(position))
        for position, heading in self.known():
            if heading.unknown_unit is None or heading.column.quantity is None:
                continue
            if heading.column.descriptive:
                self.drop(heading.column.name)
            else:
                self._header_problem(
                    header[position],
                    f"has the unknown unit {heading.unknown_unit!r}; "
                    f"use {heading.column.quantity.units}",
                )

    def _fits(self, position: int, column: Column) -> bool:
        """Look into a column whose header, such as "Type", may head anything."""
        if not column.tentative:
            return True
        read = self._reader(Heading(column))
        return any(read(cell)[0] is not None for cell in set(self._column(position)))

    def _add_twin(self, first: int, position: int, heading: Heading, is_outranked: bool) -> None:
        column, header = heading.column, self.source.header
        pairs = list(zip(self._column(first), self._column(position), strict=True))
        if header[first] == header[position] and all(a == b or is_blank(b) for a, b in pairs):
            return  # A cell that was merged sideways.
        # Beside "SIF", a column "SIF name" is a description. Two columns of figures stay an error.
        is_text = column.descriptive or (column.quantity is None and is_outranked)
        if all(is_blank(a) or is_blank(b) for a, b in pairs) and not (is_text and is_outranked):
            self._twins.append((position, heading))
        elif is_text or (is_outranked and self._vocabulary.own_name(header[first])):
            self._unused.add(position)
        else:
            self._header_problem(
                header[position],
                f"means {column.name}, and so does {header[first]!r}; rename one, "
                f"or ignore it ({option('ignore')})",
            )

    def require(self, names: Collection[str], harmless: Collection[str] = ()) -> None:
        """Refuse a header that lacks these columns, or has one that looks like a slip."""
        absent = [c for c in self._vocabulary.columns if c.name not in self.positions]
        suspected = set()
        for header in (self.source.header[position] for position in self._unknown):
            if header and (meant := resembled(header, absent, frozenset(map(squash, harmless)))):
                suspected.add(meant.name)
                self._header_problem(
                    header,
                    f"is unknown, but looks like {meant.name}; if it is, say so "
                    f"({column_option(header, meant.name)}), and otherwise ignore it "
                    f"({option('ignore')})",
                )
        for name in names:
            if name not in self.positions and name not in suspected:
                advice = (
                    f"add it, or name the header that holds it ({column_option('HEADER', name)})"
                )
                self._header_problem(name, f"is missing; {advice}")
        self.raise_problems()

    def _header_problem(self, header: str, message: str) -> None:
        self.problems.append(Problem(self.source.file, self.source.header_row, header, message))

    def _repeat_dittos(self) -> None:
        rows = self.source.rows
        for position, _ in self.known():
            if _DITTOS.isdisjoint(self._column(position)):
                continue
            for i in (i for i, cell in enumerate(self._column(position)) if cell in _DITTOS):
                if (
                    i
                    and i not in self.source.breaks
                    and not is_blank(above := cell_at(rows[i - 1][1], position))
                ):
                    rows[i][1][position] = self._column(position)[i] = above
                else:
                    header = self.source.header[position]
                    message = "is a ditto mark, with nothing above it to repeat"
                    self.problems.append(Problem(self.source.file, rows[i][0], header, message))

    def _column(self, position: int) -> list[Cell]:
        if position < len(self._columns):
            return self._columns[position]
        return [None] * len(self.source.rows)

    def cells(self, name: str) -> list[Cell]:
        """Give every cell of a column."""
        return self._column(self.positions[name])

    def header_of(self, name: str) -> str:
        """Give the header that the file itself has for a column."""
        return self.source.header[self.positions[name]] if name in self.positions else name

    def drop(self, name: str) -> None:
        """Pass a known column over, with a note."""
        if name in self.positions:
            del self._headings[name]
            self._unused.add(self.positions.pop(name))

    def claim(self, header: str) -> int | None:
        """Give the position of any column by its header, which then counts as used."""
        places = (i for i, own in enumerate(self.source.header) if tidy(own) == tidy(header))
        position = next(places, self.positions.get(header))
        self._unknown = [i for i in self._unknown if i != position]
        self._unused.discard(-1 if position is None else position)
        return position

    def unused(self) -> dict[str, list[Cell]]:
        """Give the cells of each column that is passed over, by its header."""
        header, found = self.source.header, {}
        beyond = range(len(header), max(len(cells) for _, cells in self.source.rows))
        for position in sorted({*self._unknown, *self._unused, *beyond}):
            if not all(map(is_blank, cells := self._column(position))):
                name = header[position] if position < len(header) else ""
                found[name or f"number {position + 1}, without a header"] = cells
        return found

    def all_notes(self) -> tuple[str, ...]:
        """Give all that was passed over or assumed."""
        columns = Notes()
        for header in self.unused():
            columns.add("columns passed over", about=header)
        return (*self.source.notes, *columns.lines(), *self.notes.lines())

    def complain(self, row: int | None, name: str | None, message: str) -> None:
        """Note a problem, under the header that the file itself gives the column."""
        self.problems.append(Problem(self.source.file, row, name and self.header_of(name), message))

    def raise_problems(self) -> None:
        """Raise all that was noted, in the order of the rows."""
        if self.problems:
            unique = dict.fromkeys(self.problems)
            raise InputError(*sorted(unique, key=lambda problem: problem.row or 0))

    def is_sound(self, row: Values, required: Iterable[str], unused: Collection[str] = ()) -> bool:
        """Complain of a row's bad cells that matter, and of `required` ones that are empty."""
        before = len(self.problems)
        missing = [name for name in required if name not in row.values and name not in row.faults]
        if missing or row.faults:
            faults = dict.fromkeys(missing, "is empty; fill it in") | row.faults
            for name in sorted(
                faults.keys() - unused, key=lambda name: self.positions.get(name, 0)
            ):
                self.complain(row.row, name, faults[name])
        return len(self.problems) == before

    def read(self) -> Iterator[Values]:
        """Read every row that has something in a known column."""
        rows, width = self.source.rows, len(self.source.header)
        every = [Values(place, number, {}, [], {}) for place, (number, _) in enumerate(rows)]
        for position, heading in self.known():
            name = heading.column.name
            for found, (value, fault) in zip(
                every, map(self._reader(heading), self._column(position)), strict=True
            ):
                if value is not None:
                    found.values[name] = value
                elif fault:
                    found.faults[name] = fault
                elif fault is not None:
                    found.not_stated.append(name)
        usual_length = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
        for found, row in zip(every, rows, strict=True):
            if len(row[1]) > width and self._has_spilled(row, usual_length):
                continue
            if found.values or found.faults:
                yield found
            else:
                self.notes.add("passed over, having nothing in a known column", found.row)

    def texts(self, row: Values) -> set[str]:
        """Give the different things that stand in a row's known columns."""
        cells = self.source.rows[row.place][1]
        return {label(cell_at(cells, position)) for position, _ in self.known()} - _PLACEHOLDERS

    def _has_spilled(self, row: Row, usual_length: int) -> bool:
        """Notice a delimiter inside a cell, which moves all after it into the wrong columns."""
        (number, cells), width = row, len(self.source.header)
        if self.source.delimiter is None:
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

    def _reader(self, heading: Heading) -> Callable[[Cell], tuple[Any, str | None]]:
        """Give what makes a cell its value, or else its fault, which for "n/a" is empty."""
        column = heading.column
        parse = self._parsers.get(column.name)

        def read(cell: Cell) -> tuple[Any, str | None]:
            text = as_text(cell).strip()
            if isinstance(cell, Uncomputed):
                advice = "open the file in a spreadsheet, and save it again"
                return None, f"the formula {text!r} has no saved value; {advice}"
            if isinstance(cell, PartlyStruck):
                return None, f"{text[:60]!r} has struck characters; delete them, or type it again"
            if not text[:1].isdigit():
                if _SPREADSHEET_ERROR.fullmatch(text):
                    return None, f"holds the error {text}; mend its formula, or type the value"
                # A function may be called "none", but no figure is.
                word = "name" if text and parse is label and column.required else tidy(text)
                if word in _PLACEHOLDERS or word in _NOT_STATED:
                    return None, None if word in _PLACEHOLDERS else ""
            try:
                if column.quantity:
                    value = column.quantity.read(cell, heading.unit, self.decimal_mark)
                    return parse(value) if parse else value, None
                return (parse or label)(cell), None
            except ValueError as error:
                return None, f"{text[:60]!r} {error}"

        # Registers repeat a few values many times.
        return lru_cache(maxsize=4096, typed=True)(read)

    def changed(self, cells: Mapping[str, Mapping[int, Cell]]) -> Source:
        """Give the source with new cells, by column and by place, adding columns as needed."""
        header, rows = list(self.source.header), [(n, list(own)) for n, own in self.source.rows]
        header += (
            [""] * (max(len(own) for _, own in rows) - len(header)) * (not self.source.delimiter)
        )
        for name, column in cells.items():
            if (position := self.positions.get(name, len(header))) == len(header) and column:
                header.append(name)
            twins = [at for at, heading in self._twins if heading.column.name == name]
            for place, cell in column.items():
                own = rows[place][1]
                own += [None] * (len(header) - len(own))
                for at in (*twins, position):
                    own[at] = cell if at == position else None
        return replace(self.source, header=header, rows=rows)


def words(meanings: Mapping[Any, str], allowed: str) -> Parser:
    """Make the parser of a column of words. Each meaning has its spellings, apart by commas."""
    known = {
        squash(word): meaning for meaning, each in meanings.items() for word in each.split(",")
    }

    def parse(cell: Cell) -> Any:
        if (word := squash(as_text(cell))) not in known:
            raise ValueError(f"is not understood; write {allowed}")
        return known[word]

    return parse
