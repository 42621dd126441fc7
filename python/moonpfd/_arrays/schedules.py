"""The instants of many schedules as the engine reads them, whether or not their lengths differ."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .convert import Floats, RaggedError, as_floats, as_numbers, operand, ragged_rows


@dataclass(frozen=True)
class Ragged:
    """Schedules of any lengths, laid end to end."""

    instants: Floats
    #: For each schedule, the position just past its full test.
    ends: NDArray[np.uintp]

    @classmethod
    def of(cls, instants: Any, lengths: Any) -> Ragged:
        """Take the instants of all, and how many each has."""
        floats = np.require(as_floats("times", instants), requirements=["C", "A"])
        return cls(floats, np.cumsum(np.asarray(lengths), dtype=np.uintp))

    @property
    def lengths(self) -> NDArray[np.intp]:
        return np.asarray(np.diff(self.ends.astype(np.intp), prepend=0), np.intp)


def as_schedules(times: Any) -> NDArray[Any] | Ragged:
    """Give an array whose last axis is a schedule, or else schedules of different lengths."""
    if isinstance(times, Ragged):
        return times
    if (found := _of_list_column(times) or _of_rows(times)) is not None:
        # As in NumPy, lists of one length are a table, but an array of objects is not.
        if isinstance(times, list | tuple) and not np.ptp(found.lengths):
            return found.instants.reshape(len(times), int(found.ends[0]))
        return found
    try:
        return as_numbers("times", times)
    except RaggedError:
        rows = ragged_rows("times", times)
        return Ragged.of(np.concatenate(rows), list(map(len, rows)))


def schedule_arguments(times: Any) -> dict[str, Any]:
    """Prepare `times` for the engine."""
    schedules = as_schedules(times)
    if isinstance(schedules, Ragged):
        return {"ragged": (schedules.instants, schedules.ends)}
    return {"times": operand("times", schedules, integers=False)}


def _of_rows(times: Any) -> Ragged | None:
    holds_objects = type(times) is np.ndarray and times.dtype == object and times.ndim == 1
    if not ((holds_objects or type(times) in (list, tuple)) and len(times)):
        return None
    found = _core.end_to_end(times if type(times) is list else list(times))
    return None if found is None else Ragged(*found)


def _of_list_column(times: Any) -> Ragged | None:
    """Take a column of lists from Arrow or Polars, unless it lacks a list or holds no numbers."""
    if not (hasattr(type(times), "null_count") and len(times)):
        return None
    package = type(times).__module__.partition(".")[0]
    if package == "pyarrow" and hasattr(times.type, "value_field"):
        compute = import_module("pyarrow.compute")
        lengths, instants = compute.list_value_length(times), compute.list_flatten(times)
    elif package == "polars" and type(getattr(times, "dtype", None)).__name__ == "List":
        lengths = times.list.len()
        instants = times.filter(lengths > 0).explode()
    else:
        return None
    # A null becomes a NaN, which no length is, and which the engine names among the instants.
    lengths, instants = np.asarray(lengths), np.asarray(instants)
    is_numeric = lengths.dtype.kind in "iu" and instants.dtype.kind in "fiu"
    return Ragged.of(instants, lengths) if is_numeric else None
