"""The share of a result's variance that each parameter explains by itself.

That is the first-order index of Sobol (2001). With a long tail, most of the variance lies in values
that plain draws seldom reach. So these draws are weighted, from a defensive mixture (Hesterberg,
1995) in which each parameter is now and then drawn far out in its tails.
"""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays.convert import Floats
from .._estimation.estimate import Estimate
from .designs import Designs

_FEWEST_DRAWS, _MOST_DRAWS = 1 << 10, 1 << 15
#: With fewer, neighbouring cells are joined, or chance alone would seem to explain a share.
_DRAWS_FOR_ALL_CELLS = 1 << 13
#: Each distribution is cut into cells at these normal scores.
_EDGES = np.linspace(-8, 8, 257)
#: The standard deviation of the normal scores that are drawn far out.
_WIDE = 3.0


def variance_shares(
    designs: Designs,
    sources: dict[str, Any],
    drawn: dict[str, Floats],
    samples: Floats,
    rng: np.random.Generator,
    quantity: str,
    threads: int | None,
) -> dict[str, float]:
    """Estimate the share of each of `sources`, whose plain values, `drawn`, gave `samples`."""
    # The rate and the coverage of one estimate go together, so they take one draw.
    together: dict[Any, list[str]] = {}
    for name in sorted(name for name in sources if np.ptp(drawn[name])):
        source = sources[name]
        together.setdefault(id(source) if isinstance(source, Estimate) else name, []).append(name)
    shares = dict.fromkeys(sources, 0.0)
    if not together:
        return shares

    # Designs that move tests may take long, so there are then no more than the caller asked for.
    count = _MOST_DRAWS
    if not set(designs.structural).isdisjoint(chain(*together.values())):
        count = min(count, max(_FEWEST_DRAWS, 1 << (len(samples).bit_length() - 1)))
    values, cells, weights = _weighted_draws(list(together.values()), sources, drawn, count, rng)
    for name in cells:
        if name in designs.structural or not _is_allowed(designs, name, values[name]):
            values[name] = np.clip(values[name], drawn[name].min(), drawn[name].max())
    try:
        results = np.broadcast_to(designs.compute(quantity, values, threads), count)
    except ValueError:
        # Two tails together may make no model, as with tests out of order. The plain draws do.
        results, weights = samples, np.ones(len(samples))
        cells = {name: _cells_among(drawn[name], drawn[name]) for name in cells}
    if np.isfinite(results).all() and np.ptp(results):
        joined = max(1, _DRAWS_FOR_ALL_CELLS // len(results))
        for name, own in cells.items():
            shares[name] = _explained(
                own // joined, results / results.max(), weights / weights.sum()
            )
    return shares


def _weighted_draws(
    together: list[list[str]],
    sources: dict[str, Any],
    drawn: dict[str, Floats],
    count: int,
    rng: np.random.Generator,
) -> tuple[dict[str, Any], dict[str, NDArray[np.intp]], Floats]:
    """Give each parameter's values and their cells, and the weight of each design."""
    values: dict[str, Any] = {name: each[0] for name, each in drawn.items()}
    cells, weights = {}, np.ones(count)
    mixture = _mixture(len(together), count, rng)
    for (first, *others), (own, level, weight) in zip(together, mixture, strict=True):
        weights *= weight
        picked = np.argsort(drawn[first])[(level * len(drawn[first])).astype(int)]
        exact = _quantiles(sources[first])
        values[first], cells[first] = drawn[first][picked] if exact is None else exact[own], own
        for name in others:
            values[name] = drawn[name][picked]
            cells[name] = _cells_among(drawn[name], values[name])
    return values, cells, weights


def _cells_among(drawn: Floats, values: Floats) -> NDArray[np.intp]:
    return np.searchsorted(np.quantile(drawn, _levels()[1:-1]), values)


def _levels() -> Floats:
    """Give the probability under each edge."""
    from scipy.special import ndtr

    return np.asarray(ndtr(_EDGES))


def _mixture(
    parameters: int, count: int, rng: np.random.Generator
) -> list[tuple[NDArray[np.intp], Floats, Floats]]:
    """Give for each parameter its draws' cells, their levels of probability, and their weights."""
    from scipy.special import ndtr
    from scipy.stats import qmc

    levels, wide = _levels(), np.diff(ndtr(_EDGES / _WIDE))
    # From the nearer tail, in which the differences keep their digits.
    lower_half = np.diff(levels[: len(levels) // 2 + 1])
    true = np.append(lower_half, lower_half[::-1])
    # About two parameters are far out at a time, which bounds the weights however many there are.
    share = min(0.5, 2 / parameters)
    mixed = (1 - share) * true + share * wide / wide.sum()
    starts = np.append(0, np.cumsum(mixed))
    found = []
    for uniform in qmc.Sobol(parameters, seed=int(rng.integers(1 << 32))).random(count).T:
        cells = np.minimum(np.searchsorted(starts, uniform, "right"), len(mixed)) - 1
        level = np.minimum(np.interp(uniform, starts, levels), np.nextafter(1, 0))
        found.append((cells, level, (true / mixed)[cells]))
    return found


def _quantiles(source: Any) -> Floats | None:
    """Give a distribution's value in the middle of each cell, if it can tell."""
    from scipy.special import ndtr

    below = ndtr((_EDGES[:-1] + _EDGES[1:]) / 2)[: len(_EDGES) // 2]
    for lower, upper in (("ppf", "isf"), ("icdf", "iccdf")):
        if hasattr(source, lower) and hasattr(source, upper):
            with np.errstate(all="ignore"):
                values = np.append(
                    getattr(source, lower)(below), getattr(source, upper)(below)[::-1]
                )
            return values.astype(float) if np.isfinite(values).all() else None
    return None


def _is_allowed(designs: Designs, name: str, values: Floats) -> bool:
    try:
        designs.check({name: values})
    except ValueError:
        return False
    return True


def _explained(cells: NDArray[np.intp], results: Floats, weights: Floats) -> float:
    """Give the variance of the cells' means over that of all results."""
    masses = np.maximum(np.bincount(cells, weights), np.finfo(float).tiny)
    means = np.bincount(cells, weights * results) / masses
    total = weights @ np.square(results - weights @ results)
    within = weights @ np.square(results - means[cells])
    return float(np.clip(1 - within / total, 0, 1)) if total else 0.0
