"""One name for two functions, which a column or the sections of a register tell apart."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._formats.cells import is_blank, label
from ..._formats.coded import Mask, Places, last_of, places_of
from ..._formats.numerals import tidy
from .. import mapping_hints
from ..headers import words_in
from ..names import settling_lines
from ..wording import PLANTS
from .outlines import Outlines
from .sorting import Sorting


class _Division(NamedTuple):
    """A code for each row, what a message calls the parts, and the lines that would settle it."""

    parts: Places
    is_by_plant: bool
    what: str
    lines: str = ""


def refuse_namesakes(outlines: Outlines, is_confirmed: Mask) -> None:
    """Complain of each function whose rows fall into parts that look like whole ones."""
    table, sorting = outlines.table, outlines.sorting
    if not (divisions := _divisions(outlines)):
        return
    rows = sorting.devices & ~table["leg"].given & ~sorting.of_rows(is_confirmed)
    repeats_groups = _repeats_groups(outlines)
    for division in divisions:
        may_be_two = repeats_groups | _has_long_runs(sorting, rows, division.parts)
        differing = _varies(sorting, rows, division.parts)
        for function in places_of(differing & (may_be_two | division.is_by_plant)):
            places = outlines.places[function]
            _refuse_parts(outlines, places[rows[places]], division)


def _divisions(outlines: Outlines) -> list[_Division]:
    table, sorting, divisions = outlines.table, outlines.sorting, []
    for header, cells in table.passed_over():
        is_plant = bool(words_in(header) & {*PLANTS, "area"})
        parts = cells.classes(lambda cell: tidy(label(cell)))[last_of(~cells.where(is_blank))]
        lines = mapping_hints.as_column(header, "name_prefix", 'or "ignore", if they are one')
        divisions.append(_Division(parts, is_plant, f"values of {header!r}", lines))
    starts = sorting.kinds.remarks & (sorting.owners < 0)
    starts[[place for place in table.source.breaks if place < len(table)]] = True
    if starts.any():
        divisions.append(_Division(np.cumsum(starts), False, "sections"))
    return divisions


def _refuse_parts(outlines: Outlines, places: Places, division: _Division) -> None:
    table, sorting = outlines.table, outlines.sorting
    by_part = defaultdict(list)
    for place in places[:1000]:
        by_part[division.parts[place]].append(place)
    blocks = [np.array(of_part) for of_part in by_part.values()][:30]
    for one, other in combinations(blocks, 2):
        if _are_two(outlines, one, other, division.is_by_plant):
            name = sorting.names[sorting.owners[one[0]]]
            message = (
                f"{name!r} stands under two {division.what}, here and in row "
                f"{table.numbers[one[0]]}, and may be two functions; name them apart"
            )
            lines = division.lines or settling_lines("sif", name, None)
            table.complain(int(table.numbers[other[0]]), "sif", message, lines)
            return


def _repeats_groups(outlines: Outlines) -> Mask:
    """Find the functions in which a group comes again after another."""
    sorting, groups = outlines.sorting, outlines.groups
    places = np.flatnonzero(sorting.devices)
    keys = sorting.owners[places] * len(groups.distinct) + groups.codes[places]
    runs = keys[np.diff(keys, prepend=-1) != 0]
    found, counts = np.unique(runs, return_counts=True)
    return np.isin(np.arange(len(sorting.names)), found[counts > 1] // len(groups.distinct))


def _has_long_runs(sorting: Sorting, rows: Mask, codes: Places) -> Mask:
    """Find the functions in which a code stays the same from one row to the next, twice."""
    places = np.flatnonzero(rows)
    stays = np.zeros(len(rows), bool)
    stays[places[1:]] = (np.diff(codes[places]) == 0) & (np.diff(sorting.owners[places]) == 0)
    return sorting.count(stays) > 1


def _are_two(outlines: Outlines, one: Places, other: Places, is_by_plant: bool) -> bool:
    """Tell whether each of two parts of a function looks like a whole one."""
    common = outlines.groups_in(one) & outlines.groups_in(other)
    if not is_by_plant:
        is_after = one[-1] < other[0]
        return len(common) > 1 or (is_after and all(map(outlines.is_whole, (one, other))))
    ends = [max(outlines.stages_in(places), default=None) for places in (one, other)]
    return bool(common) or min(len(one), len(other)) > 1 or ends == [2, 2]


def _varies(sorting: Sorting, rows: Mask, codes: Places) -> Mask:
    """Tell for each function whether some of its rows differ in a code."""
    some = np.zeros(len(sorting.names) + 1, np.intp)
    some[sorting.owners[rows]] = codes[rows]
    return sorting.count(rows & (codes != some[sorting.owners])) > 0
