"""What-ifs: values that take the place of whole columns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..._tables.cells import Cell, label
from ..._tables.headers import Vocabulary
from ..._tables.notes import Notes
from ..._tables.quantities import INTERVAL
from ..._tables.register_columns import COLUMNS
from ..._tables.source import Source
from ..._tables.table import Table, Values
from .columns import PARSERS, as_cell
from .sorting import PFD_COLUMNS, RATE_COLUMNS, holds_devices, is_certified

_PARTIAL = frozenset(("partial_interval", "partial_coverage"))


def read_overrides(overrides: Mapping[str, str | float]) -> dict[str, Cell]:
    """Check values for whole columns as their cells would be, and give the cells to put there."""
    settable = Vocabulary([c for c in COLUMNS if c.name not in ("sif", "group", "tag", "leg")])
    cells: dict[str, Cell] = {}
    for key, cell in overrides.items():
        heading = settable.recognise(key)
        if heading is None or heading.unknown_unit:
            names = ", ".join(column.name for column in settable.columns)
            raise ValueError(f"cannot override {key!r}; the columns are {names}")
        name, quantity = heading.column.name, heading.column.quantity
        try:
            value = quantity.read(cell, heading.unit) if quantity else cell
            PARSERS.get(name, label)(value)
        except ValueError as error:
            raise ValueError(f"the override of {key}, {cell!r}, {error}") from None
        cells[name] = as_cell(name, float(value)) if quantity else cell
    return cells


def overridden(table: Table, cells: dict[str, Cell]) -> Source:
    """Put the overrides in the rows themselves, so that a file of results shows what was used."""
    # Where the longest lifetime stands for the mission, either name overrides both.
    if "lifetime" in cells or ("mission" in cells and "mission" not in table.positions):
        both = table.positions.keys() & {"mission", "lifetime"}
        cells = dict.fromkeys(both, cells.get("lifetime", cells.get("mission"))) | cells
    changes: dict[str, dict[int, Cell]] = {name: {} for name in cells}
    notes = Notes()
    for row in table.read():
        is_equipment = holds_devices(table, row) or "group" in row.values
        own = {
            name: cell for name, cell in cells.items() if _applies(name, cells, row, is_equipment)
        }
        if "test_interval" in own and is_certified(row):
            own = _for_certificate(row, own, notes)
        for name, cell in own.items():
            changes.setdefault(name, {})[row.place] = cell
    if not all(changes.values()) and table.source.rows:
        idle = ", ".join(name for name, column in changes.items() if not column)
        notes.add(f"the override of {idle} applies to no row")
    return replace(table.changed(changes), notes=(*table.source.notes, *notes.lines()))


def _applies(name: str, cells: dict[str, Cell], row: Values, is_equipment: bool) -> bool:
    if name in _PARTIAL and not cells.keys() >= _PARTIAL:
        return "partial_interval" in row.values or name in row.faults
    if name in (*RATE_COLUMNS, *PFD_COLUMNS, "fixed_pfh"):
        return is_equipment and is_certified(row) != (name in RATE_COLUMNS)
    return is_equipment or name in row.values


def _for_certificate(row: Values, cells: dict[str, Cell], notes: Notes) -> dict[str, Cell]:
    """Let a certificate's PFD, which holds for its row's own interval, follow a longer one."""
    if not cells.keys().isdisjoint(PFD_COLUMNS):
        return cells
    if "test_interval" not in row.values:
        notes.add(
            "a certificate has no test_interval, so the what-if did not reach it, and its figure "
            "may be too low",
            row.row,
        )
        # An interval in its cell would claim that the figure holds for it.
        others = {name: cell for name, cell in cells.items() if name != "test_interval"}
        return others | dict.fromkeys(row.faults.keys() & {"test_interval"})
    longer = INTERVAL.read(cells["test_interval"]) / row.values["test_interval"]
    if longer < 1:
        notes.add("a certificate's figure earns nothing from a shorter test_interval", row.row)
    if longer <= 1:
        return cells
    if row.values.keys() & {"fixed_pfh", "stated_pfh"}:
        notes.add("a certificate's PFH is left as it is, though its interval is longer", row.row)
    given = [name for name in PFD_COLUMNS if name in row.values]
    if given:
        notes.add("a certificate's PFD is raised in proportion to its longer interval", row.row)
    return cells | {name: as_cell(name, min(row.values[name] * longer, 1.0)) for name in given}
