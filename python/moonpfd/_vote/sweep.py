"""Labelled grids of periodic policies, in memory or on Dask."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays.convert import as_numbers
from .._arrays.grid import labelled_grid
from . import policies
from .notation import parse_architecture

if TYPE_CHECKING:
    import xarray

#: Each of these, by changing, makes the engine regroup or retabulate, so they vary slowest.
_SLOWEST = ("architecture", "partial_tests", "beta")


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
    chunks : dict, int, tuple or str, optional
        Makes the result a lazy Dask array with these chunks, which may be ``"auto"`` or a size
        such as ``"10MB"``. A dict maps dimensions to lengths, and leaves the others whole. Needs
        the extra ``dask``.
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
    values |= {name: as_numbers(name, value) for name, value in given.items()}
    result = labelled_grid(
        _periodic, _validate, values, "pfd_avg", slowest=_SLOWEST, chunks=chunks, threads=threads
    )
    policies.warn_of_idle_coverage(values)
    return result


def _votes(architectures: NDArray[Any]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    pairs = np.array([parse_architecture(text) for text in architectures.flat], dtype=np.int64)
    pairs = pairs.reshape(*architectures.shape, 2)
    return pairs[..., 0], pairs[..., 1]


def _validate(values: dict[str, NDArray[Any]]) -> None:
    """Check each argument on its own, so that an error is prompt and indexes that argument."""
    _votes(values["architecture"])
    harmless: dict[str, Any] = {"m": 1, "n": 1, "interval": 1.0}
    harmless |= dict.fromkeys(("rate", "partial_tests", "coverage", "beta"), 0.0)
    for name, array in values.items():
        if name != "architecture":
            arguments: dict[str, Any] = harmless | {name: array}
            policies.compute("pfd_periodic", arguments)
    if "coverage" not in values and values["partial_tests"].any():
        raise ValueError(
            "coverage is required: give the share of rate that the partial tests reveal"
        )


def _periodic(arguments: dict[str, Any], threads: int | None) -> Any:
    m, n = _votes(arguments.pop("architecture"))
    return policies.compute("pfd_periodic", arguments | {"m": m, "n": n}, threads)
