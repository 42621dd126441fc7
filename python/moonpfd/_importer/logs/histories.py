"""One device's or campaign's tests, cut into the cycles between full tests."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from itertools import groupby, pairwise
from typing import NamedTuple

from ..._units import DAY
from .. import mapping_hints
from ..table import Table

#: A device that fails again this soon, with no pass in between, is taken to be not yet mended.
_RETEST_DAYS = 6


class Kind(IntEnum):
    """What happened to a device, in the order that it does at one instant."""

    NEW = 0
    PARTIAL = 1
    FULL = 2
    DEMAND = 3
    RETEST = 4


_TESTS = (Kind.PARTIAL, Kind.FULL)


class Test(NamedTuple):
    """One row."""

    hour: float
    kind: Kind
    failures: int
    tested: int
    row: int
    #: The kind of device that it was of, where kinds are told apart.
    of: str = ""
    #: False for a failure that was found in some other way, and only counts as if a test had.
    is_test: bool = True


def visits(table: Table, history: list[Test], origin: float | None) -> list[Test]:
    """Make a device's rows into partial tests, full tests and renewals, with each failure once."""
    direction = -1 if history[0].hour > history[-1].hour else 1
    history = sorted(history, key=lambda test: (test.hour, direction * test.row))
    kept: list[Test] = []
    failing: Test | None = None
    for day, rows in groupby(history, lambda test: test.hour // DAY):
        is_running = bool(kept) or (origin is not None and origin // DAY < day)
        tests, renewal = _day(table, list(rows), is_running, failing is not None)
        for test, is_mended in tests:
            if test.failures and failing and test.hour - failing.hour <= _RETEST_DAYS * DAY:
                table.notes.add("repeated_failure", test.row, days=_RETEST_DAYS)
                kept.append(test._replace(failures=0, tested=0))
            else:
                kept.append(test)
            failing = None if is_mended else test
        if renewal:
            kept.append(renewal)
            failing = None
    return kept


def _day(
    table: Table, rows: list[Test], is_running: bool, was_failing: bool
) -> tuple[list[tuple[Test, bool]], Test | None]:
    """Give a day's tests, each with whether it ended in a pass, and any renewal after them."""
    if len(rows) == 1 and rows[0].kind in _TESTS:
        return [(rows[0], not rows[0].failures)], None
    notes, tests, renewal = table.notes, [], None
    for test in rows:
        renewal = test._replace(failures=0) if test.kind == Kind.NEW else renewal
        if renewal and not (test.failures and is_running):
            if test.failures:
                notes.add("failure_at_first_installation", test.row)
            elif test.kind != Kind.NEW:
                notes.add("test_at_installation", test.row)
        elif test.kind in _TESTS:
            tests.append(test)
        elif test.kind == Kind.RETEST and (
            not test.failures or was_failing or any(t.failures for t in tests)
        ):
            notes.add("retest", test.row)
        elif test.failures:
            notes.add("failure_outside_test", test.row)
            tests.append(test._replace(kind=Kind.FULL, is_test=False))
        else:
            notes.add("demand_met", test.row)
    merged: list[tuple[Test, bool]] = []
    for kind in _TESTS:
        if of_kind := [test for test in tests if test.kind == kind]:
            if len(of_kind) > 1:
                notes.add("tests_on_one_day", *(test.row for test in of_kind))
            failures, is_test = max(t.failures for t in of_kind), any(t.is_test for t in of_kind)
            first = of_kind[0]._replace(failures=failures, is_test=is_test)
            if merged:
                first = first._replace(hour=max(first.hour, merged[0][0].hour))
            merged.append((first, not of_kind[-1].failures))
    if renewal and merged:
        renewal = renewal._replace(hour=max(renewal.hour, merged[-1][0].hour))
    return merged, renewal


def in_order(table: Table, history: list[Test]) -> list[Test]:
    """Sort a campaign's counts. Where they have no type, the last is the full test."""
    if "time" in table.positions and not all(a.hour > b.hour for a, b in pairwise(history)):
        for before, test in pairwise(history):
            if test.hour < before.hour or (test.hour == before.hour and test.kind == before.kind):
                advice = "sort the tests, or name each cycle in a campaign column"
                message = f"is not after row {before.row}; {advice}"
                table.complain(test.row, "time", message, code="conflict")
    firsts: dict[tuple[float, Kind], Test] = {}
    for test in history:
        if (first := firsts.setdefault(test[:2], test)) is not test and "date" in table.positions:
            advice = "add them up, or name each group of devices in a campaign column"
            lines = mapping_hints.as_column("HEADER OF THE GROUPS", "campaign")
            table.complain(test.row, "date", f"is that of row {first.row} too; {advice}", lines)
        if test.kind > Kind.FULL:
            message = "has no meaning for counts; write partial, full or installed"
            table.complain(test.row, "type", message, code="bad_value")
    history = sorted(history, key=lambda test: (test.hour, test.kind, -test.failures))
    if "type" not in table.positions:
        if len(history) > 1:
            table.notes.add("last_test_full")
        history[-1] = history[-1]._replace(kind=Kind.FULL)
    return history


def cycles(
    table: Table, history: list[Test], origin: float | None, unused: list[Test]
) -> Iterator[tuple[tuple[float, ...], list[Test]]]:
    """Cut a history at its full tests into instants since the last one, and the tests at them.

    Each gap goes to the kind of device of the test that ends it.
    """
    when = "date" if "date" in table.positions else "time"
    cycle: list[Test] = []

    def closed() -> Iterator[tuple[tuple[float, ...], list[Test]]]:
        if any(test.tested for test in cycle) and origin is not None:
            # A cycle that is still open ends in a full test of no channels.
            empty = cycle[-1]._replace(failures=0, tested=0)
            tests = cycle if cycle[-1].kind == Kind.FULL else [*cycle, empty]
            yield tuple(test.hour - origin for test in tests), tests

    for test in history:
        if test.kind == Kind.NEW:
            if test.failures:
                table.notes.add("failures_at_installation", test.row)
            yield from closed()
            origin, cycle = test.hour, []
        elif origin is None:
            unused.append(test)
            origin = test.hour if test.kind == Kind.FULL else None
        elif test.hour < origin:
            message = "is before the start; give an earlier start, or remove the row"
            table.complain(test.row, when, message, code="conflict")
        elif test.hour == origin or (cycle and (test.hour, test.kind) == cycle[-1][:2]):
            if test.failures:
                message = "has a failure with no time since the test before; check the date, or"
                table.complain(test.row, when, f"{message} remove a repeated row", code="conflict")
            elif cycle:
                table.notes.add("retest", test.row)
        else:
            if cycle and cycle[-1].of != test.of:
                # What stayed hidden before is left out of the new kind's time, which is cautious.
                yield from closed()
                origin, cycle = cycle[-1].hour, []
            cycle.append(test)
            if test.kind == Kind.FULL:
                yield from closed()
                origin, cycle = test.hour, []
    yield from closed()
