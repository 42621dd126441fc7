"""Bounds on the rate where the tests covered unequal numbers of channels.

The rate is then a weighted sum of two counts, those of the partial and of the full tests, and a
failure weighs more where fewer were tested. The bounds are Fay and Feuer's for such a sum
(Statistics in Medicine 16, 1997): a gamma with its mean and variance, and for the upper bound one
more failure of the highest weight.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from scipy.special import gammaincinv, polygamma

from .records import PooledRecords

#: Partial tests whose failures would weigh this much more than the rest are too few to rely on.
_TOO_FEW = 10


class _Count(NamedTuple):
    weight: float
    failures: float
    tested: float

    def moments(self, first_order: bool) -> tuple[float, float, float]:
        """Give what it adds to the sum's mean and variance, and what one more failure would."""
        weight, failures, tested = self
        survivors = tested - failures
        if first_order or failures < 1e-6 * tested:
            return weight * failures, weight**2 * failures, weight
        # A failure counts for more as fewer channels are left to fail.
        mean = polygamma(0, tested + 1) - polygamma(0, survivors + 1)
        variance = polygamma(1, survivors + 1) - polygamma(1, tested + 1)
        scale = weight * tested
        return float(scale * mean), float(scale**2 * variance), scale / max(survivors, 1)


def widened(bound: float, records: PooledRecords, level: float, first_order: bool) -> float:
    """Move a bound that holds for equal counts outwards, as far as these records need."""
    partial, tested = records.partial, records.tested
    at_partial, at_full = (
        float(tested @ (records.since_test * rows)) for rows in (partial, ~partial)
    )
    hidden, revealed = float(tested @ records.since_full), at_partial + at_full
    if not at_partial or math.isclose(hidden, revealed):
        return bound
    # In units of a failure at a full test, so that no square overflows.
    weight, equal = (hidden - at_full) / at_partial, hidden / revealed
    counts = [
        _Count(own, float(records.failures[rows].sum()), float(tested[rows].sum()))
        for own, rows in ((weight, partial), (1.0, ~partial))
    ]
    if level >= 0.5 and weight > _TOO_FEW * equal:
        counts = [_Count(equal, float(records.failures.sum()), float(tested.sum()))]
    means, variances, steps = zip(*(count.moments(first_order) for count in counts), strict=True)
    step = max(steps) if level >= 0.5 else 0.0
    mean, variance = sum(means) + step, sum(variances) + step**2
    own = float(variance / mean * gammaincinv(mean**2 / variance, level)) / hidden if mean else 0.0
    return max(bound, own) if level >= 0.5 else min(bound, own)
