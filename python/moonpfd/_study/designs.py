"""A model with its mission in the engine, for arrays of its parameters' values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .. import _core
from .._arrays import engine
from .._arrays.convert import Floats, operand
from .._core import Measure
from .._plant.model import Model, Number
from .._plant.parameter import Parameter, for_engine
from .._plant.part import distinct_parts, items
from .._results import unwrap

MEASURES = {
    "pfd_avg": Measure.Average,
    "pfd_max": Measure.Peak,
    "cost_rate": Measure.CostRate,
    "pfh": Measure.Frequency,
    "trip_rate": Measure.TripRate,
}
#: The labelled-array layer takes "times" for a schedule, so a parameter of that name is aliased.
ALIASES = {"times": "(times)"}
_NAMES = {alias: name for name, alias in ALIASES.items()}


@dataclass(frozen=True)
class Designs:
    """Every design that a model's parameters span. It can be sent to a Dask worker."""

    model: Model
    mission: Number | None

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Designs, (self.model, self.mission)

    def __dask_tokenize__(self) -> tuple[str, str]:
        return self.model.__dask_tokenize__(), repr(self.mission)

    @cached_property
    def engine(self) -> _core.Study:
        mission = None if self.mission is None else for_engine(self.mission)
        return _core.Study(self.model._compiled, mission)

    @cached_property
    def own_values(self) -> dict[str, float]:
        return {name: value for name, value, _ in self.engine.parameters()}

    @cached_property
    def structural(self) -> list[str]:
        """The parameters that move tests, or otherwise keep designs from sharing a calendar."""
        return [name for name, _, structural in self.engine.parameters() if structural]

    def uses(self, name: str) -> Iterator[tuple[str, Parameter]]:
        """Give each field in which a parameter stands, and the multiple of it that does."""
        for part in distinct_parts(self.model):
            for field, value in items(part):
                if isinstance(value, Parameter) and value.name == name:
                    yield field, value

    def named(self, what: str, given: Any) -> dict[str, Any]:
        """Check that `given` maps names of parameters to something."""
        if not (isinstance(given, Mapping) or hasattr(given, "keys")):
            raise TypeError(f"{what} is a {type(given).__name__}; it must be a dict by name")
        found = dict(given)
        for name in found:
            if name not in self.own_values:
                raise ValueError(
                    f"{what} names {name!r}, but the parameters are {list(self.own_values)}"
                )
        return found

    def check(self, values: Mapping[str, Any]) -> None:
        """Check each array on its own, so that an error is prompt and indexes that array."""
        for name, array in values.items():
            self.engine.check(name, operand(name, array))

    def compute(
        self,
        quantity: str,
        values: Mapping[str, Any],
        threads: int | None = None,
        out: Floats | None = None,
    ) -> Any:
        """Compute on plain arrays, as a float where every value is a scalar."""
        operands = {_NAMES.get(key, key): operand(key, value) for key, value in values.items()}

        def run(target: Floats | None) -> Floats:
            return self.engine.evaluate(MEASURES[quantity], list(operands.items()), target, threads)

        result = engine.into(out, operands.values(), run)
        return result if out is not None else unwrap(result)
