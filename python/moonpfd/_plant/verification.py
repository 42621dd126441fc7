"""The SIL of a function by all three barriers: probability, architecture and capability."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from .. import _core
from .._arrays.convert import as_count, as_float, choose
from .._naming import public
from .._notes import Note, notes_of
from .._results import Data
from .assessment import mission_length
from .model import Model, Number, require_model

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


def verify(
    model: Model,
    mission: Number | None = None,
    *,
    target: int | None = None,
    demand: Demand | None = None,
    route: Route = "61511",
    target_rrf: float | None = None,
    target_pfd: float | None = None,
    target_pfh: float | None = None,
) -> Verification:
    """Find the SIL that a function's probability, architecture and devices together allow.

    The standards' tables are second-hand, and this is not a certified tool.

    Parameters
    ----------
    model, mission
        As for `assess`, in hours.
    target : int, optional
        The SIL that it must reach.
    demand : {"low", "high"}, optional
        Whether it is judged by its PFD or by its PFH. It is low unless there is a `target_pfh`.
    route : {"61511", "1H", "2H"}, default "61511"
        The architectural constraints: those of IEC 61511, or a route of IEC 61508-2.
    target_rrf, target_pfd, target_pfh : float, optional
        Numeric targets. Each is met at its limit, and also asks for the SIL of the band that the
        limit lies in.

    Returns
    -------
    Verification
        The SIL by each barrier, the least of them, and what limits it.

    Examples
    --------
    >>> analyser = Channel(
    ...     100 * FIT, [ProofTest(YEAR)], safe_rate=300 * FIT, device_type="B", capability=2
    ... )
    >>> found = verify(analyser, 20 * YEAR, target=2, route="1H")
    >>> found.by_probability, found.by_architecture, found.sil, found.meets_target
    (3, 1, 1, False)
    """
    require_model("model", model)
    choose("route", route, ROUTES)
    targets = (
        None if target is None else as_count("target", target, 0, 4),
        None if target_rrf is None else as_float("target_rrf", target_rrf),
        None if target_pfd is None else as_float("target_pfd", target_pfd),
        None if target_pfh is None else as_float("target_pfh", target_pfh),
        None if demand is None else choose("demand", demand, ("low", "high")),
    )
    whole = _core.Mission(model._compiled, mission_length(model, mission))
    return as_verification(whole.verdict(targets, route), model._slips())


def as_verification(verdict: _core.Verdict, slips: list[tuple[str, list[str]]]) -> Verification:
    """Give the engine's verdict its public form."""
    by_probability, by_architecture, by_capability = barriers = verdict.barriers
    return Verification(
        sil=None if by_probability is None else verdict.sil,
        by_probability=by_probability,
        by_architecture=by_architecture,
        by_capability=by_capability,
        complete=None not in barriers,
        meets_target={"met": True, "missed": False}.get(verdict.outcome),
        reasons=tuple(verdict.reasons),
        notes=notes_of([*slips, *verdict.assumptions]),
        _bars=tuple(verdict.bars),
    )
