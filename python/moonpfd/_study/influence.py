"""How a study's result spreads where its parameters are uncertain."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._arrays.convert import Floats
from .._estimation.draws import draw, draw_jointly
from .._estimation.estimate import Estimate
from .._estimation.uncertainty import Uncertainty, summarised
from .designs import Designs
from .variance import variance_shares

_RATES = {"rate", "detected_rate", "safe_rate"}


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
    shares = variance_shares(designs, sources, values, samples, rng, quantity, threads)
    return summarised(samples, 1 / draws, shares, quantity)


def _is_coverage(designs: Designs, name: str, found: Estimate) -> bool:
    fields = {field for field, _ in designs.uses(name)}
    if fields == {"coverage"} and found.coverage is None:
        raise ValueError(f"the records cannot tell the coverage; give {name!r} a distribution")
    if fields != {"coverage"} and not (fields and fields <= _RATES):
        raise ValueError(f"an Estimate gives a rate or a coverage, and {name!r} is neither")
    return fields == {"coverage"}
