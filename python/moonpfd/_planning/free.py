"""Equation (23) without constraints, for many systems at once.

Dynamic programming on a grid finds the valley of the global optimum, and Newton's method its floor.
Every tolerance is relative to the system's own PFD, so 1e-18 is solved as well as 1e-2.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._arrays.convert import Floats
from .systems import Systems, gaps, subdivide

#: Below this a PFD is about to underflow, and one schedule is as good as another.
NEGLIGIBLE_PFD = 1e-280

_MOST_STEPS = 100
_MOST_REGRIDS = 30
_MOST_HALVINGS = 30
#: A step may seem to raise the PFD by this share, which is the engine's own rounding.
_NOISE = 1e-13
_CONVERGED = 1e-14
_APART = float(np.finfo(float).tiny)


def minimize_average(systems: Systems, tests: int) -> tuple[Floats, NDArray[np.bool_]]:
    """Give the best schedules of `tests` instants, and which of them are confirmed."""
    m, n, _, _, beta, interval = systems.table.T
    # Several valleys need a curve that bends both ways: one that saturates, or a steep vote on top
    # of a common cause. Those systems get a grid fine enough to tell the valleys apart.
    bends = (systems.pfd_max(interval[:, None]) > 0.7) | ((beta > 0) & (n - m > 2))
    times = np.empty((len(systems), tests))
    for rows, cells in ((~bends, 4 * tests), (bends, max(512, 16 * tests))):
        if rows.any():
            times[rows] = _grid_start(systems[rows], tests, cells)
    return times, _newton(systems, times)


def _grid_start(systems: Systems, tests: int, cells: int) -> Floats:
    base = grid = systems.periodic(cells)[:, :-1]
    times = systems.best_among(grid, tests, _APART)
    rows = np.arange(len(systems))
    for _ in range(_MOST_REGRIDS):
        rows = rows[_crowded(times[rows], grid)]
        if not rows.size:
            break
        some, before = systems[rows], times[rows]
        grid = np.sort(np.hstack([base[rows], subdivide(before, 4)]))
        times[rows] = some.best_among(grid, tests, _APART)
        gained = some.pfd_avg(times[rows]) < (1 - 1e-6) * some.pfd_avg(before)
        rows, grid = rows[gained], grid[gained]
    return times


def _crowded(times: Floats, grid: Floats) -> NDArray[np.bool_]:
    """Tell where two tests have no grid point between them, and might want to be closer still."""
    crowded = np.zeros(len(times), bool)
    for start, end in zip((np.zeros(len(times)), *times.T), times.T, strict=False):
        crowded |= ~((grid > start[:, None]) & (grid < end[:, None])).any(axis=1)
    return crowded


def _newton(systems: Systems, times: Floats) -> NDArray[np.bool_]:
    pfd = systems.pfd_avg(times)
    converged = pfd < NEGLIGIBLE_PFD
    rows = np.flatnonzero(~converged)
    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        some = systems[rows]
        step, promised = _newton_step(some, times[rows], pfd[rows])
        times[rows], pfd[rows], moved = _line_search(some, times[rows], pfd[rows], step)
        # What the tests can gain at all is in proportion to their coverage.
        converged[rows] = promised <= _CONVERGED * np.maximum(some.coverage, 1e-6)
        converged[rows] |= pfd[rows] < NEGLIGIBLE_PFD
        rows = rows[moved & ~converged[rows]]
    return converged


def _newton_step(systems: Systems, times: Floats, pfd: Floats) -> tuple[Floats, Floats]:
    """Give a step downhill, and the share of the PFD that it promises to remove."""
    from scipy.linalg import solve_banded

    interval, pfd = systems.interval[:, None], pfd[:, None]
    slope = systems.gradient(times) / pfd * interval
    diagonal, coupling = (part / pfd * interval**2 for part in systems.curvature(times))
    # Where the vote has all but surely failed, a test's instant hardly matters. Damping keeps such
    # a test from leaping about, and from holding back the others.
    lengths = gaps(times) / interval
    room = np.maximum(np.minimum(lengths[:, :-1], lengths[:, 1:]), 1e-15)
    diagonal = np.maximum(np.abs(diagonal), np.abs(slope) / room) + 1e-20

    # All the tridiagonal systems are solved as one, since nothing couples one to the next.
    bands = np.stack([np.roll(coupling.ravel(), 1), diagonal.ravel(), coupling.ravel()])
    step = solve_banded((1, 1), bands, -slope.ravel(), check_finite=False).reshape(slope.shape)
    uphill = ~((slope * step).sum(axis=1) < 0)
    step[uphill] = -(slope / diagonal)[uphill]
    promised = np.maximum(-(slope * step).sum(axis=1), (slope**2 / diagonal).sum(axis=1))
    return np.pad(step * interval, ((0, 0), (0, 1))), promised


def _line_search(
    systems: Systems, times: Floats, pfd: Floats, step: Floats
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    closing = (-gaps(step) / np.maximum(gaps(times), 1e-30 * times[:, -1:])).max(axis=1)
    step = step * (0.8 / np.maximum(closing, 0.8))[:, None]
    moved = np.zeros(len(systems), bool)
    rows = np.arange(len(systems))
    for halvings in range(_MOST_HALVINGS):
        trial = np.sort(np.clip(times[rows] + step[rows] / 2**halvings, 0, times[rows, -1:]))
        value = systems[rows].pfd_avg(trial)
        better = value <= pfd[rows] * (1 + _NOISE)
        done = rows[better]
        times[done], pfd[done], moved[done] = trial[better], value[better], True
        rows = rows[~better]
        if not rows.size:
            break
    return times, pfd, moved


def minimize_peak(systems: Systems, tests: int) -> Floats:
    """Give the schedules whose peaks are all equal: ``t[i] - coverage * t[i-1]`` is constant."""
    sums = np.cumsum(systems.coverage[:, None] ** np.arange(tests), axis=1)
    return sums / sums[:, -1:] * systems.interval[:, None]
