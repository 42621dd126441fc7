"""A table of test records, with its kind known and its columns identified."""

from __future__ import annotations

from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._arrays.convert import choose
from ..._formats.cells import Cell, as_text, is_blank
from ..._formats.coded import Mask
from ..._formats.limits import MAX_RECORDS
from ..._progress import Progress
from ..dates import DATE_ORDERS, read_date
from ..filling import Filler, with_fills
from ..headers import squash
from ..mapped import Options, open_source
from ..meanings import name_codes
from ..source import Input
from ..table import Table
from .rows import date_parser, hours_of
from .shapes import HARMLESS, OUTCOMES, PARSERS, VOCABULARY, Shape, shape_of


class Log(NamedTuple):
    """`by` is the position of the column that tells kinds of device apart, if one was asked for."""

    table: Table
    shape: Shape
    by: int | None


def open_log(
    given: Input, options: Options, by: str | None = None, progress: Progress | None = None
) -> Log:
    """Identify the columns, and fill in what the mapping says. Faults wait in the table."""
    source, read_as = open_source(given, VOCABULARY, options, progress, most_rows=MAX_RECORDS)
    if by is not None and (heading := VOCABULARY.recognise(by)) and heading.column.name == "type":
        read_as = {by: None} | read_as  # A type of device.
    shape, vocabulary = shape_of(source, read_as)
    reopen = partial(Table, vocabulary=vocabulary, parsers=dict(PARSERS))
    filler = Filler(reopen, _fillable, _as_cell, "tag")
    table = with_fills(reopen(source), options.mapping, filler)
    if "as_found" in table.positions and _holds_readings(table):
        table.drop("as_found")
    if shape == "log" and "type" in table.positions and _is_of_devices(table):
        table.drop("type")
    position = None if by is None else table.claim(by)
    if by is not None and position is None:
        message = f"is not among the headers, which are {source.header}"
        table.complain(source.header_row, by, message, code="missing_column")
    return Log(table, shape, position)


def _fillable(table: Table, _name: str, _is_chosen: bool) -> Mask:
    """Give the rows of a test, which have a time."""
    dates, times, hours = (table.cells(name) for name in ("date", "time", "operating_hours"))
    return ~(dates.where(is_blank) & times.where(is_blank) & hours.where(is_blank))


def _as_cell(name: str, value: float) -> Cell:
    return f"{value!r} h" if name in ("time", "operating_hours") else value


def _is_of_devices(table: Table) -> bool:
    """Tell a "Type" such as "Ball valve": no word of it is known, and each tag has only one."""
    if table.meanings.is_own(table.positions["type"]) or table["type"].given.any():
        return False
    pairs = np.column_stack([name_codes(table.cells("tag")), table.cells("type").codes])
    pairs = np.unique(pairs[table["type"].faulty], axis=0)
    is_plain = squash(table.header_of("type")) in ("type", "kind")
    return is_plain and 0 < len(pairs) == len(np.unique(pairs[:, 0]))


def _holds_readings(table: Table) -> bool:
    """Tell an instrument's readings as it was found, beside the result, from an outcome."""
    texts = {as_text(cell).strip() for cell in table.cells("as_found").distinct} - {""}
    are_numbers = all(text.lstrip(" +-<>")[:1].isdigit() for text in texts)
    return are_numbers and not texts <= {"0", "1"} and len(table.positions.keys() & OUTCOMES) > 1


def check_columns(table: Table) -> None:
    """Refuse a header that lacks what its kind of table needs."""
    needed = [column.name for column in table.vocabulary.columns if column.required]
    has_outcome = bool(table.positions.keys() & OUTCOMES)
    table.require([name for name in needed if name != "result" or not has_outcome], HARMLESS)


def set_clock(table: Table, start: date | str | None, order: str | None) -> float | None:
    """Have the dates read as hours, and give the hour at which all was new, if that is known."""
    if order is not None:
        choose("date_order", order, DATE_ORDERS)
    if "date" not in table.positions:
        if start is not None:
            table.notes.add("start_unused")
        return 0.0
    parse, order = date_parser(table, order)
    table.parsers = {**table.parsers, "date": parse}
    try:
        return None if start is None else hours_of(read_date(start, order))
    except ValueError as error:
        raise ValueError(f"start, {start!r}, {error}") from None
