"""Probability of failure on demand (PFD) of safety functions, after IEC 61508 and IEC 61511."""

from ._config import show_config
from ._core import VERSION as __version__
from ._formulas import (
    availability,
    log_s_coefficient,
    pfd_avg,
    pfd_gradient,
    pfd_intervals,
    pfd_max,
    pfd_periodic,
    s_coefficient,
    sil,
    unavailability,
)
from ._units import DAY, FIT, HOUR, MONTH, WEEK, YEAR
from ._warnings import ApproximationWarning

__all__ = [
    "DAY",
    "FIT",
    "HOUR",
    "MONTH",
    "WEEK",
    "YEAR",
    "ApproximationWarning",
    "__version__",
    "availability",
    "log_s_coefficient",
    "pfd_avg",
    "pfd_gradient",
    "pfd_intervals",
    "pfd_max",
    "pfd_periodic",
    "s_coefficient",
    "show_config",
    "sil",
    "unavailability",
]
