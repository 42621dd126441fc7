"""A log as the history of each device, up to some day."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._formats.coded import Mask, Places
from ..._problems import unreadable
from ..._progress import Progress
from ..._units import DAY
from ..table import Table
from .campaigns import start_advice
from .histories import Kind, Tests, as_written, cycles, visits
from .opening import Log
from .reader import checked_rows
from .rows import EPOCH, hours_in, tests_in
from .shapes import failed_rows
from .tags import devices_of


def day_of(when: date) -> int:
    """Count the days from the midnight at which a log's hours begin."""
    return (when - EPOCH.date()).days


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
    """Sort by device the rows up to the end of a day, or of today."""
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
    firsts = tests.take(np.sort(np.unique(tests.history, return_index=True)[1]))
    of_rows = table["tag"].values, table["name_prefix"].values, table.numbers
    have_failed = np.isin(firsts.history, tests.history[tests.failures > 0])
    columns = *(column[firsts.place] for column in of_rows), have_failed, firsts.history
    return list(map(Logged, *(column.tolist() for column in columns)))


class History(NamedTuple):
    """One device's records. Days are those of `day_of`, in order, and exposures are in hours."""

    #: When it was installed or fully tested; and those days together with its partial tests.
    full_days: list[int]
    test_days: list[int]
    #: Its earliest record, and its latest installation.
    first_day: int
    installed: int | None
    #: For each test that counts, the time since any test; that since a full one, or 0 if it is
    #: itself partial; and whether it found a failure. Before the clock starts, both times are 0.
    findings: list[tuple[float, float, int]]
    failure_days: list[int]
    #: Whether no pass and no replacement follows its last failure.
    ends_in_failure: bool


def histories_of(log: DatedLog, records: Sequence[Sequence[Logged]]) -> list[History]:
    """Give the history of each device, by the tags that it has in the log.

    It starts as it does for `read_records`.
    """
    table, origin = log.table, log.origin
    rows = as_written(_of_devices(log.tests, records))
    ordered = visits(table, rows, origin)

    def each(tests: Tests, column: NDArray[Any]) -> list[list[Any]]:
        cells, ends = column.tolist(), tests.history.searchsorted(np.arange(len(records) + 1))
        return [cells[start:end] for start, end in pairwise(ends.tolist())]

    def days(tests: Tests) -> list[list[int]]:
        return each(tests, (tests.hour // DAY).astype(int))

    cut = cycles(table, ordered, origin)
    is_tested = cut.tests.tested > 0
    tested, times = cut.tests.take(is_tested), cut.times[is_tested]
    goes_on = np.diff(np.cumsum(cut.begins)[is_tested], prepend=0) == 0
    since_any = times - np.where(goes_on, np.roll(times, 1), 0.0)
    columns = since_any, times * tested.are(Kind.FULL), tested.failures.astype(int)
    findings = [
        list(zip(*own, strict=True))
        for own in zip(*(each(tested, c) for c in columns), strict=True)
    ]
    # Or a log that lost its first pass would lose the failure after it too.
    cut.unused.note(table, cut.unused.failures > 0, "failure_before_clock", advice=start_advice())
    for device in cut.unused.history[cut.unused.failures > 0].tolist():
        findings[device].append((0.0, 0.0, 1))

    done = ordered.take(ordered.is_test)
    found = []
    for own, every, kinds, full, new, failed, hours, of_rows, failures in zip(
        findings,
        days(done),
        each(done, done.kind),
        days(done.take(~done.are(Kind.PARTIAL))),
        days(done.take(done.are(Kind.NEW))),
        days(ordered.take(ordered.failures > 0)),
        days(rows),
        each(rows, rows.kind),
        each(rows, rows.failures),
        strict=True,
    ):
        begun = [] if origin is None or kinds[:1] == [Kind.NEW] else [int(origin // DAY)]
        last = [
            row[1:] for row in zip(hours, of_rows, failures, strict=True) if row[0] == hours[-1]
        ]
        installed = max(new, default=None)
        found.append(
            History(
                begun + full,
                begun + every,
                hours[0],
                installed,
                own,
                failed,
                _ends_in_failure(last),
            )
        )
    return found


def _of_devices(tests: Tests, records: Sequence[Sequence[Logged]]) -> Tests:
    """Give each device the rows of its tags. One tag may be of several."""
    tags = np.array([each.number for own in records for each in own], np.intp)
    devices = np.repeat(np.arange(len(records)), [len(own) for own in records])
    by_tag = np.argsort(tests.history, kind="stable")
    starts, ends = (tests.history[by_tag].searchsorted(tags, side) for side in ("left", "right"))
    counts = ends - starts
    rows: Places = np.arange(counts.sum()) + np.repeat(ends - np.cumsum(counts), counts)
    return tests.take(by_tag[rows])._replace(history=np.repeat(devices, counts))


def _ends_in_failure(last: list[tuple[int, float]]) -> bool:
    """Tell whether the last day has a failure, but no replacement and no pass that answers it."""
    passed = [kind for kind, failures in last if not failures and kind != Kind.DEMAND]
    is_replaced = any(kind == Kind.NEW for kind, _ in last)
    is_open = (failures and kind > max(passed, default=Kind.NEW) for kind, failures in last)
    return any(is_open) and not is_replaced
