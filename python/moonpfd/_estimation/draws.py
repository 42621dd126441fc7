"""Random draws from distributions and estimates."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from .._arrays.convert import Floats, as_float, as_floats
from .estimate import Estimate, posterior, within_floats

MAX_DRAWS = 100_000_000
#: The rate's posterior is computed at this many coverages, and interpolated between them.
_COVERAGES = 33


def draw(
    name: str,
    source: Any,
    draws: int,
    rng: np.random.Generator,
    span: tuple[float, float] = (-np.inf, np.inf),
) -> Floats:
    """Draw from a distribution of `scipy.stats`, which must stay in `span`, or repeat a number."""
    if hasattr(source, "rvs"):
        values = source.rvs(size=draws, random_state=rng)
    elif hasattr(source, "icdf"):
        values = source.sample(draws, rng=rng)
    else:
        return np.broadcast_to(as_float(name, source), draws)
    drawn = as_floats(name, values)
    if drawn.shape != (draws,):
        raise ValueError(f"{name} draws arrays; it must be the distribution of one number")
    low, high = span
    if not (low <= drawn.min() and drawn.max() <= high):
        raise ValueError(
            f"the distribution of {name} drew values from {drawn.min():.3g} to {drawn.max():.3g}; "
            f"it must stay between {low} and {high}"
        )
    return drawn


def draw_jointly(found: Estimate, draws: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw pairs of rate and coverage."""
    with within_floats():
        return posterior(found._records, found.method, found.prior).draw(draws, rng)


def draw_rates_given(found: Estimate, coverage: Floats, rng: np.random.Generator) -> Floats:
    """Draw a rate for each coverage, from what the records say if that coverage is the true one."""
    levels, failures = rng.random(len(coverage)), np.empty(len(coverage))
    nodes = np.unique(np.linspace(coverage.min(), coverage.max(), _COVERAGES)).tolist()
    with within_floats():
        given = [(c, posterior(found._records, found.method, found.prior, c)) for c in nodes]
        for (low, lower), (high, higher) in pairwise(given * 2 if len(given) == 1 else given):
            rows = (low <= coverage) & (coverage <= high)
            share = (coverage[rows] - low) / ((high - low) or 1)
            failures[rows] = (1 - share) * lower.expected_failures(levels[rows], low)
            failures[rows] += share * higher.expected_failures(levels[rows], high)
    return failures / given[0][1].exposure(coverage)
