"""The least periodic testing that still meets a PFD target."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._arrays import labelled
from .._arrays.alignment import paired_values, refuse_unaligned
from .._arrays.convert import Floats, as_count, as_floats, as_threads, choose, require, subscript
from .._core import Quantity
from .._naming import public
from .._results import Result, unwrap
from .._vote.formulas import pfd_periodic
from .._vote.goals import checked_target
from .._vote.policies import compute, prepare, warn_of_idle_coverage
from .calendar import NoPlanError

_SEARCHED_TESTS = 1000


@public
@dataclass(frozen=True, eq=False, repr=False)
class Plan(Result):
    """A periodic test plan. Each figure is an array for many systems.

    Attributes
    ----------
    interval : float or numpy.ndarray
        The time between full tests.
    partial_tests : int or numpy.ndarray
        How many evenly spaced partial tests lie between them.
    pfd_avg : float or numpy.ndarray
        The plan's average PFD.
    cost_rate : float or numpy.ndarray
        Its cost per unit of time.
    """

    interval: Any
    partial_tests: Any
    pfd_avg: Any
    cost_rate: Any


def longest_interval(
    target: ArrayLike,
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    partial_tests: ArrayLike = 0,
    coverage: ArrayLike | None = None,
    *,
    beta: ArrayLike = 0.0,
    threads: int | None = None,
) -> Any:
    """Find the longest full-test interval that keeps the average PFD under a target.

    Parameters
    ----------
    target : array_like
        The PFD to stay under, between 0 and 1. With 1e-3, the result is SIL 3, by every
        function of this package: a plan keeps a share of 2e-10 clear of its target.
    m, n, rate, partial_tests, coverage, beta, threads
        As for `pfd_periodic`.

    Returns
    -------
    float or array
        The interval; infinite for a rate of 0.

    Examples
    --------
    >>> round(longest_interval(1e-3, 1, 2, 2e-6, beta=0.05))
    14830
    """
    arguments = {
        "target": target,
        "m": m,
        "n": n,
        "rate": rate,
        "partial_tests": partial_tests,
        "beta": beta,
    }
    if coverage is not None:
        arguments["coverage"] = coverage
    found = labelled.apply(_longest_interval, "longest_interval", arguments, as_threads(threads))
    warn_of_idle_coverage(arguments)
    return found


def _longest_interval(arguments: dict[str, Any], threads: int | None) -> Any:
    intervals = _search(Quantity.LongestInterval, arguments | {"interval": 1.0}, threads)
    if not intervals.all():
        where = subscript(int(intervals.argmin()), intervals.shape)
        raise NoPlanError(f"no interval is short enough to meet target{where}")
    return unwrap(intervals)


def _search(quantity: Quantity, arguments: dict[str, Any], threads: int | None) -> Floats:
    target = checked_target(as_floats("target", arguments["target"]))
    system = {name: value for name, value in arguments.items() if name != "target"}
    return _core.evaluate(quantity, prepare(system | {"t": target}), False, None, threads)[0]


def fewest_tests(
    target: ArrayLike,
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    interval: ArrayLike,
    coverage: ArrayLike,
    *,
    beta: ArrayLike = 0.0,
    unreachable: Literal["raise", "mask"] = "raise",
    threads: int | None = None,
) -> Any:
    """Find the fewest evenly spaced partial tests that bring the average PFD under a target.

    Parameters
    ----------
    target : array_like
        The PFD to stay under, between 0 and 1.
    m, n, rate, interval, coverage, beta, threads
        As for `pfd_periodic`.
    unreachable : {"raise", "mask"}, default "raise"
        What to do where no number of tests is enough. ``"mask"`` returns a NumPy masked array.

    Returns
    -------
    int or array
        The number of partial tests between two full tests.

    Raises
    ------
    NoPlanError
        What the partial tests cannot reveal is already over the target.

    Examples
    --------
    >>> fewest_tests(2e-3, 2, 6, 6.1e-5, 8760, 0.42)
    4
    """
    arguments = {
        "target": target,
        "m": m,
        "n": n,
        "rate": rate,
        "interval": interval,
        "coverage": coverage,
        "beta": beta,
    }
    if choose("unreachable", unreachable, ("raise", "mask")) == "mask":
        refuse_unaligned(arguments)
        return _fewest_tests(arguments, as_threads(threads), mask=True)
    return labelled.apply(
        _fewest_tests, "fewest_tests", arguments, as_threads(threads), dtype=np.int64
    )


def _fewest_tests(arguments: dict[str, Any], threads: int | None, mask: bool = False) -> Any:
    if arguments["coverage"] is None:
        raise TypeError("coverage is None; it must be the share that a partial test reveals")
    found = _search(Quantity.FewestTests, arguments | {"partial_tests": 0}, threads)
    fewest = found.astype(np.int64)
    if mask:
        return np.ma.masked_array(np.maximum(fewest, 0), fewest < 0)
    if (fewest < 0).any():
        flat = int(fewest.argmin())
        where = f"system {subscript(flat, fewest.shape)}: " if fewest.shape else ""
        columns = np.broadcast_arrays(*paired_values(**arguments))
        target, m, n, rate, interval, coverage, beta = (each.flat[flat] for each in columns)
        floor = pfd_periodic(m, n, rate * (1 - coverage), interval, beta=beta)
        raise NoPlanError(
            f"{where}no number of partial tests up to {_core.MAX_TESTS} meets the target of "
            f"{target:.4g}: the failures that they cannot reveal give a PFD of {floor:.4g}. "
            "Shorten the interval, or raise the coverage"
        )
    return unwrap(fewest)


def cheapest_plan(
    target: ArrayLike,
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    coverage: ArrayLike,
    *,
    partial_cost: ArrayLike,
    full_cost: ArrayLike,
    beta: ArrayLike = 0.0,
    max_interval: ArrayLike = np.inf,
    max_partial_tests: int | None = None,
    threads: int | None = None,
) -> Plan:
    """Find the periodic plan that meets a PFD target at the lowest cost per unit of time.

    Parameters
    ----------
    target, m, n, rate, coverage, beta, threads
        As for `longest_interval`.
    partial_cost, full_cost : array_like
        The cost of one test of each kind, greater than 0.
    max_interval : array_like, optional
        The longest allowed time between full tests.
    max_partial_tests : int, optional
        The most partial tests allowed between two full tests, up to 1,000.

    Returns
    -------
    Plan
        The interval, the number of partial tests, the PFD and the cost rate.

    Raises
    ------
    NoPlanError
        The cost keeps falling as the interval or the number of tests grows, and nothing bounds it.

    Examples
    --------
    >>> plan = cheapest_plan(1e-3, 2, 6, 6.1e-5, 0.42, partial_cost=100, full_cost=5000)
    >>> plan.partial_tests, round(plan.interval)
    (4, 7564)
    """
    target, m, n, rate, coverage, beta, partial_cost, full_cost, cap = paired_values(
        target=target, m=m, n=n, rate=rate, coverage=coverage, beta=beta,
        partial_cost=partial_cost, full_cost=full_cost, max_interval=max_interval,
    )  # fmt: skip
    for name, cost in (("partial_cost", partial_cost), ("full_cost", full_cost)):
        require(name, cost, np.isfinite(cost) & (cost > 0), "finite and greater than 0")
    require("max_interval", cap, cap > 0, "greater than 0")
    most = _SEARCHED_TESTS
    if max_partial_tests is not None:
        most = as_count("max_partial_tests", max_partial_tests, 0, _SEARCHED_TESTS)

    system = {"m": m, "n": n, "rate": rate, "coverage": coverage, "beta": beta}
    threads = as_threads(threads)

    def longest(**changes: Any) -> Floats:
        found = _longest_interval(system | {"target": target} | changes, threads)
        return np.asarray(np.minimum(found, cap))

    def interval_and_cost(tests: Any) -> tuple[Floats, Floats]:
        interval = longest(partial_tests=tests)
        return interval, (full_cost + tests * partial_cost) / interval

    best_cost = interval_and_cost(0)[1]
    if not best_cost.all():
        raise NoPlanError("with a rate of 0 no test is ever needed; give max_interval")
    best_tests = np.zeros(best_cost.shape, np.int64)
    # No number of partial tests stretches the interval beyond what the hidden failures allow.
    ceiling = longest(rate=rate * (1 - coverage), partial_tests=0)
    tried = 0
    while tried < most and ((full_cost + (tried + 1) * partial_cost) / ceiling < best_cost).any():
        tests = np.arange(tried + 1, min(tried + 32, most) + 1)
        costs = interval_and_cost(tests.reshape(-1, *(1,) * best_cost.ndim))[1]
        cheaper = costs.min(axis=0) < best_cost * (1 - 1e-12)
        best_tests = np.where(cheaper, tests[costs.argmin(axis=0)], best_tests)
        best_cost = np.where(cheaper, costs.min(axis=0), best_cost)
        tried = tests[-1]
    if max_partial_tests is None and (best_tests == most).any():
        raise NoPlanError(
            f"the cost is still falling at {most} partial tests; "
            "give max_interval or max_partial_tests"
        )
    interval, cost = np.broadcast_arrays(*interval_and_cost(best_tests))
    pfd = compute("pfd_periodic", system | {"interval": interval, "partial_tests": best_tests})
    return Plan(unwrap(interval.copy()), unwrap(best_tests), pfd, unwrap(cost.copy()))
