"""A model in a JSON file, as a register of one function."""

from __future__ import annotations

import hashlib
import json
import os
import warnings
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from .. import _core
from .._formats.cells import Row
from .._formats.writing import FilePath
from .._importer.quantities import INTERVAL
from .._importer.source import Source, read_bytes
from .._notes import Note, note, notes_of
from .._plant.contributions import label
from .._plant.from_data import model_from_dict
from .._plant.model import Channel, FixedPFD, Series
from .._plant.parameter import plain
from .._plant.part import distinct_parts, with_values
from .._plant.roles import NO_DEVICE, channels_of
from .._plant.verification import ROUTES
from .._problems import InputError, refuse_notes, unreadable
from .._warnings import ModelWarning
from .function import SafetyFunction
from .register import Register


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key {max(found, key=keys.count)!r} stands twice in one object")
    return found


def read_model(
    path: FilePath, mission: float | None, target: int | None, demand: str | None, strict: bool
) -> Register:
    """Read a model in hours. Its terms in series stand for the rows."""
    file, content = os.fspath(path), read_bytes(path)
    try:
        data = json.loads(content, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise unreadable(file, "is nested too deep to be a model") from None
    except ValueError as error:
        raise unreadable(file, f"is not sound JSON: {error}") from None
    try:
        # The notes say all that a warning would.
        with warnings.catch_warnings(action="ignore", category=ModelWarning):
            model = with_values(model_from_dict(data), {})
        name = model.name or Path(path).stem
        whole = model if isinstance(model, Series) else Series(model, name=name)
        assumed = _core.Mission(whole._compiled, mission).assumptions(demand or "low")
        said = (*dict.fromkeys(_short_intervals(whole)), *notes_of([*whole._slips(), *assumed]))
    except InputError as error:
        raise InputError(*(replace(problem, file=file) for problem in error.problems)) from None
    except ValueError as error:
        raise unreadable(file, str(error), code="past_engine") from None
    if strict:
        refuse_notes(file, said)
    rows: list[Row] = [(i, [name, label(term)]) for i, term in enumerate(whole.members, 1)]
    digest = hashlib.sha256(content).hexdigest()
    source = Source(os.path.abspath(path), file, 0, ["sif", "group"], rows, ",", sha256=digest)
    function = SafetyFunction(
        name, whole, mission, target, tuple(n for n, _ in rows), demand=demand or "low"
    )
    verifies = demand is not None or any(map(_says_more, distinct_parts(whole)))
    return Register((function,), {}, source, ".", said, ROUTES[0] if verifies else None)


def _short_intervals(model: Series) -> Iterator[Note]:
    """Note the intervals that a register would refuse without a unit."""
    for channel in channels_of(model):
        for every in (plain(test.every) for test in channel.tests if test.every is not None):
            if INTERVAL.doubt(Decimal(every), None):
                yield note("short_interval", [label(channel)], hours=f"{every:g}")


def _says_more(part: object) -> bool:
    """Tell whether a part has what only a verification uses."""
    if isinstance(part, FixedPFD):
        return bool(part.sil or part.capability or part.device_type) or part.pfh is not None
    if isinstance(part, Channel) and part != NO_DEVICE:
        trips = part.safe_rate or part.on_detection == "trip"
        return bool(part.device_type or part.capability or part.source or trips)
    return False
