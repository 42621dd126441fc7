"""What each row of test records says: when, what was done and what was found."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple

from ..._formats.cells import Cell, is_blank
from ..dates import could_be_swapped, evident_order, read_date, serial_days
from ..parsing import Parser
from ..table import Table, Values
from .histories import Kind, Test
from .shapes import OUTCOMES

EPOCH = datetime(2000, 1, 1)


def hours_of(moment: datetime) -> float:
    """Count hours from a midnight."""
    return (moment - EPOCH).total_seconds() / 3600


def date_parser(table: Table, order: str | None) -> tuple[Parser, str | None]:
    """Give what reads the column of dates, and the order of their days and months."""
    cells, epoch = table.cells("date"), table.source.epoch
    order = order or evident_order(cells.distinct)
    is_serial = cells.where(serial_days)
    table.note(is_serial, "serial_dates")
    stored = [cell for cell in cells.distinct if isinstance(cell, date)]
    stored += [epoch + timedelta(days) for days in map(serial_days, cells.distinct) if days]
    is_typed = cells.where(lambda cell: isinstance(cell, str) and not is_blank(cell)) & ~is_serial
    doubtful = table.numbers[is_typed & cells.where(could_be_swapped)].tolist()
    # Another country's spreadsheet converts what fits its own order, and leaves the rest as text.
    if doubtful and all(d.day <= 12 for d in stored) and any(d.day != d.month for d in stored):
        message = (
            "is text among real dates, of which none is past the 12th, so the spreadsheet may have "
            "swapped their days and months; import the column again, or write all like 2024-03-31"
        )
        table.complain(doubtful[0], "date", message)
    elif stored:
        table.note(is_typed, "dates_as_text")

    def parse(cell: Cell) -> float:
        days = serial_days(cell)
        return hours_of(epoch + timedelta(days) if days else read_date(cell, order))

    return parse, order


class _Finding(NamedTuple):
    """What a row's outcomes and failure mode come to. A fault is a column and a message."""

    failures: int
    is_done: bool
    #: Each is a code, with the fields of its sentence.
    notes: list[tuple[str, dict[str, str]]]
    faults: list[tuple[str, str]]


def tests_in(table: Table, rows: Iterable[Values], is_log: bool) -> Iterator[Test | None]:
    """Give each row's test, unless it has a fault or is only planned."""
    present = table.positions.keys()
    outcomes = [name for name in OUTCOMES if name in present]
    required = present & {"tag", "date", "time", "type", "campaign", "failures", "tested"}
    # A day's grace, for a plant in another time zone.
    tomorrow = hours_of(datetime.now() + timedelta(days=1))
    telling = (*outcomes, "failure_mode")

    @cache  # A long log says the same few things again and again.
    def finding(*cells: str | None) -> _Finding:
        return _finding(table, dict(zip(telling, cells, strict=True)))

    def as_test(row: Values) -> Test | None:
        values = row.values
        found = finding(*map(values.get, telling))
        if not found.is_done:
            table.notes.add("test_not_done", row.row)
            return None
        hour = values.get("date", values.get("time", 0.0))
        if hour > tomorrow and "date" in values:
            _pass_over_future(table, row)
            return None
        if not is_log:
            return _as_count(table, row, hour) if table.is_sound(row, required) else None
        kind = values.get("type", Kind.FULL)
        lacks_outcome = kind != Kind.NEW and values.keys().isdisjoint(outcomes)
        needed = [*required, outcomes[0]] if lacks_outcome else required
        if not table.is_sound(row, needed, outcomes[1:] if "as_found" in values else ()):
            return None
        for code, fields in found.notes:
            table.notes.add(code, row.row, about=None, **fields)
        for name, message in found.faults:
            table.complain(row.row, name, message, code="conflict")
        return Test(hour, kind, found.failures, 1, row.row)

    return map(as_test, rows)


def _pass_over_future(table: Table, row: Values) -> None:
    if row.values.keys().isdisjoint((*OUTCOMES, "failures")):
        table.notes.add("planned_test", row.row)
    else:
        message = "is in the future; check it, and the order of day and month"
        table.complain(row.row, "date", message, code="bad_value")


def _as_count(table: Table, row: Values, hour: float) -> Test:
    failures, tested = int(row.values["failures"]), int(row.values["tested"])
    if failures > tested:
        message = f"{failures} is more than the {tested} tested; check both"
        table.complain(row.row, "failures", message, code="conflict")
    return Test(hour, row.values.get("type", Kind.PARTIAL), failures, tested, row.row)


def _outcome(table: Table, given: dict[str, str], found: _Finding) -> str | None:
    """Give the result as the device was found, or else the one that the row's others agree on."""
    if not given:
        return None
    first, *others = given
    header = repr(table.header_of(first))
    if first != "as_found" and "as_found" in table.positions:
        as_found = repr(table.header_of("as_found"))
        found.notes.append(("as_found_empty", {"as_found": as_found, "result": header}))
    for other in (name for name in others if given[name] != given[first]):
        second = repr(table.header_of(other))
        if first == "as_found" and "not done" not in given.values():
            found.notes.append(("results_differ", {"used": header, "other": second}))
        elif (given[first], other) == ("pass", "failed"):
            found.notes.append(("results_differ", {"used": second, "other": header}))
            return given[other]
        elif given[first] != "safe":
            found.faults.append((other, f"differs from {header}; make them agree, or ignore one"))
    return given[first]


def _finding(table: Table, cells: dict[str, str | None]) -> _Finding:
    given = {name: cell for name in OUTCOMES if (cell := cells.get(name)) is not None}
    found = _Finding(0, set(given.values()) != {"not done"}, [], [])
    outcome, mode = _outcome(table, given, found), cells["failure_mode"]
    if mode == "dangerous":
        if outcome != "fail":
            found.notes.append(("dangerous_mode", {}))
        return found._replace(failures=1)
    if outcome == "safe" or (outcome == "fail" and mode == "safe"):
        found.notes.append(("safe_failure", {}))
    elif outcome == "fail" and mode == "detected":
        found.notes.append(("detected_failure", {}))
    elif outcome == "fail":
        if "failure_mode" in table.positions:
            found.notes.append(("unmarked_failure", {}))
        return found._replace(failures=1)
    return found
