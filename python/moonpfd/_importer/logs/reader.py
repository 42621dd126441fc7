"""Test records: a log of devices and tests, counts for each test, or operating hours."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from ..._caller import option
from ..._formats.cells import label
from ..._formats.coded import Mask
from ..._formats.numerals import tidy
from ..._formats.writing import FilePath
from ..._naming import public
from ..._notes import Note
from ..._problems import refuse_notes
from ..._results import Data
from ..mapped import options_of
from ..mapping import GivenMapping
from ..source import Input, chosen
from ..table import Table
from .campaigns import Campaigns, kinds_of, of_hours, of_tests, start_advice
from .ignored_columns import weigh_what_is_elsewhere
from .opening import Log, check_columns, open_log, set_clock
from .row_filter import sift
from .tags import devices_of, settle_tags


@public
@dataclass(frozen=True)
class Records(Data):
    """Test records in hours, as the first three arguments of `estimate`.

    Attributes
    ----------
    times, failures, tested : tuple of tuple
        For each campaign, the instants since its last full test and the counts at them. For
        failures over operating hours, `times` are those hours and `tested` is None.
    notes : tuple of Note
        What the reader passed over or assumed.
    """

    times: tuple[tuple[float, ...], ...]
    failures: tuple[tuple[int, ...], ...]
    tested: tuple[tuple[int, ...], ...] | None
    notes: tuple[Note, ...] = field(compare=False)


def read_records(
    source: Input = None,
    *,
    start: date | str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
    mapping: GivenMapping | None = None,
    path: FilePath | None = None,
) -> Records:
    """Read test records from a file or a table.

    A log has the columns ``tag``, ``date`` and ``result`` or ``as_found``. A table of counts has
    ``time`` or ``date``, ``failures`` and ``tested``, and one of operating hours has
    ``operating_hours`` and ``failures``. The manual's page on files lists the rest.

    Parameters
    ----------
    source : path, binary file or table
        As for `read_register`.
    start : date or str, optional
        When every device was new or last fully tested. Without it, a dated history counts from
        its installation or its first full test.
    date_order : {"dmy", "mdy"}, optional
        How to read 01/02/2024, where the other dates do not prove it.
    sheet, encoding, ignore, columns, strict, mapping, path
        As for `read_register`.

    Returns
    -------
    Records
        The campaigns, for `estimate`.

    Raises
    ------
    InputError
        With every bad or ambiguous cell.

    Examples
    --------
    >>> log = read_records(example_path("test-log.csv"))
    >>> estimate(log.times, log.failures, log.tested).failures
    12
    """
    options = options_of(sheet, encoding, ignore, columns, mapping)
    log = open_log(chosen(source, path), options)
    return _read(log, start, date_order or options.mapping.date_order, strict)[""]


def read_records_by(
    source: Input = None,
    column: str | None = None,
    *,
    start: date | str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    ignore: Collection[str] = (),
    columns: Mapping[str, str] | None = None,
    strict: bool = False,
    mapping: GivenMapping | None = None,
    path: FilePath | None = None,
) -> dict[str, Records]:
    """Read test records as `read_records` does, but each kind of device on its own.

    A history follows its tag. Where a device's kind changes, each gap between two tests goes to the
    kind of the test that ends it.

    Parameters
    ----------
    source : path, binary file or table
        As for `read_register`.
    column : str
        The header of the column that tells the kinds apart.
    start, date_order, sheet, encoding, ignore, columns, strict, mapping, path
        As for `read_records`.

    Returns
    -------
    dict
        The `Records` of each kind, each with the whole file's notes.

    Examples
    --------
    >>> list(read_records_by(example_path("test-log.csv"), "tag"))[:2]
    ['XV-101', 'XV-102']
    """
    if column is None:
        raise TypeError("read_records_by needs the column that tells the kinds apart")
    options = options_of(sheet, encoding, ignore, columns, mapping)
    log = open_log(chosen(source, path), options, column)
    return _read(log, start, date_order or options.mapping.date_order, strict)


def _read(
    log: Log, start: date | str | None, order: str | None, strict: bool
) -> dict[str, Records]:
    found, _, notes = read_log(log, start, order)
    log.table.raise_problems()
    if strict:
        refuse_notes(log.table.source.file, notes)
    return {kind: Records(*campaigns, notes) for kind, campaigns in found.items()}


class LogReading(NamedTuple):
    """The campaigns of each kind of device, the rows that they were made of, and the notes."""

    kinds: dict[str, Campaigns]
    rows: Mask
    notes: tuple[Note, ...]


def checked_rows(
    log: Log, start: date | str | None, order: str | None
) -> tuple[Mask, float | None]:
    """Find the rows that are records, and the hour at which all was new, if that is known."""
    table = log.table
    origin = set_clock(table, start, order)
    check_columns(table)
    rows = sift(table, log.shape)
    if log.shape == "log":
        if "type" not in table.positions:
            table.notes.add("all_tests_full")
        settle_tags(table, rows, log.by)
    weigh_what_is_elsewhere(table, rows, log.shape)
    return rows, origin


def read_log(log: Log, start: date | str | None, order: str | None) -> LogReading:
    """Read every row. Faults in rows wait in the table."""
    table, (rows, origin) = log.table, checked_rows(log, start, order)
    kinds = kinds_of(log, rows)
    if log.shape == "hours":
        found, notes = of_hours(table, rows, kinds), list[Note]()
    else:
        found, notes = of_tests(log, rows, kinds, origin)
    for kind in [kind for kind, campaigns in found.items() if not campaigns.times]:
        del found[kind]
        if log.by is not None:
            table.notes.add("kind_left_out", about=kind)
    if not found and not table.problems:
        message = f"no test comes after a known starting point; {start_advice()}"
        table.complain(None, None, message, code="empty")
    if log.by is None:
        _note_pooling(table, rows)
    return LogReading(found, rows, (*notes, *table.all_notes()))


def _note_pooling(table: Table, rows: Mask) -> None:
    """Say that all devices share one rate, where the file gives a reason to doubt it."""
    tags = {tag or "" for tag in set(table["tag"].values[rows])}
    if len({re.sub(r"^[\W\d]*([^\W\d]*).*", r"\1", tidy(tag)) for tag in tags}) > 1:
        table.notes.add("devices_pooled", about=table.header_of("tag"), option=option("by"))
    devices = devices_of(table, rows)
    # A row that names no device is one of its own.
    devices = np.where(devices >= 0, devices, -1 - np.arange(len(table)))
    for header, cells in table.passed_over():
        names = cells.changed(label)
        is_named = rows & names.where(bool)
        pairs = set(zip(devices[is_named].tolist(), names.codes[is_named].tolist(), strict=True))
        is_of_device = len(pairs) == len(dict(pairs))
        if is_of_device and len({kind for _, kind in pairs}) > 1:
            table.notes.add("devices_pooled", about=header, option=option("by"))
