"""Registers that were pickled by releases 0.1 and 0.2, which kept cells but no typed rows."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

from .._importer.mapping import PlantMapping
from .._naming import stored
from .._notes import Notes
from .._plant.model import Channel, FixedPFD, Model, Vote
from .._plant.part import distinct_parts
from .._plant.roles import channels_of
from .._plant.verification import ROUTES
from .._typed.rows import FunctionRows
from .columnar import reviews, targets_of
from .function import SafetyFunction, function_of
from .reading import read_cells


@stored
class Line(NamedTuple):
    """What release 0.2 kept of each row. Its pickles name this class."""

    place: int
    member: int
    architecture: str
    alone: Model
    tag: str | None = None
    leg: str | None = None
    source: str | None = None


def migrated(state: dict[str, Any]) -> dict[str, Any]:
    """Give a register its typed rows. What was not edited is then built by today's rules."""
    state = dict(state)
    state["_route"] = ROUTES[0] if state.pop("_verifies", False) else None
    state["_notes_on_cells"] = state.get("notes", ())
    today = _read_today(state)
    functions = tuple(_migrated(old, today.get(old.sif)) for old in state["functions"])
    notes = Notes()
    for function in functions:
        if function is not today.get(function.sif):
            notes.add("kept_as_stored", about=function.sif)
    for name in ("notes", "_notes_on_cells"):
        state[name] = (*state.get(name, ()), *notes.lines())
    return state | {"functions": functions, "_as_read": tuple(today.values())}


def _read_today(state: dict[str, Any]) -> dict[str, SafetyFunction]:
    """Give the functions that today's reader makes of the stored cells, as far as it can."""
    try:
        reading = read_cells(state["_source"], dict(state.get("_read_as", ())), PlantMapping(), {})
    except ValueError:
        return {}
    pairs = zip(reading.typed.functions(), reviews(reading.typed, Notes()), strict=True)
    return {rows.sif: function_of(rows, review) for rows, review in pairs if not review.faults}


def _migrated(old: SafetyFunction, today: SafetyFunction | None) -> SafetyFunction:
    if today is None or today._rows is None or today.rows != old.rows:
        return old
    rows = today._rows
    was_read = rows._replace(demand=rows.demand or "low")
    lifetimes = {row.lifetime for row in rows.rows}
    if (
        targets_of(old) == targets_of(was_read)
        # They read no beta_multiplier, so any other than 1 is an edit.
        and all(getattr(part, "beta_multiplier", 1) == 1 for part in distinct_parts(old.model))
        and old.mission == _old_mission(rows)
        and _figures(old.model, lifetimes) == _figures(today.model, lifetimes)
    ):
        return today
    return replace(old, _rows=rows)


def _old_mission(function: FunctionRows) -> float | None:
    """Give the mission that those releases took: any lifetime, or else whole cycles of tests."""
    if given := function.mission or max(row.lifetime or 0.0 for row in function.rows):
        return float(given)
    devices = [row for row in function.rows if not row.is_certificate]
    if not devices or any(row.test_duration or row.first_test is not None for row in devices):
        return None
    intervals = {
        each for row in devices for each in (row.test_interval, row.partial_interval) if each
    }
    longest = max(intervals)

    def coincide(cycles: int) -> bool:
        counts = (cycles * longest / each for each in intervals)
        return all(math.isclose(count, round(count), rel_tol=1e-15) for count in counts)

    cycles = next(filter(coincide, range(1, 200)), 200)
    repeats = math.ceil(20 / cycles) if any(row.mrt for row in devices) else 1
    return float(cycles * longest * repeats)


def _figures(model: Model, lifetimes: set[float | None]) -> list[Any]:
    """Give what those releases and this one make alike of the same rows."""

    def of_channel(channel: Channel) -> Channel:
        proof = [replace(t, first=None) if t.first == t.every else t for t in channel.tests[:1]]
        others = [t for t in channel.tests[1:] if t.coverage != 1 or t.every not in lifetimes]
        return channel._with(tests=proof + others, kind=None)

    def of_member(member: Model) -> Any:
        parts = list(distinct_parts(member))
        return (
            set(map(of_channel, channels_of(member))),
            [(p.pfd, p.pfh, p.sil or p.capability) for p in parts if isinstance(p, FixedPFD)],
            [
                (p.m, len(p.members), p.beta, p.beta_detected, p.cross_check)
                for p in parts
                if isinstance(p, Vote)
            ],
            len(getattr(member, "members", ())),
        )

    return [of_member(member) for member in getattr(model, "members", ())]
