"""The parts of a safety function. Each is checked by the engine when it is made."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeAlias

from .. import _core
from .._arrays.convert import choose
from .._naming import public, stored
from .._notes import note
from .._warnings import ModelWarning, warn
from .branches import Places, named_places
from .parameter import Parameter
from .part import Part
from .to_data import to_data

Number: TypeAlias = float | Parameter


class _NotGiven(float):
    """A default that acts as its number."""

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return float, (float(self),)


@stored
class AssumedMttr(float):
    """The 0 that stands for an mttr which was missed, and has been warned of."""


_NO_MTTR = _NotGiven(0.0)


def _checked_type(device_type: str | None) -> str | None:
    return None if device_type is None else choose("device_type", device_type, ("A", "B"))


class _Model(Part):
    """Anything that can be assessed."""

    #: Every mention of a `Shared` inside.
    _shared: tuple[Any, ...] = ()
    #: The names of the channels inside whose detected failures were given no mttr.
    _without_mttr: tuple[str, ...] = ()

    @property
    def _own_name(self) -> str | None:
        name: str | None = vars(self).get("name")
        return name

    @property
    def _places(self) -> Places:
        return {}

    def _slips(self) -> list[tuple[str, list[str]]]:
        """Give the code and the names of each `ModelWarning` that the engine knows nothing of."""
        wholes = (self, *{id(each): each.member for each in self._shared}.values())
        places = (place for whole in wholes for place in whole._places.values())
        slips = {
            "no_mttr": list(self._without_mttr),
            "in_two_branches": [part.name for part, members in places if members is None],
        }
        return [(code, names) for code, names in slips.items() if names]

    def __dask_tokenize__(self) -> str:
        # Equal fields do not tell one shared device from two equal ones, but the data does.
        return repr(self.to_dict())

    def to_dict(self) -> dict[str, Any]:
        """Give the model as plain data for JSON, which `model_from_dict` reads back.

        Returns
        -------
        dict
            With the format's name and version. Fields that have their default are left out.

        Examples
        --------
        >>> Channel(1e-6, [ProofTest(8760)]).to_dict()["model"]
        {'type': 'channel', 'rate': 1e-06, 'tests': [{'every': 8760.0}]}
        """
        return to_data(self)


class _Group(_Model):
    """A model with members."""

    members: Sequence[Model]

    def _members(self) -> list[_core.Node]:
        return self._parts("members", MODELS)

    def _gather(self, node: _core.Node) -> _core.Node:
        """Note the sharing, once the engine has found the model within its limits."""
        if shared := [each for member in self.members for each in member._shared]:
            vars(self)["_shared"] = tuple(shared)
        if names := {name: None for member in self.members for name in member._without_mttr}:
            vars(self)["_without_mttr"] = tuple(names)
        return node

    @property
    def _places(self) -> Places:
        if "_named" not in vars(self):
            vars(self)["_named"] = named_places(tuple(self.members), warns=False)
        places: Places = vars(self)["_named"]
        return places

    def _warn(self) -> None:
        if any(isinstance(member, _Group) for member in self.members):
            vars(self)["_named"] = named_places(tuple(self.members), warns=True)

    def _equals(self, other: Any) -> Any:
        """Compare the fields, and also which mentions are of one device."""

        def pattern(model: _Group) -> list[int]:
            numbers: dict[int, int] = {}
            return [numbers.setdefault(id(each), len(numbers)) for each in model._shared]

        if type(other) is not type(self):
            return NotImplemented
        return self.__getstate__() == other.__getstate__() and pattern(self) == pattern(other)


@public
@dataclass(frozen=True)
class ProofTest(Part):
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
    renews : bool, optional
        Whether it sets the age of an ageing channel to 0. By default it does if `coverage` is 1,
        which is non-conservative for a test that is no overhaul.
    cost : float, default 0
        What it costs, for one channel at one instant.

    Examples
    --------
    >>> ProofTest(730, 0.6).coverage
    0.6
    """

    every: Number | None = None
    coverage: Number = 1.0
    _: KW_ONLY
    first: Number | None = None
    at: Sequence[Number] | None = None
    duration: Number = 0.0
    renews: bool | None = None
    cost: Number = 0.0

    def _compile(self) -> _core.Test:
        figures = self._numbers("coverage", "duration", "cost")
        renews = None if self.renews is None else self._flag("renews")
        if (self.every is None) == (self.at is None):
            raise ValueError("a ProofTest needs either every or at, and not both")
        if self.at is None:
            first = [] if self.first is None else self._numbers("first")
            return _core.Test(first, self._numbers("every")[0], figures, renews)
        if self.first is not None:
            raise ValueError("first goes with every; with at, list the first instant too")
        return _core.Test(self._list_of_numbers("at"), None, figures, renews)


