"""Parameters whose values stand in the labels of a table or an array."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any

from .._arrays.alignment import library


def with_labels(named: dict[str, Any], table: Any, parameters: Collection[str]) -> dict[str, Any]:
    """Add each coordinate or index that is named after a parameter which has no values yet."""
    is_table = hasattr(table, "data_vars") or (library(table) == "pandas" and table.ndim == 2)
    found = dict(named)
    for holder in (*[table] * is_table, *named.values()):
        for name, values in _labels(holder, parameters):
            # Labels of text only tell rows apart.
            if values.dtype.kind not in "OUS":
                found.setdefault(name, values)
    return found


def _labels(holder: Any, parameters: Collection[str]) -> Iterator[tuple[str, Any]]:
    if library(holder) == "xarray":
        yield from ((name, holder.coords[name]) for name in holder.coords if name in parameters)
    elif library(holder) == "pandas":
        index = holder.index
        names = (name for name in index.names if name in parameters)
        yield from ((name, index.get_level_values(name).to_series(index=index)) for name in names)
