"""Rows under a name of their own that seem, by their place, to be a part of another function."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ..._typed.columns import TARGETS
from ..names import Kinship, Relation, is_identifier
from ..wording import FINAL_ELEMENTS, LOGIC, SENSORS, stage_of
from .outlines import Outlines

#: A code, and after it an item's number, a letter or some words: "4.1.2", "SIF-1-S", "SIF-1 valve".
_OF_A_PART = re.compile(r"(.*\d)(?:[\W_]+[^\W\d_]{0,2}\d\d?|\D+)")
#: The same with the part first: "S-101" and "F-101".
_AFTER_A_LETTER = re.compile(r"[^\W\d_][\W_]?(\d\d+)")
#: Sensors, logic and final elements by their initials, with any parts that are not known.
_LOOP = re.compile("S[S?]{0,9}L[L?]{0,9}F+")
#: No function has more parts with a name each.
_MOST_PARTS = 50


def siblings(outlines: Outlines, real: list[int]) -> Iterator[Kinship]:
    """Find the functions that have one stem, and are each only a part of a loop."""
    families: defaultdict[str | int, list[int]] = defaultdict(list)
    keys, loop, before, seen = outlines.sorting.keys, 0, None, set[str]()
    counts_rows = len(real) == outlines.sorting.devices.sum()
    for function in real:
        if found := _OF_A_PART.fullmatch(keys[function][-100:]):
            families[found[1]].append(function)
        elif found := _AFTER_A_LETTER.fullmatch(keys[function]):
            families[f"-{found[1]}"].append(function)
        elif counts_rows and keys[function].isdigit():
            # Where names only count the rows, a loop begins at its sensors, or with a group again.
            places = outlines.places[function]
            stage, own = min(outlines.stages_in(places), default=before), outlines.groups_in(places)
            if (stage == SENSORS and before != SENSORS) or (stage is None and own <= seen):
                loop, seen = loop + 1, set()
            families[loop] += [function] if "group" in outlines.table.positions or loop else []
            before, seen = stage, seen | own
    for family in (*families.values(), *_loops_in_a_row(outlines, real)):
        if 1 < len(family) <= _MOST_PARTS and _are_parts(outlines, family):
            yield from (Kinship(other, Relation.SIBLING, (family[0],)) for other in family[1:])


def _loops_in_a_row(outlines: Outlines, real: list[int]) -> Iterator[list[int]]:
    """Find one-row functions that make a loop, whatever their names: logic alone is no function."""
    sorting = outlines.sorting
    is_part = (sorting.count(sorting.devices) == 1) & sorting.states(*TARGETS)
    if is_part.any():
        letters = {SENSORS: "S", LOGIC: "L", FINAL_ELEMENTS: "F", None: "?"}
        stages = outlines.groups.map(lambda name: letters[stage_of(name)])[sorting.firsts]
        outline = "".join(stages[function] if is_part[function] else " " for function in real)
        yield from (real[slice(*run.span())] for run in _LOOP.finditer(outline))


def _are_parts(outlines: Outlines, family: list[int]) -> bool:
    groups, stages = [], []
    for function in family:
        groups.append(outlines.groups_in(outlines.places[function]))
        stages.append(set(outlines.stages_in(outlines.places[function])))
        repeats = len(groups[-1]) > 1 and any(groups[-1] & other for other in groups[:-1])
        if len(stages[-1]) > 1 or repeats:
            return False
    # A register may also list like votes, one under each name.
    are_alike = groups[0].intersection(*groups) or stages[0].intersection(*stages)
    is_one_small = min(map(len, groups)) == 1 or all(stages)
    return is_one_small and not are_alike and not outlines.targets_differ(family)


def fragments(outlines: Outlines, real: list[int]) -> Iterator[Kinship]:
    """Find the functions whose names break the series, and that go on where the one above stops."""
    sorting, keys = outlines.sorting, outlines.sorting.keys
    named, has_target = sorting.count(outlines.table["sif"].given), sorting.states(*TARGETS)
    for before, function in pairwise(real):
        name, other = keys[function], keys[before]
        # Letters are swapped in one row, and not in every row of a function.
        letters = [sorted(each[:4].replace("l", "i")) for each in (name, other)]
        is_slip = name[4:] == other[4:] and letters[0] == letters[1]
        is_slip = is_slip and name[:3].isalpha() and min(named[[function, before]]) == 1
        if (is_identifier(name) and not is_slip) or outlines.are_apart(function, before):
            continue
        upper, lower = outlines.places[before], outlines.places[function]
        above, below = outlines.stages_in(upper), outlines.stages_in(lower[:1])
        follows = bool(above and below) and max(above) < below[0]
        loses_target = has_target[before] and not has_target[function]
        # One who repeats a name in each row does not put its description there.
        may_describe = named[before] == 1 or not outlines.is_whole(upper)
        is_second_line = len(upper) == 1 < len(lower) and sorting.devices[sorting.firsts[function]]
        may_describe &= loses_target or follows or is_second_line
        begins_anew = bool(above and below) and below[0] < max(above)
        describes = is_identifier(other) and may_describe and not begins_anew
        if is_slip:
            yield Kinship(function, Relation.SLIP, (before,))
        elif describes or (follows and loses_target):
            yield Kinship(function, Relation.DESCRIBES, (before,))
