"""A number in a model that a study can vary."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field

from .._arrays.convert import as_float
from .._naming import public


@public
@dataclass(frozen=True, init=False, repr=False)
class Parameter:
    """A named number, which may stand for any real number in a model, or for the mission.

    Multiples and fractions of it, such as ``3 * p`` and ``p / 2``, follow it. Any other
    arithmetic is an error, so that it never turns into a constant unnoticed.

    Parameters
    ----------
    name : str
        What a `Study` calls it.
    value : float
        What it is wherever no other value is given, in `assess` too.

    Examples
    --------
    >>> interval = Parameter("interval", 8760)
    >>> ProofTest(interval, first=interval / 2).first.value
    4380.0
    """

    name: str
    #: The value of `name` itself, and what this is of it.
    _own: float = field(init=False)
    _factor: float = field(init=False)
    _divisor: float = field(init=False)

    # NumPy's numbers then leave a product to `__rmul__`, and refuse everything else.
    __array_ufunc__ = None

    def __init__(self, name: str, value: float) -> None:
        if not isinstance(name, str) or not name:
            raise TypeError(f"name is {name!r}; it must be a string that is not empty")
        own = as_float("value", value)
        if not math.isfinite(own):
            raise ValueError(f"value is {own}; it must be finite")
        vars(self).update(name=name, _own=own, _factor=1.0, _divisor=1.0)

    @property
    def value(self) -> float:
        """The number that this is outside a study."""
        return self._at({})

    def _at(self, values: Mapping[str, float]) -> float:
        return values.get(self.name, self._own) * self._factor / self._divisor

    def _scaled(self, factor: float, divisor: float) -> Parameter:
        factor, divisor = self._factor * factor, self._divisor * divisor
        if not (math.isfinite(factor) and math.isfinite(divisor) and divisor):
            raise ValueError(f"the parameter {self.name!r} cannot be scaled by {factor}/{divisor}")
        scaled = Parameter(self.name, self._own)
        vars(scaled).update(_factor=factor, _divisor=divisor)
        return scaled

    def __mul__(self, factor: float) -> Parameter:
        if not isinstance(factor, numbers.Real):
            return NotImplemented
        return self._scaled(as_float("the factor", factor), 1.0)

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Parameter:
        if not isinstance(divisor, numbers.Real):
            return NotImplemented
        return self._scaled(1.0, as_float("the divisor", divisor))

    def __repr__(self) -> str:
        factor = "" if self._factor == 1 else f" * {self._factor!r}"
        divisor = "" if self._divisor == 1 else f" / {self._divisor!r}"
        return f"Parameter({self.name!r}, {self._own!r}){factor}{divisor}"


def plain(number: float | Parameter) -> float:
    """Give a number's value outside a study."""
    return number.value if isinstance(number, Parameter) else number


def for_engine(number: float | Parameter) -> float | tuple[str, float, float, float]:
    """Give a number in the form that the engine reads."""
    if isinstance(number, Parameter):
        return number.name, number._own, number._factor, number._divisor
    return number
