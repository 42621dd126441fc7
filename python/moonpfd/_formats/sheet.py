"""The cells of a table, which are held by column and can be read by row."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from typing import Any, overload

import numpy as np

from .cells import Cell, Row
from .coded import Coded, Mask, Places, encoded, new_index, objects

#: So many rows exist as lists at a time. More only give the garbage collector work.
_ROWS_AT_A_TIME = 500


class Sheet(Sequence[Row]):
    """`lengths` has how many cells each row was written with. Past them, its cells are None."""

    def __init__(self, numbers: Places, lengths: Places, columns: list[Coded]) -> None:
        self.numbers, self.lengths, self.columns = numbers, lengths, columns

    @classmethod
    def of(cls, rows: Iterable[Row]) -> Sheet:
        """Gather rows, of which only a few need be in memory at once."""
        if isinstance(rows, Sheet):
            return rows
        numbers: list[int] = []
        lengths: list[int] = []
        columns: list[tuple[defaultdict[Any, int], list[Any]]] = []
        rows = iter(rows)
        while some := list(islice(rows, _ROWS_AT_A_TIME)):
            of_numbers, of_rows = zip(*some, strict=True)
            cells = list(zip_longest(*of_rows))
            while len(columns) < len(cells):
                index = new_index()
                columns.append((index, [encoded([None] * len(numbers), index).astype(np.int32)]))
            cells += [(None,) * len(some)] * (len(columns) - len(cells))
            for (index, codes), of_column in zip(columns, cells, strict=True):
                # Half as wide a code will do for any table, and saves a large one 100 MB.
                codes.append(encoded(of_column, index).astype(np.int32))
            numbers += of_numbers
            lengths += map(len, of_rows)
        coded = [Coded.as_given(list(index), np.concatenate(codes)) for index, codes in columns]
        return cls(np.array(numbers, np.intp), np.array(lengths, np.intp), coded)

    @classmethod
    def of_cells(cls, *rows: Sequence[Cell]) -> Sheet:
        """Gather rows that have no numbers."""
        return cls.of(enumerate(map(list, rows), 1))

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickles have always held a list of rows.
        return list, (list(self),)

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, place: int) -> Row: ...
    @overload
    def __getitem__(self, place: slice) -> Sheet: ...
    def __getitem__(self, place: int | slice) -> Row | Sheet:
        if isinstance(place, slice):
            return self.take(place)
        cells = [column[place] for column in self.columns[: self.lengths[place]]]
        return int(self.numbers[place]), cells

    def __iter__(self) -> Iterator[Row]:
        distinct = [objects(column.distinct) for column in self.columns]
        for start in range(0, len(self), _ROWS_AT_A_TIME):
            some = slice(start, start + _ROWS_AT_A_TIME)
            block = np.empty((len(self.numbers[some]), len(distinct)), object)
            for i, column in enumerate(self.columns):
                block[:, i] = distinct[i][column.codes[some]]
            rows = zip(block.tolist(), self.lengths[some].tolist(), strict=True)
            cut = (cells if length >= len(cells) else cells[:length] for cells, length in rows)
            yield from zip(self.numbers[some].tolist(), cut, strict=True)

    def take(self, rows: slice | Mask) -> Sheet:
        """Give some of the rows."""
        lengths = self.lengths[rows]
        columns = self.columns[: lengths.max(initial=0)]
        return Sheet(
            self.numbers[rows],
            lengths,
            [Coded.as_given(c.distinct, c.codes[rows]) for c in columns],
        )

    def column(self, position: int) -> Coded:
        """Give the cells at a position, which may be past the end of every row."""
        if position < len(self.columns):
            return self.columns[position]
        return Coded.as_given([None], np.zeros(len(self), np.intp))

    def all_hold(self, holds: Callable[[Cell], object], positions: Iterable[int]) -> Mask:
        """Tell for each row whether something holds of all its cells at some positions."""
        rows = np.ones(len(self), bool)
        for column in map(self.column, positions):
            if not rows.any():
                break
            rows[rows] = Coded.as_given(column.distinct, column.codes[rows]).where(holds)
        return rows

    def with_column(self, position: int, cells: Coded, *, is_new: bool = False) -> Sheet:
        """Give the sheet with other cells at a position, or with a new column put in there."""
        before = list(map(self.column, range(position)))
        lengths = np.maximum(self.lengths + is_new, position + 1)
        return Sheet(
            self.numbers, lengths, [*before, cells, *self.columns[position + (not is_new) :]]
        )

    def without_columns(self, positions: set[int]) -> Sheet:
        """Give the sheet without some columns."""
        lengths = self.lengths - np.searchsorted(sorted(positions), self.lengths)
        return Sheet(
            self.numbers, lengths, [c for i, c in enumerate(self.columns) if i not in positions]
        )
