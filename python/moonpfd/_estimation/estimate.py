"""The failure rate and the coverage that test records imply."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .. import _core
from .._arrays.convert import as_float, choose
from .._naming import public
from .._results import Result
from .._vote.signatures import Times
from .._warnings import ApproximationWarning, warn
from .records import PooledRecords, pool_operating_time, pool_records

if TYPE_CHECKING:
    from .likelihood import Likelihood
    from .linear import Linear
    from .poisson import Poisson
    from .posterior import Posterior


@public
@dataclass(frozen=True)
class GammaPrior:
    """What was believed about the rate before the records, such as a vendor's figure.

    Parameters
    ----------
    mean : float
        The expected rate.
    shape : float, default 1
        The weight of the belief, from 0.05: it counts as `shape` failures in ``shape / mean``
        units of channel-time.

    Examples
    --------
    >>> f"{estimate(8000, 1, 50, prior=GammaPrior(1e-6)).rate:.2e}"  # 1 failure in 400,000 h
    '1.43e-06'
    """

    mean: float
    shape: float = 1.0

    def __post_init__(self) -> None:
        mean, shape = as_float("mean", self.mean), as_float("shape", self.shape)
        if not 0 < mean < math.inf:
            raise ValueError(f"mean is {mean:g}; it must be finite and greater than 0")
        if not 0.05 <= shape <= 1e9:
            raise ValueError(f"shape is {shape:g}; it must be from 0.05 to 1e9")
        vars(self).update(mean=mean, shape=shape)


@public
@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Result):
    """A failure rate and a coverage, with how well the records determine them.

    Attributes
    ----------
    rate : float
        The estimated rate; with a prior, the posterior mean.
    coverage : float or None
        The estimated coverage, or None where the records cannot tell it: they have no failure,
        or no partial test.
    rate_interval, coverage_interval : tuple of float
        Two-sided intervals; with a prior, credible intervals. An unknown coverage has (0, 1).
    confidence : float
        The intervals' level.
    method : str
        ``"mle"``, ``"linear"`` or, for operating time, ``"poisson"``.
    failures : int
        How many failures the records hold.
    prior : GammaPrior or None
        The prior, if one was given.
    """

    rate: float
    coverage: float | None
    rate_interval: tuple[float, float]
    coverage_interval: tuple[float, float]
    confidence: float
    method: str
    failures: int
    prior: GammaPrior | None
    _records: PooledRecords = field(repr=False)

    def rate_upper_bound(self, confidence: float = 0.7) -> float:
        """Give the one-sided upper bound on the rate.

        Parameters
        ----------
        confidence : float, default 0.7
            From 0.5 to under 1.

        Returns
        -------
        float
            The rate that the truth is under with that confidence.

        Examples
        --------
        >>> f"{estimate(8760, 0, 100).rate_upper_bound():.3e}"
        '1.374e-06'
        """
        level = as_float("confidence", confidence)
        if not 0.5 <= level < 1:
            raise ValueError(f"confidence is {level:g}; it must be from 0.5 to under 1")
        with within_floats():
            return _finite(_estimator(self._records, self.method, self.prior).rate_bound(level))

    def _record(self) -> dict[str, Any]:
        record = {
            "rate": self.rate,
            "rate_low": self.rate_interval[0],
            "rate_high": self.rate_interval[1],
            "rate_upper_70": self.rate_upper_bound(0.7),
            "coverage": self.coverage,
            "coverage_low": self.coverage_interval[0],
            "coverage_high": self.coverage_interval[1],
            "confidence": self.confidence,
            "method": self.method,
            "failures": self.failures,
        }
        if self.method == "poisson":
            return record | {"tested": None, "operating_hours": self._records.since_test.sum()}
        return record | {"tested": int(self._records.tested.sum())}


def estimate(
    times: Times,
    failures: Times,
    tested: Times | None,
    *,
    method: Literal["mle", "linear"] = "mle",
    confidence: float = 0.9,
    prior: GammaPrior | None = None,
) -> Estimate:
    """Estimate the failure rate and the partial tests' coverage from test records.

    Parameters
    ----------
    times : array_like
        The test instants since the last full test; the last is the next full test. A list of
        such lists pools campaigns that ran under different schedules.
    failures : array_like
        How many channels each test found failed, or a list of that for each campaign.
    tested : array_like or None
        How many channels were tested: one number, one for each test, or either for each campaign.
        A test of 0 channels is one that did not take place. With None, `times` are operating
        times, summed over devices, and `failures` those in each.
    method : {"mle", "linear"}, default "mle"
        The exact binomial likelihood, or the paper's first-order equations (21) and (22). Those
        underestimate the rate, and warn where ``rate * interval`` is over 0.1.
    confidence : float, default 0.9
        The level of the two-sided intervals.
    prior : GammaPrior, optional
        A belief about the rate, for the records to update.

    Returns
    -------
    Estimate
        The rate and coverage with their intervals.

    Raises
    ------
    ValueError
        The records are inconsistent, or every channel failed, so that no rate is too high.

    Examples
    --------
    >>> found = estimate([2190, 4380, 6570, 8760], [5, 5, 6, 35], 96)
    >>> f"{found.rate:.3e} {found.coverage:.4f}"
    '7.134e-05 0.3658'
    >>> f"{estimate(4.2e6, 3, None).rate_upper_bound():.3e}"  # 3 failures in 4.2 million hours
    '1.134e-06'
    """
    choose("method", method, ("mle", "linear"))
    confidence = as_float("confidence", confidence)
    if not 0 < confidence < 1:
        raise ValueError(f"confidence is {confidence:g}; it must be between 0 and 1, such as 0.9")
    if not (prior is None or isinstance(prior, GammaPrior)):
        raise TypeError(f"prior is {prior!r}; it must be a GammaPrior, such as GammaPrior(1e-6)")
    counted = tested is None
    records = (
        pool_operating_time(times, failures) if counted else pool_records(times, failures, tested)
    )
    used = "poisson" if counted else method
    if (
        used == "mle"
        and prior is None
        and (records.failures == records.tested)[~records.partial].all()
    ):
        raise ValueError(
            "every channel failed its full test, so no rate is too high for these records; "
            "pool them with others, or give a prior"
        )
    ends, known = ((1 - confidence) / 2, (1 + confidence) / 2), records.tells_coverage
    with within_floats():
        estimator = _estimator(records, used, prior)
        rate, coverage = map(_finite, estimator.point)
        low, high = (_finite(estimator.rate_bound(end)) for end in ends)
        least, most = (
            (_finite(estimator.coverage_bound(end)) for end in ends) if known else (0.0, 1.0)
        )
    exposure = rate * float(records.since_full.max())
    if used == "linear" and exposure > _core.FIRST_ORDER_LIMIT:
        warn(
            f"rate * interval is {exposure:.2g}, over {_core.FIRST_ORDER_LIMIT}: "
            'method="linear" underestimates the rate here. Use method="mle"',
            ApproximationWarning,
        )
    return Estimate(
        rate=rate,
        coverage=coverage if known else None,
        rate_interval=(low, high),
        coverage_interval=(least, most),
        confidence=confidence,
        method=used,
        failures=int(records.failures.sum()),
        prior=prior,
        _records=records,
    )


@contextlib.contextmanager
def within_floats() -> Iterator[None]:
    """Turn the many ways in which extreme figures fail into one error."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (ArithmeticError, ValueError, RuntimeError):
        raise ValueError(
            "these records are beyond the range of numbers: their times, counts, confidence or "
            "prior are too extreme, or too far apart in size. Check their units"
        ) from None


def _finite(value: float) -> float:
    if not 0 <= value < math.inf:
        raise FloatingPointError
    return value


def posterior(
    records: PooledRecords, method: str, prior: GammaPrior | None, coverage: float | None = None
) -> Posterior:
    """Without a prior, take the flat one."""
    from .likelihood import Likelihood
    from .posterior import Posterior

    weight = (1.0, 0.0) if prior is None else (prior.shape, prior.shape / prior.mean)
    return Posterior(Likelihood(records, first_order=method != "mle"), *weight, coverage)


def _estimator(
    records: PooledRecords, method: str, prior: GammaPrior | None
) -> Likelihood | Linear | Poisson | Posterior:
    from .likelihood import Likelihood
    from .linear import Linear
    from .poisson import Poisson

    if prior is not None:
        return posterior(records, method, prior)
    if method == "poisson":
        return Poisson(records)
    return Linear(records) if method == "linear" else Likelihood(records)
