"""A function's chance of meeting its targets, where its rates are known only within a factor."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np

from .._arrays.convert import Floats
from .._notes import Note, note
from .._plant.model import Channel
from .._plant.parameter import Parameter
from .._plant.part import rebuilt, with_values
from .._study.study import Study
from .._vote.goals import meets
from .function import SafetyFunction
from .function_result import FunctionResult, bars, requirements

DRAWS = 4096
#: The normal distribution's 95% quantile, which is where an error factor is defined.
_AT_95 = 1.6448536269514722


@lru_cache(maxsize=16)
def _normal_draws(dimensions: int) -> Floats:
    """Spread the draws evenly, which makes a chance good to about half a percent."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    return np.asarray(ndtri(qmc.Sobol(dimensions, seed=0).random(DRAWS)).T)


def chance_of_targets(
    function: SafetyFunction, result: FunctionResult, error_factor: float, threads: int | None
) -> float:
    """Draw one factor for all devices with the same rates. A certificate's figure is not drawn."""
    if bars(result):
        return 0.0
    factors: dict[tuple[Any, Any], Parameter] = {}

    def drawn(part: Any) -> dict[str, Any]:
        if not isinstance(part, Channel):
            return {}
        rates: tuple[Any, Any] = part.rate, part.detected_rate
        factor = factors.setdefault(rates, Parameter(str(len(factors)), 1.0))
        return {"rate": factor * rates[0], "detected_rate": factor * rates[1]}

    study = Study(rebuilt(with_values(function.model, {}), drawn), function.mission)
    spread = np.exp(_normal_draws(max(len(factors), 1)) * math.log(error_factor) / _AT_95)
    values = dict(zip((factor.name for factor in factors.values()), spread, strict=False))
    is_met = np.ones(DRAWS, bool)
    for quantity, limit in requirements(result).limits.items():
        is_met &= meets(study._designs.compute(quantity, values, threads), limit)
    return float(is_met.mean())


def chance_basis(error_factor: float) -> Note:
    """Say what a chance of meeting a target rests on."""
    return note("chance_basis", error_factor=f"{error_factor:g}")


def chance_in_words(chance: float) -> str:
    """Write a chance, which the draws never show to be a certainty."""
    return "over 99%" if chance > 0.99 else f"{math.floor(100 * chance)}%"
