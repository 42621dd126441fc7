"""The assessment of every function in a register."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .. import _core
from .._arrays.convert import as_float, choose
from .._collector import collector_paused
from .._naming import public
from .._plant.assessment import Assessment, assess
from .._plant.contributions import label
from .._plant.model import Channel, Model
from .._plant.part import distinct_parts
from .._plant.verification import ROUTES, Route, Verification, judge
from .._results import risk_reduction
from .._tables.problems import InputError, Problem
from .._tables.source import Progress
from .._vote.goals import sil_limits
from .bulk import bulk_figures
from .chance import chance_of_limits
from .register import Line, Register, SafetyFunction, lines_of, plain_rows

_BATCH = 5000


@public
@dataclass(frozen=True)
class GroupResult:
    """One row of a register, assessed on its own over its function's mission.

    Attributes
    ----------
    group, architecture : str
        Its name and its vote.
    row : int
        Its row in the file.
    pfd_avg : float
        Its exact average PFD.
    pfd_iec : float or None
        The IEC 61508-6 figure, if it was asked for and is at most 1.
    tag, leg : str or None
        As the row gives them. A row of one leg is assessed as that one device.
    joined_pfd_avg : float or None
        Where several rows make one vote, that vote's average PFD.
    """

    group: str
    architecture: str
    row: int
    pfd_avg: float
    pfd_iec: float | None
    tag: str | None = None
    leg: str | None = None
    joined_pfd_avg: float | None = None


@public
@dataclass(frozen=True)
class FunctionResult:
    """One function of a register, assessed.

    Attributes
    ----------
    sif : str
        Its name.
    pfd_avg, rrf, mission
        As in `Assessment`, by the exact method. The mission is in hours.
    sil : int
        By PFD alone or, with a `verification`, the least that the checked barriers allow.
    target_sil : int or None
        The SIL that it must reach.
    meets_target : bool or None
        Whether every target is met by all that could be checked; None without a target.
    pfd_iec : float or None
        The IEC 61508-6 figure, if it was asked for and is at most 1.
    groups : tuple of GroupResult
        Its rows.
    target_rrf, target_pfd, target_pfh, demand
        As in `SafetyFunction`.
    pfh, pfh_iec, trip_rate : float or None
        Per hour, where they were computed and are known.
    verification : Verification or None
        The three barriers, if the register has a column for them or a route was given.
    route : str or None
        The architectural constraints that applied.
    chance_of_target, error_factor : float or None
        The probability that it meets its targets, and the error factor that this rests on.
    """

    sif: str
    pfd_avg: float
    rrf: float
    sil: int
    target_sil: int | None
    meets_target: bool | None
    mission: float | None
    pfd_iec: float | None
    groups: tuple[GroupResult, ...]
    target_rrf: float | None = None
    target_pfd: float | None = None
    target_pfh: float | None = None
    demand: str = "low"
    pfh: float | None = None
    pfh_iec: float | None = None
    trip_rate: float | None = None
    verification: Verification | None = None
    route: str | None = None
    chance_of_target: float | None = None
    error_factor: float | None = None

    @property
    def not_checked(self) -> tuple[str, ...]:
        """The barriers that `sil` and `meets_target` leave open."""
        found = self.verification
        names = ("architecture", "systematic capability")
        levels = (found.by_architecture, found.by_capability) if found else (None, None)
        return tuple(name for name, level in zip(names, levels, strict=True) if level is None)


@collector_paused()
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
        ``"61511"`` unless another is given; any other is judged by its PFD alone.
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
    results: list[FunctionResult] = []
    step = _BATCH if error_factor is None else 10
    for start in range(0, len(register.functions), step):
        if progress:
            progress("Assessing", start, len(register.functions))
        batch = register.functions[start : start + step]
        try:
            results += assess_functions(batch, used, iec, threads)
        except ValueError:
            _blame(register, register.functions[start:], threads)
            raise
        for i, function in enumerate(batch, start):
            if error_factor is not None and results[i].meets_target is not None:
                chance = 0.0
                if not is_barred(results[i]):
                    chance = chance_of_limits(function, limits(function), error_factor, threads)
                results[i] = replace(results[i], chance_of_target=chance, error_factor=error_factor)
    return results


def route_of(register: Register, route: str | None) -> str | None:
    """Give the architectural constraints that apply to a register, if any do."""
    if route is None:
        return ROUTES[0] if register._verifies else None
    return choose("route", route, ROUTES)


def limits(function: SafetyFunction | FunctionResult) -> dict[str, float]:
    """Give what a function's ``pfd_avg`` and ``pfh`` must stay under, for all of its targets."""
    rrf, level = function.target_rrf, function.target_sil
    found: dict[str, list[float | None]] = {
        "pfd_avg": [function.target_pfd, rrf and 1 / rrf],
        "pfh": [function.target_pfh],
    }
    if level:
        quantity = "pfh" if function.demand == "high" else "pfd_avg"
        found[quantity].append(sil_limits(quantity)[level - 1])
    return {name: min(filter(None, given)) for name, given in found.items() if any(given)}


def is_barred(result: FunctionResult) -> bool:
    """Tell whether the architecture or the capability misses the target, whatever the rates."""
    return result.verification is not None and result.verification._ceiling < (
        result.target_sil or 0
    )


