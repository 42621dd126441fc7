"""A function with some of its devices out of service."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from .._arrays.convert import Floats
from .._register.columnar import described_to_engine
from .._typed.rows import FunctionRows
from .._units import YEAR
from .._vote.goals import meets
from .equipment import Device, Equipment

#: The PFD and the PFH of a function that cannot act.
_DEFEATED = (1.0, math.inf)


def with_bypass(
    function: FunctionRows,
    places: range,
    equipment: Equipment,
    bypassed: Collection[Device],
    threads: int | None,
) -> tuple[float, float]:
    """Give the PFD and the PFH while the legs of some devices are failed.

    `places` are those of the function's rows in the `equipment`.
    """
    outages = [
        (len(named), [id(device) for device in named if device in bypassed])
        for named in map(equipment.named.__getitem__, places)
    ]
    ways = described_to_engine([function]).bypassed(outages).summarize(None, False, threads)
    pfd_avg, pfh = np.array([ways.pfd_avg, ways.pfh], float)
    if not len(pfd_avg) or np.isnan(pfd_avg).any():
        return _DEFEATED
    return float(pfd_avg.max()), float(pfh.max())


def hours_a_year(usual: Floats, bypassed: Floats, limits: Floats) -> float:
    """Give the time in bypass for which the year's mean of each figure meets its limit."""
    hours = YEAR
    for in_service, worse, limit in zip(
        usual.tolist(), bypassed.tolist(), limits.tolist(), strict=True
    ):
        if not math.isnan(limit) and not meets(worse, limit):
            hours = min(hours, YEAR * (limit - in_service) / (worse - in_service))
    return hours
