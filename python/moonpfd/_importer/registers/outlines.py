"""The outline of each function: its rows, their groups, and which part of a loop each is."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..._formats.coded import Coded, Places
from ..._formats.numerals import tidy
from ..._typed.columns import TARGETS
from ..table import Table
from ..wording import FINAL_ELEMENTS, SENSORS, stage_of
from .columns import LABELS
from .sorting import Sorting


class Outlines:
    """For the checks that look at more of a function than its name."""

    def __init__(self, table: Table, sorting: Sorting) -> None:
        self.table, self.sorting = table, sorting

    @cached_property
    def places(self) -> list[Places]:
        """The rows of equipment of each function."""
        places = np.flatnonzero(self.sorting.devices)
        places = places[np.argsort(self.sorting.owners[places], kind="stable")]
        return np.split(places, np.cumsum(self.sorting.count(self.sorting.devices))[:-1])

    @cached_property
    def groups(self) -> Coded:
        """The tidied group of each row."""
        return self.table["group"].coded.changed(lambda name: tidy(name or ""))

    def groups_in(self, places: Places) -> set[str]:
        """Give the groups of some rows."""
        return {self.groups[place] for place in places}

    def stages_in(self, places: Places) -> list[int]:
        """Give the stages of those of some rows whose names tell one."""
        return [stage for stage in map(self._stage_at, places) if stage is not None]

    def _stage_at(self, place: int) -> int | None:
        stages = (stage_of(self.table[name].values[place] or "") for name in LABELS)
        return next((stage for stage in stages if stage is not None), None)

    def is_whole(self, places: Places) -> bool:
        """Tell whether some rows have both a sensor and a final element."""
        return {SENSORS, FINAL_ELEMENTS} <= set(self.stages_in(places))

    def targets_differ(self, functions: Sequence[int]) -> bool:
        """Tell whether some functions state different targets."""
        given = self.sorting.given
        return any(len({given[name][i] for i in functions} - {None}) > 1 for name in TARGETS)

    def are_apart(self, one: int, other: int) -> bool:
        """Tell whether the rows of two functions show that the first is no part of the other."""
        places = self.places[one], self.places[other]
        own, theirs = map(self.groups_in, places)
        repeats = own & theirs and (len(own) > 1 or own == theirs)
        return bool(repeats) or self.targets_differ((one, other)) or all(map(self.is_whole, places))
