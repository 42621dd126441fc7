"""How seldom each function of a register may be tested, among the intervals that a plant offers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays.convert import as_float, as_floats, require
from ..._importer.tags import with_devices
from ..._notes import Note, Notes
from ..._plant.contributions import label
from ..._plant.model import Series
from ..._plant.verification import Route
from ..._progress import Progress
from ..._study.designs import Designs
from ..._typed.table import TypedColumns
from ..._units import YEAR
from ..columnar import reviews
from ..devices import note_differing_devices
from ..doubts import note_all, weigh
from ..edits import present_rows
from ..function import SafetyFunction, function_of
from ..function_result import FunctionResult
from ..register import Register, plants_of, route_of
from ..verdicts import assess_functions
from .candidates import Candidates
from .choices import present_tests, priced
from .joint import Offers, Outcome, plan_all
from .links import Shares
from .plans import FunctionPlan, GroupPlan, RegisterPlan

MAX_OFFERS = 50


def plan_register(
    register: Register,
    intervals: ArrayLike,
    partial_intervals: Sequence[float | None] | None = None,
    *,
    margin: float = 0.0,
    route: Route | None = None,
    progress: Progress | None = None,
) -> RegisterPlan:
    """Find for each function the plan that meets its targets at the least cost.

    The cost is that of the columns ``test_cost`` and ``partial_cost``, or else the number of
    tests. Every group gets one proof interval, and one partial interval if it has partial tests.
    A device whose tag stands in several functions gets an interval that all of them can bear,
    unless one has a certificate for it.

    Parameters
    ----------
    register : Register
        From `read_register`. Functions that have been replaced are planned as they are now.
    intervals : sequence of float
        The times between proof tests that the plant can offer, in hours. One that is longer than
        a function's mission is not offered to it.
    partial_intervals : sequence of float or None, optional
        The same for partial tests, with None for doing without. By default they stay as they are.
    margin : float, default 0
        The share of each target to keep in reserve: with 0.2, a limit of 1e-3 becomes 8e-4.
    route, progress
        As for `assess_register`.

    Returns
    -------
    RegisterPlan
        Each function's plan, and the register that has them all.

    Examples
    --------
    >>> register = read_register(example_path("register.csv"))
    >>> plan = plan_register(register, [YEAR, 2 * YEAR, 4 * YEAR]).functions[1]
    >>> [group.interval / YEAR for group in plan.groups], plan.planned.meets_target
    ([4.0, 4.0, 4.0], True)
    """
    offers = _offers("intervals", intervals)
    partial: list[float | None] | None = None
    if partial_intervals is not None:
        given = [each for each in partial_intervals if each is not None]
        partial = [None] * (len(given) < len(partial_intervals))
        partial += _offers("partial_intervals", given) if given or not partial else []
    if not 0 <= (margin := as_float("margin", margin)) < 1:
        raise ValueError(f"margin is {margin:g}; it must be a share from 0 to under 1, such as 0.2")
    used, notes = route_of(register, route), Notes()

    present = assess_functions(register, register.functions, used, progress=progress)
    pairs = zip(register.functions, present, strict=True)
    candidates = [Candidates(function, result, margin, notes) for function, result in pairs]
    named = {function.sif for function in register.functions}
    left_out = [function for function in register._as_read if function.sif not in named]
    shares = Shares(each.model for each in candidates)
    outcomes = plan_all(candidates, left_out, Offers(offers, partial), shares, notes, progress)

    functions = tuple(map(_as_planned, candidates, outcomes))
    planned = replace(
        register, functions=functions, _route=used, notes=_notes(register, functions, used)
    )
    results = assess_functions(planned, functions, used)
    plans = map(_plan, candidates, outcomes, results, repeat(shares))
    return RegisterPlan(tuple(plans), planned, notes.lines())


def _offers(name: str, given: Any) -> list[float]:
    values = as_floats(name, given).ravel()
    require(name, values, np.isfinite(values) & (values > 0), "finite and greater than 0")
    if not 1 <= len(values) <= MAX_OFFERS:
        raise ValueError(f"{name} has {len(values)} values; it must have 1 to {MAX_OFFERS}")
    return sorted(set(values.tolist()))


def _as_planned(own: Candidates, outcome: Outcome) -> SafetyFunction:
    if outcome.model is own.model:
        return own.function
    function = replace(own.function, model=outcome.model)
    if (rows := present_rows(function)) is None or function.sif != rows.sif:
        return function
    return function_of(rows, next(reviews(TypedColumns.of([rows]), Notes())))


def _notes(
    register: Register, planned: Sequence[SafetyFunction], route: str | None
) -> tuple[Note, ...]:
    """Give the notes that the planned register would get if it were read."""
    if not register._as_read:
        return register.notes
    by_name = {function.sif: function for function in (*register._as_read, *planned)}
    notes = Notes()
    rows = [rows for rows in map(present_rows, by_name.values()) if rows]
    list(reviews(typed := TypedColumns.of(rows), notes))
    note_differing_devices(with_devices(typed), plants_of(register), notes)
    note_all(weigh(rows, route), notes)
    return tuple(dict.fromkeys((*register._notes_on_cells, *notes.lines())))


def _plan(
    own: Candidates, outcome: Outcome, planned: FunctionResult, shares: Shares
) -> FunctionPlan:
    def yearly(model: Series, by_cost: bool) -> float:
        whole = priced(model, by_cost, shares)
        terms = (Designs(term, own.function.mission) for term in whole.members)
        return YEAR * sum(float(designs.compute("cost_rate", {}, 1)) for designs in terms)

    groups = []
    for before, after, rows in zip(own.model.members, outcome.model.members, own.rows, strict=True):
        if (old := present_tests(before)) and (new := present_tests(after)):
            groups.append(
                GroupPlan(label(before), rows, old.interval, new.interval, old.partial, new.partial)
            )
    return FunctionPlan(
        sif=own.function.sif,
        status=outcome.status,
        reason=outcome.reason,
        present=own.present,
        planned=planned,
        present_tests=yearly(own.model, False),
        tests=yearly(outcome.model, False),
        present_cost=yearly(own.model, True) if own.has_costs else None,
        cost=yearly(outcome.model, True) if own.has_costs else None,
        groups=tuple(groups),
    )
