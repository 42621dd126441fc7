"""DataArrays."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .alignment import (
    SCHEDULE_ADVICE,
    library,
    refuse_conflicting_coordinates,
    refuse_stray_axes,
)
from .convert import refuse_unit_attribute

_TEST_DIMENSION = "test"


def with_xarray(
    compute: Callable[[dict[str, Any]], Any],
    name: str,
    arguments: dict[str, Any],
    fewer_than_tests: int | None,
) -> Any:
    """Compute on the data, and give the result their dimensions and coordinates."""
    import xarray as xr

    labelled = {key: value for key, value in arguments.items() if library(value) == "xarray"}
    plain = {key: value for key, value in arguments.items() if key not in labelled}
    for key, value in labelled.items():
        if not isinstance(value, xr.DataArray):
            raise TypeError(f"{key} is an xarray {type(value).__name__}; it must be a DataArray")
        refuse_unit_attribute(key, value)
    schedule: Any = labelled["times"].dims[-1:] if "times" in labelled else ()
    for key, value in labelled.items():
        if key != "times" and set(schedule) & set(value.dims):
            raise ValueError(f"times ends in {key}'s dimension {schedule[0]!r}, {SCHEDULE_ADVICE}")
    sizes = {dim: size for value in labelled.values() for dim, size in value.sizes.items()}
    refuse_stray_axes(plain, tuple(size for dim, size in sizes.items() if dim not in schedule))
    refuse_conflicting_coordinates(labelled)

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
    for value in reversed(labelled.values()):
        for label in value.coords.keys() & result.coords.keys():
            result.coords[label].attrs.update(value.coords[label].attrs)
    return result.rename(name)
