"""Numbers that may be meant in another unit, or with another decimal mark."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._formats.cells import label
from ..._typed.columns import FIGURES, OF_FUNCTION
from ..._typed.doubts import Doubt
from ..._units import DAY, MONTH
from .. import mapping_hints
from ..quantities import COUNT, MONEY
from ..statements import Remark, refuse_columns_of_units, stated_units
from ..table import Table
from .other_readings import OtherReadings

_RATES = ("lambda_du", "lambda_dd")
#: The typed columns that follow from one that only files have.
_DERIVED = {"lambda_d": _RATES, "mttfd": _RATES, "stated_pfh": ("fixed_pfh",)}
_DAYS_OF_HALF_A_YEAR = 365.25 / 2
#: No proof tests are further apart than ten years, and in hours that is five months.
_MOST_DAYS = 3660


def doubt_magnitudes(readings: OtherReadings, remarks: list[Remark]) -> None:
    """Have each such number judged both ways."""
    table, devices = readings.table, readings.sorting.devices
    with_unit = refuse_columns_of_units(table, devices)
    for stated in stated_units(table, remarks, devices):
        with_unit.add(stated.position)
        reader = table.reader_at(stated.position)
        if stated.unit is None:
            stated.refuse(table)
        elif stated.unit != 1:
            values = _scaled(table, reader.heading.column.name, float(stated.unit))
            fields = {"words": stated.remark.quoting(stated.words)}
            doubt = Doubt("unit_stated_apart", fields, reader.header, reader.unit_question)
            readings.add_values(stated.bare, values, doubt._replace(is_cautious=True))
    if table.positions.get("test_interval") not in (None, *with_unit):
        _doubt_days(readings)
    for at, heading in table.meanings.headings.items():
        name, quantity = heading.column.name, heading.column.quantity
        if quantity is None or quantity.most == 1 or quantity in (COUNT, MONEY):
            continue
        # Only a mean time to failure is the better for being long.
        rows = table.marks_in_doubt(at, as_decimals=name != "mttfd") & table[name].given
        if rows.any():
            header, cell = table.source.header[at], label(table.cells_at(at)[rows.argmax()])
            lines = mapping_hints.as_word(cell, remark="the number, without thousands")
            doubt = Doubt("may_be_thousands", {"cell": repr(cell)}, header, lines)
            readings.add_values(rows, _scaled(table, name, 1e-3 if name == "mttfd" else 1e3), doubt)


def _scaled(table: Table, name: str, factor: float) -> dict[str, Any]:
    """Give what the typed columns hold if a column's numbers are so many times as large."""
    factors = np.where(table[name].given, 1 / factor if name == "mttfd" else factor, np.nan)
    names = (each for each in _DERIVED.get(name, (name,)) if each in (*FIGURES, *OF_FUNCTION))
    return {each: table[each].values * factors for each in names}


def _doubt_days(readings: OtherReadings) -> None:
    """Notice intervals without a unit that are the days of whole or half years."""
    table, values = readings.table, readings.table["test_interval"].values
    reader = table.reader_at(table.positions["test_interval"])
    is_years = (values + 3) % _DAYS_OF_HALF_A_YEAR < 6
    # 2190 is a quarter in hours, and seldom six years in days.
    is_years &= (values < _MOST_DAYS) & (values != 3 * MONTH)
    if reader.heading.unit or not is_years.any():
        return
    bare = {
        name: table.without_unit(at) & (not table.meanings.headings[at].unit)
        for name, at in table.positions.items()
        if name in ("test_interval", "partial_interval", "first_test", "lifetime", "mission")
    }
    rows = bare["test_interval"] & readings.sorting.devices
    if (rows & (values > _MOST_DAYS)).any():
        # 730 is a month in hours too, and is taken for that beside such as 8760.
        rows = is_years = rows & is_years & (values % MONTH != 0)
        bare = {"test_interval": rows}
    if (rows & is_years).any():
        as_days = {n: np.where(own, table[n].values * DAY, np.nan) for n, own in bare.items()}
        fields = {"cell": repr(label(table.cells("test_interval")[(rows & is_years).argmax()]))}
        doubt = Doubt("may_be_days", fields, reader.header, reader.unit_question)
        readings.add_values(rows, as_days, doubt)
