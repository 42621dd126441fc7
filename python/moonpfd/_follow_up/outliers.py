"""The devices whose failures are too many for their kind."""

from __future__ import annotations

import numpy as np
from scipy.special import bdtrc

from .._arrays.convert import Floats

#: What has a lower chance than this is not taken for bad luck.
UNLIKELY = 0.01


def outliers(hazards: Floats, failures: Floats) -> list[int]:
    """Find them among a kind's devices, by the hazard that each one's tests could reveal.

    If all have one rate, each failure falls on a device in proportion to its hazard, whatever that
    rate is. So a device's count is binomial: the exact conditional test of Poisson rates. Its chance
    is that of any of the devices doing as badly, by Šidák's correction. The worst is taken out, and
    the rest are tried again.
    """
    left, found = np.flatnonzero(hazards > 0), []
    while len(left) > 1 and (suspects := left[failures[left] > 1]).size:
        shares = hazards[suspects] / hazards[left].sum()
        chances = bdtrc(failures[suspects] - 1, int(failures[left].sum()), shares)
        if 1 - (1 - chances.min()) ** len(left) >= UNLIKELY:
            break
        found.append(int(suspects[chances.argmin()]))
        left = left[left != found[-1]]
    return found
