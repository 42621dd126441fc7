"""What each row of test records says: when, what was done and what was found."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from typing import Any

from .._tables.cells import Cell, is_blank
from .._tables.dates import could_be_swapped, evident_order, read_date, serial_days
from .._tables.parsing import Parser
from .._tables.table import Table, Values
from .histories import Kind, Test
from .shapes import OUTCOMES


def hours_of(moment: datetime) -> float:
    """Count hours from a midnight."""
    return (moment - datetime(2000, 1, 1)).total_seconds() / 3600


def date_parser(table: Table, order: str | None) -> tuple[Parser, str | None]:
    """Give what reads the column of dates, and the order of their days and months."""
    cells = table.cells("date")
    order = order or evident_order(cells.distinct)
    is_serial = cells.where(serial_days)
    table.note(is_serial, "numbers are read as a spreadsheet's serial dates")
    stored = [cell for cell in cells.distinct if isinstance(cell, date)]
    stored += [
        table.source.epoch + timedelta(days) for days in map(serial_days, cells.distinct) if days
    ]
    is_typed = cells.where(lambda cell: isinstance(cell, str) and not is_blank(cell)) & ~is_serial
    doubtful = table.numbers[is_typed & cells.where(could_be_swapped)].tolist()
    # A spreadsheet of another country converts what fits its own order, and leaves the rest as
    # text.
    if (
        doubtful
        and all(day.day <= 12 for day in stored)
        and any(day.day != day.month for day in stored)
    ):
        table.complain(
            doubtful[0],
            "date",
            "is text among real dates, of which none is past the 12th, so the spreadsheet may have "
            "swapped their days and months; import the column again, or write all like 2024-03-31",
        )
    elif stored:
        table.note(is_typed, "dates as text stand among real ones")

    def parse(cell: Cell) -> float:
        days = serial_days(cell)
        return hours_of(table.source.epoch + timedelta(days) if days else read_date(cell, order))

    return parse, order


def as_test(table: Table, row: Values, is_log: bool) -> Test | None:
    """Give a row's test, unless it has a fault or is only planned."""
    values, present = row.values, table.positions.keys()
    outcomes = [name for name in OUTCOMES if name in present]
    if {values[name] for name in outcomes if name in values} == {"not done"}:
        table.notes.add("a test that was not done is not counted", row.row)
        return None
    # A day's grace, for a plant in another time zone.
    if values.get("date", 0.0) > hours_of(datetime.now() + timedelta(days=1)):
        if not values.keys() & {*outcomes, "failures"}:
            table.notes.add(
                "passed over as planned: the date is to come, and there is no result", row.row
            )
        else:
            table.complain(
                row.row, "date", "is in the future; check it, and the order of day and month"
            )
        return None
    required = [*(present & {"tag", "date", "time", "type", "campaign", "failures", "tested"})]
    if is_log and values.get("type") != Kind.NEW and not values.keys() & outcomes:
        required.append(outcomes[0])
    if not table.is_sound(row, required, outcomes[1:] * ("as_found" in values)):
        return None
    hour = values.get("date", values.get("time", 0.0))
    if is_log:
        return Test(
            hour, values.get("type", Kind.FULL), _has_failed(table, row.row, values), 1, row.row
        )
    failures, tested = int(values["failures"]), int(values["tested"])
    if failures > tested:
        table.complain(
            row.row, "failures", f"{failures} is more than the {tested} tested; check both"
        )
    return Test(hour, values.get("type", Kind.PARTIAL), failures, tested, row.row)


def _outcome(table: Table, row: int, values: dict[str, Any]) -> str | None:
    """Give the result as the device was found, or else the one that the row's others agree on."""
    given = {name: values[name] for name in OUTCOMES if name in values}
    if not given:
        return None
    first, *others = given
    header = table.header_of(first)
    if first != "as_found" and "as_found" in table.positions:
        table.notes.add(f"{table.header_of('as_found')!r} is empty, so {header!r} is used", row)
    for other in (name for name in others if given[name] != given[first]):
        if first == "as_found" and "not done" not in given.values():
            table.notes.add(f"{header!r} is the result, and not {table.header_of(other)!r}", row)
        elif (given[first], other) == ("pass", "failed"):
            table.notes.add(f"{table.header_of(other)!r} is the result, and not {header!r}", row)
            return str(given[other])
        elif given[first] != "safe":
            table.complain(row, other, f"differs from {header!r}; make them agree, or ignore one")
    return str(given[first])


def _has_failed(table: Table, row: int, values: dict[str, Any]) -> int:
    outcome, mode = _outcome(table, row, values), values.get("failure_mode")
    if mode == "dangerous":
        if outcome != "fail":
            table.notes.add(
                "a dangerous failure mode counts as a failure, whatever the result", row
            )
        return 1
    if outcome == "safe" or (outcome == "fail" and mode == "safe"):
        table.notes.add("a safe failure is not counted", row)
    elif outcome == "fail" and mode == "detected":
        table.notes.add("a failure that the diagnostics detected is not counted", row)
    elif outcome == "fail":
        if "failure_mode" in table.positions:
            table.notes.add("a failure that is not marked safe is taken as dangerous", row)
        return 1
    return 0
