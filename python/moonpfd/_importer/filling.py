"""The blank cells that a mapping fills."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._formats.cells import Cell, as_text, is_blank, label
from .._formats.coded import Mask, last_of, places_of
from .._formats.numerals import tidy
from .._notes import Notes
from .._problems import unreadable
from .headers import Column, Heading
from .mapped import header_named
from .mapping import Fill, PlantMapping, is_of_both_readers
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


def with_fills(table: Table, mapping: PlantMapping, filler: Filler) -> Table:
    """Fill blank cells, by each of the mapping's fills in turn."""
    columns = {column.name: column for column in table.vocabulary.columns}
    notes = Notes()
    for number, fill in enumerate(mapping.fills, 1):
        for name in (name for name in fill.cells if name in columns):
            cell = _fill_cell(table, columns[name], fill.cells[name], mapping.file, filler)
            matches = _matching(table, fill, mapping.file, filler.filled_down)
            # A dash or "n/a" says that nothing applies, which is more than a blank does.
            is_empty = table.cells(name).where(is_blank) & ~table[name].filled
            rows = matches & is_empty & filler.applies(table, name, bool(fill.where))
            if not rows.any():
                notes.add("fill_finds_no_blank", about=name, number=number)
                continue
            numbers = table.numbers[rows].tolist()
            notes.add("filled_in", *numbers, about=as_text(fill.cells[name]), column=name)
            cells: dict[int, Cell] = dict.fromkeys(places_of(rows), cell)
            table = filler.reopen(table.changed({name: cells}))
    if not (lines := notes.lines()):
        return table
    return filler.reopen(replace(table.source, notes=(*table.source.notes, *lines)))


def _fill_cell(table: Table, column: Column, cell: Cell, file: str, filler: Filler) -> Cell:
    reader = CellReader(column.name, Heading(column), table.parsers.get(column.name), ".")
    value, fault = reader.cell(cell)
    if value is None:
        message = fault.message if fault and fault.message else f"{as_text(cell)!r} is a blank"
        raise unreadable(file, f"the fill of {column.name}: {message}", code="bad_mapping")
    return filler.as_cell(column.name, value) if column.quantity and not column.bound else cell


def _is_among(texts: frozenset[str], cell: Cell) -> bool:
    return tidy(label(cell)) in texts


def _matching(table: Table, fill: Fill, file: str, filled_down: str) -> Mask:
    rows = np.ones(len(table), bool)
    for key, texts in fill.where.items():
        header = header_named(key, table.source.header)
        position = table.positions.get(key, header and table.source.header.index(header))
        if not isinstance(position, int):
            if is_of_both_readers(key) or key in ("sif", "tag"):
                return ~rows
            raise unreadable(
                file,
                f"a [[fill]] asks for {key!r}, which is not in {table.source.file}",
                code="bad_mapping",
            )
        cells = table.cells_at(position)
        matches = cells.where(partial(_is_among, texts))
        if position == table.positions.get(filled_down):
            above = last_of(~cells.where(is_blank))
            matches = matches[above] & (above >= 0)
        rows &= matches
    return rows
