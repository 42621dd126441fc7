"""Tables in memory and Parquet files, as cells and from them. Narwhals stands for each library."""

from __future__ import annotations

import datetime
import io
import math
import re
import struct
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import compress, zip_longest
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .._extras import import_extra
from .._notes import Note
from .._problems import InputError, unreadable
from .._text import encodable
from .._units import MONTH
from . import limits
from .cells import NUMBERS, Cell, as_text
from .coded import Coded, Places, objects
from .numerals import unmistakable
from .sheet import Sheet

#: By name, each with the type of its cells. A `list` is of notes, as dicts, and a `tuple` of texts.
Columns: TypeAlias = Mapping[str, tuple[type, Sequence[Any]]]

#: What messages call a table in memory. Its rows are numbered as in a file, with the header as 1.
NAME = "table"
#: Up to here, a float holds every whole number.
_EXACT = 2**53
_NOTE = {"code": str, "is_warning": bool, "text": str}
_SAVED_LEVELS = re.compile(r"\('[^']*'(, '[^']*')+\)")
_BLANK_LEVEL = re.compile(r"Unnamed: \d+_level_\d+|nan|None")
_IN_PIECES = (
    "is lazy, or in partitions; collect it, or call verify_table on each partition after a shuffle "
    'on its key, as by shuffle(on="sif"), since a part of a function looks safer than the whole'
)


def is_frame(table: Any) -> bool:
    """Tell a table of any library from other things."""
    kind = type(table)
    if hasattr(kind, "dtype"):
        return False
    return hasattr(kind, "columns") or (
        hasattr(kind, "__arrow_c_stream__") and not hasattr(kind, "type")
    )


def as_frame(table: Any) -> Any:
    """Give a table of any library as Narwhals' own."""
    if not is_frame(table):
        raise TypeError(
            f"source is of type {type(table).__name__}; it must be a path, a binary file, or a "
            "pandas, Polars or Arrow table"
        )
    if hasattr(type(table), "npartitions"):
        raise TypeError(f"the table {_IN_PIECES}")
    narwhals = import_extra("narwhals", "tables")
    try:
        frame = narwhals.from_native(table, pass_through=True)
    except narwhals.exceptions.DuplicateError:
        raise unreadable(NAME, "has two columns of one name; rename one") from None
    if isinstance(frame, narwhals.DataFrame):
        return _with_named_index(narwhals, frame)
    if hasattr(table, "__arrow_c_stream__"):
        return narwhals.from_native(import_extra("pyarrow", "tables").table(table))
    raise TypeError(f"the {type(table).__name__} {_IN_PIECES}")


def _with_named_index(narwhals: Any, frame: Any) -> Any:
    """Make a column of an index that has a name, as one of a function's names would."""
    index = narwhals.maybe_get_index(frame)
    levels = [] if index is None else [n for n in index.names if n not in (None, *frame.columns)]
    return narwhals.from_native(frame.to_native().reset_index(levels)) if levels else frame


def read_parquet(file: str, content: bytes, most_rows: int) -> Any:
    """Give the table in a Parquet file, unless it is too large."""
    parquet = import_extra("pyarrow.parquet", "tables")
    try:
        stored = parquet.ParquetFile(io.BytesIO(content))
        about = stored.metadata
        limits.check_size(file, about.num_rows, most_rows, about.num_rows * about.num_columns)
        return as_frame(_with_intervals(stored.read(), stored.schema))
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:  # A damaged file fails in many ways.
        raise unreadable(file, f"is not a readable Parquet file ({error})") from error


def _with_intervals(table: Any, schema: Any) -> Any:
    """Make durations of Parquet's intervals, which Arrow leaves as their twelve bytes."""
    for column in (each for each in schema if each.converted_type == "INTERVAL"):
        if (position := table.schema.get_field_index(column.path)) >= 0:
            stored = table.column(position).to_pylist()
            parts = (cell and struct.unpack("<3I", cell) for cell in stored)
            cells = [each and _duration(each[0], each[1], 1e6 * each[2]) for each in parts]
            table = table.set_column(position, column.path, _arrow().array(cells))
    return table


