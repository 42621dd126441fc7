"""Columns that are passed over, but hold what a column that the register lacks would.

Their cells alone earn a warning, in any language. Where the header agrees, they raise a doubt.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..._formats.cells import label
from ..._formats.coded import Coded, Mask
from ..._formats.numerals import tidy
from ..._typed.columns import OF_FUNCTION, TARGETS
from .. import mapping_hints
from ..headers import squash, words_in
from ..table import Table
from .columns import HARMLESS
from .demand_words import cells_of_high_demand
from .devices import is_redundant
from .other_readings import OtherReadings
from .stated import asks, is_achieved, lacks, statements_in

#: Words by which a header agrees with its cells.
_TELLTALES = {
    "lambda_dd": {"dd"},
    "beta": {"beta", "ccf"},
    "mrt": {"mrt"},
    "test_coverage": {"coverage", "cov", "ptc", "effectiveness", "efficiency"},
    "mission": {"mission"},
    "target_sil": {"sil", "il", "target"},
    "target_rrf": {"rrf", "reduction"},
    "target_pfd": {"pfd", "pfdavg"},
    "target_pfh": {"pfh"},
}
#: A common cause is a small share of the failures, and what a proof test finds a large one.
_SHARES = {"beta": (0.005, 0.3), "test_coverage": (0.3, 1.0)}
#: A target has few digits, and a result many.
_ROUND = re.compile(r"[<>=≤≥ ]*[0.,]*[1-9][.,]?\d?[0.,]*(e-?\d+)?")
_MAY_STATE = re.compile(r"(?i)sil|rrf|pf[dh]|demand|continuous|beta|β|ccf|coverage|ptc")


def weigh_ignored_columns(readings: OtherReadings) -> None:
    """Warn of each such column by name, or have its functions judged with it too."""
    table = readings.table
    for header, cells in table.passed_over():
        high = _rows_lacking(readings, "demand") & cells_of_high_demand(header, cells)
        if high.any():
            _doubt(readings, header, cells, high, "demand", np.array("high", object))
        elif not (
            squash(header) in map(squash, HARMLESS)
            or is_achieved(tidy(header))
            or any(_doubt_by_header(readings, header, cells, name) for name in _TELLTALES)
        ):
            _warn_by_cells(readings, header, cells)
        if "group" not in table.positions and _tells_votes_apart(readings, cells):
            table.notes.add("column_may_be", about=header, name="group")


def _rows_lacking(readings: OtherReadings, name: str) -> Mask:
    rows = readings.sorting.of_rows(lacks(readings, name))
    if name == "beta":
        rows &= is_redundant(readings.table)
    return rows if name in OF_FUNCTION else rows & readings.table["lambda_du"].given


def _doubt(
    readings: OtherReadings, header: str, cells: Coded, rows: Mask, name: str, values: Any
) -> None:
    lines, cell = mapping_hints.open_column(header, name), repr(label(cells[rows.argmax()])[:60])
    fields = {"cell": cell, "header": repr(header), "name": name}
    readings.add_values(rows, {name: values}, "column_in_doubt", header, lines, **fields)


def _doubt_by_header(readings: OtherReadings, header: str, cells: Coded, name: str) -> bool:
    table, sorting, words = readings.table, readings.sorting, words_in(header)
    is_asked = asks(tidy(header)) or bool(words & {"max", "maximum", "min", "minimum", "limit"})
    says_sil = name == "target_sil" and any(
        "sil" in str(cell).lower() for cell in cells.distinct[:9]
    )
    is_named = says_sil or words & _TELLTALES[name]
    if not is_named or words & {"diagnostic", "partial", "pst", "pvst"}:
        return False
    if (parsed := table.meanings.tried_as(name, header, cells, table.decimal_mark)) is None:
        return False
    rows = parsed.given & _rows_lacking(readings, name)
    if name == "target_sil":
        rows &= ~cells.where(lambda cell: is_achieved(tidy(label(cell))))
        if is_asked:
            present = np.append(sorting.given[name], None)[sorting.owners]
            rows |= np.array(parsed.values, float) > np.array(present, float)
    elif name in TARGETS and is_asked:
        rows = parsed.given & sorting.of_rows(~sorting.states(name))
    elif name in TARGETS:
        # A device has a PFD of its own, but only a function has an RRF.
        rows &= name == "target_rrf" and cells.where(lambda cell: _ROUND.fullmatch(label(cell)))
    if rows.any():
        _doubt(readings, header, cells, rows, name, parsed.values)
    return bool(rows.any()) or name in TARGETS


def _warn_by_cells(readings: OtherReadings, header: str, cells: Coded) -> None:
    table, sorting = readings.table, readings.sorting
    if (shares := _shares(table, header, cells)) is not None:
        for name, (least, most) in _SHARES.items():
            own = shares[_rows_lacking(readings, name) & ~np.isnan(shares)]
            if len(own) and own.min() < 1 and ((least <= own) & (own <= most)).mean() >= 0.5:
                table.notes.add("column_may_be", about=header, name=name)
    untargeted = _rows_lacking(readings, "target_sil")
    levels = (
        table.meanings.tried_as("target_sil", header, cells, None) if untargeted.any() else None
    )
    if levels is not None and not levels.faulty[sorting.devices].any():
        rows = untargeted & levels.given
        pairs = set(zip(sorting.owners[rows].tolist(), levels.values[rows].tolist(), strict=True))
        if any(level for _, level in pairs) and len(pairs) == len(dict(pairs)):
            table.notes.add("column_may_be", about=header, name="target_sil")
        return
    lacking: dict[str, Mask] = {}
    said_in = cells.map(lambda cell: _said_in(table, cell))
    for place in np.flatnonzero(said_in.astype(bool) & sorting.devices):
        for name, _, words in said_in[place]:
            if name not in lacking:
                lacking[name] = _rows_lacking(readings, name)
            if lacking[name][place]:
                row = int(table.numbers[place])
                table.notes.add("remark_may_give", row, about=words, header=repr(header), name=name)


def _said_in(table: Table, cell: Any) -> list[Any]:
    if not (isinstance(cell, str) and _MAY_STATE.search(cell)):
        return []
    found = statements_in(table, tidy(cell))
    return [said for said in found if said.name in ("demand", *TARGETS, *_SHARES)]


def _shares(table: Table, header: str, cells: Coded) -> Any:
    """Read fractions or percentages. Whole numbers count only where a share's would stand."""
    for heading in (header, "%"):
        parsed = table.meanings.tried_as("test_coverage", heading, cells, table.decimal_mark)
        if parsed is None or parsed.given.sum() <= parsed.faulty.sum():
            continue
        values = parsed.values[parsed.given]
        is_of_votes = not (parsed.given & ~is_redundant(table)).any()
        may_be_percent = (
            "(" not in header and "[" not in header and (is_of_votes or values.min() >= 0.5)
        )
        if heading == header or may_be_percent:
            return parsed.values
    return None


def _tells_votes_apart(readings: OtherReadings, cells: Coded) -> bool:
    """Tell whether a column of words differs between rows that were joined for want of groups."""
    table, owners = readings.table, readings.sorting.owners
    rows = readings.sorting.devices & is_redundant(table) & ~table["leg"].given
    rows &= cells.where(lambda cell: isinstance(cell, str) and re.search(r"[^\W\d_]{3}", cell))
    votes = np.column_stack([owners, readings.outlines.groups.codes, cells.codes])[rows]
    return len(np.unique(votes, axis=0)) > len(np.unique(votes[:, :2], axis=0))
