"""Plain data as a model, with the path to any fault."""

from __future__ import annotations

import json
import marshal
import operator
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .. import _core
from .._problems import InputError, Problem
from .model import Channel, FixedPFD, Model, ProofTest, Series, Shared, Vote
from .parameter import Parameter
from .to_data import FORMAT, TYPES, VERSION

#: The most objects, lists and values in one model's data.
MAX_ITEMS = 3_000_000
#: So many items of lists are read before the whole is counted. Most models have fewer.
_READ_UNCOUNTED = 200
_CLASSES = {TYPES[kind.__name__]: kind for kind in (Channel, FixedPFD, Series, Shared, Vote)}
_REQUIRED: dict[type, tuple[str, ...]] = {
    Channel: ("type", "rate"),
    FixedPFD: ("type", "pfd"),
    Series: ("type", "members"),
    Vote: ("type", "m", "members"),
    ProofTest: (),
}
_TEXTS = {"name", "kind", "source", "on_detection", "device_type"}
_HOLDING_PARTS = {"members", "tests"}
_LISTS = {"at", "capacities"}
_FLAGS = {"renews", "cross_check"}
_COUNTS = {"capability", "sil", "fault_tolerance"}
_BETAS = {"beta", "beta_detected", "beta_safe"}
_NOT_FLOATS: dict[str, type | None] = (
    dict.fromkeys(_TEXTS, str)
    | dict.fromkeys(_FLAGS, bool)
    | dict.fromkeys(("m", *_COUNTS), int)
    | dict.fromkeys(("type", *_HOLDING_PARTS, *_LISTS))
)
#: The keys of each kind of object, each with the type of value that needs no closer look.
_PLAIN_TYPES: dict[type, dict[str, type | None]] = {
    kind: {key: _NOT_FLOATS.get(key, float) for key in (*keys, *vars(kind)["__dataclass_fields__"])}
    for kind, keys in _REQUIRED.items()
}
_REAL, _SEQUENCES = (int, float), (list, tuple)
_SCALARS = frozenset({float, int, str, bool, type(None)})


