"""A model as plain data. `from_data` reads it back, and `model.schema.json` describes it."""

from __future__ import annotations

import dataclasses
from typing import Any

from .parameter import Parameter
from .part import Part

FORMAT = "moonpfd-model"
VERSION = 1
TYPES = {
    "Channel": "channel",
    "FixedPFD": "fixed_pfd",
    "Series": "series",
    "Shared": "shared",
    "Vote": "vote",
}


def to_data(model: Part) -> dict[str, Any]:
    """Write a model with only what JSON has."""
    names: dict[int, str] = {}
    shared: dict[str, Any] = {}

    def write(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(write, value))
        if isinstance(value, Parameter):
            scales = {"times": value._factor, "over": value._divisor}
            own = {"parameter": value.name, "value": value._own}
            return own | {key: scale for key, scale in scales.items() if scale != 1}
        if not isinstance(value, Part):
            return float(value) if isinstance(value, float) else value
        kind = next((TYPES[c.__name__] for c in type(value).__mro__ if c.__name__ in TYPES), None)
        if kind == "shared":
            if id(value) not in names:
                name = names[id(value)] = str(len(names) + 1)
                shared[name] = write(vars(value)["member"])
            return {"type": kind, "id": names[id(value)]}
        given = (field.name for field in dataclasses.fields(value) if _is_given(value, field))
        return ({"type": kind} if kind else {}) | {key: write(getattr(value, key)) for key in given}

    data = {"format": FORMAT, "version": VERSION, "model": write(model)}
    return data | ({"shared": shared} if shared else {})


def _is_given(part: Any, field: dataclasses.Field[Any]) -> bool:
    # Beside a detected rate, an mttr of 0 must not look forgotten, nor one that was look chosen.
    chosen = field.name == "mttr" and part.detected_rate != 0 and not part._without_mttr
    return bool(chosen or getattr(part, field.name) != field.default)
