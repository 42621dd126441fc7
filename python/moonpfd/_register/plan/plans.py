"""What planning a register gives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..._naming import public
from ..._notes import Note
from ..._results import Data
from ..function_result import FunctionResult
from ..register import Register


@public
@dataclass(frozen=True)
class GroupPlan(Data):
    """The tests of one group, now and as planned, in hours.

    Attributes
    ----------
    group : str
        Its name.
    rows : tuple of int
        Its rows in the file.
    present_interval, interval : float
        The time between proof tests; the shortest, if its rows differ.
    present_partial_interval, partial_interval : float or None
        The same for partial tests.
    """

    group: str
    rows: tuple[int, ...]
    present_interval: float
    interval: float
    present_partial_interval: float | None
    partial_interval: float | None


@public
@dataclass(frozen=True)
class FunctionPlan(Data):
    """One function's plan beside its present one.

    Attributes
    ----------
    sif : str
        Its name.
    status : str
        ``"planned"``, or why it keeps its present plan: ``"no target"`` or ``"no plan"``.
    reason : str
        For ``"no plan"``, what stands in the way.
    present, planned : FunctionResult
        Its assessment under each.
    present_tests, tests : float
        The tests of devices in a year, partial ones included. Those of a device that several
        functions have are shared out among them, so that the functions add up to the plant.
    present_cost, cost : float or None
        What they cost in a year, if every row has its costs.
    groups : tuple of GroupPlan
        The intervals.
    """

    sif: str
    status: str
    reason: str
    present: FunctionResult
    planned: FunctionResult
    present_tests: float
    tests: float
    present_cost: float | None
    cost: float | None
    groups: tuple[GroupPlan, ...]

    def _record(self) -> dict[str, Any]:
        record = super()._record()
        del record["present"], record["planned"], record["groups"]
        for name in ("pfd_avg", "pfh", "sil", "meets_target"):
            record[f"present_{name}"] = getattr(self.present, name)
            record[name] = getattr(self.planned, name)
        return record | {"not_checked": ", ".join(self.planned.not_checked), "groups": self.groups}


@public
@dataclass(frozen=True)
class RegisterPlan(Data):
    """What `plan_register` found.

    Attributes
    ----------
    functions : tuple of FunctionPlan
        In the register's order.
    register : Register
        The register with the planned intervals, for `assess_register` and `write_results`.
    notes : tuple of Note
        What the planning assumed.
    """

    functions: tuple[FunctionPlan, ...]
    register: Register
    notes: tuple[Note, ...]

    def _record(self) -> dict[str, Any]:
        return {"functions": self.functions, "notes": self.notes}
