"""The SIL of a function by all three barriers: probability, architecture and capability."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from .. import _core
from .._arrays.convert import as_count, choose
from .._naming import public
from .assessment import Assessment, assess
from .contributions import label
from .model import FixedPFD, Model, Number, Series, require_model
from .part import rebuilt

Demand: TypeAlias = Literal["low", "high"]
Route: TypeAlias = Literal["61511", "1H", "2H"]
ROUTES = ("61511", "1H", "2H")
ROUTE_NAMES = {"61511": "IEC 61511", "1H": "route 1H", "2H": "route 2H"}


@public
@dataclass(frozen=True)
class Verification:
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
        False if any barrier is known to fail, and True only if all three hold. None without a
        target, or where that is open.
    reasons : tuple of str
        The barriers and devices that limit the SIL, and then what could not be checked.
    """

    sil: int | None
    by_probability: int | None
    by_architecture: int | None
    by_capability: int | None
    complete: bool
    meets_target: bool | None
    reasons: tuple[str, ...]
    #: The most that the architecture and the capability allow, by what is known of them.
    _ceiling: int = field(default=4, repr=False, compare=False)
    #: What sets that, which no change of tests can mend.
    _beyond_tests: tuple[str, ...] = field(default=(), repr=False, compare=False)


def verify(
    model: Model,
    mission: Number | None = None,
    *,
    target: int | None = None,
    demand: Demand = "low",
    route: Route = "61511",
) -> Verification:
    """Find the SIL that a function's probability, architecture and devices together allow.

    The standards' tables are second-hand, and this is not a certified tool.

    Parameters
    ----------
    model, mission
        As for `assess`, in hours.
    target : int, optional
        The SIL that it must reach.
    demand : {"low", "high"}, default "low"
        Whether it is judged by its PFD or by its PFH.
    route : {"61511", "1H", "2H"}, default "61511"
        The architectural constraints: those of IEC 61511, or a route of IEC 61508-2.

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
    choose("demand", demand, ("low", "high"))
    choose("route", route, ROUTES)
    level = None if target is None else as_count("target", target, 0, 4)
    return judge(assess(model, mission), level, demand, route)


def judge(found: Assessment, target: int | None, demand: str, route: str) -> Verification:
    """Verify a function that has been assessed."""
    high = demand == "high"
    names = ("probability", f"architecture ({ROUTE_NAMES[route]})", "systematic capability")
    barriers = [_probability(found, high), *_core.barriers(found.model._compiled, route, high)]
    least = min(at_most for at_most, _, _ in barriers)
    ceiling = min(at_most for at_most, _, _ in barriers[1:])

    def holding_to(level: int, first: int) -> list[str]:
        limits = list(zip(names, barriers, strict=True))[first:]
        return [
            f"SIL {sil} by {name}: {why}." for name, (sil, why, _) in limits if sil == level and why
        ]

    reasons = holding_to(least, 0)
    for name, (_, _, unknown) in zip(names, barriers, strict=True):
        if unknown:
            more = f", and so for {len(unknown) - 3} more" if len(unknown) > 3 else ""
            reasons.append(f"Not checked by {name}: {'; '.join(unknown[:3])}{more}.")
    probability, architecture, capability = (None if gap else sil for sil, _, gap in barriers)
    complete = None not in (probability, architecture, capability)
    meets = None if target is None else False if least < target else complete or None
    sil = None if probability is None else least
    return Verification(
        sil,
        probability,
        architecture,
        capability,
        complete,
        meets,
        tuple(reasons),
        ceiling,
        tuple(holding_to(ceiling, 1)),
    )


def _probability(found: Assessment, high: bool) -> tuple[int, str, list[str]]:
    """Give the barrier as the engine gives the others: a bound, its reason, and what is unknown."""
    unknown: list[str] = []

    def known_part(part: Any) -> dict[str, float]:
        if isinstance(part, FixedPFD) and part.pfh is None:
            unknown.append(f"{label(part)!r} has no PFH")
            return {"pfh": 0.0}
        return {}

    def figure(assessment: Assessment) -> float:
        return (assessment.pfh or 0.0) if high else assessment.pfd_avg

    if high and found.pfh is None:
        found = assess(rebuilt(found.model, known_part), found.mission)
    terms = found.model.members if isinstance(found.model, Series) else [found.model]
    largest = terms[0]
    if len(terms) > 1:
        largest = max(assess(terms, found.mission, threads=1), key=figure).model
    least = "at least " if unknown else ""
    what = f"PFH is {least}{figure(found):.3g}/h" if high else f"PFDavg is {figure(found):.3g}"
    why = f"the {what}, to which {label(largest)!r} adds most"
    return _core.sil_by_demand(figure(found), high), why, unknown
