"""Columns that are passed over, but hold what a column that the register lacks would.

Their cells alone earn a warning, in any language. Where the header agrees, they raise a doubt.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._formats.cells import Cell, label
from ..._formats.coded import Coded, Mask
from ..._formats.numerals import tidy
from ..._typed.columns import OF_FUNCTION, TARGETS
from ..._typed.doubts import Doubt
from ..._units import YEAR
from ..headers import squash, stem_of, words_in
from ..mapping_hints import open_columns
from ..wording import HIGH_DEMAND, SIL, is_achieved, is_asked
from .columns import HARMLESS
from .devices import is_redundant
from .other_readings import OtherReadings
from .stated import statements_in

#: Words by which a header agrees with its cells.
_TELLTALES = {
    "lambda_dd": {"dd"},
    "beta": {"beta", "ccf"},
    "mrt": {"mrt"},
    "test_coverage": {"coverage", "cov", "ptc", "effectiveness", "efficiency"},
    "mission": {"mission"},
    "target_sil": {"sil", "target"},
    "target_rrf": {"rrf", "reduction"},
    "target_pfd": {"pfd", "pfdavg"},
    "target_pfh": {"pfh"},
}
#: A common cause is a small share of the failures, and what a proof test finds a large one.
_SHARES = {"beta": (0.005, 0.3), "test_coverage": (0.3, 1.0)}
_OF_DEMANDS = ("demand", "demands", "betriebsart", "continuous")
_OFTEN = re.compile("(?i)high|hoch|continuous|(hour|dai|week|month)ly")
_MAY_STATE = re.compile(r"(?i)sil|demand|continuous|[=<>≥≤%]")


def weigh_ignored_columns(readings: OtherReadings) -> None:
    """Warn of each such column by name, or have its functions judged with it too."""
    for header, cells in readings.table.passed_over():
        if squash(stem_of(header)) in map(squash, HARMLESS) or is_achieved(tidy(header)):
            continue
        agreed = (each for each in _agreed(readings, header, cells) if each[1].any())
        for name, rows, values in agreed:
            cell = label(cells[rows.argmax()])[:60]
            fields = {"cell": repr(cell), "name": name, "header": repr(header)}
            doubt = Doubt("column_in_doubt", fields, header, open_columns(name, header))
            readings.add_values(rows, {name: values}, doubt)
            break
        else:
            for name in _could_be(readings, header, cells):
                readings.table.notes.add("column_may_be", about=header, name=name)


def _lacking(readings: OtherReadings, name: str) -> Mask:
    rows = readings.sorting.of_rows(readings.lacking(name))
    rows &= is_redundant(readings.table) if name == "beta" else True
    return rows if name in OF_FUNCTION else rows & readings.table["lambda_du"].given


def _read_as(readings: OtherReadings, name: str, header: str, cells: Coded) -> Any:
    """Give a column's figures, with NaN for a blank, or only NaN if it does not hold such."""
    reader = readings.table.meanings.as_if(name, header, readings.table.decimal_mark)
    values = reader.column(cells).values if reader.suits(cells) else np.full(len(cells.codes), None)
    return np.array(values, float)


def _in_high_demand(readings: OtherReadings, header: str, cells: Coded) -> Mask:
    """Find the cells that say so: by that name, by a yes or a no, or by how often."""
    words, heading = words_in(header), readings.table.vocabulary.recognise(header)
    is_high = cells.where(lambda cell: isinstance(cell, str) and HIGH_DEMAND.match(cell.lower()))
    # "High level" is what makes a demand, and not how often one comes.
    is_of_mode = not words.isdisjoint(_OF_DEMANDS) and words.isdisjoint(("cause", "source"))
    if not (is_of_mode or (heading and heading.column.name == "demand")):
        return is_high & cells.where(lambda cell: len(label(cell).split()) < 4)
    if words & {"low", "high", "continuous"}:
        is_high |= _read_as(readings, "shared", header, cells) == ("low" not in words)
    name, factor = ("mttfd", -1) if words & {"interval", "between"} else ("lambda_du", 1)
    figures = cells.changed(lambda cell: label(cell).lstrip(">=≥~ "))
    per_year = (_read_as(readings, name, header, figures) * YEAR**factor) ** factor
    is_high |= per_year > np.where(cells.where(lambda cell: ">" in label(cell)), 0.999, 1.001)
    return is_high | cells.where(lambda cell: _OFTEN.match(label(cell)))