def _duration(months: int = 0, days: int = 0, nanoseconds: float = 0) -> datetime.timedelta:
    return datetime.timedelta(days, hours=months * MONTH, microseconds=nanoseconds / 1000)


def from_interval(value: Any) -> Any:
    """Make a duration of an interval of SQL, as Arrow or pandas has it. Leave all else as it is."""
    if type(value).__name__ == "MonthDayNano":
        return _duration(*value)
    is_offset = type(value).__name__ == "DateOffset"
    if is_offset and value.kwds.keys() == {"months", "days", "nanoseconds"}:
        return value.n * _duration(**value.kwds)
    return value


def sheet_of(file: str, frame: Any, most_rows: int) -> Sheet:
    """Give the header and the rows, with None for a null."""
    limits.check_size(file, len(frame), most_rows, len(frame) * len(frame.columns))
    if len(frame.columns) > limits.MAX_COLUMNS:
        raise unreadable(
            file, f"has more than {limits.MAX_COLUMNS} columns; remove some", code="too_large"
        )
    headers = zip(*zip_longest(*map(_header_cells, frame.columns)), strict=True)
    columns = list(map(_column, headers, frame.iter_columns()))
    rows = len(columns[0].codes) if columns else 0
    return Sheet(np.arange(1, rows + 1), np.full(rows, len(columns)), columns)


def _header_cells(name: Any) -> list[Cell]:
    """Give a cell for each level of a column's name, which pandas saves in Parquet as text."""
    if isinstance(name, str) and _SAVED_LEVELS.fullmatch(name):
        name = tuple(name[2:-2].split("', '"))
    if not isinstance(name, tuple):
        return [_cell(name)]
    return [None if _BLANK_LEVEL.fullmatch(str(level)) else _cell(level) for level in name]


def _column(header: Sequence[Cell], series: Any) -> Coded:
    is_given = ~series.is_null().to_numpy().astype(bool)
    if series.dtype.is_float():
        given = series if is_given.all() else series.drop_nulls()
        numbers, positions = np.unique(given.to_numpy(), return_inverse=True)
        # A short float stands for the digits that it shows: 0.05, and not 0.0500000007.
        cells = (numbers if numbers.itemsize == 8 else numbers.astype(str)).astype(float).tolist()
        cells[-1:] = map(_cell, cells[-1:])  # NaN sorts last.
    else:
        # Arrow cannot filter its string views, and keeps the nulls among a dictionary's values.
        values = series.to_list()
        values = values if is_given.all() else list(compress(values, is_given.tolist()))
        kinds = set(map(type, values))
        # True equals 1, and a list is no key, so such values become cells before they are compared.
        is_plain = len(kinds) == 1 and not kinds & {list, dict, set, np.ndarray}
        coded = Coded(values if is_plain else list(map(_cell, values)))
        coded = coded if kinds == {str} or not is_plain else coded.changed(_cell)
        cells, positions = coded.distinct, coded.codes
    codes = np.minimum(np.arange(len(header) + len(series)), len(header))
    codes[len(header) :][is_given] = positions + len(header) + 1
    # The header may equal a cell, but it is cut off before that matters.
    return Coded.as_given([*header, None, *cells], codes)


def _cell(value: Any) -> Cell:
    value = from_interval(value)
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | np.integer):
        return float(value) if abs(int(value)) <= _EXACT else str(value)
    if isinstance(value, float | np.floating | Decimal):
        return "NaN" if math.isnan(value) else float(str(value))
    if isinstance(value, datetime.timedelta):
        return datetime.timedelta(seconds=value.total_seconds())
    if isinstance(value, datetime.datetime):
        # A test is on the day of the plant's own clock, whichever its time zone.
        return datetime.datetime.combine(value.date(), value.time())
    if value is None or isinstance(value, datetime.date | datetime.time):
        return value
    return str(value)


