"""The paper's first-order estimators, equations (21) and (22), with exact binomial bounds."""

from __future__ import annotations

from .likelihood import Likelihood, binomial_bound
from .records import PooledRecords
from .weighted import widened


class Linear:
    """Matches what (18) and (19) expect, in all and at partial tests, to the failures seen."""

    def __init__(self, records: PooledRecords) -> None:
        self.records = records
        self.exposure = Likelihood(records, first_order=True).exposure
        self.failures = float(records.failures.sum())
        self.at_partial = float(records.failures[records.partial].sum())

    @property
    def point(self) -> tuple[float, float]:
        """The estimated rate and coverage."""
        coverage = self._coverage(self.at_partial / self.failures) if self.failures else 0.0
        return self.failures / self.exposure(coverage), coverage

    def _coverage(self, share: float) -> float:
        """Give the coverage at which partial tests find `share` of all failures."""
        if share == 0:
            return 0.0
        seen = float(self.records.tested @ (self.records.since_test * self.records.partial))
        hidden = share * self.exposure(0.0)
        return float(hidden / (hidden + max(seen - share * self.exposure(1.0), 0)))

    def coverage_bound(self, level: float) -> float:
        return self._coverage(binomial_bound(self.at_partial, self.failures, level))

    def rate_bound(self, level: float) -> float:
        trials = float(self.records.tested.sum())
        expected = trials * binomial_bound(self.failures, trials, level)
        # Where `tested` varies, the exposure depends on the coverage: take the less favourable end.
        rates = [expected / self.exposure(self.coverage_bound(end)) for end in (level, 1 - level)]
        bound = float(max(rates) if level >= 0.5 else min(rates))
        return widened(bound, self.records, level, first_order=True)
