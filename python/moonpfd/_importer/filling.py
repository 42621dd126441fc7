"""The blank cells that a mapping fills."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from .._formats.cells import Cell, as_text, is_blank, label
from .._formats.coded import Mask, Places, last_of
from .._formats.numerals import tidy
from .._notes import Notes
from .._problems import unreadable
from .headers import Column, Heading
from .mapped import header_named
from .mapping import Fill, PlantMapping, is_of_both_readers
from .meanings import name_codes
from .parsing import CellReader
from .source import Source
from .table import Table


class Filler(NamedTuple):
    """What a reader knows that filling needs."""

    #: Identifies the columns of a source again.
    reopen: Callable[[Source], Table]
    #: Gives the rows in which a column may be filled, and takes whether the fill has a `where`.
    applies: Callable[[Table, str, bool], Mask]
    #: Makes a cell that has this value of this column under any header.
    as_cell: Callable[[str, float], Cell]
    #: The column in which a blank means the name above.
    filled_down: str


class _Step(NamedTuple):
    """One cell of one fill, and the places of the rows that its `where` matches."""

    number: int
    fill: Fill
    column: Column
    places: Places


def with_fills(table: Table, mapping: PlantMapping, filler: Filler) -> Table:
    """Fill blank cells, as if by each of the mapping's fills in turn."""
    columns = table.vocabulary.by_name
    notes, finder = Notes(), _Finder(table, mapping.file, filler.filled_down)
    steps: list[_Step] = []
    changing: set[int | str] = set()
    for number, fill in enumerate(mapping.fills, 1):
        for name in (name for name in fill.cells if name in columns):
            # A fill may choose its rows by what an earlier one has put in.
            asked = (*fill.where, filler.filled_down)
            if not changing.isdisjoint({*map(tidy, asked), *map(finder.position_of, asked)}):
                table = _filled(table, steps, mapping.file, filler, notes)
                finder = _Finder(table, mapping.file, filler.filled_down)
                steps, changing = [], set()
            steps.append(_Step(number, fill, columns[name], finder.places(fill)))
            changing.add(table.positions.get(name, name))
    table = _filled(table, steps, mapping.file, filler, notes)
    if not (lines := notes.lines()):
        return table
    return filler.reopen(replace(table.source, notes=(*table.source.notes, *lines)))


def _rounds(table: Table, steps: list[_Step], filled_down: str) -> list[list[_Step]]:
    """Put each step in the round after the last that touched its rows, or their function's cells.

    The table is read again once for each round, and not for each step.
    """
    wholes = len(table) + name_codes(table.cells(filled_down))
    rounds: defaultdict[int, list[_Step]] = defaultdict(list)
    next_round = np.zeros(2 * len(table), np.intp)
    for step in steps:
        touched = wholes[step.places] if step.column.for_whole_row else step.places
        rounds[number := int(next_round[touched].max(initial=0))].append(step)
        next_round[touched] = number + 1
    return list(rounds.values())


def _filled(table: Table, steps: list[_Step], file: str, filler: Filler, notes: Notes) -> Table:
    fillable: dict[tuple[str, bool], Mask] = {}
    for of_round in _rounds(table, steps, filler.filled_down) if steps else ():
        changes: defaultdict[str, dict[int, Cell]] = defaultdict(dict)
        for number, fill, column, matched in of_round:
            name, given = column.name, fill.cells[column.name]
            cell = _fill_cell(table, column, given, file, filler)
            if (kind := (name, bool(fill.where))) not in fillable:
                # A dash or "n/a" says that nothing applies, which is more than a blank does.
                is_empty = table.cells(name).where(is_blank) & ~table[name].filled
                fillable[kind] = is_empty & filler.applies(table, *kind)
            if places := matched[fillable[kind][matched]].tolist():
                numbers = table.numbers[places].tolist()
                notes.add("filled_in", *numbers, about=as_text(given), column=name)
                changes[name] |= dict.fromkeys(places, cell)
            else:
                notes.add("fill_finds_no_blank", about=name, number=number)
        if changes:
            table, fillable = filler.reopen(table.changed(changes)), {}
    return table


def _fill_cell(table: Table, column: Column, cell: Cell, file: str, filler: Filler) -> Cell:
    reader = CellReader(column.name, Heading(column), table.parsers.get(column.name), ".")
    value, fault = reader.cell(cell)
    if value is None:
        message = fault.message if fault and fault.message else f"{as_text(cell)!r} is a blank"
        raise unreadable(file, f"the fill of {column.name}: {message}", code="bad_mapping")
    return filler.as_cell(column.name, value) if column.quantity and not column.bound else cell


class _Finder:
    """Finds the rows that a `where` matches, by an index of each column that is asked for."""

    def __init__(self, table: Table, file: str, filled_down: str) -> None:
        self._table, self._file, self._filled_down = table, file, filled_down
        self.position_of, self._index = cache(self._position_of), cache(self._indexed)

    def _position_of(self, key: str) -> int | None:
        headers = self._table.source.header
        header = header_named(key, headers)
        return self._table.positions.get(key, headers.index(header) if header else None)

    def _indexed(self, position: int) -> defaultdict[str, set[int]]:
        cells, index = self._table.cells_at(position), defaultdict(set)
        keys = cells.map(lambda cell: tidy(label(cell)))
        if position == self._table.positions.get(self._filled_down):
            keys = np.append(keys, np.array(None))[last_of(~cells.where(is_blank))]
        for place, key in enumerate(keys.tolist()):
            index[key].add(place)
        return index

    def places(self, fill: Fill) -> Places:
        """Give the rows that have one of the texts in each of the columns."""
        matches = []
        for key, texts in fill.where.items():
            if (position := self.position_of(key)) is not None:
                found = [self._index(position)[text] for text in texts]
                matches.append(found[0] if len(found) == 1 else set().union(*found))
            elif is_of_both_readers(key) or key in ("sif", "tag"):
                matches.append(set())
                break
            else:
                message = f"a [[fill]] asks for {key!r}, which is not in {self._table.source.file}"
                raise unreadable(self._file, message, code="bad_mapping")
        if not matches:
            return np.arange(len(self._table))
        return np.array(sorted(set.intersection(*sorted(matches, key=len))), np.intp)
