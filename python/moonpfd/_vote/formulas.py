"""The array functions: equations (1) to (17) of Brissaud, Barros and Bérenguer."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._arrays import labelled
from .._arrays.convert import Floats, as_float, operand
from .._core import single
from .._results import unwrap
from . import policies
from .signatures import AnyOptions, ArrayOptions, Method, One, OneOptions, OneSchedule, Plain, Times


@overload
def pfd_avg(
    m: One, n: One, rate: One, times: OneSchedule,
    coverage: One | None = None, **options: Unpack[OneOptions],
) -> float: ...  # fmt: skip
@overload
def pfd_avg(
    m: One, n: One, rate: One, times: NDArray[Any],
    coverage: One | None = None, **options: Unpack[OneOptions],
) -> Any: ...  # fmt: skip
@overload
def pfd_avg(
    m: Plain, n: Plain, rate: Plain, times: Plain,
    coverage: Plain | None = None, **options: Unpack[ArrayOptions],
) -> Floats: ...  # fmt: skip
@overload
def pfd_avg(
    m: ArrayLike, n: ArrayLike, rate: ArrayLike, times: Times,
    coverage: ArrayLike | None = None, **options: Unpack[AnyOptions],
) -> Any: ...  # fmt: skip
def pfd_avg(
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    times: Times,
    coverage: ArrayLike | None = None,
    *,
    beta: ArrayLike = 0.0,
    method: Method = "exact",
    out: Floats | None = None,
    threads: int | None = None,
) -> Any:
    """Compute the average probability of failure on demand of an MooN vote.

    This is equations (5) and (12). All arguments broadcast, and may be pandas, xarray or Dask
    arrays.

    Parameters
    ----------
    m, n : array_like
        The vote works while at least `m` of `n` channels work; ``1 <= m <= n <= 100_000``.
    rate : array_like
        Dangerous undetected failures of one channel per unit of time.
    times : array_like
        Test instants along the last axis, ascending; the last is the full test. A scalar is one
        full test, and a ragged list, or a list column of Arrow or Polars, is schedules of
        different lengths.
    coverage : array_like, optional
        The share of `rate` that a partial test reveals, 0 to 1. Required with partial tests.
    beta : array_like, default 0
        The share of `rate` that fails all channels at once, 0 to 1.
    method : {"exact", "approx"}, default "exact"
        ``"approx"`` is the paper's first-order formulas. It warns where ``rate * interval`` is
        over 0.1.
    out : numpy.ndarray, optional
        A float64 array of the result's shape to write to. After an error it holds nothing of use.
    threads : int, optional
        The most threads to use. The default is every core.

    Returns
    -------
    float or array
        The mean unavailability from one full test to the next; a float for scalar arguments.

    Raises
    ------
    ValueError, TypeError
        An argument is out of range or of the wrong type. The first bad element is named.

    Examples
    --------
    >>> f"{pfd_avg(2, 6, 6.1e-5, [2190, 4380, 6570, 8760], 0.42):.6e}"
    '2.058230e-03'
    >>> pfd_avg([1, 2], 2, 1e-6, 8760).round(6).tolist()
    [2.5e-05, 0.008709]
    """
    if out is None and threads is None and method == "exact":
        pfd = single(m, n, rate, times, None, coverage, beta)
        if pfd is not None:
            return pfd
    arguments = {"m": m, "n": n, "rate": rate, "times": times, "beta": beta}
    return policies.call("pfd_avg", arguments | {"coverage": coverage}, method, out, threads)


@overload
def pfd_periodic(
    m: One, n: One, rate: One, interval: One, partial_tests: One = 0,
    coverage: One | None = None, **options: Unpack[OneOptions],
) -> float: ...  # fmt: skip
@overload
def pfd_periodic(
    m: Plain, n: Plain, rate: Plain, interval: Plain, partial_tests: Plain = 0,
    coverage: Plain | None = None, **options: Unpack[ArrayOptions],
) -> Floats: ...  # fmt: skip
@overload
def pfd_periodic(
    m: ArrayLike, n: ArrayLike, rate: ArrayLike, interval: ArrayLike, partial_tests: ArrayLike = 0,
    coverage: ArrayLike | None = None, **options: Unpack[AnyOptions],
) -> Any: ...  # fmt: skip
def pfd_periodic(
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    interval: ArrayLike,
    partial_tests: ArrayLike = 0,
    coverage: ArrayLike | None = None,
    *,
    beta: ArrayLike = 0.0,
    method: Method = "exact",
    out: Floats | None = None,
    threads: int | None = None,
) -> Any:
    """Compute the average PFD with evenly spaced partial tests: equation (16).

    Parameters
    ----------
    m, n, rate, coverage, beta, method, out, threads
        As for `pfd_avg`.
    interval : array_like
        The time between full tests.
    partial_tests : array_like, default 0
        How many partial tests lie between two full tests, up to 100,000.

    Returns
    -------
    float or array
        The mean unavailability from one full test to the next.

    Examples
    --------
    >>> pfd_periodic(2, 6, 6.1e-5, 8760, [0, 3], 0.42).round(5).tolist()
    [0.01029, 0.00206]
    """
    if out is None and threads is None and method == "exact" and partial_tests is not None:
        pfd = single(m, n, rate, interval, partial_tests, coverage, beta)
        if pfd is not None:
            return pfd
    arguments = {
        "m": m,
        "n": n,
        "rate": rate,
        "interval": interval,
        "partial_tests": partial_tests,
        "beta": beta,
    }
    return policies.call("pfd_periodic", arguments | {"coverage": coverage}, method, out, threads)


@overload
def pfd_intervals(
    m: Plain, n: Plain, rate: Plain, times: OneSchedule | NDArray[Any],
    coverage: Plain | None = None, **options: Unpack[ArrayOptions],
) -> Floats: ...  # fmt: skip
@overload
def pfd_intervals(
    m: ArrayLike, n: ArrayLike, rate: ArrayLike, times: Times,
    coverage: ArrayLike | None = None, **options: Unpack[AnyOptions],
) -> Any: ...  # fmt: skip
def pfd_intervals(
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    times: Times,
    coverage: ArrayLike | None = None,
    *,
    beta: ArrayLike = 0.0,
    method: Method = "exact",
    out: Floats | None = None,
    threads: int | None = None,
) -> Any:
    """Compute the average PFD from each test to the next: equation (4).

    Parameters
    ----------
    m, n, rate, times, coverage, beta, method, out, threads
        As for `pfd_avg`.

    Returns
    -------
    array
        Shape ``(..., k)`` for `k` instants, or a list of arrays for ragged `times`. Between equal
        instants it is the unavailability just after them.

    Examples
    --------
    >>> pfd_intervals(1, 1, 1e-5, [4380, 8760], 0.6).round(4).tolist()
    [0.0216, 0.0386]
    """
    arguments = {"m": m, "n": n, "rate": rate, "times": times, "beta": beta}
    return policies.call("pfd_intervals", arguments | {"coverage": coverage}, method, out, threads)


@overload
def pfd_max(
    m: One, n: One, rate: One, times: OneSchedule,
    coverage: One | None = None, **options: Unpack[OneOptions],
) -> float: ...  # fmt: skip
@overload
def pfd_max(
    m: One, n: One, rate: One, times: NDArray[Any],
    coverage: One | None = None, **options: Unpack[OneOptions],
) -> Any: ...  # fmt: skip
@overload
def pfd_max(
    m: Plain, n: Plain, rate: Plain, times: Plain,
    coverage: Plain | None = None, **options: Unpack[ArrayOptions],
) -> Floats: ...  # fmt: skip
@overload
def pfd_max(
    m: ArrayLike, n: ArrayLike, rate: ArrayLike, times: Times,
    coverage: ArrayLike | None = None, **options: Unpack[AnyOptions],
) -> Any: ...  # fmt: skip
def pfd_max(
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    times: Times,
    coverage: ArrayLike | None = None,
    *,
    beta: ArrayLike = 0.0,
    method: Method = "exact",
    out: Floats | None = None,
    threads: int | None = None,
) -> Any:
    """Compute the highest unavailability, which is reached just before one of the tests.

    Parameters
    ----------
    m, n, rate, times, coverage, beta, method, out, threads
        As for `pfd_avg`.

    Returns
    -------
    float or array
        The peak of `unavailability`.

    Examples
    --------
    >>> round(pfd_max(1, 1, 1e-5, 8760), 5)
    0.08387
    """
    arguments = {"m": m, "n": n, "rate": rate, "times": times, "beta": beta}
    return policies.call("pfd_max", arguments | {"coverage": coverage}, method, out, threads)


@overload
def pfd_gradient(
    m: Plain, n: Plain, rate: Plain, times: OneSchedule | NDArray[Any],
    coverage: Plain | None = None, **options: Unpack[ArrayOptions],
) -> Floats: ...  # fmt: skip
@overload
def pfd_gradient(
    m: ArrayLike, n: ArrayLike, rate: ArrayLike, times: Times,
    coverage: ArrayLike | None = None, **options: Unpack[AnyOptions],
) -> Any: ...  # fmt: skip
def pfd_gradient(
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    times: Times,
    coverage: ArrayLike | None = None,
    *,
    beta: ArrayLike = 0.0,
    method: Method = "exact",
    out: Floats | None = None,
    threads: int | None = None,
) -> Any:
    """Compute the derivative of `pfd_avg` with respect to each partial test's instant.

    Parameters
    ----------
    m, n, rate, times, coverage, beta, method, out, threads
        As for `pfd_avg`.

    Returns
    -------
    array
        Shape ``(..., k - 1)`` for `k` instants, or a list of arrays for ragged `times`.

    Examples
    --------
    >>> bool(pfd_gradient(1, 2, 1e-6, [1000, 8760], 0.6)[0] < 0)  # later is better
    True
    """
    arguments = {"m": m, "n": n, "rate": rate, "times": times, "beta": beta}
    return policies.call("pfd_gradient", arguments | {"coverage": coverage}, method, out, threads)


@overload
def unavailability(
    t: One, m: One, n: One, rate: One, times: OneSchedule,
    coverage: One | None = None, **options: Unpack[OneOptions],
) -> float: ...  # fmt: skip
@overload
def unavailability(
    t: One, m: One, n: One, rate: One, times: NDArray[Any],
    coverage: One | None = None, **options: Unpack[OneOptions],
) -> Any: ...  # fmt: skip
@overload
def unavailability(
    t: Plain, m: Plain, n: Plain, rate: Plain, times: Plain,
    coverage: Plain | None = None, **options: Unpack[ArrayOptions],
) -> Floats: ...  # fmt: skip
@overload
def unavailability(
    t: ArrayLike, m: ArrayLike, n: ArrayLike, rate: ArrayLike, times: Times,
    coverage: ArrayLike | None = None, **options: Unpack[AnyOptions],
) -> Any: ...  # fmt: skip
def unavailability(
    t: ArrayLike,
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    times: Times,
    coverage: ArrayLike | None = None,
    *,
    beta: ArrayLike = 0.0,
    method: Method = "exact",
    out: Floats | None = None,
    threads: int | None = None,
) -> Any:
    """Compute the probability that the vote has failed at time `t`: one less equation (2).

    It repeats after each full test. At a test's instant it is the value after the test.

    Parameters
    ----------
    t : array_like
        Times since the system was new, at least 0.
    m, n, rate, times, coverage, beta, method, out, threads
        As for `pfd_avg`.

    Returns
    -------
    float or array
        The instantaneous PFD.

    Examples
    --------
    >>> unavailability([4380, 8760], 1, 1, 1e-5, 8760).round(5).tolist()
    [0.04285, 0.0]
    """
    arguments = {"t": t, "m": m, "n": n, "rate": rate, "times": times, "beta": beta}
    return policies.call("unavailability", arguments | {"coverage": coverage}, method, out, threads)


@overload
def availability(
    t: One, m: One, n: One, rate: One, times: OneSchedule,
    coverage: One | None = None, **options: Unpack[OneOptions],
) -> float: ...  # fmt: skip
@overload
def availability(
    t: One, m: One, n: One, rate: One, times: NDArray[Any],
    coverage: One | None = None, **options: Unpack[OneOptions],
) -> Any: ...  # fmt: skip
@overload
def availability(
    t: Plain, m: Plain, n: Plain, rate: Plain, times: Plain,
    coverage: Plain | None = None, **options: Unpack[ArrayOptions],
) -> Floats: ...  # fmt: skip
@overload
def availability(
    t: ArrayLike, m: ArrayLike, n: ArrayLike, rate: ArrayLike, times: Times,
    coverage: ArrayLike | None = None, **options: Unpack[AnyOptions],
) -> Any: ...  # fmt: skip
def availability(
    t: ArrayLike,
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    times: Times,
    coverage: ArrayLike | None = None,
    *,
    beta: ArrayLike = 0.0,
    method: Method = "exact",
    out: Floats | None = None,
    threads: int | None = None,
) -> Any:
    """Compute the probability that the vote works at time `t`: equations (2), (10) and (14).

    Equation (1) is ``m = n = 1``.

    Parameters
    ----------
    t : array_like
        Times since the system was new, at least 0.
    m, n, rate, times, coverage, beta, method, out, threads
        As for `pfd_avg`.

    Returns
    -------
    float or array
        One less `unavailability`, but accurate also where it is tiny.

    Examples
    --------
    >>> f"{availability(5000, 1, 1, 0.01, 8760):.4e}"
    '1.9287e-22'
    """
    arguments = {"t": t, "m": m, "n": n, "rate": rate, "times": times, "beta": beta}
    return policies.call("availability", arguments | {"coverage": coverage}, method, out, threads)


def s_coefficient(m: int, n: int, x: int) -> int:
    """Compute S(M, N, x) of equation (3) exactly.

    Parameters
    ----------
    m, n, x : int
        ``1 <= m <= x <= n``.

    Returns
    -------
    int
        ``(-1)**(x - m) * comb(n, x) * comb(x - 1, m - 1)``.

    Examples
    --------
    >>> [s_coefficient(2, 4, x) for x in (2, 3, 4)]
    [6, -8, 3]
    """
    sign, _ = _core.log_s_coefficient(as_float("m", m), as_float("n", n), as_float("x", x))
    return int(sign) * math.comb(int(n), int(x)) * math.comb(int(x) - 1, int(m) - 1)


@overload
def log_s_coefficient(m: One, n: One, x: One) -> tuple[float, float]: ...
@overload
def log_s_coefficient(m: Plain, n: Plain, x: Plain) -> tuple[Floats, Floats]: ...
@overload
def log_s_coefficient(m: ArrayLike, n: ArrayLike, x: ArrayLike) -> tuple[Any, Any]: ...
def log_s_coefficient(m: ArrayLike, n: ArrayLike, x: ArrayLike) -> tuple[Any, Any]:
    """Compute S(M, N, x) of equation (3) as a sign and a logarithm, which cannot overflow.

    Parameters
    ----------
    m, n, x : array_like
        ``1 <= m <= x <= n``.

    Returns
    -------
    sign : float or array
        1 or -1.
    log : float or array
        The natural logarithm of ``abs(S)``.

    Examples
    --------
    >>> sign, log = log_s_coefficient(500, 1000, 751)
    >>> sign, round(log, 3)
    (-1.0, 1032.296)
    """
    arguments = {"m": m, "n": n, "x": x}
    if not labelled.any_labelled(arguments):
        return _log_s(arguments)
    sign, log = (
        labelled.apply(partial(_log_s_part, i), name, arguments)
        for i, name in enumerate(("sign", "log"))
    )
    return sign, log


@overload
def sil(pfd: One) -> int: ...
@overload
def sil(pfd: Plain) -> NDArray[np.int64]: ...
@overload
def sil(pfd: ArrayLike) -> Any: ...
def sil(pfd: ArrayLike) -> Any:
    """Find the low-demand safety integrity level whose band holds a PFD.

    Parameters
    ----------
    pfd : array_like
        Probabilities, 0 to 1.

    Returns
    -------
    int or array
        0 to 4. A band is ``[low, high)``, and anything under 1e-5 is still 4.

    Examples
    --------
    >>> sil([0.1, 1e-3, 9.9e-4, 1e-9]).tolist()
    [0, 2, 3, 4]
    """
    if isinstance(pfd, float):
        return _core.sil_of(pfd)
    return labelled.apply(_sil, "sil", {"pfd": pfd}, dtype=np.int64)


def _log_s(arguments: dict[str, Any]) -> tuple[Any, Any]:
    sign, log = _core.log_s_coefficient(*(operand(name, arguments[name]) for name in "mnx"))
    return unwrap(sign), unwrap(log)


def _log_s_part(part: int, arguments: dict[str, Any], _threads: int | None) -> Any:
    return _log_s(arguments)[part]


def _sil(arguments: dict[str, Any], _threads: int | None) -> Any:
    return unwrap(_core.sil(operand("pfd", arguments["pfd"])))
