"""How uncertain failure data and unreliable test dates spread the average PFD."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays.convert import Floats, as_count, as_float, as_floats, as_threads, require
from .._naming import public
from .._results import Result, unwrap
from .._vote.formulas import pfd_avg
from .._vote.goals import highest_for, meets
from .._vote.policies import compute, warn_of_idle_coverage
from .draws import MAX_DRAWS, draw, draw_jointly, draw_rates_given
from .estimate import Estimate

#: Random schedules are made this many instants at a time, to bound their memory.
_SLAB = 1 << 18


@public
@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Result):
    """The distribution of an average PFD, from random draws.

    Attributes
    ----------
    mean : float
        The expected PFD in the long run: each draw counts by the length of its full-test interval.
    standard_error : float
        How far `mean` may be off for want of more draws.
    sil_probability : dict
        For SIL 1 to 4, the probability of meeting it or a higher one.
    samples : numpy.ndarray
        The average PFD of each draw.
    variance_shares : dict or None
        From a study: the share of the variance that each parameter explains by itself.
    quantity : str
        ``"pfd_avg"``, or ``"pfh"`` if a study was asked for that instead.
    """

    mean: float
    standard_error: float
    sil_probability: dict[int, float]
    samples: Floats = field(repr=False)
    variance_shares: dict[str, float] | None = None
    quantity: str = field(default="pfd_avg", repr=False)

    def quantile(self, q: ArrayLike) -> Any:
        """Give the PFD that is not exceeded with probability `q`.

        Parameters
        ----------
        q : array_like
            Probabilities, 0 to 1.

        Returns
        -------
        float or numpy.ndarray
            The quantiles of `samples`.

        Examples
        --------
        >>> late = pfd_uncertainty(1, 1, 1e-6, [4380, 8760], 0.6, skip=0.2)
        >>> late.quantile([0.5, 0.9]).round(5).tolist()
        [0.00306, 0.00437]
        """
        q = as_floats("q", q)
        require("q", q, (q >= 0) & (q <= 1), "between 0 and 1")
        return unwrap(np.quantile(self.samples, q))


def pfd_uncertainty(
    m: int,
    n: int,
    rate: Any,
    times: ArrayLike,
    coverage: Any = None,
    *,
    beta: Any = 0.0,
    slip: Any = None,
    skip: float = 0.0,
    draws: int = 100_000,
    seed: int | np.random.Generator | None = 0,
    threads: int | None = None,
) -> Uncertainty:
    """Find the distribution of one vote's average PFD by Monte Carlo.

    Parameters
    ----------
    m, n, times, threads
        As for `pfd_avg`, for one vote and one planned schedule.
    rate : Estimate, distribution or float
        An `Estimate` gives rate and coverage jointly. A distribution is a frozen one of
        `scipy.stats`. All channels share each draw.
    coverage, beta : distribution or float
        A `coverage` given here replaces that of an `Estimate`, whose rate is then drawn given it.
    slip : distribution or float, optional
        How late each test is, the full one included; negative is early. A partial test that
        slips past a full test is lost.
    skip : float, default 0
        The probability that each partial test is left out.
    draws : int, default 100_000
        How many to make, up to 100 million.
    seed : int, numpy.random.Generator or None, default 0
        The source of randomness; None gives different draws on each call.

    Returns
    -------
    Uncertainty
        The mean, the quantiles and the probability of meeting each SIL.

    Examples
    --------
    >>> from scipy import stats
    >>> spread = pfd_uncertainty(1, 2, stats.lognorm(0.7, scale=2e-6), 8760, beta=0.05)
    >>> round(spread.sil_probability[3], 1)
    0.8
    """
    draws = as_count("draws", draws, 2, MAX_DRAWS)
    vote = as_float("m", m), as_float("n", n)
    planned = np.atleast_1d(as_floats("times", times))
    if planned.ndim > 1:
        raise ValueError(f"times has shape {planned.shape}; it must be one schedule")
    pfd_avg(*vote, 0.0, planned, 0.0)  # Sorting slipped dates must not hide a bad plan.
    skip = as_float("skip", skip)
    if not 0 <= skip <= 1:
        raise ValueError(f"skip is {skip:g}; it must be a probability between 0 and 1")
    rng = np.random.default_rng(seed)

    coverage = None if coverage is None else draw("coverage", coverage, draws, rng, (0, 1))
    if coverage is not None:
        require("coverage", coverage[0], 0 <= coverage[0] <= 1, "between 0 and 1")
    warn_of_idle_coverage({"times": planned, "coverage": coverage})
    if isinstance(rate, Estimate) and coverage is not None:
        rate = draw_rates_given(rate, coverage, rng)
    elif isinstance(rate, Estimate):
        if rate.coverage is None and len(planned) > 1:
            raise ValueError(
                "the records cannot tell the coverage of the partial tests; give coverage"
            )
        rate, coverage = draw_jointly(rate, draws, rng)
    else:
        rate = draw("rate", rate, draws, rng, (0, np.inf))
    beta = draw("beta", beta, draws, rng, (0, 1))

    samples, lengths = np.empty(draws), np.full(draws, planned[-1])
    slab = draws if slip is None and not skip else max(_SLAB // len(planned), 1)
    for start in range(0, draws, slab):
        part = slice(start, start + slab)
        actual = _actual_times(planned, slip, skip, len(samples[part]), rng)
        lengths[part] = actual[..., -1]
        covered = None if coverage is None else coverage[part]
        policies = {"m": vote[0], "n": vote[1], "rate": rate[part], "times": actual}
        policies |= {"coverage": covered, "beta": beta[part]}
        compute("pfd_avg", policies, as_threads(threads), samples[part])
    return summarised(samples, lengths / lengths.sum())


def summarised(
    samples: Floats,
    weights: Floats | float,
    variance_shares: dict[str, float] | None = None,
    quantity: str = "pfd_avg",
) -> Uncertainty:
    """Describe draws, whose `weights` in the mean add up to 1."""
    mean = float((weights * samples).sum())
    # Relative to the mean, so that the squares of tiny PFDs do not underflow.
    spread = float(np.sqrt(np.square(weights * (samples / mean - 1)).sum())) if mean else 0.0
    chances = {sil: float(meets(samples, highest_for(sil, quantity)).mean()) for sil in range(1, 5)}
    return Uncertainty(mean, mean * spread, chances, samples, variance_shares, quantity)


def _actual_times(
    planned: Floats, slip: Any, skip: float, draws: int, rng: np.random.Generator
) -> Floats:
    if slip is None and not skip:
        return planned
    shifts = draw("slip", 0.0 if slip is None else slip, draws * len(planned), rng)
    times = planned + shifts.reshape(draws, -1)
    if not (np.isfinite(times).all() and times[:, -1].min() > 0):
        raise ValueError("slip must be finite, and must leave the full test after time 0")
    # A test at time 0 or together with the full test changes nothing, like one that is lost.
    partial = np.clip(times[:, :-1], 0, times[:, -1:])
    if skip:
        partial *= rng.random(partial.shape) >= skip
    times[:, :-1] = np.sort(partial)
    return times
