"""Where a safety function's PFD comes from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from .. import _core
from .._naming import public
from .._results import Data
from .model import Model, Series, Shared, Vote


@public
@dataclass(frozen=True)
class Contribution(Data):
    """One term of a PFD, with the terms or members inside it.

    Attributes
    ----------
    name : str
        The member's name or a description, ``"independent failures"`` or ``"common cause"``.
    pfd_avg : float
        Its average PFD on its own.
    share : float or None
        That PFD over the whole function's. Terms in series add up to the whole, and a little
        more for the time that two are failed together, as by a shared device. Members of a vote
        do not add up, and have None.
    parts : tuple of Contribution
        What it consists of.
    """

    name: str
    pfd_avg: float
    share: float | None
    parts: tuple[Contribution, ...]


def label(model: Model) -> str:
    """Give a model's name, or say what it is."""
    text: str = model._compiled.label() if model.name is None else model.name
    return text


def architecture(model: Model) -> str:
    """Write a vote as MooN, or by its capacities. Anything else is a 1oo1."""
    text: str = model._compiled.architecture()
    return text


def break_down(
    model: Model, total: float, pfd_of: Callable[[_core.Node], float]
) -> tuple[Contribution, ...]:
    """Give the terms in series that make up `model`."""
    known: dict[tuple[int, bool], Contribution] = {}

    def term(
        name: str, node: _core.Node, adds_up: bool, parts: tuple[Contribution, ...]
    ) -> Contribution:
        pfd = total if node is model._compiled else pfd_of(node)
        return Contribution(name, pfd, pfd / total if adds_up and total else None, parts)

    def whole(member: Model, adds_up: bool) -> Contribution:
        key = id(member), adds_up
        if key not in known:
            known[key] = term(label(member), member._compiled, adds_up, inside(member, adds_up))
        return known[key]

    def inside(member: Model, adds_up: bool) -> tuple[Contribution, ...]:
        if isinstance(member, Shared):
            return inside(member.member, adds_up)
        if not isinstance(member, Vote | Series):
            return ()
        # One device is one term, however often a series mentions it.
        members = member.members
        if isinstance(member, Series):
            once = {id(m) if isinstance(m, Shared) else -1 - i: m for i, m in enumerate(members)}
            members = list(once.values())
        parts = tuple(whole(part, adds_up and isinstance(member, Series)) for part in members)
        split = member._compiled.split_common_cause()
        if split is None:
            return parts
        return term("independent failures", split[0], adds_up, parts), term(
            "common cause", split[1], adds_up, ()
        )

    has_terms = isinstance(model, Series) or model._compiled.split_common_cause() is not None
    return inside(model, True) if has_terms else (whole(model, True),)
