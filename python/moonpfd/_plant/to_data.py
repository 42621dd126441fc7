"""A model as plain data. `from_data` reads it back, and `model.schema.json` describes it."""

from __future__ import annotations

from functools import cache
from typing import Any

from .parameter import Parameter
from .part import Part

FORMAT = "moonpfd-model"
VERSION = 1
_PLAIN = frozenset({float, int, str, bool})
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
    # A vote's legs are mostly one object, whose fields are looked through once.
    given: dict[int, list[tuple[str, Any]]] = {}

    def write(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(write, value))
        if isinstance(value, Parameter):
            scales = {"times": value._factor, "over": value._divisor}
            own = {"parameter": value.name, "value": value._own}
            return own | {key: scale for key, scale in scales.items() if scale != 1}
        if not isinstance(value, Part):
            return float(value) if isinstance(value, float) else value
        kind, fields = _type_name(type(value).__mro__), vars(value)
        if kind == "shared":
            if id(value) not in names:
                name = names[id(value)] = str(len(names) + 1)
                shared[name] = write(fields["member"])
            return {"type": kind, "id": names[id(value)]}
        data: dict[str, Any] = {"type": kind} if kind else {}
        if id(value) not in given:
            given[id(value)] = [
                (name, fields[name])
                for name, default in value._defaults().items()
                if fields[name] != default or (name == "mttr" and _has_chosen_mttr(value))
            ]
        for name, own in given[id(value)]:
            data[name] = own if type(own) in _PLAIN else write(own)
        return data

    data = {"format": FORMAT, "version": VERSION, "model": write(model)}
    return data | ({"shared": shared} if shared else {})


@cache
def _type_name(classes: tuple[type, ...]) -> str | None:
    return next((TYPES[each.__name__] for each in classes if each.__name__ in TYPES), None)


def _has_chosen_mttr(channel: Any) -> bool:
    # Beside a detected rate, an mttr of 0 must not look forgotten, nor one that was look chosen.
    return bool(channel.detected_rate != 0 and not channel._without_mttr)
