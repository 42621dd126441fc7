"""What an assessment found for one function of a register."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .. import _core
from .._naming import public
from .._plant.verification import Verification
from .._results import Data
from .columnar import targets_of
from .function import SafetyFunction


@public
@dataclass(frozen=True)
class GroupResult(Data):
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

    def _record(self) -> dict[str, Any]:
        return _applying(self, with_iec=False)


@public
@dataclass(frozen=True)
class FunctionResult(Data):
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
    _votes_without_beta: int = field(default=0, repr=False, compare=False)
    #: Whether the IEC figures were asked for, so that None means that there is none.
    _with_iec: bool = field(default=False, repr=False, compare=False)

    def _record(self) -> dict[str, Any]:
        record = _applying(self, self._with_iec)
        record["groups"] = [_applying(group, self._with_iec) for group in self.groups]
        if self.verification:
            record["pfh"] = self.pfh
        else:
            del record["demand"]
        return record | {"not_checked": self.not_checked}

    @property
    def not_checked(self) -> tuple[str, ...]:
        """The barriers that `sil` and `meets_target` leave open."""
        found = self.verification
        names = ("architecture", "systematic capability")
        levels = (found.by_architecture, found.by_capability) if found else (None, None)
        return tuple(name for name, level in zip(names, levels, strict=True) if level is None)


def _applying(result: FunctionResult | GroupResult, with_iec: bool) -> dict[str, Any]:
    """Give the fields that apply to a result, and a few that are given even where they are None."""
    always = {"target_sil", "meets_target", "mission", *["pfd_iec"] * with_iec}
    return {
        key: value
        for key, value in vars(result).items()
        if key != "row" and key[0] != "_" and (value is not None or key in always)
    }


class Requirements(NamedTuple):
    """All that a function's targets ask for."""

    sil: int | None
    #: The highest ``pfd_avg`` and ``pfh`` that meet them, as far as they limit these.
    limits: dict[str, float]


def requirements(result: FunctionResult) -> Requirements:
    """Ask the engine what a function's targets come to."""
    sil, pfd, pfh = _core.requirements(targets_of(result))
    limits = {"pfd_avg": pfd, "pfh": pfh}
    return Requirements(sil, {name: each for name, each in limits.items() if each is not None})


def bars(result: FunctionResult) -> tuple[str, ...]:
    """Say why the architecture or the capability misses the targets, whatever the rates."""
    return result.verification._bars if result.verification else ()


def open_barriers_in_words(not_checked: Iterable[tuple[str, ...]]) -> Iterator[str]:
    """Name the barriers that any of some functions leaves open, if there are such."""
    if names := dict.fromkeys(name for own in not_checked for name in own):
        yield f"Not checked for every function: {' and '.join(names)}."


def targets_in_words(function: FunctionResult | SafetyFunction) -> list[str]:
    """Write each of a function's targets."""
    forms = (
        ("SIL {}", function.target_sil),
        ("RRF {:g}", function.target_rrf),
        ("PFD {:.3g}", function.target_pfd),
        ("PFH {:.3g}", function.target_pfh),
    )
    return [form.format(target) for form, target in forms if target is not None]
