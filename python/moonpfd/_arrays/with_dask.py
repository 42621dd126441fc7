"""Dask arrays, which stay lazy."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .alignment import (
    broadcast_shape,
    library,
    policy_shape,
)
from .convert import as_numbers
from .located import located


def with_dask(
    compute: Callable[[dict[str, Any]], Any],
    name: str,
    arguments: dict[str, Any],
    fewer_than_tests: int | None,
    dtype: type,
) -> Any:
    """Build the graph that computes block by block."""
    import dask.array

    da: Any = dask.array
    arrays, scalars = {}, {}
    for key, value in arguments.items():
        if library(value) and not isinstance(value, da.Array):
            raise TypeError(f"{key} is a Dask {type(value).__name__}; it must be a Dask array")
        array = value if library(value) else as_numbers(key, value)
        if key == "times":
            array = array if array.ndim else array[None]
            arrays[key] = da.asarray(array).rechunk({array.ndim - 1: -1})
        elif library(value) or array.ndim:
            arrays[key] = da.asarray(array)
        else:
            scalars[key] = array.copy()
    shapes = {key: policy_shape(key, array) for key, array in arrays.items()}
    if any(np.isnan(array.size) for array in arrays.values()):
        raise ValueError("a Dask array has unknown chunk sizes; call compute_chunk_sizes() first")
    axes = tuple(range(len(broadcast_shape(shapes))))
    schedule_axis, result_axis = len(axes), len(axes) + 1
    operands = []
    for key, array in arrays.items():
        own = axes[len(axes) - len(shapes[key]) :]
        operands += [array, (*own, schedule_axis) if key == "times" else own]
    new_axes = {}
    if fewer_than_tests is not None:
        new_axes[result_axis] = arrays["times"].shape[-1] - fewer_than_tests
    chunks, aligned = da.unify_chunks(*operands)
    operands[::2] = aligned
    # Each block is told where it starts, so that an error can give an index in the whole array.
    for axis in axes:
        operands += [da.from_array(np.cumsum([0, *chunks[axis][:-1]]), chunks=1), (axis,)]
    return da.blockwise(
        partial(_compute_block, compute, shapes, scalars),
        (*axes, *new_axes),
        *operands,
        token=name,
        new_axes=new_axes,
        adjust_chunks={axis: chunks[axis] for axis in axes},
        align_arrays=False,
        concatenate=True,
        meta=np.empty((0,) * (len(axes) + len(new_axes)), dtype),
    )


def _compute_block(
    compute: Callable[[dict[str, Any]], Any],
    shapes: dict[str, tuple[int, ...]],
    scalars: dict[str, Any],
    *operands: Any,
) -> Any:
    blocks, starts = operands[: len(shapes)], operands[len(shapes) :]
    try:
        return np.asarray(compute(scalars | dict(zip(shapes, blocks, strict=True))))
    except ValueError as error:
        found = located(error, [*shapes, *scalars])
        if found is None or found.subject in scalars:
            raise
        # An error about a whole design or system names no argument, and has the last axes.
        shape = shapes.get(found.subject, broadcast_shape(shapes)[-len(found.index) :])
        index = list(found.index)
        for axis, (length, start) in enumerate(
            zip(shape[: len(index)], starts[len(starts) - len(shape) :], strict=False)
        ):
            index[axis] += int(start[0]) if length > 1 else 0
        raise type(error)(found.at(index)) from None
