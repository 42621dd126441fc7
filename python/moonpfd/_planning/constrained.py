"""Equation (23) for one system whose tests must keep to a calendar."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._arrays.convert import Floats
from .calendar import Calendar
from .free import NEGLIGIBLE_PFD
from .systems import ConvergenceError, Systems, gaps, subdivide

_GRID_POINTS = 2048
_REGRIDS = 3
_RESTARTS = 6
#: The share of the PFD that the forces left unbalanced at a solution could still remove.
_CONVERGED = 1e-11


def minimize_average(system: Systems, calendar: Calendar, earliest: Floats) -> Floats:
    """Share the tests among the windows on a grid, then place them exactly."""
    tests = len(earliest)
    base = np.concatenate([_grid(calendar, tests), earliest[:-1]])
    times = earliest
    for _ in range(_REGRIDS):
        shifted = [times + calendar.gap, times - calendar.gap]
        grid = np.unique(np.concatenate([base, subdivide(times, 16), *shifted]))
        times = system.best_among(grid[calendar.is_open(grid)][None], tests, calendar.least_gap)[0]
    return polish(system, calendar, times)


def _grid(calendar: Calendar, tests: int) -> Floats:
    edges = np.minimum(calendar.windows, calendar.interval)
    lengths = edges[:, 1] - edges[:, 0]
    counts = 2 + (_GRID_POINTS * lengths / (lengths.sum() or 1)).astype(int)
    points = [np.linspace(a, b, count) for (a, b), count in zip(edges, counts, strict=True)]
    # A run of tests packed against an edge lies on these points, and on no even grid.
    run = min(tests, 2 * _GRID_POINTS // len(edges))
    steps = calendar.gap * np.arange(1, run + 1)
    points += [np.add.outer([0, *edges[:, 0]], steps).ravel()]
    points += [np.subtract.outer([calendar.interval, *edges[:, 1]], steps).ravel()]
    return np.concatenate(points)


def polish(system: Systems, calendar: Calendar, times: Floats) -> Floats:
    """Move each test within its window to a confirmed optimum."""
    low, high = np.minimum(calendar.windows[calendar.window_of(times[:-1])], calendar.interval).T
    low, high = _keep_gaps(low, high, calendar)
    for _ in range(_RESTARTS):
        if system.pfd_avg(times[None])[0] < NEGLIGIBLE_PFD:
            return times
        problem = _ScaledProblem(system, calendar, times, low, high)
        if problem.imbalance() <= _CONVERGED:
            return times
        times = problem.solve()
    raise ConvergenceError("the optimizer did not converge")


def _keep_gaps(low: Floats, high: Floats, calendar: Calendar) -> tuple[Floats, Floats]:
    """Tighten each test's bounds by what its neighbours need."""
    steps = calendar.gap * np.arange(1, len(low) + 1)
    earliest = np.maximum.accumulate(np.maximum(low - steps, 0)) + steps
    latest = np.minimum.accumulate(np.minimum(high[::-1] + steps, calendar.interval)) - steps
    earliest = np.clip(earliest, low, high)
    return earliest, np.clip(latest[::-1], earliest, high)


