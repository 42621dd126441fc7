"""One call of the Rust engine on plain arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .convert import Floats


def into(
    out: Floats | None, operands: Iterable[Any], compute: Callable[[Floats | None], Floats]
) -> Floats:
    """Let `compute` fill `out` in place where it can, and otherwise by way of a new array."""
    if out is None:
        return compute(None)
    if _can_write_directly(out, [value[0] for value in operands if isinstance(value, tuple)]):
        compute(out)
    else:
        out[...] = compute(np.empty(out.shape))
    return out


def _can_write_directly(out: Any, inputs: list[Any]) -> bool:
    if not isinstance(out, np.ndarray) or out.dtype != np.float64:
        shown = f"an array of {out.dtype}" if isinstance(out, np.ndarray) else type(out).__name__
        raise TypeError(f"out is {shown}; it must be a NumPy array of float64")
    if not out.flags.writeable:
        raise ValueError("out is read-only; it must be writeable")
    return (
        type(out) in (np.ndarray, np.memmap)
        and out.flags.c_contiguous
        and out.flags.aligned
        and not any(np.may_share_memory(out, array) for array in inputs)
        and not ((file := _mapped_file(out)) and file in map(_mapped_file, inputs))
    )


def _mapped_file(array: Any) -> str | None:
    """Two maps of one file share their memory at different addresses."""
    while isinstance(array, np.ndarray) and not isinstance(array, np.memmap):
        array = array.base
    return str(array.filename) if isinstance(array, np.memmap) and array.filename else None
