"""One call of the Rust engine on plain arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._results import unwrap
from .._warnings import warn_approximation
from .convert import Floats, operand, schedule_arguments

#: The quantities with a result for each test, and how many results fewer than tests they have.
PER_TEST = {"intervals": 0, "gradient": 1}
_OPTIONAL: dict[str, Any] = dict.fromkeys(
    ("coverage", "t", "times", "ragged", "interval", "partial_tests")
)


def prepare(arguments: dict[str, Any]) -> dict[str, Any]:
    """Convert arguments, given by their public names, for the engine."""
    prepared = _OPTIONAL.copy()
    for name, value in arguments.items():
        if name == "times":
            prepared |= schedule_arguments(value)
        else:
            prepared[name] = operand(name, value)
    return prepared


def evaluate(
    quantity: str,
    approx: bool,
    arguments: dict[str, Any],
    threads: int | None,
    out: Floats | None = None,
) -> Any:
    """Compute `quantity`, as a float where every argument is a scalar."""
    prepared = prepare(arguments)
    ragged_result = prepared["ragged"] is not None and quantity in PER_TEST
    if out is not None and ragged_result:
        raise ValueError("out cannot hold the results of schedules of different lengths")
    direct = out is not None and _can_write_directly(out, prepared)
    target = out if direct or out is None else np.empty(out.shape)
    result, strained = _core.evaluate(quantity, prepared, approx, target, threads)
    if strained:
        warn_approximation(
            f'method="approx" is not accurate here: rate * interval is over '
            f'{_core.FIRST_ORDER_LIMIT}, or a result is no probability. Use method="exact"'
        )
    if out is not None:
        if not direct:
            out[...] = result
        return out
    if ragged_result:
        lengths = np.diff(prepared["ragged"][1], prepend=0) - PER_TEST[quantity]
        lengths = np.broadcast_to(lengths, result.shape[-2])
        return [result[..., i, :length] for i, length in enumerate(lengths)]
    return unwrap(result)


def _can_write_directly(out: Any, prepared: dict[str, Any]) -> bool:
    if not isinstance(out, np.ndarray) or out.dtype != np.float64:
        shown = f"an array of {out.dtype}" if isinstance(out, np.ndarray) else type(out).__name__
        raise TypeError(f"out is {shown}; it must be a NumPy array of float64")
    if not out.flags.writeable:
        raise ValueError("out is read-only; it must be writeable")
    inputs = (value[0] for value in prepared.values() if isinstance(value, tuple))
    return (
        type(out) is np.ndarray
        and out.flags.c_contiguous
        and out.flags.aligned
        and not any(np.may_share_memory(out, array) for array in inputs)
    )