@public
@dataclass(frozen=True)
class Channel(_Model):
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
        The mean time to restore a detected or a safe failure. With 0, a detected failure adds
        nothing to the PFD.
    mrt : float, default 0
        For how long a failure stays after a test has revealed it.
    shape : float, default 1
        The Weibull shape, 0.1 to 20: the cumulative hazard is ``(rate * age) ** shape``. Only a
        test that `renews` sets the age back to 0.
    name : str, optional
        The label in an assessment. Without kinds, parts of one name in the legs of a vote share a
        common cause.
    safe_rate : float, default 0
        Failures to the safe state, for the spurious trip rate and the safe failure fraction.
    on_detection : {"alarm", "trip"}, default "alarm"
        Whether a detected failure leaves the channel failed until it is restored, or sends it
        to its safe state.
    device_type : {"A", "B"}, optional
        Its type in IEC 61508-2, for `verify`.
    capability : int, optional
        Its systematic capability, 1 to 4, for `verify`.
    source : str, optional
        Where its figures come from.
    kind : str, optional
        What sort of device it is, in your own words. Parts of one kind in the legs of a vote
        share a common cause.

    Examples
    --------
    >>> valve = Channel(2e-6, [ProofTest(730, 0.6), ProofTest(8760)])
    >>> round(assess(valve, 8760).pfd_avg, 5)
    0.00393
    """

    rate: Number
    tests: Sequence[ProofTest] = ()
    _: KW_ONLY
    detected_rate: Number = 0.0
    mttr: Number = _NO_MTTR
    mrt: Number = 0.0
    shape: Number = 1.0
    name: str | None = None
    safe_rate: Number = 0.0
    on_detection: Literal["alarm", "trip"] = "alarm"
    device_type: Literal["A", "B"] | None = None
    capability: int | None = None
    source: str | None = None
    kind: str | None = None

    def _compile(self) -> _core.Node:
        is_left_out = self.mttr is _NO_MTTR or type(self.mttr) is AssumedMttr
        mttr = [0.0] if is_left_out else self._numbers("mttr")
        rates = self._numbers("rate", "detected_rate")
        if is_left_out and self.detected_rate and self.on_detection == "alarm":
            vars(self)["_without_mttr"] = (self.name or "channel",)
        return _core.Node.channel(
            rates + mttr + self._numbers("mrt", "shape", "safe_rate"),
            self._parts("tests", (ProofTest,)),
            choose("on_detection", self.on_detection, ("alarm", "trip")) == "trip",
            _checked_type(self.device_type),
            self._level("capability"),
            [self._text("name"), self._text("kind"), self._text("source")],
        )

    def _warn(self) -> None:
        if self.mttr is _NO_MTTR and self._without_mttr:
            vars(self)["mttr"] = AssumedMttr(0.0)
            warn(note("no_mttr", self._without_mttr), ModelWarning)


@public
@dataclass(frozen=True)
class FixedPFD(_Model):
    """A part that is known by its certificate, such as a logic solver.

    An average cannot be voted on, so it is refused in a redundant vote.

    Parameters
    ----------
    pfd : float
        Its average PFD, which is taken to hold at all times.
    pfh : float, optional
        Its frequency of dangerous failures. Without it, that of the function is unknown.
    sil : int, optional
        The SIL that it is certified for, which `verify` takes for its architecture and its
        systematic capability.
    name : str, optional
        The label in an assessment.
    capability : int, optional
        Its systematic capability. Where `sil` is lower, that holds.
    fault_tolerance : int, optional
        That of its own vote, which gives its architecture where it has no `sil`.
    device_type : {"A", "B"}, optional
        Its type, which counts with `fault_tolerance`.

    Examples
    --------
    >>> assess(Series(FixedPFD(1.5e-4), Channel(1e-7, [ProofTest(8760)]))).sil
    3
    """

    pfd: Number
    _: KW_ONLY
    pfh: Number | None = None
    sil: int | None = None
    name: str | None = None
    capability: int | None = None
    fault_tolerance: int | None = None
    device_type: Literal["A", "B"] | None = None

    def _compile(self) -> _core.Node:
        pfh = None if self.pfh is None else self._numbers("pfh")[0]
        (pfd,) = self._numbers("pfd")
        return _core.Node.certificate(
            pfd,
            pfh,
            [self._level("sil"), self._level("capability")],
            self._count("fault_tolerance", 0, _core.MAX_TOTAL_CHANNELS),
            _checked_type(self.device_type),
            self._text("name"),
        )


@public
@dataclass(frozen=True)
class Shared(_Model):
    """One device, however often this object is mentioned. It takes no part in a vote's beta.

    Parameters
    ----------
    member : model
        The device, or a group of them.

    Examples
    --------
    >>> yearly = [ProofTest(8760)]
    >>> regulator = Shared(Channel(500 * FIT, yearly))
    >>> leg = Series(regulator, Channel(1000 * FIT, yearly))
    >>> f"{assess(Vote(1, [leg, leg]), 8760).pfd_avg:.3e}"
    '2.212e-03'
    """

    member: Model

    @property
    def name(self) -> str | None:
        """The member's name."""
        return self.member.name

    def _compile(self) -> _core.Node:
        require_model("member", self.member)
        vars(self)["_shared"] = (self, *self.member._shared)
        vars(self)["_without_mttr"] = self.member._without_mttr
        return _core.Node.shared(self.member._compiled)


