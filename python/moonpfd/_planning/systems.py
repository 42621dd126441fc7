"""A flat table of systems, as the schedule solvers see them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._arrays.convert import Floats
from .._naming import public
from .._vote.policies import compute


@public
class ConvergenceError(RuntimeError):
    """The optimizer could not confirm that it had reached an optimum."""


@dataclass(frozen=True)
class Systems:
    """Rows of m, n, rate, coverage, beta and interval. Schedules have one row for each."""

    table: Floats
    threads: int | None

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, rows: Any) -> Systems:
        return Systems(self.table[rows], self.threads)

    @property
    def coverage(self) -> Floats:
        return self.table[:, 3]

    @property
    def interval(self) -> Floats:
        return self.table[:, 5]

    def periodic(self, tests: int) -> Floats:
        return self.interval[:, None] * (np.arange(1, tests + 1) / tests)

    def pfd_avg(self, times: Floats) -> Floats:
        return self._evaluate("pfd_avg", times)

    def pfd_max(self, times: Floats) -> Floats:
        return self._evaluate("pfd_max", times)

    def gradient(self, times: Floats) -> Floats:
        return self._evaluate("pfd_gradient", times)

    def curvature(self, times: Floats) -> tuple[Floats, Floats]:
        """Give the Hessian's diagonal, and each test's coupling with the next."""
        pairs = _core.curvature(self.table, np.ascontiguousarray(times), self.threads)
        pairs[:, -1] = 0  # The full test does not move.
        return pairs[:, ::2], pairs[:, 1::2]

    def best_among(self, candidates: Floats, tests: int, gap: float) -> Floats:
        """Choose the best instants among each row's ascending candidates."""
        return _core.best_among(
            self.table, np.ascontiguousarray(candidates), tests, gap, self.threads
        )

    def _evaluate(self, function: str, times: Floats) -> Floats:
        m, n, rate, coverage, beta, _ = self.table.T
        system = {"m": m, "n": n, "rate": rate, "coverage": coverage, "beta": beta}
        result: Floats = compute(function, system | {"times": times}, self.threads)
        return result


def gaps(times: Floats) -> Floats:
    """Give the time from each test's predecessor to it."""
    return np.diff(times, prepend=0.0)


def subdivide(times: Floats, parts: int) -> Floats:
    """Cut each gap of a schedule into equal parts, and give the inner points."""
    points = times[..., None] - gaps(times)[..., None] * (np.arange(parts)[::-1] / parts)
    return points.reshape(*times.shape[:-1], -1)[..., :-1]
