"""What it takes to reach a SIL, and for a plan to meet a target."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._arrays.convert import Floats, require


def sil_limits(quantity: str = "pfd_avg") -> list[float]:
    """Give what a PFD, or a PFH per hour, must stay under for SIL 1 to 4."""
    return _core.FREQUENCY_LIMITS if quantity == "pfh" else _core.SIL_LIMITS


def meets(figure: Any, target: Any) -> Any:
    """Tell whether a plan is under its target, by more than our ways to compute it may differ."""
    return figure < target * (1 - _core.TARGET_MARGIN)


def checked_target(target: Floats) -> Floats:
    """Refuse a target that is no probability."""
    require("target", target, (target > 0) & (target < 1), "a PFD between 0 and 1, not a SIL")
    return target
