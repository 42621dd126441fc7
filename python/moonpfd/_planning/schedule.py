"""The best instants for a given number of partial tests: equation (23)."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arrays.alignment import paired_values
from .._arrays.convert import Floats, as_threads, choose, require, subscript
from .._naming import public
from .._results import Result, as_data, unwrap
from .._vote.formulas import pfd_periodic, sil
from . import constrained, free
from .calendar import Calendar, NoPlanError, merged_windows
from .systems import ConvergenceError, Systems

MAX_FREE_TESTS = 1000
MAX_CONSTRAINED_TESTS = 200
#: Systems are solved in slabs of about this many tests, to bound the memory of their grids.
_SLAB = 50_000
#: Gaps in a shorter interval would have too few digits to be told apart.
_SHORTEST = 1e-290


@public
@dataclass(frozen=True, eq=False, repr=False)
class Schedule(Result):
    """An optimized schedule beside the periodic one. Each figure is an array for many systems.

    Attributes
    ----------
    times : numpy.ndarray
        The instants along the last axis; the last is the full test. Where systems have different
        numbers of tests, the shorter schedules repeat their full test.
    pfd_avg, pfd_max : float or numpy.ndarray
        The average and the peak under `times`.
    periodic_pfd_avg, periodic_pfd_max : float or numpy.ndarray
        The same for as many evenly spaced tests, whether or not the constraints allow them.
    objective : str
        What was minimized.
    """

    times: Floats
    pfd_avg: Any
    pfd_max: Any
    periodic_pfd_avg: Any
    periodic_pfd_max: Any
    objective: str

    def to_dict(self, start: date | None = None) -> dict[str, Any]:
        """Give this as dicts, lists, text and numbers, as ``--format json`` prints it.

        Parameters
        ----------
        start : date, optional
            The day of the last full test. With it, one system's instants, in hours, get dates.

        Returns
        -------
        dict
            The fields, with the SIL of each average and, for one system, the periodic instants.

        Examples
        --------
        >>> optimize_schedule(1, 2, 2e-6, 8760, 1, 0.6).to_dict()["periodic_times"]
        [4380.0, 8760.0]
        """
        times = np.asarray(self.times)
        if start is not None and times.ndim > 1:
            raise ValueError("start is for the schedule of one system")
        periodic = np.linspace(0, times[-1], len(times) + 1)[1:] if times.ndim == 1 else None
        record: dict[str, Any] = {"objective": self.objective}
        for prefix, own in (("", times), ("periodic_", periodic)):
            average, peak = (getattr(self, prefix + name) for name in ("pfd_avg", "pfd_max"))
            figures = {"times": own, "pfd_avg": average, "pfd_max": peak, "sil": sil(average)}
            if start is not None and own is not None:
                first = start if isinstance(start, datetime) else datetime.combine(start, time())
                days = (first + timedelta(hours=round(t, 6)) for t in own.tolist())
                figures["dates"] = [day.date().isoformat() for day in days]
            record |= {prefix + key: as_data(value) for key, value in figures.items()}
        return record


def optimize_schedule(
    m: ArrayLike,
    n: ArrayLike,
    rate: ArrayLike,
    interval: ArrayLike,
    partial_tests: ArrayLike,
    coverage: ArrayLike,
    *,
    beta: ArrayLike = 0.0,
    objective: Literal["avg", "max"] = "avg",
    min_gap: ArrayLike = 0.0,
    windows: ArrayLike | None = None,
    threads: int | None = None,
) -> Schedule:
    """Find when to do the partial tests for the lowest PFD.

    Parameters
    ----------
    m, n, rate, interval, partial_tests, coverage, beta, threads
        As for `pfd_periodic`; arrays are many systems. The most partial tests are 1,000, or 200
        with `min_gap` or `windows`.
    objective : {"avg", "max"}, default "avg"
        Minimize the average PFD, or its peak.
    min_gap : array_like, default 0
        The least time between two tests, the full tests at both ends included.
    windows : list of (start, end), optional
        The periods, counted from the last full test, that are open for partial tests.

    Returns
    -------
    Schedule
        Where the instants make no difference (a rate or coverage of 0), they are evenly spread.

    Raises
    ------
    NoPlanError
        The tests do not fit the constraints.
    ConvergenceError
        An optimum could not be confirmed.

    Examples
    --------
    >>> best = optimize_schedule(2, 6, 6.1e-5, 8760, 3, 0.42)
    >>> (best.times / 730).round(3).tolist(), round(best.pfd_avg, 7)
    ([4.827, 7.877, 10.147, 12.0], 0.0018665)
    """
    choose("objective", objective, ("avg", "max"))
    threads, open_periods = as_threads(threads), merged_windows(windows)
    *columns, counts, min_gap = paired_values(
        m=m, n=n, rate=rate, coverage=coverage, beta=beta, interval=interval,
        partial_tests=partial_tests, min_gap=min_gap,
    )  # fmt: skip
    m, n, rate, coverage, beta, interval = columns
    require("min_gap", min_gap, np.isfinite(min_gap) & (min_gap >= 0), "finite and at least 0")
    most = MAX_CONSTRAINED_TESTS if windows is not None or min_gap.any() else MAX_FREE_TESTS
    require("partial_tests", counts, ~(counts > most), f"at most {most} to be optimized")
    periodic_avg = pfd_periodic(m, n, rate, interval, counts, coverage, beta=beta, threads=threads)
    require("interval", interval, interval >= _SHORTEST, f"at least {_SHORTEST:g} to be divided")

    *columns, counts, min_gap, periodic_avg = np.broadcast_arrays(
        *columns, counts, min_gap, periodic_avg
    )
    shape = counts.shape
    systems = Systems(np.stack(columns, axis=-1).reshape(-1, 6), threads)
    counts, min_gap = counts.ravel().astype(int), min_gap.ravel()
    times = np.repeat(systems.interval[:, None], counts.max(initial=0) + 1, axis=1)
    periodic = times.copy()
    for count in np.unique(counts[counts > 0]).tolist():
        alike = np.flatnonzero(counts == count)
        for rows in np.array_split(alike, -(-len(alike) * count // _SLAB)):
            periodic[rows, : count + 1] = systems[rows].periodic(count + 1)
            solver = _Solver(systems[rows], count + 1, objective)
            bound = ~solver.confirmed | (min_gap[rows] > 0) | (windows is not None)
            for i in np.flatnonzero(bound).tolist():
                calendar = Calendar(open_periods, min_gap[rows[i]], systems.interval[rows[i]])
                try:
                    solver.keep_to(calendar, i)
                except (NoPlanError, ConvergenceError) as error:
                    where = f"system {subscript(rows[i], shape)}: " if shape else ""
                    raise type(error)(f"{where}{error}") from None
            times[rows, : count + 1] = solver.times
    return Schedule(
        times=times.reshape(*shape, times.shape[1]),
        pfd_avg=unwrap(systems.pfd_avg(times).reshape(shape)),
        pfd_max=unwrap(systems.pfd_max(times).reshape(shape)),
        periodic_pfd_avg=unwrap(periodic_avg.copy()),
        periodic_pfd_max=unwrap(systems.pfd_max(periodic).reshape(shape)),
        objective=objective,
    )


class _Solver:
    """The free optimum of systems with equally many tests, to be constrained one by one."""

    def __init__(self, systems: Systems, tests: int, objective: str) -> None:
        self.objective = objective
        self.times = systems.periodic(tests)
        self.confirmed = np.ones(len(systems), bool)
        indifferent = (systems.coverage == 0) | (systems.pfd_avg(self.times) < free.NEGLIGIBLE_PFD)
        # A single channel with perfect tests wants them evenly spread, so it stands in.
        table = systems.table.copy()
        table[indifferent, :5] = 1, 1, 0, 1, 0
        table[indifferent, 2] = 1e-3 / systems.interval[indifferent]
        self.systems = Systems(table, systems.threads)

        rows = self.systems.coverage < 1
        if not rows.any():
            return
        if objective == "max":
            self.times[rows] = free.minimize_peak(self.systems[rows], tests)
        else:
            self.times[rows], self.confirmed[rows] = free.minimize_average(
                self.systems[rows], tests
            )

    def keep_to(self, calendar: Calendar, i: int) -> None:
        system = self.systems[i : i + 1]
        if calendar.allows(self.times[i]):
            if not self.confirmed[i]:
                self.times[i] = constrained.polish(system, calendar, self.times[i])
            return
        earliest = calendar.earliest(self.times.shape[1] - 1)
        if self.objective == "max":
            self.times[i] = constrained.minimize_peak(system.coverage[0], calendar, earliest)
        else:
            self.times[i] = constrained.minimize_average(system, calendar, earliest)
