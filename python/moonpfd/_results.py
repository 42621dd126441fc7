"""What results share: a base for the frozen classes, and the forms of their figures."""

from __future__ import annotations

import dataclasses
import math
from datetime import date
from functools import cache
from typing import Any

import numpy as np

from ._notes import Note, with_coded_notes

_PLAIN = frozenset({type(None), str, int, bool})


def as_data(value: Any) -> Any:
    """Give what JSON can hold of a value. It has no infinity, so the RRF of a PFD of 0 is None."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, (tuple, list)):
        return list(map(as_data, value))
    if isinstance(value, Data):
        return value.to_dict()
    if isinstance(value, dict):
        return {str(key): as_data(item) for key, item in value.items()}
    if isinstance(value, (str, int)):
        return value.text if isinstance(value, Note) else value
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, (np.ndarray, np.generic)):
        return as_data(value.tolist())
    return as_data(np.asarray(value)) if hasattr(value, "__array__") else value.to_dict()


class Data:
    """A base for dataclasses that turn into plain data."""

    def to_dict(self) -> dict[str, Any]:
        """Give this as dicts, lists, text and numbers, as ``--format json`` prints it.

        Returns
        -------
        dict
            What `json.dumps` takes. A figure that is infinite or unknown is None.

        Examples
        --------
        >>> assess(Channel(1e-6, [ProofTest(8760)])).to_dict()["sil"]
        2
        """
        fields = self._record().items()
        return {name: own if type(own) in _PLAIN else as_data(own) for name, own in fields}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(with_coded_notes(state))

    @classmethod
    @cache
    def _public_names(cls) -> tuple[str, ...]:
        return tuple(field.name for field in _fields(cls) if not field.name.startswith("_"))

    def _record(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._public_names()}


class Result(Data):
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
