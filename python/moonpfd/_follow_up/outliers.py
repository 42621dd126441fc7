"""The devices whose failures are too many for their kind."""

from __future__ import annotations

import numpy as np
from scipy.special import bdtrc, pdtrc

from .._arrays.convert import Floats

#: What has a lower chance than this is not taken for bad luck.
UNLIKELY = 0.01


def outliers(hazards: Floats, failures: Floats, prior_weight: float) -> list[int]:
    """Find them among a kind's devices, by the hazard that each one's tests could reveal.

    A device's count must be unlikely at the kind's updated rate, and as its share of the kind's
    failures too: where a heavy prior holds the rate down, all may have too many. That share is
    binomial, by the exact conditional test of Poisson rates. The chance that any device does as
    badly is by Šidák's correction. The worst is taken out, and the rest are tried again.
    """
    left, found = np.flatnonzero(hazards > 0), []
    while len(left) > 1 and (suspects := left[failures[left] > 1]).size:
        total, hazard, fewer = failures[left].sum(), hazards[left].sum(), failures[suspects] - 1
        factor = (prior_weight + total) / (prior_weight + hazard)
        at_the_rate = pdtrc(fewer, factor * hazards[suspects])
        chances = np.maximum(at_the_rate, bdtrc(fewer, int(total), hazards[suspects] / hazard))
        if 1 - (1 - chances.min()) ** len(left) >= UNLIKELY:
            break
        found.append(int(suspects[chances.argmin()]))
        left = left[left != found[-1]]
    return found
