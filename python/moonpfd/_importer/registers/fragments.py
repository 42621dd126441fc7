"""Rows under a name of their own that seem, by their place, to be a part of another function."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..._formats.coded import Mask, last_of
from ..._typed.columns import TARGETS
from ..names import Kinship, Relation, is_identifier
from ..wording import SENSORS
from .outlines import Outlines

#: A code, and after it an item's number, a letter or some words: "4.1.2", "SIF-1-S", "SIF-1 valve".
_OF_A_PART = re.compile(r"(.*\d)(?:[\W_]+[^\W\d_]{0,2}\d\d?|\D+)")
#: No function has more parts with a name each.
_MOST_PARTS = 50


def siblings(outlines: Outlines, real: list[int]) -> Iterator[Kinship]:
    """Find the functions that have one stem, and are each only a part of a loop."""
    families, keys = defaultdict(list), outlines.sorting.keys
    for function in real:
        if found := _OF_A_PART.fullmatch(keys[function][-100:]):
            families[found[1]].append(function)
    for first, *others in (*families.values(), *_numbered_loops(outlines, real)):
        if 0 < len(others) < _MOST_PARTS and _are_parts(outlines, [first, *others]):
            yield from (Kinship(other, Relation.SIBLING, (first,)) for other in others)


def _numbered_loops(outlines: Outlines, real: list[int]) -> list[list[int]]:
    """Cut names that only count the rows into runs, each from a sensor to a final element."""
    sorting = outlines.sorting
    if len(real) != sorting.devices.sum() or not all(sorting.keys[i].isdigit() for i in real):
        return []
    runs: list[list[int]] = []
    before = None
    for function in real:
        stage = next(iter(outlines.stages_in(outlines.places[function])), before)
        if not runs or (stage == SENSORS and before != SENSORS):
            runs.append([])
        runs[-1].append(function)
        before = stage
    return [run for run in runs if outlines.is_whole(sorting.firsts[run])]


def _are_parts(outlines: Outlines, family: list[int]) -> bool:
    groups, stages = [], []
    for function in family:
        groups.append(outlines.groups_in(outlines.places[function]))
        stages.append(set(outlines.stages_in(outlines.places[function])))
        repeats = len(groups[-1]) > 1 and any(groups[-1] & other for other in groups[:-1])
        if len(stages[-1]) > 1 or repeats:
            return False
    # A register may also list like votes, one under each name.
    are_alike = set.intersection(*groups) or set.intersection(*stages)
    is_one_small = min(map(len, groups)) == 1 or all(stages)
    return is_one_small and not are_alike and not outlines.targets_differ(family)


def fragments(outlines: Outlines, real: list[int]) -> Iterator[Kinship]:
    """Find the functions that may be the rest of the one above them."""
    sorting, keys = outlines.sorting, outlines.sorting.keys
    named, above = sorting.count(outlines.table["sif"].given), last_of(sorting.devices)
    has_target = sorting.states(*TARGETS)
    for function in _out_of_series(keys, real):
        if not (first := sorting.firsts[function]) or above[first - 1] < 0:
            continue
        before = int(sorting.owners[above[first - 1]])
        if outlines.are_apart(function, before):
            continue
        # Letters are swapped in one row, and not in every row of a function.
        if _are_swapped(keys[function], keys[before]) and min(named[[function, before]]) == 1:
            yield Kinship(function, Relation.SLIP, (before,))
        elif relation := _by_place(outlines, before, function, has_target, named[before] == 1):
            yield Kinship(function, relation, (before,))


def _out_of_series(keys: list[str], real: list[int]) -> Iterator[int]:
    """Give the functions whose names are words, or of another form than the name before."""
    stems = re.sub(r"(?m)(?<=\d)[ -]?[^\W\d_]$", "", "\n".join(keys[i] for i in real))
    forms = re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", stems)).split("\n")
    numbers = re.sub(r"[^\d\n]+", " ", stems).split("\n")
    for i, (before, function) in enumerate(pairwise(real), 1):
        is_slip = numbers[i] == numbers[i - 1] and _are_swapped(keys[function], keys[before])
        if forms[i] != forms[i - 1] or is_slip or not is_identifier(keys[function]):
            yield function


def _are_swapped(one: str, other: str) -> bool:
    differing = [pair for pair in zip(one, other, strict=False) if pair[0] != pair[1]]
    letters = "".join(map("".join, differing))
    is_swap = len(differing) == 2 and differing[0] == differing[1][::-1]
    return len(one) == len(other) and letters.isalpha() and (is_swap or letters in ("il", "li"))


def _by_place(
    outlines: Outlines, before: int, function: int, has_target: Mask, is_named_once: bool
) -> Relation | None:
    sorting, upper, lower = outlines.sorting, outlines.places[before], outlines.places[function]
    first_run = lower[: np.argmax(np.append(np.diff(lower), 2) > 1) + 1]
    above, below = outlines.stages_in(upper), outlines.stages_in(first_run)
    if above and below and min(below) < max(above):
        return None  # A loop begins anew.
    follows = bool(above and below) and max(above) < min(below)
    loses_target = has_target[before] and not has_target[function]
    if is_identifier(sorting.keys[function]) or not is_identifier(sorting.keys[before]):
        # A last row such as "Pump trip" may well be a final element, and a first one a sensor.
        ends = outlines.stages_in(np.array([upper[-1], lower[0]]))
        return Relation.COMPLETES if follows and loses_target and len(ends) == 2 else None
    is_title = sorting.kinds.remarks[sorting.firsts[function]]
    is_second_line = len(upper) == 1 and len(lower) > 1 and not is_title
    # One who repeats a name in each row does not put its description there.
    may_describe = is_named_once and (follows or is_second_line or loses_target)
    if may_describe or (loses_target and not outlines.is_whole(upper)):
        return Relation.DESCRIBES
    makes_one_whole = follows and (len({*above, *below}) == 3 or outlines.has_whole_functions)
    return Relation.COMPLETES if makes_one_whole else None
