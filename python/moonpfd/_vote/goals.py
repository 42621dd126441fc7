"""What it takes to reach a SIL, and to meet a target."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._arrays.convert import Floats, require


def sil_limits(quantity: str = "pfd_avg") -> list[float]:
    """Give what a PFD, or a PFH per hour, must stay under for SIL 1 to 4."""
    return _core.FREQUENCY_LIMITS if quantity == "pfh" else _core.SIL_LIMITS


def meets(figure: Any, limit: float) -> Any:
    """Tell by the verdict's own comparison whether each figure meets a limit."""
    return _core.meets(np.asarray(figure, float), limit)


def highest_for(sil: int, quantity: str) -> float:
    """Give the highest PFD, or PFH per hour, that reaches a SIL from 1 to 4."""
    _, pfd, pfh = _core.requirements(
        (sil, None, None, None, "high" if quantity == "pfh" else "low")
    )
    return pfd or pfh or 0.0


def checked_target(target: Floats) -> Floats:
    """Refuse a target that is no probability."""
    require("target", target, (target > 0) & (target < 1), "a PFD between 0 and 1, not a SIL")
    return target
