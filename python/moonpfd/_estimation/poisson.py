"""Failures over operating time, with the exact (chi-squared) bounds of a Poisson count."""

from __future__ import annotations

from scipy.special import gammaincinv

from .records import PooledRecords


class Poisson:
    """Tells the rate alone."""

    def __init__(self, records: PooledRecords) -> None:
        self.failures, self.time = float(records.failures.sum()), float(records.since_full.sum())
        self.point = self.failures / self.time, 0.0

    def rate_bound(self, level: float) -> float:
        shape = self.failures + (level >= 0.5)
        return float(gammaincinv(shape, level)) / self.time if shape else 0.0

    def coverage_bound(self, level: float) -> float:
        return float(level >= 0.5)
