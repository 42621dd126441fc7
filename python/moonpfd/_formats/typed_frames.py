"""A table in memory whose cells keep their types: a frame of any library, or a list of dicts."""

from __future__ import annotations

import datetime
import math
import reprlib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID

import numpy as np

from .._text import encodable
from . import frames

_HOUR = np.timedelta64(1, "h")
#: The nulls of pandas, by the names of their types, since it need not be installed.
_NULL_TYPES = ("NAType", "NaTType")


def plain_cell(value: Any) -> Any:
    """Give a value as one of Python's own, or else a dict with its ``hours`` or its ``shown``."""
    value = frames.from_interval(value)
    if isinstance(value, list | tuple | np.ndarray) and getattr(value, "ndim", 1) == 1:
        names = [each if isinstance(each, list | tuple) else plain_cell(each) for each in value]
        if all(type(name) in (str, int) for name in names):
            return names
    elif value is None or type(value).__name__ in _NULL_TYPES:
        return None
    elif isinstance(value, np.timedelta64):
        if np.isnat(value):
            return None
        # Months and years have no one length, and a number without a unit is no duration.
        if np.datetime_data(value.dtype)[0] not in ("Y", "M", "generic"):
            return {"hours": float(value / _HOUR)}
    elif isinstance(value, datetime.timedelta):
        return {"hours": value.total_seconds() / 3600}
    elif isinstance(value, Enum):
        return plain_cell(value.value)
    elif isinstance(value, bool | np.bool_):
        return bool(value)
    elif isinstance(value, int | np.integer):
        return int(value) if abs(int(value)) < 2**63 else encodable(str(value))
    elif isinstance(value, float | np.floating | Decimal):
        # A short float stands for the digits that it shows: 0.05, and not 0.0500000007.
        return math.nan if isinstance(value, Decimal) and value.is_nan() else float(str(value))
    elif isinstance(value, str | UUID):
        return encodable(str(value))
    return {"shown": encodable(reprlib.repr(value))}


def is_null(value: Any) -> bool:
    """Tell whether a value is a null of any library, or a NaN."""
    plain = plain_cell(value)
    is_no_time = isinstance(value, np.datetime64) and bool(np.isnat(value))
    return plain is None or is_no_time or (isinstance(plain, float) and math.isnan(plain))


class Dicts:
    """A list with a dict for each row. A key that a dict lacks is a null."""

    nan_is_null = False
    #: The names that are there without being columns of the caller's.
    index_names: Sequence[str] = ()

    def __init__(self, rows: Sequence[Mapping[str, Any]]) -> None:
        for position, row in enumerate(rows):
            if type(row) is not dict and not isinstance(row, Mapping):
                raise TypeError(f"table[{position}] is a {type(row).__name__}; it must be a dict")
        self.dicts = [row if type(row) is dict else dict(row) for row in rows]
        self.names: Any = set().union(*self.dicts)

    def __len__(self) -> int:
        return len(self.dicts)

    def values(self, name: str) -> list[Any]:
        """Give a column's cells as objects."""
        return [row.get(name) for row in self.dicts]

    def source(self, name: str, is_figure: bool) -> Any:
        """Give a column as the engine takes it."""
        return name

    def first_row_with(self, name: str) -> int | None:
        """Tell where a column first stands."""
        return next(position for position, row in enumerate(self.dicts) if name in row)

    def result(self, keys: Sequence[str], firsts: list[int], columns: frames.Columns) -> Any:
        """Make a table of this kind, of the `keys` of some rows and of further `columns`."""
        names = (*keys, *columns)
        cells = [[self.dicts[first][key] for first in firsts] for key in keys]
        cells += [list(values) for _, values in columns.values()]
        return [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True)]


class Frame:
    """A table of pandas, Polars or Arrow, with the methods of `Dicts`."""

    def __init__(self, table: Any) -> None:
        self._frame = frames.as_frame(table)
        self.nan_is_null: bool = self._frame.implementation.is_pandas_like()
        self.names: Any = self._frame.columns
        self.dicts: list[Any] = []
        # Narwhals takes longer to wrap a column of pandas than the engine does to read a short one.
        self._column = (
            self._frame.to_native().__getitem__ if self.nan_is_null else self._frame.get_column
        )
        self.index_names = set(self.names).difference(table.columns) if self.nan_is_null else ()

    def __len__(self) -> int:
        return len(self._frame)

    def values(self, name: str) -> list[Any]:
        """Give a column's cells as objects."""
        values: list[Any] = self._column(name).to_list()
        return values

    def source(self, name: str, is_figure: bool) -> Any:
        """Give a column as the engine takes it: as floats where it can be, and else as objects."""
        series = self._column(name)
        if not (is_figure and (self.nan_is_null or _holds_figures(series.dtype))):
            return series.to_list()
        values = series.to_numpy()
        if values.dtype.kind == "m":
            return values / _HOUR, True
        # Elsewhere than in pandas a NaN is no null, and the engine must see which it is.
        if values.dtype.kind not in "fiu" or not (
            self.nan_is_null or np.count_nonzero(np.isnan(values)) == series.null_count()
        ):
            return series.to_list()
        if values.dtype.kind == "f" and values.itemsize < 8:
            values = values.astype(str)  # A short float stands for the digits that it shows.
        return np.require(values, float, "A"), False

    def first_row_with(self, name: str) -> int | None:
        """Give None, since a column stands in every row."""
        return None

    def result(self, keys: Sequence[str], firsts: list[int], columns: frames.Columns) -> Any:
        """Make a table of this kind, of the `keys` of some rows and of further `columns`."""
        rows = np.array(firsts, np.intp)
        kept = {key: frames.cells_at(self._frame.get_column(key), rows) for key in keys}
        return frames.table_like(self._frame, columns, kept)


def _holds_figures(dtype: Any) -> bool:
    return bool(dtype.is_float() or dtype.is_integer()) or type(dtype).__name__ == "Duration"


def typed_frame(table: Any) -> Dicts | Frame:
    """Take a table of any kind."""
    if isinstance(table, list | tuple):
        return Dicts(table)
    if not frames.is_frame(table):
        raise TypeError(
            f"table is of type {type(table).__name__}; it must be a pandas, Polars or Arrow table, "
            "or a list of dicts. A file goes to read_register or assess_table"
        )
    return Frame(table)
