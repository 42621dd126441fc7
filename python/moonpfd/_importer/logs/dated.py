"""A log's rows up to some day, and the tags that they are of."""

from __future__ import annotations

from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._formats.coded import Mask
from ..._problems import unreadable
from ..._progress import Progress
from ..._units import DAY
from ..table import Table
from .histories import Tests
from .opening import Log
from .reader import checked_rows
from .rows import EPOCH, hours_in, tests_in
from .shapes import failed_rows
from .tags import devices_of, first_places


def day_of(when: date) -> int:
    """Count the days from the midnight at which a log's hours begin."""
    return (when - EPOCH.date()).days


@lru_cache(maxsize=2**14)  # A large plant's dates are few.
def date_of(day: float) -> date:
    """Undo `day_of`."""
    return EPOCH.date() + timedelta(day)


class Logged(NamedTuple):
    """A tag of a log."""

    tag: str
    #: The plant that it is in, where the log tells plants apart.
    plant: str | None
    first_row: int
    has_failed: bool
    #: The number that its tests have as their history.
    number: int


class DatedLog(NamedTuple):
    """`origin` is the hour at which all was new or last fully tested, if that was given."""

    table: Table
    devices: list[Logged]
    tests: Tests
    origin: float | None


def read_dated(
    log: Log,
    start: date | str | None,
    order: str | None,
    until: date | None,
    progress: Progress | None,
) -> DatedLog:
    """Take the rows up to the end of a day, or of today."""
    table, last_day = log.table, until or date.today()
    if log.shape != "log":
        message = "has counts, and not each device's tests; it needs the columns tag, date, result"
        raise unreadable(table.source.file, message, table.source.header_row, code="missing_column")
    if progress:
        progress("Checking", 0, None)
    rows, origin = checked_rows(log, start, order)
    end = (day_of(last_day) + 1) * DAY
    if origin is not None and origin >= end:
        raise ValueError(f"start, {start!r}, is after {last_day}")
    is_later = rows & (hours_in(table) >= end)
    # Whoever names a day may have a log that goes on. Otherwise a later result is a slip.
    checked = rows if until is None else rows & ~is_later
    tests = tests_in(table, checked, devices_of(table, rows), is_log=True)
    if until is None:
        is_later &= np.isin(np.arange(len(table)), tests.place)
    _note_later(table, is_later, last_day)
    table.raise_problems()
    tests = tests.take(tests.hour < end)
    return DatedLog(table, _tags_of(table, tests), tests, origin)


def _note_later(table: Table, rows: Mask, last_day: date) -> None:
    table.note(rows, "record_after_day", day=str(last_day))
    for place in np.flatnonzero(rows & failed_rows(table)):
        row, tag = int(table.numbers[place]), table["tag"].values[place]
        table.notes.add("failure_after_day", row, about=tag, day=last_day)


def _tags_of(table: Table, tests: Tests) -> list[Logged]:
    firsts = tests.take(first_places(tests.history, np.ones(len(tests.history), bool)))
    of_rows = table["tag"].values, table["name_prefix"].values, table.numbers
    have_failed = np.isin(firsts.history, tests.history[tests.failures > 0])
    columns = *(column[firsts.place] for column in of_rows), have_failed, firsts.history
    return list(map(Logged, *(column.tolist() for column in columns)))
