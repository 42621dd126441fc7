"""What each row of test records says: when, what was done and what was found."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from typing import Any

from .._tables.cells import Cell, is_blank
from .._tables.dates import could_be_swapped, evident_order, read_date, serial_days
from .._tables.table import Parser, Table, Values
from .histories import Kind, Test


def hours_of(moment: datetime) -> float:
    """Count hours from a midnight."""
    return (moment - datetime(2000, 1, 1)).total_seconds() / 3600


def date_parser(table: Table, order: str | None) -> tuple[Parser, str | None]:
    """Give what reads the column of dates, and the order of their days and months."""
    cells = list(zip((row for row, _ in table.source.rows), table.cells("date"), strict=True))
    order = order or evident_order({cell for _, cell in cells})
    if serial := [row for row, cell in cells if serial_days(cell)]:
        table.notes.add("numbers are read as a spreadsheet's serial dates", *serial)
    stored = [cell for _, cell in cells if isinstance(cell, date)]
    stored += [
        table.source.epoch + timedelta(days) for _, cell in cells if (days := serial_days(cell))
    ]
    typed = [
        (row, cell)
        for row, cell in cells
        if isinstance(cell, str) and not is_blank(cell) and not serial_days(cell)
    ]
    doubtful = [row for row, cell in typed if could_be_swapped(cell)]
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
    elif stored and typed:
        table.notes.add("dates as text stand among real ones", *(row for row, _ in typed))

    def parse(cell: Cell) -> float:
        days = serial_days(cell)
        return hours_of(table.source.epoch + timedelta(days) if days else read_date(cell, order))

    return parse, order


def is_remark(table: Table, row: Values) -> bool:
    """Tell a title, a total or a note, which has no figure and at most one text."""
    figures = row.values.keys() - {"tag", "campaign", "failure_mode"}
    texts = table.texts(row)
    is_total = any(
        isinstance(cell, str) and cell.strip().casefold().rstrip(":s") in ("total", "sum")
        for cell in table.source.rows[row.place][1]
    )
    if is_total or (not figures and len(texts) == 1):
        table.notes.add("passed over as a title, a total or a note", row.row)
        return True
    return False


def as_test(table: Table, row: Values, is_log: bool) -> Test | None:
    """Give a row's test, unless it has a fault or is only planned."""
    values, present = row.values, table.positions.keys()
    outcomes = [name for name in ("as_found", "result") if name in present]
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
    if not table.is_sound(row, required, ["result"] * ("as_found" in values)):
        return None
    hour = values.get("date", values.get("time", 0.0))
    if is_log:
        return Test(
            hour, values.get("type", Kind.FULL), _has_failed(table, row.row, values), 1, row.row
        )
    failures, tested = values["failures"], values["tested"]
    if failures > tested:
        table.complain(
            row.row, "failures", f"{failures} is more than the {tested} tested; check both"
        )
    return Test(hour, values.get("type", Kind.PARTIAL), failures, tested, row.row)


def _has_failed(table: Table, row: int, values: dict[str, Any]) -> int:
    outcome, mode = values.get("as_found", values.get("result")), values.get("failure_mode")
    if "as_found" in table.positions and "result" in values:
        found, result = table.header_of("as_found"), table.header_of("result")
        if "as_found" not in values:
            table.notes.add(f"{found!r} is empty, so {result!r} is used", row)
        elif values["result"] != outcome:
            table.notes.add(f"{found!r} is the result, and not {result!r}", row)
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
