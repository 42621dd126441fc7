"""Each group of a function: its rows, its architecture, and what it adds to the whole."""

from __future__ import annotations

from typing import NamedTuple

from .. import _core
from .._formats.numerals import tidy
from .._plant.contributions import label
from .._plant.model import Channel, FixedPFD, Model, Vote
from .._plant.parameter import plain
from .._plant.part import distinct_parts
from .._plant.roles import NO_DEVICE, channels_of
from .._register.edits import present_rows
from .._register.function import SafetyFunction, positions_of
from .._register.function_result import FunctionResult


class GroupRows(NamedTuple):
    """What a group's rows say that its model does not."""

    numbers: list[int]
    legs: list[str]
    #: Cells for the table of inputs, if it is a certificate.
    of_certificate: dict[str, str]


class Subsystem(NamedTuple):
    """One group. Its figures are PFDs or, in high demand, PFHs."""

    name: str
    fault_tolerance: int | None
    #: The lowest among its devices, in percent.
    safe_failure_fraction: float | None
    diagnostic_coverage: float | None
    legs: list[str]
    paired: list[str]
    figure: float
    common_cause: float | None
    share: float


def rows_of_groups(function: SafetyFunction, result: FunctionResult) -> list[GroupRows]:
    """Give one for each member of the function's model."""
    if (described := present_rows(function)) is None:
        return [GroupRows([group.row] if group.row else [], [], {}) for group in result.groups]
    groups = [GroupRows([], [], {}) for _ in function.model.members]
    legs: list[dict[str, str]] = [{} for _ in groups]
    for row, own, position in zip(
        described.rows, result.groups, positions_of(described), strict=True
    ):
        groups[position.member].numbers.append(row.row)
        if own.leg:
            legs[position.member].setdefault(tidy(own.leg), own.leg)
        if row.is_certificate:
            groups[position.member].of_certificate.update(
                Source=row.source or "", Vote=own.architecture
            )
    # A vote's legs stand in the order of their names.
    return [
        each._replace(legs=[own[key] for key in sorted(own)])
        for each, own in zip(groups, legs, strict=True)
    ]


def subsystems(
    function: SafetyFunction, result: FunctionResult, rows: list[GroupRows]
) -> list[Subsystem]:
    """Assess each group by the figure that its function goes by."""
    is_high = result.demand == "high"
    whole = (result.pfh if is_high else result.pfd_avg) or 0.0

    def figure(node: _core.Node) -> float:
        alone = _core.Mission(node, function.mission)
        return (alone.pfh() or 0.0) if is_high else alone.pfd_avg()

    found = []
    for group, own in zip(function.model.members, rows, strict=True):
        node = group._compiled
        split, total = node.split_common_cause(), figure(node)
        tolerance, safe, detected = node.architecture_figures()
        found.append(
            Subsystem(
                name=label(group),
                fault_tolerance=tolerance,
                safe_failure_fraction=safe,
                diagnostic_coverage=detected,
                legs=own.legs,
                paired=_paired(group, function.mission, result.demand),
                figure=total,
                common_cause=figure(split[1]) if split else None,
                share=total / whole if whole else 0.0,
            )
        )
    return found


def _paired(group: Model, mission: float | None, demand: str) -> list[str]:
    votes = _core.Mission(group._compiled, mission).paired_parts(demand)
    found = [
        "; ".join(map(" with ".join, causes))
        + (" (not given, so the least favourable)" if is_assumed else "")
        for _, is_assumed, causes in votes
    ]
    if not found and isinstance(group, Vote) and group.beta and len(group.members) > 1:
        names = [label(member) for member in group.members]
        are_single = len(channels_of(group)) == len(set(names)) == len(names) > 1
        return [" with ".join(names) if are_single else "each device with its like"]
    return found


def without_safe_rate(function: SafetyFunction) -> list[str]:
    """Name the devices and certificates that add nothing to the trip rate."""
    names = []
    for group in function.model.members:
        for part in distinct_parts(group):
            if isinstance(part, Channel) and part != NO_DEVICE and not plain(part.safe_rate):
                names.append(part.name or label(group))
            elif isinstance(part, FixedPFD):
                names.append(label(part))
    return list(dict.fromkeys(names))
