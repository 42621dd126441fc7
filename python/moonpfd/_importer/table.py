"""A source with its columns identified, which reads cells and gathers what is wrong with them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._formats.cells import Cell, as_text, cell_at, column_letter, is_blank, label
from .._formats.coded import Coded, Mask, places_of
from .._formats.numerals import decimal_marks, ending_in_doubt, tidy
from .._formats.sheet import Sheet
from .._notes import Note, Notes
from .._problems import InputError, Problem
from . import mapping_hints
from .headers import Vocabulary
from .meanings import Meanings
from .parsing import PLACEHOLDERS, CellReader, Fault, Parsed, Parser, is_bare
from .quantities import COVERAGE
from .source import Source
from .wording import DITTO_MARKS, DITTO_WORDS

EMPTY = Fault("is empty; fill it in", code="empty")
#: One figure in two units may differ by this much, for its rounding.
_TWO_UNITS_TOLERANCE = 0.02
_SHOWS_THREE_DECIMALS = re.compile(r"\s*0[.,]\d{3}(?![\deE])")
_CASES = (str.lower, str.upper, str.capitalize, str.title)
_DITTOS = DITTO_MARKS | {spelt(word) for word in DITTO_WORDS for spelt in _CASES}


class Values(NamedTuple):
    """What one row says."""

    #: Its position among the source's rows, and its number in the file.
    place: int
    row: int
    values: dict[str, Any]
    #: What is wrong with each cell that could not be read.
    faults: dict[str, Fault]


class Table:
    """Faults wait for `raise_problems`. A row's place is its position among the source's rows."""

    def __init__(
        self, source: Source, vocabulary: Vocabulary, parsers: Mapping[str, Parser]
    ) -> None:
        self._sheet = Sheet.of(source.rows)
        self.source, self.parsers = replace(source, rows=self._sheet), parsers
        self.vocabulary = vocabulary.reading(vocabulary.read_as, source.header)
        self.problems: list[Problem] = []
        #: Those of them that may bear on any row, whichever they stand in.
        self.general: set[Problem] = set()
        self.notes = Notes()
        #: Each row's number in the file.
        self.numbers = self._sheet.numbers
        self._parsed: dict[str, Parsed] = {}

        self.meanings = Meanings(source.header, self.vocabulary, self._sheet, parsers)
        self.positions = self.meanings.positions
        for header, fault in self.meanings.faults:
            self.complain_of_header(header, fault)
        for position in self.meanings.headings:
            self._repeat_dittos(position)
        self.decimal_mark = self._evident_mark()

    def __len__(self) -> int:
        return len(self.numbers)

    def _evident_mark(self) -> str | None:
        headings = self.meanings.headings
        columns = (self.cells_at(at).distinct for at in headings if headings[at].column.quantity)
        with_text = (cells for cells in columns if str in set(map(type, cells)))
        marks = decimal_marks(c for cells in with_text for c in cells if isinstance(c, str))
        if not marks and self.source.delimiter == ",":
            marks = {"."}
        return marks.pop() if len(marks) == 1 else None

    def marks_in_doubt(self, position: int, *, as_decimals: bool) -> Mask:
        """Find the numbers like 5.000 that only other cells have made decimals, or thousands."""
        cells, mark = self.cells_at(position), self.decimal_mark
        texts = [cell for cell in cells.distinct if isinstance(cell, str)]
        endings = {text: ending for text in texts if (ending := ending_in_doubt(text))}
        if not (endings and mark) or any(map(_SHOWS_THREE_DECIMALS.match, texts)):
            return np.zeros(len(self), bool)
        doubted = {text for text, ending in endings.items() if (ending[0] == mark) == as_decimals}
        if (self.source.delimiter, mark) in ((",", "."), (";", ",")):
            # This mark is the usual one, but nobody pads one number with zeros and not the others.
            is_uneven = as_decimals and len(endings) < sum(text[:1].isdigit() for text in texts)
            doubted = {text for text in doubted if is_uneven and endings[text].endswith("0")}
        return cells.where(doubted.__contains__)

    def without_unit(self, position: int) -> Mask:
        """Find the numbers whose unit neither their own cell nor the user has given."""
        is_stated = self.meanings.headings[position].unit and self.meanings.is_own(position)
        return self.cells_at(position).where(lambda cell: not is_stated and is_bare(cell))

    def reader_at(self, position: int) -> CellReader:
        """Give what reads the cells of a known column."""
        heading = self.meanings.headings[position]
        parse = self.parsers.get(heading.column.name)
        return CellReader(self.source.header[position], heading, parse, self.decimal_mark)

    def _repeat_dittos(self, position: int) -> None:
        column = self.cells_at(position)
        if _DITTOS.isdisjoint(column.distinct):
            return
        cells = column.cells()
        for place in places_of(column.where(_DITTOS.__contains__)):
            if place and place not in self.source.breaks and not is_blank(cells[place - 1]):
                cells[place] = cells[place - 1]
            elif cells[place] in DITTO_MARKS or self.meanings.headings[position].column.required:
                message = "is a ditto mark, with nothing above it to repeat"
                row, header = int(self.numbers[place]), self.source.header[position]
                self.complain(row, header, message, code="empty")
        self._sheet = self._sheet.with_column(position, Coded(cells))
        self.source = replace(self.source, rows=self._sheet)

    def require(self, names: Collection[str], harmless: Collection[str] = ()) -> None:
        """Refuse a header that lacks these columns, with all the cells that cannot be read."""
        for header, fault in self.meanings.lacks(names, harmless):
            self.complain_of_header(header, fault)
        headings = self.meanings.headings.values()
        unsure = {heading.column.name for heading in headings if heading.unknown_unit}
        if unsure or not self.positions.keys() >= set(names):
            # A title has nothing in the columns of figures and known words.
            known = (n for n, at in self.positions.items() if self.reader_at(at).is_particular)
            self.refuse_faults(self.any_given(known), self.positions.keys() - unsure)
            self.raise_problems()

    def cells_at(self, position: int) -> Coded:
        """Give every cell at a position."""
        return self._sheet.column(position)

    def cells(self, name: str) -> Coded:
        """Give every cell of a column, all blank if the table lacks it."""
        return self.cells_at(self.positions.get(name, len(self._sheet.columns)))

    def __getitem__(self, name: str) -> Parsed:
        """Give a column's values. A reader may change them as it comes to understand the rows."""
        if name not in self._parsed:
            self._parsed[name] = self._parse(name)
        return self._parsed[name]

    def _parse(self, name: str) -> Parsed:
        if name not in self.positions:
            column = self.vocabulary.by_name.get(name)
            return Parsed.blank(len(self), bool(column and column.quantity))
        first, *twins = self.meanings.of(name)
        parsed = self.reader_at(first).column(self.cells_at(first))
        for at in twins:
            self._join(name, parsed, self.reader_at(at).column(self.cells_at(at)), at)
        return parsed

    def _join(self, name: str, parsed: Parsed, twin: Parsed, position: int) -> None:
        """Take in a second column of the same meaning. Two figures in one row must agree."""
        header, both = self.source.header[position], parsed.given & twin.given
        parsed.set(twin.given & ~parsed.filled, twin.values[twin.given & ~parsed.filled])
        parsed.not_stated = (parsed.not_stated | twin.not_stated) & ~parsed.given
        for place, fault in twin.faults.items():
            parsed.refuse(place, fault)
        if not both.any():
            return
        apart = both & ~np.isclose(parsed.values, twin.values, rtol=_TWO_UNITS_TOLERANCE, atol=0)
        rounded = both & ~apart & ~np.isclose(parsed.values, twin.values, rtol=1e-9, atol=0)
        is_credit = self.meanings.headings[position].column.quantity is COVERAGE
        is_credit |= name in ("mttfd", "operating_hours", "target_pfd", "target_pfh")
        worse = (np.minimum if is_credit else np.maximum)(parsed.values, twin.values)
        parsed.set(rounded, worse[rounded])
        self.note(rounded, "two_units_differ")
        message = f"means {name}, and so does {header!r}, but they differ; make them agree"
        lines = mapping_hints.open_columns(name, self.header_of(name), header)
        for place in places_of(apart):
            parsed.refuse(place, Fault(message, lines, code="conflict"))

    def drop(self, name: str) -> None:
        """Pass a known column over."""
        self.meanings.drop(name)
        self._parsed.pop(name, None)

    def forget_values(self) -> None:
        """Free the columns' values, which in a large table take more memory than its cells."""
        self._parsed.clear()

    def parsed_among(self, names: Iterable[str]) -> list[str]:
        """Give those of some columns that have a value in any row, the table's own or given it."""
        known = (name for name in names if name in self.positions or name in self._parsed)
        return [name for name in known if self[name].given.any()]

    def any_given(self, names: Iterable[str]) -> Mask:
        """Tell for each row whether one of some columns has a value."""
        present = [self[name].given for name in self.parsed_among(names)]
        return np.any(present, axis=0) if present else np.zeros(len(self), bool)

    def any_faulty(self, names: Iterable[str]) -> Mask:
        """Tell for each row whether one of some columns has a cell that cannot be read."""
        present = [self[name].faulty for name in names if name in self.positions]
        return np.any(present, axis=0) if present else np.zeros(len(self), bool)

    def header_of(self, name: str) -> str:
        """Give the header that the file itself has for a column."""
        return self.source.header[self.positions[name]] if name in self.positions else name

    def claim(self, header: str) -> int | None:
        """Give the position of any column by its header, which then counts as used."""
        places = (i for i, own in enumerate(self.source.header) if tidy(own) == tidy(header))
        position = next(places, self.positions.get(header))
        self.meanings.unknown = [i for i in self.meanings.unknown if i != position]
        self.meanings.unused.discard(-1 if position is None else position)
        return position

    def passed_over(self) -> Iterator[tuple[str, Coded]]:
        """Give the header and the cells of each column that is passed over, and is not empty."""
        header = self.source.header
        beyond = range(len(header), len(self._sheet.columns))
        for position in sorted({*self.meanings.unknown, *self.meanings.unused, *beyond}):
            if not all(map(is_blank, (cells := self.cells_at(position)).distinct)):
                name = header[position] if position < len(header) else ""
                yield name or f"{column_letter(position)}, without a header", cells

    def note(self, where: Mask, code: str, about: str | None = None, **fields: str) -> None:
        """Note something of the rows at which a mask holds."""
        if where.any():
            self.notes.add(code, *self.numbers[where].tolist(), about=about, **fields)

    def every_note(self) -> Notes:
        """Give all that was passed over or assumed since the source was loaded."""
        notes = Notes()
        for header, _ in self.passed_over():
            notes.add("columns_passed_over", about=header)
        return notes.joined(self.notes)

    def all_notes(self) -> tuple[Note, ...]:
        """Write all that was passed over or assumed."""
        return (*self.source.notes, *self.every_note().lines())

    def complain(
        self, row: int | None, name: str | None, text: str, lines: str = "", code: str = "ambiguous"
    ) -> None:
        """Note a problem, under the header that the file itself gives the column."""
        header = name and self.header_of(name)
        self.problems.append(Problem(self.source.file, row, header, text, lines, code))

    def complain_of_all(self, row: int | None, header: str | None, fault: Fault) -> None:
        """Note a problem that may bear on any row."""
        self.problems.append(problem := Problem(self.source.file, row, header, *fault))
        self.general.add(problem)

    def complain_of_header(self, header: str, fault: Fault) -> None:
        """Note a problem of a whole column."""
        self.complain_of_all(self.source.header_row, header, fault)

    def refuse(self, where: Mask, name: str | None, message: str, *, code: str) -> Mask:
        """Complain of the rows at which a mask holds, and give it back."""
        for row in self.numbers[where].tolist():
            self.complain(row, name, message, code=code)
        return where

    def refuse_faults(self, where: Mask, names: Iterable[str]) -> Mask:
        """Complain of the cells that cannot be read, in some rows and columns. Give their rows."""
        found = np.zeros(len(self), bool)
        for name in self.positions.keys() & names:
            found |= (faulty := where & self[name].faulty)
            for place in places_of(faulty):
                self.complain(int(self.numbers[place]), name, *self[name].faults[place])
        return found

    def refuse_blanks(self, where: Mask, names: Iterable[str]) -> Mask:
        """Complain of the cells that are empty, in some rows and columns. Give their rows."""
        found = np.zeros(len(self), bool)
        for name in names:
            found |= self.refuse(where & ~self[name].filled, name, EMPTY.message, code=EMPTY.code)
        return found

    def sorted_problems(self) -> list[Problem]:
        """Give each problem once, in the order of the rows and the columns."""
        positions = {header: i for i, header in enumerate(self.source.header)}
        distinct = dict.fromkeys(self.problems)
        return sorted(distinct, key=lambda p: (p.row or 0, positions.get(p.column or "", -1)))

    def raise_problems(self) -> None:
        """Raise all that was noted."""
        if self.problems:
            raise InputError(*self.sorted_problems())

    @cached_property
    def legible(self) -> Mask:
        """The rows that have something in a known column, and each cell under its own header."""
        is_spilled = self._spilled()
        is_filled = self.any_given(self.positions) | self.any_faulty(self.positions)
        self.note(~is_filled & ~is_spilled, "row_without_known_cells")
        return is_filled & ~is_spilled

    def rows(self, where: Mask) -> list[Values]:
        """Give some rows one by one."""
        numbered = zip(places_of(where), self.numbers[where].tolist(), strict=True)
        rows = [Values(place, number, {}, {}) for place, number in numbered]
        for name in self.positions:
            parsed = self[name]
            pairs = zip(parsed.given[where].tolist(), parsed.values[where].tolist(), strict=True)
            for row, (is_given, value) in zip(rows, pairs, strict=True):
                if is_given:
                    row.values[name] = value
                elif row.place in parsed.faults and parsed.faulty[row.place]:
                    row.faults[name] = parsed.faults[row.place]
        return rows

    def texts(self, place: int) -> list[str]:
        """Give the different things that stand in a row's known columns, from the left."""
        cells = self.source.rows[place][1]
        texts = (label(cell_at(cells, position)) for position in sorted(self.meanings.headings))
        return [text for text in dict.fromkeys(texts) if text not in PLACEHOLDERS]

    def all_texts(self, place: int) -> list[str]:
        """Give the different things that stand anywhere in a row, from the left."""
        texts = (" ".join(as_text(cell).split()) for cell in self.source.rows[place][1])
        return [text for text in dict.fromkeys(texts) if text]

    def _spilled(self) -> Mask:
        """Notice a delimiter inside a cell, which moves all after it into the wrong columns."""
        sheet, delimiter, width = self._sheet, self.source.delimiter, len(self.source.header)
        if delimiter is None or len(sheet.columns) <= width:
            return np.zeros(len(self), bool)
        is_spilled = ~sheet.all_hold(is_blank, range(width, len(sheet.columns)))
        if delimiter == ",":
            is_spilled |= sheet.lengths > max(int(np.bincount(sheet.lengths).argmax()), width)
        advice = f"put quotation marks around any cell that holds {delimiter!r}"
        for place in places_of(is_spilled):
            message = f"has {sheet.lengths[place]} cells under {width} headers; {advice}"
            self.complain(int(self.numbers[place]), None, message, code="bad_value")
        return is_spilled

    def changed(self, cells: Mapping[str, Mapping[int, Cell]]) -> Source:
        """Give the source with new cells, by column and by place, adding columns as needed."""
        header, sheet = list(self.source.header), self._sheet
        for name, changes in (pair for pair in cells.items() if pair[1]):
            if name not in self.positions:
                sheet = sheet.with_column(len(header), self.cells(name), is_new=True)
                header.append(name)
            first, *twins = self.meanings.of(name) or [len(header) - 1]
            for position in (first, *twins):
                column = sheet.column(position).cells()
                for place, cell in changes.items():
                    column[place] = cell if position == first else None
                sheet = sheet.with_column(position, Coded(column))
        return replace(self.source, header=header, rows=sheet)
