"""Every combination of some values as a labelled grid, in memory or on Dask."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._extras import import_extra
from .convert import Floats, as_threads
from .labelled import Kernel
from .located import located
from .memory import available_memory

if TYPE_CHECKING:
    import xarray

Values: TypeAlias = dict[str, NDArray[Any]]

_ADVICE = 'pass chunks="auto" for a lazy Dask array'
_MOST_CHUNKS = 1_000_000


def labelled_grid(
    kernel: Kernel,
    validate: Callable[[Values], None],
    values: Values,
    name: str,
    *,
    slowest: Collection[str],
    chunks: Any,
    threads: int | None,
) -> xarray.DataArray:
    """Run `kernel` on a grid with a dimension for each of `values` that has one.

    `slowest` are those whose change costs the engine most.
    """
    xr = import_extra("xarray", "xarray")
    for key, array in values.items():
        if array.ndim > 1:
            raise ValueError(f"{key} has shape {array.shape}; it must be one value or a flat list")
    threads = as_threads(threads)
    values = {key: array.copy() for key, array in values.items()}
    axes = {key: array for key, array in values.items() if array.ndim}
    fixed = {key: array for key, array in values.items() if not array.ndim}
    if chunks is None:
        _refuse_oversize(math.prod(map(len, axes.values())))
    validate(values)
    most = threads if chunks is None else threads or 1
    block = partial(_block, kernel, tuple(axes), fixed, tuple(slowest), most)
    data = block(*axes.values()) if chunks is None else _lazy(block, axes, chunks)
    coords = {
        key: array.astype(str) if array.dtype == object else array for key, array in values.items()
    }
    result: xarray.DataArray = xr.DataArray(data, coords, list(axes), name=name)
    return result


def _block(
    kernel: Kernel,
    names: tuple[str, ...],
    fixed: Values,
    slowest: tuple[str, ...],
    threads: int | None,
    *pieces: NDArray[Any],
    starts: Sequence[int] = (),
) -> Floats:
    # The engine is fastest on long runs in which only cheap arguments change. So memory is laid
    # out for it, and the caller gets a transposed view.
    axes = dict(zip(names, pieces, strict=True))
    order = sorted(axes, key=lambda key: 0 if key in slowest else 1 + len(axes[key]))
    arguments = fixed | dict(zip(order, np.ix_(*(axes[key] for key in order)), strict=True))
    try:
        result = np.asarray(kernel(arguments, threads))
    except MemoryError as error:
        raise MemoryError(f"{error}; {_ADVICE}") from None
    except ValueError as error:
        found = located(error, arguments)
        if found is None or found.subject in arguments or len(found.index) != len(order):
            raise
        index = [found.index[order.index(key)] for key in axes]
        raise ValueError(found.at(map(sum, zip_longest(index, starts, fillvalue=0)))) from None
    return result.transpose([order.index(key) for key in axes])


def _lazy(block: Callable[..., Floats], axes: Values, chunks: Any) -> Any:
    da = import_extra("dask.array", "dask")
    given = chunks
    if isinstance(chunks, Mapping):
        named = {
            list(axes)[key] if isinstance(key, int) and key in range(len(axes)) else key: length
            for key, length in chunks.items()
        }
        if unknown := named.keys() - axes.keys():
            raise ValueError(
                f"chunks names {sorted(map(str, unknown))}; the dimensions are {list(axes)}"
            )
        chunks = tuple(named.get(key, -1) for key in axes)
    shape = tuple(map(len, axes.values()))
    if 0 in shape or not shape:
        return da.from_array(block(*axes.values()))
    advice = f'chunks is {given!r}; it must be lengths from 1, "auto" or a size such as "10MB"'
    try:
        lengths = da.core.normalize_chunks(chunks, shape, dtype=np.float64)
    except (ValueError, TypeError, ZeroDivisionError) as error:
        raise ValueError(advice) from error
    if min(map(min, lengths)) < 1:
        raise ValueError(advice)
    if (count := math.prod(map(len, lengths))) > _MOST_CHUNKS:
        raise ValueError(
            f"chunks cuts the grid into {count:,} pieces; the most is {_MOST_CHUNKS:,}"
        )
    operands = []
    for i, (array, pieces) in enumerate(zip(axes.values(), lengths, strict=True)):
        for column in (array, np.arange(len(array))):
            operands += [da.from_array(column, chunks=(pieces,)), (i,)]
    return da.blockwise(
        partial(_placed_block, block),
        tuple(range(len(shape))),
        *operands,
        token="sweep",
        align_arrays=False,
        meta=np.empty((0,) * len(shape)),
    )


def _placed_block(block: Callable[..., Floats], *columns: NDArray[Any]) -> Floats:
    """Compute on each axis's values. Their positions follow them, for an error's index."""
    return block(*columns[::2], starts=[int(positions[0]) for positions in columns[1::2]])


def _refuse_oversize(points: int) -> None:
    needed, available = 8 * points, available_memory()
    if needed > available:
        raise MemoryError(
            f"the sweep has {points:,} points and needs {needed / 1e9:,.1f} GB, but "
            f"{available / 1e9:,.1f} GB are available; {_ADVICE}"
        )
