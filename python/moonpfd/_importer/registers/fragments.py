"""Rows under a name of their own that seem to be the rest of the function above them.

No list of words holds all that may be typed for "the same". So this goes by the rows: one function
stops before its final elements, and the next begins where it stopped.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._formats.coded import Mask, last_of
from ..._typed.columns import TARGETS
from ..names import Doubt, is_identifier, out_of_series
from ..wording import ROLES
from .outlines import Outlines
from .sorting import Sorting

_DESCRIBES = "seems to describe {}, and to be no function of its own; move it"
_COMPLETES = "begins where {} stops, so it may be the rest of that; give all its rows one name"


def fragments(outlines: Outlines, real: list[int]) -> Iterator[Doubt]:
    """Find those of the functions that have devices which may be only a part of one."""
    sorting, keys = outlines.sorting, outlines.sorting.keys
    if len(real) < 2:
        return
    wordy = {function for function in real if not is_identifier(keys[function])}
    odd = {real[i] for i in out_of_series([keys[function] for function in real])}
    named, above = sorting.count(outlines.table["sif"].given), last_of(sorting.devices)
    has_target = sorting.states(*TARGETS)
    for function in sorted(wordy | odd):
        first = sorting.firsts[function]
        if function in wordy and _heads_a_section(sorting, function):
            yield Doubt(function, "seems to be a part of a function; name that in each row")
            continue
        if not first or above[first - 1] < 0:
            continue
        before = int(sorting.owners[above[first - 1]])
        # One who repeats a name in each row does not put its description there.
        may_describe = function in wordy and named[before] == 1
        if not (may_describe or function in odd):
            continue
        joint = _Joint(outlines, before, function, has_target)
        if may_describe and joint.is_a_description():
            yield Doubt(function, _DESCRIBES, (before,))
        elif function in odd and joint.makes_one_whole():
            yield Doubt(function, _COMPLETES, (before,))


def _heads_a_section(sorting: Sorting, function: int) -> bool:
    is_title = sorting.kinds.remarks[sorting.firsts[function]]
    return bool(is_title) and ROLES.issuperset(sorting.keys[function].split())


class _Joint:
    """The rows of one function, and the first rows of the next."""

    def __init__(self, outlines: Outlines, before: int, function: int, has_target: Mask) -> None:
        self._outlines, self._before, self._function = outlines, before, function
        self._upper, self._lower = outlines.places[before], outlines.places[function]
        self._first_run = self._lower[: np.argmax(np.append(np.diff(self._lower), 2) > 1) + 1]
        self._above, self._below = map(outlines.stages_in, (self._upper, self._first_run))
        self._has_target = bool(has_target[function])
        self._loses_target = bool(has_target[before]) and not self._has_target

    def _are_two(self) -> bool:
        """Tell whether both have one group, or each a target of its own."""
        outlines, given = self._outlines, self._outlines.sorting.given
        if outlines.groups_in(self._upper) & outlines.groups_in(self._first_run):
            return True
        differs = (given[name][self._before] != given[name][self._function] for name in TARGETS)
        return self._has_target and any(differs)

    def _follows(self) -> bool:
        return bool(self._above and self._below) and max(self._above) < min(self._below)

    def makes_one_whole(self) -> bool:
        """Tell whether the two fit together, in a register that is no list of single votes."""
        # A last row such as "Pump trip" may well be a final element, and a first one a sensor.
        ends = self._outlines.stages_in(np.array([self._upper[-1], self._lower[0]]))
        if len(ends) < 2 or not self._follows() or self._are_two():
            return False
        has_every_stage = len({*self._above, *self._below}) == 3
        return self._loses_target or has_every_stage or self._outlines.has_whole_functions

    def is_a_description(self) -> bool:
        """Tell whether words that stand for the second's name seem to describe the first."""
        sorting = self._outlines.sorting
        if self._are_two():
            return False
        if not is_identifier(sorting.keys[self._before]):
            return self._follows() and self._loses_target
        if self._above and self._below and min(self._below) < max(self._above):
            return False
        is_second_line = len(self._upper) == 1 and len(self._lower) > 1
        is_title = sorting.kinds.remarks[sorting.firsts[self._function]]
        return self._follows() or self._loses_target or (is_second_line and not is_title)
