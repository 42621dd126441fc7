"""How a study's result depends on each parameter, near its own value."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from .._plant.model import Channel, Number, ProofTest
from .._plant.parameter import Parameter, plain
from .._plant.part import distinct_parts
from .._warnings import ModelWarning, warn
from .designs import Designs

_STEP = 1e-5
#: A period that is detuned by less would never meet the others again within a long run.
_LONG_RUN_STEP = 1e-2
#: Slopes on two sides that differ by more than this are those of a jump, and not of a kink.
_JUMP = 10.0


class _LastTest(NamedTuple):
    """A periodic test that a parameter moves across the mission's end."""

    every: float
    #: The factors of the parameter at which the tests before and after it would stand in its place.
    factors: list[float]
    has_downtime: bool


def elasticities(designs: Designs, quantity: str) -> dict[str, float]:
    """Give each parameter's elasticity, and NaN where there is none."""
    centre = designs.compute(quantity, {})
    return {name: _elasticity(designs, quantity, name, centre) for name in designs.own_values}


def _elasticity(designs: Designs, quantity: str, name: str, centre: float) -> float:
    def results(factors: list[float]) -> list[tuple[float, float]]:
        """Give the result at each of these multiples of the parameter that is allowed."""
        found = []
        for factor in factors:
            try:
                value = designs.own_values[name] * factor
                found.append((factor, designs.compute(quantity, {name: value})))
            except ValueError:
                continue
        return found

    # Around a last test, the slope is that of a sawtooth. Over a whole tooth it is the trend's.
    crossing = list(_last_tests(designs, name))
    if cyclic := [test for test in crossing if test.factors]:
        points = sorted([(1.0, centre), *results(max(cyclic).factors)])
        (low, below), (high, above) = points[0], points[-1]
        if low < high and below > 0 and above > 0:
            return math.log(above / below) / math.log(high / low)
    if quantity != "trip_rate" and any(test.has_downtime and not test.factors for test in crossing):
        return _no_slope(name, quantity)

    moves_tests = designs.mission is None and name in designs.structural
    step = _LONG_RUN_STEP if moves_tests else _STEP
    sides = results([1 - step, 1 + step])
    if not sides:
        return math.nan
    # With one side only, a second step on it tells a jump from a slope.
    further = results([2 * sides[0][0] - 1]) if len(sides) == 1 else []
    slopes = [(each - centre) / (factor - 1) / (centre or 1) for factor, each in sides + further]
    if max(slopes) - min(slopes) > max(_JUMP, min(map(abs, slopes)) / 2):
        return _no_slope(name, quantity)
    return float(sum(slopes[: len(sides)]) / len(sides))


def _no_slope(name: str, quantity: str) -> float:
    warn(
        f"{quantity} jumps at the own value of {name!r}, as where tests meet one another or the "
        "mission's end, so it has no slope there. Compare some values with evaluate",
        ModelWarning,
    )
    return math.nan


def _last_tests(designs: Designs, name: str) -> Iterator[_LastTest]:
    """Find the tests that fall on the mission's end, or whose bypass or repair runs up to it."""
    if designs.mission is None:
        return

    def moving(number: Number) -> float:
        """Give how much a number changes with a factor on the parameter."""
        return number.value if isinstance(number, Parameter) and number.name == name else 0.0

    mission = plain(designs.mission)
    channels = (part for part in distinct_parts(designs.model) if isinstance(part, Channel))
    for channel, test in ((own, test) for own in channels for test in own.tests):
        if test.every is None:
            continue
        first, every = _first(test), plain(test.every)
        downtime, reach = max(plain(test.duration), plain(channel.mrt)), 2 * _STEP * mission
        last = math.floor((mission + reach - plain(first)) / every)
        # How fast each of the last test's neighbours, and itself, gains on the mission's end.
        speeds = [
            moving(first) + (last + k) * moving(test.every) - moving(designs.mission)
            for k in (-1, 0, 1)
        ]
        is_at_end = last >= 0 and mission - plain(first) - last * every <= downtime + reach
        if not is_at_end or abs(speeds[1]) <= _STEP * mission / 1e3:
            continue
        neighbours = [(-1, speeds[0]), (1, speeds[2])]
        factors = [1 - k * every / speed for k, speed in neighbours if speed]
        recurs = moving(test.every) or moving(designs.mission)
        yield _LastTest(every, [each for each in factors if recurs and each > 0], downtime > 0)


def _first(test: ProofTest) -> Number:
    first = test.every if test.first is None else test.first
    return 0.0 if first is None else first
