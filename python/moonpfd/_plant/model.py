"""The parts of a safety function. Each is checked by the engine when it is made."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

from .. import _core
from .._arrays.convert import as_float, as_floats
from .._naming import public


class _Compiled:
    """A frozen dataclass with a twin in the engine, which is rebuilt rather than pickled."""

    _compiled: Any

    def _compile(self) -> Any:
        raise NotImplementedError

    def __post_init__(self) -> None:
        vars(self)["_compiled"] = self._compile()

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_compiled"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def _numbers(self, *names: str) -> list[float]:
        """Convert the named fields to floats, in place."""
        fields = vars(self)
        for name in names:
            fields[name] = as_float(name, fields[name])
        return [fields[name] for name in names]

    def _list_of_numbers(self, name: str) -> tuple[float, ...]:
        values = as_floats(name, vars(self)[name])
        if values.ndim > 1:
            raise ValueError(f"{name} has shape {values.shape}; it must be a flat list")
        numbers = vars(self)[name] = tuple(values.ravel().tolist())
        return numbers

    def _parts(self, name: str, kinds: tuple[type, ...]) -> list[Any]:
        """Freeze the named field into a tuple of `kinds`, and give their twins."""
        given, label = vars(self)[name], vars(self)["name"]
        if not (label is None or isinstance(label, str)):
            raise TypeError(f"name is {label!r}; it must be a string")
        parts = vars(self)[name] = tuple(given) if isinstance(given, Iterable) else (given,)
        for i, part in enumerate(parts):
            if not isinstance(part, kinds):
                allowed = " or ".join(kind.__name__ for kind in kinds)
                raise TypeError(f"{name}[{i}] is a {type(part).__name__}; it must be a {allowed}")
        return [part._compiled for part in parts]


@public
@dataclass(frozen=True)
class ProofTest(_Compiled):
    """A recurring test of a channel.

    Parameters
    ----------
    every : float, optional
        The period. Give this or `at`.
    coverage : float, default 1
        The share of the channel's rate that it reveals. Coverages nest: a test reveals all that
        one of lower coverage does.
    first : float, optional
        The first instant of a periodic test; the default is `every`. Different values stagger
        the channels.
    at : sequence of float, optional
        Ascending instants, counted from the start of the mission.
    duration : float, default 0
        For how long after each instant the channel is bypassed, and counts as failed.

    Examples
    --------
    >>> ProofTest(730, 0.6).coverage
    0.6
    """

    every: float | None = None
    coverage: float = 1.0
    _: KW_ONLY
    first: float | None = None
    at: Sequence[float] | None = None
    duration: float = 0.0

    def _compile(self) -> _core.Test:
        coverage, duration = self._numbers("coverage", "duration")
        if (self.every is None) == (self.at is None):
            raise ValueError("a ProofTest needs either every or at, and not both")
        if self.at is None:
            first, every = self._numbers("every" if self.first is None else "first", "every")
            return _core.Test.periodic(first, every, coverage, duration)
        if self.first is not None:
            raise ValueError("first goes with every; with at, list the first instant too")
        return _core.Test.listed(self._list_of_numbers("at"), coverage, duration)


@public
@dataclass(frozen=True)
class Channel(_Compiled):
    """One device's dangerous failures, and how they are found and repaired.

    Parameters
    ----------
    rate : float
        Dangerous undetected failures per unit of time.
    tests : sequence of ProofTest, optional
        What none of them reveals stays for the whole mission.
    detected_rate : float, default 0
        Dangerous failures that diagnostics detect at once.
    mttr : float, default 0
        The mean time to restore a detected failure.
    mrt : float, default 0
        For how long a failure stays after a test has revealed it.
    shape : float, default 1
        The Weibull shape, 0.1 to 20: the cumulative hazard is ``(rate * age) ** shape``. Only a
        test of coverage 1 sets the age back to 0.
    name : str, optional
        The label in an assessment.

    Examples
    --------
    >>> valve = Channel(2e-6, [ProofTest(730, 0.6), ProofTest(8760)])
    >>> round(assess(valve, 8760).pfd_avg, 5)
    0.00393
    """

    rate: float
    tests: Sequence[ProofTest] = ()
    _: KW_ONLY
    detected_rate: float = 0.0
    mttr: float = 0.0
    mrt: float = 0.0
    shape: float = 1.0
    name: str | None = None

    def _compile(self) -> _core.Node:
        rate, *others = self._numbers("rate", "detected_rate", "mttr", "mrt", "shape")
        return _core.Node.channel(rate, self._parts("tests", (ProofTest,)), *others)


@public
@dataclass(frozen=True)
class Vote(_Compiled):
    """Members of which at least `m` must work.

    Parameters
    ----------
    m : float
        How many members must work or, with `capacities`, how much capacity.
    members : sequence of Channel, Vote or Series
        Each mention is its own copy, so ``[transmitter] * 3`` is three transmitters.
    beta, beta_detected : float, default 0
        The shares of the undetected and the detected failures that are common to all members.
        The members must then be channels, or series of equally many channels.
    capacities : sequence of float, optional
        What each working member adds towards `m`.
    name : str, optional
        The label in an assessment.

    Examples
    --------
    >>> transmitter = Channel(1e-6, [ProofTest(8760)])
    >>> assess(Vote(2, [transmitter] * 3, beta=0.05), 8760).sil
    3
    """

    m: float
    members: Sequence[Model]
    _: KW_ONLY
    beta: float = 0.0
    beta_detected: float = 0.0
    capacities: Sequence[float] | None = None
    name: str | None = None

    def _compile(self) -> _core.Node:
        beta, beta_detected = self._numbers("beta", "beta_detected")
        m = as_float("m", self.m)
        vars(self)["m"] = int(m) if m.is_integer() else m
        capacities = None if self.capacities is None else self._list_of_numbers("capacities")
        return _core.Node.vote(m, self._parts("members", MODELS), beta, beta_detected, capacities)


@public
@dataclass(frozen=True, init=False)
class Series(_Compiled):
    """Members that must all work.

    Parameters
    ----------
    *members : Channel, Vote or Series
        Each mention is its own copy.
    name : str, optional
        The label in an assessment.

    Examples
    --------
    >>> yearly = [ProofTest(8760)]
    >>> round(assess(Series(Channel(1e-7, yearly), Channel(2e-6, yearly)), 8760).rrf)
    109
    """

    members: tuple[Model, ...]
    name: str | None

    def __init__(self, *members: Model, name: str | None = None) -> None:
        self.__setstate__({"members": members, "name": name})

    def _compile(self) -> _core.Node:
        return _core.Node.series(self._parts("members", MODELS))


Model: TypeAlias = Channel | Vote | Series
MODELS = (Channel, Vote, Series)