def assess_functions(
    functions: Sequence[SafetyFunction],
    route: str | None,
    iec: bool = False,
    threads: int | None = None,
) -> list[FunctionResult]:
    """Assess some functions with their groups and rows: in bulk, where only PFDs are wanted."""
    simple = [] if route or iec or any(each.target_pfh for each in functions) else functions
    bulk = bulk_figures(simple, threads)
    others = iter(
        _one_by_one(
            [each for i, each in enumerate(functions) if i not in bulk], route, iec, threads
        )
    )
    return [
        _from_figures(each, *bulk[i]) if i in bulk else next(others)
        for i, each in enumerate(functions)
    ]


def _from_figures(function: SafetyFunction, pfd_avg: float, *of_rows: float) -> FunctionResult:
    groups = [
        GroupResult(own["group"], f"{m}oo{n}", entry.row, pfd, None, own.get("tag"))
        for entry, pfd in zip(plain_rows(function), of_rows, strict=True)
        for own in [entry.values]
        for m, n, _ in [own["architecture"]]
    ]
    return _judged(function, pfd_avg, _core.sil_of(pfd_avg), None, groups, {})


def _one_by_one(
    functions: Sequence[SafetyFunction], route: str | None, iec: bool, threads: int | None
) -> list[FunctionResult]:
    lines = [lines_of(function) for function in functions]
    models: list[Model] = []
    missions: list[float | None] = []
    for function, own in zip(functions, lines, strict=True):
        members = function.model.members
        joined = (line.alone for line in own if line.alone is not members[line.member])
        models += [function.model, *members, *joined]
        missions += [function.mission] * (len(models) - len(missions))
    found = iter(assess(models, missions, threads=threads))
    return [_result(*pair, found, route, iec) for pair in zip(functions, lines, strict=True)]


def _blame(register: Register, functions: Sequence[SafetyFunction], threads: int | None) -> None:
    """Name the rows at fault, unless the fault lies in the call or the environment."""
    assess([], 1.0, threads=threads)
    problems = []
    for function in functions:
        try:
            assess(function.model, function.mission)
        except ValueError as error:
            message = f"{error}; check the units of the mission and the intervals"
            problems.append(Problem(register._source.file, function.rows[0], "sif", message))
    if problems:
        raise InputError(*problems) from None


def _iec_figure(model: Model, mission: float | None, name: str = "pfd_avg") -> float | None:
    """Give None where the equations cannot express the model."""
    try:
        whole = _core.Mission(model._compiled, mission)
        return whole.iec_pfh() if name == "pfh" else whole.iec_pfd_avg()
    except ValueError:
        return None


def _result(
    function: SafetyFunction,
    lines: tuple[Line, ...],
    found: Iterator[Assessment],
    route: str | None,
    iec: bool,
) -> FunctionResult:
    whole, members = next(found), [next(found) for _ in function.model.members]
    groups = []
    for row, line in zip(function.rows, lines, strict=True):
        member = members[line.member]
        own = member if line.alone is member.model else next(found)
        simplified = _iec_figure(line.alone, function.mission) if iec else None
        joined = None if own is member else member.pfd_avg
        name = label(member.model)
        groups.append(
            GroupResult(
                name, line.architecture, row, own.pfd_avg, simplified, line.tag, line.leg, joined
            )
        )
    more: dict[str, Any] = {}
    if route is not None or function.target_pfh:
        more["pfh"] = whole.pfh
        more["pfh_iec"] = _iec_figure(function.model, function.mission, "pfh") if iec else None
    sil = whole.sil
    if route is not None:
        verification = judge(whole, function.target_sil, function.demand, route)
        if verification.sil is None:
            raise ValueError("a function in high demand needs the PFH of each certificate")
        sil = verification.sil
        trips = any(map(_can_trip, distinct_parts(function.model)))
        more |= {"verification": verification, "route": route}
        more["trip_rate"] = whole.trip_rate if trips else None
    simplified = _iec_figure(function.model, function.mission) if iec else None
    return _judged(function, whole.pfd_avg, sil, simplified, groups, more)


def _judged(
    function: SafetyFunction,
    pfd_avg: float,
    sil: int,
    pfd_iec: float | None,
    groups: list[GroupResult],
    more: dict[str, Any],
) -> FunctionResult:
    rrf = risk_reduction(pfd_avg)
    verdicts = [
        figure <= target
        for figure, target in (
            (pfd_avg, function.target_pfd),
            (function.target_rrf, rrf),
            (more.get("pfh"), function.target_pfh),
            (function.target_sil, sil),
        )
        if figure is not None and target is not None
    ]
    return FunctionResult(
        sif=function.sif,
        pfd_avg=pfd_avg,
        rrf=rrf,
        sil=sil,
        target_sil=function.target_sil,
        meets_target=all(verdicts) if verdicts else None,
        mission=function.mission,
        pfd_iec=pfd_iec,
        groups=tuple(groups),
        target_rrf=function.target_rrf,
        target_pfd=function.target_pfd,
        target_pfh=function.target_pfh,
        demand=function.demand,
        **more,
    )


def _can_trip(part: object) -> bool:
    return isinstance(part, Channel) and bool(
        part.safe_rate or (part.on_detection == "trip" and part.detected_rate)
    )


def targets_in_words(function: SafetyFunction | FunctionResult) -> list[str]:
    """Write each of a function's targets."""
    forms = (
        ("SIL {}", function.target_sil),
        ("RRF {:g}", function.target_rrf),
        ("PFD {:.3g}", function.target_pfd),
        ("PFH {:.3g}", function.target_pfh),
    )
    return [form.format(target) for form, target in forms if target is not None]
