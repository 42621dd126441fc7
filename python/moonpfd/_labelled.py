"""The one place that knows pandas, xarray and Dask arrays: same kind in, same kind out.

None of the three is imported until one of its arrays arrives.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ._convert import Floats, RaggedError, as_floats, as_numbers

#: Computes on plain arrays, given by name, with at most so many threads.
Kernel: TypeAlias = Callable[[dict[str, Any], int | None], Any]

_PLAIN = frozenset({float, int, np.ndarray, list, tuple, np.float64})
_TEST_DIMENSION = "test"
_SCHEDULE_ADVICE = (
    "but the last axis of times is one schedule. For one full-test interval in each row, "
    "call pfd_periodic"
)


def any_labelled(arguments: dict[str, Any]) -> bool:
    """Tell whether any argument comes from pandas, xarray or Dask."""
    return not _PLAIN.issuperset(map(type, arguments.values())) and any(
        map(_library, arguments.values())
    )


def apply(
    kernel: Kernel,
    name: str,
    arguments: dict[str, Any],
    threads: int | None = None,
    *,
    fewer_than_tests: int | None = None,
    dtype: type = float,
) -> Any:
    """Run `kernel` on arguments of any kind, and give the result their kind and labels.

    With `fewer_than_tests`, the result has a last axis, that much shorter than a schedule.
    """
    libraries = set(map(_library, arguments.values())) - {None}
    if "pandas" in libraries:
        if len(libraries) > 1:
            raise TypeError(
                "pandas arguments cannot be mixed with xarray or Dask ones, whose labels they do "
                "not share; convert them, for instance with Series.to_xarray()"
            )
        return _with_pandas(partial(_call, kernel, threads), name, arguments, fewer_than_tests)
    if "xarray" in libraries:
        on_data = partial(apply, kernel, name, fewer_than_tests=fewer_than_tests, dtype=dtype)
        return _with_xarray(partial(on_data, threads=threads), name, arguments, fewer_than_tests)
    if "dask" in libraries:
        # Dask already runs a task on every core.
        return _with_dask(
            partial(_call, kernel, threads or 1), name, arguments, fewer_than_tests, dtype
        )
    return kernel(arguments, threads)


def refuse_unaligned(arguments: dict[str, Any]) -> None:
    """Refuse labelled arguments that pairing by position would mismatch."""
    labelled = {
        key: value
        for key, value in arguments.items()
        if _library(value) in ("pandas", "xarray") and value.ndim
    }
    first = next(iter(labelled), "")
    for key, value in labelled.items():
        if _library(value) != _library(labelled[first]):
            raise TypeError(f"{key} and {first} are from pandas and xarray; convert one of them")
        if _library(value) == "xarray":
            if value.dims != labelled[first].dims:
                raise ValueError(
                    f"{key} and {first} have different dimensions; use xarray.broadcast"
                )
        elif not value.index.equals(labelled[first].index):
            raise ValueError(
                f"{key} and {first} have different indexes; align them first, for instance with "
                f"{key}.reindex({first}.index)"
            )
    if labelled and _library(labelled[first]) == "xarray":
        _refuse_conflicting_coordinates(labelled)


def paired_values(**arguments: Any) -> list[Floats]:
    """Give plain arrays that broadcast, for a function whose result carries no labels."""
    refuse_unaligned(arguments)
    arrays = {key: as_floats(key, value) for key, value in arguments.items()}
    _broadcast({key: array.shape for key, array in arrays.items()})
    return list(arrays.values())


def _broadcast(shapes: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        described = ", ".join(f"{key} has shape {shape}" for key, shape in shapes.items() if shape)
        raise ValueError(f"the arguments do not broadcast: {described}") from None


def _call(kernel: Kernel, threads: int | None, arguments: dict[str, Any]) -> Any:
    return kernel(arguments, threads)


def _library(value: Any) -> str | None:
    if not getattr(value, "ndim", 0) and not hasattr(value, "dask") and not hasattr(value, "dims"):
        return None
    for kind in type(value).__mro__:
        package = kind.__module__.partition(".")[0]
        if package in ("xarray", "dask"):
            return package
        if package == "pandas" and kind.__name__ in ("Series", "DataFrame"):
            return package
    return None


def _policy_shape(name: str, value: Any) -> tuple[int, ...]:
    """Give the shape of an unlabelled argument, less the axis of its schedule."""
    try:
        shape: tuple[int, ...] = value.shape if _library(value) else as_numbers(name, value).shape
    except RaggedError:
        if name != "times":
            raise
        return (len(value),)
    return shape[:-1] if name == "times" else shape


def _refuse_stray_axes(plain: dict[str, Any], shape: tuple[int, ...]) -> None:
    for name, value in plain.items():
        own = _policy_shape(name, value)
        if own and not (len(shape) == 1 and own in (shape, (1,))):
            raise ValueError(
                f"{name} is an unlabelled array of shape {own} among labelled ones of shape "
                f"{shape}; give it labels too"
            )


def _with_pandas(
    compute: Callable[[dict[str, Any]], Any],
    name: str,
    arguments: dict[str, Any],
    fewer_than_tests: int | None,
) -> Any:
    import pandas as pd

    labelled = {key: value for key, value in arguments.items() if _library(value)}
    data = arguments | {key: _pandas_values(key, value) for key, value in labelled.items()}
    tests = None
    times = labelled.get("times")
    if isinstance(times, pd.DataFrame):
        tests = times.columns
    elif times is not None and not any(np.ndim(row) for row in times):
        tests = labelled.pop("times").index
        for key, value in labelled.items():
            if value.index.equals(tests):
                raise ValueError(
                    f"times has the same index as {key}, {_SCHEDULE_ADVICE}; for one schedule "
                    "shared by all rows, pass times.to_numpy()"
                )
    if not labelled:
        result = compute(data)
        if fewer_than_tests is None or np.ndim(result) != 1 or tests is None:
            return result
        return pd.Series(result, tests[: len(result)], name=name)

    refuse_unaligned(labelled)
    index = next(iter(labelled.values())).index
    _refuse_stray_axes({key: data[key] for key in data if key not in labelled}, index.shape)
    result = compute(data)
    if isinstance(result, list) or result.ndim == 1:
        return pd.Series(result, index, name=name, copy=False)
    return pd.DataFrame(result, index, None if tests is None else tests[: result.shape[1]])


def _pandas_values(name: str, value: Any) -> Any:
    if value.ndim > 1 and name != "times":
        raise TypeError(f"{name} is a DataFrame; only times may be one. Pass a column")
    # A NaN is left to the engine, which finds it without a pass of its own.
    if value.ndim > 1 or value.dtype != np.float64:
        missing = value.isna().to_numpy().any(axis=tuple(range(1, value.ndim)))
        if missing.any():
            label = value.index[missing.argmax()]
            raise ValueError(f"{name} is missing at label {label!r}; drop or fill it first")
    return value.to_numpy()


def _with_xarray(
    compute: Callable[[dict[str, Any]], Any],
    name: str,
    arguments: dict[str, Any],
    fewer_than_tests: int | None,
) -> Any:
    import xarray as xr

    labelled = {key: value for key, value in arguments.items() if _library(value) == "xarray"}
    plain = {key: value for key, value in arguments.items() if key not in labelled}
    for key, value in labelled.items():
        if not isinstance(value, xr.DataArray):
            raise TypeError(f"{key} is an xarray {type(value).__name__}; it must be a DataArray")
    schedule: Any = labelled["times"].dims[-1:] if "times" in labelled else ()
    for key, value in labelled.items():
        if key != "times" and set(schedule) & set(value.dims):
            raise ValueError(f"times ends in {key}'s dimension {schedule[0]!r}, {_SCHEDULE_ADVICE}")
    sizes = {dim: size for value in labelled.values() for dim, size in value.sizes.items()}
    _refuse_stray_axes(plain, tuple(size for dim, size in sizes.items() if dim not in schedule))
    _refuse_conflicting_coordinates(labelled)

    def on_data(*values: Any) -> Any:
        result = compute(plain | dict(zip(labelled, values, strict=True)))
        if isinstance(result, list):
            raise ValueError("a DataArray cannot hold the results of ragged schedules")
        return result

    per_test = () if fewer_than_tests is None else schedule or (_TEST_DIMENSION,)
    if "times" in labelled and not schedule:
        # A scalar must not gain the other arguments' axes, the last of which would be its schedule.
        schedule = (_TEST_DIMENSION,)
        labelled["times"] = labelled["times"].expand_dims(schedule)
    result = xr.apply_ufunc(
        on_data,
        *labelled.values(),
        input_core_dims=[schedule if key == "times" else () for key in labelled],
        output_core_dims=[per_test],
        exclude_dims=set(schedule),
        join="exact",
        dask="allowed",
        keep_attrs=False,
    )
    if per_test and schedule and schedule[0] in labelled["times"].coords:
        tests = labelled["times"][schedule[0]].to_numpy()
        result = result.assign_coords({schedule[0]: tests[: result.shape[-1]]})
    return result.rename(name)


def _refuse_conflicting_coordinates(labelled: dict[str, Any]) -> None:
    # xarray's exact join looks at indexes only, and would drop other labels that disagree.
    seen: dict[Any, tuple[str, Any]] = {}
    for key, value in labelled.items():
        for label, coordinate in value.coords.items():
            if coordinate.ndim == 0 or coordinate.chunks:
                continue
            first, known = seen.setdefault(label, (key, coordinate.variable))
            if not coordinate.variable.equals(known):
                raise ValueError(
                    f"{key} and {first} have different {label!r} labels; align them first, for "
                    "instance with xarray.align"
                )


def _with_dask(
    compute: Callable[[dict[str, Any]], Any],
    name: str,
    arguments: dict[str, Any],
    fewer_than_tests: int | None,
    dtype: type,
) -> Any:
    import dask.array

    da: Any = dask.array
    arrays, scalars = {}, {}
    for key, value in arguments.items():
        if _library(value) and not isinstance(value, da.Array):
            raise TypeError(f"{key} is a Dask {type(value).__name__}; it must be a Dask array")
        array = value if _library(value) else as_numbers(key, value)
        if key == "times":
            array = array if array.ndim else array[None]
            arrays[key] = da.asarray(array).rechunk({array.ndim - 1: -1})
        elif _library(value) or array.ndim:
            arrays[key] = da.asarray(array)
        else:
            scalars[key] = array
    shapes = {key: _policy_shape(key, array) for key, array in arrays.items()}
    if any(np.isnan(array.size) for array in arrays.values()):
        raise ValueError("a Dask array has unknown chunk sizes; call compute_chunk_sizes() first")
    axes = tuple(range(len(_broadcast(shapes))))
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
