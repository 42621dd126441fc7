"""From the rows of a sheet to one header and the rows under it, however they are laid out."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

import numpy as np

from .._formats.cells import Cell, Row, as_text, cell_at, column_number, is_blank, label
from .._formats.coded import places_of
from .._formats.limits import MAX_COLUMNS
from .._formats.numerals import tidy
from .._formats.sheet import Sheet
from .._notes import Notes
from .._problems import InputError, Problem, unreadable
from .headers import Column, Vocabulary, stem_of
from .unfolding import Blocks, Header, by_date, dated_columns, split_blocks

HEADER_WITHIN = 50
_MENTIONS_UNITS = re.compile(r"(?i)%|/ ?[hy]\b|\b(fits?|fpmh|per|hours|days|weeks|months|years)\b")
_FIGURE = re.compile(r"\s*[.,]?\d")
_NO_UNIT = re.compile(r"(?i)[-–—\[\]() ]*(units?:?|moon|n/a|text)?[\])]?")
_UNIT = re.compile(r"(?P<name>.*?)(?:[(\[](?P<bracketed>.*)[)\]]| in (?P<named>.*))?", re.DOTALL)


def is_empty(cells: list[Cell]) -> bool:
    """Tell whether a row holds nothing but space."""
    # `all` takes twice as long, for each row of every file.
    for cell in cells:  # noqa: SIM110
        if not is_blank(cell):
            return False
    return True


def find_header(rows: Iterable[Row], vocabulary: Vocabulary) -> tuple[set[Column], int]:
    """Give the known columns in the first row that heads a table, and that row's number."""
    early = islice((row for row in rows if not is_empty(row[1])), HEADER_WITHIN)
    found = [(_columns_in(cells[:MAX_COLUMNS], vocabulary), number) for number, cells in early]
    enough = min(max((len(known) for known, _ in found), default=0), 4)
    return next(((known, n) for known, n in found if len(known) >= max(enough, 2)), (set(), 0))


def fullest_row(rows: Iterable[Row]) -> tuple[int, set[str]]:
    """Give the number and the texts of the first row that is too full to be a title."""
    early = list(islice((row for row in rows if not is_empty(row[1])), HEADER_WITHIN))
    texts = [(number, {label(cell) for cell in cells} - {""}) for number, cells in early]
    most = max((len(words) for _, words in texts), default=0)
    return next(((n, words) for n, words in texts if 2 * len(words) > most > 1), (0, set()))


def first_row_of_words(rows: Iterable[Row]) -> int:
    """Give the number of the row that heads columns which are known by their letters alone."""
    number, words = fullest_row(rows)
    return 0 if any(text[0].isdigit() for text in words) else number


