"""The types by which checkers tell a call that gives a float from one that gives an array."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays.convert import Floats

Method: TypeAlias = Literal["exact", "approx"]
Times: TypeAlias = ArrayLike | Sequence[ArrayLike]
One: TypeAlias = float | np.floating[Any] | np.integer[Any]
OneSchedule: TypeAlias = One | Sequence[float]
#: Numbers without labels. Labelled ones give their own kind, which checkers see as `Any`.
Plain: TypeAlias = One | NDArray[Any] | Sequence[Any]


class _Options(TypedDict, total=False):
    method: Method
    threads: int | None


class OneOptions(_Options, total=False):
    beta: One
    out: None


class ArrayOptions(_Options, total=False):
    beta: Plain
    out: Floats | None


class AnyOptions(_Options, total=False):
    beta: ArrayLike
    out: Floats | None
