"""Functions that differ only in their figures, assessed together as the designs of one study."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._plant.model import Model, Series
from .._plant.parameter import Parameter
from .._study.designs import Designs
from .groups import alone
from .read.entries import Entry
from .register import SafetyFunction, plain_rows

#: The columns that bear on a PFD, and that may differ between the designs.
_FIGURES = (
    *("lambda_du", "lambda_dd", "beta", "beta_d", "mttr", "mrt", "test_interval", "test_coverage"),
    *("first_test", "test_duration", "partial_interval", "partial_coverage"),
)
#: Fewer functions of a kind are sooner built and assessed one by one.
_FEWEST = 8


def bulk_figures(
    functions: Sequence[SafetyFunction], threads: int | None
) -> dict[int, list[float]]:
    """Give by position a function's PFD and then its rows', with the bits that `assess` gives."""
    kinds: defaultdict[Any, list[tuple[int, Sequence[Entry]]]] = defaultdict(list)
    for i, function in enumerate(functions):
        if rows := plain_rows(function):
            forms = (
                (*e.values, e.values["architecture"], e.values.get("on_detection")) for e in rows
            )
            kinds[function.mission is None, *forms].append((i, rows))
    found: dict[int, list[float]] = {}
    for alike in kinds.values():
        if len(alike) >= _FEWEST:
            positions = [i for i, _ in alike]
            missions = [functions[i].mission for i in positions]
            figures = _figures([rows for _, rows in alike], missions, threads)
            found.update(zip(positions, figures, strict=True))
    return found


def _figures(
    functions: list[Sequence[Entry]], missions: list[Any], threads: int | None
) -> list[list[float]]:
    arrays: dict[str, Any] = {}

    def varied(name: str, values: list[Any]) -> Any:
        if values.count(values[0]) == len(values):
            return values[0]
        arrays[name] = np.array(values)
        return Parameter(name, values[0])

    groups, mission = [], varied("mission", missions)
    for k, rows in enumerate(zip(*functions, strict=True)):
        first = rows[0].values
        own = {
            name: varied(f"{name} {k}", [row.values[name] for row in rows])
            for name in _FIGURES
            if name in first
        }
        groups.append(alone(Entry(0, 0, first | own), None))
    columns = np.empty((len(functions), 1 + len(groups)))
    models: list[Model] = [Series(*groups), *groups]
    for k, model in enumerate(models):
        designs = Designs(model, mission)
        columns[:, k] = designs.compute(
            "pfd_avg", {name: arrays[name] for name in designs.own_values}, threads
        )
    figures: list[list[float]] = columns.tolist()
    return figures
