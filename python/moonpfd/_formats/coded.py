"""A column's cells, as the different ones and a code for each row.

Tables repeat a few values many times, so whatever is asked of a cell is asked once of each.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

#: Something for each row of a table, such as whether it is one of a sort.
Mask: TypeAlias = NDArray[np.bool_]
Places: TypeAlias = NDArray[np.intp]


def objects(items: Iterable[Any]) -> NDArray[Any]:
    """Make an array of anything, in which a tuple stays one element."""
    return np.fromiter(items, object)


def is_given(values: NDArray[Any]) -> Mask:
    """Tell which elements of such an array are not None."""
    given: Mask = np.not_equal(values, np.array(None))
    return given


def none_for_nan(figures: NDArray[np.float64]) -> NDArray[Any]:
    """Make figures into such an array, in which those that are missing are None."""
    return np.where(np.isnan(figures), np.array(None), figures)


def places_of(mask: Mask) -> list[int]:
    """Give the positions at which a mask holds."""
    places: list[int] = np.flatnonzero(mask).tolist()
    return places


def last_of(mask: Mask) -> Places:
    """Give for each row the last place up to it at which a mask holds, or else -1."""
    return np.maximum.accumulate(np.where(mask, np.arange(len(mask)), -1))


def new_index() -> defaultdict[Any, int]:
    """Make a dict that gives each new key the next code."""
    return defaultdict(count().__next__)


def encoded(cells: Sequence[Any], index: defaultdict[Any, int]) -> Places:
    """Give the code of each cell."""
    return np.fromiter(map(index.__getitem__, cells), np.intp, len(cells))


class Coded:
    """Some cells or values: the `distinct` ones, all of which occur, and each row's among them."""

    def __init__(self, cells: Sequence[Any], codes: Places | None = None) -> None:
        """Take a cell for each row or, with `codes`, the cells that they stand for."""
        index = new_index()
        of_cells = encoded(cells, index)
        self.codes: Places = of_cells if codes is None else of_cells[codes]
        self.distinct: list[Any] = list(index)

    @classmethod
    def as_given(cls, distinct: list[Any], codes: Places) -> Coded:
        """Take cells that are known to differ, and drop those that no row has."""
        coded = cls(())
        is_used = np.bincount(codes, minlength=len(distinct)) > 0
        if is_used.all():
            coded.distinct, coded.codes = distinct, codes
        else:
            coded.distinct = [distinct[code] for code in places_of(is_used)]
            coded.codes = (np.cumsum(is_used, dtype=codes.dtype) - 1)[codes]
        return coded

    def changed(self, change: Callable[[Any], Any]) -> Coded:
        """Give what becomes of each cell."""
        return Coded(list(map(change, self.distinct)), self.codes)

    def cells(self) -> list[Any]:
        """Give each row's cell."""
        cells: list[Any] = objects(self.distinct)[self.codes].tolist()
        return cells

    def __getitem__(self, place: int | np.intp) -> Any:
        return self.distinct[self.codes[place]]

    def where(self, holds: Callable[[Any], object]) -> Mask:
        """Tell for each row whether something holds of its cell."""
        return np.fromiter(map(bool, map(holds, self.distinct)), bool)[self.codes]

    def map(self, change: Callable[[Any], Any]) -> NDArray[Any]:
        """Give for each row what becomes of its cell."""
        return objects(map(change, self.distinct))[self.codes]

    def classes(self, key: Callable[[Any], Any]) -> Places:
        """Give for each row a code that all cells with the same key have."""
        return self.changed(key).codes
