"""The SIL of a function by all three barriers: probability, architecture and capability."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, overload

from .. import _core
from .._arrays.alignment import refuse_unaligned
from .._arrays.convert import as_count, as_float, as_threads, choose
from .._arrays.deadline import Deadline
from .._naming import public
from .._notes import Note, notes_of
from .._results import Data
from .assessment import Missions, for_each_model, mission_length, models_in
from .model import MODELS, Model, Number

OnError: TypeAlias = Literal["raise", "mark"]
Demand: TypeAlias = Literal["low", "high"]
Route: TypeAlias = Literal["61511", "1H", "2H"]
ROUTES = ("61511", "1H", "2H")
ROUTE_NAMES = {"61511": "IEC 61511", "1H": "route 1H", "2H": "route 2H"}


@public
@dataclass(frozen=True)
class Verification(Data):
    """What `verify` found. What could not be checked is None.

    Attributes
    ----------
    sil : int or None
        The least that the barriers allow. Unless `complete`, the true SIL may be lower.
    by_probability, by_architecture, by_capability : int or None
        The SIL that each barrier allows.
    complete : bool
        Whether all three could be checked.
    meets_target : bool or None
        False if any target is known to be missed, and True only if all are met by all three
        barriers. None without a target, or where that is open.
    reasons : tuple of str
        The barriers and devices that limit the SIL, and then what could not be checked.
    notes : tuple of Note
        What the figures take for granted, as in `Assessment`.
    pfd_avg, pfh : float or None
        As in `Assessment`. A result that release 0.3 or an earlier one stored has None.
    error : str or None
        With ``on_error="mark"``, why the function has no verdict. All else is then None or empty.
    """

    sil: int | None
    by_probability: int | None
    by_architecture: int | None
    by_capability: int | None
    complete: bool
    meets_target: bool | None
    reasons: tuple[str, ...]
    notes: tuple[Note, ...] = ()
    #: Why no change of tests or rates can meet the targets; nothing if some can.
    _bars: tuple[str, ...] = field(default=(), repr=False, compare=False)
    # Not compared, so that a result still equals the one that an earlier release stored.
    pfd_avg: float | None = field(default=None, compare=False)
    pfh: float | None = field(default=None, compare=False)
    error: str | None = None


@overload
def verify(
    model: Model,
    mission: Number | None = None,
    *,
    target: int | None = None,
    demand: Demand | None = None,
    route: Route | None = "61511",
    target_rrf: float | None = None,
    target_pfd: float | None = None,
    target_pfh: float | None = None,
    on_error: OnError = "raise",
    threads: int | None = None,
    timeout: float | None = None,
) -> Verification: ...
@overload
def verify(
    model: Iterable[Model],
    mission: Missions = None,
    *,
    target: int | Iterable[int | None] | None = None,
    demand: Demand | Iterable[Demand | None] | None = None,
    route: Route | None = "61511",
    target_rrf: float | Iterable[float | None] | None = None,
    target_pfd: float | Iterable[float | None] | None = None,
    target_pfh: float | Iterable[float | None] | None = None,
    on_error: OnError = "raise",
    threads: int | None = None,
    timeout: float | None = None,
) -> list[Verification]: ...
def verify(
    model: Model | Iterable[Model],
    mission: Missions = None,
    *,
    target: int | Iterable[int | None] | None = None,
    demand: Demand | Iterable[Demand | None] | None = None,
    route: Route | None = "61511",
    target_rrf: float | Iterable[float | None] | None = None,
    target_pfd: float | Iterable[float | None] | None = None,
    target_pfh: float | Iterable[float | None] | None = None,
    on_error: OnError = "raise",
    threads: int | None = None,
    timeout: float | None = None,
) -> Verification | list[Verification]:
    """Find the SIL that a function's probability, architecture and devices together allow.

    The standards' tables are second-hand, and this is not a certified tool.

    Parameters
    ----------
    model, mission
        As for `assess`, in hours. With a list of models, the mission, the demand and each target
        may be one for all, or a list with one for each.
    target : int, optional
        The SIL that it must reach.
    demand : {"low", "high"}, optional
        Whether it is judged by its PFD or by its PFH. It is low unless there is a `target_pfh`.
    route : {"61511", "1H", "2H"} or None, default "61511"
        The architectural constraints: those of IEC 61511, or a route of IEC 61508-2. None judges
        by probability alone.
    target_rrf, target_pfd, target_pfh : float, optional
        Numeric targets. Each is met at its limit, and also asks for the SIL of the band that the
        limit lies in.
    on_error : {"raise", "mark"}, default "raise"
        With ``"mark"``, a model that is refused gets its `error`, and the others are judged.
    threads : int, optional
        The most threads to use for a list.
    timeout : float, optional
        The most seconds for the whole call. The time is looked at ten times a second.

    Returns
    -------
    Verification or list of Verification
        The SIL by each barrier, the least of them, and what limits it.

    Raises
    ------
    TimeoutError
        The `timeout` has passed, whatever `on_error` is.

    Examples
    --------
    >>> analyser = Channel(
    ...     100 * FIT, [ProofTest(YEAR)], safe_rate=300 * FIT, device_type="B", capability=2
    ... )
    >>> found = verify(analyser, 20 * YEAR, target=2, route="1H")
    >>> found.by_probability, found.by_architecture, found.sil, found.meets_target
    (3, 1, 1, False)
    >>> both = verify([analyser] * 2, [20 * YEAR, -1], target=[1, 2], on_error="mark")
    >>> [each.meets_target for each in both], both[1].error
    ([True, None], 'mission is -1; it must be finite and greater than 0')
    """
    deadline, is_one = Deadline(timeout), isinstance(model, MODELS)
    check_judging(route, on_error)
    given: dict[str, Any] = {
        "mission": mission,
        "target": target,
        "target_rrf": target_rrf,
        "target_pfd": target_pfd,
        "target_pfh": target_pfh,
        "demand": demand,
    }
    if isinstance(model, MODELS):
        models, columns = [model], [[value] for value in given.values()]
    else:
        refuse_unaligned({"model": model} | given)
        models = models_in(model)
        columns = [for_each_model(name, value, len(models)) for name, value in given.items()]

    def refused(position: int, cause: object) -> Verification:
        if on_error == "raise":
            raise ValueError(str(cause) if is_one else f"model[{position}]: {cause}") from None
        return Verification(None, None, None, None, False, None, (), error=str(cause))

    found, cases = {}, {}
    for position, arguments in enumerate(zip(models, *columns, strict=True)):
        try:
            cases[position] = _case(*arguments)
        except ValueError as error:
            found[position] = refused(position, error)
    verdicts = _core.verify_all(
        list(cases.values()), route, as_threads(threads), deadline.seconds_left()
    )
    for position, verdict in zip(cases, verdicts, strict=True):
        if isinstance(verdict, str):
            found[position] = refused(position, verdict)
        else:
            found[position] = as_verification(verdict, models[position]._slips(), route)
    return found[0] if is_one else [found[position] for position in range(len(models))]


def check_judging(route: str | None, on_error: str) -> None:
    """Refuse a route, or a way to deal with errors, that there is not."""
    choose("on_error", on_error, ("raise", "mark"))
    if route is not None:
        choose("route", route, ROUTES)


def _case(model: Model, mission: Any, sil: Any, rrf: Any, pfd: Any, pfh: Any, demand: Any) -> Any:
    targets = (
        None if sil is None else as_count("target", sil, 0, 4),
        None if rrf is None else as_float("target_rrf", rrf),
        None if pfd is None else as_float("target_pfd", pfd),
        None if pfh is None else as_float("target_pfh", pfh),
        None if demand is None else choose("demand", demand, ("low", "high")),
    )
    return model._compiled, mission_length(model, mission), targets


def meets_target(outcome: str | None, route: str | None, by_probability: int | None) -> bool | None:
    """Give None for what is open. Without a route, only the probability is asked about."""
    if outcome == "open" and route is None and by_probability is not None:
        return True
    return {"met": True, "missed": False}.get(outcome or "")


def as_verification(
    verdict: _core.Verdict, slips: list[tuple[str, list[str]]], route: str | None
) -> Verification:
    """Give the engine's verdict its public form."""
    by_probability, by_architecture, by_capability = barriers = verdict.barriers
    return Verification(
        sil=None if by_probability is None else verdict.sil,
        by_probability=by_probability,
        by_architecture=by_architecture,
        by_capability=by_capability,
        complete=None not in barriers,
        meets_target=meets_target(verdict.outcome, route, by_probability),
        reasons=tuple(verdict.reasons),
        notes=notes_of([*slips, *verdict.assumptions]),
        _bars=tuple(verdict.bars),
        pfd_avg=verdict.pfd_avg,
        pfh=verdict.pfh,
    )
