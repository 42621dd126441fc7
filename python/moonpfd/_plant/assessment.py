"""The assessment of a safety function over its mission."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias, overload

from numpy.typing import ArrayLike

from .. import _core
from .._arrays import labelled
from .._arrays.alignment import refuse_unaligned
from .._arrays.convert import Floats, as_count, as_float, as_floats, as_threads, choose, operand
from .._naming import public
from .._notes import Note, notes_of
from .._results import Data, risk_reduction, unwrap
from . import summary
from .contributions import Contribution, break_down
from .model import MODELS, Model, require_model
from .parameter import Parameter, for_engine

Missions: TypeAlias = ArrayLike | Parameter | Sequence[float | None] | None


@public
@dataclass(frozen=True, repr=False)
class Assessment(Data):
    """What `assess` found. It prints as a table; the costly figures are computed when asked for.

    Attributes
    ----------
    pfd_avg : float
        The average PFD over the mission.
    pfd_max : float or None
        The highest unavailability. The IEC equations give an average only, and None here.
    rrf : float
        The risk reduction factor, ``1 / pfd_avg``.
    sil : int
        0 to 4, by PFD alone: without architectural constraints or systematic capability.
    model, mission, method
        What was assessed, and how. The mission of the long run is None.
    """

    pfd_avg: float
    pfd_max: float | None
    rrf: float
    sil: int
    model: Model
    mission: float | None
    method: str

    @property
    def time_in_sil(self) -> dict[int, float] | None:
        """The share of the mission spent in the band of each SIL, 0 to 4; None for ``"iec"``."""
        return dict(enumerate(self._band_shares)) if self.method == "exact" else None

    @cached_property
    def _band_shares(self) -> list[float]:
        return self._exact().time_in_sil()

    @cached_property
    def contributions(self) -> tuple[Contribution, ...]:
        """The terms in series that make up the PFD, each with its members and common cause."""

        def pfd_of(node: _core.Node) -> float:
            part = _core.Mission(node, self.mission)
            return part.pfd_avg() if self.method == "exact" else part.iec_pfd_avg()

        return break_down(self.model, self.pfd_avg, pfd_of)

    @cached_property
    def pfh(self) -> float | None:
        """Dangerous failures per unit of working time; None if a `FixedPFD` gives no PFH."""
        whole = _core.Mission(self.model._compiled, self.mission)
        return whole.pfh() if self.method == "exact" else whole.iec_pfh()

    @cached_property
    def trip_rate(self) -> float:
        """The steady frequency of spurious trips. A `FixedPFD` adds nothing to it."""
        return _core.Mission(self.model._compiled, self.mission).trip_rate()

    @property
    def mean_time_between_trips(self) -> float:
        """One over `trip_rate`."""
        return 1 / self.trip_rate if self.trip_rate else math.inf

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What the figures take for granted of this model, which may be non-conservative."""
        whole = _core.Mission(self.model._compiled, self.mission)
        assumptions = whole.assumptions("low" if self.method == "exact" else None)
        return notes_of([*self.model._slips(), *assumptions])

    def unavailability(self, t: ArrayLike) -> Any:
        """Compute the PFD at given times. At a test's instant it is the value after the test.

        Parameters
        ----------
        t : array_like
            Times from 0 to the mission. A bypass that would begin at its very end is left out,
            and the value there is the one just before. The long run repeats without end.

        Returns
        -------
        float or array
            The probability that the function has failed at each.

        Examples
        --------
        >>> yearly = assess(Channel(1e-5, [ProofTest(8760)]), 17520)
        >>> yearly.unavailability([4380, 8760]).round(5).tolist()
        [0.04285, 0.0]
        """
        self._exact()
        return labelled.apply(self._unavailability, "unavailability", {"t": t})

    def _unavailability(self, arguments: dict[str, Any], _threads: int | None) -> Any:
        t = as_floats("t", arguments["t"])
        return unwrap(self._exact().unavailability(operand("t", t)).reshape(t.shape))

    def curve(self, points: int = 1000) -> tuple[Floats, Floats]:
        """Sample the PFD over the mission for drawing, with both sides of every jump.

        Parameters
        ----------
        points : int, default 1000
            About how many samples to add between the jumps.

        Returns
        -------
        t, pfd : numpy.ndarray
            Ascending times, in which each jump's instant comes twice, and the PFD at them.

        Examples
        --------
        >>> t, pfd = assess(Channel(1e-5, [ProofTest(8760)]), 17520).curve(0)
        >>> t.tolist(), pfd.round(3).tolist()
        ([0.0, 8760.0, 8760.0, 17520.0], [0.0, 0.084, 0.0, 0.084])
        """
        t, pfd = self._exact().curve(as_count("points", points, 0, 10_000_000))
        return t, pfd

    def _record(self) -> dict[str, Any]:
        derived = ("pfh", "trip_rate", "contributions", "notes")
        return super()._record() | {name: getattr(self, name) for name in derived}

    def _exact(self) -> _core.Mission:
        if self.method != "exact":
            raise ValueError('the IEC equations give an average only; assess with method="exact"')
        return _core.Mission(self.model._compiled, self.mission)

    def __repr__(self) -> str:
        return summary.as_text(self)

    def _repr_html_(self) -> str:
        return summary.as_html(self)