def _fault(path: str, message: str) -> InputError:
    return InputError(Problem("", None, None, message, code="bad_model", path=path))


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
    InputError
        With the path to an unknown key, a wrong type or a bad value; or the data is of a newer
        version, or past a limit.

    Examples
    --------
    >>> pair = Vote(1, [Channel(Parameter("rate", 1e-6), [ProofTest(8760)])] * 2, beta=0.1)
    >>> model_from_dict(pair.to_dict()) == pair
    True
    """
    _object("data", data)
    if data.get("format") != FORMAT:
        raise _fault("format", f"must be {FORMAT!r}")
    version = _expect("version", data.get("version"), _REAL, "a whole number from 1")
    if version < 1 or version % 1:
        raise _fault("version", "must be a whole number from 1")
    if version > VERSION:
        raise _fault("version", f"is {version}, newer than {VERSION}; upgrade moonpfd")
    _keys("data", data, ("format", "version", "model"), ("shared", "$schema"))
    reader = _Reader(data)
    model = reader.model("model", data["model"], 0)
    for name in reader.definitions.keys() - reader.shared.keys():
        raise _fault(f"shared.{name}", "is never mentioned; mention it, or remove it")
    return model


def _refuse_oversize(data: Mapping[str, Any]) -> None:
    """Count without building. Each level of a model is an object and a list."""
    objects: list[Mapping[str, Any]] = [data]
    lists: list[list[Any]] = []
    items = channels = 0
    for _ in range(2 * _core.MAX_DEPTH + 12):
        items += sum(map(len, objects)) + sum(map(len, lists))
        if items > MAX_ITEMS:
            raise _fault("model", f"has more than {MAX_ITEMS:,} values")
        inside = [each.values() for each in objects] + lists
        level = [item for each in inside for item in each if type(item) not in _SCALARS]
        if not level:
            return
        objects = [each for each in level if isinstance(each, dict)]
        lists = [each for each in level if isinstance(each, list)]
        channels += sum(["rate" in each for each in objects])
        if channels > _core.MAX_TOTAL_CHANNELS:
            raise _fault("model", f"has more than {_core.MAX_TOTAL_CHANNELS:,} channels")


def _expect(path: str, value: Any, kind: Any, allowed: str) -> Any:
    if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
        shown = type(value).__name__ if isinstance(value, Mapping | list) else repr(value)[:60]
        raise _fault(path, f"is {shown}; it must be {allowed}")
    return value


def _object(path: str, value: Any) -> Mapping[str, Any]:
    found: Mapping[str, Any] = _expect(path, value, (dict, Mapping), "an object")
    return found


def _keys(path: str, data: Mapping[str, Any], required: Any, optional: Any) -> None:
    for key in data:
        if key not in required and key not in optional:
            known = ", ".join(dict.fromkeys((*required, *optional)))
            raise _fault(f"{path}.{key}", f"is not a known key; the keys are {known}")
    for key in required:
        if key not in data:
            raise _fault(f"{path}.{key}", "is missing")


def _made(path: str, make: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return make(*arguments)
    except (ValueError, TypeError) as error:
        raise _fault(path, str(error)) from None


class _Reader:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self.definitions = _object("shared", data.get("shared", {}))
        self.shared: dict[str, Shared | None] = {}
        self._data, self._items_read = data, 0
        #: Equal parts become one object, which the engine then computes once.
        self._known: dict[Any, Any] = {}

    def model(self, path: str, data: Any, depth: int) -> Model:
        if depth > _core.MAX_DEPTH:
            raise _fault(path, f"is nested more than {_core.MAX_DEPTH} deep")
        name = (data if type(data) is dict else _object(path, data)).get("type")
        if not isinstance(name, str) or name not in _CLASSES:
            raise _fault(f"{path}.type", f"must be one of {', '.join(_CLASSES)}")
        if name == "shared":
            return self._mention(path, data, depth)
        model: Model = self._part(_CLASSES[name], path, data, depth)
        return model

    def _mention(self, path: str, data: Mapping[str, Any], depth: int) -> Shared:
        _keys(path, data, ("type", "id"), ())
        name = _expect(f"{path}.id", data["id"], str, "a string")
        if name not in self.definitions:
            raise _fault(f"{path}.id", f"is {name!r}, which is not a key of shared")
        if name not in self.shared:
            self.shared[name] = None
            member = self.model(f"shared.{name}", self.definitions[name], depth + 1)
            self.shared[name] = _made(path, Shared, member)
        if (shared := self.shared[name]) is None:
            raise _fault(f"{path}.id", f"is {name!r}, which would contain itself")
        return shared

    def _part(self, kind: Any, path: str, data: Mapping[str, Any], depth: int) -> Any:
        plain_types = _PLAIN_TYPES[kind]
        for key in _REQUIRED[kind]:
            if key not in data:
                _keys(path, data, _REQUIRED[kind], plain_types)
        fields, identities = {}, {}
        for key, given in data.items():
            if key not in plain_types:
                _keys(path, data, _REQUIRED[kind], plain_types)
            if type(given) is plain_types[key]:
                fields[key] = given
            elif key in _HOLDING_PARTS:
                parts = fields[key] = self._parts(f"{path}.{key}", key, given, depth)
                identities[key] = tuple(map(id, parts))
            elif key != "type" and not (given is None and _is_optional(kind, key)):
                fields[key] = self._field(f"{path}.{key}", key, given)
        signature = kind, frozenset((fields | identities if identities else fields).items())
        part = self._known.get(signature)
        if part is None:
            part = self._known[signature] = _made(path, kind._of, fields)
        return part

    def _parts(self, path: str, key: str, data: Any, depth: int) -> tuple[Any, ...]:
        parts: list[Any] = []
        size = 0
        for i, item in enumerate(self._list(path, data)):
            if key == "tests":
                own = f"{path}[{i}]"
                test = item if type(item) is dict else _object(own, item)
                parts.append(self._part(ProofTest, own, test, depth))
            elif parts and _is_copy(item, data[i - 1]):
                parts.append(parts[-1])
                self._count(size)
            else:
                before = self._items_read
                parts.append(self.model(f"{path}[{i}]", item, depth + 1))
                size = self._items_read - before
        return tuple(parts)

    def _field(self, path: str, key: str, value: Any) -> Any:
        if key in _TEXTS or (key == "beta_multiplier" and value == "pds"):
            return _expect(path, value, str, "a string")
        if key in _FLAGS:
            return _expect(path, value, bool, "true or false")
        if key in _COUNTS:
            return _expect(path, value, _REAL, "a whole number")
        if key in _LISTS or (key in _BETAS and isinstance(value, _SEQUENCES)):
            items = enumerate(self._list(path, value))
            return tuple([_number(f"{path}[{i}]", item) for i, item in items])
        return _number(path, value)

    def _list(self, path: str, data: Any) -> Any:
        if type(data) is not list:
            _expect(path, data, _SEQUENCES, "a list")
        self._count(len(data))
        return data

    def _count(self, items: int) -> None:
        if self._items_read <= _READ_UNCOUNTED < self._items_read + items:
            _refuse_oversize(self._data)
        self._items_read += items


def _is_optional(kind: Any, key: str) -> bool:
    return kind.__dataclass_fields__[key].default is None


def _is_copy(data: Any, sound: Any) -> bool:
    """Tell whether `data` is as some that was read. To ``==`` alone, 1 would be true."""
    try:
        return data is sound or (
            data == sound and marshal.dumps(data, 2) == marshal.dumps(sound, 2)
        )
    except (ValueError, TypeError):
        return False


def _number(path: str, data: Any) -> Any:
    if type(data) is not dict and (type(data) in _SCALARS or not isinstance(data, Mapping)):
        return _expect(path, data, _REAL, "a number or a parameter")
    if len(data) == 2 and type(data.get("value")) is float and type(data.get("parameter")) is str:
        return _made(path, Parameter, data["parameter"], data["value"])
    _keys(path, data, ("parameter", "value"), ("times", "over"))
    name = _expect(f"{path}.parameter", data["parameter"], str, "a string")
    numbers = {
        key: _expect(f"{path}.{key}", data[key], _REAL, "a number")
        for key in ("value", "times", "over")
        if key in data
    }
    parameter = _made(path, Parameter, name, numbers["value"])
    if "times" in numbers:
        parameter = _made(path, operator.mul, parameter, numbers["times"])
    if "over" in numbers:
        parameter = _made(path, operator.truediv, parameter, numbers["over"])
    return parameter
