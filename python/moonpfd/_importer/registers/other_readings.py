"""The second ways to read a register's functions. The register judges both."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..._formats.coded import Mask, places_of
from ..._typed.columns import OF_FUNCTION, TARGETS
from ..._typed.doubts import Doubt
from ..._typed.rows import TypedRow
from ..._typed.table import TypedColumns
from ..table import Table
from .outlines import Outlines
from .sorting import Sorting


def strictest(name: str, values: Iterable[Any]) -> Any:
    """Give the least favourable of some values of a column, or None. "high" sorts before "low"."""
    is_lower = name in ("target_pfd", "target_pfh", "demand", "test_coverage")
    return (min if is_lower else max)((each for each in values if each is not None), default=None)


class OtherReadings(Outlines):
    """Gives doubts to the typed functions, which go by their numbers in the sorting."""

    def __init__(self, table: Table, sorting: Sorting, typed: TypedColumns) -> None:
        super().__init__(table, sorting)
        self._typed = typed
        functions = sorting.of_typed(typed).tolist()
        self._positions = dict(zip(functions, range(len(typed)), strict=True))

    def add(self, place: int, doubt: Doubt) -> None:
        """Give a doubt to the function of a row, unless all of its rows have faults."""
        if (position := self._positions.get(self.sorting.owners[place])) is not None:
            row = int(self.table.numbers[place])
            self._typed.of_functions["doubts"][position] += (doubt._replace(row=row),)

    def add_value(self, function: int, name: str, value: Any, doubt: Doubt) -> None:
        """Give a function, or all its devices with rates, another value."""
        rows = () if name in OF_FUNCTION else self.rows_of([function])
        cells = {row.place: [{name: value}] for row in rows if not row.is_certificate}
        first, whole = self.sorting.firsts[function], {name: value} if name in OF_FUNCTION else {}
        self.add(first, doubt._replace(in_place_of=cells, of_function=whole))

    def add_values(self, rows: Mask, values: Mapping[str, Any], doubt: Doubt) -> None:
        """Give some rows other values, from an array for each column. NaN changes nothing."""
        by_function: defaultdict[int, dict[int, dict[str, Any]]] = defaultdict(dict)
        for place in places_of(rows):
            cells = {name: own.item(place) for name, own in values.items()}
            known = {name: cell for name, cell in cells.items() if cell == cell}
            by_function[self.sorting.owners[place]][place] = known
        for by_place in by_function.values():
            names = {name for cells in by_place.values() for name in cells if name in OF_FUNCTION}
            whole = {n: strictest(n, [c.pop(n, None) for c in by_place.values()]) for n in names}
            of_rows = {place: [cells] for place, cells in by_place.items()}
            self.add(min(by_place), doubt._replace(in_place_of=of_rows, of_function=whole))

    def lacking(self, name: str) -> Mask:
        """Tell for each function whether it goes without what a column says."""
        if name in TARGETS or name == "demand":
            return ~self.sorting.states(*(TARGETS if name in TARGETS else ("demand", "target_pfh")))
        return np.full(len(self.sorting.names), not self.table[name].given.any())

    def rows_of(self, functions: Iterable[int]) -> tuple[TypedRow, ...]:
        """Give the typed rows of some functions."""
        positions = (self._positions[each] for each in functions if each in self._positions)
        return tuple(row for position in positions for row in self._rows[position])

    @cached_property
    def _rows(self) -> list[tuple[TypedRow, ...]]:
        return [function.rows for function in self._typed.functions()]
