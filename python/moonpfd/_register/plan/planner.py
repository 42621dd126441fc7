"""How seldom each function of a register may be tested, among the intervals that a plant offers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._arrays.convert import Floats, as_float, as_floats, require
from ..._naming import public
from ..._plant.parameter import Parameter
from ..._plant.verification import Route
from ..._study.designs import Designs
from ..._study.search import unbeaten
from ..._tables.cells import Cell
from ..._tables.notes import Notes
from ..._tables.source import Progress
from ..._units import YEAR
from ..._vote.goals import meets
from ..groups import Group, join
from ..read.columns import as_cell
from ..read.entries import Draft, Entry, sort_rows
from ..register import Register, build, given_mission, open_table, safety_function
from ..verdicts import FunctionResult, assess_functions, is_barred, limits, route_of

MAX_OFFERS = 50
#: Past so many combinations for one function, those that another beats on all counts are dropped.
_MOST_COMBINATIONS = 20_000
#: Without a mission, a register counts 19 of 20 repairs, and the screen for good plans all 20.
_SCREEN_SLACK = 0.94


@public
@dataclass(frozen=True)
class GroupPlan:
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
class FunctionPlan:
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
        The tests of devices in a year, partial ones included.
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


@public
@dataclass(frozen=True)
class RegisterPlan:
    """What `plan_register` found.

    Attributes
    ----------
    functions : tuple of FunctionPlan
        In the register's order.
    register : Register
        The register with the planned intervals, for `assess_register` and `write_results`.
    notes : tuple of str
        What the planning assumed.
    """

    functions: tuple[FunctionPlan, ...]
    register: Register
    notes: tuple[str, ...]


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

    Parameters
    ----------
    register : Register
        From `read_register`.
    intervals : sequence of float
        The times between proof tests that the plant can offer, in hours.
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
    planner = _Planner(offers, partial, margin, route_of(register, route))

    table = open_table(register._source, dict(register._read_as))
    wanted = {function.sif for function in register.functions}
    drafts = [draft for draft in sort_rows(table, None) if draft.sif in wanted]
    table.raise_problems()
    plans = []
    cells: dict[str, dict[int, Cell]] = {}
    for done, draft in enumerate(drafts):
        if progress:
            progress("Planning", done, len(drafts))
        plan, entries = planner.plan(draft)
        plans.append(plan)
        for old, new in entries:
            for name in ("test_interval", "partial_interval", "partial_coverage", "first_test"):
                if (value := new.values.get(name)) != old.values.get(name):
                    cells.setdefault(name, {})[old.place] = value and as_cell(name, value)

    table = open_table(table.changed(cells), dict(register._read_as))
    planned = build(table, [draft for draft in sort_rows(table, None) if draft.sif in wanted])
    planned = replace(planned, overrides=register.overrides, _read_as=register._read_as)
    return RegisterPlan(tuple(plans), planned, planner.notes.lines())


def _offers(name: str, given: Any) -> list[float]:
    values = as_floats(name, given).ravel()
    require(name, values, np.isfinite(values) & (values > 0), "finite and greater than 0")
    if not 1 <= len(values) <= MAX_OFFERS:
        raise ValueError(f"{name} has {len(values)} values; it must have 1 to {MAX_OFFERS}")
    return sorted(set(values.tolist()))


def _retimed(group: Group, interval: Any, partial: Any, **costs: float) -> Group:
    """Give a group with other intervals. Staggered tests keep their share of the interval."""
    entries = []
    for entry in group.entries:
        values = entry.values | costs | {"test_interval": interval}
        if "first_test" in values:
            values["first_test"] = interval * values["first_test"] / entry.values["test_interval"]
        if partial is None:
            values = {
                key: each
                for key, each in values.items()
                if key not in ("partial_interval", "partial_coverage")
            }
        elif "partial_interval" in values and partial != "kept":
            values["partial_interval"] = partial
        entries.append(Entry(entry.place, entry.row, values))
    return Group(entries)


def _shortest(group: Group, name: str) -> Any:
    return min(
        (entry.values[name] for entry in group.entries if name in entry.values), default=None
    )


def _cost_rate(groups: Sequence[Group], mission: float | None, **costs: float) -> float:
    priced = (
        Group([replace(e, values=e.values | costs) for e in group.entries]) for group in groups
    )
    return sum(
        Designs(group.model(mission), mission).compute("cost_rate", {}, 1) for group in priced
    )


_EACH_TEST = {"test_cost": 1.0, "partial_cost": 1.0}


class _Options(NamedTuple):
    """Ways to test some groups: which option each takes, and the sums of their figures."""

    picks: NDArray[np.intp]
    #: The columns are the cost rate, the peak, and then each limited quantity.
    figures: Floats


class _Planner:
    def __init__(
        self,
        intervals: list[float],
        partial: list[float | None] | None,
        margin: float,
        route: str | None,
    ) -> None:
        self.intervals, self.partial, self.margin, self.route = intervals, partial, margin, route
        self.notes = Notes()

    def _assess(self, draft: Draft, groups: list[Group]) -> FunctionResult:
        try:
            return assess_functions([safety_function(draft, groups)], self.route, threads=1)[0]
        except ValueError as error:
            raise ValueError(f"{draft.sif!r}, row {draft.first_row}: {error}") from None

    def plan(self, draft: Draft) -> tuple[FunctionPlan, list[tuple[Entry, Entry]]]:
        """Give a function's plan, and each of its rows before and after."""
        groups, mission = join(draft.entries), given_mission(draft)
        present = self._assess(draft, groups)
        devices = [entry.values for entry in draft.entries if not entry.is_certificate]
        has_costs = all(
            "test_cost" in each and ("partial_cost" in each or "partial_interval" not in each)
            for each in devices
        ) and bool(devices)
        if not has_costs and any(each.keys() & _EACH_TEST for each in devices):
            self.notes.add(
                "some costs are missing, so the tests are counted instead",
                *(e.row for e in draft.entries),
            )

        status, reason, chosen, planned = "no target", "", groups, present
        if is_barred(present):
            assert present.verification is not None
            status, reason = "no plan", " ".join(present.verification._beyond_tests)
        elif bounds := {name: limit * (1 - self.margin) for name, limit in limits(present).items()}:
            found, reason = self._search(draft, groups, bounds, {} if has_costs else _EACH_TEST)
            status, (chosen, planned) = (
                "planned" if found else "no plan",
                found or (groups, present),
            )

        pairs = [
            (old, new)
            for old, new in zip(groups, chosen, strict=True)
            if not old.entries[0].is_certificate
        ]
        tests = [YEAR * _cost_rate(each, mission, **_EACH_TEST) for each in (groups, chosen)]
        costs = [
            YEAR * _cost_rate(each, mission) if has_costs else None for each in (groups, chosen)
        ]
        rows = tuple(
            GroupPlan(
                old.first["group"],
                tuple(entry.row for entry in old.entries),
                *(
                    _shortest(group, name)
                    for name in ("test_interval", "partial_interval")
                    for group in (old, new)
                ),
            )
            for old, new in pairs
        )
        plan = FunctionPlan(
            draft.sif,
            status,
            reason,
            present,
            planned,
            tests[0],
            tests[1],
            costs[0],
            costs[1],
            rows,
        )
        return plan, [
            pair for old, new in pairs for pair in zip(old.entries, new.entries, strict=True)
        ]

    def _choices(self, group: Group) -> list[tuple[Any, Any]]:
        if group.entries[0].is_certificate:
            return [(None, None)]
        values = [entry.values for entry in group.entries]
        longest = max(each.get("partial_interval", 0) for each in values)
        bypass = max(each.get("test_duration", 0) for each in values)
        partial: Sequence[Any] = self.partial if longest and self.partial is not None else ["kept"]
        return [
            (interval, each)
            for interval, each in product(self.intervals, partial)
            if interval > bypass and (longest if each == "kept" else each or 0) <= interval
        ]

    def _figures(
        self,
        group: Group,
        choices: list[tuple[Any, Any]],
        mission: float | None,
        quantities: list[str],
        costs: dict[str, float],
    ) -> Floats:
        """Give the cost rate, the peak and the limited quantities of a group under each choice."""
        figures = np.empty((len(choices), 2 + len(quantities)))
        for kind in {each if each in (None, "kept") else "given" for _, each in choices}:
            rows = [
                i
                for i, (_, each) in enumerate(choices)
                if each == kind or (kind == "given" and isinstance(each, float))
            ]
            values, varied = {}, group
            if not group.entries[0].is_certificate:
                values = {"interval": np.array([choices[i][0] for i in rows])}
                if kind == "given":
                    values["partial"] = np.array([choices[i][1] for i in rows])
                own = {name: Parameter(name, each[0]) for name, each in values.items()}
                varied = _retimed(group, own["interval"], own.get("partial", kind), **costs)
            designs = Designs(varied.model(mission), mission)
            for column, quantity in enumerate(("cost_rate", "pfd_max", *quantities)):
                figures[rows, column] = designs.compute(quantity, values, 1)
        return figures

    def _search(
        self, draft: Draft, groups: list[Group], bounds: dict[str, float], costs: dict[str, float]
    ) -> tuple[tuple[list[Group], FunctionResult] | None, str]:
        """Screen all combinations by their groups' own figures, then try them from the cheapest."""
        choices, mission = [self._choices(group) for group in groups], given_mission(draft)
        for group, own in zip(groups, choices, strict=True):
            if not own:
                return (
                    None,
                    f"No offered interval is as long as the partial interval or the "
                    f"bypass of {group.first['group']!r}.",
                )
        options = _Options(np.empty((1, 0), np.intp), np.zeros((1, 2 + len(bounds))))
        for group, own in zip(groups, choices, strict=True):
            options = self._extended(
                options, self._figures(group, own, mission, list(bounds), costs), draft
            )

        def attempt(option: int) -> tuple[list[Group], FunctionResult]:
            picked = zip(groups, choices, options.picks[option], strict=True)
            chosen = [
                g if g.entries[0].is_certificate else _retimed(g, *own[i]) for g, own, i in picked
            ]
            return chosen, self._assess(draft, chosen)

        strain = (options.figures[:, 2:] / list(bounds.values())).max(axis=1)
        # Groups in series add up, less the time that two are down together, which their peaks
        # bound.
        least = strain * (1 - options.figures[:, 1]) * (1.0 if mission else _SCREEN_SLACK)
        for option in _cheapest_first(options.figures[:, 0], strain, least < 1):
            chosen, result = attempt(option)
            if all(meets(getattr(result, name), limit) for name, limit in bounds.items()):
                return (chosen, result), ""
        best = attempt(int(strain.argmin()))[1]
        names = {"pfd_avg": "PFDavg", "pfh": "PFH"}
        return None, " ".join(
            f"The best {names[name]} on offer is {getattr(best, name):.3e}, and it must "
            f"be under {limit:.3e}."
            for name, limit in bounds.items()
        )

    def _extended(self, options: _Options, figures: Floats, draft: Draft) -> _Options:
        if len(options.picks) * len(figures) > _MOST_COMBINATIONS:
            kept = sorted(
                {
                    i
                    for column in options.figures.T[2:]
                    for i in unbeaten(column, options.figures[:, 0])
                }
            )
            options = _Options(options.picks[kept], options.figures[kept])
            self.notes.add(
                "too many plans to try them all, so a slightly cheaper one may exist",
                draft.first_row,
            )
        before, own = np.divmod(np.arange(len(options.picks) * len(figures)), len(figures))
        return _Options(
            np.column_stack([options.picks[before], own]), options.figures[before] + figures[own]
        )


def _cheapest_first(cost: Floats, strain: Floats, hopeful: NDArray[np.bool_]) -> Iterator[int]:
    """Of plans that cost the same but for rounding, the safest comes first."""
    order = np.lexsort((strain, np.round(cost / (cost.max() or 1), 11)))
    yield from order[hopeful[order]].tolist()
