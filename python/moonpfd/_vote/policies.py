"""The arguments of the array functions, on their way into the engine."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .. import _core
from .._arrays import engine, labelled
from .._arrays.alignment import library
from .._arrays.convert import (
    Floats,
    as_numbers,
    as_threads,
    choose,
    operand,
)
from .._arrays.schedules import Ragged, as_schedules, schedule_arguments
from .._core import Quantity
from .._results import unwrap
from .._warnings import ApproximationWarning, ModelWarning, warn

#: For each array function, its quantity and, if it has a result for each test, how many fewer.
_QUANTITIES = {
    "pfd_avg": (Quantity.Average, None),
    "pfd_periodic": (Quantity.Average, None),
    "pfd_max": (Quantity.Max, None),
    "pfd_intervals": (Quantity.Intervals, 0),
    "pfd_gradient": (Quantity.Gradient, 1),
    "unavailability": (Quantity.Unavailability, None),
    "availability": (Quantity.Availability, None),
}
_OPTIONAL: dict[str, Any] = dict.fromkeys(
    ("coverage", "t", "times", "ragged", "interval", "partial_tests")
)


def prepare(arguments: dict[str, Any]) -> dict[str, Any]:
    """Convert arguments, given by their public names, for the engine."""
    prepared = _OPTIONAL.copy()
    for name, value in arguments.items():
        if name == "times":
            prepared |= schedule_arguments(value)
        elif value is not None or name != "coverage":
            prepared[name] = operand(name, value)
    return prepared


def call(
    name: str, arguments: dict[str, Any], method: str, out: Floats | None, threads: int | None
) -> Any:
    """Run the array function `name` for a caller, on arguments of any kind."""
    approx = choose("method", method, ("exact", "approx")) == "approx"
    if arguments["coverage"] is None:
        del arguments["coverage"]
    if "times" in arguments and not labelled.any_labelled(arguments):
        # Long lists take longer to convert than to compute, so that is done once.
        arguments["times"] = as_schedules(arguments["times"])
    kernel = partial(compute, name, approx=approx)
    result = labelled.apply(
        kernel, name, arguments, as_threads(threads), out=out, fewer_than_tests=_QUANTITIES[name][1]
    )
    warn_of_idle_coverage(arguments)
    return result


def compute(
    name: str,
    arguments: dict[str, Any],
    threads: int | None = None,
    out: Floats | None = None,
    *,
    approx: bool = False,
) -> Any:
    """Compute on plain arrays, as a float where every argument is a scalar."""
    (quantity, fewer), prepared = _QUANTITIES[name], prepare(arguments)
    ragged_result = prepared["ragged"] is not None and fewer is not None
    if out is not None and ragged_result:
        raise ValueError("out cannot hold the results of schedules of different lengths")

    def run(target: Floats | None) -> Floats:
        result, strained = _core.evaluate(quantity, prepared, approx, target, threads)
        if strained:
            warn(
                f'method="approx" is not accurate here: rate * interval is over '
                f'{_core.FIRST_ORDER_LIMIT}, or a result is no probability. Use method="exact"',
                ApproximationWarning,
            )
        return result

    result = engine.into(out, prepared.values(), run)
    if ragged_result:
        lengths = Ragged(*prepared["ragged"]).lengths - (fewer or 0)
        lengths = np.broadcast_to(lengths, result.shape[-2])
        return [result[..., i, :length] for i, length in enumerate(lengths)]
    return result if out is not None else unwrap(result)


def warn_of_idle_coverage(arguments: dict[str, Any]) -> None:
    """Warn where a coverage is given, but no policy has a partial test to use it."""
    coverage = arguments.get("coverage")
    if coverage is None or _has_partial_tests(arguments):
        return
    # With 0 or 1, nobody can have meant an imperfect proof test.
    if not _is_lazy(coverage):
        shares = as_numbers("coverage", coverage)
        if not ((shares > 0) & (shares < 1)).any():
            return
    warn(
        "coverage is that of the partial tests, and there are none, so the full test is taken to "
        "be perfect. For an imperfect one, use assess with ProofTest(interval, coverage)",
        ModelWarning,
    )


def _is_lazy(value: Any) -> bool:
    return getattr(type(value), "chunks", None) is not None and value.chunks is not None


def _has_partial_tests(arguments: dict[str, Any]) -> bool:
    if "times" not in arguments:
        tests = arguments["partial_tests"]
        if _is_lazy(tests):
            return True
        counts = as_numbers("partial_tests", tests)
        return not counts.size or bool(counts.flat[:64].any() or counts.any())
    times = arguments["times"]
    if not library(times) or getattr(times, "dtype", None) == np.dtype(object):
        times = as_schedules(times.to_numpy() if library(times) == "pandas" else times)
    if isinstance(times, Ragged):
        return len(times.instants) > len(times.ends)
    return bool(times.shape) and bool(times.shape[-1] > 1)
