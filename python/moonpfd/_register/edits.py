"""The typed rows of a function that has been changed since it was read."""

from __future__ import annotations

from typing import Any

from .._plant.model import Channel, FixedPFD, Series, Shared, Vote
from .._plant.part import with_values
from .._plant.roles import tests_of
from .._typed.columns import TARGETS
from .._typed.rows import FunctionRows, TypedRow
from .columnar import ModelOnly, targets_of
from .function import Position, SafetyFunction, built, is_as_made


def present_rows(function: SafetyFunction) -> FunctionRows | None:
    """Give rows that describe the function as it is now, unless its own cannot be made to."""
    rows = function._rows
    if rows is None or is_as_made(function):
        return rows
    before, model = built(rows), with_values(function.model, {})
    rows = rows._replace(**{name: getattr(function, name) for name in TARGETS})
    # The engine would take a target for the PFH, with no word on the demand, as high demand.
    if rows.demand or function.demand == "high" or function.target_pfh is not None:
        rows = rows._replace(demand=function.demand)
    if function.mission != before.mission:
        rows = rows._replace(mission=function.mission)
    try:
        pairs = zip(rows.rows, before.positions, strict=True)
        rows = rows._replace(rows=tuple(_edited(*pair, before.model, model) for pair in pairs))
        after = built(rows)
    except (LookupError, ValueError, TypeError):  # The model has another shape than its rows.
        return None
    is_same = after.model == model._with(name=after.model.name)
    return rows if is_same and after.mission == function.mission else None


def for_engine(function: SafetyFunction) -> FunctionRows | ModelOnly:
    """Give what the engine is to judge of a function."""
    if rows := present_rows(function):
        return rows
    model = function.model if isinstance(function.model, Series) else Series(function.model)
    return ModelOnly(model, function.mission, targets_of(function))


def _edited(row: TypedRow, position: Position, before: Series, after: Series) -> TypedRow:
    old, new = (_cells(model, position) for model in (before, after))
    changes = {name: value for name, value in new.items() if value != old.get(name)}
    if row.first_test is not None and "test_interval" in changes:
        changes["first_test"] = (
            new["test_interval"] if new["first_test"] is None else new["first_test"]
        )
    return row._replace(**changes)


def _cells(model: Series, position: Position) -> dict[str, Any]:
    """Give what a row would say of the part of a model that stands at its position."""
    if not isinstance(model, Series):
        raise TypeError("the model is no series of groups")
    member = model.members[position.member]
    part = member.members[position.leg] if isinstance(member, Vote) else member
    part = part.members[position.part] if isinstance(part, Series) else part
    part = part.member if isinstance(part, Shared) else part
    if isinstance(part, FixedPFD):
        return {
            "fixed_pfd": part.pfd,
            "fixed_pfh": part.pfh,
            "certified_sil": part.sil,
            "capability": part.capability,
        }
    if not (isinstance(member, Vote) and isinstance(part, Channel)):
        raise TypeError("the group is no vote of channels")

    def own(beta: Any) -> Any:
        return beta[min(position.part, len(beta) - 1)] if isinstance(beta, tuple) else beta

    return _of_channel(part) | {
        "group": member.name,
        "architecture": (member.m, len(member.members), False),
        "beta": own(member.beta),
        "beta_d": own(member.beta_detected),
        "beta_multiplier": member.beta_multiplier,
        "cross_check": member.cross_check,
    }


def _of_channel(channel: Channel) -> dict[str, Any]:
    proof, partial, replacements = tests_of(channel)
    if proof is None:
        raise ValueError("the channel has no proof test")
    return {
        "tag": channel.name,
        "kind": channel.kind,
        "source": channel.source,
        "lambda_du": channel.rate,
        "lambda_dd": channel.detected_rate,
        "lambda_s": channel.safe_rate,
        "on_detection": channel.on_detection,
        "device_type": channel.device_type,
        "capability": channel.capability,
        "mttr": channel.mttr,
        "mrt": channel.mrt,
        "test_interval": proof.every,
        "test_coverage": proof.coverage,
        "test_duration": proof.duration,
        "test_cost": proof.cost,
        "first_test": proof.first,
        "partial_interval": partial[0].every if partial else None,
        "partial_coverage": partial[0].coverage if partial else None,
        "lifetime": replacements[0].every if replacements else None,
    } | ({"partial_cost": partial[0].cost} if partial else {})
