"""The assessment of every function in a register."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .._naming import public
from .._plant.assessment import Assessment, assess
from .._plant.model import Model, Vote
from .._tables.problems import InputError, Problem
from .._tables.source import Progress
from .register import Register, SafetyFunction

_BATCH = 1000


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
    """

    group: str
    architecture: str
    row: int
    pfd_avg: float
    pfd_iec: float | None


@public
@dataclass(frozen=True)
class FunctionResult:
    """One function of a register, assessed.

    Attributes
    ----------
    sif : str
        Its name.
    pfd_avg, rrf, sil, mission
        As in `Assessment`, by the exact method. The mission is in hours.
    target_sil : int or None
        The SIL that it must reach.
    meets_target : bool or None
        Whether `sil` does; None without a target.
    pfd_iec : float or None
        The IEC 61508-6 figure, if it was asked for and is at most 1.
    groups : tuple of GroupResult
        Its rows.
    """

    sif: str
    pfd_avg: float
    rrf: float
    sil: int
    target_sil: int | None
    meets_target: bool | None
    mission: float
    pfd_iec: float | None
    groups: tuple[GroupResult, ...]


def assess_register(
    register: Register,
    *,
    iec: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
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
    [('PSHH-101', 2, True), ('LSHH-202', 1, True), ('AT-303', 2, True)]
    """
    results: list[FunctionResult] = []
    for start in range(0, len(register.functions), _BATCH):
        if progress:
            progress("Assessing", start, len(register.functions))
        batch = register.functions[start : start + _BATCH]
        models = [
            model for function in batch for model in (function.model, *function.model.members)
        ]
        missions = [function.mission for function in batch for _ in range(1 + len(function.rows))]
        try:
            found = iter(assess(models, missions, threads=threads))
        except ValueError:
            _blame(register, register.functions[start:], threads)
            raise
        for function in batch:
            whole = next(found)
            results.append(_result(function, whole, [next(found) for _ in function.rows], iec))
    return results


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


def _iec_figure(model: Model, mission: float) -> float | None:
    try:
        return assess(model, mission, method="iec").pfd_avg
    except ValueError:
        return None


def _result(
    function: SafetyFunction, whole: Assessment, parts: list[Assessment], iec: bool
) -> FunctionResult:
    groups = []
    for row, part in zip(function.rows, parts, strict=True):
        vote = part.model
        assert isinstance(vote, Vote)
        simplified = _iec_figure(vote, function.mission) if iec else None
        groups.append(
            GroupResult(
                vote.name or "", f"{vote.m}oo{len(vote.members)}", row, part.pfd_avg, simplified
            )
        )
    return FunctionResult(
        sif=function.sif,
        pfd_avg=whole.pfd_avg,
        rrf=whole.rrf,
        sil=whole.sil,
        target_sil=function.target_sil,
        meets_target=None if function.target_sil is None else whole.sil >= function.target_sil,
        mission=function.mission,
        pfd_iec=_iec_figure(function.model, function.mission) if iec else None,
        groups=tuple(groups),
    )
