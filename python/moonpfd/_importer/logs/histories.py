"""One device's or campaign's tests, cut into the cycles between full tests."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._arrays.convert import Floats
from ..._formats.coded import Mask, Places, last_of, places_of
from ..._units import DAY
from .. import mapping_hints
from ..table import Table

#: A device that fails again this soon, with no pass in between, is taken to be not yet mended.
RETEST_DAYS = 6


class Kind(IntEnum):
    """What happened to a device, in the order that it does at one instant."""

    NEW = 0
    PARTIAL = 1
    FULL = 2
    DEMAND = 3
    RETEST = 4
    BYPASS = 5
    RESTORED = 6
    SPURIOUS_TRIP = 7


class Tests(NamedTuple):
    """Some rows of records, as columns."""

    #: The number of the device or the campaign that each belongs to.
    history: Places
    hour: Floats
    kind: Places
    failures: Floats
    tested: Floats
    #: Its place in the table.
    place: Places

    def take(self, rows: Mask | Places) -> Tests:
        """Give some of the rows."""
        places = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Tests._make(column[places] for column in self)

    def sorted(self, *ties: Places | Floats | Mask) -> Tests:
        """Give each history together, by its hours, and then by each of `ties`."""
        return self.take(np.lexsort((*ties[::-1], self.hour, self.history)))

    @property
    def day(self) -> Places:
        """The day of each."""
        return np.floor(self.hour / DAY).astype(np.intp)

    def are(self, *kinds: Kind) -> Mask:
        """Find the rows of some kinds."""
        return np.array([kind in kinds for kind in Kind])[self.kind]

    def note(self, table: Table, rows: Mask, code: str, **fields: object) -> None:
        """Note something of some of the rows."""
        if rows.any():
            table.notes.add(code, *table.numbers[self.place[rows]].tolist(), about=None, **fields)

    def refuse(self, table: Table, rows: Mask, name: str, message: str, code: str) -> None:
        """Complain of some of the rows."""
        for row in table.numbers[self.place[rows]].tolist():
            table.complain(row, name, message, code=code)


def run_starts(*keys: NDArray[np.generic]) -> Mask:
    """Find the rows in which a run of equal keys begins."""
    begins = np.zeros(len(keys[0]), bool)
    begins[:1] = True
    for key in keys:
        begins[1:] |= key[1:] != key[:-1]
    return begins


def previous(rows: Mask, begins: Mask) -> Places:
    """Give for each row the last of some `rows` before it in its run, or else -1."""
    last = np.append(-1, last_of(rows))[:-1]
    return np.where(last >= last_of(begins), last, -1)


def as_written(tests: Tests) -> Tests:
    """Sort the histories. Rows of one instant go in the direction that their history is written."""
    tests = tests.take(np.argsort(tests.history, kind="stable"))
    begins = run_starts(tests.history)
    runs_backwards = tests.hour[begins] > tests.hour[np.roll(begins, -1)]
    return tests.sorted(np.where(runs_backwards[np.cumsum(begins) - 1], -1, 1) * tests.place)


def visits(table: Table, tests: Tests, origin: float | None) -> Tests:
    """Make a log's sorted rows into partial tests, full tests and renewals, each failure once."""
    has_failed, is_new = tests.failures > 0, tests.are(Kind.NEW)
    is_test, is_retest = tests.are(Kind.PARTIAL, Kind.FULL), tests.are(Kind.RETEST)
    begins, begins_day = run_starts(tests.history), run_starts(tests.history, tests.day)
    is_running = previous(is_new | is_test | has_failed, begins)[last_of(begins_day)] >= 0
    if origin is not None:
        is_running |= origin // DAY < tests.day
    is_renewed = is_new | (previous(is_new, begins_day) >= 0)
    is_at_renewal = is_renewed & ~(has_failed & is_running)
    tests.note(table, is_at_renewal & has_failed, "failure_at_first_installation")
    tests.note(table, is_at_renewal & ~has_failed & ~is_new, "test_at_installation")

    is_test, has_failed = is_test & ~is_at_renewal, has_failed & ~is_at_renewal
    before = previous(is_test | has_failed | is_new, begins)
    was_failing = (before >= 0) & has_failed[before] & ~is_renewed[before]
    was_failing |= previous(has_failed, begins_day) >= 0
    is_found_otherwise = has_failed & ~is_test & ~(is_retest & was_failing)
    is_idle = ~(is_at_renewal | is_test | is_found_otherwise)
    tests.note(table, is_idle & is_retest, "retest")
    tests.note(table, is_found_otherwise, "failure_outside_test")
    tests.note(table, is_idle & tests.are(Kind.DEMAND), "demand_met")
    tests.note(table, is_idle & tests.are(Kind.BYPASS, Kind.RESTORED), "bypass_is_no_test")
    tests.note(table, is_idle & tests.are(Kind.SPURIOUS_TRIP), "trip_is_no_test")

    # A failure that was found in some other way counts as if a full test had found it.
    kinds = np.where(is_found_otherwise, Kind.FULL, tests.kind)
    findings = tests._replace(kind=kinds).take(is_test | is_found_otherwise)
    renewals = tests._replace(failures=np.zeros(len(is_new))).take(is_new)
    return _once_a_day(table, Tests._make(map(np.append, findings, renewals)))


