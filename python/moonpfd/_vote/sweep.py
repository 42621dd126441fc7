"""Labelled grids of periodic policies, in memory or on Dask."""

from __future__ import annotations

import contextlib
import math
import os
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays.convert import Floats, as_numbers, as_threads
from .._extras import import_extra
from .formulas import pfd_periodic
from .notation import parse_architecture

if TYPE_CHECKING:
    import xarray

#: Each of these, by changing, makes the engine regroup or retabulate, so they vary slowest.
_SLOWEST = ("architecture", "partial_tests", "beta")
_ADVICE = 'pass chunks="auto" for a lazy Dask array'
_AUTO_CHUNK_BYTES = 64 << 20
_MOST_CHUNKS = 1_000_000
_MEMORY_FILES = (
    ("/proc/meminfo", r"MemAvailable: *(\d+)", 1024),
    ("/sys/fs/cgroup/memory.max", r"(\d+)", 1),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", r"(\d+)", 1),
)


def sweep(
    *,
    architecture: str | Sequence[str],
    rate: ArrayLike,
    interval: ArrayLike,
    partial_tests: ArrayLike = 0,
    coverage: ArrayLike | None = None,
    beta: ArrayLike = 0.0,
    chunks: Any = None,
    threads: int | None = None,
) -> xarray.DataArray:
    """Compute `pfd_periodic` for every combination of the arguments. Needs the extra ``xarray``.

    Parameters
    ----------
    architecture : str or sequence of str
        Votes such as ``"2oo3"``.
    rate, interval, partial_tests, coverage, beta : number or sequence
        As for `pfd_periodic`.
    chunks : dict, int, tuple or "auto", optional
        Makes the result a lazy Dask array with these chunks; a dict maps dimensions to lengths,
        and leaves the others whole. Needs the extra ``dask``.
    threads : int, optional
        The most threads to use: by default every core, or one for each Dask task.

    Returns
    -------
    xarray.DataArray
        The average PFD, with a dimension for each argument given as a sequence, in the order of
        the parameters. The other arguments are scalar coordinates.

    Raises
    ------
    MemoryError
        The result would not fit in memory, and `chunks` is not given.

    Examples
    --------
    >>> grid = sweep(architecture=["1oo2", "2oo3"], rate=1e-6, interval=[4380, 8760, 17520])
    >>> grid.dims, f"{grid.sel(architecture='2oo3', interval=8760).item():.3e}"
    (('architecture', 'interval'), '7.590e-05')
    """
    xr = import_extra("xarray", "xarray")
    given = {
        "rate": rate,
        "interval": interval,
        "partial_tests": partial_tests,
        "coverage": coverage,
        "beta": beta,
    }
    if coverage is None:
        del given["coverage"]
    values = {"architecture": np.asarray(architecture, dtype=object)}
    values |= {name: as_numbers(name, value).copy() for name, value in given.items()}
    for name, array in values.items():
        if array.ndim > 1:
            raise ValueError(f"{name} has shape {array.shape}; it must be one value or a flat list")
    threads = as_threads(threads)
    axes = {name: array for name, array in values.items() if array.ndim}
    fixed = {name: array for name, array in values.items() if not array.ndim}
    if chunks is None:
        _refuse_oversize(math.prod(map(len, axes.values())))
    _validate(values)
    if chunks is None:
        data = _grid(axes, fixed, threads)
    else:
        data = _lazy_grid(axes, fixed, threads or 1, chunks)
    coords = values | {"architecture": values["architecture"].astype(str)}
    result: xarray.DataArray = xr.DataArray(data, coords, list(axes), name="pfd_avg")
    return result


def _votes(architectures: NDArray[Any]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    pairs = np.array([parse_architecture(text) for text in architectures.flat], dtype=np.int64)
    pairs = pairs.reshape(*architectures.shape, 2)
    return pairs[..., 0], pairs[..., 1]


def _validate(values: dict[str, NDArray[Any]]) -> None:
    """Check each argument on its own, so that an error is prompt and indexes that argument."""
    _votes(values["architecture"])
    harmless: dict[str, Any] = {"m": 1, "n": 1, "rate": 0.0, "interval": 1.0, "coverage": 0.0}
    for name, array in values.items():
        if name != "architecture":
            arguments: dict[str, Any] = harmless | {name: array}
            pfd_periodic(**arguments)
    if "coverage" not in values and values["partial_tests"].any():
        raise ValueError(
            "coverage is required: give the share of rate that the partial tests reveal"
        )


def _grid(
    axes: dict[str, NDArray[Any]], fixed: dict[str, NDArray[Any]], threads: int | None
) -> Floats:
    # The engine is fastest on long runs in which only a rate, an interval or a coverage changes.
    # So memory is laid out for it, and the caller gets a transposed view.
    order = sorted(
        axes, key=lambda name: (name not in _SLOWEST, 0 if name in _SLOWEST else len(axes[name]))
    )
    arguments: dict[str, Any] = fixed | dict(
        zip(order, np.ix_(*(axes[name] for name in order)), strict=True)
    )
    m, n = _votes(arguments.pop("architecture"))
    try:
        result = np.asarray(pfd_periodic(m, n, **arguments, threads=threads))
    except MemoryError as error:
        raise MemoryError(f"{error}; {_ADVICE}") from None
    return result.transpose([order.index(name) for name in axes])


def _block(
    names: tuple[str, ...], fixed: dict[str, NDArray[Any]], threads: int, *pieces: NDArray[Any]
) -> Floats:
    return _grid(dict(zip(names, pieces, strict=True)), fixed, threads)


def _lazy_grid(
    axes: dict[str, NDArray[Any]], fixed: dict[str, NDArray[Any]], threads: int, chunks: Any
) -> Any:
    da = import_extra("dask.array", "dask")
    if isinstance(chunks, dict):
        if unknown := chunks.keys() - axes.keys():
            raise ValueError(
                f"chunks names {sorted(map(str, unknown))}; the dimensions are {list(axes)}"
            )
        chunks = tuple(chunks.get(name, -1) for name in axes)
    shape = tuple(map(len, axes.values()))
    if 0 in shape or not shape:
        return da.from_array(_grid(axes, fixed, threads))
    lengths = da.core.normalize_chunks(chunks, shape, dtype=np.float64, limit=_AUTO_CHUNK_BYTES)
    if (count := math.prod(map(len, lengths))) > _MOST_CHUNKS:
        raise ValueError(
            f"chunks cuts the grid into {count:,} pieces; the most is {_MOST_CHUNKS:,}"
        )
    operands = []
    for i, (array, pieces) in enumerate(zip(axes.values(), lengths, strict=True)):
        operands += [da.from_array(array, chunks=(pieces,)), (i,)]
    return da.blockwise(
        partial(_block, tuple(axes), fixed, threads),
        tuple(range(len(shape))),
        *operands,
        token="sweep",
        align_arrays=False,
        meta=np.empty((0,) * len(shape)),
    )


def _refuse_oversize(points: int) -> None:
    needed, available = 8 * points, _available_memory()
    if needed > available:
        raise MemoryError(
            f"the sweep has {points:,} points and needs {needed / 1e9:,.1f} GB, but "
            f"{available / 1e9:,.1f} GB are available; {_ADVICE}"
        )


def _available_memory() -> float:
    """Give the least limit that can be read. The system itself would overcommit, then kill."""
    limits = [math.inf]
    if hasattr(os, "sysconf"):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path, pattern, unit in _MEMORY_FILES:
        with contextlib.suppress(OSError):
            if match := re.search(pattern, Path(path).read_text()):
                limits.append(int(match[1]) * unit)
    return min(limits)