def _columns_in(cells: list[Cell], vocabulary: Vocabulary) -> set[Column]:
    """Give the columns that a row names, after the names of any blocks, or by its dates."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    split = split_blocks(texts, vocabulary)
    found = vocabulary.found_in(texts if split is None else split.texts)
    if len(dated_columns(cells, vocabulary)) < 2:
        return found
    # A device's own row may have several dates too, and "Pass" or "Failed" beside them.
    has_names = any(column.required and not column.quantity for column in found)
    return found | vocabulary.found_in(vocabulary.shapes.dated) if has_names else set()


class Layout:
    """Joins header rows, tables that follow one another, and blocks of columns.

    `letters` are those by which a mapping names columns.
    """

    def __init__(
        self, file: str, vocabulary: Vocabulary, notes: Notes, letters: Collection[str] = ()
    ) -> None:
        self._file, self._vocabulary, self._notes = file, vocabulary, notes
        self._letters = letters
        self.header: list[str] = []
        self.rows: Sequence[Row] = []
        #: The positions in `rows` at which another table starts.
        self.breaks: set[int] = set()
        #: The texts of each row above a header.
        self.titles: list[tuple[int, tuple[str, ...]]] = []
        #: The header of the column that each of the letters names.
        self.lettered: dict[str, str] = {}
        self.is_rearranged = False

    def add(self, rows: Sheet, header_row: int) -> None:
        """Take the rows of a sheet that are not blank."""
        start = int(np.searchsorted(rows.numbers, header_row))
        starts = [start, *self._later_headers(rows, start)]
        tops = [i - (i > 0 and self._is_upper(rows[i - 1], rows[i])) for i in starts]
        for row in map(rows.__getitem__, range(tops[0])):
            texts = self._add_title(row)
            # A title is no loss, unless it may say what the figures are in.
            if len(texts) > 1 or any(map(_MENTIONS_UNITS.search, texts)):
                self._notes.add("above_header", row[0])
        for top, first, end in zip(tops, starts, [*tops[1:], len(rows)], strict=True):
            lines = [rows[i] for i in range(top, first + 1)]
            while first + 1 < end and len(lines) < 4 and self._is_lower(rows[first + 1], lines):
                first += 1
                lines.append(rows[first])
            # Cutting a sheet takes as long as it is, so each of many tables comes row by row.
            below = range(first + 1, end)
            body = rows[first + 1 :] if len(starts) == 1 else [rows[i] for i in below]
            self._add_table(lines, body)

    def _add_title(self, row: Row, without: Collection[str] = ()) -> tuple[str, ...]:
        texts = dict.fromkeys(label(cell) for cell in row[1])
        kept = tuple(text for text in texts if text and text not in without)
        self.titles.append((row[0], kept))
        return kept

    def _add_table(self, lines: list[Row], rows: Sequence[Row]) -> None:
        number, header = lines[-1][0], self._compose(lines)
        for line in lines[:-1]:
            # What an upper row says, and no header has taken up, is a title.
            known = " ".join(text for text in header.texts if self._vocabulary.recognise(text))
            self._add_title(line, [label(cell) for cell in line[1] if label(cell) in known])
        self._name_lettered(header, rows)
        blocks = Blocks(header, self._vocabulary)
        if blocks.names:
            doubts = [Problem(self._file, number, *d, code="ambiguous") for d in blocks.doubtful()]
            if doubts:
                raise InputError(*reversed(doubts))
            self._append(number, *blocks.unfolded(rows))
        elif dated := dated_columns([*header.texts], self._vocabulary):
            self._append(number, *by_date(header.texts, dated, rows, self._vocabulary))
        else:
            self._append(number, header.texts, rows)
        self.is_rearranged |= self.header[: len(header.texts)] != header.texts

    def _name_lettered(self, header: Header, rows: Sequence[Row]) -> None:
        """Give each column that is named by its letter a header that no other has."""
        texts = header.texts
        for letter in (each for each in self._letters if each not in texts):
            position = column_number(letter)
            if position >= len(texts) and position < len(Sheet.of(rows).columns):
                header.blocks.extend([""] * (position + 1 - len(texts)))
                texts.extend([""] * (position + 1 - len(texts)))
            if position < len(texts):
                stems = list(map(stem_of, texts))
                if not stems[position] or stems.count(stems[position]) > 1:
                    texts[position] = f"Column {letter} {texts[position]}".strip()
                self.lettered.setdefault(letter, texts[position])

    def _later_headers(self, rows: Sheet, start: int) -> Iterable[int]:
        header = rows[start][1]
        headings = [self._vocabulary.recognise(label(cell)) for cell in header]
        known = [i for i, heading in enumerate(headings) if heading]
        known.sort(key=lambda i: len(rows.column(i).distinct))
        columns = self._vocabulary.found_in(header)
        enough, is_dated = min(len(columns), 3), bool(dated_columns(header, self._vocabulary))
        last = start
        # Nearly every row shows by a figure that it is no header.
        for i in (i for i in places_of(rows.all_hold(_is_no_figure, known)) if i > start):
            cells = rows[i][1]
            found = self._vocabulary.found_in(cells)
            # Under dates, "Passed" and "Failed" are results, and no headers.
            is_header = found >= columns if is_dated else len(found) >= max(enough, 2)
            is_second_line = last == i - 1 and self._is_lower(rows[i], [rows[last]])
            if (cells == header or is_header) and not is_second_line:
                yield (last := i)

    def _is_upper(self, row: Row, header: Row) -> bool:
        """Tell whether the row just above a header belongs to it."""
        filled = [cell for cell in row[1] if not is_blank(cell)]
        if row[0] != header[0] - 1 or any(map(self._is_figure, filled)):
            return False
        # A title starts at the left edge, and stands alone.
        edge = next(i for i, cell in enumerate(header[1]) if not is_blank(cell))
        return len(set(filled)) > 1 or all(map(is_blank, row[1][: edge + 1]))

    def _is_figure(self, cell: Cell) -> bool:
        return not isinstance(cell, str) or bool(_FIGURE.match(cell) and not self._is_unit(cell))

    def _is_lower(self, row: Row, lines: list[Row]) -> bool:
        """Tell whether a row under a header gives its units, or the rest of its names."""
        above, says_something = lines[-1], False
        for i, cell in enumerate(row[1]):
            if is_blank(cell) or cell == cell_at(above[1], i) or _NO_UNIT.fullmatch(label(cell)):
                continue
            if not isinstance(cell, str) or self._is_figure(cell):
                return False
            uppers = (self._vocabulary.recognise(label(cell_at(line[1], i))) for line in lines)
            upper = next(filter(None, uppers), None)
            if upper and upper.column.quantity is None:
                return False
            says_something |= bool(upper or self._vocabulary.recognise(cell) or self._is_unit(cell))
        return says_something and row[0] == above[0] + 1

    def _is_unit(self, text: str) -> bool:
        return any(c.quantity and c.quantity.unit(_bare(text)) for c in self._vocabulary.columns)

    def _compose(self, lines: list[Row]) -> Header:
        """Give each column's block and header."""
        width = max(len(cells) for _, cells in lines)
        texts = [[label(cell_at(cells, i)) for i in range(width)] for _, cells in lines]
        header = texts[0] if len(lines) > 1 else [as_text(c).strip() for c in lines[0][1]]
        blocks, only_carried = [""] * width, set[int]()
        for (number, _), lower in zip(lines[1:], texts[1:], strict=True):
            carried, kind = "", None
            for i, (upper, below) in enumerate(zip(list(header), lower, strict=True)):
                heading = self._vocabulary.recognise(below)
                quantity = heading and heading.column.quantity
                if upper:
                    carried, kind = upper if below and below != upper else "", quantity
                if heading and below != upper:
                    blocks[i] = carried
                    only_carried |= set() if upper else {i}
                header[i] = self._joined(upper, below)
                # A merged cell that was saved as CSV is left in its first column alone.
                if not upper and below and (guess := self._joined(carried, below)) != below:
                    is_name = guess.endswith(below) and self._vocabulary.recognise(guess)
                    if is_name or (quantity and quantity is kind):
                        header[i] = guess
                        self._notes.add("upper_header", number, about=guess)
                kind = kind if quantity is kind else None
        return split_blocks(header, self._vocabulary) or Header(header, blocks, only_carried)

    def _joined(self, upper: str, lower: str) -> str:
        recognise = self._vocabulary.recognise
        # "MooN" under "Voting" explains it, but under "Sensors" it is the header.
        explains = _NO_UNIT.fullmatch(lower) and (recognise(upper) or not recognise(lower))
        if not upper or not lower or upper == lower or explains:
            return upper or lower
        parts = _UNIT.fullmatch(upper)
        assert parts is not None
        unit = parts["bracketed"] or parts["named"] or upper
        for name in (f"{parts['name'].strip()} {lower}", lower):
            if not self._is_unit(lower) and (heading := recognise(name)):
                quantity = heading.column.quantity
                has_unit = quantity and not heading.unit and quantity.unit(_bare(unit))
                return f"{name} ({unit})" if has_unit else name
        stem = parts["name"].strip() if parts["bracketed"] and self._is_unit(lower) else upper
        return f"{stem} ({lower.strip('()[]')})"

    def _append(self, number: int, header: list[str], rows: Sequence[Row]) -> None:
        """Add a table, with any columns that those before it lack."""
        if not self.header:
            self.header, self.rows = header, rows
            return
        self.rows = joined = self.rows if isinstance(self.rows, list) else list(self.rows)
        if header == self.header:
            joined.extend(rows)
            return
        required = {column for column in self._vocabulary.found_in(self.header) if column.required}
        if missing := sorted(c.name for c in required - self._vocabulary.found_in(header)):
            message = f"starts another table, without {', '.join(missing)}; move it to a sheet"
            raise unreadable(self._file, f"{message} of its own", number, code="missing_column")
        places: list[int] = []
        for text in header:
            free = (i for i, known in enumerate(self.header) if known == text and i not in places)
            places.append(next(free, len(self.header)))
            if places[-1] == len(self.header):
                self.header.append(text)
        self.breaks.add(len(self.rows))
        for row, cells in rows:
            moved: list[Cell] = [None] * len(self.header)
            for place, cell in zip(places, cells, strict=False):
                moved[place] = cell
            joined.append((row, moved + cells[len(places) :]))


def _is_no_figure(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell[:1].isdigit())


def _bare(text: str) -> str:
    return tidy(text).strip("()[] ")
