"""How a group is tested now, and its model under a plan's choice or with other prices."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

from ..._plant.model import Channel, Model, ProofTest
from ..._plant.parameter import plain
from ..._plant.part import rebuilt
from ..._plant.roles import channels_of, tests_of
from ..retiming import retimed_cells
from .links import Shares

_Model = TypeVar("_Model", bound=Model)

#: In place of a partial interval: the partial tests stay as they are.
KEPT = 0.0


class Choice(NamedTuple):
    """How to test one group. Without a `partial` interval, it has no partial tests."""

    interval: float
    partial: float | None


class PresentTests(NamedTuple):
    """How a group is tested now: its shortest intervals, and what bounds a new proof interval."""

    interval: float
    partial: float | None
    longest_partial: float
    longest_bypass: float


def present_tests(group: Model) -> PresentTests | None:
    """Give None for a group that has no proof test, such as a certificate."""
    tests = list(map(tests_of, channels_of(group)))
    proofs = [each.proof for each in tests if each.proof]
    if not proofs:
        return None
    partial = [_every(test) for each in tests for test in each.partial]
    bypass = max(plain(test.duration) for test in proofs)
    return PresentTests(
        min(map(_every, proofs)), min(partial, default=None), max(partial, default=0.0), bypass
    )


def _every(test: ProofTest) -> float:
    return plain(test.every or 0.0)


def retimed(model: _Model, choices: Mapping[int, tuple[Any, float | None]]) -> _Model:
    """Give a model whose channels, by their `id`, have these proof and partial intervals."""

    def change(part: Any) -> dict[str, Any]:
        if id(part) not in choices:
            return {}
        (interval, partial), roles = choices[id(part)], tests_of(part)
        tests = []
        for test in part.tests:
            if roles.proof and test is roles.proof:
                tests.append(_with_interval(test, interval))
            elif partial == KEPT or not any(test is each for each in roles.partial):
                tests.append(test)
            elif partial is not None:
                tests.append(_with_interval(test, partial))
        return {"tests": tuple(tests)}

    return rebuilt(model, change)


def _with_interval(test: ProofTest, interval: Any) -> ProofTest:
    if test.first is None:
        return test._with(every=interval)
    hours = plain(interval)
    cells = {"test_interval": _every(test), "first_test": plain(test.first)}
    first = float(retimed_cells(cells, hours)["first_test"])
    # Where the interval is a parameter, the first test moves with it.
    return test._with(every=interval, first=interval / hours * first)


def priced(model: _Model, by_cost: bool, shares: Shares) -> _Model:
    """Give a model in which a test costs its channel's share of its own cost, or else of 1."""

    def change(part: Any) -> dict[str, Any]:
        if not isinstance(part, Channel):
            return {}
        replacements = tests_of(part).replacements

        def cost(test: ProofTest) -> float:
            if any(test is each for each in replacements):
                return 0.0
            return shares.of(part, by_cost) * (plain(test.cost) if by_cost else 1.0)

        return {"tests": tuple(test._with(cost=cost(test)) for test in part.tests)}

    return rebuilt(model, change)
