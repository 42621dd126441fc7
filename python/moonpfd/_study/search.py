"""The best design among listed values and within bounds."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arrays.convert import Floats
from .._plant.model import ProofTest
from .._plant.parameter import Parameter, plain
from .._plant.part import distinct_parts, with_values
from .._vote.goals import meets
from .designs import Designs

#: The most designs in an exhaustive search, which is some minutes of work.
MAX_DESIGNS = 2_000_000
MAX_BOUNDS = 20
#: With bounds, each combination of choices is tried at this many points, and the best go on.
_SAMPLES = 64
_FINALISTS = 16
#: Added to the score of a design that misses the target or the budget.
_MISSED = 1e4
#: Costs that differ by less are equal but for rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Aim:
    """The least cost under a `target`, or else the least `quantity` within any `budget`."""

    quantity: str
    target: float | None
    budget: float | None

    def allows(self, figure: Any, cost: Any) -> Any:
        if self.target is not None:
            return meets(figure, self.target)
        return cost <= (math.inf if self.budget is None else self.budget * (1 + _ROUNDING))

    def best(self, figure: Floats, cost: Floats) -> int:
        """Choose exactly. Where none is allowed, choose the nearest."""
        first, second = (figure, cost) if self.target is None else (cost, figure)
        allowed = self.allows(figure, cost)
        if not allowed.any():
            return int(second.argmin())
        tied = allowed & (first <= first[allowed].min() * (1 + _ROUNDING))
        return int(np.where(tied, second, np.inf).argmin())

    def score(self, figure: Floats, cost: Floats) -> Floats:
        """Rank by one number, for the solvers."""
        risk, price = np.log(figure + 1e-300), np.log(cost + 1e-300)
        if self.target is None:
            return np.where(self.allows(figure, cost), risk, _MISSED + price)
        # A solver would end on the target itself, which may be the edge of a worse band.
        is_inside = meets(figure, self.target * (1 - _core.TARGET_MARGIN))
        # The cost is flat between its steps, where only the risk shows the way.
        return np.where(is_inside, price + 1e-7 * risk, _MISSED + risk)


def combinations(choices: dict[str, Floats], each: int = 1) -> Floats:
    """Give a row for every combination, unless trying `each` design of every one is too much."""
    size = math.prod(map(len, choices.values()))
    if size * each > MAX_DESIGNS:
        raise ValueError(
            f"the choices make {size:,} combinations; the most is {MAX_DESIGNS // each:,}"
            f"{' beside bounds' if each > 1 else ''}. Offer fewer values, or optimize the groups "
            "one by one"
        )
    grids = np.meshgrid(*choices.values(), indexing="ij")
    return np.stack([grid.ravel() for grid in grids], axis=1) if grids else np.empty((1, 0))


class Search:
    """A design is a row: the values of the choices, and then those of the bounds."""

    def __init__(
        self,
        designs: Designs,
        aim: Aim,
        choices: dict[str, Floats],
        bounds: dict[str, Floats],
        threads: int | None,
    ) -> None:
        self.designs, self.aim, self.choices, self.threads = designs, aim, choices, threads
        self.names = [*choices, *bounds]
        self.low, self.high = np.reshape(list(bounds.values()), (-1, 2)).T

    def _compute(self, quantity: str, rows: Floats) -> Floats:
        values = dict(zip(self.names, rows.T, strict=True))
        return np.broadcast_to(self.designs.compute(quantity, values, self.threads), len(rows))

    def figures(self, rows: Floats) -> tuple[Floats, Floats]:
        """Give each design's quantity and cost rate."""
        return self._compute(self.aim.quantity, rows), self._compute("cost_rate", rows)

    def best(self) -> Floats:
        """Give the best row. Only without bounds is it sure to be."""
        rows = combinations(self.choices, _SAMPLES if len(self.low) else 1)
        if len(self.low):
            rows = np.array([self._polish(self._evolve(row)) for row in self._finalists(rows)])
        return np.asarray(rows[self.aim.best(*self.figures(rows))])

    def _score(self, rows: Floats) -> Floats:
        """Score the designs. Some within the bounds may be invalid, as with tests out of order."""
        try:
            if self.aim.target is None and self.aim.budget is None:
                return self.aim.score(self._compute(self.aim.quantity, rows), np.zeros(len(rows)))
            return self.aim.score(*self.figures(rows))
        except ValueError:
            if len(rows) == 1:
                return np.array([3 * _MISSED])
            return np.concatenate([self._score(half) for half in np.array_split(rows, 2)])

    def _samples(self, count: int) -> Floats:
        from scipy.stats import qmc

        shares = qmc.Halton(len(self.low), seed=0).random(count)
        shares[:2] = [[0], [1]]
        return np.asarray(self.low + shares * (self.high - self.low))

    def _finalists(self, combined: Floats) -> list[Floats]:
        samples = self._samples(_SAMPLES)
        rows = np.hstack(
            [np.repeat(combined, _SAMPLES, axis=0), np.tile(samples, (len(combined), 1))]
        )
        best = self._score(rows).reshape(len(combined), _SAMPLES).min(axis=1)
        return list(combined[np.argsort(best, kind="stable")[:_FINALISTS]])

    def _evolve(self, chosen: Floats) -> Floats:
        """Search the bounds globally: kinks and steps would hold a local solver."""
        from scipy.optimize import Bounds, differential_evolution

        def score(points: Any) -> Any:
            return self._score(np.hstack([np.tile(chosen, (points.shape[1], 1)), points.T]))

        found = differential_evolution(
            score,
            Bounds(self.low, self.high),
            strategy="randtobest1bin",
            init=self._samples(32 + 16 * len(self.low)),
            maxiter=20 + 20 * len(self.low),
            tol=0,
            atol=1e-9,
            seed=0,
            polish=False,
            updating="deferred",
            vectorized=True,
        )
        return np.append(chosen, np.clip(found.x, self.low, self.high))

    def _polish(self, row: Floats) -> Floats:
        """Move one parameter at a time, near and far, until none gains."""
        score = self._score(row[None])[0]
        for _ in range(50):
            before = score
            for column in range(len(row)):
                values = self._moves(row, column)
                rows = np.tile(row, (len(values), 1))
                rows[:, column] = values
                scores = self._score(rows)
                if scores.min() < score:
                    row, score = rows[scores.argmin()], scores.min()
            if before - score < 1e-12:
                break
        return row

    def _moves(self, row: Floats, column: int) -> Floats:
        name, bound = self.names[column], column - len(self.choices)
        if bound < 0:
            return self.choices[name]
        low, high = self.low[bound], self.high[bound]
        steps = (high - low) * 0.5 ** np.arange(2, 40, 1.5)
        near = np.concatenate(
            [row[column] + steps, row[column] - steps, np.linspace(low, high, 17)]
        )
        special = self._coincidences(row, name)
        special = special[(low <= special) & (special <= high)]
        closest = special[np.argsort(np.abs(special - row[column]))[:96]]
        return np.unique(np.append(np.clip(near, low, high), closest))

    def _coincidences(self, row: Floats, name: str) -> NDArray[np.float64]:
        """Give the values at which tests fall together, or just miss the mission's end.

        The cost drops at such single points, which no search finds by chance.
        """
        scales = {
            use._at({name: 1.0})
            for field, use in self.designs.uses(name)
            if field in ("every", "first")
        }
        if not scales - {0.0}:
            return np.empty(0)
        values, mission = dict(zip(self.names, row.tolist(), strict=True)), self.designs.mission
        try:
            parts = distinct_parts(with_values(self.designs.model, values))
        except ValueError:
            return np.empty(0)
        tests = [part for part in parts if isinstance(part, ProofTest)]
        times = {plain(t) for test in tests for t in (test.every, test.first) if t is not None}
        counts = np.arange(1.0, 61)
        found = [np.outer(list(times), np.append(counts, 1 / counts)).ravel()]
        if mission is not None:
            length = mission._at(values) if isinstance(mission, Parameter) else mission
            found.append(length * (1 + 1e-12) / np.arange(1, 1001))
        return np.unique(np.outer(np.concatenate(found), [1 / s for s in scales if s]))


def unbeaten(figure: Floats, cost: Floats) -> list[int]:
    """Give the designs that no other beats on both, the cheapest first."""
    order = np.argsort(cost, kind="stable")
    tier = np.append(0, np.cumsum(cost[order][1:] > cost[order][:-1] * (1 + _ROUNDING)))
    order = order[np.lexsort((figure[order], tier))]
    best_before = np.append(np.inf, np.minimum.accumulate(figure[order])[:-1])
    kept: list[int] = order[figure[order] < best_before].tolist()
    return kept
