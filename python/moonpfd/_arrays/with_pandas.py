"""Series and DataFrames."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .alignment import (
    SCHEDULE_ADVICE,
    library,
    refuse_stray_axes,
    refuse_unaligned,
)
from .convert import refuse_extras
from .located import located


def with_pandas(
    compute: Callable[[dict[str, Any]], Any],
    name: str,
    arguments: dict[str, Any],
    fewer_than_tests: int | None,
) -> Any:
    """Compute on the values, and give the result their index."""
    import pandas as pd

    labelled = {key: value for key, value in arguments.items() if library(value)}
    compute = partial(_with_labels, compute, labelled.copy())
    if len(arguments) == 1 and isinstance(table := next(iter(labelled.values())), pd.DataFrame):
        refuse_extras(next(iter(labelled)), table)
        cells = compute(dict.fromkeys(labelled, table.to_numpy()))
        return pd.DataFrame(cells, table.index, table.columns)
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
                    f"times has the same index as {key}, {SCHEDULE_ADVICE}; for one schedule "
                    "shared by all rows, pass times.to_numpy()"
                )
    if not labelled:
        result = compute(data)
        if fewer_than_tests is None or np.ndim(result) != 1 or tests is None:
            return result
        return pd.Series(result, tests[: len(result)], name=name)

    refuse_unaligned(labelled)
    index = next(iter(labelled.values())).index
    refuse_stray_axes({key: data[key] for key in data if key not in labelled}, index.shape)
    result = compute(data)
    if isinstance(result, list) or result.ndim == 1:
        return pd.Series(result, index, name=name, copy=False)
    return pd.DataFrame(result, index, None if tests is None else tests[: result.shape[1]])


def _with_labels(
    compute: Callable[[dict[str, Any]], Any], labelled: dict[str, Any], data: dict[str, Any]
) -> Any:
    """Compute, and in an error put the labels of the bad element in place of its position."""
    try:
        return compute(data)
    except ValueError as error:
        found = located(error, data)
        if found is None or (found.subject not in labelled and found.subject in data):
            raise
        # An error about a whole design or system names no argument, and all have one index.
        axes = labelled.get(found.subject, next(iter(labelled.values()))).axes
        labels = [repr(axis[[i]].tolist()[0]) for axis, i in zip(axes, found.index, strict=False)]
        raise type(error)(found.at([*labels, *found.index[len(axes) :]])) from None


def _pandas_values(name: str, value: Any) -> Any:
    refuse_extras(name, value)
    if value.ndim > 1 and name != "times":
        raise TypeError(f"{name} is a DataFrame; only times may be one. Pass a column")
    # A NaN is left to the engine, which finds it without a pass of its own.
    if value.ndim > 1 or value.dtype != np.float64:
        missing = value.isna().to_numpy().any(axis=tuple(range(1, value.ndim)))
        if missing.any():
            label = value.index[missing.argmax()]
            raise ValueError(f"{name} is missing at label {label!r}; drop or fill it first")
    return value.to_numpy()
