"""Numbers that may be meant in another unit, or with another decimal mark."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._formats.cells import label
from ..._formats.coded import Mask
from ..._typed.columns import FIGURES, OF_FUNCTION
from ..._units import DAY, MONTH
from .. import mapping_hints
from ..quantities import COUNT, MONEY
from ..statements import (
    Remark,
    StatedUnit,
    bare_numbers,
    refuse_columns_of_units,
    stated_units,
    unit_question,
)
from .other_readings import OtherReadings

#: The typed columns that follow from one that only files have.
_DERIVED = {
    "lambda_d": ("lambda_du", "lambda_dd"),
    "mttfd": ("lambda_du", "lambda_dd"),
    "stated_pfh": ("fixed_pfh",),
}
_TIMES = ("test_interval", "partial_interval", "first_test", "lifetime", "mission")
_DAYS_OF_A_YEAR = 365.25
#: No proof test is further apart than ten years, and in hours that is five months.
_MOST_DAYS = 3660


def doubt_magnitudes(readings: OtherReadings, remarks: list[Remark]) -> None:
    """Have each such number judged both ways."""
    table, owned = readings.table, readings.sorting.owners >= 0
    with_unit = refuse_columns_of_units(table, readings.sorting.devices)
    for stated in stated_units(table, remarks, readings.sorting.devices):
        with_unit.add(stated.position)
        _doubt_unit(readings, stated)
    if table.positions.get("test_interval") not in (None, *with_unit):
        _doubt_days(readings)
    for position, heading in table.meanings.headings.items():
        name, quantity = heading.column.name, heading.column.quantity
        if quantity is None or quantity.most == 1 or quantity in (COUNT, MONEY):
            continue
        # Only a mean time to failure is better for being long.
        rows = owned & table.marks_in_doubt(position, as_decimals=name != "mttfd")
        if (rows := rows & table[name].given).any():
            cell, header = (
                label(table.cells_at(position)[rows.argmax()]),
                table.source.header[position],
            )
            values = _scaled(readings, name, 1e-3 if name == "mttfd" else 1e3)
            lines = mapping_hints.as_word(
                cell, mapping_hints.UNKNOWN, "the number, without thousands"
            )
            readings.add_values(rows, values, "may_be_thousands", header, lines, cell=repr(cell))


def _doubt_unit(readings: OtherReadings, stated: StatedUnit) -> None:
    table, position = readings.table, stated.position
    name, unit = (heading := table.meanings.headings[position]).column.name, heading.unit or 1
    if stated.unit is None:
        stated.refuse(table)
    elif stated.unit != unit:
        values = _scaled(readings, name, float(stated.unit / unit))
        doubt = ("unit_stated_apart", table.source.header[position], unit_question(table, position))
        is_cautious = (stated.unit < unit) != (name == "mttfd")
        words = stated.remark.quoting(stated.words)
        readings.add_values(stated.bare, values, *doubt, is_cautious=is_cautious, words=words)


def _scaled(readings: OtherReadings, name: str, factor: float) -> dict[str, Any]:
    """Give what the typed columns hold if a column's numbers are so many times as large."""
    table, factor = readings.table, 1 / factor if name == "mttfd" else factor
    names = (each for each in _DERIVED.get(name, (name,)) if each in (*FIGURES, *OF_FUNCTION))
    return {
        each: np.where(table[name].given, table[each].values * factor, np.nan) for each in names
    }


def _without_unit(readings: OtherReadings, name: str) -> Mask:
    table = readings.table
    position = table.positions.get(name)
    if position is None or table.meanings.headings[position].unit:
        return np.zeros(len(table), bool)
    return bare_numbers(table, position) & table[name].given


def _doubt_days(readings: OtherReadings) -> None:
    """Notice intervals without a unit that are the days of whole years."""
    table = readings.table
    values = table["test_interval"].values
    is_years = np.abs(values - np.round(values / _DAYS_OF_A_YEAR) * _DAYS_OF_A_YEAR) < 3
    # 2190 is a quarter in hours, and seldom six years in days.
    if not (is_years := is_years & (values < _MOST_DAYS) & (values != 3 * MONTH)).any():
        return
    bare = readings.sorting.devices & _without_unit(readings, "test_interval")
    has_hours = (bare & (values > _MOST_DAYS)).any()
    # 730 is a month in hours too, which it is taken for beside such as 8760.
    if not (in_days := bare & is_years & ((values % MONTH != 0) | ~has_hours)).any():
        return
    others = {
        name: np.where(_without_unit(readings, name), table[name].values * DAY, np.nan)
        for name in _TIMES[: 1 if has_hours else None]
    }
    position, cell = (
        table.positions["test_interval"],
        label(table.cells("test_interval")[in_days.argmax()]),
    )
    rows, lines = in_days if has_hours else bare, unit_question(table, position)
    readings.add_values(rows, others, "may_be_days", "test_interval", lines, cell=repr(cell))
