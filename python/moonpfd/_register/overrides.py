"""What-ifs: values that take the place of whole columns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from .._formats.cells import Cell, label
from .._formats.coded import Mask, places_of
from .._importer.headers import Vocabulary
from .._importer.quantities import INTERVAL
from .._importer.register_columns import COLUMNS
from .._importer.registers.columns import PARSERS, PFD_COLUMNS, PFH_COLUMNS, RATE_COLUMNS, as_cell
from .._importer.registers.row_kinds import is_certified, row_kinds
from .._importer.source import Source
from .._importer.table import Table, Values
from .._notes import Notes
from .retiming import fault_tolerance, retimed_cells

_PARTIAL = frozenset(("partial_interval", "partial_coverage"))


def read_overrides(overrides: Mapping[str, str | float]) -> dict[str, Cell]:
    """Check values for whole columns as their cells would be, and give the cells to put there."""
    settable = Vocabulary(
        [c for c in COLUMNS if c.name not in ("sif", "group", "tag", "leg", "name_prefix")]
    )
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
    equipment, notes = row_kinds(table).devices, Notes()
    changes: dict[str, dict[int, Cell]] = {
        name: dict.fromkeys(places_of(_overrides(table, name, cells, equipment)), cell)
        for name, cell in cells.items()
    }
    if "test_interval" in cells and cells.keys().isdisjoint(PFD_COLUMNS):
        for row in table.rows(equipment & is_certified(table)):
            _follow_interval(row, changes, notes)
    if not all(changes.values()) and table.source.rows:
        idle = ", ".join(name for name, column in changes.items() if not column)
        notes.add("override_unused", columns=idle)
    return replace(table.changed(changes), notes=(*table.source.notes, *notes.lines()))


def _overrides(table: Table, name: str, cells: dict[str, Cell], equipment: Mask) -> Mask:
    """Give the rows that the override of a column is for."""
    if name in _PARTIAL and not cells.keys() >= _PARTIAL:
        return table["partial_interval"].given | table[name].faulty
    if name in (*RATE_COLUMNS, *PFD_COLUMNS, "fixed_pfh"):
        return equipment & (~is_certified(table) if name in RATE_COLUMNS else is_certified(table))
    return equipment | table[name].given


def _follow_interval(row: Values, changes: dict[str, dict[int, Cell]], notes: Notes) -> None:
    """Let a certificate's PFD, which holds for its row's own interval, follow a longer one."""
    intervals = changes["test_interval"]
    if "test_interval" not in row.values:
        notes.add(
            "what_if_misses_certificate",
            row.row,
        )
        # An interval in its cell would claim that the figure holds for it.
        del intervals[row.place]
        intervals |= {row.place: None} if "test_interval" in row.faults else {}
        return
    present, interval = row.values["test_interval"], INTERVAL.read(intervals[row.place])
    if interval < present:
        notes.add("certificate_not_lowered", row.row)
    if interval <= present:
        return
    if row.values.keys() & PFH_COLUMNS:
        notes.add("certificate_pfh_kept", row.row)
    for name in row.values.keys() & PFD_COLUMNS:
        notes.add("certificate_raised", row.row)
        certificate = {"test_interval": present, "fixed_pfd": row.values[name]}
        tolerance = fault_tolerance(row.values.get("architecture"))
        raised = float(retimed_cells(certificate, interval, tolerance=tolerance)["fixed_pfd"])
        changes.setdefault(name, {})[row.place] = as_cell(name, raised)
