"""Plain data as a model, with the path to any fault."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .. import _core
from .model import Channel, FixedPFD, Model, ProofTest, Series, Shared, Vote
from .parameter import Parameter
from .to_data import FORMAT, TYPES, VERSION

#: The most objects, lists and values in one model's data.
MAX_ITEMS = 3_000_000
_CLASSES = {TYPES[kind.__name__]: kind for kind in (Channel, FixedPFD, Series, Shared, Vote)}
_REQUIRED: dict[type, tuple[str, ...]] = {
    Channel: ("rate",),
    FixedPFD: ("pfd",),
    Series: ("members",),
    Vote: ("m", "members"),
    ProofTest: (),
}
_TEXTS = {"name", "kind", "source", "on_detection", "device_type"}


class _DataError(ValueError):
    def __init__(self, path: str, fault: str) -> None:
        super().__init__(f"{path}: {fault}")

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return ValueError, (str(self),)


def model_schema() -> dict[str, Any]:
    """Give the JSON Schema of what ``to_dict`` writes and `model_from_dict` reads.

    Returns
    -------
    dict
        A schema of draft 2020-12. It is also the file ``model.schema.json`` in the package.

    Examples
    --------
    >>> model_schema()["required"]
    ['format', 'version', 'model']
    """
    schema: dict[str, Any] = json.loads(Path(__file__).with_name("model.schema.json").read_bytes())
    return schema


def model_from_dict(data: Mapping[str, Any]) -> Model:
    """Make the model that ``to_dict`` wrote, or that was written by hand to `model_schema`.

    Parameters
    ----------
    data : dict
        As `json.load` gives it.

    Returns
    -------
    model
        With its shared devices and its parameters.

    Raises
    ------
    ValueError
        With the path to an unknown key, a wrong type or a bad value; or the data is of a newer
        version, or past a limit.

    Examples
    --------
    >>> pair = Vote(1, [Channel(Parameter("rate", 1e-6), [ProofTest(8760)])] * 2, beta=0.1)
    >>> model_from_dict(pair.to_dict()) == pair
    True
    """
    _expect("data", data, Mapping, "an object")
    if data.get("format") != FORMAT:
        raise _DataError("format", f"must be {FORMAT!r}")
    version = _expect("version", data.get("version"), int | float, "a whole number from 1")
    if version < 1 or version % 1:
        raise _DataError("version", "must be a whole number from 1")
    if version > VERSION:
        raise _DataError("version", f"is {version}, newer than {VERSION}; upgrade moonpfd")
    _keys("data", data, ("format", "version", "model"), ("shared", "$schema"))
    _refuse_oversize(data)
    reader = _Reader(_expect("shared", data.get("shared", {}), Mapping, "an object"))
    model = reader.model("model", data["model"], 0)
    for name in reader.definitions.keys() - reader.shared.keys():
        raise _DataError(f"shared.{name}", "is never mentioned; mention it, or remove it")
    return model


def _refuse_oversize(data: Mapping[str, Any]) -> None:
    """Count before anything is built. Each level of a model is an object and a list."""
    level: list[Any] = [data]
    items = channels = 0
    for _ in range(2 * _core.MAX_DEPTH + 12):
        items += sum(map(len, level))
        if items > MAX_ITEMS:
            raise _DataError("model", f"has more than {MAX_ITEMS:,} values")
        channels += sum(isinstance(each, dict) and "rate" in each for each in level)
        if channels > _core.MAX_TOTAL_CHANNELS:
            raise _DataError("model", f"has more than {_core.MAX_TOTAL_CHANNELS:,} channels")
        inside = (each.values() if isinstance(each, Mapping) else each for each in level)
        level = [item for each in inside for item in each if isinstance(item, dict | list)]


def _expect(path: str, value: Any, kind: Any, allowed: str) -> Any:
    if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
        shown = type(value).__name__ if isinstance(value, Mapping | list) else repr(value)[:60]
        raise _DataError(path, f"is {shown}; it must be {allowed}")
    return value


def _keys(path: str, data: Mapping[str, Any], required: Any, optional: Any) -> None:
    for key in data:
        if key not in required and key not in optional:
            known = ", ".join(dict.fromkeys((*required, *optional)))
            raise _DataError(f"{path}.{key}", f"is not a known key; the keys are {known}")
    for key in required:
        if key not in data:
            raise _DataError(f"{path}.{key}", "is missing")


def _made(path: str, make: Callable[[], Any]) -> Any:
    try:
        return make()
    except (ValueError, TypeError) as error:
        raise _DataError(path, str(error)) from None


class _Reader:
    def __init__(self, definitions: Mapping[str, Any]) -> None:
        self.definitions = definitions
        self.shared: dict[str, Shared | None] = {}
        #: Equal parts become one object, which the engine then computes once.
        self._known: dict[Any, Any] = {}

    def model(self, path: str, data: Any, depth: int) -> Model:
        if depth > _core.MAX_DEPTH:
            raise _DataError(path, f"is nested more than {_core.MAX_DEPTH} deep")
        name = _expect(path, data, Mapping, "an object").get("type")
        if not isinstance(name, str) or name not in _CLASSES:
            raise _DataError(f"{path}.type", f"must be one of {', '.join(_CLASSES)}")
        if name == "shared":
            return self._mention(path, data, depth)
        model: Model = self._part(_CLASSES[name], path, data, depth)
        return model

    def _mention(self, path: str, data: Mapping[str, Any], depth: int) -> Shared:
        _keys(path, data, ("type", "id"), ())
        name = _expect(f"{path}.id", data["id"], str, "a string")
        if name not in self.definitions:
            raise _DataError(f"{path}.id", f"is {name!r}, which is not a key of shared")
        if name not in self.shared:
            self.shared[name] = None
            member = self.model(f"shared.{name}", self.definitions[name], depth + 1)
            self.shared[name] = _made(path, lambda: Shared(member))
        if (shared := self.shared[name]) is None:
            raise _DataError(f"{path}.id", f"is {name!r}, which would contain itself")
        return shared

    def _part(self, kind: Any, path: str, data: Any, depth: int) -> Any:
        known = kind.__dataclass_fields__
        typed = () if kind is ProofTest else ("type",)
        _keys(path, _expect(path, data, Mapping, "an object"), typed + _REQUIRED[kind], known)
        fields = {
            key: self._field(f"{path}.{key}", key, value, depth)
            for key, value in data.items()
            if key != "type" and not (value is None and known[key].default is None)
        }
        parts = {key: tuple(map(id, fields[key])) for key in fields.keys() & {"members", "tests"}}
        signature = kind, frozenset((fields | parts).items())
        if signature not in self._known:
            self._known[signature] = _made(path, lambda: kind(**fields))
        return self._known[signature]

    def _field(self, path: str, key: str, value: Any, depth: int) -> Any:
        def each(read: Callable[[str, Any], Any]) -> tuple[Any, ...]:
            items = enumerate(_expect(path, value, list | tuple, "a list"))
            return tuple(read(f"{path}[{i}]", item) for i, item in items)

        if key == "members":
            return each(lambda path, item: self.model(path, item, depth + 1))
        if key == "tests":
            return each(lambda path, item: self._part(ProofTest, path, item, depth))
        if key in _TEXTS or (key, value) == ("beta_multiplier", "pds"):
            return _expect(path, value, str, "a string")
        if key in ("renews", "cross_check"):
            return _expect(path, value, bool, "true or false")
        if key in ("capability", "sil", "fault_tolerance"):
            return _expect(path, value, int | float, "a whole number")
        is_betas = key in ("beta", "beta_detected", "beta_safe") and isinstance(value, list | tuple)
        return each(_number) if is_betas or key in ("at", "capacities") else _number(path, value)


def _number(path: str, data: Any) -> Any:
    if not isinstance(data, Mapping):
        return _expect(path, data, int | float, "a number or a parameter")
    _keys(path, data, ("parameter", "value"), ("times", "over"))
    name = _expect(f"{path}.parameter", data["parameter"], str, "a string")
    value, times, over = (
        _expect(f"{path}.{key}", data.get(key, 1), int | float, "a number")
        for key in ("value", "times", "over")
    )
    return _made(path, lambda: Parameter(name, value) * times / over)
