"""Probability of failure on demand (PFD) of safety functions, after IEC 61508 and IEC 61511."""

from ._config import show_config
from ._core import VERSION as __version__
from ._estimation.estimate import Estimate, GammaPrior, estimate
from ._estimation.uncertainty import Uncertainty, pfd_uncertainty
from ._files.examples import example_path
from ._files.export import write_results
from ._files.problems import InputError, Problem
from ._files.records import Records, read_records
from ._files.register import Register, SafetyFunction, read_register
from ._files.results import FunctionResult, GroupResult, assess_register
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
from ._planning.calendar import NoPlanError
from ._planning.schedule import Schedule, optimize_schedule
from ._planning.systems import ConvergenceError
from ._planning.targets import Plan, cheapest_plan, fewest_tests, longest_interval
from ._plant.assessment import Assessment, assess
from ._plant.contributions import Contribution
from ._plant.model import Channel, ProofTest, Series, Vote
from ._plots.bounds import plot_estimate
from ._plots.curves import plot_pfd, plot_schedules
from ._plots.heat_map import plot_sweep
from ._plots.rankings import plot_contributions, plot_register
from ._sweep import sweep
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
    "Assessment",
    "Channel",
    "Contribution",
    "ConvergenceError",
    "Estimate",
    "FunctionResult",
    "GammaPrior",
    "GroupResult",
    "InputError",
    "NoPlanError",
    "Plan",
    "Problem",
    "ProofTest",
    "Records",
    "Register",
    "SafetyFunction",
    "Schedule",
    "Series",
    "Uncertainty",
    "Vote",
    "__version__",
    "assess",
    "assess_register",
    "availability",
    "cheapest_plan",
    "estimate",
    "example_path",
    "fewest_tests",
    "log_s_coefficient",
    "longest_interval",
    "optimize_schedule",
    "pfd_avg",
    "pfd_gradient",
    "pfd_intervals",
    "pfd_max",
    "pfd_periodic",
    "pfd_uncertainty",
    "plot_contributions",
    "plot_estimate",
    "plot_pfd",
    "plot_register",
    "plot_schedules",
    "plot_sweep",
    "read_records",
    "read_register",
    "s_coefficient",
    "show_config",
    "sil",
    "sweep",
    "unavailability",
    "write_results",
]