def cells_at(series: Any, rows: Places) -> Any:
    """Give some cells of a column, as a column of its own library and type."""
    try:
        return series[rows].to_native()
    except NotImplementedError:  # Arrow cannot take from its string views.
        native, values = series.to_native(), objects(series.to_list())[rows].tolist()
        if series.implementation.is_pandas_like():
            return type(native)(values, dtype=native.dtype)
        return _arrow().array(values, native.type)


def note_cell(note: Note) -> dict[str, Any]:
    """Give a note as `Columns` holds it."""
    return {"code": note.code, "is_warning": note.is_warning, "text": encodable(note.text)}


def table_like(frame: Any, columns: Columns, kept: Mapping[str, Any] | None = None) -> Any:
    """Make a table of the library that `frame` is from, or else of Arrow. None is a null.

    `kept` has columns of that library, which go first.
    """
    kept = kept or {}
    if frame is not None and frame.implementation.is_polars():
        polars = frame.implementation.to_native_namespace()
        types = {str: polars.String, float: polars.Float64, int: polars.Int64, bool: polars.Boolean}
        # Polars would make a table of its own for each list of structs.
        made = {
            name: polars.from_arrow(_arrow_array(kind, cells))
            if kind is list
            else polars.Series(cells, dtype=types[kind])
            for name, (kind, cells) in columns.items()
        }
        return polars.DataFrame({**kept, **made})
    if frame is None or not frame.implementation.is_pandas_like():
        made = {name: _arrow_array(*column) for name, column in columns.items()}
        return _arrow().table({**kept, **made})
    pandas = frame.implementation.to_native_namespace()
    # NumPy's integers and truth values have no null, and a null verdict must not become True.
    nullable = {str: "string", int: "Int64", bool: "boolean"}

    def array(kind: type, cells: Sequence[Any]) -> Any:
        if kind is list:
            return pandas.arrays.ArrowExtensionArray(_arrow_array(kind, cells))
        return np.array(cells, float) if kind is float else pandas.array(cells, nullable[kind])

    made = {name: array(*column) for name, column in columns.items()}
    first = {name: series.reset_index(drop=True) for name, series in kept.items()}
    return pandas.DataFrame(first | made, copy=False)


def _arrow_array(kind: type, cells: Sequence[Any]) -> Any:
    arrow = _arrow()
    types = {str: arrow.string(), float: arrow.float64(), int: arrow.int64(), bool: arrow.bool_()}
    types |= {datetime.date: arrow.date32(), tuple: arrow.list_(arrow.string())}
    if kind is list:
        types[list] = arrow.list_(arrow.struct({n: types[field] for n, field in _NOTE.items()}))
    return arrow.array(cells, types[kind])


def _arrow() -> Any:
    return import_extra("pyarrow", "tables")


def save_parquet(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Cell]], notes: Sequence[str]
) -> None:
    """Save a table, each column as one type, with the notes in the file's metadata."""
    arrow, columns = _arrow(), [list[Cell]() for _ in header]
    for row in rows:
        for column, cell in zip(columns, row, strict=True):
            column.append(cell)
    names: list[str] = []
    for name in map(encodable, header):
        # Parquet's names must differ, and spaces at a header's end are not read.
        names.append(name + " " * sum(other.rstrip() == name for other in names))
    arrays = [arrow.array(*_of_one_type(arrow, column)) for column in columns]
    table = arrow.table(arrays, names=names, metadata={"moonpfd notes": "\n".join(notes)})
    import_extra("pyarrow.parquet", "tables").write_table(table, path)


def _of_one_type(arrow: Any, cells: Sequence[Cell]) -> tuple[Sequence[Any], Any]:
    cells = [None if cell == "" else cell for cell in cells]
    kinds = set(map(type, cells)) - {type(None)}
    if len(kinds) == 1 and kinds <= {float, int, datetime.timedelta, datetime.datetime}:
        return cells, None

    def text(cell: Cell) -> str | None:
        shown = as_text(cell)
        if isinstance(cell, NUMBERS):
            shown = unmistakable(shown, ".")
        return None if cell is None else encodable(shown)

    return list(map(text, cells)), arrow.string()
