"""The package's warnings, pointed at the caller's own line."""

import sys
import warnings
from types import FrameType

from ._naming import public


@public
class ApproximationWarning(UserWarning):
    """A first-order formula was used where it is not accurate."""


@public
class ModelWarning(UserWarning):
    """A call is valid, but likely says less than was meant, so its result may mislead."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the first frame outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("moonpfd._"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