@public
@dataclass(frozen=True)
class Vote(_Group):
    """Members of which at least `m` must work.

    Parameters
    ----------
    m : float
        How many members must work or, with `capacities`, how much capacity.
    members : sequence of models
        Each mention is its own copy, so ``[transmitter] * 3`` is three transmitters, unless it
        is `Shared`.
    beta, beta_detected : float or sequence of float, default 0
        The shares of the undetected and the detected failures that are common to all members.
        The members must then be channels, or series of equally many. A sequence has a value for
        each part that is not shared, in the order of the first member.
    capacities : sequence of float, optional
        What each working member adds towards `m`.
    name : str, optional
        The label in an assessment.
    cross_check : bool, default True
        Whether a crew that finds a common failure in one member checks the others. If not, each
        stays failed until a test of its own. It matters only where they are tested apart.
    beta_safe : float or sequence of float, optional
        The common share of safe failures; by default `beta`.
    beta_multiplier : float or "pds", default 1
        Scales the common part of dangerous failures alone, in a vote with redundancy. ``"pds"``
        is the PDS method's factor for this vote.

    Examples
    --------
    >>> transmitter = Channel(1e-6, [ProofTest(8760)])
    >>> assess(Vote(2, [transmitter] * 3, beta=0.05), 8760).sil
    3
    """

    m: Number
    members: Sequence[Model]
    _: KW_ONLY
    beta: Number | Sequence[Number] = 0.0
    beta_detected: Number | Sequence[Number] = 0.0
    capacities: Sequence[Number] | None = None
    name: str | None = None
    cross_check: bool = True
    beta_safe: Number | Sequence[Number] | None = None
    beta_multiplier: Number | Literal["pds"] = 1.0

    def _compile(self) -> _core.Node:
        (m,) = self._numbers("m")
        if isinstance(m, float) and m.is_integer():
            vars(self)["m"] = int(m)
        safe = None if self.beta_safe is None else self._number_or_list("beta_safe")
        is_pds = isinstance(self.beta_multiplier, str)
        if is_pds:
            choose("beta_multiplier", self.beta_multiplier, ("pds",))
        node = _core.Node.vote(
            m,
            self._members(),
            (self._number_or_list("beta"), self._number_or_list("beta_detected"), safe),
            None if is_pds else self._numbers("beta_multiplier")[0],
            self._flag("cross_check"),
            None if self.capacities is None else self._list_of_numbers("capacities"),
            self._text("name"),
        )
        return self._gather(node)

    def _warn(self) -> None:
        super()._warn()
        found = self._compiled.common_cause_assumptions() if self._shared else ()
        for code, names in found:
            if code == "beta_without_effect":
                warn(note(code, names), ModelWarning)

    def __eq__(self, other: object) -> Any:
        return self._equals(other)


@public
@dataclass(frozen=True, init=False)
class Series(_Group):
    """Members that must all work.

    Parameters
    ----------
    *members : models
        Each mention is its own copy, unless it is `Shared`.
    name : str, optional
        The label in an assessment.

    Examples
    --------
    >>> yearly = [ProofTest(8760)]
    >>> round(assess(Series(Channel(1e-7, yearly), Channel(2e-6, yearly)), 8760).rrf)
    109
    """

    members: tuple[Model, ...]
    name: str | None = None

    def __init__(
        self, *parts: Model, members: Iterable[Model] | None = None, name: str | None = None
    ) -> None:
        if parts and members is not None:
            raise TypeError("give the members one by one or as members, and not both")
        vars(self).update(members=parts if members is None else members, name=name)
        self.__post_init__()

    def _compile(self) -> _core.Node:
        return self._gather(_core.Node.series(self._members(), self._text("name")))

    def __eq__(self, other: object) -> Any:
        return self._equals(other)


Model: TypeAlias = Channel | Vote | Series | Shared | FixedPFD
MODELS = (Channel, Vote, Series, Shared, FixedPFD)


def require_model(name: str, value: Any) -> None:
    """Refuse anything but a model."""
    if not isinstance(value, MODELS):
        raise TypeError(
            f"{name} is a {type(value).__name__}; it must be a Channel, Vote, Series, Shared or "
            "FixedPFD"
        )
