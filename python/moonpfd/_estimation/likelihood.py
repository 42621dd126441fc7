"""The likelihood of test records, its maximum, and confidence bounds from its profile.

The usual chi-squared threshold on a profile likelihood covers too seldom when failures are few.
Each bound here takes its threshold from the exact (Clopper-Pearson) bound of a binomial with the
same counts instead. It is that exact bound for a single test, and the usual one for many failures.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import betaincinv, exprel, rel_entr

from .records import PooledRecords
from .weighted import widened

#: How close to a coverage of 0 or 1 the likelihood is evaluated; it may be 0 at the very ends.
_EDGE = 1e-15


def binomial_bound(events: float, trials: float, level: float) -> float:
    """Give the exact bound that a probability is under with confidence `level`."""
    if level >= 0.5:
        return 1.0 if events == trials else float(betaincinv(events + 1, trials - events, level))
    return 0.0 if events == 0 else float(betaincinv(events, trials - events + 1, level))


def _drop(events: float, trials: float, level: float) -> float:
    """Give how far a binomial log-likelihood lies under its maximum at its exact bound."""
    seen, bound = events / trials, binomial_bound(events, trials, level)
    return float(trials * (rel_entr(seen, bound) + rel_entr(1 - seen, 1 - bound)))


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq  # Slow to import, and a posterior does without it.

    return float(brentq(function, low, high, xtol=1e-300, rtol=1e-13, maxiter=500))


def _summit(slope: Callable[[float], float]) -> float:
    """Find the coverage at which a function with one hump is highest."""
    if slope(_EDGE) <= 0:
        return 0.0
    if slope(1 - _EDGE) >= 0:
        return 1.0
    return _root(lambda coverage: slope(coverage) * coverage * (1 - coverage), _EDGE, 1 - _EDGE)


class Likelihood:
    """Binomial in each test, or Poisson in the first-order model of equations (18) and (19)."""

    def __init__(self, records: PooledRecords, first_order: bool = False) -> None:
        self.records, self.first_order = records, first_order
        found = records.failures > 0
        self.failures = records.failures[found]
        self.since_test, self.since_full = records.since_test[found], records.since_full[found]
        survivors = records.tested if first_order else records.tested - records.failures
        #: The channel-time survived by the part that partial tests reveal, and by the rest.
        self.survived = (
            float(survivors @ records.since_test),
            float(survivors @ records.since_full),
        )

    def exposure(self, coverage: Any) -> Any:
        return coverage * self.survived[0] + (1 - coverage) * self.survived[1]

    def _ages(self, coverage: Any) -> Any:
        coverage = np.asarray(coverage)[..., None]
        return (
            np.maximum(coverage, _EDGE) * self.since_test
            + np.maximum(1 - coverage, _EDGE) * self.since_full
        )

    def log(self, rate: Any, coverage: Any) -> Any:
        """Give the log-likelihood, less ``failures * log(rate)``, which may be infinite."""
        ages = self._ages(coverage)
        chances = ages if self.first_order else ages * exprel(-np.asarray(rate)[..., None] * ages)
        return np.log(chances) @ self.failures - rate * self.exposure(coverage)

    def _full_log(self, rate: float, coverage: float) -> float:
        return float(self.log(rate, coverage) + self.failures.sum() * np.log(rate))

    def _coverage_slope(self, rate: float, coverage: float) -> float:
        ages = self._ages(coverage)
        gains = (self.since_test - self.since_full) / (ages * exprel(rate * ages))
        return float(self.failures @ gains - rate * (self.survived[0] - self.survived[1]))

    def _best_rate(self, coverage: float) -> float:
        ages, exposure = self._ages(coverage), self.exposure(coverage)

        def scaled_slope(rate: float) -> float:
            return float(self.failures @ (1 / exprel(rate * ages)) - rate * exposure)

        return _root(scaled_slope, 0, 2 * self.failures.sum() / exposure)

    @cached_property
    def point(self) -> tuple[float, float]:
        """The likeliest rate and coverage."""
        if not self.failures.size:
            return 0.0, 0.0
        coverage = _summit(lambda c: self._coverage_slope(self._best_rate(c), c))
        return self._best_rate(coverage), coverage

    def rate_bound(self, level: float) -> float:
        """Give the rate that the truth is under with confidence `level`."""
        return widened(self._profile_bound(level), self.records, level, self.first_order)

    def _profile_bound(self, level: float) -> float:
        drop = _drop(self.failures.sum(), self.records.tested.sum(), level)
        if not self.failures.size:
            return drop / min(self.survived)
        floor = self._full_log(*self.point) - drop

        def above_floor(rate: float) -> float:
            return self._full_log(rate, _summit(lambda c: self._coverage_slope(rate, c))) - floor

        inside, factor = self.point[0], 2.0 if level >= 0.5 else 0.5
        if above_floor(inside) <= 0:
            return inside
        while above_floor(inside * factor) > 0:
            inside *= factor
        return _root(above_floor, inside, inside * factor)

    def coverage_bound(self, level: float) -> float:
        """Give the coverage that the truth is under with confidence `level`."""
        at_partial = self.records.failures[self.records.partial].sum()
        floor = self._full_log(*self.point) - _drop(at_partial, self.failures.sum(), level)

        def above_floor(coverage: float) -> float:
            return self._full_log(self._best_rate(coverage), coverage) - floor

        best, end = self.point[1], float(level >= 0.5)
        if above_floor(end) >= 0:
            return end
        return best if above_floor(best) <= 0 else _root(above_floor, best, end)
