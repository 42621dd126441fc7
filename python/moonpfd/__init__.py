"""Probability of failure on demand (PFD) of safety functions, after IEC 61508 and IEC 61511."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._core import VERSION as __version__
from ._stored import register_old_modules as _register_old_modules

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
    "Demand",
    "Design",
    "DeviceFollowUp",
    "Estimate",
    "FixedPFD",
    "FollowUp",
    "FunctionFollowUp",
    "FunctionPlan",
    "FunctionResult",
    "GammaPrior",
    "GroupPlan",
    "GroupResult",
    "InputError",
    "KindFollowUp",
    "Model",
    "ModelWarning",
    "NoPlanError",
    "Note",
    "OnError",
    "Parameter",
    "Plan",
    "Problem",
    "Progress",
    "ProofTest",
    "Quantity",
    "Records",
    "Register",
    "RegisterPlan",
    "Route",
    "SafetyFunction",
    "Schedule",
    "Series",
    "Shared",
    "Study",
    "Uncertainty",
    "Verification",
    "Vote",
    "__version__",
    "assess",
    "assess_register",
    "assess_table",
    "availability",
    "cheapest_plan",
    "estimate",
    "example_path",
    "fewest_tests",
    "follow_up",
    "log_s_coefficient",
    "longest_interval",
    "model_from_dict",
    "model_schema",
    "optimize_schedule",
    "pfd_avg",
    "pfd_gradient",
    "pfd_intervals",
    "pfd_max",
    "pfd_periodic",
    "pfd_uncertainty",
    "plan_register",
    "plot_contributions",
    "plot_estimate",
    "plot_follow_up",
    "plot_front",
    "plot_pfd",
    "plot_record",
    "plot_register",
    "plot_schedules",
    "plot_sweep",
    "plot_tornado",
    "plot_uncertainty",
    "read_records",
    "read_records_by",
    "read_register",
    "s_coefficient",
    "show_config",
    "sil",
    "sweep",
    "unavailability",
    "verify",
    "verify_table",
    "write_report",
    "write_results",
]

#: Each name is imported on first use, so that a program pays only for the parts it needs.
_MODULES = {
    "_arrays.config": "show_config",
    "_estimation.estimate": "GammaPrior Estimate estimate",
    "_estimation.uncertainty": "Uncertainty pfd_uncertainty",
    "_follow_up.follow": "follow_up",
    "_follow_up.outcomes": "FollowUp KindFollowUp DeviceFollowUp FunctionFollowUp",
    "_importer.logs.reader": "Records read_records read_records_by",
    "_notes": "Note",
    "_planning.calendar": "NoPlanError",
    "_planning.schedule": "Schedule optimize_schedule",
    "_planning.systems": "ConvergenceError",
    "_planning.targets": "Plan longest_interval fewest_tests cheapest_plan",
    "_plant.assessment": "Assessment assess",
    "_plant.contributions": "Contribution",
    "_plant.from_data": "model_schema model_from_dict",
    "_plant.model": "Model ProofTest Channel FixedPFD Shared Vote Series",
    "_plant.parameter": "Parameter",
    "_plant.verification": "Demand OnError Route Verification verify",
    "_plots.bounds": "plot_estimate",
    "_plots.curves": "plot_pfd plot_schedules",
    "_plots.heat_map": "plot_sweep",
    "_plots.kinds": "plot_follow_up",
    "_plots.rankings": "plot_contributions plot_register",
    "_plots.records": "plot_record",
    "_plots.studies": "plot_tornado plot_uncertainty plot_front",
    "_progress": "Progress",
    "_register.examples": "example_path",
    "_register.export": "write_results",
    "_register.function": "SafetyFunction",
    "_register.function_result": "GroupResult FunctionResult",
    "_register.plan.planner": "plan_register",
    "_register.plan.plans": "GroupPlan FunctionPlan RegisterPlan",
    "_register.register": "Register read_register",
    "_report.document": "write_report",
    "_register.summary_table": "assess_table",
    "_register.typed_table": "verify_table",
    "_register.verdicts": "assess_register",
    "_study.study": "Design Quantity Study",
    "_problems": "Problem InputError",
    "_units": "HOUR DAY WEEK MONTH YEAR FIT",
    "_vote.formulas": (
        "pfd_avg pfd_periodic pfd_intervals pfd_max pfd_gradient "
        "unavailability availability s_coefficient log_s_coefficient sil"
    ),
    "_vote.sweep": "sweep",
    "_warnings": "ApproximationWarning ModelWarning",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
#: The private classes that pickles name.
_HOMES |= {
    "_PooledRecords": "_estimation.records",
    "_AssumedMttr": "_plant.model",
    "_DeviceRecord": "_follow_up.records",
    "_Doubt": "_typed.doubts",
    "_Line": "_register.migration",
    "_TypedRow": "_typed.rows",
    "_FunctionRows": "_typed.rows",
    "_Percent": "_formats.cells",
    "_Formatted": "_formats.cells",
    "_Uncomputed": "_formats.cells",
    "_Unreadable": "_formats.cells",
    "_Source": "_importer.source",
}

_register_old_modules()

if TYPE_CHECKING:
    from ._arrays.config import show_config
    from ._estimation.estimate import Estimate, GammaPrior, estimate
    from ._estimation.uncertainty import Uncertainty, pfd_uncertainty
    from ._follow_up.follow import follow_up
    from ._follow_up.outcomes import DeviceFollowUp, FollowUp, FunctionFollowUp, KindFollowUp
    from ._importer.logs.reader import Records, read_records, read_records_by
    from ._notes import Note
    from ._planning.calendar import NoPlanError
    from ._planning.schedule import Schedule, optimize_schedule
    from ._planning.systems import ConvergenceError
    from ._planning.targets import Plan, cheapest_plan, fewest_tests, longest_interval
    from ._plant.assessment import Assessment, assess
    from ._plant.contributions import Contribution
    from ._plant.from_data import model_from_dict, model_schema
    from ._plant.model import Channel, FixedPFD, Model, ProofTest, Series, Shared, Vote
    from ._plant.parameter import Parameter
    from ._plant.verification import Demand, OnError, Route, Verification, verify
    from ._plots.bounds import plot_estimate
    from ._plots.curves import plot_pfd, plot_schedules
    from ._plots.heat_map import plot_sweep
    from ._plots.kinds import plot_follow_up
    from ._plots.rankings import plot_contributions, plot_register
    from ._plots.records import plot_record
    from ._plots.studies import plot_front, plot_tornado, plot_uncertainty
    from ._problems import InputError, Problem
    from ._progress import Progress
    from ._register.examples import example_path
    from ._register.export import write_results
    from ._register.function import SafetyFunction
    from ._register.function_result import FunctionResult, GroupResult
    from ._register.plan.planner import plan_register
    from ._register.plan.plans import FunctionPlan, GroupPlan, RegisterPlan
    from ._register.register import Register, read_register
    from ._register.summary_table import assess_table
    from ._register.typed_table import verify_table
    from ._register.verdicts import assess_register
    from ._report.document import write_report
    from ._study.study import Design, Quantity, Study
    from ._units import DAY, FIT, HOUR, MONTH, WEEK, YEAR
    from ._vote.formulas import (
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
    from ._vote.sweep import sweep
    from ._warnings import ApproximationWarning, ModelWarning
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'moonpfd' has no attribute {name!r}")
        module = _import_module(f"moonpfd.{_HOMES[name]}")
        value = globals()[name] = getattr(module, name.lstrip("_"))
        return value

    def __dir__() -> list[str]:
        return __all__
