"""One name for two functions, which a column, a section or its letter case tells apart."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ..._formats.coded import Mask, Places, places_of
from ..._typed.doubts import Doubt
from .. import mapping_hints
from ..meanings import name_codes
from ..names import settling_lines
from .other_readings import OtherReadings


def doubt_namesakes(readings: OtherReadings, is_confirmed: Mask) -> None:
    """Raise a doubt of each function whose rows fall into parts that have the same groups."""
    table, sorting, groups = readings.table, readings.sorting, readings.groups
    places = np.flatnonzero(sorting.devices & ~table["leg"].given & ~sorting.of_rows(is_confirmed))
    keys = sorting.owners[places] * len(groups.distinct) + groups.codes[places]
    keys, counts = np.unique(keys, return_counts=True)
    repeated = np.bincount(keys[counts > 1] // len(groups.distinct), minlength=len(is_confirmed))
    # One group has several rows for its devices, but two loops have several groups in common.
    functions = places_of(repeated > 1)
    starts = sorting.kinds.remarks & (sorting.owners < 0)
    starts[[place for place in table.source.breaks if place < len(table)]] = True
    ways = [("spellings that differ in letter case", sorting.spellings, "")]
    for header, cells in table.passed_over() if functions else ():
        lines = mapping_hints.open_columns("name_prefix", header)
        ways.append((f"values of {header!r}", name_codes(cells), lines))
    ways.append(("sections", np.cumsum(starts), ""))
    for function in functions:
        for what, parts, lines in ways:
            if second := _second_loop(readings, readings.places[function], parts):
                name = table["sif"].values[sorting.firsts[function]]
                fields, without = {"name": repr(name), "what": what}, dict.fromkeys(second, ())
                hint = lines or settling_lines("sif", name, None)
                doubt = Doubt("may_be_two_functions", fields, "sif", hint, in_place_of=without)
                readings.add(second[0], doubt._replace(is_cautious=True))
                break


def _second_loop(readings: OtherReadings, places: Places, parts: Places) -> list[int]:
    own = parts[places]
    blocks = [places[own == part] for part in dict.fromkeys(own[:100].tolist())]
    for one, other in combinations(blocks, 2):
        if one[-1] < other[0] and len(readings.groups_in(one) & readings.groups_in(other)) > 1:
            return list(other.tolist())
    return []
