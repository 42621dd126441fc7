"""Typed rows as columns, which is how the reader makes them and how the engine takes them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._formats.coded import Coded, Places, none_for_nan, objects
from .columns import FIGURES, WORDS
from .rows import FunctionRows, TypedRow

_OF_FUNCTIONS = [name for name in FunctionRows._fields if name != "rows"]


@dataclass(frozen=True)
class TypedColumns:
    """Some functions, the rows of each after those of the one before."""

    #: By the fields of `TypedRow`. A blank figure is NaN, and a column that is absent is blank.
    of_rows: dict[str, NDArray[Any]]
    #: By the other fields of `FunctionRows`.
    of_functions: dict[str, NDArray[Any]]
    #: How many rows each function has.
    counts: Places
    #: For each column of names or words, the values that its entries in `of_rows` are the codes of.
    distinct: dict[str, NDArray[Any]]
    #: For each tag, the devices that it names, each with its key, once the importer has said.
    devices: dict[str | None, tuple[tuple[str, str], ...]] = field(default_factory=dict)
    #: Some of `distinct` as the engine takes it, where it is to have these rows many times.
    prepared: dict[str, NDArray[Any]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def starts(self) -> Places:
        """Where the rows of each function begin."""
        return np.cumsum(self.counts) - self.counts

    @classmethod
    def of(cls, functions: Sequence[FunctionRows]) -> TypedColumns:
        """Turn rows into columns."""
        cells = zip(*[row for function in functions for row in function.rows], strict=True)
        of_rows, distinct = {}, {}
        for name, column in zip(TypedRow._fields, cells, strict=False):
            if column[0] is None and column.count(None) == len(column):
                continue
            if name in WORDS:
                coded = Coded(column)
                of_rows[name], distinct[name] = coded.codes, objects(coded.distinct)
            else:
                of_rows[name] = np.array(column, float if name in FIGURES else np.intp)
        of_functions = {
            name: objects(getattr(function, name) for function in functions)
            for name in _OF_FUNCTIONS
        }
        counts = np.array([len(each.rows) for each in functions], np.intp)
        return cls(of_rows, of_functions, counts, distinct)

    def take(self, functions: Places) -> TypedColumns:
        """Give some of the functions."""
        counts = self.counts[functions]
        shifts = self.starts[functions] - (np.cumsum(counts) - counts)
        rows = np.arange(counts.sum()) + np.repeat(shifts, counts)
        return replace(
            self,
            of_rows={name: column[rows] for name, column in self.of_rows.items()},
            of_functions={name: column[functions] for name, column in self.of_functions.items()},
            counts=counts,
        )

    def functions(self) -> list[FunctionRows]:
        """Turn the columns into rows."""
        cells = (
            self.cells(name) if name in self.of_rows else repeat(None) for name in TypedRow._fields
        )
        rows = list(map(TypedRow._make, zip(*cells, strict=False))) if self.of_rows else []
        ends = pairwise([0, *np.cumsum(self.counts).tolist()])
        fields: dict[str, Any] = {
            name: column.tolist() for name, column in self.of_functions.items()
        }
        fields["rows"] = [tuple(rows[start:end]) for start, end in ends]
        return list(map(FunctionRows, *(fields[name] for name in FunctionRows._fields)))

    def cells(self, name: str) -> list[Any]:
        """Give None for a blank, and one object for equal figures, of which a register has many."""
        if name not in self.of_rows:
            return [None] * int(self.counts.sum())
        column = self.of_rows[name]
        if name in FIGURES:
            distinct, codes = np.unique(column, return_inverse=True)
            column = none_for_nan(distinct)[codes]
        cells: list[Any] = (self.distinct[name][column] if name in WORDS else column).tolist()
        return cells
