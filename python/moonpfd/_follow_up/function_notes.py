"""What is to be said of each function, and which of them cannot be said to meet their targets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from .._caller import option
from .._formats.coded import Mask, Places, places_of
from .._notes import Note, Notes
from .._register.doubts import Weighed, note_all
from .caveats import Caveat


class FunctionNotes:
    """Each note goes to its function, if that is `wanted`, and to those of the `whole` plant."""

    def __init__(self, names: Sequence[str], owners: Places, wanted: Mask, whole: Notes) -> None:
        self._names, self._owners, self._wanted, self._whole = names, owners, wanted, whole
        self._own = [Notes() for _ in names]
        self.is_open: Mask = np.zeros(len(names), bool)

    def add_caveats(self, caveats: Iterable[Caveat]) -> None:
        """Note what concerns some rows."""
        owners, bypass = self._owners.tolist(), option("bypass")
        names: defaultdict[tuple[int, str], list[str]] = defaultdict(list)
        for place, code, about, bars_a_pass in caveats:
            names[owners[place], code].append(about)
            if bars_a_pass:
                self.is_open[owners[place]] = True
        for (owner, code), own in names.items():
            if self._wanted[owner]:
                self._own[owner].add_names(code, own, option=bypass)
                self._whole.add_names(code, own, option=bypass)

    def add(self, code: str, functions: Mask, *, bars_a_pass: bool = False) -> None:
        """Note what concerns some whole functions."""
        if bars_a_pass:
            self.is_open |= functions
        for number in places_of(functions & self._wanted):
            self._own[number].add(code)
            self._whole.add(code, about=self._names[number])

    def add_doubts(self, decisive: Iterable[Weighed]) -> None:
        """Note the doubts on which verdicts turn."""
        for weighed in decisive:
            self.is_open[weighed.function] = True
            note_all([weighed], self._own[weighed.function])
            note_all([weighed], self._whole)

    def of(self, number: int) -> tuple[Note, ...]:
        """Give one function's."""
        return self._own[number].lines()
