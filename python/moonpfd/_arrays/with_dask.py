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
    return da.blockwise(
        partial(_compute_block, compute, tuple(arrays), scalars),
        (*axes, *new_axes),
        *operands,
        token=name,
        new_axes=new_axes,
        concatenate=True,
        meta=np.empty((0,) * (len(axes) + len(new_axes)), dtype),
    )


def _compute_block(
    compute: Callable[[dict[str, Any]], Any],
    names: tuple[str, ...],
    scalars: dict[str, Any],
    *blocks: Any,
) -> Any:
    try:
        return np.asarray(compute(scalars | dict(zip(names, blocks, strict=True))))
    except ValueError as error:
        error.add_note("An index in this message counts from the start of a Dask chunk.")
        raise
