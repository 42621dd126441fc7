"""The second ways to read a register's functions. The register judges both."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..._formats.coded import Mask, places_of
from ..._typed.columns import OF_FUNCTION
from ..._typed.doubts import Doubt
from ..._typed.rows import TypedRow
from ..._typed.table import TypedColumns
from ..table import Table
from .outlines import Outlines
from .sorting import Sorting

#: In these columns the lower value asks more of a plant, and "high" sorts before "low".
_LOWER_IS_STRICTER = ("target_pfd", "target_pfh", "demand", "test_coverage")


def strictest(name: str, values: Iterable[Any]) -> Any:
    """Give the least favourable of some values of a column, or None."""
    given = (value for value in values if value is not None)
    return (min if name in _LOWER_IS_STRICTER else max)(given, default=None)


class OtherReadings:
    """Gathers the doubts of the sorting's functions. `typed` has the rows without a fault."""

    def __init__(self, table: Table, sorting: Sorting, typed: TypedColumns) -> None:
        self.table, self.sorting, self.outlines = table, sorting, Outlines(table, sorting)
        self._typed = typed
        self._doubts: defaultdict[int, list[Doubt]] = defaultdict(list)
        #: The function of each of the typed ones.
        self._functions = sorting.owners[typed.of_rows["place"][typed.starts]].tolist()

    def add(
        self,
        function: int,
        code: str,
        column: str,
        mapping: str,
        fields: Mapping[str, Any],
        place: int | None = None,
        **changes: Any,
    ) -> None:
        """Give a function a doubt, in the row at `place` or else in its first."""
        row = int(self.table.numbers[self.sorting.firsts[function] if place is None else place])
        doubt = Doubt(code, fields, row, column, {}, mapping)
        self._doubts[function].append(doubt._replace(**changes))

    def add_values(
        self,
        rows: Mask,
        values: Mapping[str, Any],
        code: str,
        column: str,
        lines: str,
        is_cautious: bool = False,
        **fields: Any,
    ) -> None:
        """Give some rows other values: by each column's name, one for all or one for each row."""
        values = {name: np.broadcast_to(own, len(rows)) for name, own in values.items()}
        by_function = defaultdict(list)
        for place in places_of(rows & (self.sorting.owners >= 0)):
            by_function[int(self.sorting.owners[place])].append(place)
        for function, places in by_function.items():
            in_place_of: defaultdict[int, list[dict[str, Any]]] = defaultdict(lambda: [{}])
            of_function = {}
            for name, own in values.items():
                pairs = zip(places, own[places].tolist(), strict=True)
                given = {place: value for place, value in pairs if value == value}  # NaN is blank.
                if name not in OF_FUNCTION:
                    for place, value in given.items():
                        in_place_of[place][0][name] = value
                elif given:
                    of_function[name] = strictest(name, given.values())
            changes = {"in_place_of": dict(in_place_of), "of_function": of_function}
            self.add(
                function, code, column, lines, fields, places[0], is_cautious=is_cautious, **changes
            )

    def rows_of(self, functions: Iterable[int]) -> tuple[TypedRow, ...]:
        """Give the typed rows of some functions."""
        return tuple(row for function in functions for row in self._rows.get(function, ()))

    @cached_property
    def _rows(self) -> dict[int, tuple[TypedRow, ...]]:
        rows = (function.rows for function in self._typed.functions())
        return dict(zip(self._functions, rows, strict=True))

    def hand_on(self) -> None:
        """Put the doubts beside those that the typed functions have."""
        doubts = self._typed.of_functions["doubts"]
        for position, function in enumerate(self._functions) if self._doubts else ():
            doubts[position] += tuple(self._doubts.get(function, ()))