def _agreed(readings: OtherReadings, header: str, cells: Coded) -> Iterator[tuple[str, Mask, Any]]:
    """Give each column that both header and cells suggest, with the rows and the values."""
    words, sorting = words_in(header), readings.sorting
    if (rows := _lacking(readings, "demand")).any():
        yield "demand", rows & _in_high_demand(readings, header, cells), np.full(len(rows), "high")
    words |= {"sil"} if any(SIL.fullmatch(tidy(label(c))) for c in cells.distinct[:9]) else set()
    for name in (name for name, own in _TELLTALES.items() if words & own):
        values, rows = _read_as(readings, name, header, cells), _lacking(readings, name)
        if name in TARGETS and is_asked(tidy(header)):
            present = np.append(sorting.given[name].astype(float), np.nan)[sorting.owners]
            rows = values > np.nan_to_num(present) if name == "target_sil" else np.isnan(present)
        elif name in TARGETS[1:]:
            # A device has a PFD of its own, and an RRF that is a result has many digits.
            rows &= name == "target_rrf" and values % 10 == 0
        if words.isdisjoint(("diagnostic", "partial", "pst", "pvst")):
            known = np.nan_to_num(values).astype(int if name == "target_sil" else float)
            yield name, rows & (known > 0), known


def _could_be(readings: OtherReadings, header: str, cells: Coded) -> Iterator[str]:
    """Give the columns that the register lacks, and that these cells could be."""
    table, owners = readings.table, readings.sorting.owners
    shares, redundant = _read_as(readings, "test_coverage", header, cells), is_redundant(table)
    if not (shares < 1).any() and not re.search(r"[(\[]", header):
        # Whole numbers are percentages only where a share's would stand.
        shares = _read_as(readings, "test_coverage", "%", cells)
        shares[:] = shares if not (shares[~redundant] < 0.5).any() else np.nan
    for name, (least, most) in _SHARES.items() if (shares < 1).any() else ():
        own = shares[_lacking(readings, name) & ~np.isnan(shares)]
        if len(own) and ((least <= own) & (own <= most)).mean() >= 0.5:
            yield name
    forms = cells.changed(_form_of)
    said = [(name, form) for form in forms.distinct for name, *_ in statements_in(table, form)]
    for name in sorted(dict(said).keys() - {"lifetime"}):
        own = {form for each, form in said if each == name}
        if (forms.where(own.__contains__) & _lacking(readings, name)).any():
            yield name
    levels = _read_as(readings, "target_sil", header, cells)
    rows = (levels > 0) & _lacking(readings, "target_sil")
    if rows.any() and not _differ_within(owners[rows], levels[rows]):
        yield "target_sil"
    if "group" not in table.positions:
        rows = redundant & ~table["leg"].given
        rows &= cells.where(lambda cell: isinstance(cell, str) and re.search(r"[^\W\d_]{3}", cell))
        votes = owners * len(readings.groups.distinct) + readings.groups.codes
        if _differ_within(votes[rows], cells.codes[rows]):
            yield "group"


def _form_of(cell: Cell) -> str:
    """Make texts alike that differ only in their figures. A large register has many."""
    may_state = isinstance(cell, str) and _MAY_STATE.search(cell)
    return tidy(re.sub(r"\d+", "2", label(cell))) if may_state else ""


def _differ_within(keys: Any, values: Any) -> bool:
    return len(np.unique(np.column_stack([keys, values]), axis=0)) > len(np.unique(keys))
