"""What all parts of a model have in common: a twin in the engine, and checked fields."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from .._arrays.convert import as_count, as_float, as_floats
from .._text import encodable
from .parameter import Parameter, for_engine

_Part = TypeVar("_Part", bound="Part")
_HOLDING_PARTS = ("members", "member", "tests")


class Part:
    """A frozen dataclass with a twin in the engine, which is rebuilt rather than pickled."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    _compiled: Any

    def _compile(self) -> Any:
        raise NotImplementedError

    def _warn(self) -> None:
        """Warn of what is likely a slip. Only the author of a model can mend it."""

    def __post_init__(self) -> None:
        vars(self)["_compiled"] = self._compile()
        self._warn()

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Fields that an older release did not have keep their defaults.
        later = {name: getattr(self, name) for name in self.__dataclass_fields__.keys() - state}
        vars(self).update(later | state)
        vars(self)["_compiled"] = self._compile()

    @classmethod
    @cache
    def _defaults(cls) -> dict[str, Any]:
        return {name: field.default for name, field in cls.__dataclass_fields__.items()}

    @classmethod
    def _of(cls, fields: Mapping[str, Any]) -> Self:
        """Do as ``cls(**fields)``, for keys that are known to be right, but set all at once."""
        part = object.__new__(cls)
        vars(part).update(cls._defaults(), **fields)
        part.__post_init__()
        return part

    def _with(self, **changes: Any) -> Self:
        """Do as `dataclasses.replace`, without warning again."""
        changed = object.__new__(type(self))
        changed.__setstate__(self.__getstate__() | changes)
        return changed

    def _numbers(self, *names: str) -> list[Any]:
        """Convert the named fields in place, and give them as the engine reads them."""
        fields, numbers = vars(self), []
        for name in names:
            value = fields[name]
            if type(value) is not float:
                fields[name] = value = as_number(name, value)
                value = for_engine(value)
            numbers.append(value)
        return numbers

    def _list_of_numbers(self, name: str) -> list[Any]:
        given = vars(self)[name]
        if isinstance(given, list | tuple) and any(isinstance(x, Parameter) for x in given):
            values = [as_number(f"{name}[{i}]", each) for i, each in enumerate(given)]
        else:
            array = as_floats(name, given)
            if array.ndim > 1:
                raise ValueError(f"{name} has shape {array.shape}; it must be a flat list")
            values = list(array.ravel().tolist())
        vars(self)[name] = tuple(values)
        return list(map(for_engine, values))

    def _number_or_list(self, name: str) -> Any:
        given = vars(self)[name]
        if isinstance(given, list | tuple) or getattr(given, "shape", ()) != ():
            return self._list_of_numbers(name)
        return self._numbers(name)[0]

    def _text(self, name: str) -> str | None:
        text = vars(self)[name]
        if not (text is None or isinstance(text, str)):
            raise TypeError(f"{name} is {text!r}; it must be a string")
        return text and encodable(text)

    def _flag(self, name: str) -> bool:
        flag = vars(self)[name]
        if not isinstance(flag, bool | np.bool_):
            raise TypeError(f"{name} is {flag!r}; it must be a bool: True or False")
        vars(self)[name] = bool(flag)
        return bool(flag)

    def _level(self, name: str) -> int | None:
        return self._count(name, 1, 4)

    def _count(self, name: str, low: int, high: int) -> int | None:
        count = vars(self)[name]
        count = vars(self)[name] = None if count is None else as_count(name, count, low, high)
        return count

    def _parts(self, name: str, kinds: tuple[type, ...]) -> list[Any]:
        """Freeze the named field into a tuple of `kinds`, and give their twins."""
        given = vars(self)[name]
        parts = vars(self)[name] = tuple(given) if isinstance(given, Iterable) else (given,)
        for i, part in enumerate(parts):
            if not isinstance(part, kinds):
                allowed = " or ".join(kind.__name__ for kind in kinds)
                raise TypeError(f"{name}[{i}] is a {type(part).__name__}; it must be a {allowed}")
        return [part._compiled for part in parts]


def as_number(name: str, value: Any) -> float | Parameter:
    """Convert one real number, or let a parameter stand."""
    return value if isinstance(value, Parameter) else as_float(name, value)


def items(part: Part) -> Iterator[tuple[str, Any]]:
    """Give each field's name with its value, or with each value of a sequence."""
    for name, value in part.__getstate__().items():
        yield from ((name, each) for each in (value if isinstance(value, tuple) else (value,)))


def _inside(part: Part) -> tuple[Part, ...]:
    held = next((vars(part)[name] for name in _HOLDING_PARTS if name in vars(part)), ())
    return held if isinstance(held, tuple) else (held,)


def distinct_parts(root: Part) -> Iterator[Any]:
    """Give every part of a model once, tests too, in the order in which they are written."""
    seen, pending = set(), [root]
    while pending:
        part = pending.pop()
        if id(part) not in seen:
            seen.add(id(part))
            yield part
            pending += reversed(_inside(part))


def rebuilt(root: _Part, change: Callable[[Any], Mapping[str, Any]]) -> _Part:
    """Copy a model with the fields that `change` gives for each part. What is shared stays so."""
    known: dict[int, Any] = {}

    def copy(value: Any) -> Any:
        if isinstance(value, tuple):
            copies = tuple(map(copy, value))
            return value if all(a is b for a, b in zip(copies, value, strict=True)) else copies
        if isinstance(value, Part) and id(value) not in known:
            state = value.__getstate__()
            fields = state | dict(change(value))
            fields |= {name: copy(fields[name]) for name in _HOLDING_PARTS if name in fields}
            same = all(fields[name] is state[name] for name in state)
            # The part is kept too, or a later one could take its id.
            known[id(value)] = value, value if same else value._with(**fields)
        return known[id(value)][1] if isinstance(value, Part) else value

    result: _Part = copy(root)
    return result


def with_values(root: _Part, values: Mapping[str, float]) -> _Part:
    """Copy a model with a plain number for each parameter."""

    def number(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(number, value))
        return value._at(values) if isinstance(value, Parameter) else value

    def change(part: Part) -> dict[str, Any]:
        varying = {name for name, value in items(part) if isinstance(value, Parameter)}
        return {name: number(getattr(part, name)) for name in varying}

    return rebuilt(root, change)