def _once_a_day(table: Table, tests: Tests) -> Tests:
    """Leave each day at most a partial test, a full test and a renewal, in that order."""
    turn = np.where(tests.are(Kind.NEW), Kind.FULL + 1, tests.kind)
    # One key, by which the rows are nearly sorted already, is far quicker than three.
    day = tests.day - tests.day.min(initial=0)
    key = (tests.history * (day.max(initial=0) + 1) + day) * len(Kind) + turn
    tests = tests.take(np.argsort(key, kind="stable"))
    begins = run_starts(tests.history, tests.day, tests.kind)
    ends, is_new = np.roll(begins, -1), tests.are(Kind.NEW)
    tests.note(table, ~(begins & ends) & ~is_new, "tests_on_one_day")
    firsts, ends_in_failure = np.flatnonzero(begins), tests.failures[ends] > 0
    days = tests.take(np.where(is_new, ends, begins))._replace(
        failures=np.maximum.reduceat(tests.failures, firsts)
    )
    follows = ~run_starts(days.history)
    # Whatever their times of day, the full test and then the renewal wait for what goes before.
    for _ in range(2):
        days.hour[follows] = np.maximum(days.hour, np.roll(days.hour, 1))[follows]
    is_soon = follows & (days.hour - np.roll(days.hour, 1) <= RETEST_DAYS * DAY)
    is_repeated = is_soon & (days.failures > 0) & np.roll(ends_in_failure, 1)
    days.note(table, is_repeated, "repeated_failure", days=RETEST_DAYS)
    days.failures[is_repeated] = days.tested[is_repeated] = 0
    return days


def in_order(table: Table, tests: Tests) -> Tests:
    """Sort the campaigns' counts. Where they have no type, the last of each is the full test."""
    tests = tests.take(np.argsort(tests.history, kind="stable"))
    if "time" in table.positions:
        _refuse_disorder(table, tests)
    if "date" in table.positions:
        _refuse_repeated_dates(table, tests.sorted(tests.kind))
    message = "has no meaning for counts; write partial, full or installed"
    tests.refuse(table, tests.kind > Kind.FULL, "type", message, "bad_value")
    tests = tests.sorted(tests.kind, -tests.failures)
    if "type" not in table.positions:
        is_last = np.roll(run_starts(tests.history), -1)
        tests.kind[is_last] = Kind.FULL
        if not is_last.all():
            table.notes.add("last_test_full")
    return tests


def _refuse_disorder(table: Table, tests: Tests) -> None:
    """Notice times that start again, and so are of another cycle. They may run up or down."""
    follows, steps = ~run_starts(tests.history), tests.hour - np.roll(tests.hour, 1)
    runs_up = np.isin(tests.history, tests.history[follows & (steps >= 0)])
    is_astray = (steps < 0) | ((steps == 0) & ~run_starts(tests.kind))
    rows = table.numbers[tests.place]
    for at in places_of(follows & runs_up & is_astray):
        advice = "sort the tests, or name each cycle in a campaign column"
        message = f"is not after row {rows[at - 1]}; {advice}"
        table.complain(int(rows[at]), "time", message, code="conflict")


def _refuse_repeated_dates(table: Table, tests: Tests) -> None:
    begins, rows = run_starts(tests.history, tests.hour, tests.kind), table.numbers[tests.place]
    advice = "add them up, or name each group of devices in a campaign column"
    lines = mapping_hints.as_column("HEADER OF THE GROUPS", "campaign")
    for row, first in zip(rows[~begins].tolist(), rows[last_of(begins)][~begins], strict=True):
        table.complain(row, "date", f"is that of row {first} too; {advice}", lines)


class Cycles(NamedTuple):
    """The tests that count, and those that come too early to do more than start the clock."""

    tests: Tests
    #: For each, whether it is the first of its cycle, and the time since that cycle began.
    begins: Mask
    times: Floats
    unused: Tests


def cycles(table: Table, tests: Tests, origin: float | None, sorts: Places | None = None) -> Cycles:
    """Cut the sorted histories at their full tests and renewals.

    `sorts` has the kind of device in each row of the table. A gap goes to that of the test that
    ends it.
    """
    when, is_new = "date" if "date" in table.positions else "time", tests.are(Kind.NEW)
    tests.note(table, is_new & (tests.failures > 0), "failures_at_installation")
    begins, first_hour = run_starts(tests.history), np.nan if origin is None else origin
    is_early = (tests.hour < first_hour) & ~is_new & (previous(is_new, begins) < 0)
    message = "is before the start; give an earlier start, or remove the row"
    tests.refuse(table, is_early, when, message, "conflict")

    start = previous(is_new | (tests.are(Kind.FULL) & ~is_early), begins)
    origins = np.where(start >= 0, tests.hour[start], first_hour)
    is_unused = np.isnan(origins) & ~is_new
    is_timed = ~(is_new | is_early | is_unused)
    is_repeat = ~run_starts(tests.history, tests.hour, tests.kind)
    is_again = is_timed & is_repeat & (tests.hour > origins)
    is_instant = is_again | (is_timed & (tests.hour == origins))
    message = "has a failure with no time since the test before; check the date, or remove a "
    message += "repeated row"
    tests.refuse(table, is_instant & (tests.failures > 0), when, message, "conflict")
    tests.note(table, is_again & (tests.failures == 0), "retest")

    counts = is_timed & ~is_instant
    counted, origins = tests.take(counts), origins[counts]
    begins = run_starts(counted.history, start[counts])
    if sorts is not None:
        # What stayed hidden before is left out of the new kind's time, which is cautious.
        changes = run_starts(sorts[counted.place]) & ~begins
        origins, begins = np.where(changes, np.roll(counted.hour, 1), origins), begins | changes
    return Cycles(counted, begins, counted.hour - origins[last_of(begins)], tests.take(is_unused))
