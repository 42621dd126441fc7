"""pandas, xarray and Dask arrays: same kind in, same kind out.

None of the three is imported until one of its arrays arrives.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .alignment import library
from .convert import Floats
from .with_dask import with_dask
from .with_pandas import with_pandas
from .with_xarray import with_xarray

#: Computes on plain arrays, given by name, with at most so many threads, and into any `out`.
Kernel: TypeAlias = Callable[..., Any]

_PLAIN = frozenset({float, int, np.ndarray, list, tuple, np.float64})


def any_labelled(arguments: dict[str, Any]) -> bool:
    """Tell whether any argument comes from pandas, xarray or Dask."""
    return not _PLAIN.issuperset(map(type, arguments.values())) and any(
        map(library, arguments.values())
    )


def apply(
    kernel: Kernel,
    name: str,
    arguments: dict[str, Any],
    threads: int | None = None,
    *,
    out: Floats | None = None,
    fewer_than_tests: int | None = None,
    dtype: type = float,
) -> Any:
    """Run `kernel` on arguments of any kind, and give the result their kind and labels.

    With `fewer_than_tests`, the result has a last axis, that much shorter than a schedule.
    """
    if not any_labelled(arguments):
        return kernel(arguments, threads) if out is None else kernel(arguments, threads, out)
    if out is not None:
        raise TypeError("out cannot be used with pandas, xarray or Dask arguments")
    libraries = set(map(library, arguments.values())) - {None}
    if "pandas" in libraries:
        if len(libraries) > 1:
            raise TypeError(
                "pandas arguments cannot be mixed with xarray or Dask ones, whose labels they do "
                "not share; convert them, for instance with Series.to_xarray()"
            )
        return with_pandas(partial(_call, kernel, threads), name, arguments, fewer_than_tests)
    if "xarray" in libraries:
        on_data = partial(apply, kernel, name, fewer_than_tests=fewer_than_tests, dtype=dtype)
        return with_xarray(partial(on_data, threads=threads), name, arguments, fewer_than_tests)
    # Dask already runs a task on every core.
    return with_dask(partial(_call, kernel, threads or 1), name, arguments, fewer_than_tests, dtype)


def _call(kernel: Kernel, threads: int | None, arguments: dict[str, Any]) -> Any:
    return kernel(arguments, threads)
