"""How a study's result depends on its parameters: at random, and near their own values."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._arrays.convert import Floats
from .._estimation.draws import draw, draw_jointly
from .._estimation.estimate import Estimate
from .._estimation.uncertainty import Uncertainty, summarised
from .designs import Designs

_RATES = {"rate", "detected_rate", "safe_rate"}
_STEP = 1e-5
#: A period that is detuned by less would never meet the others again within a long run.
_LONG_RUN_STEP = 1e-2


def spread(
    designs: Designs,
    sources: dict[str, Any],
    draws: int,
    rng: np.random.Generator,
    quantity: str,
    threads: int | None,
) -> Uncertainty:
    """Draw each parameter once for all its uses."""
    values: dict[str, Floats] = {}
    joint: dict[int, tuple[Floats, Floats]] = {}
    for name, source in sorted(sources.items()):
        if not isinstance(source, Estimate):
            values[name] = draw(name, source, draws, rng)
            continue
        if id(source) not in joint:
            joint[id(source)] = draw_jointly(source, draws, rng)
        values[name] = joint[id(source)][_is_coverage(designs, name, source)]
    try:
        designs.check(values)
    except ValueError as error:
        raise ValueError(f"a draw is out of range, so bound its distribution: {error}") from None
    samples = np.array(np.broadcast_to(designs.compute(quantity, values, threads), draws))
    shares = {name: _explained(values[name], samples) for name in sources}
    return summarised(samples, 1 / draws, shares, quantity)


def _is_coverage(designs: Designs, name: str, found: Estimate) -> bool:
    fields = {field for field, _ in designs.uses(name)}
    if fields == {"coverage"} and found.coverage is None:
        raise ValueError(f"the records cannot tell the coverage; give {name!r} a distribution")
    if fields != {"coverage"} and not (fields and fields <= _RATES):
        raise ValueError(f"an Estimate gives a rate or a coverage, and {name!r} is neither")
    return fields == {"coverage"}


def _explained(values: Floats, samples: Floats) -> float:
    """Estimate the first-order Sobol index, from the samples' means in bins of `values`."""
    if not np.ptp(values) or not np.ptp(samples):
        return 0.0
    ordered = samples[np.argsort(values)] / samples.max()
    # The bins narrow towards both ends, where a long tail holds most of the variance.
    cuts = np.sin(np.linspace(0, np.pi / 2, max(int(len(values) ** 0.4), 2), endpoint=False)) ** 2
    starts = np.unique((cuts * len(values)).astype(int))
    sizes = np.diff(starts, append=len(values))
    means = np.add.reduceat(ordered, starts) / sizes
    within = np.square(ordered - np.repeat(means, sizes)).sum() / max(len(values) - len(starts), 1)
    return float(np.clip(1 - within / ordered.var(ddof=1), 0, 1))


def elasticities(designs: Designs, quantity: str) -> dict[str, float]:
    """Differentiate on both sides of each own value, or on the one side that is allowed."""
    centre = designs.compute(quantity, {})
    found = {}
    for name, value in designs.own_values.items():
        moves_tests = designs.mission is None and name in designs.structural
        step = _LONG_RUN_STEP if moves_tests else _STEP
        points = [(1.0, centre)]
        for factor in (1 - step, 1 + step):
            try:
                points.append((factor, designs.compute(quantity, {name: value * factor})))
            except ValueError:
                continue
        (low, below), (high, above) = min(points), max(points)
        found[name] = math.nan if low == high else (above - below) / (high - low) / (centre or 1)
    return found
