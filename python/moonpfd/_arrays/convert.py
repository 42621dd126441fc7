"""Turn what callers pass into the arrays that the engine reads. The engine checks the ranges."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Operand: TypeAlias = float | tuple[NDArray[Any], tuple[int, ...]]

_MAX_DIMENSIONS = 31
_SEQUENCES = (list, tuple, np.ndarray)
_BARE = frozenset({float, int, np.float64, np.int64, np.ndarray, str})


class RaggedError(ValueError):
    """Nested sequences differ in length."""


def subscript(flat: int, shape: tuple[int, ...]) -> str:
    """Write a flat position as ``[i, j]``, or as nothing for a scalar."""
    return str([int(i) for i in np.unravel_index(flat, shape)]) if shape else ""


def require(name: str, values: NDArray[Any], valid: Any, allowed: str) -> None:
    """Refuse the first of `values` that is not `valid`, in the words that the engine uses."""
    if not np.all(valid):
        flat = int(np.argmin(valid))
        where = subscript(flat, values.shape)
        raise ValueError(f"{name}{where} is {values.flat[flat]:.15g}; it must be {allowed}")


def as_numbers(name: str, value: Any) -> NDArray[Any]:
    """View `value` as an array of integers or floats, refusing what only converts to one."""
    if type(value) is np.ndarray:
        array = value
    else:
        refuse_extras(name, value)
        try:
            array = np.asarray(value)
        except ValueError:
            raise RaggedError(
                f"{name} has rows of different lengths; it must be an array"
            ) from None
    if array.ndim > _MAX_DIMENSIONS:
        raise ValueError(f"{name} has {array.ndim} dimensions; the most is {_MAX_DIMENSIONS}")
    if array.dtype.kind in "fiu":
        return array
    if array.dtype.kind == "O":
        return _from_objects(name, array)
    shown = repr(value) if array.ndim == 0 else f"an array of {array.dtype}"
    raise TypeError(f"{name} is {shown}; it must be a real number or an array of them")


def as_floats(name: str, value: Any) -> Floats:
    """Convert as `as_numbers` does, to float64."""
    return as_numbers(name, value).astype(np.float64, copy=False)


def as_float(name: str, value: Any) -> float:
    """Convert one real number."""
    if type(value) is float:
        return value
    if type(value) is int and abs(value) < 1 << 63:
        return float(value)
    array = as_numbers(name, value)
    if array.ndim:
        raise TypeError(f"{name} has shape {array.shape}; it must be one number")
    return float(array)


def as_count(name: str, value: Any, low: int, high: int | None = None) -> int:
    """Convert one whole number from `low` to `high`."""
    number = as_float(name, value)
    if not (number.is_integer() and low <= number and (high is None or number <= high)):
        span = f"from {low}" if high is None else f"from {low} to {high}"
        raise ValueError(f"{name} is {number:.15g}; it must be a whole number {span}")
    return int(number)


def as_threads(threads: Any) -> int | None:
    """Check a bound on threads."""
    return None if threads is None else min(as_count("threads", threads, 1), 1 << 16)


def choose(name: str, value: Any, options: tuple[str, ...]) -> str:
    """Check that `value` is one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} is {value!r}; it must be {' or '.join(map(repr, options))}")
    return value


def operand(name: str, value: Any, *, integers: bool = True) -> Operand:
    """Prepare an argument for the engine, copying only what it cannot read in place."""
    if type(value) in (float, int):
        return as_float(name, value)
    array = as_numbers(name, value)
    if array.ndim == 0:
        return float(array)
    memory = array
    if 0 in array.strides:
        memory = array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]
    readable = memory.dtype == np.float64 or (integers and memory.dtype == np.int64)
    if not (readable and memory.flags.aligned and memory.flags.forc):
        memory = np.array(memory, dtype=np.float64, order="C")
    return memory, array.shape


def ragged_rows(name: str, value: Any) -> list[Floats]:
    """Convert a list of lists of any lengths."""
    rows = [np.atleast_1d(as_floats(f"{name}[{i}]", row)) for i, row in enumerate(value)]
    for i, row in enumerate(rows):
        if row.ndim > 1:
            raise ValueError(f"{name}[{i}] has shape {row.shape}; it must be a flat list")
    return rows