class _ScaledProblem:
    """The logarithm of the PFD around a schedule, in units that give it a curvature near 1."""

    def __init__(
        self, system: Systems, calendar: Calendar, times: Floats, low: Floats, high: Floats
    ) -> None:
        self.system, self.calendar, self.start, self.low, self.high = (
            system,
            calendar,
            times,
            low,
            high,
        )
        self.pfd = system.pfd_avg(times[None])[0]
        curvature = np.abs(system.curvature(times[None])[0][0]) / self.pfd
        self.unit = 1 / np.sqrt(np.maximum(curvature, (10 * calendar.interval) ** -2.0))
        # Row i is how the gap between partial tests i and i + 1 changes.
        changes = np.diff(np.diag(self.unit), axis=0)
        sizes = np.linalg.norm(changes, axis=1)
        self.gap_normals = changes / sizes[:, None]
        self.gap_slack = np.maximum(gaps(times)[1:-1] - calendar.gap, 0) / sizes
        self.below = np.minimum(low - times[:-1], 0) / self.unit
        self.above = np.maximum(high - times[:-1], 0) / self.unit

    def schedule(self, x: Floats) -> Floats:
        """Convert back, and repair what the solver's rounding did to the constraints."""
        partial = np.clip(self.start[:-1] + x * self.unit, self.low, self.high)
        partial, _ = _keep_gaps(partial, self.high, self.calendar)
        return np.append(np.maximum.accumulate(partial), self.calendar.interval)

    def objective(self, x: Floats) -> tuple[float, Floats]:
        times = self.schedule(x)[None]
        pfd = max(self.system.pfd_avg(times)[0], NEGLIGIBLE_PFD / 2)
        return np.log(pfd / self.pfd), self.system.gradient(times)[0] / pfd * self.unit

    def solve(self) -> Floats:
        from scipy.optimize import minimize

        apart: Any = {
            "type": "ineq",
            "fun": lambda x: self.gap_normals @ x + self.gap_slack,
            "jac": lambda _: self.gap_normals,
        }
        # The solver's own verdict is not consulted: `imbalance` judges what it returns.
        found = minimize(
            self.objective,
            np.zeros(len(self.unit)),
            jac=True,
            method="SLSQP",
            bounds=list(zip(self.below, self.above, strict=True)),
            constraints=[apart] if len(self.gap_slack) else [],
            options={"ftol": 1e-16, "maxiter": 500},
        )
        usable = np.isfinite(found.x).all() and self.objective(found.x)[0] <= 1e-12
        return self.schedule(found.x) if usable else self.start

    def imbalance(self) -> float:
        """Measure the gradient that no touching constraint balances (Karush-Kuhn-Tucker)."""
        from scipy.optimize import nnls

        identity = np.eye(len(self.unit))
        normals = np.vstack([identity, -identity, self.gap_normals])
        touching = np.concatenate([-self.below, self.above, self.gap_slack]) <= 1e-10
        slope = self.objective(np.zeros(len(self.unit)))[1]
        if touching.any():
            forces, _ = nnls(normals[touching].T, slope, maxiter=50 * len(normals))
            slope = slope - forces @ normals[touching]
        return float(slope @ slope)


def minimize_peak(coverage: float, calendar: Calendar, earliest: Floats) -> Floats:
    """Bisect on the peak, which rises with the greatest ``t[i] - coverage * t[i-1]``."""
    best, low, high = earliest, 0.0, calendar.interval
    while high - low > 1e-15 * high:
        middle = low + (high - low) / 2
        if not low < middle < high:
            break  # Among subnormal numbers, neighbours can be further apart than the tolerance.
        times = _latest_within(middle, coverage, calendar, earliest)
        if times is None:
            low = middle
        else:
            best, high = times, middle
    return best


def _latest_within(
    age: float, coverage: float, calendar: Calendar, earliest: Floats
) -> Floats | None:
    """Give the latest schedule on which no channel's effective age passes `age`, if any.

    Every constraint bounds one test from above by a neighbour, so lowering tests until none is
    violated finds the latest schedule, and passes below `earliest` only if there is none.
    """
    times = [0.0] + [calendar.interval] * len(earliest)
    partial = range(1, len(earliest))
    floor = earliest - 1e-12 * calendar.interval
    for _ in range(len(earliest) * len(calendar.windows) + 2):
        before = times.copy()
        for i in reversed(partial):
            times[i] = calendar.latest_open(min(times[i], times[i + 1] - calendar.gap))
        for i in partial:
            times[i] = calendar.latest_open(min(times[i], age + coverage * max(times[i - 1], 0)))
        if (times[1:] < floor).any() or times[-1] - coverage * times[-2] > age:
            return None
        if times == before:
            return np.array(times[1:])
    raise ConvergenceError("the optimizer did not converge")
