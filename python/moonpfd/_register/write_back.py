"""The changes to a register's functions, put back in its cells."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .._formats.cells import Cell
from .._importer.registers.columns import as_cell
from .._importer.registers.reading import open_table
from .._importer.source import Source
from .._typed.columns import OF_FUNCTION
from .._typed.rows import FunctionRows, TypedRow
from .._warnings import ModelWarning, warn
from .edits import present_rows
from .register import Register


def present_cells(register: Register) -> tuple[Source, set[str]]:
    """Give cells that read as the functions are now, and the functions that no cells can show."""
    as_read = {each._rows.rows[0].place: each._rows for each in register._as_read if each._rows}
    cells: dict[str, dict[int, Cell]] = {}
    not_shown = set()
    for function in register.functions if as_read else ():
        now = present_rows(function)
        before = as_read.get(now.rows[0].place) if now else None
        if before is None or now is None or len(before.rows) != len(now.rows):
            not_shown.add(function.sif)
        elif now is not before:
            for place, name, value in _changes(before, now):
                cells.setdefault(name, {})[place] = as_cell(name, value)
    if not_shown:
        warn(
            f"{min(not_shown)!r} was edited in a way that its rows cannot show, so they do not "
            "give its results when they are read again",
            ModelWarning,
        )
    if not cells:
        return register._source, not_shown
    return open_table(register._source, dict(register._read_as)).changed(cells), not_shown


def _changes(before: FunctionRows, now: FunctionRows) -> Iterator[tuple[int, str, Any]]:
    for old, new in zip(before.rows, now.rows, strict=True):
        names = [name for name in TypedRow._fields[2:] if getattr(old, name) != getattr(new, name)]
        # The two rates may have been read from a total and a DC, which one alone would override.
        if {"lambda_du", "lambda_dd"}.intersection(names):
            names += ["lambda_du"] if new.lambda_dd is None else ["lambda_du", "lambda_dd"]
        yield from ((old.place, name, getattr(new, name)) for name in names)
    for name in OF_FUNCTION:
        if getattr(before, name) != getattr(now, name):
            places = (*before.title_places, *(row.place for row in before.rows))
            yield from ((place, name, getattr(now, name)) for place in places)
