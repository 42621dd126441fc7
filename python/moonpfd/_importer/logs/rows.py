"""What each row of test records says: when, what was done and what was found."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._arrays.convert import Floats
from ..._formats.cells import Cell, is_blank
from ..._formats.coded import Mask, Places, places_of
from ..dates import could_be_swapped, evident_order, read_date, serial_days
from ..parsing import Parser
from ..table import Table
from .histories import Kind, Tests
from .shapes import OUTCOMES

EPOCH = datetime(2000, 1, 1)
_WITHOUT_RESULT = (Kind.NEW, Kind.BYPASS, Kind.RESTORED, Kind.SPURIOUS_TRIP)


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
    is_spurious: bool
    #: Each is a code, with the fields of its sentence.
    notes: list[tuple[str, dict[str, str]]]
    faults: list[tuple[str, str]]


def hours_in(table: Table) -> Floats:
    """Give each row's date or time, or NaN."""
    if "date" not in table.positions:
        return np.asarray(table["time"].values, float)
    dates = table["date"].coded
    return np.array(dates.distinct, float)[dates.codes]


def kinds_in(table: Table, blank: Kind) -> Places:
    """Give each row's `Kind`."""
    types = table["type"].coded
    return np.array([blank if own is None else own for own in types.distinct], np.intp)[types.codes]


def tests_in(table: Table, rows: Mask, histories: Places, is_log: bool) -> Tests:
    """Give the tests of those rows that have no fault, and are not only planned."""
    hours, kinds = hours_in(table), kinds_in(table, Kind.FULL if is_log else Kind.PARTIAL)
    findings, codes = _findings(table)
    # Unless a row says that it is of a test, a spurious trip is none.
    may_be_trip = ~table["type"].given | (kinds == Kind.DEMAND)
    is_spurious = np.array([found.is_spurious for found in findings], bool)[codes]
    kinds = np.where(is_spurious & may_be_trip, Kind.SPURIOUS_TRIP, kinds)
    is_done = np.array([found.is_done for found in findings], bool)[codes]
    table.note(rows & ~is_done, "test_not_done")
    rows = _sound(table, _not_to_come(table, rows & is_done, hours), kinds)
    if is_log:
        failures = np.array([found.failures for found in findings], float)[codes]
        tested = np.ones(len(table))
    else:
        failures, tested = table["failures"].values, table["tested"].values
    for code, found in enumerate(findings):
        for name, fields in found.notes:
            table.note(rows & (codes == code), name, about=None, **fields)
        for name, message in found.faults:
            table.refuse(rows & (codes == code), name, message, code="conflict")
    for place in places_of(rows & (failures > tested)):
        message = f"{failures[place]:.0f} is more than the {tested[place]:.0f} tested; check both"
        table.complain(int(table.numbers[place]), "failures", message, code="conflict")
    return Tests(histories, hours, kinds, failures, tested, np.arange(len(table))).take(rows)


def _findings(table: Table) -> tuple[list[_Finding], Places]:
    """Give the different findings, of which a long log has few, and each row's among them."""
    names = [name for name in (*OUTCOMES, "failure_mode") if name in table.positions]
    is_trip = table["type"].coded.where(lambda kind: kind == Kind.SPURIOUS_TRIP)
    combined = is_trip.astype(np.intp)
    for name in names:
        combined = combined * len(table[name].coded.distinct) + table[name].coded.codes
    _, samples, codes = np.unique(combined, return_index=True, return_inverse=True)
    cells = ({name: table[name].values[place] for name in names} for place in samples)
    return list(map(partial(_finding, table), cells, is_trip[samples].tolist())), codes


def _not_to_come(table: Table, rows: Mask, hours: Floats) -> Mask:
    # A day's grace, for a plant in another time zone.
    is_future = table["date"].given & (hours > hours_of(datetime.now() + timedelta(days=1)))
    has_result = table.any_given((*OUTCOMES, "failures"))
    table.note(rows & is_future & ~has_result, "planned_test")
    message = "is in the future; check it, and the order of day and month"
    table.refuse(rows & is_future & has_result, "date", message, code="bad_value")
    return rows & ~is_future


def _sound(table: Table, rows: Mask, kinds: Places) -> Mask:
    """Complain of the bad cells that matter, and of needed ones that are empty. Give the rest."""
    present = table.positions.keys()
    outcomes = [name for name in OUTCOMES if name in present]
    unsound = table.refuse_faults(rows, present - outcomes[1:])
    unsound |= table.refuse_faults(rows & ~table["as_found"].given, outcomes[1:])
    needed = present & {"tag", "date", "time", "type", "campaign", "failures", "tested"}
    unsound |= table.refuse_blanks(rows, needed)
    lacks_outcome = ~np.isin(kinds, _WITHOUT_RESULT) & ~table.any_given(outcomes)
    return rows & ~unsound & ~table.refuse_blanks(rows & lacks_outcome, outcomes[:1])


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


def _finding(table: Table, cells: dict[str, str | None], is_trip: bool) -> _Finding:
    is_spurious = "spurious" in cells.values()
    cells = {name: "safe" if cell == "spurious" else cell for name, cell in cells.items()}
    given = {name: cell for name in OUTCOMES if (cell := cells.get(name)) is not None}
    found = _Finding(0, set(given.values()) != {"not done"}, is_spurious, [], [])
    outcome, mode = _outcome(table, given, found), cells.get("failure_mode")
    if mode == "dangerous":
        if outcome != "fail":
            found.notes.append(("dangerous_mode", {}))
        return found._replace(failures=1)
    if outcome == "safe" or (outcome == "fail" and mode == "safe"):
        found.notes.append(("safe_failure", {}))
    elif outcome == "fail" and mode == "detected":
        found.notes.append(("detected_failure", {}))
    elif outcome == "fail" and is_trip:
        found.notes.append(("failure_is_the_trip", {}))
    elif outcome == "fail":
        if "failure_mode" in table.positions:
            found.notes.append(("unmarked_failure", {}))
        return found._replace(failures=1)
    return found
