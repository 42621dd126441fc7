"""Whether the shapes and labels of arguments fit together."""

from __future__ import annotations

from typing import Any

import numpy as np

from .convert import Floats, RaggedError, as_floats, as_numbers

SCHEDULE_ADVICE = (
    "but the last axis of times is one schedule. For one full-test interval in each row, "
    "call pfd_periodic"
)


def library(value: Any) -> str | None:
    """Name the package of a labelled or lazy array, and give None for anything else."""
    if not getattr(value, "ndim", 0) and not hasattr(value, "dask") and not hasattr(value, "dims"):
        return None
    for kind in type(value).__mro__:
        package = kind.__module__.partition(".")[0]
        if package in ("xarray", "dask"):
            return package
        if package == "pandas" and kind.__name__ in ("Series", "DataFrame"):
            return package
    return None


def policy_shape(name: str, value: Any) -> tuple[int, ...]:
    """Give the shape of an unlabelled argument, less the axis of its schedule."""
    try:
        shape: tuple[int, ...] = value.shape if library(value) else as_numbers(name, value).shape
    except RaggedError:
        if name != "times":
            raise
        return (len(value),)
    return shape[:-1] if name == "times" else shape


def refuse_stray_axes(plain: dict[str, Any], shape: tuple[int, ...]) -> None:
    """Refuse unlabelled arrays whose axes could belong to any dimension."""
    for name, value in plain.items():
        own = policy_shape(name, value)
        if own and not (len(shape) == 1 and own in (shape, (1,))):
            raise ValueError(
                f"{name} is an unlabelled array of shape {own} among labelled ones of shape "
                f"{shape}; give it labels too"
            )


def broadcast_shape(shapes: dict[str, tuple[int, ...]]) -> tuple[int, ...]:
    """Give the shape that the named shapes broadcast to."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        described = ", ".join(f"{key} has shape {shape}" for key, shape in shapes.items() if shape)
        raise ValueError(f"the arguments do not broadcast: {described}") from None


def refuse_unaligned(arguments: dict[str, Any]) -> None:
    """Refuse labelled arguments that pairing by position would mismatch."""
    labelled = {
        key: value
        for key, value in arguments.items()
        if library(value) in ("pandas", "xarray") and value.ndim
    }
    first = next(iter(labelled), "")
    for key, value in labelled.items():
        if library(value) != library(labelled[first]):
            raise TypeError(f"{key} and {first} are from pandas and xarray; convert one of them")
        if library(value) == "xarray":
            if value.dims != labelled[first].dims:
                raise ValueError(
                    f"{key} and {first} have different dimensions; use xarray.broadcast"
                )
        elif not value.index.equals(labelled[first].index):
            raise ValueError(
                f"{key} and {first} have different indexes; align them first, for instance with "
                f"{key}.reindex({first}.index)"
            )
    if labelled and library(labelled[first]) == "xarray":
        refuse_conflicting_coordinates(labelled)


def paired_values(**arguments: Any) -> list[Floats]:
    """Give plain arrays that broadcast, for a function whose result carries no labels."""
    refuse_unaligned(arguments)
    arrays = {key: as_floats(key, value) for key, value in arguments.items()}
    broadcast_shape({key: array.shape for key, array in arrays.items()})
    return list(arrays.values())


def refuse_conflicting_coordinates(labelled: dict[str, Any]) -> None:
    """Refuse DataArrays whose labels disagree."""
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