def refuse_extras(name: str, value: Any, depth: int = 0) -> None:
    """Refuse a unit or a mask, which NumPy's conversion would drop without a word."""
    if type(value) in _BARE or depth > _MAX_DIMENSIONS:
        return
    if isinstance(value, Sequence):
        if not _BARE.issuperset(map(type, value)):
            for i, item in enumerate(value):
                if type(item) is not list or not _BARE.issuperset(map(type, item)):
                    refuse_extras(f"{name}[{i}]", item, depth + 1)
        return
    # On labelled arrays, any label is an attribute, so only what they hold is looked at.
    if hasattr(value, "dims") and hasattr(type(value), "data"):
        refuse_unit_attribute(name, value)
        refuse_extras(name, value.data, depth + 1)
        return
    if _has_arrow_interface(value):
        _refuse_arrow_extras(name, value)
    holders = [value]
    if hasattr(type(value), "iloc"):
        holders = [kind for kind in np.ravel(value.dtypes) if not isinstance(kind, np.dtype)]
    for holder in holders:
        units = (getattr(holder, attribute, None) for attribute in ("units", "unit"))
        unit = next((unit for unit in units if unit is not None), None)
        if unit is not None or isinstance(holder, np.timedelta64):
            raise _has_unit(name, value.dtype if unit is None else unit)
        mask = getattr(holder, "mask", None)
        if isinstance(mask, np.ndarray | np.bool_) and mask.dtype == bool and mask.any():
            where = subscript(int(np.argmax(mask)), mask.shape)
            raise ValueError(f"{name}{where} is masked; drop or fill the masked values first")


def _has_arrow_interface(value: Any) -> bool:
    """Tell Arrow's and Polars' arrays and tables. Those of pandas have checks of their own."""
    kind = type(value)
    # The chunked arrays of PyArrow 15 have only the last of these.
    marks = ("__arrow_c_stream__", "__arrow_c_array__", "null_count")
    return any(hasattr(kind, mark) for mark in marks) and not hasattr(kind, "iloc")


def _refuse_arrow_extras(name: str, value: Any) -> None:
    """Refuse a null or a time, which some conversions turn into a number."""
    if hasattr(type(value), "columns"):
        for column in value.columns:
            own = value[column] if isinstance(column, str) else column
            # On its own, a column keeps the type that the whole table's conversion would lose.
            as_numbers(f"a column of {name}", own)
    elif hasattr(value, "is_null"):
        is_null = np.asarray(value.is_null())
        if is_null.any():
            where = subscript(int(np.argmax(is_null)), is_null.shape)
            raise ValueError(f"{name}{where} is null; drop or fill the nulls first")


def refuse_unit_attribute(name: str, labelled: Any) -> None:
    """Refuse a DataArray whose attributes give it a unit, as those of netCDF files do."""
    attributes = getattr(labelled, "attrs", {})
    unit = str(attributes.get("units", attributes.get("unit")) or "").strip()
    if unit.lower() not in ("", "1", "-", "dimensionless", "fraction"):
        raise _has_unit(name, f"{unit}, in its attrs")


def _has_unit(name: str, unit: object) -> TypeError:
    return TypeError(
        f"{name} carries a unit ({unit}); it must be a plain number. Convert all rates and times "
        "to one unit of time, and pass their magnitudes"
    )


def _from_objects(name: str, array: NDArray[Any]) -> Floats:
    floats = np.empty(array.shape)
    for flat, item in enumerate(array.flat):
        if isinstance(item, _SEQUENCES):
            raise RaggedError(f"{name} holds sequences; it must be an array of numbers")
        if isinstance(item, bool | np.timedelta64) or not isinstance(item, numbers.Real | Decimal):
            where = subscript(flat, array.shape)
            raise TypeError(f"{name}{where} is {item!r}; it must be a real number")
        try:
            floats.flat[flat] = float(item)
        except OverflowError:
            where = subscript(flat, array.shape)
            raise ValueError(f"{name}{where} is too large for a float; it must be finite") from None
    return floats
