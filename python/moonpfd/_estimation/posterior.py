"""The joint posterior of rate and coverage on a grid, under a uniform prior on the coverage."""

from __future__ import annotations

import numpy as np
from scipy.special import gammainccinv

from .._arrays.convert import Floats
from .likelihood import Likelihood

#: Cells whose log-density is this far under the highest are left off the grid.
_DEPTH = 25.0
_SEARCH_CELLS = (64, 64)
_FINAL_CELLS = (2048, 192)


class Posterior:
    """For a gamma prior on the rate, of `shape` failures in `exposure` channel-time.

    The rate's axis is ``rate ** power``, on which the density is smooth at 0 whatever the shape.
    With a `coverage`, it is the posterior of the rate given that.
    """

    def __init__(
        self, likelihood: Likelihood, shape: float, exposure: float, coverage: float | None = None
    ) -> None:
        self._likelihood, self._exposure = likelihood, exposure
        self._shape = shape + likelihood.failures.sum()
        self._power = min(self._shape, 1.0) / 3
        self._scale = gammainccinv(self._shape, 1e-12) / (exposure + min(likelihood.survived))
        box = [(0.0, 1.0), (0.0, 1.0) if coverage is None else (coverage, coverage)]
        for _ in range(30):
            edges, log_density = self._on_grid(box, _SEARCH_CELLS)
            kept = np.nonzero(log_density > log_density.max() - _DEPTH)
            box = [
                (edge[max(cells.min() - 1, 0)], edge[min(cells.max() + 2, len(edge) - 1)])
                for edge, cells in zip(edges, kept, strict=True)
            ]
            if all(
                high - low >= 0.7 * np.ptp(edge)
                for (low, high), edge in zip(box, edges, strict=True)
            ):
                break
        self._edges, log_density = self._on_grid(box, _FINAL_CELLS)
        self._mass = np.exp(log_density - log_density.max())
        self._mass /= self._mass.sum()

    def _rate(self, position: Floats) -> Floats:
        return np.asarray(self._scale * position ** (1 / self._power))

    def _on_grid(
        self, box: list[tuple[float, float]], cells: tuple[int, int]
    ) -> tuple[list[Floats], Floats]:
        edges = [
            np.linspace(low, high, count + 1 if high > low else 2)
            for (low, high), count in zip(box, cells, strict=True)
        ]
        position, coverages = map(_centres, edges)
        rate = self._rate(position)
        prior = (self._shape / self._power - 1) * np.log(position) - self._exposure * rate
        return edges, np.column_stack([prior + self._likelihood.log(rate, c) for c in coverages])

    @property
    def point(self) -> tuple[float, float]:
        """The posterior means of rate and coverage."""
        position, coverage = map(_centres, self._edges)
        return float(self._mass.sum(1) @ self._rate(position)), float(self._mass.sum(0) @ coverage)

    def _quantile(self, axis: int, level: float | Floats) -> Floats:
        below = np.append(0, self._mass.sum(1 - axis).cumsum())
        return np.asarray(np.interp(level, below, self._edges[axis]))

    def rate_bound(self, level: float) -> float:
        return float(self._rate(self._quantile(0, level)))

    def expected_failures(self, levels: Floats, coverage: float) -> Floats:
        """Give quantiles of the rate times the `exposure`, which hardly depend on the coverage."""
        return np.asarray(self._rate(self._quantile(0, levels)) * self.exposure(coverage))

    def exposure(self, coverage: float | Floats) -> Floats:
        return np.asarray(self._exposure + self._likelihood.exposure(coverage))

    def coverage_bound(self, level: float) -> float:
        return float(self._quantile(1, level))

    def draw(self, draws: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw pairs of rate and coverage."""
        counts = rng.multinomial(draws, self._mass.ravel())
        cells = np.divmod(
            rng.permutation(np.repeat(np.arange(counts.size), counts)), self._mass.shape[1]
        )
        position, coverage = (
            edge[0] + (cell + rng.random(draws)) * (edge[1] - edge[0])
            for edge, cell in zip(self._edges, cells, strict=True)
        )
        return self._rate(position), np.minimum(coverage, 1)


def _centres(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2
