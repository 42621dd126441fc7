"""One name for two functions, which a column, a section or its letter case tells apart.

They are read as one, which is the cautious way.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._formats.cells import is_blank, label
from ..._formats.coded import Mask, Places, last_of, places_of
from ..._formats.numerals import tidy
from .. import mapping_hints
from ..names import settling_lines
from ..wording import names_plants
from .other_readings import OtherReadings
from .outlines import Outlines
from .sorting import Sorting


class _Division(NamedTuple):
    """A code for each row, what a message calls the parts, and the lines that would settle it."""

    parts: Places
    #: Whether it is known to tell functions apart, so that their rows may be mixed.
    is_of_functions: bool
    what: str
    lines: str = ""


def doubt_namesakes(readings: OtherReadings, is_confirmed: Mask) -> None:
    """Raise a doubt of each function whose rows fall into parts that look like whole ones."""
    table, sorting = readings.table, readings.sorting
    is_open = ~is_confirmed
    for division in _divisions(readings.outlines):
        rows = sorting.devices & ~table["leg"].given & sorting.of_rows(is_open)
        may_be_two = _varies(sorting, rows, division.parts)
        if may_be_two.any() and not division.is_of_functions:
            may_be_two &= _has_long_runs(sorting, rows, division.parts)
        for function in places_of(may_be_two):
            places = readings.outlines.places[function]
            is_open[function] = not _doubt_parts(readings, places[rows[places]], division)


def _divisions(outlines: Outlines) -> list[_Division]:
    table, sorting = outlines.table, outlines.sorting
    divisions = [_Division(sorting.spellings, True, "spellings that differ in letter case")]
    for header, cells in table.passed_over():
        parts = cells.classes(lambda cell: tidy(label(cell)))[last_of(~cells.where(is_blank))]
        lines = mapping_hints.open_column(header, "name_prefix")
        divisions.append(_Division(parts, names_plants(header), f"values of {header!r}", lines))
    starts = sorting.kinds.remarks & (sorting.owners < 0)
    starts[[place for place in table.source.breaks if place < len(table)]] = True
    return [*divisions, _Division(np.cumsum(starts), False, "sections")]


def _doubt_parts(readings: OtherReadings, places: Places, division: _Division) -> bool:
    outlines, by_part = readings.outlines, defaultdict(list)
    for place in places[:1000]:
        by_part[division.parts[place]].append(place)
    for one, other in combinations([np.array(own) for own in by_part.values()][:30], 2):
        own, theirs = map(outlines.groups_in, (one, other))
        repeats = len(own & theirs) > 1 or (own == theirs and division.is_of_functions)
        is_after = one[-1] < other[0]
        are_whole = is_after and all(map(outlines.is_whole, (one, other)))
        if are_whole or (repeats and (is_after or division.is_of_functions)):
            function = int(readings.sorting.owners[one[0]])
            name = readings.table["sif"].values[readings.sorting.firsts[function]]
            fields = {"name": repr(readings.sorting.names[function]), "what": division.what}
            lines = division.lines or settling_lines("sif", name, None)
            changes = {"in_place_of": dict.fromkeys(other.tolist(), ()), "is_cautious": True}
            readings.add(
                function, "may_be_two_functions", "sif", lines, fields, other[0], **changes
            )
            return True
    return False


def _has_long_runs(sorting: Sorting, rows: Mask, codes: Places) -> Mask:
    """Find the functions in which a code stays the same from one row to the next, twice."""
    places = np.flatnonzero(rows)
    places = places[np.argsort(sorting.owners[places], kind="stable")]
    stays = np.zeros(len(rows), bool)
    stays[places[1:]] = (np.diff(codes[places]) == 0) & (np.diff(sorting.owners[places]) == 0)
    return sorting.count(stays) > 1


def _varies(sorting: Sorting, rows: Mask, codes: Places) -> Mask:
    """Tell for each function whether some of its rows differ in a code."""
    some = np.zeros(len(sorting.names) + 1, np.intp)
    some[sorting.owners[rows]] = codes[rows]
    return sorting.count(rows & (codes != some[sorting.owners])) > 0
