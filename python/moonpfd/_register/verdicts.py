"""The assessment of every function in a register."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from .. import _core
from .._arrays.convert import as_float, as_threads
from .._importer.registers.blame import Unjudged
from .._notes import Notes
from .._plant.contributions import architecture, label
from .._plant.verification import Route, as_verification
from .._problems import InputError, Problem
from .._progress import Progress
from .._results import risk_reduction
from .._typed.rows import FunctionRows
from .chance import chance_of_targets
from .columnar import BATCH, ModelOnly, described_to_engine, targets_of
from .doubts import weigh
from .edits import for_engine
from .function import SafetyFunction
from .function_result import FunctionResult, GroupResult
from .register import Register, route_of

#: A register goes by what can be checked, and names the rest.
MEETS_TARGET = {"met": True, "open": True, "missed": False, "no target": None}
#: Stored results may come from a release whose arithmetic differs by this much.
_BETWEEN_RELEASES = 1e-9


def assess_register(
    register: Register,
    *,
    iec: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
    route: Route | None = None,
    error_factor: float | None = None,
) -> list[FunctionResult]:
    """Assess every function of a register, and each of its groups.

    Parameters
    ----------
    register : Register
        From `read_register`.
    iec : bool, default False
        Also give the figures of the IEC 61508-6 equations.
    threads, progress
        As for `assess` and `read_register`.
    route : {"61511", "1H", "2H"}, optional
        Verify each function as `verify` does. A register with a column for that is verified by
        ``"61511"``, and a saved one by the route that it was saved with, unless another is given.
        Any other is judged by its PFD alone.
    error_factor : float, optional
        Also give each function's chance of meeting its targets, if every rate is lognormal with
        the typed rate as its median and this many times that as its 95% quantile.

    Returns
    -------
    list of FunctionResult
        In the register's order.

    Raises
    ------
    InputError
        Some functions are past the plant model's limits.

    Examples
    --------
    >>> results = assess_register(read_register(example_path("register.csv")))
    >>> [(result.sif, result.sil, result.meets_target) for result in results]
    [('PSHH-101', 2, True), ('LSHH-202', 1, True), ('AT-303', 2, True), ('TSHH-404', 2, True)]
    """
    used = route_of(register, route)
    if (
        error_factor is not None
        and not 1 <= (error_factor := as_float("error_factor", error_factor)) <= 100
    ):
        raise ValueError(f"error_factor is {error_factor:g}; it must be from 1 to 100, such as 3")
    results = assess_functions(register, register.functions, used, iec, threads, progress)
    if error_factor is None:
        return results
    for i, (function, result) in enumerate(zip(register.functions, results, strict=True)):
        if progress:
            progress("Drawing rates", i, len(results))
        if result.meets_target is not None:
            chance = chance_of_targets(function, result, error_factor, threads)
            results[i] = replace(result, chance_of_target=chance, error_factor=error_factor)
    return results


def assess_the_sound(
    register: Register, assess: Callable[[Register], list[FunctionResult]]
) -> tuple[Register, list[FunctionResult]]:
    """Give the results of all that can be judged, and a register that says what could not be."""
    try:
        results = assess(register)
    except InputError as error:
        by_row = {problem.row: problem for problem in error.problems}
        refused = [each for each in register.functions if not by_row.keys().isdisjoint(each.rows)]
        unjudged = [
            Unjudged(
                each.sif,
                min(each.rows),
                _places(each),
                tuple(by_row[row] for row in dict.fromkeys(each.rows) if row in by_row),
            )
            for each in refused
        ]
        names = {each.sif for each in refused}
        sound = tuple(each for each in register.functions if each.sif not in names)
        register = replace(register, functions=sound, _unjudged=(*register._unjudged, *unjudged))
        results = assess(register)
    # A report or a workbook must not look as if it were of the whole register.
    notes = Notes()
    for each in register._unjudged:
        notes.add("not_judged", each.row, about=each.sif)
    return replace(register, notes=(*notes.lines(), *register.notes)), results


def _places(function: SafetyFunction) -> tuple[int, ...]:
    return tuple(row.place for row in function._rows.rows) if function._rows else ()


def assess_functions(
    register: Register,
    functions: Sequence[SafetyFunction],
    route: str | None,
    iec: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> list[FunctionResult]:
    """Have the engine judge some functions, and name all that it refuses."""
    results, problems = [], []
    for start in range(0, len(functions), BATCH):
        if progress:
            progress("Assessing", start, len(functions))
        batch = functions[start : start + BATCH]
        described = list(map(for_engine, batch))
        outcomes = described_to_engine(described).assess(route, iec, as_threads(threads))
        for function, own, found in zip(batch, described, outcomes, strict=True):
            if isinstance(found, str):
                row = min(function.rows, default=None)
                problems.append(
                    Problem(
                        register._source.file,
                        row,
                        "sif",
                        f"{function.sif!r}: {found}",
                        code="past_engine",
                    )
                )
            else:
                results.append(_result(function, own, found, route, iec))
        # Another route, or an edit, may make a doubt decisive that was not when it was read.
        typed = [rows if isinstance(rows, FunctionRows) else None for rows in described]
        for weighed in (
            each for each in weigh(typed, route, as_threads(threads)) if each.is_decisive
        ):
            where = register._source.file, weighed.doubt.row, weighed.doubt.column
            problems.append(Problem(*where, weighed.note.text, weighed.doubt.mapping, "doubt"))
    if problems:
        raise InputError(*problems)
    return results


def _result(
    function: SafetyFunction,
    described: FunctionRows | ModelOnly,
    found: _core.Assessed,
    route: str | None,
    iec: bool,
) -> FunctionResult:
    verdict = found.verdict
    if isinstance(described, ModelOnly):
        groups, slips = _of_members(function, described, found), described.model._slips()
    else:
        groups, slips = _of_rows(described, found), []
    return FunctionResult(
        sif=function.sif,
        pfd_avg=verdict.pfd_avg,
        rrf=risk_reduction(verdict.pfd_avg),
        sil=verdict.sil,
        target_sil=function.target_sil,
        meets_target=MEETS_TARGET[verdict.outcome],
        mission=function.mission,
        pfd_iec=found.pfd_iec,
        groups=tuple(groups),
        target_rrf=function.target_rrf,
        target_pfd=function.target_pfd,
        target_pfh=function.target_pfh,
        demand=function.demand,
        pfh=verdict.pfh,
        pfh_iec=found.pfh_iec,
        trip_rate=found.trip_rate,
        verification=None if route is None else as_verification(verdict, slips, route),
        route=route,
        _with_iec=iec,
        _votes_without_beta=sum(code == "no_beta" for code, _ in verdict.assumptions),
    )


def _of_rows(function: FunctionRows, found: _core.Assessed) -> list[GroupResult]:
    groups = []
    names: dict[int, str] = {}
    for row, (member, pfd_avg, pfd_iec, joined) in zip(function.rows, found.rows, strict=True):
        m, n, _ = row.architecture or (1, 1, False)
        name, leg = names.setdefault(member, row.group), None if joined is None else row.leg
        groups.append(
            GroupResult(name, f"{m}oo{n}", row.row, pfd_avg, pfd_iec, row.tag, leg, joined)
        )
    return groups


def _of_members(
    function: SafetyFunction, described: ModelOnly, found: _core.Assessed
) -> list[GroupResult]:
    """Give a result for each term in series, with the row that it is known to stand for, or 0."""
    members = described.model.members
    by_name = {
        row.group: row.row for row in reversed(function._rows.rows if function._rows else ())
    }
    numbers = function.rows
    if len(numbers) != len(members):
        numbers = tuple(by_name.get(label(member), 0) for member in members)
    return [
        GroupResult(label(own), architecture(own), row, pfd, iec)
        for own, row, (_, pfd, iec, _) in zip(members, numbers, found.rows, strict=True)
    ]


def functions_of(register: Register, results: Sequence[FunctionResult]) -> list[SafetyFunction]:
    """Give the function of each result, and refuse results that are not this register's."""
    by_name: dict[str, list[SafetyFunction]] = {}
    for function in register.functions:
        by_name.setdefault(function.sif, []).append(function)
    functions = []
    for result in results:
        if not (named := by_name.get(result.sif)):
            raise ValueError(
                f"the register has no sif {result.sif!r}, so these are not its results"
            )
        functions.append(named.pop(0) if len(named) > 1 else named[0])
    for route in {result.route for result in results}:
        own = [i for i, result in enumerate(results) if result.route == route]
        again = assess_functions(register, [functions[i] for i in own], route)
        for i, present in zip(own, again, strict=True):
            if not _is_same(results[i], present) or (route is None and route_of(register, None)):
                raise ValueError(
                    f"the result of {present.sif!r} is not this register's; assess it again"
                )
    return functions


def _is_same(given: FunctionResult, present: FunctionResult) -> bool:
    def words(result: FunctionResult) -> tuple[object, ...]:
        found = result.verification
        barriers = found and (found.by_probability, found.by_architecture, found.by_capability)
        return targets_of(result), result.sil, result.meets_target, barriers, len(result.groups)

    def figures(result: FunctionResult) -> list[float]:
        return [result.pfd_avg, result.trip_rate or 0.0, *(each.pfd_avg for each in result.groups)]

    pairs = zip(figures(given), figures(present), strict=False)
    # Release 0.2 did not divide the PFH by the availability.
    pfh = present.pfh or 0.0
    least, most = (
        pfh * (1 - present.pfd_avg) * (1 - _BETWEEN_RELEASES),
        pfh * (1 + _BETWEEN_RELEASES),
    )
    return (
        words(given) == words(present)
        and all(math.isclose(a, b, rel_tol=_BETWEEN_RELEASES) for a, b in pairs)
        and least <= (given.pfh or 0.0) <= most
    )