@overload
def assess(
    model: Model,
    mission: float | Parameter | None = None,
    *,
    method: Literal["exact", "iec"] = "exact",
    threads: int | None = None,
) -> Assessment: ...
@overload
def assess(
    model: Iterable[Model],
    mission: Missions = None,
    *,
    method: Literal["exact", "iec"] = "exact",
    threads: int | None = None,
) -> list[Assessment]: ...
def assess(
    model: Model | Iterable[Model],
    mission: Missions = None,
    *,
    method: Literal["exact", "iec"] = "exact",
    threads: int | None = None,
) -> Assessment | list[Assessment]:
    """Assess a safety function, or many, over a mission from new or in the long run.

    Parameters
    ----------
    model : model, or a list of them
        A list is assessed on all threads.
    mission : float or array_like, optional
        The time to average over; with a list of models, one for all or one for each. Without
        it, the result is the long run, which counts every test's bypass and repair in full.
    method : {"exact", "iec"}, default "exact"
        ``"iec"`` is the simplified equations of IEC 61508-6 Annex B.
    threads : int, optional
        The most threads to use for a list.

    Returns
    -------
    Assessment or list of Assessment
        The average and peak PFD, the risk reduction, the SIL and what contributes.

    Raises
    ------
    ValueError
        The mission is past a limit, the IEC equations cannot express the model, or it has no
        long run because some failures are never revealed.

    Examples
    --------
    >>> found = assess(Channel(1e-5, [ProofTest(8760)]), 8760)
    >>> round(found.pfd_avg, 5), found.sil, round(found.time_in_sil[1], 5)
    (0.04255, 1, 0.88527)
    """
    exact = choose("method", method, ("exact", "iec")) == "exact"
    threads = as_threads(threads)
    if isinstance(model, MODELS):
        length = mission_length(model, mission)
        whole = _core.Mission(model._compiled, length)
        figures = whole.figures() if exact else (whole.iec_pfd_avg(), None)
        return _assessment(figures, model, length, method)

    refuse_unaligned({"model": model, "mission": mission})
    models = models_in(model)
    lengths = list(map(mission_length, models, for_each_model("mission", mission, len(models))))
    nodes = [each._compiled for each in models]
    found = _core.assess_all(nodes, lengths, threads) if exact else _iec_figures(nodes, lengths)
    return [_assessment(*case, method) for case in zip(found, models, lengths, strict=True)]


def mission_length(model: Model, mission: Any) -> float | None:
    """Convert one mission. A parameter must agree with any of its name in the model."""
    if isinstance(mission, Parameter):
        _core.Study(model._compiled, for_engine(mission))
        return mission.value
    return None if mission is None else as_float("mission", mission)


def models_in(given: Any) -> list[Model]:
    """Give a list of models, and refuse anything else in it."""
    models = list(given) if isinstance(given, Iterable) else [given]
    for i, each in enumerate(models):
        require_model(f"model[{i}]" if isinstance(given, Iterable) else "model", each)
    return models


def for_each_model(name: str, given: Any, count: int) -> list[Any]:
    """Give an argument for each of so many models, whether it is one for all or one for each."""
    if given is None or isinstance(given, str | Parameter):
        return [given] * count
    if name == "mission" and not isinstance(given, list | tuple):
        given = as_floats(name, given).tolist()
    if not isinstance(given, Iterable) or getattr(given, "shape", None) == ():
        return [given] * count
    if len(values := list(given)) != count:
        raise ValueError(
            f"{name} has {len(values)} values for {count} models; give one, or one each"
        )
    return values


def _iec_figures(nodes: list[_core.Node], lengths: list[float | None]) -> list[tuple[float, None]]:
    figures = []
    for i, (node, length) in enumerate(zip(nodes, lengths, strict=True)):
        try:
            figures.append((_core.Mission(node, length).iec_pfd_avg(), None))
        except ValueError as error:
            raise ValueError(f"model[{i}]: {error}") from None
    return figures


def _assessment(
    figures: tuple[float, float | None], model: Model, mission: float | None, method: str
) -> Assessment:
    pfd_avg, pfd_max = figures
    rrf, sil = risk_reduction(pfd_avg), _core.sil_of(pfd_avg)
    # A frozen dataclass sets its fields one by one, which takes a tenth of an assessment.
    found = object.__new__(Assessment)
    vars(found).update(
        pfd_avg=pfd_avg,
        pfd_max=pfd_max,
        rrf=rrf,
        sil=sil,
        model=model,
        mission=mission,
        method=method,
    )
    return found
