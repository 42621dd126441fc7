"""A log as the history of each device, up to some day."""

from __future__ import annotations

from datetime import date, timedelta
from typing import Any, NamedTuple

from ..._problems import unreadable
from ..._progress import Progress, reporting
from ..._units import DAY
from ..table import Table, Values
from .campaigns import start_advice
from .histories import Kind, Test, cycles, visits
from .opening import Log
from .reader import checked_rows
from .rows import EPOCH, tests_in
from .shapes import has_failed
from .tags import device_of


def day_of(when: date) -> int:
    """Count the days from the midnight at which a log's hours begin."""
    return (when - EPOCH.date()).days


def date_of(day: float) -> date:
    """Undo `day_of`."""
    return EPOCH.date() + timedelta(day)


class Logged(NamedTuple):
    """The rows that a log has under one tag."""

    tag: str
    #: The plant that it is in, where the log tells plants apart.
    plant: str | None
    tests: list[Test]


class DatedLog(NamedTuple):
    """`origin` is the hour at which all was new or last fully tested, if that was given."""

    table: Table
    devices: list[Logged]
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
    # Whoever names a day may have a log that goes on. Otherwise a later result is a slip.
    if until is not None:
        _note_later(table, [row for row in rows if row.values.get("date", 0.0) >= end], last_day)
        rows = [row for row in rows if row.values.get("date", 0.0) < end]
    devices: dict[Any, Logged] = {}
    tomorrows = []
    tests = tests_in(table, reporting(rows, "Sorting records", len(rows), progress), is_log=True)
    for row, test in zip(rows, tests, strict=True):
        if test and test.hour >= end:
            tomorrows.append(row)
        elif test:
            if (key := device_of(row)) not in devices:
                devices[key] = Logged(row.values["tag"], row.values["name_prefix"], [])
            devices[key].tests.append(test)
    _note_later(table, tomorrows, last_day)
    table.raise_problems()
    return DatedLog(table, list(devices.values()), origin)


def _note_later(table: Table, rows: list[Values], last_day: date) -> None:
    for row in rows:
        table.notes.add("record_after_day", row.row, day=last_day)
        if has_failed(row):
            table.notes.add("failure_after_day", row.row, about=row.values.get("tag"), day=last_day)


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


def history_of(table: Table, tests: list[Test], origin: float | None) -> History:
    """Make a device's rows into its history, which starts as it does for `read_records`."""
    ordered = visits(table, tests, origin)
    unused: list[Test] = []
    findings = []
    for times, cycle in cycles(table, ordered, origin, unused):
        before = 0.0
        for time, test in zip(times, cycle, strict=True):
            if test.tested:
                findings.append((time - before, time * (test.kind == Kind.FULL), test.failures))
                before = time
    # Or a log that lost its first pass would lose the failure after it too.
    for test in (test for test in unused if test.failures):
        table.notes.add("failure_before_clock", test.row, advice=start_advice())
        findings.append((0.0, 0.0, 1))

    done = [test for test in ordered if test.is_test]
    full = [test for test in done if test.kind != Kind.PARTIAL]
    installations = _days([test for test in full if test.kind == Kind.NEW])
    begun = [] if origin is None or (done and done[0].kind == Kind.NEW) else [int(origin // DAY)]
    return History(
        full_days=begun + _days(full),
        test_days=begun + _days(done),
        first_day=int(min(tests).hour // DAY),
        installed=max(installations, default=None),
        findings=findings,
        failure_days=_days([test for test in ordered if test.failures]),
        ends_in_failure=_ends_in_failure(tests),
    )


def _days(tests: list[Test]) -> list[int]:
    return [int(test.hour // DAY) for test in tests]


def _ends_in_failure(tests: list[Test]) -> bool:
    """Tell whether the last day has a failure, but no replacement and no pass that answers it."""
    midnight = max(tests).hour // DAY * DAY
    last = [test for test in tests if test.hour >= midnight]
    passed = [test.kind for test in last if not test.failures and test.kind != Kind.DEMAND]
    is_replaced = any(test.kind == Kind.NEW for test in last)
    is_open = (test.failures and test.kind > max(passed, default=Kind.NEW) for test in last)
    return any(is_open) and not is_replaced
