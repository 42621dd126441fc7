"""What results share: a base for the frozen classes, and the forms of their figures."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np


class Result:
    """A base for frozen dataclasses that may hold arrays: read-only, comparable and readable."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(
            np.array_equal(getattr(self, f.name), getattr(other, f.name)) for f in _fields(self)
        )

    def __hash__(self) -> int:
        values = (getattr(self, field.name) for field in _fields(self))
        return hash(tuple(value for value in values if isinstance(value, float)))

    def __repr__(self) -> str:
        shown = (f"{f.name}={_show(getattr(self, f.name))}" for f in _fields(self) if f.repr)
        return f"{type(self).__name__}({', '.join(shown)})"


def risk_reduction(pfd: float) -> float:
    """Give the risk reduction factor, which is infinite for a PFD of 0."""
    return 1 / pfd if pfd else math.inf


def unwrap(array: Any) -> Any:
    """Give a Python number for an array without axes."""
    return array if np.ndim(array) else np.asarray(array).item()


def _fields(result: Any) -> tuple[dataclasses.Field[Any], ...]:
    return dataclasses.fields(result)


def _show(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.5g}"
    if isinstance(value, np.ma.MaskedArray):
        return str(value)
    if isinstance(value, np.ndarray):
        return np.array2string(value, separator=", ", threshold=24, formatter={"float_kind": _show})
    if isinstance(value, tuple):
        return f"({', '.join(map(_show, value))})"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_show(item)}' for key, item in value.items())}}}"
    return repr(value)
